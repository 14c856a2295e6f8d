//! The settings file and the flags that override it. `docs/settings.md` is the reference.

mod configure;
mod flags;
mod schedule;
mod schema;
mod setup;
mod values;

pub use flags::{Flags, MethodFlags};
pub use schedule::Schedule;
pub use schema::{Key, OutOfRange, Settings};
pub use setup::Setup;
pub use values::{Filter, Forecast, Instructions, LowerLayer, Noise, Spectrum};
