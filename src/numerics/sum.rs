//! Sums over members outside the vector kernels, in a fixed order that the compiler can vectorise.

use super::simd::Real;

/// The sum of a `term` of each value.
#[inline]
pub(crate) fn sum_of<T: Real>(values: &[T], term: impl Fn(T) -> T) -> T {
    sum_of_pairs(values, values, |value, _| term(value))
}

/// The sum of a `term` of each entry of `a` and the same entry of `b`.
#[inline]
pub(crate) fn sum_of_pairs<T: Real>(a: &[T], b: &[T], term: impl Fn(T, T) -> T) -> T {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut sums = [T::from_f64(0.0); 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let total = sums[1..].iter().fold(sums[0], |total, &sum| total + sum);
    a_rest.iter().zip(b_rest).fold(total, |total, (&a, &b)| total + term(a, b))
}
