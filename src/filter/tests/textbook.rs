//! Slow, obvious versions of the analyses. The integration tests use this file too.

use super::{Geometry, Taper};
use rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal, StandardUniform};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::vec::Vec;

pub type Matrix = Vec<Vec<f64>>;

pub struct Draws(Xoshiro256PlusPlus);

impl Draws {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        let share: f64 = StandardUniform.sample(&mut self.0);
        low + (high - low) * share
    }

    pub fn normals(&mut self, rows: usize, columns: usize) -> Matrix {
        table(rows, columns, |_, _| self.normal())
    }
}

pub fn table(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Matrix {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

pub fn mean(members: &[f64]) -> f64 {
    members.iter().sum::<f64>() / members.len() as f64
}

pub fn anomalies(members: &[f64], factor: f64) -> Vec<f64> {
    let mean = mean(members);
    members.iter().map(|member| factor * (member - mean)).collect()
}

pub fn covariance(a: &[f64], b: &[f64]) -> f64 {
    dot(&anomalies(a, 1.0), &anomalies(b, 1.0)) / (a.len() - 1) as f64
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "at {at}: {found} is not {expected}");
    }
}

/// A symmetric matrix diagonalised by Jacobi rotations.
pub struct Eigen {
    pub values: Vec<f64>,
    vectors: Matrix,
}

impl Eigen {
    pub fn new(mut matrix: Matrix) -> Self {
        let order = matrix.len();
        let mut vectors = table(order, order, |i, j| f64::from(i == j));
        let small = 1e-17 * matrix.iter().flatten().fold(1.0, |most, entry| entry.abs().max(most));
        for _ in 0..15 {
            for (p, q) in (0..order).flat_map(|p| (0..p).map(move |q| (p, q))) {
                if matrix[p][q].abs() < small {
                    continue;
                }
                let angle = 0.5 * (2.0 * matrix[p][q] / (matrix[p][p] - matrix[q][q])).atan();
                let (sine, cosine) = angle.sin_cos();
                let turn = |a: f64, b: f64| (cosine * a + sine * b, cosine * b - sine * a);
                for row in &mut matrix {
                    (row[p], row[q]) = turn(row[p], row[q]);
                }
                for rows in [&mut matrix, &mut vectors] {
                    let [upper, lower] = rows.get_disjoint_mut([p, q]).unwrap();
                    upper.iter_mut().zip(lower).for_each(|(a, b)| (*a, *b) = turn(*a, *b));
                }
            }
        }
        Self { values: (0..order).map(|i| matrix[i][i]).collect(), vectors }
    }

    /// The `function` of the matrix, times `vector`.
    pub fn apply(&self, function: impl Fn(f64) -> f64, vector: &[f64]) -> Vec<f64> {
        let mut result = std::vec![0.0; vector.len()];
        for (own, &value) in self.vectors.iter().zip(&self.values) {
            let along = function(value) * dot(own, vector);
            result.iter_mut().zip(own).for_each(|(sum, entry)| *sum += along * entry);
        }
        result
    }
}

pub fn distance(geometry: Geometry, a: [f64; 2], b: [f64; 2]) -> f64 {
    let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
    let wrap = |d: f64, period: Option<f64>| period.map_or(d, |p| d - p * (d / p).round());
    match geometry {
        Geometry::Periodic { x, y } => wrap(dx, x).hypot(wrap(dy, y)),
        Geometry::Sphere { radius } => {
            let haversine =
                (dy / 2.0).sin().powi(2) + a[1].cos() * b[1].cos() * (dx / 2.0).sin().powi(2);
            2.0 * radius * haversine.sqrt().min(1.0).asin()
        }
        _ => dx.hypot(dy),
    }
}

pub fn weight(taper: Taper, distance: f64) -> f64 {
    let series = |z: f64, factors: [f64; 6]| factors.iter().fold(0.0, |sum, next| sum * z + next);
    if let Taper::Hard { radius } = taper {
        return f64::from(distance <= radius);
    }
    let Taper::GaspariCohn { half_width } = taper else { panic!("{taper:?} has no twin") };
    match distance / half_width {
        z @ ..1.0 => series(z, [-0.25, 0.5, 0.625, -5.0 / 3.0, 0.0, 1.0]),
        z @ ..2.0 => series(z, [1.0 / 12.0, -0.5, 0.625, 5.0 / 3.0, -5.0, 4.0]) - 2.0 / (3.0 * z),
        _ => 0.0,
    }
}

/// The inflation and relaxation of one site.
#[derive(Clone, Copy)]
pub struct Spread {
    pub inflation: f64,
    pub relaxation: f64,
}

impl Spread {
    pub fn faded(self, weights: &[f64]) -> f64 {
        1.0 + (self.inflation - 1.0) * weights.iter().sum::<f64>().min(1.0)
    }

    /// The members from their `mean` and their anomalies before and after the update.
    pub fn members(self, mean: f64, before: &[f64], after: &[f64]) -> Vec<f64> {
        let ratio = (dot(before, before) / dot(after, after)).sqrt();
        after.iter().map(|a| mean + a * (1.0 + self.relaxation * (ratio - 1.0))).collect()
    }
}

/// The LETKF of Hunt, Kostelich and Szunyogh at one site, always in ensemble space.
/// `predicted` and `innovations` are scaled by the errors.
pub fn letkf(
    predicted: &Matrix,
    innovations: &[f64],
    weights: &[f64],
    spread: Spread,
    variables: &[Vec<f64>],
) -> Matrix {
    let (members, inflation) = (variables[0].len(), spread.faded(weights));
    let y: Matrix = predicted.iter().map(|row| anomalies(row, inflation)).collect();
    let c = table(members, y.len(), |i, k| y[k][i] * weights[k] / (members - 1) as f64);
    let gram = table(members, members, |i, j| c[i].iter().zip(&y).map(|(c, y)| c * y[j]).sum());
    let eigen = Eigen::new(gram);
    let mean_weights = eigen.apply(|value| 1.0 / (1.0 + value), &times(&c, innovations));
    let update = |prior: &Vec<f64>| {
        let before = anomalies(prior, inflation);
        let after = eigen.apply(|value| (1.0 + value).powf(-0.5), &before);
        spread.members(mean(prior) + dot(&mean_weights, &before), &before, &after)
    };
    variables.iter().map(update).collect()
}
