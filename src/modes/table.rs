//! Tables of state-dependent noise.
//!
//! A table holds σ² relative to additive noise, against the state in standard deviations from the
//! mean. It is linear between knots, which crowd near the mean, and constant beyond the last, so
//! that a member thrown far out sees bounded noise and decays.

use crate::numerics::simd::{F32s, Simd, Vector};

/// The bounds of an entry. The floor keeps every state reachable.
pub(super) const FLOOR: f64 = 0.02;
pub(super) const CEILING: f64 = 65.0;
pub(super) const MOST_ENTRIES: usize = Form::Joint.entries(2);

/// The state, in standard deviations, at which an axis is half way to its end at infinity.
const KNEE: f64 = 3.0;

/// Knots at distances `KNEE` j / (`pole` − j) from the mean, for j from 0 to `cells`.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) cells: usize,
    pole: f64,
}

/// Out to 13 standard deviations.
pub(super) const FINE: Axis = Axis { cells: 13, pole: 16.0 };
/// Out to 8 standard deviations.
pub(super) const COARSE: Axis = Axis { cells: 8, pole: 11.0 };

/// A state's place on an axis: the knot next towards the mean, and the way from it to the next.
#[derive(Clone, Copy)]
pub(super) struct Place<S: Simd> {
    pub(super) knot: F32s<S>,
    pub(super) weight: F32s<S>,
}

impl Axis {
    pub(super) const fn knots(self) -> usize {
        self.cells + 1
    }

    pub(super) fn distance(self, knot: usize) -> f64 {
        KNEE * knot as f64 / (self.pole - knot as f64)
    }

    /// The knots on either side of a `distance`, and their weights.
    pub(super) fn neighbours(self, distance: f64) -> [(usize, f64); 2] {
        let knot = ((self.pole * distance / (distance + KNEE)) as usize).min(self.cells - 1);
        let (inner, outer) = (self.distance(knot), self.distance(knot + 1));
        let weight = ((distance - inner) / (outer - inner)).clamp(0.0, 1.0);
        [(knot, 1.0 - weight), (knot + 1, weight)]
    }

    /// `neighbours` in lanes, for a state of either sign.
    #[inline(always)]
    pub(super) fn place<S: Simd>(self, state: F32s<S>) -> Place<S> {
        let constant = F32s::<S>::constant;
        let distance = state.abs().min(constant(self.distance(self.cells)));
        let shifted = distance + constant(KNEE);
        let steps = constant(self.pole) * distance / shifted;
        let knot = (steps - constant(0.5)).round().min(constant(self.cells as f64 - 1.0));
        let weight = (steps - knot)
            * (constant(self.pole - 1.0) - knot)
            * (shifted * constant(1.0 / (KNEE * self.pole)));
        Place { knot, weight }
    }
}

impl<S: Simd> Place<S> {
    /// Interpolates the line of `entries` that starts at entry `start` and runs in `direction` ±1.
    #[inline(always)]
    pub(super) fn read(self, entries: &[f32], start: F32s<S>, direction: F32s<S>) -> F32s<S> {
        let index = self.knot.mul_add(direction, start);
        let inner = F32s::gather(entries, index.to_index());
        let outer = F32s::gather(entries, (index + direction).to_index());
        (outer - inner).mul_add(self.weight, inner)
    }
}

/// What a table's entries depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Each real value's noise depends on that value: for each, a line from the lowest state to the
    /// highest.
    Marginal,
    /// Both parts' noise depends on |u|: one line, from the mean outwards.
    Radial,
    /// Each part's noise depends on both parts' magnitudes: a square for each, its own part fastest.
    Joint,
}

impl Form {
    pub(super) const fn axis(self) -> Axis {
        if matches!(self, Self::Joint) { COARSE } else { FINE }
    }

    /// For a process of `values` real values.
    pub(super) const fn entries(self, values: usize) -> usize {
        match self {
            Self::Marginal => values * (2 * FINE.cells + 1),
            Self::Radial => FINE.knots(),
            Self::Joint => values * COARSE.knots() * COARSE.knots(),
        }
    }

    /// The squared distance of an entry from the mean, in variances of one real value.
    pub(super) fn squared_distance(self, entry: usize) -> f64 {
        let (axis, entry) = (self.axis(), entry % self.entries(1));
        let square = |knot| axis.distance(knot) * axis.distance(knot);
        match self {
            Self::Marginal => square(entry.abs_diff(axis.cells)),
            Self::Radial => square(entry),
            Self::Joint => square(entry % axis.knots()) + square(entry / axis.knots()),
        }
    }

    /// The quadratic noise that gives unit variance and `kurtosis`: Student's t above 3 and a
    /// symmetric beta density below.
    pub(super) fn pearson(self, kurtosis: f64, squared_distance: f64) -> f64 {
        // With s = 1 + c (r² − n) in n dimensions, the fourth moment's balance is
        // K = 3 (1 − n c) / (1 − (n + 2) c).
        let dimensions = if self == Self::Marginal { 1.0 } else { 2.0 };
        let kurtosis = kurtosis.max(1.8);
        let curvature = (kurtosis - 3.0) / ((dimensions + 2.0) * kurtosis - 3.0 * dimensions);
        (1.0 + curvature * (squared_distance - dimensions)).clamp(FLOOR, CEILING)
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
