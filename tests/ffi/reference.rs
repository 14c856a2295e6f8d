//! The twin of `ffi-examples`, through the Rust API. `.ci/bindings` also builds this file alone, and
//! holds the C, Fortran and Python examples to the numbers that it prints.

use nilas::engine::{Config, Currents, Engine, OceanId, Outcome, Sighting};
use nilas::filter::Geometry;
use nilas::floe::{Drift, Field, Floe, Motion, Shape};
use nilas::modes::Model;
use nilas::qg::{Layer, Qg, QgConfig};

const BOX_M: f64 = 200e3;
const DAY_S: f64 = 86_400.0;
const POINTS: usize = 48;
const NODES: usize = POINTS * POINTS;
const FLOES: usize = 36;
const STEPS_A_DAY: u32 = 48;
const OUTLINE_M: [[f64; 2]; 5] = [[-7e3, -5e3], [6e3, -6e3], [8e3, 3e3], [0.0, 2e3], [-5e3, 7e3]];

/// The currents along x, then along y, after `days` more.
fn run_ocean(qg: &mut Qg<'_, f64>, days: u32) -> Result<Vec<f64>, nilas::Error> {
    (0..days * STEPS_A_DAY).try_for_each(|_| qg.step())?;
    let mut currents = vec![0.0; 2 * NODES];
    let (u, v) = currents.split_at_mut(NODES);
    qg.velocity(Layer::Upper, u, v)?;
    Ok(currents)
}

#[cfg_attr(test, test)]
fn main() -> Result<(), nilas::Error> {
    let mut state = 1_i64;
    let mut uniform = || {
        state = state * 48_271 % 2_147_483_647;
        2.0 * state as f64 / 2_147_483_647.0 - 1.0
    };
    let mut settings = QgConfig::square(POINTS);
    settings.step = DAY_S / f64::from(STEPS_A_DAY);
    let mut workspace = vec![0; settings.workspace_bytes::<f64>()?];
    let mut qg = Qg::new(&settings, &mut workspace)?;
    qg.set_noise(1, 5e-5)?;
    let mut truth = run_ocean(&mut qg, 20)?;

    let (mut config, model) = (Config::periodic(BOX_M), Model::builtin());
    (config.members, config.max_floes, config.angle_error) = (48, FLOES, 0.1);
    (config.cutoff, config.min_grid_points) = (13, POINTS);
    let mut workspace = vec![0; config.workspace_bytes(&model)?];
    let mut engine = Engine::new(&config, &model, &mut workspace)?;
    let floe = Floe::new(Shape::Polygon(&OUTLINE_M), 1.0)?;
    let mut floes = Vec::new();
    for _ in 0..FLOES {
        let position = [(); 2].map(|()| (1.0 + uniform()) * BOX_M / 2.0);
        floes.push((engine.add_floe(&floe)?, [Motion { position, ..Motion::default() }]));
    }

    let axis: Vec<_> = (0..POINTS).map(|i| i as f64 * (BOX_M / POINTS as f64)).collect();
    let geometry = Geometry::Periodic { x: Some(BOX_M), y: Some(BOX_M) };
    let (mut winds, mut chi_square) = ([[0.0; 2]; 2], 0.0);
    for day in 1..=15 {
        let times = [day - 1, day].map(|day| f64::from(day) * DAY_S);
        winds = winds.map(|[_, last]| [last, 6.0 * uniform()]);
        let before = std::mem::replace(&mut truth, run_ocean(&mut qg, 1)?);
        let [u, v] = [0, NODES].map(|at| [&before[at..][..NODES], &truth[at..][..NODES]].concat());
        let ocean = Field::new(&axis, &axis, &times, &u, &v)?;
        let wind = Field::new(&[0.0], &[0.0], &times, &winds[0], &winds[1])?;
        let mut sightings = Vec::new();
        for (id, motion) in &mut floes {
            Drift::default().run_on_grids(&floe, motion, times, geometry, &ocean, &wind)?;
            let mut seen = Sighting::at(*id, motion[0].position.map(|x| x + 500.0 * uniform()));
            seen.angle = Some(motion[0].angle + 0.15 * uniform());
            sightings.push(seen);
        }
        engine.advance(times[1], Some(&wind))?;
        chi_square = engine.assimilate(&sightings, &mut [Outcome::default(); FLOES])?.chi_square;
    }

    let (mut mean, mut spread) = (vec![0.0; 2 * NODES], vec![0.0; 2 * NODES]);
    let ((u, v), (u_std, v_std)) = (mean.split_at_mut(NODES), spread.split_at_mut(NODES));
    engine.currents(OceanId::PRESENT, Layer::Upper, Currents { u, v, u_std, v_std })?;
    let product = |a: &[f64], b: &[f64]| {
        a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / (2 * NODES) as f64
    };
    let (signal, found) = (product(&truth, &truth), product(&mean, &mean));
    let correlation = product(&truth, &mean) / (signal * found).sqrt();
    println!("correlation {correlation:.12}");
    println!("error_m_s {:.12}", (signal + found - 2.0 * product(&truth, &mean)).sqrt());
    println!("spread_m_s {:.12}", product(&spread, &spread).sqrt());
    println!("chi_square {chi_square:.12}");
    assert!(correlation > 0.6);
    Ok(())
}
