//! A list of processes, stepped with members in the lanes.
//!
//! A state is the processes' values in order, then the values of their companions (lower layers on
//! shared noise), then one hidden damping for each SPEKF process. A bank holds only parameters;
//! states, random streams and a step's coefficients are the caller's.

mod prepare;
mod step;
#[cfg(test)]
mod tests;

use super::complex::Complex;
use super::process::{Lower, Noise, NoiseKind, Process};
use super::spekf::Spekf;
use super::table::Form;
use crate::numerics::arena::Arena;
use bytemuck::{Pod, Zeroable};

/// How many of each thing a list of processes needs; also a position within such a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BankSize {
    processes: usize,
    values: usize,
    lower_values: usize,
    hidden: usize,
    extras: usize,
    coefficients: usize,
}

impl BankSize {
    pub(crate) fn of(processes: impl IntoIterator<Item = Process>) -> Self {
        let mut size = Self::default();
        processes.into_iter().for_each(|process| size.add(Kind::of(&process), 1));
        size
    }

    /// A real process has one value and a complex one two.
    pub(crate) fn values(&self) -> usize {
        self.values
    }

    /// The companions' values, which follow the processes' own.
    pub(crate) fn lower_values(&self) -> usize {
        self.lower_values
    }

    pub(crate) fn state_len(&self) -> usize {
        self.values + self.lower_values + self.hidden
    }

    /// The length of one step's coefficients.
    pub(crate) fn step_len(&self) -> usize {
        self.coefficients
    }

    #[inline]
    fn add(&mut self, kind: Kind, count: usize) {
        let companion = usize::from(kind.has(Kind::COMPANION));
        let (extras, coefficients) = match kind.scheme() {
            Scheme::Exact => (0, 0),
            Scheme::Table(form) => (form.entries(kind.values()), prepare::TABLE_LEN),
            Scheme::Spekf => (SPEKF_EXTRAS, prepare::SPEKF_LEN),
        };
        self.processes += count;
        self.values += count * kind.values();
        self.lower_values += count * 2 * companion;
        self.hidden += count * usize::from(kind.scheme() == Scheme::Spekf);
        self.extras += count * (kind.mean_len() + extras + companion * COMPANION_EXTRAS);
        self.coefficients +=
            count * (prepare::EXACT_LEN + coefficients + companion * prepare::COMPANION_LEN);
    }
}

const SPEKF_EXTRAS: usize = 3;
const COMPANION_EXTRAS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Exact,
    Table(Form),
    Spekf,
}

/// A process's scheme and flags, packed.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
struct Kind(u32);

impl Kind {
    /// Complex, additive and about zero: nearly every ocean mode.
    const PLAIN: Self = Self(0);
    /// The same with a companion.
    const LAYERED: Self = Self(Self::COMPANION);
    const SCHEME: u32 = 7;
    const REAL: u32 = 8;
    const MEAN: u32 = 16;
    const COMPANION: u32 = 32;

    fn of(process: &Process) -> Self {
        let scheme = match process.noise_kind() {
            NoiseKind::Additive => 0,
            NoiseKind::Marginal => 1,
            NoiseKind::Radial => 2,
            NoiseKind::Joint => 3,
            NoiseKind::Spekf => 4,
        };
        let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
        Self(
            scheme
                | flag(!process.is_complex, Self::REAL)
                | flag(process.mean != [0.0; 2], Self::MEAN)
                | flag(process.is_complex && process.companion.is_some(), Self::COMPANION),
        )
    }

    #[inline(always)]
    fn scheme(self) -> Scheme {
        match self.0 & Self::SCHEME {
            0 => Scheme::Exact,
            1 => Scheme::Table(Form::Marginal),
            2 => Scheme::Table(Form::Radial),
            3 => Scheme::Table(Form::Joint),
            _ => Scheme::Spekf,
        }
    }

    #[inline(always)]
    fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    #[inline(always)]
    fn values(self) -> usize {
        if self.has(Self::REAL) { 1 } else { 2 }
    }

    #[inline(always)]
    fn mean_len(self) -> usize {
        if self.has(Self::MEAN) { 2 } else { 0 }
    }
}

/// What every process needs. Its extras are, where it has them: the mean; its table or SPEKF
/// parameters; its companion's deviation, damping, frequency and regression.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// Of each real value.
    deviation: f32,
    damping: f32,
    frequency: f32,
    kind: Kind,
}

pub(crate) struct Bank<'w> {
    size: BankSize,
    entries: &'w mut [Entry],
    extras: &'w mut [f32],
}

impl<'w> Bank<'w> {
    /// Writes nothing: call `fill` next.
    pub(crate) fn carve(arena: &mut Arena<'w>, size: BankSize) -> Self {
        Self { size, entries: arena.take(size.processes), extras: arena.take(size.extras) }
    }

    /// Takes the parameters of the processes that the bank was sized for.
    pub(crate) fn fill(&mut self, processes: impl IntoIterator<Item = Process>) {
        let mut filled = BankSize::default();
        for (entry, process) in self.entries.iter_mut().zip(processes) {
            let kind = Kind::of(&process);
            *entry = Entry {
                deviation: process.deviation() as f32,
                damping: process.damping as f32,
                frequency: if process.is_complex { process.frequency as f32 } else { 0.0 },
                kind,
            };
            let start = filled.extras;
            filled.add(kind, 1);
            fill_extras(&process, kind, &mut self.extras[start..filled.extras]);
        }
        debug_assert_eq!(filled, self.size);
    }

    pub(crate) fn values(&self) -> usize {
        self.size.values()
    }

    pub(crate) fn lower_values(&self) -> usize {
        self.size.lower_values()
    }

    pub(crate) fn state_len(&self) -> usize {
        self.size.state_len()
    }

    pub(crate) fn step_len(&self) -> usize {
        self.size.step_len()
    }
}

fn fill_extras(process: &Process, kind: Kind, extras: &mut [f32]) {
    let mut slots = extras.iter_mut();
    let mut push = |values: &[f64]| {
        values.iter().zip(&mut slots).for_each(|(&value, slot)| *slot = value as f32);
    };
    push(&process.mean[..kind.mean_len()]);
    match kind.scheme() {
        Scheme::Exact => {}
        Scheme::Table(form) => (0..form.entries(kind.values())).for_each(|entry| {
            push(&[match &process.noise {
                Noise::Table(table) => table.get(entry),
                _ => form.pearson(process.kurtosis, form.squared_distance(entry)),
            }]);
        }),
        Scheme::Spekf => {
            let spekf = Spekf::with_kurtosis(process.kurtosis);
            push(&[spekf.spread, spekf.mean_damping, spekf.noise]);
        }
    }
    if let Some(lower) = &process.companion {
        let regression = reachable_regression(process, lower);
        let deviation = libm::sqrt(0.5 * lower.variance);
        push(&[deviation, lower.damping, lower.frequency, regression.re, regression.im]);
    }
}

/// The lower layer's regression, shortened if even wholly shared noise could not keep it up.
fn reachable_regression(upper: &Process, lower: &Lower) -> Complex {
    let regression = Complex::new(lower.regression[0], lower.regression[1]);
    let parting = Complex::new(upper.damping + lower.damping, upper.frequency - lower.frequency);
    let needed = (regression * parting).norm_sqr() * upper.variance;
    let available = 4.0 * upper.damping * lower.damping * lower.variance;
    if needed > available { regression * libm::sqrt(available / needed) } else { regression }
}
