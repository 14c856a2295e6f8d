//! Tables of state-dependent noise.
//!
//! A table holds σ² relative to additive noise, against the state in standard deviations from the
//! mean. It is linear between knots, which crowd near the mean, and constant beyond the last, so
//! that a member thrown far out sees bounded noise and decays.

use crate::numerics::simd::{F32s, Simd, Vector};

/// The bounds of an entry. The floor keeps every state reachable.
pub(super) const FLOOR: f64 = 0.02;
pub(super) const CEILING: f64 = 65.0;
pub(super) const MOST_ENTRIES: usize = 2 * COARSE.knots() * COARSE.knots();

/// The state, in standard deviations, at which an axis is half way to its end at infinity.
const KNEE: f64 = 3.0;

/// Knots at ±`KNEE` j / (`pole` − j) for j from 0 to `cells`.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) cells: usize,
    pole: f64,
}

/// Out to 13 standard deviations.
pub(super) const FINE: Axis = Axis { cells: 13, pole: 16.0 };
/// Out to 7.5 standard deviations.
pub(super) const COARSE: Axis = Axis { cells: 4, pole: 5.6 };

/// A state's place on an axis: the knots on either side, and its way from the inner to the outer.
#[derive(Clone, Copy)]
pub(super) struct Place<S: Simd> {
    pub(super) inner: F32s<S>,
    pub(super) outer: F32s<S>,
    pub(super) weight: F32s<S>,
}

impl Axis {
    /// On both sides of the mean.
    pub(super) const fn knots(self) -> usize {
        2 * self.cells + 1
    }

    /// The state at a knot, counted from the lowest.
    pub(super) fn state(self, knot: usize) -> f64 {
        let steps = knot as f64 - self.cells as f64;
        KNEE * steps / (self.pole - steps.abs())
    }

    /// How many knots lie between the mean and a `distance` from it, short of the last.
    pub(super) fn cell(self, distance: f64) -> usize {
        ((self.pole * distance / (distance + KNEE)) as usize).min(self.cells - 1)
    }

    /// Knots are counted from the lowest, as floats.
    #[inline(always)]
    pub(super) fn place<S: Simd>(self, state: F32s<S>) -> Place<S> {
        let constant = F32s::<S>::constant;
        let distance = state.abs().min(constant(self.state(2 * self.cells)));
        let shifted = distance + constant(KNEE);
        let steps = constant(self.pole) * distance / shifted;
        let cell = (steps - constant(0.5)).round().min(constant(self.cells as f64 - 1.0));
        let weight = (steps - cell)
            * (constant(self.pole - 1.0) - cell)
            * (shifted * constant(1.0 / (KNEE * self.pole)));
        let side = F32s::select(state.less(F32s::zero()), constant(-1.0), constant(1.0));
        let inner = side.mul_add(cell, constant(self.cells as f64));
        Place { inner, outer: inner + side, weight }
    }
}

impl<S: Simd> Place<S> {
    /// Interpolates the line of `entries` whose lowest knot is entry `start`.
    #[inline(always)]
    pub(super) fn read(self, entries: &[f32], start: F32s<S>) -> F32s<S> {
        let inner = F32s::gather(entries, (start + self.inner).to_index());
        let outer = F32s::gather(entries, (start + self.outer).to_index());
        (outer - inner).mul_add(self.weight, inner)
    }
}

/// What a table's entries depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Each real value's noise depends on that value: a line of `FINE` knots for each.
    Marginal,
    /// Both parts' noise depends on |u|: the upper half of a line of `FINE` knots.
    Radial,
    /// Each part's noise depends on both: a square of `COARSE` knots for each, its own part fastest.
    Joint,
}

impl Form {
    /// For a process of `values` real values.
    pub(super) const fn entries(self, values: usize) -> usize {
        match self {
            Self::Marginal => values * FINE.knots(),
            Self::Radial => FINE.cells + 1,
            Self::Joint => MOST_ENTRIES,
        }
    }

    /// The squared distance of an entry from the mean, in variances of one real value.
    pub(super) fn squared_distance(self, entry: usize) -> f64 {
        let square = |axis: Axis, knot: usize| {
            let state = axis.state(knot % axis.knots());
            state * state
        };
        match self {
            Self::Marginal => square(FINE, entry),
            Self::Radial => square(FINE, FINE.cells + entry),
            Self::Joint => square(COARSE, entry) + square(COARSE, entry / COARSE.knots()),
        }
    }

    /// The entry of the quadratic noise that gives unit variance and `kurtosis`: Student's t above
    /// 3 and a symmetric beta density below.
    pub(super) fn pearson(self, kurtosis: f64, entry: usize) -> f64 {
        // With s = 1 + c (r² − n) in n dimensions, the fourth moment's balance is
        // K = 3 (1 − n c) / (1 − (n + 2) c).
        let dimensions = if self == Self::Marginal { 1.0 } else { 2.0 };
        let kurtosis = kurtosis.max(1.8);
        let curvature = (kurtosis - 3.0) / ((dimensions + 2.0) * kurtosis - 3.0 * dimensions);
        (1.0 + curvature * (self.squared_distance(entry) - dimensions)).clamp(FLOOR, CEILING)
    }
}

/// Entries are kept in thousandths, which keeps a process small and its text exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Table {
    pub(super) form: Form,
    thousandths: [u16; MOST_ENTRIES],
}

impl Table {
    /// Equal to additive noise.
    pub(super) const fn level(form: Form) -> Self {
        Self { form, thousandths: [1000; MOST_ENTRIES] }
    }

    pub(super) fn get(&self, entry: usize) -> f64 {
        f64::from(self.thousandths[entry]) / 1000.0
    }

    /// Clamps to the bounds.
    pub(super) fn set(&mut self, entry: usize, value: f64) {
        self.thousandths[entry] = (value.clamp(FLOOR, CEILING) * 1000.0 + 0.5) as u16;
    }
}
