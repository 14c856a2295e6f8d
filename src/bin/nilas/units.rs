//! The sizes of everyday units, in SI units and radians.

pub const MINUTE: f64 = 60.0;
pub const HOUR: f64 = 3600.0;
pub const DAY: f64 = 86_400.0;
pub const KM: f64 = 1e3;
pub const DEGREE: f64 = std::f64::consts::PI / 180.0;
