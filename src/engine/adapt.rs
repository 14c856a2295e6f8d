//! Lets the ocean's amplitude, the random force and the inflation follow the innovations.
//!
//! The wind moves neighbouring floes alike, so it cancels in the difference of their innovations.
//! What is left is the ocean's share, which grows with their distance, and the random force's, which
//! does not. Each analysis takes one Fisher-scoring step on the likelihood of those differences,
//! with information that fades over the adaptation time. The amplitude is the lasting response to
//! a surplus in the ocean's share, and the inflation the quick one.

use super::observe::Observations;
use super::register::{Slot, slot_of};
use super::{Config, Engine, Fate, Forecast, Innovations, Outcome, Sighting};
use crate::numerics::{DAY_S, sum_of_pairs};
use nalgebra::{Matrix2, Vector2};

/// The information credited to the configured values, as the inverse variance of a log-variance.
const PRIOR_INFORMATION: f64 = 8.0;
/// The largest change of a log-variance in one analysis.
const LARGEST_STEP: f64 = 0.5;
/// Squared innovations count up to this many variances, so that one collision cannot steer.
const LARGEST_SURPRISE: f64 = 12.0;
/// The most fixes that look for partners, which keeps the search linear in a large region.
const MOST_PAIRED: usize = 256;
/// The limits of the ocean's amplitude and of the two factors on the random force.
const AMPLITUDES: [f64; 2] = [0.2, 6.0];
const JOSTLES: [f64; 2] = [0.05, 50.0];
/// The inflation per unit of recent surplus in the ocean's share, and its limit.
const INFLATION_GAIN: f64 = 0.05;
const LARGEST_INFLATION: f64 = 1.1;

/// The inflation with no surplus, per day.
fn usual_inflation(config: &Config) -> f64 {
    match (config.forecast, config.eddies) {
        // Its own anomalies point where its errors grow, so they serve better than more noise.
        (Forecast::Qg, _) => 1.02,
        // An ocean is smoother in time than noise, so a day's innovations understate its errors.
        (Forecast::Stochastic, None) => 1.03,
        (Forecast::Stochastic, Some(_)) => 1.0,
    }
}

/// The factors that have been learnt from the innovations. All start at 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Adaptation {
    /// On the standard deviation of the stochastic ocean, or of the QG forecast's noise.
    pub ocean_amplitude: f64,
    /// On [`Config::jostle_speed`].
    pub jostle_speed: f64,
    /// On [`Config::jostle_spin`].
    pub jostle_spin: f64,
    /// On [`Config::inflation`], per day.
    pub inflation: f64,
}

impl Adaptation {
    /// The random force's speed, m/s, and spin, rad/s.
    pub(super) fn jostle(&self, config: &Config) -> [f64; 2] {
        [config.jostle_speed * self.jostle_speed, config.jostle_spin * self.jostle_spin]
    }
}

pub(super) struct Adapter {
    pub(super) adaptation: Adaptation,
    /// About the log-variances of the ocean and the random force.
    information: Matrix2<f64>,
    spin_information: f64,
    /// The ocean's score and information over the last few days.
    recent: [f64; 2],
    learnt_s: f64,
}

/// The score and the information that one analysis brings, about two log-variances.
#[derive(Default)]
struct Evidence {
    score: Vector2<f64>,
    information: Matrix2<f64>,
}

impl Evidence {
    /// One Gaussian innovation, of whose variance the unknowns make up `shares`.
    fn add(&mut self, weight: f64, shares: Vector2<f64>, surprise: f64) {
        self.score += shares * (0.5 * weight * (surprise.min(LARGEST_SURPRISE) - 1.0));
        self.information += shares * shares.transpose() * (0.5 * weight);
    }
}

/// A sighting whose position is used.
#[derive(Clone, Copy)]
struct Fix {
    place: [f64; 2],
    /// The observation of x; that of y follows.
    first: usize,
    error_m: f64,
    /// The variance of a coordinate that the random force has added, m².
    jostled: f64,
}

/// The variance of the integral over `seconds` of a process with this deviation and memory.
fn integrated_variance(deviation: f64, memory_s: f64, seconds: f64) -> f64 {
    let ratio = seconds / memory_s;
    2.0 * deviation * deviation * memory_s * memory_s * (ratio + libm::expm1(-ratio))
}

