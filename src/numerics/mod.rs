//! Building blocks with no physics in them: lanes, transforms, solves, random streams and memory.

#[macro_use]
pub(crate) mod simd;

pub(crate) mod arena;
pub(crate) mod checkpoint;
pub(crate) mod dense;
pub(crate) mod fft;
pub(crate) mod geometry;
pub(crate) mod matrix;
pub(crate) mod random;
pub(crate) mod workers;
