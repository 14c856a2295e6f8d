//! Stochastic models of Fourier modes.
//!
//! Each mode is a linear [`Process`], du = (−γ + iω)(u − mean) dt + noise. A [`Model`] is the text
//! of a model file, which holds one process for each mode of the ocean and of the wind.

mod bank;
mod complex;
mod model;
mod process;
mod set;
mod spekf;
mod table;

pub(crate) use bank::{Bank, BankSize};
pub use model::Model;
pub use process::Process;
pub(crate) use process::{Lower, Noise, OceanMode};
pub use set::ModeSet;
