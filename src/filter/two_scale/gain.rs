//! The part of the two-scale analysis that all variables share.

use crate::filter::neighbours::{Index, Neighbours};
use crate::filter::problem::{Observed, Site, Sizes};
use crate::filter::spread::Moments;
use crate::numerics::arena::Arena;
use crate::numerics::dense::products::Picked;
use crate::numerics::dense::{dot, eigen, subtract_scaled, vectors, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector};
use core::mem;

/// A regressor is dropped if the earlier ones leave less of its variance than this. It lies above
/// the rounding of single precision, in which a forecast may have held it.
const COLLINEAR: f64 = 1e-10;

/// Eigenvectors multiplied out at a time, with vectors of so many `lanes`.
const fn panel_rows(lanes: usize) -> usize {
    if lanes > 1 { 16 } else { 4 }
}

/// One term for each observation, then one for each direction that the regressors span.
///
/// With the product p = weight × `probes[t]` · a, term `t` adds p × `increments[t]` to a variable's
/// mean and takes p × `responses[t]` from its anomalies.
pub(super) struct Gain<'w> {
    pub(super) observations: usize,
    pub(super) rank: usize,
    width: usize,
    /// `[term][width]`: the rows of Yl, then an orthonormal basis of the regressors.
    probes: &'w mut [f64],
    responses: &'w mut [f64],
    pub(super) increments: &'w mut [f64],
}

/// Scratch for making the probes.
pub(super) struct Regression<'w> {
    /// 0, 1, 2, …
    all: &'w mut [u32],
    /// `[observation][rank]`: Yw in the basis.
    loadings: &'w mut [f64],
}

impl<'w> Regression<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, regressors: usize) -> Self {
        let count = sizes.max_observations;
        Self { all: arena.take(count + regressors), loadings: arena.take_table(count, regressors) }
    }
}

/// Scratch for forming a [`Gain`].
pub(super) struct Setup<'w> {
    neighbours: Neighbours<'w>,
    regression: Regression<'w>,
    /// C − 1, then its eigenvectors.
    matrix: &'w mut [f64],
    values: &'w mut [f64],
    factors: &'w mut [f64],
    panel: &'w mut [f64],
}

impl<'w> Setup<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, regressors: usize) -> Self {
        let (count, lanes) = (sizes.max_observations, sizes.isa.lanes::<f64>());
        let pitch = count.next_multiple_of(lanes);
        Self {
            neighbours: Neighbours::carve(arena, sizes, count),
            regression: Regression::carve(arena, sizes, regressors),
            matrix: arena.take_table(count, pitch),
            values: arena.take(count),
            factors: arena.take_table(panel_rows(lanes).max(eigen::work_rows(lanes)), pitch),
            panel: arena.take_table(panel_rows(lanes), sizes.width()),
        }
    }
}

#[inline(always)]
fn picked<'a>(table: &'a [f64], width: usize, picks: &'a [u32]) -> Picked<'a> {
    Picked { table, stride: width, width, picks }
}

