//! Ensemble analysis on plain arrays.

mod columns;
mod geometry;
mod letkf;
mod local;
mod neighbours;
mod problem;
mod screen;
mod spread;
mod two_scale;

pub use geometry::{Geometry, Taper};
pub use letkf::{Ensemble, Letkf, LetkfConfig, Observations, Report};
pub(crate) use local::LocalAnalysis;
pub(crate) use problem::{Observed, Site, Sizes, Tally, Tuning};
pub use screen::Verdict;
pub use two_scale::Reach;
pub(crate) use two_scale::TwoScale;

#[cfg(test)]
mod tests;