/// The variance and the innovation of a weighted sum of observations.
fn combined(
    observations: &Observations<'_>,
    [(a, of_a), (b, of_b)]: [(usize, f64); 2],
) -> [f64; 2] {
    let observed = observations.observed();
    let row = |index: usize| &observed.anomalies[index * observed.stride..][..observed.members];
    let squares =
        sum_of_pairs(row(a), row(b), |a, b| (of_a * a + of_b * b) * (of_a * a + of_b * b));
    [
        squares / (observed.members - 1) as f64 + of_a * of_a + of_b * of_b,
        of_a * observed.innovations[a] + of_b * observed.innovations[b],
    ]
}

/// The marginal statistics of the used positions.
fn summarise(outcomes: &[Outcome]) -> Innovations {
    let (mut used, mut sums) = (0, [0.0; 3]);
    for outcome in outcomes.iter().filter(|outcome| outcome.position == Fate::Used) {
        used += 1;
        for (innovation, expected) in outcome.innovation_m.into_iter().zip(outcome.expected_m) {
            let terms = [innovation, expected, innovation / expected];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * term);
        }
    }
    let [squared, expected, chi_square] = sums.map(|sum| sum / (2 * used).max(1) as f64);
    Innovations {
        used,
        rms_m: libm::sqrt(squared),
        expected_rms_m: libm::sqrt(expected),
        chi_square,
        ..Innovations::default()
    }
}

/// Pairs each fix with its nearest neighbour and with one about an eddy away.
fn compare_pairs(
    config: &Config,
    observations: &Observations<'_>,
    fixes: impl Iterator<Item = Fix> + Clone,
    innovations: &mut Innovations,
) -> Evidence {
    let (mut evidence, mut surprises) = (Evidence::default(), 0.0);
    let far = 0.6 * config.taper.support();
    for fix in fixes.clone().step_by(innovations.used.div_ceil(MOST_PAIRED).max(1)) {
        let mut partners = [(f64::INFINITY, None); 2];
        for other in fixes.clone().filter(|other| other.first != fix.first) {
            let [dx, dy] =
                [0, 1].map(|axis| config.separation(other.place[axis] - fix.place[axis]));
            for (best, wanted) in partners.iter_mut().zip([0.0, far * far]) {
                let miss = (dx * dx + dy * dy - wanted).abs();
                if miss < best.0 {
                    *best = (miss, Some(other));
                }
            }
        }
        for other in partners.into_iter().filter_map(|(_, other)| other) {
            innovations.pairs += 1;
            for axis in 0..2 {
                let terms = [(fix.first + axis, fix.error_m), (other.first + axis, -other.error_m)];
                let [variance, innovation] = combined(observations, terms);
                surprises += innovation * innovation / variance;
                // The errors of this sighting and the last. Where they dominate, a wrong guess of
                // them would pass for a wrong ocean.
                let sighted =
                    2.0 * (fix.error_m * fix.error_m + other.error_m * other.error_m) / variance;
                if sighted < 0.5 {
                    let jostled = ((fix.jostled + other.jostled) / variance).min(0.9 - sighted);
                    // A floe is in about four pairs, which are not independent.
                    evidence.add(
                        0.25,
                        Vector2::new(1.0 - sighted - jostled, jostled),
                        innovation * innovation / variance,
                    );
                }
            }
        }
    }
    innovations.pair_chi_square = surprises / (2 * innovations.pairs).max(1) as f64;
    evidence
}

impl Adapter {
    /// The numbers that a checkpoint holds.
    pub(super) const STORED: usize = 11;

    pub(super) fn new(time_s: f64) -> Self {
        Self::restored([1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, time_s])
    }

    pub(super) fn stored(&self) -> [f64; Self::STORED] {
        let Adaptation { ocean_amplitude, jostle_speed, jostle_spin, inflation } = self.adaptation;
        let (matrix, [score, information]) = (&self.information, self.recent);
        [
            ocean_amplitude,
            jostle_speed,
            jostle_spin,
            inflation,
            matrix.m11,
            matrix.m12,
            matrix.m22,
            self.spin_information,
            score,
            information,
            self.learnt_s,
        ]
    }

