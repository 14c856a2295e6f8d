//! Stochastic models of Fourier modes.

mod set;

pub use set::ModeSet;
