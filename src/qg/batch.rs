//! The engine's forecast: a stateless step of one vector's worth of members.

use super::QgParameters;
use super::config::check_grid;
use super::dynamics::Dynamics;
use super::layout::{Ellipse, Layout};
use super::stepping::{Scratch, Step};
use crate::modes::ModeSet;
use crate::numerics::arena::Arena;
use crate::numerics::simd::{F32s, Simd, Vector};
use crate::{Error, Isa};

/// The filter acts once in this many seconds, however time is cut into steps.
const FILTER_PERIOD: f64 = 3600.0;

/// A Runge-Kutta stage and the sum of the stages.
const SPECTRA: usize = 2;

/// The tables for a square grid. Members lie in the lanes and never affect each other.
pub(crate) struct QgBatch<'w> {
    /// Its filter table holds logarithms.
    dynamics: Dynamics<'w, f32>,
}

impl<'w> QgBatch<'w> {
    /// Whether the other functions accept `grid` points a side.
    pub(crate) fn check_grid(argument: &'static str, grid: usize) -> Result<(), Error> {
        check_grid(argument, grid)
    }

    /// The modes that are stepped: κ < 0.8π, beyond which the filter leaves under a third an hour.
    pub(crate) fn modes(grid: usize) -> ModeSet {
        ModeSet::below((2 * grid / 5) as u16)
    }

    fn layout(grid: usize) -> Layout {
        let cutoff = usize::from(Self::modes(grid).cutoff());
        Layout::new([grid; 2], Ellipse { axes: [cutoff; 2], divisor: 1 }, 1)
    }

    pub(crate) fn carve(arena: &mut Arena<'w>, grid: usize) -> Self {
        Self { dynamics: Dynamics::carve(arena, Self::layout(grid)) }
    }

    pub(crate) fn init(&mut self, parameters: &QgParameters, box_m: f64) {
        self.dynamics.init(parameters, [box_m; 2], |logarithm| logarithm);
    }

    /// The scratch that [`step`](Self::step) needs, at any alignment.
    pub(crate) fn scratch_bytes(grid: usize, isa: Isa) -> usize {
        Self::layout(grid).scratch_bytes::<f32>(SPECTRA, isa.lanes::<f32>())
    }

    /// One classical Runge-Kutta step and the filter, on `psi` in m²/s as `[layer][mode][re, im]`.
    ///
    /// It is stable while the fastest flow crosses less than about one cell in the step.
    pub(crate) fn step<S: Simd>(&self, psi: &mut [F32s<S>], seconds: f64, scratch: &mut [u8]) {
        let (psi, entries) = (psi.as_chunks_mut().0, self.dynamics.layout.entries);
        let Scratch { mut grids, spectra } = self.dynamics.layout.scratch(SPECTRA, scratch);
        let (next, stage) = spectra.split_at_mut(2 * entries);
        self.dynamics.runge_kutta(Step { seconds, psi, next, slope: &mut [] }, stage, &mut grids);

        let periods = (seconds / FILTER_PERIOD) as f32;
        vectorized!(S, {
            for entry in 0..entries {
                let exponent = periods * self.dynamics.filter::<F32s<S>>(entry).lanes()[0];
                // The floor keeps the products clear of subnormal numbers, which are slow.
                let factor = if exponent < 0.0 { libm::expf(exponent.max(-20.0)) } else { 1.0 };
                let factor = F32s::splat(factor);
                for at in [entry, entries + entry] {
                    psi[at] = [next[at][0] * factor, next[at][1] * factor];
                }
            }
        });
    }
}
