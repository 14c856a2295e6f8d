//! Either filter behind one interface, with the room in which the state is laid out for it.

use super::ensemble::{MEAN_ROWS, Shape, WIND_VALUES};
use super::spectrum::transfer_bytes;
use super::{Config, Filter};
use crate::filter::{LocalAnalysis, Observed, Reach, Site, Tuning, TwoScale};
use crate::numerics::arena::Arena;
use crate::numerics::workers::Workers;

/// The layers of remembered oceans that share one pass over the grid.
pub(super) const FIELDS_AT_ONCE: usize = 12;
/// The sightings at which the LETKF updates what has no place.
pub(super) const BROAD_SITES: usize = 6;
/// Of the two-scale filter: the wind's integrals and the uniform current.
pub(super) const REGRESSORS: usize = WIND_VALUES + MEAN_ROWS;

pub(super) enum Solver<'a> {
    Local(LocalAnalysis<'a>),
    TwoScale(TwoScale<'a>),
}

impl<'a> Solver<'a> {
    /// With room for a [`Staging`], which reuses the two-scale filter's set-up.
    pub(super) fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
        let (sizes, staging) = (config.filter_sizes(), Staging::bytes(config, shape));
        match config.filter {
            Filter::Letkf => LocalAnalysis::scratch_bytes(&sizes).saturating_add(staging),
            Filter::TwoScale => TwoScale::scratch_bytes(&sizes, REGRESSORS, staging),
        }
    }

    pub(super) fn prepare(
        workers: &Workers,
        config: &Config,
        shape: &Shape,
        tuning: &Tuning,
        observed: &Observed<'a>,
        regressors: &[f64],
        scratch: &'a mut [u8],
    ) -> (Self, Staging<'a>) {
        let (sizes, staging) = (config.filter_sizes(), Staging::bytes(config, shape));
        let (spare, solver) = match config.filter {
            Filter::Letkf => {
                let (spare, scratch) = scratch.split_at_mut(staging);
                (spare, Self::Local(LocalAnalysis::prepare(&sizes, tuning, observed, scratch)))
            }
            Filter::TwoScale => {
                let mut solver = TwoScale::prepare(
                    workers, &sizes, tuning, observed, regressors, staging, scratch,
                );
                (core::mem::take(&mut solver.spare), Self::TwoScale(solver))
            }
        };
        (solver, Staging::carve(&mut Arena::new(spare), config, shape))
    }

    pub(super) fn set_relaxation(&mut self, relaxation: f64) {
        match self {
            Self::Local(solver) => solver.set_relaxation(relaxation),
            Self::TwoScale(solver) => solver.set_relaxation(relaxation),
        }
    }

    pub(super) fn update(
        &mut self,
        workers: &Workers,
        reach: Reach,
        sites: &(dyn Fn(usize) -> Site + Sync),
        variables: usize,
        rows: &mut [f32],
    ) {
        match self {
            Self::Local(solver) => solver.update(workers, sites, variables, rows),
            Self::TwoScale(solver) => solver.update(workers, reach, sites, variables, rows),
        };
    }
}

/// Where the state is laid out for a prepared solver.
pub(super) struct Staging<'a> {
    /// `[site][variable][member]`, for the grid or for what has no place.
    pub(super) rows: &'a mut [f32],
    pub(super) shares: &'a mut [u8],
}

impl<'a> Staging<'a> {
    fn bytes(config: &Config, shape: &Shape) -> usize {
        Arena::measure(|arena| Self::carve(arena, config, shape))
    }

    fn carve(arena: &mut Arena<'a>, config: &Config, shape: &Shape) -> Self {
        let fields = (shape.layers * shape.past_oceans).clamp(shape.layers, FIELDS_AT_ONCE);
        let grid_rows = config.analysis_points().pow(2) * fields;
        let broad_rows =
            BROAD_SITES * (MEAN_ROWS + shape.wind_rows).max(MEAN_ROWS * shape.past_oceans);
        let share = transfer_bytes(config, shape, config.analysis_points());
        Self {
            rows: arena.take_table(grid_rows.max(broad_rows), shape.stride),
            shares: arena.take_table(config.threads, share),
        }
    }
}
