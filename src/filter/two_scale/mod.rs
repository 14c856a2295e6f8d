//! The two-scale analysis: a signal that all observations share is analysed without the taper.
//!
//! The observation anomalies, over their errors and √(N − 1), split as Y = Yw + Yl, where Yw is
//! their regression on a few numbers of each member, such as its wind. With the taper ρ between
//! observations, C = 1 + Yw Ywᵀ + ρ∘(Yl Ylᵀ) and s = √C. A variable with anomalies a has the
//! covariances b with the observations that its [`Reach`] names, and one square-root update gives
//!
//! ```text
//! added to the mean = dᵀ C⁻¹ b        new anomalies = a − Yᵀ (s (1 + s))⁻¹ b
//! ```
//!
//! A hard taper, or any taper that overlaps itself in a periodic box, is not positive definite, and
//! C − 1 may then have negative eigenvalues. They are replaced by their magnitudes, which changes
//! nothing otherwise, and puts little trust in the directions where the taper fails.

mod factor;
mod gain;
mod update;

use super::columns::{Columns, Rows};
use super::neighbours::{Index, Tables};
use super::problem::{Observed, Site, Sizes, Tally, Tuning, run_tallied};
use crate::numerics::arena::Arena;
use crate::numerics::simd::Real;
use crate::numerics::workers::Workers;
use factor::{Problem, Setup};
use gain::{Gain, Regression};
use update::Block;

/// Which covariances with the observations update a variable in the two-scale analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// Those that the regressors do not explain, tapered: for a field such as the ocean.
    Local,
    /// Those that the regressors explain, untapered: for the large-scale cause, such as the wind,
    /// whose other covariances are chance. All of them if no regressor varies.
    Global,
    /// The explained part untapered and the rest tapered: for what feels both, such as a floe.
    Both,
}

/// What all threads read.
pub(super) struct Shared<'a> {
    sizes: Sizes,
    tuning: Tuning,
    index: Index<'a>,
    gain: Gain<'a>,
    stride: usize,
}

impl Shared<'_> {
    /// What analyses one thread's jobs in turn, with scratch from `arena`.
    pub(super) fn analyser<'w>(
        &self,
        reach: Reach,
        arena: &mut Arena<'w>,
    ) -> impl FnMut(&mut dyn Columns) -> Tally {
        let mut block = Block::carve(arena, &self.sizes, self.gain.rank);
        move |columns| dispatch!(self.sizes.isa, S => block.analyse::<S>(self, reach, columns))
    }
}

/// One set of observations, ready to update any number of arrays.
pub(crate) struct TwoScale<'a> {
    pub(super) shared: Shared<'a>,
    pub(super) shares: &'a mut [u8],
    /// Free for the caller: at least the bytes that it asked of `prepare`.
    pub(crate) spare: &'a mut [u8],
}

impl<'a> TwoScale<'a> {
    fn shares_bytes(sizes: &Sizes, regressors: usize) -> usize {
        Arena::measure(|arena| Block::carve(arena, sizes, regressors)).saturating_mul(sizes.threads)
    }

    /// The last part serves the set-up first, and the probes, the threads and the caller afterwards.
    fn carve(
        arena: &mut Arena<'a>,
        sizes: &Sizes,
        regressors: usize,
        spare: usize,
    ) -> (Tables<'a>, Gain<'a>, &'a mut [u8]) {
        let setup = Arena::measure(|arena| Setup::carve(arena, sizes, regressors));
        let regression = Arena::measure(|arena| Regression::carve(arena, sizes, regressors));
        let afterwards = Arena::measure(|arena| Gain::carve_table(arena, sizes, regressors))
            .saturating_add(
                regression.max(Self::shares_bytes(sizes, regressors).saturating_add(spare)),
            );
        (
            Tables::carve(arena, sizes),
            Gain::carve(arena, sizes, regressors),
            arena.take(setup.max(afterwards)),
        )
    }

    /// The scratch that `prepare` needs for up to so many `regressors`, if it is to leave `spare`
    /// bytes to the caller. Those cost nothing as far as they fit in the room of the set-up.
    pub(crate) fn scratch_bytes(sizes: &Sizes, regressors: usize, spare: usize) -> usize {
        Arena::measure(|arena| Self::carve(arena, sizes, regressors, spare))
    }

    /// Factors C. `regressors` is `[regressor][stride]`, raw; constant or collinear rows are fine.
    pub(crate) fn prepare(
        workers: &Workers,
        sizes: &Sizes,
        tuning: &Tuning,
        observed: &Observed<'_>,
        regressors: &[f64],
        spare: usize,
        scratch: &'a mut [u8],
    ) -> Self {
        debug_assert_eq!(observed.members, sizes.members);
        let count = regressors.len() / observed.stride;
        let (tables, mut gain, room) = Self::carve(&mut Arena::new(scratch), sizes, count, spare);
        let index = Index::new(tuning, observed.positions, tables);
        let problem = Problem { observed, index: &index, regressors, inflation: tuning.inflation };
        Setup::carve(&mut Arena::new(room), sizes, count).form(workers, &problem, &mut gain);
        let mut arena = Arena::new(room);
        let (probes, rest) = (Gain::carve_table(&mut arena, sizes, count), arena.rest());
        let mut regression = Regression::carve(&mut Arena::new(rest), sizes, count);
        gain.make_probes(sizes.isa, probes, &mut regression, observed, regressors);
        let shared =
            Shared { sizes: *sizes, tuning: *tuning, index, gain, stride: observed.stride };
        let (shares, spare) = rest.split_at_mut(Self::shares_bytes(sizes, count));
        Self { shared, shares, spare }
    }

    /// For the updates that follow.
    pub(crate) fn set_relaxation(&mut self, relaxation: f64) {
        self.shared.tuning.relaxation = relaxation;
    }

    /// Updates `rows`, laid out `[site][variable][stride]`. Columns beyond the members, skipped
    /// sites and sites that nothing reaches are left alone.
    pub(crate) fn update<T: Real>(
        &mut self,
        workers: &Workers,
        reach: Reach,
        sites: impl Fn(usize) -> Site + Sync,
        variables: usize,
        rows: &mut [T],
    ) -> Tally {
        let shared = &self.shared;
        let jobs = Rows::jobs(&shared.sizes, &sites, variables, shared.stride, rows);
        run_tallied(workers, jobs, self.shares, |jobs, arena| {
            let mut analyse = shared.analyser(reach, arena);
            jobs.map(|mut rows| analyse(&mut rows)).sum()
        })
    }
}
