//! A real or complex series with gaps.

use crate::error::{Error, ErrorKind, check};
use crate::modes::complex::{Complex, ZERO};

const LEAST_SAMPLES: usize = 30;
/// A lag with fewer pairs of samples than this has no correlation.
const LEAST_PAIRS: usize = 15;
const LARGEST_VALUE: f64 = 1e10;
/// A variance below this share of the squared mean is rounding in single precision.
const ROUNDING: f64 = 1e-14;
/// Processes are stepped in single precision, which has no room for less.
const SMALLEST_VARIANCE: f64 = 1e-34;

/// Every value is NaN or no larger than `largest` in magnitude.
pub(in crate::modes) fn check_with_gaps(
    name: &'static str,
    values: &[f64],
    largest: f64,
) -> Result<(), Error> {
    let mut present = values.iter().enumerate().filter(|(_, value)| !value.is_nan());
    present.try_for_each(|(index, &value)| {
        check::within(name, value, -largest, largest).map_err(|error| error.at(index))
    })
}

pub(super) struct Series<'a> {
    pub(super) name: &'static str,
    numbers: &'a [f64],
    /// The numbers in each sample: 1 or 2.
    pub(super) values: usize,
    /// Without the gaps.
    pub(super) samples: usize,
    pub(super) mean: Complex,
    pub(super) variance: f64,
}

impl<'a> Series<'a> {
    pub(super) fn new(
        name: &'static str,
        numbers: &'a [f64],
        values: usize,
    ) -> Result<Self, Error> {
        check_with_gaps(name, numbers, LARGEST_VALUE)?;
        let mut series = Self { name, numbers, values, samples: 0, mean: ZERO, variance: 0.0 };
        series.samples = series.anomalies(0).flatten().count();
        if series.samples < LEAST_SAMPLES {
            let rule = "the series is too short; it needs at least";
            let error = Error::new(ErrorKind::PoorSeries, "the number of samples", rule);
            return Err(error.value(series.samples as f64).limit(LEAST_SAMPLES as f64));
        }
        let samples = series.samples as f64;
        series.mean = series.anomalies(0).flatten().sum::<Complex>() / samples;
        series.variance =
            series.anomalies(0).flatten().map(|a| a.norm_sqr()).sum::<f64>() / samples;
        if series.variance <= SMALLEST_VARIANCE.max(ROUNDING * series.mean.norm_sqr()) {
            return Err(
                Error::new(ErrorKind::PoorSeries, "variance", "the series is constant").value(0.0)
            );
        }
        Ok(series)
    }

    /// The departures from the mean, from sample `start` on, with `None` in the gaps.
    fn anomalies(&self, start: usize) -> impl Iterator<Item = Option<Complex>> + use<'a> {
        let (numbers, mean) = (self.numbers.get(start * self.values..).unwrap_or(&[]), self.mean);
        numbers.chunks_exact(self.values).map(move |sample| {
            let value = Complex::new(sample[0], sample.get(1).copied().unwrap_or(0.0));
            (!value.re.is_nan() && !value.im.is_nan()).then(|| value - mean)
        })
    }

    /// The anomalies in standard deviations of one real value.
    pub(super) fn standard(&self) -> impl Iterator<Item = Complex> + use<'a> {
        let scale = libm::sqrt(self.values as f64 / self.variance);
        self.anomalies(0).flatten().map(move |anomaly| anomaly * scale)
    }

    /// The real values of `standard`, one after another.
    pub(super) fn parts(&self) -> impl Iterator<Item = f64> + use<'a> {
        let values = self.values;
        self.standard().flat_map(move |value| [value.re, value.im].into_iter().take(values))
    }

    /// E[self(t + lag) conj(earlier(t))], normalised by the same pairs, so at most 1 in magnitude.
    pub(super) fn correlation(&self, earlier: &Series<'_>, lag: usize) -> Option<Complex> {
        let (mut pairs, mut product, mut squares) = (0, ZERO, [0.0; 2]);
        for pair in self.anomalies(lag).zip(earlier.anomalies(0)) {
            if let (Some(late), Some(early)) = pair {
                pairs += 1;
                product += late * early.conj();
                squares = [squares[0] + late.norm_sqr(), squares[1] + early.norm_sqr()];
            }
        }
        let scale = libm::sqrt(squares[0] * squares[1]);
        (pairs >= LEAST_PAIRS && scale > 0.0).then(|| product / scale)
    }
}
