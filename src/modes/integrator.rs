//! An ensemble of stochastic modes on its own, in the caller's workspace.

use super::model::BOXES;
use super::{Bank, BankSize, ModeSet, Model, NoiseKind, Process};
use crate::Isa;
use crate::error::{Error, ErrorKind, check};
use crate::numerics::arena::Arena;
use crate::numerics::matrix::MatrixMut;
use crate::numerics::random::{STREAM_WORDS, Streams, seed_streams};
use crate::numerics::simd::{F32s, Simd, Vector};

const MOST_MEMBERS: usize = 1 << 20;
const MOST_PROCESSES: usize = 1 << 20;
const HIGHEST_CUTOFF: usize = 512;
const LONGEST_STEP_S: f64 = 1e15;
const LARGEST_VALUE: f64 = 1e18;

/// The processes that an [`Integrator`] steps.
#[derive(Clone, Copy, Debug)]
pub struct Modes<'a>(Source<'a>);

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    Ocean { model: Model<'a>, set: ModeSet, box_m: f64, lower_layer: bool },
    Wind(Model<'a>),
    Processes(&'a [Process]),
}

impl<'a> Modes<'a> {
    /// The upper layer's streamfunction in a box of side `box_m` (m): the real and imaginary part
    /// of each mode of `set`, m²/s.
    pub const fn ocean(model: Model<'a>, set: ModeSet, box_m: f64) -> Self {
        Self(Source::Ocean { model, set, box_m, lower_layer: false })
    }

    /// As [`Modes::ocean`], followed by the same values of the lower layer.
    pub const fn two_layers(model: Model<'a>, set: ModeSet, box_m: f64) -> Self {
        Self(Source::Ocean { model, set, box_m, lower_layer: true })
    }

    /// Ten values in m/s: \[mean, a10, b10, a01, b01\] of u and then of v, each the field
    /// mean + a10 cos(2πx/L) + b10 sin(2πx/L) + a01 cos(2πy/L) + b01 sin(2πy/L).
    pub const fn wind(model: Model<'a>) -> Self {
        Self(Source::Wind(model))
    }

    /// Calibrated processes: their values in order, then those of any lower layers.
    pub const fn processes(processes: &'a [Process]) -> Self {
        Self(Source::Processes(processes))
    }

    fn check(&self) -> Result<(), Error> {
        match &self.0 {
            Source::Ocean { model, set, box_m, lower_layer } => {
                check::count("cutoff", set.cutoff().into(), 2, HIGHEST_CUTOFF)?;
                if *lower_layer && !model.has_lower_layer() {
                    return Err(Error::new(ErrorKind::BadFormat, "model", "has no lower layer"));
                }
                check::within("box_m", *box_m, BOXES[0], BOXES[1])
            }
            Source::Wind(_) => Ok(()),
            Source::Processes(list) => check::count("processes", list.len(), 1, MOST_PROCESSES),
        }
    }

    fn visit<T>(&self, visitor: impl FnOnce(&mut dyn Iterator<Item = Process>) -> T) -> T {
        match self.0 {
            Source::Ocean { model, set, box_m, lower_layer } => {
                visitor(&mut model.ocean(set, box_m).map(|mode| match lower_layer {
                    true => mode.with_shared_noise(),
                    false => mode.upper,
                }))
            }
            Source::Wind(model) => visitor(&mut model.wind().iter().copied()),
            Source::Processes(list) => visitor(&mut list.iter().copied()),
        }
    }
}

/// The settings of an [`Integrator`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct IntegratorConfig<'a> {
    /// What to step.
    pub modes: Modes<'a>,
    /// The ensemble's size, from 1 to 2²⁰.
    pub members: usize,
    /// Fixes every member's noise, whatever the ensemble's size.
    pub seed: u64,
    /// Replaces every process's own kind of noise. A process without a table gets a density shaped
    /// by its kurtosis; one with a table keeps it under any multiplicative kind.
    pub noise: Option<NoiseKind>,
    /// The instruction set.
    pub isa: Isa,
}

impl<'a> IntegratorConfig<'a> {
    /// Seed 0, the processes' own noise, and the widest instruction set.
    pub fn new(modes: Modes<'a>, members: usize) -> Self {
        Self { modes, members, seed: 0, noise: None, isa: Isa::detect() }
    }

    /// The bytes that [`Integrator::new`] needs.
    pub fn workspace_bytes(&self) -> Result<usize, Error> {
        self.measure().map(|(_, bytes)| bytes)
    }

    fn measure(&self) -> Result<(BankSize, usize), Error> {
        check::count("members", self.members, 1, MOST_MEMBERS)?;
        self.isa.check()?;
        self.modes.check()?;
        let size = self.modes.visit(|all| BankSize::of(all.map(|process| self.adjust(process))));
        let bytes = Arena::measure(|arena| Integrator::carve(arena, self, size));
        check::count("workspace bytes", bytes, 0, isize::MAX.unsigned_abs())?;
        Ok((size, bytes))
    }

    fn adjust(&self, process: Process) -> Process {
        self.noise.map_or(process, |kind| process.with_noise_kind(kind))
    }
}

/// An ensemble of processes, kept in single precision. It starts as a draw from the equilibrium.
pub struct Integrator<'w> {
    bank: Bank<'w>,
    members: usize,
    isa: Isa,
    /// A batch of members after another; within one, a vector of lanes after another.
    states: &'w mut [f32],
    streams: &'w mut [u32],
    coefficients: &'w mut [f32],
    /// The step that `coefficients` is for, s; zero for none.
    prepared_s: f64,
}

