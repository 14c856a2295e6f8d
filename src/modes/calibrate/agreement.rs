//! Runs a fitted process and compares it with its series.

use super::Fit;
use crate::error::Error;
use crate::modes::{Integrator, IntegratorConfig, Modes, Process};

/// Bins of a quarter of a standard deviation; the outermost two are open.
const BINS: usize = 32;
const BINS_PER_DEVIATION: f64 = 4.0;
const MEMBERS: usize = 16;
/// Each of one decorrelation time.
const STEPS: usize = 8000;
const WORKSPACE_BYTES: usize = 2048;

/// How a run of 128,000 decorrelation times compares with the series that was fitted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The run's variance over the series'. Its sampling error is about 1%.
    pub variance_ratio: f64,
    /// The run's kurtosis.
    pub kurtosis: f64,
    /// The largest difference between the two distribution functions, from 0 to 1.
    pub density_distance: f64,
}

/// Counts of values in standard deviations from the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Histogram([u32; BINS]);

impl Histogram {
    pub(super) fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut histogram = Self::default();
        values.for_each(|value| histogram.add(value));
        histogram
    }

    fn add(&mut self, value: f64) {
        let bin = (value * BINS_PER_DEVIATION + (BINS / 2) as f64).clamp(0.0, (BINS - 1) as f64);
        self.0[bin as usize] = self.0[bin as usize].saturating_add(1);
    }

    fn distribution(&self) -> impl Iterator<Item = f64> {
        let total: f64 = self.0.iter().copied().map(f64::from).sum();
        self.0.iter().scan(0.0, move |below, &count| {
            *below += f64::from(count) / total;
            Some(*below)
        })
    }
}

impl Fit {
    /// Measures the fitted process on a long run, which takes a few milliseconds.
    pub fn agreement(&self) -> Result<Agreement, Error> {
        // The shape depends only on the ratio of the rates, so the run is in standard units.
        let values = self.process.values();
        let standard = [Process {
            mean: [0.0; 2],
            variance: values as f64,
            damping: 1.0,
            frequency: self.process.frequency / self.process.damping,
            companion: None,
            ..self.process
        }];
        let config = IntegratorConfig::new(Modes::processes(&standard), MEMBERS);
        let (mut workspace, mut ensemble) = ([0; WORKSPACE_BYTES], [0.0; 2 * MEMBERS]);
        let mut integrator = Integrator::new(&config, &mut workspace)?;
        let ensemble = &mut ensemble[..values * MEMBERS];
        let (mut histogram, mut squares, mut fourths) = (Histogram::default(), 0.0, 0.0);
        for _ in 0..STEPS {
            integrator.step(1.0)?;
            integrator.read(ensemble)?;
            for &value in ensemble.iter() {
                histogram.add(value);
                squares += value * value;
                fourths += value * value * value * value;
            }
        }
        let count = (STEPS * ensemble.len()) as f64;
        let distances = histogram.distribution().zip(self.histogram.distribution());
        Ok(Agreement {
            variance_ratio: squares / count,
            kurtosis: fourths * count / (squares * squares),
            density_distance: distances
                .map(|(run, series)| (run - series).abs())
                .fold(0.0, f64::max),
        })
    }
}
