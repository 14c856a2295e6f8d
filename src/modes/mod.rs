//! Stochastic models of Fourier modes.
//!
//! Each mode is a linear [`Process`], du = (−γ + iω)(u − mean) dt + noise. A [`Calibration`] fits
//! one to a series, a [`ModelWriter`] writes the ocean's and the wind's as text, a [`Model`] reads
//! that text, and an [`Integrator`] steps an ensemble of them.
//!
//! ```
//! use nilas::modes::{Calibration, Integrator, IntegratorConfig, Model, Modes};
//!
//! // Ten years of the default wind, every six hours.
//! let config = IntegratorConfig::new(Modes::wind(Model::builtin()), 1);
//! let mut workspace = vec![0; config.workspace_bytes()?];
//! let mut integrator = Integrator::new(&config, &mut workspace)?;
//! let (mut wind, mut mean_u) = ([0.0; 10], Vec::new());
//! for _ in 0..14_600 {
//!     integrator.step(21_600.0)?;
//!     integrator.read(&mut wind)?;
//!     mean_u.push(wind[0]);
//! }
//!
//! let fit = Calibration::new(21_600.0).fit_real(&mean_u)?;
//! assert!((fit.process.variance().sqrt() - 4.5).abs() < 0.3);
//! assert!(!fit.is_gaussian);
//! # Ok::<(), nilas::Error>(())
//! ```

mod bank;
mod calibrate;
mod complex;
mod field;
mod integrator;
mod model;
mod process;
mod set;
mod spekf;
mod table;

pub(crate) use bank::{Bank, BankSize};
pub use calibrate::{Agreement, Calibration, Fit};
pub use field::FieldGrid;
pub use integrator::{Integrator, IntegratorConfig, Modes};
pub use model::{Model, ModelWriter};
pub(crate) use process::{Noise, OceanMode};
pub use process::{NoiseKind, Process};
pub use set::ModeSet;
