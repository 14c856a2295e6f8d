//! Fits a process to a series: variance, then damping and frequency, then the noise.

mod agreement;
mod correlation;
mod density;
mod series;

pub use agreement::Agreement;
pub(super) use series::check_with_gaps;

use super::complex::{Complex, ZERO, magnitude, without_rounding};
use super::process::{Lower, Noise, NoiseKind, Process};
use super::table::Form;
use crate::error::{Error, ErrorKind, check};
use agreement::Histogram;
use correlation::Correlation;
use series::Series;

/// The 99th percentiles of χ² with one and two degrees of freedom.
const SIGNIFICANT: [f64; 2] = [6.635, 9.210];
/// A skewness, excess kurtosis or ellipticity smaller than this is not worth modelling.
const NEGLIGIBLE_SHAPE: f64 = 0.2;
/// Below this frequency over damping, a mode turns too slowly to mix its parts' densities.
const SLOW: f64 = 0.25;
/// Beyond this correlation of the parts, the density is so thin that Proposition 2's noise, which
/// divides by it, cannot be tabulated.
const TIED: f64 = 0.8;

/// How to fit processes to evenly spaced series. NaN marks a gap, which is never filled in.
///
/// A series that is too short or constant is `PoorSeries`; if constant, the error's argument is
/// `variance`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// The time between samples, s.
    pub interval_s: f64,
    /// The kind of noise. With `None`, a series that passes as Gaussian gets additive noise and
    /// any other gets radial noise, or marginal noise if it turns slowly and is far from circular.
    pub noise: Option<NoiseKind>,
    /// A series that lasts fewer decorrelation times than this is `PoorSeries`.
    pub least_decorrelations: f64,
}

/// A fitted process, and what its series was like.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The result. It has the series' mean and variance.
    pub process: Process,
    /// The samples used, without the gaps.
    pub samples: usize,
    /// The series' skewness; zero for a complex one.
    pub skewness: f64,
    /// The series' kurtosis, over its real and imaginary parts together.
    pub kurtosis: f64,
    /// False if the skewness and kurtosis depart from a Gaussian's at the 1% level, allowing for
    /// the autocorrelation, and one of them by more than 0.2.
    pub is_gaussian: bool,
    /// Whether the autocorrelation's integral (Proposition 1) gave no usable damping, so that the
    /// damping was fitted to its decay.
    pub used_fallback: bool,
    /// The rms distance from the series' autocorrelation to exp((−γ + iω) τ), until it has decayed.
    pub autocorrelation_error: f64,
    histogram: Histogram,
}

impl Calibration {
    /// For samples `interval_s` apart, with tested noise and at least 5 decorrelation times.
    pub const fn new(interval_s: f64) -> Self {
        Self { interval_s, noise: None, least_decorrelations: 5.0 }
    }

    /// Fits a real process.
    pub fn fit_real(&self, series: &[f64]) -> Result<Fit, Error> {
        self.fit(&Series::new("series", series, 1)?)
    }

    /// Fits a complex process to pairs of a real and an imaginary part.
    pub fn fit_complex(&self, series: &[[f64; 2]]) -> Result<Fit, Error> {
        self.fit(&Series::new("series", series.as_flattened(), 2)?)
    }

    /// Fits one mode of both layers, sampled at the same times. The first fit's process carries
    /// the lower layer and its regression on the upper; the second fit only describes that layer.
    pub fn fit_layers(&self, upper: &[[f64; 2]], lower: &[[f64; 2]]) -> Result<[Fit; 2], Error> {
        check::length("lower", lower.len(), upper.len())?;
        let upper = Series::new("upper", upper.as_flattened(), 2)?;
        let lower = Series::new("lower", lower.as_flattened(), 2)?;
        let mut upper_fit = self.fit(&upper)?;
        let lower_fit = Self { noise: Some(NoiseKind::Additive), ..*self }.fit(&lower)?;
        let correlation = lower.correlation(&upper, 0).unwrap_or(ZERO);
        let coupled = Lower::coupled(&upper_fit.process, &lower_fit.process, correlation);
        upper_fit.process.companion = Some(coupled);
        Ok([upper_fit, lower_fit])
    }

