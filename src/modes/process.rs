//! The description of one mode: its statistics and the kind of noise that drives it.

use super::complex::Complex;
use super::table::{Form, Table};

/// The damping given to modes without variance, 1/s: any positive value would do.
const IDLE_DAMPING: f64 = 1e-6;

/// One real or complex mode: du = (−damping + i frequency)(u − mean) dt + noise.
///
/// The noise is sized so that the equilibrium has the stated variance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Process {
    pub(crate) is_complex: bool,
    /// Real and imaginary part.
    pub(crate) mean: [f64; 2],
    /// E|u − mean|², so a complex process has half of it in each part.
    pub(crate) variance: f64,
    /// 1/s, positive.
    pub(crate) damping: f64,
    /// rad/s; zero for a real process.
    pub(crate) frequency: f64,
    /// Of the real and imaginary parts. It shapes `Pearson` and `Spekf` noise, and is otherwise a
    /// record of the calibration.
    pub(crate) kurtosis: f64,
    pub(crate) noise: Noise,
    /// A lower layer that a bank steps beside this complex process, on shared noise.
    pub(crate) companion: Option<Lower>,
}

/// The kinds of noise that can drive a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoiseKind {
    /// Constant noise, which gives a Gaussian density.
    Additive,
    /// The noise of each real value depends on that value (Propositions 3 and 4).
    Marginal,
    /// The noise depends on |u − mean|. Exact for a circular density at any frequency.
    /// For a real process it means `Marginal`.
    Radial,
    /// The noise of each part depends on both parts' magnitudes (Proposition 2).
    /// For a real process, or parts with a correlation beyond ±0.8, it means `Marginal`.
    Joint,
    /// Constant noise and a stochastic damping (SPEKF). It cannot give a kurtosis below 3.
    Spekf,
}

impl NoiseKind {
    /// The kind's lower-case name, such as `radial`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Additive => "additive",
            Self::Marginal => "marginal",
            Self::Radial => "radial",
            Self::Joint => "joint",
            Self::Spekf => "spekf",
        }
    }
}

/// How the noise depends on the state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "there is no allocator to box a table")]
pub(crate) enum Noise {
    Additive,
    /// Multiplicative, with a variance quadratic in |u| that gives the process's kurtosis.
    Pearson,
    /// Multiplicative, from a series' own density.
    Table(Table),
    /// Additive noise with a stochastic damping, which gives the process's kurtosis if above 3.
    Spekf,
}

/// The lower layer's streamfunction in one mode, and its tie to the upper layer's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lower {
    /// m⁴/s².
    pub(crate) variance: f64,
    /// 1/s, positive.
    pub(crate) damping: f64,
    /// rad/s.
    pub(crate) frequency: f64,
    /// The real and imaginary part of β in lower = β × upper + residual.
    pub(crate) regression: [f64; 2],
    /// The residual's variance, m⁴/s².
    pub(crate) residual: f64,
}

/// One mode of the ocean's streamfunction, in m²/s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OceanMode {
    pub(crate) upper: Process,
    /// At rest if the model has no lower layer.
    pub(crate) lower: Lower,
}

impl Process {
    /// A complex process with zero mean and additive noise.
    pub(crate) const fn complex(variance: f64, damping: f64, frequency: f64) -> Self {
        Self {
            is_complex: true,
            mean: [0.0; 2],
            variance,
            damping,
            frequency,
            kurtosis: 3.0,
            noise: Noise::Additive,
            companion: None,
        }
    }

    /// The same statistics under another kind of noise.
    pub(crate) const fn with_noise(self, noise: Noise) -> Self {
        Self { noise, ..self }
    }

    /// The same statistics under a `kind` of noise. A multiplicative kind keeps multiplicative noise
    /// as it is, and otherwise shapes it by the kurtosis.
    pub(crate) const fn with_noise_kind(self, kind: NoiseKind) -> Self {
        match (kind, self.noise) {
            (NoiseKind::Additive, _) => self.with_noise(Noise::Additive),
            (NoiseKind::Spekf, _) => self.with_noise(Noise::Spekf),
            (_, Noise::Table(_)) => self,
            _ => self.with_noise(Noise::Pearson),
        }
    }

    /// With the standard deviation, and any companion's, multiplied by `factor`.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.variance *= factor * factor;
        if let Some(lower) = &mut self.companion {
            lower.variance *= factor * factor;
            lower.residual *= factor * factor;
        }
        self
    }

    /// How many real values the process has: 1 if it is real, 2 if complex.
    pub const fn values(&self) -> usize {
        1 + self.is_complex as usize
    }

    /// The real and imaginary part of the equilibrium mean, in the mode's units.
    pub const fn mean(&self) -> [f64; 2] {
        self.mean
    }

    /// The equilibrium's E|u − mean|², in the mode's units squared.
    pub const fn variance(&self) -> f64 {
        self.variance
    }

    /// The damping γ, 1/s: the inverse of the decorrelation time. Always positive.
    pub const fn damping(&self) -> f64 {
        self.damping
    }

    /// The frequency ω, rad/s, counter-clockwise in the complex plane.
    pub const fn frequency(&self) -> f64 {
        self.frequency
    }

    /// The kind of noise that drives the process.
    pub const fn noise_kind(&self) -> NoiseKind {
        match &self.noise {
            Noise::Additive => NoiseKind::Additive,
            Noise::Spekf => NoiseKind::Spekf,
            Noise::Pearson if self.is_complex => NoiseKind::Radial,
            Noise::Pearson | Noise::Table(Table { form: Form::Marginal, .. }) => {
                NoiseKind::Marginal
            }
            Noise::Table(Table { form: Form::Radial, .. }) => NoiseKind::Radial,
            Noise::Table(Table { form: Form::Joint, .. }) => NoiseKind::Joint,
        }
    }

    /// The standard deviation of each real value.
    pub(super) fn deviation(&self) -> f64 {
        libm::sqrt(self.variance / self.values() as f64)
    }
}

impl Lower {
    pub(crate) const AT_REST: Self = Self {
        variance: 0.0,
        damping: IDLE_DAMPING,
        frequency: 0.0,
        regression: [0.0; 2],
        residual: 0.0,
    };

    /// From both layers' statistics and their `correlation`, E[lower × conj(upper)] normalised.
    pub(super) fn coupled(upper: &Process, lower: &Process, correlation: Complex) -> Self {
        let Process { variance, damping, frequency, .. } = *lower;
        // An upper layer all but at rest explains nothing.
        if upper.variance <= 1e-12 * variance.max(1e-100) {
            return Self { variance, damping, frequency, regression: [0.0; 2], residual: variance };
        }
        let regression = correlation * libm::sqrt(variance / upper.variance);
        let residual = variance * (1.0 - correlation.norm_sqr()).max(0.0);
        Self { variance, damping, frequency, regression: [regression.re, regression.im], residual }
    }
}

impl OceanMode {
    pub(crate) const AT_REST: Self =
        Self { upper: Process::complex(0.0, IDLE_DAMPING, 0.0), lower: Lower::AT_REST };

    /// The upper process, with the lower layer as its companion on shared noise.
    pub(crate) const fn with_shared_noise(self) -> Process {
        Process { companion: Some(self.lower), ..self.upper }
    }
}
