//! The paper's truth scheme, written plainly: a 250 m mesh and explicit steps of 225 s.

use super::{DAY, ELL};
use nilas::floe::{Ambient, Drift, Floe, Motion, Physics, Shape};
use rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal, StandardUniform};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

const MESH_M: f64 = 250.0;
const STEP_S: f64 = 225.0;
const BOX_M: f64 = 2e5;
const GRID: usize = 400;

/// A steady eddy field with the spectrum of the paper's ocean and an rms speed of 5 km/day.
struct Eddies(Vec<[f64; 2]>);

impl Eddies {
    fn new(random: &mut Xoshiro256PlusPlus) -> Self {
        let mut field = vec![[0.0; 2]; GRID * GRID];
        for [kx, ky] in nilas::modes::ModeSet::below(17).iter() {
            let k = f64::from(kx).hypot(f64::from(ky));
            let normal: f64 = StandardNormal.sample(random);
            let phase: f64 = StandardUniform.sample(random);
            let amplitude = normal / (1.0 + (k / 3.0).powi(5)).sqrt() / k;
            let wave: Vec<_> =
                (0..GRID).map(|i| (TAU * (i as f64 / GRID as f64 + phase)).cos()).collect();
            for (cell, [u, v]) in field.iter_mut().enumerate() {
                let along = kx * (cell % GRID) as i32 + ky * (cell / GRID) as i32;
                let value = amplitude * wave[along.rem_euclid(GRID as i32) as usize];
                *u -= f64::from(ky) * value;
                *v += f64::from(kx) * value;
            }
        }
        let rms =
            (field.iter().map(|[u, v]| u * u + v * v).sum::<f64>() / field.len() as f64).sqrt();
        Self(field.iter().map(|velocity| velocity.map(|part| part * 5e3 / DAY / rms)).collect())
    }

    fn at(&self, position: [f64; 2]) -> [f64; 2] {
        let [x, y] = position.map(|metres| (metres / BOX_M + 4.0) * GRID as f64);
        let (i, j) = (x as usize, y as usize);
        let (right, up) = (x - i as f64, y - j as f64);
        let row = |j: usize, axis: usize| {
            let node = |i: usize| self.0[j % GRID * GRID + i % GRID][axis];
            node(i) + right * (node(i + 1) - node(i))
        };
        [0, 1].map(|axis| row(j, axis) + up * (row(j + 1, axis) - row(j, axis)))
    }
}

