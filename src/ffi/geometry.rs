//! What a position means, to the filter and to drifting floes.

use super::convert::{Convert, unknown};
use super::status::Checked;
use crate::filter::Geometry;
use bytemuck::{Pod, Zeroable};

/// Geometry: a plane, with positions in m, that may wrap along either axis.
pub const NILAS_GEOMETRY_PLANE: i32 = 0;
/// Geometry: longitude (within 4 pi either way) and latitude in rad, with great-circle distances.
pub const NILAS_GEOMETRY_SPHERE: i32 = 1;

/// What a position means. Zeros are a plane without edges.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_geometry {
    /// A NILAS_GEOMETRY_ value.
    pub kind: i64,
    /// A plane's period along x and y, m; 0 leaves that axis open.
    pub period_m: [f64; 2],
    /// A sphere's radius, m; 0 for the Earth's.
    pub radius_m: f64,
}

impl Convert for Geometry {
    type C = nilas_geometry;

    fn to_c(self) -> nilas_geometry {
        let (kind, period_m, radius_m) = match self {
            Self::Open => (NILAS_GEOMETRY_PLANE, [0.0; 2], 0.0),
            Self::Periodic { x, y } => (NILAS_GEOMETRY_PLANE, [x, y].to_c(), 0.0),
            Self::Sphere { radius } => (NILAS_GEOMETRY_SPHERE, [0.0; 2], radius),
        };
        nilas_geometry { kind: kind.into(), period_m, radius_m }
    }

    fn from_c(name: &'static str, geometry: nilas_geometry) -> Checked<Self> {
        let [x, y] = <[Option<f64>; 2]>::from_c(name, geometry.period_m)?;
        match i32::try_from(geometry.kind) {
            // With no period this acts as `Open`, whose unset bytes raise false alarms in Valgrind.
            Ok(NILAS_GEOMETRY_PLANE) => Ok(Self::Periodic { x, y }),
            Ok(NILAS_GEOMETRY_SPHERE) if geometry.radius_m == 0.0 => Ok(Self::EARTH),
            Ok(NILAS_GEOMETRY_SPHERE) => Ok(Self::Sphere { radius: geometry.radius_m }),
            _ => Err(unknown("geometry.kind", geometry.kind).naming(" the NILAS_GEOMETRY_ values")),
        }
    }
}
