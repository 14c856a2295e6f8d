//! The part of the two-scale analysis that all variables share, and its probes.

use crate::Isa;
use crate::filter::problem::{Observed, Sizes};
use crate::filter::spread::Moments;
use crate::numerics::arena::Arena;
use crate::numerics::dense::products::Picked;
use crate::numerics::dense::{dot, subtract_scaled, vectors, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector};

/// A regressor is dropped if the earlier ones leave less of its variance than this. It lies above
/// the rounding of single precision, in which a forecast may have held it.
const COLLINEAR: f64 = 1e-10;

/// One term for each observation, then one for each direction that the regressors span.
///
/// With the product p = weight × `probes[t]` · a, term `t` adds p × `increments[t]` to a variable's
/// mean and takes p × `responses[t]` from its anomalies.
pub(super) struct Gain<'w> {
    pub(super) observations: usize,
    pub(super) rank: usize,
    pub(super) width: usize,
    /// `[term][width]`: the rows of Yl, then an orthonormal basis of the regressors.
    pub(super) probes: &'w mut [f64],
    pub(super) responses: &'w mut [f64],
    pub(super) increments: &'w mut [f64],
}

/// Scratch for making the probes.
pub(super) struct Regression<'w> {
    /// 0, 1, 2, …
    pub(super) all: &'w mut [u32],
    /// `[observation][rank]`: Yw in the basis.
    pub(super) loadings: &'w mut [f64],
}

impl<'w> Regression<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, regressors: usize) -> Self {
        let count = sizes.max_observations;
        Self { all: arena.take(count + regressors), loadings: arena.take_table(count, regressors) }
    }
}

#[inline(always)]
pub(super) fn picked<'a>(table: &'a [f64], width: usize, picks: &'a [u32]) -> Picked<'a> {
    Picked { table, stride: width, width, picks }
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
    pub(super) fn make_probes(
        &mut self,
        isa: Isa,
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
        dispatch!(isa, S => {
            self.span::<S>(observed, regressors);
            self.split::<S>(regression, observed);
        });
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
}