/// The centres of the cells inside a polygon, about their own mean.
fn mesh(vertices: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut cells = Vec::new();
    let reach =
        (vertices.as_flattened().iter().fold(0.0, |m, v| v.abs().max(m)) / MESH_M) as i32 + 1;
    for y in (-reach..reach).map(|row| (f64::from(row) + 0.5) * MESH_M) {
        let crossings: Vec<_> = (0..vertices.len())
            .map(|i| (vertices[i], vertices[(i + 1) % vertices.len()]))
            .filter(|(a, b)| (a[1] > y) != (b[1] > y))
            .map(|(a, b)| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
            .collect();
        let row = (-reach..reach).map(|column| [(f64::from(column) + 0.5) * MESH_M, y]);
        cells.extend(
            row.filter(|[x, _]| crossings.iter().filter(|&edge| edge < x).count() % 2 == 1),
        );
    }
    let mean =
        [0, 1].map(|axis| cells.iter().map(|cell| cell[axis]).sum::<f64>() / cells.len() as f64);
    cells.iter().map(|[x, y]| [x - mean[0], y - mean[1]]).collect()
}

fn fine_step(cells: &[[f64; 2]], motion: &mut Motion, ocean: &Eddies, wind: [f64; 2]) {
    let physics = Physics::default();
    let drag = physics.ocean_density * physics.ocean_drag / physics.ice_density;
    let air = physics.air_density * physics.air_drag / physics.ice_density * wind[0].hypot(wind[1]);
    let ((sine, cosine), (side, ahead)) = (motion.angle.sin_cos(), physics.turning_angle.sin_cos());
    let (mut force, mut torque, mut inertia) = ([0.0; 2], 0.0, 0.0);
    for [x, y] in cells {
        let (x, y) = (x * cosine - y * sine, x * sine + y * cosine);
        let [u, v] = ocean.at([motion.position[0] + x, motion.position[1] + y]);
        let du = u - (motion.velocity[0] - motion.spin * y);
        let dv = v - (motion.velocity[1] + motion.spin * x);
        let grip = drag * (du * du + dv * dv).sqrt();
        let fx = grip * (ahead * du - side * dv) + air * wind[0] - physics.coriolis * dv;
        let fy = grip * (side * du + ahead * dv) + air * wind[1] + physics.coriolis * du;
        force = [force[0] + fx, force[1] + fy];
        torque += x * fy - y * fx;
        inertia += x * x + y * y;
    }
    motion.angle += STEP_S * motion.spin;
    motion.spin += STEP_S * torque / inertia;
    for (axis, force) in force.into_iter().enumerate() {
        motion.position[axis] += STEP_S * motion.velocity[axis];
        motion.velocity[axis] += STEP_S * force / cells.len() as f64;
    }
}

/// The rms errors of one day of the fast scheme, m and degrees. `winds` holds hourly values.
fn daily_errors(outlines: &[Vec<[f64; 2]>], winds: &[[f64; 2]]) -> [f64; 2] {
    const LEAD_IN_STEPS: usize = 32;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let ocean = Eddies::new(&mut random);
    let mut squares = [0.0; 2];
    for outline in outlines {
        let [x, y, angle, start]: [f64; 4] = StandardUniform.sample(&mut random);
        let wind = |seconds: f64| {
            let hour = 2.0 + start * (winds.len() - 28) as f64 + seconds / 3600.0;
            let [before, after] = [0, 1].map(|next| winds[hour as usize + next]);
            [0, 1].map(|axis| before[axis] + hour.fract() * (after[axis] - before[axis]))
        };
        let cells = mesh(outline);
        let mut fine =
            Motion { position: [x * BOX_M, y * BOX_M], angle: angle * TAU, ..Motion::default() };
        let mut fast = [fine];
        for step in 0..LEAD_IN_STEPS + (DAY / STEP_S) as usize {
            if step == LEAD_IN_STEPS {
                fast = [fine];
            }
            fine_step(
                &cells,
                &mut fine,
                &ocean,
                wind((step as f64 - LEAD_IN_STEPS as f64) * STEP_S),
            );
        }
        let floe = Floe::new(Shape::Polygon(outline), 1.0).unwrap();
        let flow =
            |_, seconds, position| Ambient { ocean: ocean.at(position), wind: wind(seconds) };
        Drift::default().run(&floe, &mut fast, DAY, flow).unwrap();
        let miss = [0, 1].map(|axis| fast[0].position[axis] - fine.position[axis]);
        squares[0] += miss[0] * miss[0] + miss[1] * miss[1];
        squares[1] += (fast[0].angle - fine.angle).to_degrees().powi(2);
    }
    squares.map(|sum| (sum / outlines.len() as f64).sqrt())
}

fn assert_close_to_the_mesh(outlines: &[Vec<[f64; 2]>], winds: &[[f64; 2]]) {
    let [metres, degrees] = daily_errors(outlines, winds);
    println!("{} outlines: {metres:.0} m and {degrees:.2}° a day", outlines.len());
    assert!(metres < 150.0 && degrees < 1.0);
}

#[test]
fn a_concave_floe_follows_the_fine_mesh() {
    let winds: Vec<_> = (0..200)
        .map(|h| f64::from(h) / 9.0)
        .map(|t| [7.0 * t.sin(), 4.0 * (0.6 * t).cos()])
        .collect();
    assert_close_to_the_mesh(&vec![ELL.to_vec(); 6], &winds);
}

/// The rows of a shared table: the first column, and the last two as numbers.
fn table(path: &str) -> Vec<(String, [f64; 2])> {
    let text = std::fs::read_to_string(format!("../shared/data/{path}")).unwrap();
    let rows = text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    rows.map(|row| (row[0].to_owned(), [2, 1].map(|back| row[row.len() - back].parse().unwrap())))
        .collect()
}

fn outlines(path: &str) -> Vec<Vec<[f64; 2]>> {
    let mut outlines = BTreeMap::<_, Vec<_>>::new();
    for (id, vertex) in table(path) {
        outlines.entry(id).or_default().push(vertex);
    }
    outlines.into_values().collect()
}

#[test]
#[ignore = "needs ../shared/data"]
fn real_outlines_follow_the_fine_mesh_in_real_wind_and_in_calm() {
    for case in ["a", "b"] {
        let outlines = outlines(&format!("twin/{case}/outlines.csv"));
        let winds: Vec<_> =
            table(&format!("twin/{case}/wind.csv")).into_iter().map(|row| row.1).collect();
        assert_close_to_the_mesh(&outlines, &winds);
        assert_close_to_the_mesh(&outlines[..15], &[[0.0; 2]; 30]);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_outline_of_the_subzero_library_is_accepted_with_its_area() {
    for outline in outlines("real/subzero_floe_shapes.csv") {
        let floe = Floe::new(Shape::Polygon(&outline), 1.0).unwrap();
        let meshed = mesh(&outline).len() as f64 * MESH_M * MESH_M;
        super::assert_near(floe.area_m2(), meshed, 2.0 * MESH_M * meshed.sqrt());
    }
}