impl<'w> Integrator<'w> {
    fn carve(arena: &mut Arena<'w>, config: &IntegratorConfig<'_>, size: BankSize) -> Self {
        let padded = config.members.next_multiple_of(config.isa.lanes::<f32>());
        Self {
            bank: Bank::carve(arena, size),
            members: config.members,
            isa: config.isa,
            states: arena.take_table(size.state_len(), padded),
            streams: arena.take_table(STREAM_WORDS, padded),
            coefficients: arena.take(size.step_len()),
            prepared_s: 0.0,
        }
    }

    /// Sets up in `workspace`, which holds at least [`IntegratorConfig::workspace_bytes`].
    pub fn new(config: &IntegratorConfig<'_>, workspace: &'w mut [u8]) -> Result<Self, Error> {
        let (size, bytes) = config.measure()?;
        check::room("workspace", workspace.len(), bytes)?;
        let mut new = Self::carve(&mut Arena::new(workspace), config, size);
        config.modes.visit(|all| new.bank.fill(all.map(|process| config.adjust(process))));
        let padded = new.streams.len() / STREAM_WORDS;
        seed_streams(config.seed, MatrixMut::new(new.streams, padded));
        dispatch!(new.isa, S => new.run::<S>());
        Ok(new)
    }

    /// The ensemble's size.
    pub fn members(&self) -> usize {
        self.members
    }

    /// How many real values each member has.
    pub fn values(&self) -> usize {
        self.bank.values() + self.bank.lower_values()
    }

    /// Advances every member by `seconds`, which may be any length. Additive steps are exact.
    pub fn step(&mut self, seconds: f64) -> Result<(), Error> {
        check::within("seconds", seconds, 0.0, LONGEST_STEP_S)?;
        if seconds == 0.0 {
            return Ok(());
        }
        if seconds != self.prepared_s {
            self.bank.prepare(seconds, 1.0, self.coefficients);
            self.prepared_s = seconds;
        }
        dispatch!(self.isa, S => self.run::<S>());
        Ok(())
    }

    /// Takes the prepared step, or draws from the equilibrium if there is none yet.
    #[inline(always)]
    fn run<S: Simd>(&mut self) {
        let padded = self.streams.len() / STREAM_WORDS;
        let mut all_streams = MatrixMut::new(self.streams, padded);
        let states: &mut [F32s<S>] = bytemuck::cast_slice_mut(self.states);
        for state in states.chunks_exact_mut(self.bank.state_len()) {
            let mut stored = all_streams.take_columns(F32s::<S>::LANES);
            let mut streams = Streams::load(&stored);
            if self.prepared_s == 0.0 {
                self.bank.draw(1.0, state, &mut streams);
            } else {
                self.bank.step(self.coefficients, state, &mut streams);
            }
            streams.store(&mut stored);
        }
    }

    /// Where a member's values lie in `states`.
    fn positions(&self, member: usize) -> impl Iterator<Item = usize> + use<> {
        let lanes = self.isa.lanes::<f32>();
        (member / lanes * lanes * self.bank.state_len() + member % lanes..).step_by(lanes)
    }

    /// Copies out `values()` × `members()` numbers in the units of the [`Modes`], member slowest.
    pub fn read(&self, values: &mut [f64]) -> Result<(), Error> {
        check::length("values", values.len(), self.values() * self.members)?;
        for (member, row) in values.chunks_exact_mut(self.values()).enumerate() {
            for (value, position) in row.iter_mut().zip(self.positions(member)) {
                *value = self.states[position].into();
            }
        }
        Ok(())
    }

    /// Replaces the values, laid out as [`Integrator::read`] gives them.
    pub fn set(&mut self, values: &[f64]) -> Result<(), Error> {
        check::length("values", values.len(), self.values() * self.members)?;
        check::bounded("values", values, LARGEST_VALUE)?;
        for (member, row) in values.chunks_exact(self.values()).enumerate() {
            for (&value, position) in row.iter().zip(self.positions(member)) {
                self.states[position] = value as f32;
            }
        }
        Ok(())
    }
}
