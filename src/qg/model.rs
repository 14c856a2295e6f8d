//! The state and the step that a single field and an ensemble share.

use super::dynamics::Dynamics;
use super::layout::{Column, Ellipse, Layout};
use super::stepping::{Scratch, Step};
use super::{Precision, QgConfig};
use crate::error::{Error, ErrorKind, check};
use crate::numerics::arena::Arena;
use crate::numerics::simd::Vector;
use crate::numerics::workers::Workers;

const MAX_MEMBERS: usize = 1 << 16;

/// The roles of a batch's spectra: ψ, the last two tendencies, and where a step writes.
pub(super) const PSI: usize = 0;
pub(super) const NEWER: usize = 1;
pub(super) const OLDER: usize = 2;
const NEXT_PSI: usize = 3;
const NEXT_SLOPE: usize = 4;
const ROLES: usize = 5;

/// Runge-Kutta's stage is the only spectrum in scratch.
const SCRATCH_SPECTRA: usize = 1;

/// What the SIMD lanes run across.
#[derive(Clone, Copy)]
pub(super) enum Lanes {
    Grid,
    Members { members: usize, threads: usize },
}

impl Lanes {
    fn members_and_threads(self) -> (usize, usize) {
        match self {
            Self::Grid => (1, 1),
            Self::Members { members, threads } => (members, threads),
        }
    }
}

/// The spectra of every member, reached a mode at a time.
pub(super) struct Spectra<'w, T> {
    layout: Layout,
    /// The lanes of a batch, and of the last one, which may be narrower.
    lanes: usize,
    last_lanes: usize,
    batches: usize,
    /// The place of each role, which a step changes instead of copying.
    places: [usize; ROLES],
    /// `[batch][place][layer][entry][re, im][lane]`.
    values: &'w mut [T],
}

impl<T: Precision> Spectra<'_, T> {
    fn batch_members(&self) -> usize {
        self.lanes / self.layout.width
    }

    /// Finds one member's spectrum in one role.
    pub(super) fn locate(&self, member: usize, role: usize) -> Place {
        let (batch, lane) = (member / self.batch_members(), member % self.batch_members());
        let lanes = if batch + 1 == self.batches { self.last_lanes } else { self.lanes };
        let spectra = batch * ROLES * self.lanes + self.places[role] * lanes;
        Place { start: spectra * 4 * self.layout.entries + lane, lanes }
    }

    /// The indices of `[layer][re, im]`.
    fn indices(&self, place: Place, kx: usize, entry: usize) -> [[usize; 2]; 2] {
        let first = place.start + (kx & (self.layout.width - 1));
        [entry, self.layout.entries + entry]
            .map(|at| [first + 2 * at * place.lanes, first + (2 * at + 1) * place.lanes])
    }

    /// A mode from [`Layout::modes`], as `[layer][re, im]`.
    pub(super) fn get(&self, place: Place, column: &Column, ky: i32) -> [[f64; 2]; 2] {
        let indices = self.indices(place, column.kx, column.entry(ky));
        indices.map(|layer| layer.map(|at| self.values[at].to_f64()))
    }

    pub(super) fn set(&mut self, place: Place, column: &Column, ky: i32, mode: [[f64; 2]; 2]) {
        let conjugate = self.layout.conjugate_entry(column, ky).map(|entry| (entry, -1.0));
        for (entry, sign) in conjugate.into_iter().chain([(column.entry(ky), 1.0)]) {
            for (at, [re, im]) in self.indices(place, column.kx, entry).into_iter().zip(mode) {
                self.values[at[0]] = T::from_f64(re);
                self.values[at[1]] = T::from_f64(sign * im);
            }
        }
    }
}

/// Where one member's spectrum starts, and the lanes of its batch.
#[derive(Clone, Copy)]
pub(super) struct Place {
    start: usize,
    lanes: usize,
}

/// One field or an ensemble. The C ABI uses it directly, to treat both alike.
pub(crate) struct Model<'w, T: Precision> {
    pub(super) config: QgConfig,
    pub(super) members: usize,
    pub(super) dynamics: Dynamics<'w, T>,
    pub(super) spectra: Spectra<'w, T>,
    pub(crate) steps: u64,
    /// How many earlier tendencies are known: 0 to 2.
    pub(super) history: usize,
    /// Each member's size after the step being tried, in m²/s.
    sizes: &'w mut [f64],
    pub(super) scratch: &'w mut [u8],
}

