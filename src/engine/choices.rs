//! The methods and models that a [`Config`](super::Config) chooses between.

use crate::modes::{Noise, Process};
use crate::numerics::DAY_S;

/// What moves the ocean on between sightings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Forecast {
    /// Independent stochastic modes.
    Stochastic,
    /// The two-layer QG model on a coarse grid, with noise for what it leaves out.
    Qg,
}

/// How sightings correct the ensemble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// The local ensemble transform Kalman filter. Its cost is linear in the area.
    Letkf,
    /// The wind's share of the signal is analysed globally and the ocean's locally. Its cost grows
    /// with the cube of the number of sightings.
    TwoScale,
}

/// How the stochastic forecast recovers the lower layer. The QG forecast always has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LowerLayer {
    /// It does not.
    None,
    /// From the upper layer, mode by mode, when it is read.
    Regression,
    /// As modes of its own, which share noise with the upper layer's and are analysed with them.
    SharedNoise,
}

/// The noise that drives a group of modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoiseModel {
    /// What the model file states for each mode.
    Model,
    /// Additive noise with the same variance and decorrelation time.
    Additive,
    /// Additive noise with a stochastic damping (SPEKF), sized to the mode's kurtosis.
    Spekf,
}

impl NoiseModel {
    pub(super) fn apply(self, process: Process) -> Process {
        match self {
            Self::Model => process,
            Self::Additive => process.with_noise(Noise::Additive),
            Self::Spekf => process.with_noise(Noise::Spekf),
        }
    }
}

/// Eddies with no preferred direction, for a region that has no calibrated model.
///
/// A mode's velocity variance goes as (1 + k²ℓ²)⁻² and its damping as √(1 + k²ℓ²) / lifetime.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eddies {
    /// The standard deviation of each component of the current, m/s.
    pub speed: f64,
    /// The length ℓ, m.
    pub scale_m: f64,
    /// The decorrelation time of the largest eddies, s.
    pub lifetime_s: f64,
}

impl Default for Eddies {
    fn default() -> Self {
        Self { speed: 4.5e3 / DAY_S, scale_m: 25e3, lifetime_s: 15.0 * DAY_S }
    }
}
