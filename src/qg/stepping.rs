//! Time steps of one vector's worth of spectra.

use super::dynamics::{Dynamics, Pair};
use super::fluxes::Grids;
use super::layout::Layout;
use crate::numerics::arena::Arena;
use crate::numerics::simd::{Real, Vector};

/// A spectrum split into its layers.
struct Layers<S>([S; 2]);

impl<'a, V: Vector> Layers<&'a [[V; 2]]> {
    #[inline(always)]
    fn of(spectrum: &'a [[V; 2]], entries: usize) -> Self {
        Self([&spectrum[..entries], &spectrum[entries..][..entries]])
    }

    #[inline(always)]
    fn get(&self, entry: usize) -> Pair<V> {
        [self.0[0][entry], self.0[1][entry]]
    }
}

impl<'a, V: Vector> Layers<&'a mut [[V; 2]]> {
    #[inline(always)]
    fn of_mut(spectrum: &'a mut [[V; 2]], entries: usize) -> Self {
        let (upper, lower) = spectrum.split_at_mut(entries);
        Self([upper, &mut lower[..entries]])
    }

    #[inline(always)]
    fn get(&self, entry: usize) -> Pair<V> {
        [self.0[0][entry], self.0[1][entry]]
    }

    #[inline(always)]
    fn set(&mut self, entry: usize, pair: Pair<V>) {
        [self.0[0][entry], self.0[1][entry]] = pair;
    }
}

/// `sum` + `weight` × `term`.
#[inline(always)]
fn add<V: Vector>(mut sum: Pair<V>, weight: V, term: Pair<V>) -> Pair<V> {
    for (sum, term) in sum.as_flattened_mut().iter_mut().zip(term.as_flattened()) {
        *sum = term.mul_add(weight, *sum);
    }
    sum
}

/// Filters `pair`, and returns the sum of the magnitudes of its parts.
#[inline(always)]
fn damp<V: Vector>(pair: &mut Pair<V>, filter: V) -> V {
    for part in pair.as_flattened_mut() {
        *part *= filter;
    }
    (pair[0][0].abs() + pair[0][1].abs()) + (pair[1][0].abs() + pair[1][1].abs())
}

/// The scratch of a step: the grids, and whole spectra for Runge-Kutta's stages.
pub(super) struct Scratch<'s, V> {
    pub(super) grids: Grids<'s, V>,
    pub(super) spectra: &'s mut [[V; 2]],
}

impl Layout {
    /// The bytes of a [`Scratch`] with that many `spectra`, for vectors of `lanes` × `T`.
    pub(super) fn scratch_bytes<T: Real>(&self, spectra: usize, lanes: usize) -> usize {
        let vectors = self.grids_len() + spectra * 2 * self.entries;
        Arena::measure(|arena| arena.take_table::<[T; 2]>(vectors, lanes))
    }

    pub(super) fn scratch<'s, V: Vector>(
        &self,
        spectra: usize,
        bytes: &'s mut [u8],
    ) -> Scratch<'s, V> {
        let vectors = Arena::new(bytes).take(self.grids_len() + spectra * 2 * self.entries);
        let (grids, spectra) = vectors.split_at_mut(self.grids_len());
        Scratch { grids: Grids::new(*self, grids), spectra }
    }
}

/// What a step reads and writes. It leaves its inputs alone, so that it can be taken back.
pub(super) struct Step<'a, V> {
    pub(super) seconds: f64,
    pub(super) psi: &'a [[V; 2]],
    pub(super) next: &'a mut [[V; 2]],
    /// Receives the tendency at `psi`. Runge-Kutta also accepts an empty one.
    pub(super) slope: &'a mut [[V; 2]],
}

