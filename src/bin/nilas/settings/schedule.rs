//! The settings that the command acts on itself, with their defaults and limits.

use super::{Key, OutOfRange, Settings};
use crate::units::{DAY, HOUR, MINUTE};
use std::ops::RangeInclusive;

/// In SI units.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub thickness_m: f64,
    /// A floe unseen for longer starts afresh, s.
    pub forget_s: f64,
    pub use_rotation: bool,
    /// Sightings this close in time share an analysis, s.
    pub window_s: f64,
    pub smooth_s: f64,
    pub output_interval_s: f64,
    /// The fewest points along a side of the output grid.
    pub output_points: usize,
    pub max_memory_bytes: f64,
}

fn checked(key: Key, value: f64, limits: RangeInclusive<f64>) -> Result<f64, OutOfRange> {
    if limits.contains(&value) {
        return Ok(value);
    }
    let reason = format!("{value} is not between {} and {}", limits.start(), limits.end());
    Err(OutOfRange { key, reason })
}

impl Settings {
    pub(super) fn schedule(&self) -> Result<Schedule, OutOfRange> {
        macro_rules! setting {
            ($section:ident.$key:ident, $default:expr, $limits:expr) => {{
                let value = self.$section.$key.unwrap_or($default) as f64;
                checked((stringify!($section), stringify!($key)), value, $limits)?
            }};
        }
        Ok(Schedule {
            thickness_m: setting!(floes.thickness_m, 1.0, 0.01..=100.0),
            forget_s: DAY * setting!(floes.forget_days, 15.0, 0.01..=1e4),
            use_rotation: self.sightings.use_rotation.unwrap_or(true),
            window_s: MINUTE * setting!(sightings.window_minutes, 30.0, 0.0..=60.0),
            smooth_s: DAY * setting!(filter.smooth_days, 0.0, 0.0..=365.0),
            output_interval_s: HOUR * setting!(output.every_hours, 24.0, 0.1..=1e5),
            output_points: setting!(output.grid_points, 32, 2.0..=1000.0) as usize,
            max_memory_bytes: 1e9 * setting!(ensemble.max_memory_gb, 8.0, 0.001..=1e4),
        })
    }
}
