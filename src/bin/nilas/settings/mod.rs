//! The settings file and the flags that override it. `docs/settings.md` is the reference.

mod flags;
mod schema;

pub use flags::{Flags, Setup};
pub use schema::*;

pub const DAY: f64 = 86_400.0;
pub const HOUR: f64 = 3600.0;
pub const KM: f64 = 1e3;