    fn fit(&self, series: &Series<'_>) -> Result<Fit, Error> {
        check::within("interval_s", self.interval_s, 1e-6, 1e12)?;
        check::within("least_decorrelations", self.least_decorrelations, 0.0, 1e9)?;
        let correlation = Correlation::of(series)?;
        let rate = correlation.rate();
        let decorrelations = rate.damping * series.samples as f64;
        if decorrelations < self.least_decorrelations {
            let rule = "the series is too short; it must last at least";
            let error =
                Error::new(ErrorKind::PoorSeries, "its length in decorrelation times", rule);
            let shown = libm::floor(decorrelations * 100.0) / 100.0;
            return Err(error.value(shown).limit(self.least_decorrelations));
        }

        let shape = Shape::of(series);
        let is_gaussian = shape.is_gaussian(series, &correlation);
        let tested = if is_gaussian {
            NoiseKind::Additive
        } else if shape.ellipticity > NEGLIGIBLE_SHAPE && rate.frequency.abs() < SLOW * rate.damping
        {
            NoiseKind::Marginal
        } else {
            NoiseKind::Radial
        };
        let is_complex = series.values == 2;
        let table = |form| Noise::Table(density::fit(series, form, shape.kurtosis, rate.damping));
        let noise = match self.noise.unwrap_or(tested) {
            NoiseKind::Additive => Noise::Additive,
            NoiseKind::Spekf => Noise::Spekf,
            NoiseKind::Radial if is_complex => table(Form::Radial),
            NoiseKind::Joint if is_complex && !shape.has_tied_parts => table(Form::Joint),
            _ => table(Form::Marginal),
        };
        let process = Process {
            is_complex,
            mean: [series.mean.re, series.mean.im],
            variance: series.variance,
            damping: rate.damping / self.interval_s,
            frequency: without_rounding(rate.frequency, rate.damping) / self.interval_s,
            kurtosis: shape.kurtosis,
            noise,
            companion: None,
        };
        Ok(Fit {
            process,
            samples: series.samples,
            skewness: shape.skewness,
            kurtosis: shape.kurtosis,
            is_gaussian,
            used_fallback: rate.is_fallback,
            autocorrelation_error: correlation.misfit(&rate),
            histogram: Histogram::of(series.parts()),
        })
    }
}

struct Shape {
    skewness: f64,
    kurtosis: f64,
    /// |E u²| / E|u|²: 0 for a circular density and 1 for one on a line.
    ellipticity: f64,
    has_tied_parts: bool,
}

impl Shape {
    fn of(series: &Series<'_>) -> Self {
        let count = (series.samples * series.values) as f64;
        let moment = |power: fn(f64) -> f64| series.parts().map(power).sum::<f64>() / count;
        let skewness = if series.values == 1 { moment(|x| x * x * x) } else { 0.0 };
        let square = series.standard().map(|value| value * value).sum::<Complex>() / count;
        let ellipticity = magnitude(square);
        // The parts' variances are 1 ± Re `square`, and their covariance is its imaginary part.
        let has_tied_parts = square.im * square.im >= TIED * TIED * (1.0 - square.re * square.re);
        Self { skewness, ellipticity, has_tied_parts, kurtosis: moment(|x| x * x * x * x).max(1.0) }
    }

    /// The Jarque-Bera test with Lomnicki's variances for a correlated series: 6 Σ R³ / n for the
    /// skewness and 24 Σ R⁴ / n for the kurtosis, summed over all lags.
    fn is_gaussian(&self, series: &Series<'_>, correlation: &Correlation) -> bool {
        let samples = series.samples as f64;
        let cubes = correlation.sum(|value| magnitude(value) * value.norm_sqr());
        let fourths = correlation.sum(|value| value.norm_sqr() * value.norm_sqr());
        let (excess, is_significant);
        if series.values == 1 {
            excess = self.kurtosis - 3.0;
            let skew = self.skewness * self.skewness / (6.0 * cubes);
            is_significant = samples * (skew + excess * excess / (24.0 * fourths)) > SIGNIFICANT[1];
        } else {
            // The kurtosis of the parts averaged over all phases, whose variance is 9 Σ |R|⁴ / n.
            let fourth = series.standard().map(|value| value.norm_sqr() * value.norm_sqr());
            excess = 0.375 * fourth.sum::<f64>() / samples - 3.0;
            is_significant = samples * excess * excess / (9.0 * fourths) > SIGNIFICANT[0];
        }
        !is_significant || excess.abs().max(self.skewness.abs()) < NEGLIGIBLE_SHAPE
    }
}
