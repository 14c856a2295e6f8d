//! Takes one variable's members apart into mean and anomalies, and puts them together again.

use crate::numerics::dense::{dot, vectors, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector};
use bytemuck::{Pod, Zeroable};

/// What is set aside while the anomalies are updated.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Moments {
    pub(super) mean: f64,
    /// The sum of the squared anomalies, once inflated.
    pub(super) squares: f64,
}

#[inline(always)]
fn squares<S: Simd>(row: &[f64]) -> f64 {
    dot(vectors::<S>(row), vectors(row)).sum()
}

impl Moments {
    /// Turns the first `members` of `row` into inflated anomalies, and the rest into zeros.
    pub(super) fn remove<S: Simd>(row: &mut [f64], members: usize, inflation: f64) -> Self {
        vectorized!(S, {
            // Summing about the first member leaves exact zeros when there is no spread.
            let first = row[0];
            row[members..].fill(first);
            let mut sum = F64s::<S>::zero();
            for value in vectors_mut::<S>(row) {
                *value -= F64s::splat(first);
                sum += *value;
            }
            let offset = sum.sum() / members as f64;
            for value in vectors_mut::<S>(row) {
                *value = (*value - F64s::splat(offset)) * F64s::splat(inflation);
            }
            row[members..].fill(0.0);
            Self { mean: first + offset, squares: squares::<S>(row) }
        })
    }

    /// Relaxes the anomalies in `row` towards their prior spread and adds the mean.
    #[inline(always)]
    pub(super) fn restore<S: Simd>(self, row: &mut [f64], relaxation: f64) {
        let mut factor = 1.0;
        if relaxation > 0.0 {
            let floor = self.squares * 1e-30 + f64::MIN_POSITIVE;
            let ratio = (self.squares + floor) / (squares::<S>(row) + floor);
            factor += relaxation * (libm::sqrt(ratio) - 1.0);
        }
        for value in vectors_mut::<S>(row) {
            *value = value.mul_add(F64s::splat(factor), F64s::splat(self.mean));
        }
    }
}
