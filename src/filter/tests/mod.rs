//! The engine's interface against the textbook. The public one is tested in `tests/filter.rs`.

mod textbook;

use super::*;
use crate::Isa;
use crate::numerics::simd::Real;
use crate::numerics::workers::Workers;
use std::{vec, vec::Vec};
use textbook::*;

const STRIDE: usize = 32;
const PADDING: f64 = 77.0;
const SPREAD: Spread = Spread { inflation: 1.1, relaxation: 0.3 };
const BOX: Geometry = Geometry::Periodic { x: Some(10.0), y: Some(10.0) };

struct Case {
    tuning: Tuning,
    positions: Vec<[f64; 2]>,
    innovations: Vec<f64>,
    /// Centred.
    predicted: Matrix,
    regressors: Matrix,
    sites: Vec<Site>,
    variables: usize,
    prior: Matrix,
}

fn padded<T: Real>(rows: &Matrix, padding: f64) -> Vec<T> {
    let entry = |row: &Vec<f64>, at| T::from_f64(row.get(at).copied().unwrap_or(padding));
    rows.iter().flat_map(|row| (0..STRIDE).map(move |at| entry(row, at))).collect()
}

impl Case {
    fn new(members: usize, observations: usize, variables: usize, taper: Taper) -> Self {
        let mut draws = Draws::new((members * observations) as u64);
        let mut place = || [draws.between(0.0, 10.0), draws.between(0.0, 10.0)];
        let positions = (0..observations).map(|_| place()).collect();
        let mut sites: Vec<Site> = (0..11).map(|_| Site::at(place())).collect();
        sites[2].own = 1..3;
        sites[5] = Site::SKIPPED;
        let regressors = draws.normals(3, members);
        let signal =
            table(observations, members, |j, i| 3.0 * draws.normal() + regressors[j % 3][i]);
        let Spread { inflation, relaxation } = SPREAD;
        Self {
            tuning: Tuning { geometry: BOX, taper, inflation, relaxation },
            positions,
            innovations: draws.normals(1, observations).remove(0),
            predicted: signal.iter().map(|row| anomalies(row, 1.0)).collect(),
            regressors,
            prior: draws.normals(sites.len() * variables, members),
            sites,
            variables,
        }
    }

    fn weights(&self, site: &Site) -> Vec<f64> {
        let tapered = |&at| weight(self.tuning.taper, distance(BOX, site.position, at));
        let weights = self.positions.iter().map(tapered).enumerate();
        weights.map(|(j, weight)| if site.own.contains(&j) { 1.0 } else { weight }).collect()
    }

    /// The local analysis, or the two-scale one if there is a `reach`, with dirty scratch.
    fn run<T: Real>(&self, isa: Isa, threads: usize, reach: Option<Reach>) -> Vec<f64> {
        let (members, count) = (self.prior[0].len(), self.positions.len());
        let sizes = Sizes {
            members,
            max_observations: count + 1,
            max_local_observations: count,
            max_variables: self.variables,
            threads,
            isa,
        };
        let anomalies = &padded(&self.predicted, 0.0);
        let (positions, innovations) = (&self.positions, &self.innovations);
        let observed = Observed { positions, innovations, anomalies, members, stride: STRIDE };
        let (workers, sites) = (Workers::new(threads).unwrap(), |at: usize| self.sites[at].clone());
        let mut rows = padded::<T>(&self.prior, PADDING);
        if let Some(reach) = reach {
            let regressors = padded(&self.regressors, f64::NAN);
            let mut scratch = vec![0xff; TwoScale::scratch_bytes(&sizes, self.regressors.len(), 0)];
            TwoScale::prepare(
                &workers,
                &sizes,
                &self.tuning,
                &observed,
                &regressors,
                0,
                &mut scratch,
            )
            .update(&workers, reach, sites, self.variables, &mut rows);
        } else {
            let mut scratch = vec![0xff; LocalAnalysis::scratch_bytes(&sizes)];
            LocalAnalysis::prepare(&sizes, &self.tuning, &observed, &mut scratch).update(
                &workers,
                sites,
                self.variables,
                &mut rows,
            );
        }
        rows.into_iter().map(T::to_f64).collect()
    }

    /// Compares with `twin`, which updates the variables of one site given its taper weights.
    fn check(&self, reach: Option<Reach>, twin: impl Fn(&[f64], &[Vec<f64>]) -> Matrix) {
        let update = |(site, rows): (&Site, &[Vec<f64>])| match site.is_skipped() {
            true => rows.to_vec(),
            false => twin(&self.weights(site), rows),
        };
        let sites = self.sites.iter().zip(self.prior.chunks(self.variables));
        let expected = padded(&sites.flat_map(update).collect(), PADDING);
        for isa in Isa::available() {
            let found = self.run::<f64>(isa, 1, reach);
            assert_close(&found, &expected, 1e-10);
            assert_close(&self.run::<f32>(isa, 1, reach), &expected, 1e-5);
            if cfg!(feature = "std") {
                assert_eq!(self.run::<f64>(isa, 2, reach), found);
            }
        }
    }

