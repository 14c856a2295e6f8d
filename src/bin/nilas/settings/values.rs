//! The keywords and numbers that a setting can hold, and their counterparts in the library.

use nilas::{Isa, engine};
use serde::{Deserialize, Serialize};

/// An enum of keywords that stands for one of the library's.
macro_rules! keywords {
    ($($name:ident => $target:ty { $($(#[$doc:meta])* $variant:ident),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, clap::ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($(#[$doc])* $variant),* }

        impl Setting<$target> for $name {
            fn to_library(self, _: f64) -> $target {
                match self { $(Self::$variant => <$target>::$variant),* }
            }
            fn from_library(value: $target, _: f64) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|word| word.to_library(1.0) == value)
            }
        }
    )*};
}

keywords! {
    Forecast => engine::Forecast {
        /// Independent stochastic modes
        Stochastic,
        /// An ensemble of coarse two-layer QG models
        Qg
    }
    Filter => engine::Filter {
        /// The local ensemble transform Kalman filter
        Letkf,
        /// The wind analysed globally and the ocean locally
        TwoScale
    }
    LowerLayer => engine::LowerLayer {
        /// It is not estimated
        None,
        /// From the upper layer, mode by mode
        Regression,
        /// As modes of its own, which share noise with the upper layer's
        SharedNoise
    }
    Noise => engine::NoiseModel { Model, Additive, Spekf }
    Instructions => Isa { Scalar, Neon, Avx2, Avx512 }
}

/// The shape of the localisation.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Taper {
    GaspariCohn,
    Hard,
}

/// Where the ocean's statistics come from.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Spectrum {
    Model,
    Eddies,
}

/// A value in the file, which is the library's divided by a unit.
pub trait Setting<T>: Sized {
    fn to_library(self, unit: f64) -> T;
    fn from_library(value: T, unit: f64) -> Option<Self>;
}

impl Setting<f64> for f64 {
    fn to_library(self, unit: f64) -> f64 {
        self * unit
    }
    /// Twelve digits hide the rounding of the unit.
    fn from_library(value: f64, unit: f64) -> Option<Self> {
        format!("{:.11e}", value / unit).parse().ok()
    }
}

macro_rules! counts {
    ($($type:ty),*) => {$(
        impl Setting<$type> for $type {
            fn to_library(self, _: f64) -> $type {
                self
            }
            fn from_library(value: $type, _: f64) -> Option<Self> {
                Some(value)
            }
        }
    )*};
}
counts!(u16, u64, usize);
