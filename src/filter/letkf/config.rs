//! The settings of a [`Letkf`](super::Letkf).

use super::Parts;
use crate::Isa;
use crate::error::{Error, ErrorKind, check};
use crate::filter::geometry::{Geometry, LARGEST, Taper, check_size};
use crate::filter::problem::{Sizes, Tuning};
use crate::numerics::arena::Arena;

/// The two-scale analysis diagonalises one matrix of this order.
const MAX_TWO_SCALE_OBSERVATIONS: usize = 10_000;
const MAX_REGRESSORS: usize = 1000;

/// The sizes and settings of a [`Letkf`](super::Letkf).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LetkfConfig {
    /// The ensemble's size, 2 to 10,000.
    pub members: usize,
    /// The most observations that one call may bring, missing ones included; up to 10⁸.
    pub max_observations: usize,
    /// The most that one point uses; beyond it the nearest are kept. Default: no cap.
    pub max_local_observations: usize,
    /// What positions mean. Default: an open plane.
    pub geometry: Geometry,
    /// The localisation. It has no default, and its length must be positive.
    pub taper: Taper,
    /// The factor on the prior anomalies, 1 (the default) to 10. A forgetting factor ρ on the
    /// covariance is 1/√ρ here. It fades out where a point's taper weights sum to less than 1.
    pub inflation: f64,
    /// Relaxation to the (inflated) prior spread: the share of the standard deviation lost in the
    /// update that is given back, 0 (the default) to 1.
    pub relaxation: f64,
    /// Rejects an observation further from the ensemble mean than this many times
    /// √(error² + ensemble variance). Default: none is rejected.
    pub outlier_sigmas: Option<f64>,
    /// Solves local problems only on a grid with this spacing along x and y, in the units of the
    /// positions and with a node at the origin. Each point takes the weights of its nearest node.
    /// This is faster and approximate: the error grows in proportion to the spacing over the
    /// taper's length. Default: every point has its own.
    pub weight_spacing: Option<[f64; 2]>,
    /// Makes room for the two-scale analysis with up to this many regressors (at most 1,000). It
    /// needs 8 bytes for each pair of observations, and allows 10,000 of them. Default: no room.
    pub max_regressors: Option<usize>,
    /// Threads to use, the caller's included. Default: 1. The result has the same bits for any.
    pub threads: usize,
    /// The instruction set. Default: the widest that the processor runs.
    pub isa: Isa,
}

impl LetkfConfig {
    /// The defaults, with the three settings that have none.
    pub fn new(members: usize, max_observations: usize, taper: Taper) -> Self {
        Self {
            members,
            max_observations,
            max_local_observations: usize::MAX,
            geometry: Geometry::Open,
            taper,
            inflation: 1.0,
            relaxation: 0.0,
            outlier_sigmas: None,
            weight_spacing: None,
            max_regressors: None,
            threads: 1,
            isa: Isa::detect(),
        }
    }

    /// The bytes of workspace needed, whatever the number of points and variables.
    ///
    /// # Errors
    /// If a setting is outside its limits, or the size cannot be addressed.
    pub fn workspace_bytes(&self) -> Result<usize, Error> {
        self.sizes().check()?;
        self.tuning().check()?;
        if let Some(threshold) = self.outlier_sigmas {
            check::positive("outlier_sigmas", threshold, LARGEST)?;
        }
        for (axis, &spacing) in self.weight_spacing.iter().flatten().enumerate() {
            check_size("weight_spacing", spacing).map_err(|error| error.at(axis))?;
        }
        if let Some(regressors) = self.max_regressors {
            check::count("max_regressors", regressors, 0, MAX_REGRESSORS)?;
            let name = "max_observations of a two-scale analysis";
            check::count(name, self.max_observations, 0, MAX_TWO_SCALE_OBSERVATIONS)?;
        }
        let bytes = Arena::measure(|arena| Parts::carve(arena, self));
        if bytes > isize::MAX as usize {
            let rule = "these sizes need more memory than the processor can address";
            return Err(Error::new(ErrorKind::OutOfRange, "workspace", rule));
        }
        Ok(bytes)
    }

    pub(super) fn sizes(&self) -> Sizes {
        let Self { members, max_observations, max_local_observations, threads, isa, .. } = *self;
        let max_variables = usize::MAX;
        Sizes { members, max_observations, max_local_observations, max_variables, threads, isa }
    }

    pub(super) fn tuning(&self) -> Tuning {
        let Self { geometry, taper, inflation, relaxation, .. } = *self;
        Tuning { geometry, taper, inflation, relaxation }
    }
}
