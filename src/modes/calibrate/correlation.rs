//! Damping and frequency from the autocorrelation R, in units of the sampling interval.

use super::series::Series;
use crate::error::{Error, ErrorKind};
use crate::modes::complex::{Complex, ZERO, angle, magnitude, polar};
use crate::numerics::geometry::wrapped;
use core::f64::consts::TAU;

/// Longer windows keep every second lag, then every fourth, and so on.
const MOST_LAGS: usize = 64;
/// The fallback fits the time at which |R| falls to this.
const DECAYED: f64 = 0.6;
/// The window ends when |R| falls to this, or at `WINDOW` times the lag of `DECAYED`: beyond,
/// sampling error outweighs the signal.
const FORGOTTEN: f64 = 0.1;
const WINDOW: usize = 8;
/// The bounds of the damping. Faster decay than the upper one cannot be told from white noise.
const DAMPINGS: [f64; 2] = [1e-12, 4.0];

/// Per sampling interval.
pub(super) struct Rate {
    pub(super) damping: f64,
    pub(super) frequency: f64,
    pub(super) is_fallback: bool,
}

/// R at the lags 0, `stride`, 2 `stride`, … of a window.
pub(super) struct Correlation {
    values: heapless::Vec<Complex, MOST_LAGS>,
    stride: usize,
    is_real: bool,
    /// The fit to the decay, which also tells how many whole turns a stride hides.
    decay: Rate,
}

impl Correlation {
    pub(super) fn of(series: &Series<'_>) -> Result<Self, Error> {
        let is_real = series.values == 1;
        let size = |value: Complex| if is_real { value.re } else { magnitude(value) };
        let mut values = heapless::Vec::from_array([Complex::new(1.0, 0.0)]);
        let (mut stride, mut lag, mut longest) = (1, 0, series.samples / 4);
        let (mut previous, mut is_decayed) = (values[0], false);
        let mut decay = Rate { damping: 0.0, frequency: 0.0, is_fallback: true };
        while lag + stride <= longest && size(previous) > FORGOTTEN {
            let Some(value) = series.correlation(series, lag + stride) else { break };
            if !is_decayed {
                let turn = if is_real { 0.0 } else { angle(value * previous.conj()) };
                let turn = nearest_turn(turn, decay.frequency * stride as f64);
                let phase = decay.frequency * lag as f64 + turn;
                let time = (lag + stride) as f64;
                let damping = -libm::log(size(value).max(1e-300)) / time;
                (decay.damping, decay.frequency) = (damping, phase / time);
                is_decayed = size(value) <= DECAYED;
                if is_decayed {
                    longest = longest.min(WINDOW * (lag + stride));
                }
                if is_decayed && lag > 0 {
                    // Between two lags, the crossing is found by interpolation.
                    let way = (size(previous) - DECAYED) / (size(previous) - size(value));
                    decay.damping = -libm::log(DECAYED) / (lag as f64 + way * stride as f64);
                }
            }
            (lag, previous) = (lag + stride, value);
            if values.push(value).is_err() {
                let even = values.iter().step_by(2).copied().chain([value]);
                (values, stride) = (even.collect(), 2 * stride);
            }
        }
        if lag == 0 {
            let rule = "has too few neighbouring samples between its gaps";
            return Err(Error::new(ErrorKind::PoorSeries, series.name, rule));
        }
        decay.damping = decay.damping.clamp(DAMPINGS[0], DAMPINGS[1]);
        Ok(Self { values, stride, is_real, decay })
    }

    /// Proposition 1, unless its damping is not positive or it fits R clearly worse than the fallback.
    pub(super) fn rate(&self) -> Rate {
        let tolerated = 1.25 * self.misfit(&self.decay) + 0.01;
        self.integral()
            .filter(|rate| rate.damping >= DAMPINGS[0] && self.misfit(rate) <= tolerated)
            .unwrap_or(Rate { ..self.decay })
    }

    /// Proposition 1 matches the process's ∫R to the series'. Here the series' R is summed over the
    /// window and continued by the process's beyond, which is exact for an exponential R: the
    /// factor over one stride is then the ratio of two sums, one stride apart.
    fn integral(&self) -> Option<Rate> {
        let later: Complex = self.values.iter().skip(1).sum();
        let earlier: Complex = self.values.iter().rev().skip(1).sum();
        let factor = if earlier.norm_sqr() > 1e-12 { later / earlier } else { ZERO };
        let stride = self.stride as f64;
        if magnitude(factor) < libm::exp(-DAMPINGS[1]) || (self.is_real && factor.re < 0.0) {
            return None;
        }
        Some(Rate {
            damping: -libm::log(magnitude(factor)) / stride,
            frequency: nearest_turn(angle(factor), self.decay.frequency * stride) / stride,
            is_fallback: false,
        })
    }

    /// The rms distance from R to the exponential of `rate`, over the window.
    pub(super) fn misfit(&self, rate: &Rate) -> f64 {
        let squares = self.values.iter().enumerate().skip(1).map(|(index, &value)| {
            let lag = (index * self.stride) as f64;
            (value - polar(libm::exp(-rate.damping * lag), rate.frequency * lag)).norm_sqr()
        });
        libm::sqrt(squares.sum::<f64>() / (self.values.len() - 1) as f64)
    }

    /// Σ `term`(R) over the lags of both signs, for a `term` that is 1 at lag 0.
    pub(super) fn sum(&self, term: impl Fn(Complex) -> f64) -> f64 {
        let one_side: f64 = self.values.iter().map(|&value| term(value)).sum();
        self.stride as f64 * (2.0 * one_side - 1.0)
    }
}

/// `turn` plus the whole turns that bring it nearest to `expected`, rad.
fn nearest_turn(turn: f64, expected: f64) -> f64 {
    expected + wrapped(turn - expected, TAU)
}