impl<'w, T: Precision> Model<'w, T> {
    fn carve(arena: &mut Arena<'w>, config: &QgConfig, across: Lanes) -> Self {
        let (members, threads) = across.members_and_threads();
        let lanes = config.isa.lanes::<T>();
        let width = if matches!(across, Lanes::Grid) { lanes } else { 1 };
        let (numerator, divisor) = if config.filter { (9, 20) } else { (1, 3) };
        let grid = [config.nx, config.ny];
        let held = Ellipse { axes: grid.map(|points| numerator * points), divisor };
        let layout = Layout::new(grid, held, width);
        let batches = members.div_ceil(lanes / width);
        let last_lanes = match across {
            Lanes::Grid => lanes,
            Lanes::Members { .. } => {
                config.isa.for_members(members - (batches - 1) * lanes).lanes::<T>()
            }
        };
        Self {
            config: *config,
            members,
            dynamics: Dynamics::carve(arena, layout),
            spectra: Spectra {
                layout,
                lanes,
                last_lanes,
                batches,
                places: core::array::from_fn(|role| role),
                values: arena
                    .take_table(((batches - 1) * lanes + last_lanes) * ROLES * 4, layout.entries),
            },
            steps: 0,
            history: 0,
            sizes: arena.take(members),
            scratch: arena.take_table(threads, layout.scratch_bytes::<T>(SCRATCH_SPECTRA, lanes)),
        }
    }

    pub(super) fn workspace_bytes(config: &QgConfig, across: Lanes) -> Result<usize, Error> {
        let (members, threads) = across.members_and_threads();
        config.check()?;
        check::count("members", members, 1, MAX_MEMBERS)?;
        Workers::check(threads)?;
        let bytes = Arena::measure(|arena| Self::carve(arena, config, across));
        check::count("workspace bytes", bytes, 0, isize::MAX as usize)?;
        Ok(bytes)
    }

    /// At rest.
    pub(super) fn new(
        config: &QgConfig,
        across: Lanes,
        workspace: &'w mut [u8],
    ) -> Result<Self, Error> {
        check::room("workspace", workspace.len(), Self::workspace_bytes(config, across)?)?;
        let mut model = Self::carve(&mut Arena::new(workspace), config, across);
        let filter = if config.filter { libm::exp } else { |_| 1.0 };
        model.dynamics.init(&config.parameters, [config.length_x, config.length_y], filter);
        model.spectra.values.fill(T::zeroed());
        Ok(model)
    }

    /// Gives back `member` if there is such a one.
    pub(crate) fn checked(&self, argument: &'static str, member: usize) -> Result<usize, Error> {
        check::count(argument, member, 0, self.members - 1).map(|()| member)
    }

    /// Steps every member, or none. The error is the first member that would diverge.
    pub(super) fn step(&mut self, workers: &Workers) -> Result<(), usize> {
        let Self { config, dynamics, spectra, history, .. } = self;
        let (places, batch_members) = (spectra.places, spectra.batch_members());
        let batches = spectra.values.chunks_mut(ROLES * 4 * spectra.layout.entries * spectra.lanes);
        let jobs = batches.zip(self.sizes.chunks_mut(batch_members));
        let attempt = Attempt { dynamics, places, seconds: config.step, starting: *history < 2 };
        workers.run(jobs, self.scratch, |(batch, sizes), scratch| {
            let isa =
                if batch_members > 1 { config.isa.for_members(sizes.len()) } else { config.isa };
            dispatch!(isa, S => attempt.run::<T::Vector<S>>(batch, sizes, scratch));
        });

        // A flow this strong crosses the box within a step, yet is still far from overflowing.
        let limit = config.length_x * config.length_y / config.step;
        if let Some(member) = self.sizes.iter().position(|size| size.is_nan() || *size > limit) {
            return Err(member);
        }
        spectra.places = [NEXT_PSI, NEXT_SLOPE, NEWER, PSI, OLDER].map(|role| places[role]);
        self.history = (self.history + 1).min(2);
        self.steps = self.steps.saturating_add(1);
        Ok(())
    }
}

/// The error for a step that was not taken.
pub(super) const fn diverged(argument: &'static str) -> Error {
    Error::new(ErrorKind::Diverged, argument, "would blow up; use a shorter step or a weaker flow")
}

/// A step whose results count only if no member diverges.
struct Attempt<'a, T: Precision> {
    dynamics: &'a Dynamics<'a, T>,
    places: [usize; ROLES],
    seconds: f64,
    starting: bool,
}

impl<T: Precision> Attempt<'_, T> {
    fn run<V: Vector<Scalar = T>>(&self, batch: &mut [T], sizes: &mut [f64], scratch: &mut [u8]) {
        let (dynamics, layout) = (self.dynamics, &self.dynamics.layout);
        let mut chunks =
            bytemuck::cast_slice_mut::<T, [V; 2]>(batch).chunks_mut(2 * layout.entries);
        let mut by_place: [_; ROLES] = core::array::from_fn(|_| chunks.next().unwrap_or_default());
        let [psi, newer, older, next, slope] =
            self.places.map(|place| core::mem::take(&mut by_place[place]));
        let Scratch { mut grids, spectra: stage } = layout.scratch(SCRATCH_SPECTRA, scratch);

        let step = Step { seconds: self.seconds, psi, next, slope };
        let size = if self.starting {
            dynamics.runge_kutta(step, stage, &mut grids);
            dynamics.apply_filter(next)
        } else {
            dynamics.adams_bashforth(step, [newer, older], &mut grids)
        };
        for (size, lanes) in sizes.iter_mut().zip(size.lanes().chunks(layout.width)) {
            *size = lanes.iter().map(|lane| lane.to_f64()).sum();
        }
    }
}