    /// Checks against dense formulas; returns the least eigenvalue of C − 1 before its repair.
    fn check_two_scale(&self, reach: Reach) -> f64 {
        let (count, members) = (self.positions.len(), self.prior[0].len());
        let y: Matrix = self.predicted.iter().map(|row| anomalies(row, SPREAD.inflation)).collect();
        let x: Matrix = self.regressors.iter().map(|row| anomalies(row, 1.0)).collect();
        let outer = Eigen::new(table(members, members, |i, j| x.iter().map(|x| x[i] * x[j]).sum()));
        let part = |shared| {
            y.iter().map(|y| outer.apply(|v| f64::from((v > 1e-9) == shared), y)).collect()
        };
        let (shared, local): (Matrix, Matrix) = (part(true), part(false));
        let taper: Matrix = self.positions.iter().map(|&at| self.weights(&Site::at(at))).collect();
        let c = Eigen::new(table(count, count, |i, j| {
            covariance(&shared[i], &shared[j]) + taper[i][j] * covariance(&local[i], &local[j])
        }));
        let update = |weights: &[f64], prior: &Vec<f64>| {
            let explains = shared.iter().flatten().any(|&value| value != 0.0);
            let everywhere = vec![f64::from(!explains); count];
            let weights = if reach == Reach::Global { &everywhere } else { weights };
            let a = anomalies(prior, SPREAD.faded(weights));
            let both = f64::from(reach != Reach::Local);
            let b = |j: usize| {
                both * covariance(&shared[j], &a) + weights[j] * covariance(&local[j], &a)
            };
            let b: Vec<f64> = (0..count).map(b).collect();
            let increment = dot(&self.innovations, &c.apply(|v| 1.0 / (1.0 + v.abs()), &b));
            let damped = c.apply(|v| 1.0 / (1.0 + v.abs() + (1.0 + v.abs()).sqrt()), &b);
            let taken = times(&table(members, count, |i, j| y[j][i]), &damped);
            let after: Vec<f64> = a.iter().zip(taken).map(|(a, taken)| a - taken).collect();
            SPREAD.members(mean(prior) + increment, &a, &after)
        };
        self.check(Some(reach), |weights, rows| {
            rows.iter().map(|row| update(weights, row)).collect()
        });
        c.values.into_iter().fold(f64::INFINITY, f64::min)
    }
}

#[test]
fn the_local_analysis_is_the_textbook_one() {
    // Observation space, both spaces in one batch, ensemble space, and sites out of reach.
    for (members, observations, variables, half_width) in
        [(21, 18, 2, 2.5), (10, 30, 7, 1.6), (26, 60, 1, 2.4), (2, 9, 3, 0.8)]
    {
        let case = Case::new(members, observations, variables, Taper::GaspariCohn { half_width });
        case.check(None, |weights, rows| {
            letkf(&case.predicted, &case.innovations, weights, SPREAD, rows)
        });
    }
}

#[test]
fn the_two_scale_analysis_is_the_dense_one() {
    for reach in [Reach::Local, Reach::Global, Reach::Both] {
        let mut case = Case::new(13, 19, 3, Taper::GaspariCohn { half_width: 1.0 });
        let collinear =
            table(1, 13, |_, i| 4.0 + case.regressors[0][i] - 2.0 * case.regressors[2][i]);
        case.regressors.extend(collinear);
        case.regressors.insert(1, vec![0.1; 13]);
        assert!(case.check_two_scale(reach) > 0.0);
        case.regressors.clear();
        case.check_two_scale(reach);
    }
}

#[test]
fn a_taper_that_is_not_positive_definite_is_repaired() {
    assert!(Case::new(8, 33, 1, Taper::Hard { radius: 4.0 }).check_two_scale(Reach::Both) < -1.0);
}

#[test]
fn without_a_taper_the_two_scale_analysis_is_the_kalman_update() {
    for observations in [5, 25] {
        let case = Case::new(12, observations, 2, Taper::Hard { radius: 100.0 });
        case.check(Some(Reach::Both), |weights, rows| {
            letkf(&case.predicted, &case.innovations, weights, SPREAD, rows)
        });
    }
}

#[test]
fn the_scratch_suits_a_microcontroller_and_grows_linearly() {
    let bytes = |max_observations| {
        LocalAnalysis::scratch_bytes(&Sizes {
            members: 32,
            max_observations,
            max_local_observations: 90,
            max_variables: 2,
            threads: 1,
            isa: Isa::Scalar,
        })
    };
    assert!(bytes(90) < 30 << 10, "{}", bytes(90));
    assert!(bytes(20_000) < bytes(90) + 70 * 20_000);
}