impl<T: Real> Dynamics<'_, T> {
    /// A classical fourth-order step, without the filter. `stage` is scratch.
    pub(super) fn runge_kutta<V: Vector<Scalar = T>>(
        &self,
        step: Step<'_, V>,
        stage: &mut [[V; 2]],
        grids: &mut Grids<'_, V>,
    ) {
        let (entries, Step { seconds, psi, next, slope }) = (self.layout.entries, step);
        // Each stage's weight in the result, and how far into the step the next stage looks.
        let stages = [[1.0 / 6.0, 0.5], [1.0 / 3.0, 0.5], [1.0 / 3.0, 1.0], [1.0 / 6.0, 0.0]];
        for (number, [weight, ahead]) in stages.into_iter().enumerate() {
            self.fluxes(if number == 0 { psi } else { stage }, grids);
            vectorized!(V::Simd, {
                let (weight, ahead) = (V::constant(weight * seconds), V::constant(ahead * seconds));
                let (first, psi) = (number == 0, Layers::of(psi, entries));
                let (mut next, mut stage) =
                    (Layers::of_mut(next, entries), Layers::of_mut(stage, entries));
                let mut kept = (first && !slope.is_empty()).then(|| Layers::of_mut(slope, entries));
                self.tendencies(
                    grids,
                    #[inline(always)]
                    |entry, tendency| {
                        let start = psi.get(entry);
                        let (at, sum) = if first {
                            (start, start)
                        } else {
                            (stage.get(entry), next.get(entry))
                        };
                        let slope = tendency.of(at);
                        next.set(entry, add(sum, weight, slope));
                        stage.set(entry, add(start, ahead, slope));
                        if let Some(kept) = &mut kept {
                            kept.set(entry, slope);
                        }
                    },
                );
            });
        }
    }

    /// Applies the filter. Returns the size of the result: the sum of its parts' magnitudes, in m²/s.
    pub(super) fn apply_filter<V: Vector<Scalar = T>>(&self, psi: &mut [[V; 2]]) -> V {
        vectorized!(V::Simd, {
            let (mut psi, mut size) = (Layers::of_mut(psi, self.layout.entries), V::zero());
            for entry in 0..self.layout.entries {
                let mut pair = psi.get(entry);
                size += damp(&mut pair, self.filter(entry));
                psi.set(entry, pair);
            }
            size
        })
    }

    /// A filtered third-order step from the last two steps' tendencies, newest first.
    ///
    /// Returns the size of the result, as [`apply_filter`](Self::apply_filter) does.
    pub(super) fn adams_bashforth<V: Vector<Scalar = T>>(
        &self,
        step: Step<'_, V>,
        earlier: [&[[V; 2]]; 2],
        grids: &mut Grids<'_, V>,
    ) -> V {
        self.fluxes(step.psi, grids);
        vectorized!(V::Simd, {
            let entries = self.layout.entries;
            let twelfth = step.seconds / 12.0;
            let weights = [
                V::constant(23.0 * twelfth),
                V::constant(-16.0 * twelfth),
                V::constant(5.0 * twelfth),
            ];
            let psi = Layers::of(step.psi, entries);
            let (newer, older) = (Layers::of(earlier[0], entries), Layers::of(earlier[1], entries));
            let (mut next, mut kept) =
                (Layers::of_mut(step.next, entries), Layers::of_mut(step.slope, entries));
            let mut size = V::zero();
            self.tendencies(
                grids,
                #[inline(always)]
                |entry, tendency| {
                    for at in 0..2 {
                        let layers = [psi.0[at], newer.0[at], older.0[at], next.0[at], kept.0[at]];
                        self.look_ahead(&layers, entry);
                    }
                    let start = psi.get(entry);
                    let slope = tendency.of(start);
                    let past =
                        add(add(start, weights[2], older.get(entry)), weights[1], newer.get(entry));
                    let mut end = add(past, weights[0], slope);
                    size += damp(&mut end, self.filter(entry));
                    next.set(entry, end);
                    kept.set(entry, slope);
                },
            );
            size
        })
    }
}
