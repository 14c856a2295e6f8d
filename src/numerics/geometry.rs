//! What a pair of coordinates means.

use crate::error::{Error, check};

/// The largest magnitude of any input. It keeps products finite and lies below common fill values.
pub(crate) const LARGEST: f64 = 1e30;

/// What a position `[x, y]` means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A plane without edges; positions in metres.
    #[default]
    Open,
    /// A plane that wraps along one axis or both; positions in metres, in any period.
    Periodic {
        /// The period along x, m; `None` leaves that axis open.
        x: Option<f64>,
        /// The period along y, m; `None` leaves that axis open.
        y: Option<f64>,
    },
    /// Longitude (within ±4π) and latitude in radians, with great-circle distances.
    Sphere {
        /// The sphere's radius, m.
        radius: f64,
    },
}

impl Geometry {
    /// A sphere with the Earth's mean radius.
    pub const EARTH: Self = Self::Sphere { radius: 6_371_008.8 };

    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Open => Ok(()),
            Self::Periodic { x, y } => {
                x.map_or(Ok(()), |period| check_size("period along x", period))?;
                y.map_or(Ok(()), |period| check_size("period along y", period))
            }
            Self::Sphere { radius } => check_size("radius of the sphere", radius),
        }
    }
}

/// `value` less the nearest multiple of `period`.
pub(crate) fn wrapped(value: f64, period: f64) -> f64 {
    value - period * libm::round(value / period)
}

/// A positive size whose square and reciprocal are safe to form.
pub(crate) fn check_size(argument: &'static str, size: f64) -> Result<(), Error> {
    check::positive(argument, size, LARGEST)?;
    check::within(argument, size, 1.0 / LARGEST, LARGEST)
}
