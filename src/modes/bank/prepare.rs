//! The coefficients of one step length.
//!
//! Every process starts with an exact additive step. Multiplicative noise and SPEKF then take
//! substeps, over at most the last `MEMORY` decorrelation times: the shape of earlier noise is
//! forgotten by then, so a step of any length has a bounded cost and the exact mean.

use super::{Bank, BankSize, COMPANION_EXTRAS, Entry, Kind, Scheme};
use crate::modes::complex::{Complex, polar};
use crate::modes::spekf;
use libm::{exp, expm1, sqrt};

/// The factor on the state (real, imaginary) and the noise's deviation.
pub(super) const EXACT_LEN: usize = 3;
/// The substeps' count, an exact step's coefficients, and the inverse of the deviation.
pub(super) const TABLE_LEN: usize = 5;
/// The hidden damping's factor and noise over the exact step; the substeps' count; the turn
/// (real, imaginary) and the undamped noise; the decay's mean and deviation; the hidden damping's
/// factor and noise.
pub(super) const SPEKF_LEN: usize = 10;
/// The factors on the lower state, on the upper state before and on it after (real and imaginary
/// each), and the deviation of the lower layer's own noise.
pub(super) const COMPANION_LEN: usize = 7;
pub(super) const LONGEST: usize = EXACT_LEN + SPEKF_LEN + COMPANION_LEN;

/// In decorrelation times, as are the substeps.
const MEMORY: f64 = 6.0;
/// The kurtosis errs in proportion to this: by 2–3% for a kurtosis of 6.
const TABLE_SUBSTEP: f64 = 1.0 / 32.0;
const SPEKF_SUBSTEP: f64 = 1.0 / 8.0;
/// Longer than any process remembers, yet finite.
pub(super) const FOR_EVER: f64 = 1e18;
/// Decay factors and deviations below this count as zero, which keeps subnormal numbers away.
const NEGLIGIBLE: f64 = 1e-18;

impl Bank<'_> {
    /// Fills the first `step_len()` of `step` for a step of `seconds` ≥ 0. `amplitude` ≥ 0 scales
    /// every equilibrium standard deviation, but no mean.
    pub(crate) fn prepare(&self, seconds: f64, amplitude: f64, step: &mut [f32]) {
        let mut at = BankSize::default();
        for entry in self.entries.iter() {
            let start = at;
            at.add(entry.kind, 1);
            let extras = &self.extras[start.extras..at.extras];
            let step = &mut step[start.coefficients..at.coefficients];
            entry.prepare(extras, seconds.min(FOR_EVER), amplitude, step);
        }
    }
}

/// The factor on the state, and the share of the variance that is new, after `seconds`.
fn relax(damping: f64, frequency: f64, seconds: f64) -> (Complex, f64) {
    let decay = exp(-damping * seconds);
    if decay < NEGLIGIBLE {
        return (Complex::new(0.0, 0.0), 1.0);
    }
    // The slower function is needed only where the difference would lose its digits.
    let renewed =
        if decay < 0.9999 { 1.0 - decay * decay } else { -expm1(-2.0 * damping * seconds) };
    (polar(decay, frequency * seconds), renewed)
}

/// The seconds before the substeps, the substeps' count, and the seconds of each.
fn divide(seconds: f64, damping: f64, substep: f64) -> (f64, f64, f64) {
    let covered = seconds.min(MEMORY / damping);
    // The margin keeps rounding in the damping from adding a substep.
    let count = libm::ceil(covered * damping / substep - 1e-3).max(1.0);
    (seconds - covered, count, covered / count)
}

impl Entry {
    pub(super) fn prepare(&self, extras: &[f32], seconds: f64, amplitude: f64, step: &mut [f32]) {
        let mut slots = step.iter_mut();
        let mut push = |values: &[f64]| {
            values.iter().zip(&mut slots).for_each(|(&value, slot)| *slot = value as f32);
        };
        let (damping, frequency) = (f64::from(self.damping), f64::from(self.frequency));
        let deviation = amplitude * f64::from(self.deviation);
        let exact = |seconds: f64| {
            let (factor, renewed) = relax(damping, frequency, seconds);
            [factor.re, factor.im, deviation * sqrt(renewed)]
        };
        match self.kind.scheme() {
            Scheme::Exact => push(&exact(seconds)),
            Scheme::Table(_) => {
                let (lead, count, substep) = divide(seconds, damping, TABLE_SUBSTEP);
                push(&exact(lead));
                push(&[count]);
                push(&exact(substep));
                push(&[if deviation > NEGLIGIBLE { 1.0 / deviation } else { 0.0 }]);
            }
            Scheme::Spekf => {
                let [spread, ratio, noise] =
                    [0, 1, 2].map(|index| f64::from(extras[self.kind.mean_len() + index]));
                let mean_damping = ratio * damping;
                let (lead, count, substep) = divide(seconds, damping, SPEKF_SUBSTEP / ratio);
                let hidden = |seconds: f64| {
                    let (factor, renewed) = relax(spekf::RATE * mean_damping, 0.0, seconds);
                    [factor.re, sqrt(renewed)]
                };
                let (turn, decay) = (polar(1.0, frequency * substep), mean_damping * substep);
                push(&exact(lead));
                push(&hidden(lead));
                push(&[count, turn.re, turn.im, deviation * sqrt(noise * decay)]);
                push(&[decay, decay * spread]);
                push(&hidden(substep));
            }
        }
        if self.kind.has(Kind::COMPANION) {
            let lower = &extras[extras.len() - COMPANION_EXTRAS..];
            push(&self.companion(core::array::from_fn(|i| lower[i].into()), seconds, amplitude));
        }
    }

    /// The lower layer takes a share of what the noise did to the upper one, after − factor ×
    /// before. That keeps both variances and the covariance exact, whatever the noise's shape.
    fn companion(
        &self,
        [deviation, damping, frequency, real, imaginary]: [f64; COMPANION_EXTRAS],
        seconds: f64,
        amplitude: f64,
    ) -> [f64; COMPANION_LEN] {
        let (upper, upper_renewed) = relax(self.damping.into(), self.frequency.into(), seconds);
        let (lower, lower_renewed) = relax(damping, frequency, seconds);
        let covariance = Complex::new(real, imaginary) * (1.0 - lower * upper.conj());
        let share = if upper_renewed > 1e-12 { covariance / upper_renewed } else { lower * 0.0 };
        let upper_deviation = f64::from(self.deviation);
        let shared = share.norm_sqr() * upper_deviation * upper_deviation * upper_renewed;
        let own = amplitude * sqrt((deviation * deviation * lower_renewed - shared).max(0.0));
        let before = -share * upper;
        [lower.re, lower.im, before.re, before.im, share.re, share.im, own]
    }
}