    /// The inverse of `stored`. Values out of range are brought into it.
    pub(super) fn restored(stored: [f64; Self::STORED]) -> Self {
        let [
            amplitude,
            speed,
            spin,
            inflation,
            m11,
            m12,
            m22,
            spin_information,
            score,
            information,
            learnt_s,
        ] = stored;
        Self {
            adaptation: Adaptation {
                ocean_amplitude: amplitude.clamp(AMPLITUDES[0], AMPLITUDES[1]),
                jostle_speed: speed.clamp(JOSTLES[0], JOSTLES[1]),
                jostle_spin: spin.clamp(JOSTLES[0], JOSTLES[1]),
                inflation: inflation.clamp(1.0, LARGEST_INFLATION),
            },
            information: Matrix2::new(m11.abs(), m12, m12, m22.abs()),
            spin_information: spin_information.abs(),
            recent: [score, information.abs()],
            learnt_s,
        }
    }

    /// The learnt inflation is a day's worth, which more frequent analyses share.
    pub(super) fn inflation_at(&self, time_s: f64) -> f64 {
        libm::pow(self.adaptation.inflation, ((time_s - self.learnt_s) / DAY_S).clamp(0.0, 1.0))
    }

    /// Measures the innovations, and adapts to them unless that is switched off.
    pub(super) fn learn(
        &mut self,
        config: &Config,
        time_s: f64,
        slots: &[Slot],
        observations: &Observations<'_>,
        sightings: &[Sighting],
        outcomes: &[Outcome],
    ) -> Innovations {
        let [speed, spin] = self.adaptation.jostle(config);
        let jostled = |deviation, slot: usize| {
            integrated_variance(deviation, config.jostle_time_s, time_s - slots[slot].seen_s)
        };
        let seen = sightings
            .iter()
            .zip(outcomes)
            .map(|(sighting, outcome)| (slot_of(sighting.floe.0), sighting, outcome));
        let fixes = seen.clone().filter(|(.., outcome)| outcome.position == Fate::Used).map(
            |(slot, sighting, _)| Fix {
                place: sighting.position.unwrap_or_default(),
                first: observations.own(slot).start,
                error_m: sighting.position_error_m.unwrap_or(config.position_error_m),
                jostled: jostled(speed, slot),
            },
        );
        let mut innovations = summarise(outcomes);
        let drift = compare_pairs(config, observations, fixes, &mut innovations);

        let mut rotation = Evidence::default();
        for (slot, sighting, _) in seen.filter(|(.., outcome)| outcome.rotation == Fate::Used) {
            let last = observations.own(slot).end - 1;
            let [variance, innovation] =
                combined(observations, [(last, sighting.error_of_rotation(config)), (last, 0.0)]);
            let share = (jostled(spin, slot) / variance).min(1.0);
            rotation.add(1.0, Vector2::new(share, 0.0), innovation * innovation / variance);
        }
        if config.adaptation_time_s > 0.0 {
            let age = (time_s - self.learnt_s).max(0.0) / config.adaptation_time_s;
            self.step(&drift, &rotation, age, usual_inflation(config));
            self.learnt_s = time_s;
        }
        innovations
    }

    /// `age` is the time since the last step, in adaptation times.
    fn step(&mut self, drift: &Evidence, rotation: &Evidence, age: f64, usual_inflation: f64) {
        let (kept, recently_kept) = (libm::exp(-age), libm::exp(-5.0 * age));
        self.information = self.information * kept + drift.information;
        self.spin_information = self.spin_information * kept + rotation.information.m11;
        self.recent = [
            self.recent[0] * recently_kept + drift.score.x,
            self.recent[1] * recently_kept + drift.information.m11,
        ];

        let covariance = (self.information + Matrix2::identity() * PRIOR_INFORMATION).try_inverse();
        let steps = covariance.unwrap_or_else(Matrix2::zeros) * drift.score;
        let spin_step = rotation.score.x / (self.spin_information + PRIOR_INFORMATION);
        let Adaptation { ocean_amplitude, jostle_speed, jostle_spin, inflation } =
            &mut self.adaptation;
        for (factor, step, [lowest, highest]) in [
            (ocean_amplitude, steps.x, AMPLITUDES),
            (jostle_speed, steps.y, JOSTLES),
            (jostle_spin, spin_step, JOSTLES),
        ] {
            *factor = (*factor * libm::exp(0.5 * step.clamp(-LARGEST_STEP, LARGEST_STEP)))
                .clamp(lowest, highest);
        }
        let surplus = self.recent[0] / (self.recent[1] + PRIOR_INFORMATION);
        *inflation = (usual_inflation + INFLATION_GAIN * surplus).clamp(1.0, LARGEST_INFLATION);
    }
}

impl Engine<'_> {
    /// The factors that have been learnt from the innovations so far.
    pub fn adaptation(&self) -> Adaptation {
        self.adapter.adaptation
    }
}