fn scalar_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl<'w> Gain<'w> {
    /// Room for the probes or for the responses.
    pub(super) fn carve_table(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        regressors: usize,
    ) -> &'w mut [f64] {
        arena.take_table(sizes.max_observations + regressors, sizes.width())
    }

    /// The probes have no room until [`Gain::make_probes`].
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, regressors: usize) -> Self {
        Self {
            observations: 0,
            rank: 0,
            width: sizes.width(),
            probes: &mut [],
            responses: Self::carve_table(arena, sizes, regressors),
            increments: arena.take(sizes.max_observations + regressors),
        }
    }

    pub(super) fn probes<'a>(&'a self, terms: &'a [u32]) -> Picked<'a> {
        picked(self.probes, self.width, terms)
    }

    pub(super) fn responses<'a>(&'a self, terms: &'a [u32]) -> Picked<'a> {
        picked(self.responses, self.width, terms)
    }

    /// Steps 1 and 2, into `table`.
    pub(super) fn make_probes<S: Simd>(
        &mut self,
        table: &'w mut [f64],
        regression: &mut Regression<'_>,
        observed: &Observed<'_>,
        regressors: &[f64],
    ) {
        (self.probes, self.rank) = (table, 0);
        if self.observations == 0 {
            return;
        }
        regression.all.iter_mut().zip(0..).for_each(|(entry, number)| *entry = number);
        vectorized!(S, {
            self.span::<S>(observed, regressors);
            self.split::<S>(regression, observed);
        });
    }

    /// Finds the responses and the increments. The probes are needed only at first, so they borrow
    /// the responses' room, and must be made again afterwards.
    #[inline(always)]
    pub(super) fn form<S: Simd>(
        &mut self,
        setup: &mut Setup<'_>,
        index: &Index<'_>,
        inflation: f64,
        observed: &Observed<'_>,
        regressors: &[f64],
    ) {
        self.observations = observed.positions.len();
        if self.observations == 0 {
            return;
        }
        let norm = inflation * inflation / (observed.members - 1) as f64;
        let table = mem::take(&mut self.responses);
        self.make_probes::<S>(table, &mut setup.regression, observed, regressors);
        self.covariance::<S>(setup, index, observed, norm);
        self.responses = mem::take(&mut self.probes);
        eigen::diagonalise::<S>(
            setup.matrix,
            &mut setup.values[..self.observations],
            setup.factors,
        );
        self.invert::<S>(setup, observed, norm, norm / inflation);
        self.add_shared_terms::<S>(setup);
    }

    /// 1. An orthonormal basis of the centred regressors, by Gram-Schmidt run twice.
    #[inline(always)]
    fn span<S: Simd>(&mut self, observed: &Observed<'_>, regressors: &[f64]) {
        let (members, width) = (observed.members, self.width);
        let basis = &mut self.probes[self.observations * width..];
        for raw in regressors.chunks_exact(observed.stride) {
            let (earlier, rest) = basis.split_at_mut(self.rank * width);
            rest[..members].copy_from_slice(&raw[..members]);
            let before = Moments::remove::<S>(&mut rest[..width], members, 1.0).squares;
            let row = vectors_mut::<S>(&mut rest[..width]);
            for direction in earlier.chunks_exact(width).chain(earlier.chunks_exact(width)) {
                let along = dot(row, vectors(direction)).sum();
                subtract_scaled(row, F64s::splat(along), vectors(direction));
            }
            let left = dot(row, row).sum();
            let scale = 1.0 / libm::sqrt(left.max(f64::MIN_POSITIVE));
            if left > COLLINEAR * before + f64::MIN_POSITIVE {
                rest[..width].iter_mut().for_each(|value| *value *= scale);
                self.rank += 1;
            }
        }
    }

    /// 2. Y = Yw + Yl.
    #[inline(always)]
    fn split<S: Simd>(&mut self, regression: &mut Regression<'_>, observed: &Observed<'_>) {
        let (local, basis) = self.probes.split_at_mut(self.observations * self.width);
        let anomalies = observed.anomalies.chunks_exact(observed.stride);
        for (row, whole) in local.chunks_exact_mut(self.width).zip(anomalies) {
            row.copy_from_slice(&whole[..self.width]);
        }
        let basis = picked(basis, self.width, &regression.all[..self.rank]);
        basis.project::<S>(local, regression.loadings);
        basis.subtract::<S>(regression.loadings, local);
    }

    /// 3. C − 1, mirrored from its lower triangle.
    #[inline(always)]
    fn covariance<S: Simd>(
        &self,
        setup: &mut Setup<'_>,
        index: &Index<'_>,
        observed: &Observed<'_>,
        norm: f64,
    ) {
        let (count, rank, loadings) = (self.observations, self.rank, &*setup.regression.loadings);
        let pitch = count.next_multiple_of(F64s::<S>::LANES);
        setup.matrix[..count * pitch].fill(0.0);
        for (i, &position) in observed.positions.iter().enumerate() {
            index.search::<S>(&Site::at(position), &mut setup.neighbours);
            let (picks, weights) = (setup.neighbours.picks(), setup.neighbours.weights());
            let own = &self.probes[i * self.width..][..self.width];
            self.probes(picks).project::<S>(own, setup.factors);
            let (above, row) = setup.matrix.split_at_mut(i * pitch);
            for ((&pick, weight), product) in picks.iter().zip(weights).zip(&*setup.factors) {
                row[pick as usize] = weight * product;
            }
            for (j, entry) in row[..=i].iter_mut().enumerate() {
                let shared = scalar_dot(&loadings[i * rank..][..rank], &loadings[j * rank..]);
                *entry = norm * (*entry + shared);
            }
            for (other, &entry) in above.chunks_exact_mut(pitch).zip(&*row) {
                other[i] = entry;
            }
        }
    }

    /// 4. The responses (s (1 + s))⁻¹ Y and the increments C⁻¹ d, each times its norm.
    #[inline(always)]
    fn invert<S: Simd>(
        &mut self,
        setup: &mut Setup<'_>,
        observed: &Observed<'_>,
        response_norm: f64,
        increment_norm: f64,
    ) {
        let (count, width) = (self.observations, self.width);
        let pitch = count.next_multiple_of(F64s::<S>::LANES);
        let (responses, increments) =
            (&mut self.responses[..count * width], &mut self.increments[..count]);
        responses.fill(0.0);
        increments.fill(0.0);
        let rows = panel_rows(F64s::<S>::LANES);
        let panels = setup.matrix.chunks(rows * pitch).zip(setup.values[..count].chunks(rows));
        for (eigenvectors, values) in panels {
            let panel = &mut setup.panel[..values.len() * width];
            for (k, value) in values.iter().enumerate() {
                let (vector, square) = (&eigenvectors[k * pitch..][..count], 1.0 + value.abs());
                let along = increment_norm * scalar_dot(vector, observed.innovations) / square;
                let damping = response_norm / (square + libm::sqrt(square));
                for (j, entry) in vector.iter().enumerate() {
                    increments[j] += along * entry;
                    setup.factors[k * count + j] = damping * entry;
                }
            }
            // Both products subtract, so their signs cancel.
            panel.fill(0.0);
            observed
                .picked(width, &setup.regression.all[..count])
                .subtract::<S>(setup.factors, panel);
            for (j, factors) in setup.factors.chunks_exact_mut(values.len()).take(count).enumerate()
            {
                for (k, factor) in factors.iter_mut().enumerate() {
                    *factor = eigenvectors[k * pitch + j];
                }
            }
            picked(panel, width, &setup.regression.all[..values.len()])
                .subtract::<S>(setup.factors, responses);
        }
    }

    /// 5. Yw a is the loadings times the basis times a, so each direction is one more term.
    #[inline(always)]
    fn add_shared_terms<S: Simd>(&mut self, setup: &mut Setup<'_>) {
        let (count, width) = (self.observations, self.width);
        let (responses, shared) = self.responses.split_at_mut(count * width);
        for (k, response) in shared.chunks_exact_mut(width).take(self.rank).enumerate() {
            let factors = &mut setup.factors[..count];
            for (j, factor) in factors.iter_mut().enumerate() {
                *factor = -setup.regression.loadings[j * self.rank + k];
            }
            response.fill(0.0);
            picked(responses, width, &setup.regression.all[..count])
                .subtract::<S>(factors, response);
            self.increments[count + k] = -scalar_dot(factors, self.increments);
        }
    }
}
