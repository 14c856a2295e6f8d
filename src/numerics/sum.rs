//! Sums over members outside the vector kernels.

use super::simd::Real;

/// The sum of a `term` of each value, in a fixed order that the compiler can vectorise.
#[inline]
pub(crate) fn sum_of<T: Real>(values: &[T], term: impl Fn(T) -> T) -> T {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut sums = [T::from_f64(0.0); 8];
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, &value)| *sum += term(value));
    }
    let total = sums[1..].iter().fold(sums[0], |total, &sum| total + sum);
    rest.iter().fold(total, |total, &value| total + term(value))
}
