//! All eigenvalues and eigenvectors of one symmetric matrix, with lanes along its rows.
//!
//! Householder reduction, then implicit QL. Errors are relative to 1 + ‖G‖, which suits callers
//! that add the identity.

use super::tridiagonal::NEGLIGIBLE;
use super::{dot, subtract_scaled, vectors, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector};

/// Rows of `work` needed.
pub(crate) const WORK: usize = 3;

/// QL converges cubically, in two or three sweeps; only input that is not finite gets this far.
const MAX_SWEEPS: usize = 60;

/// Replaces the rows of `matrix` by its eigenvectors, and fills `values`.
///
/// The order is the length of `values`. Rows are padded with zeros to whole vectors.
pub(crate) fn diagonalise<S: Simd>(matrix: &mut [f64], values: &mut [f64], work: &mut [f64]) {
    if values.is_empty() {
        return;
    }
    let pitch = values.len().next_multiple_of(F64s::<S>::LANES);
    let matrix = &mut matrix[..values.len() * pitch];
    work[..WORK * pitch].fill(0.0);
    let (coupling, work) = work.split_at_mut(pitch);
    let (strengths, work) = work.split_at_mut(pitch);
    vectorized!(S, {
        reduce::<S>(matrix, values, coupling, strengths, work);
        accumulate::<S>(matrix, strengths);
        iterate::<S>(matrix, values, coupling);
    });
}

/// Leaves reflector `i` in row `i`. `coupling[i]` joins rows `i` and `i + 1`.
#[inline(always)]
fn reduce<S: Simd>(
    matrix: &mut [f64],
    diagonal: &mut [f64],
    coupling: &mut [f64],
    strengths: &mut [f64],
    work: &mut [f64],
) {
    let pitch = strengths.len();
    for i in (0..diagonal.len()).rev() {
        let (above, rest) = matrix.split_at_mut(i * pitch);
        diagonal[i] = rest[i];
        rest[i..pitch].fill(0.0);
        let length = i.next_multiple_of(F64s::<S>::LANES);
        let reflector = &mut rest[..length];
        let square = dot(vectors::<S>(reflector), vectors(reflector)).sum();
        if i == 0 || square < NEGLIGIBLE {
            continue;
        }
        let edge = reflector[i - 1];
        let signed = libm::sqrt(square).copysign(edge);
        let strength = 1.0 / (square + signed * edge).max(NEGLIGIBLE);
        (reflector[i - 1], coupling[i - 1], strengths[i]) = (edge + signed, -signed, strength);

        let partner = &mut work[..length];
        partner[i..].fill(0.0);
        for (entry, row) in partner.iter_mut().zip(above.chunks_exact(pitch)) {
            *entry = strength * dot(vectors::<S>(reflector), vectors(row)).sum();
        }
        let along = 0.5 * strength * dot(vectors::<S>(reflector), vectors(partner)).sum();
        subtract_scaled(vectors_mut::<S>(partner), F64s::splat(along), vectors(reflector));
        for (r, row) in above.chunks_exact_mut(pitch).enumerate() {
            let own = [F64s::splat(reflector[r]), F64s::splat(partner[r])];
            let pairs = vectors::<S>(partner).iter().zip(vectors(reflector));
            for (entry, (&partner, &reflector)) in vectors_mut::<S>(row).iter_mut().zip(pairs) {
                *entry = own[0].neg_mul_add(partner, own[1].neg_mul_add(reflector, *entry));
            }
        }
    }
}

/// Multiplies the reflectors out in place, giving Qᵀ.
#[inline(always)]
fn accumulate<S: Simd>(matrix: &mut [f64], strengths: &[f64]) {
    let pitch = strengths.len();
    for i in 0..matrix.len() / pitch {
        let (above, rest) = matrix.split_at_mut(i * pitch);
        let reflector = vectors::<S>(&rest[..i.next_multiple_of(F64s::<S>::LANES)]);
        for row in above.chunks_exact_mut(pitch) {
            let along = strengths[i] * dot(reflector, vectors(row)).sum();
            subtract_scaled(vectors_mut(row), F64s::splat(along), reflector);
        }
        rest[..i].fill(0.0);
        rest[i] = 1.0;
    }
}

/// Implicit QL with Wilkinson's shift, turning the rows of `matrix` along.
#[inline(always)]
fn iterate<S: Simd>(matrix: &mut [f64], diagonal: &mut [f64], coupling: &mut [f64]) {
    let (order, pitch) = (diagonal.len(), coupling.len());
    let largest = diagonal.iter().chain(&*coupling).fold(1.0, |most, entry| entry.abs().max(most));
    let small = f64::EPSILON * largest;
    for top in 0..order {
        for _ in 0..MAX_SWEEPS {
            let bottom =
                (top..order - 1).find(|&i| coupling[i].abs() <= small).unwrap_or(order - 1);
            if bottom == top {
                break;
            }
            let slope = (diagonal[top + 1] - diagonal[top]) / (2.0 * coupling[top]);
            let root = libm::sqrt(slope * slope + 1.0).copysign(slope);
            let mut carried = diagonal[bottom] - diagonal[top] + coupling[top] / (slope + root);
            let (mut sine, mut cosine, mut moved) = (1.0, 1.0, 0.0);
            for i in (top..bottom).rev() {
                let (bulge, kept) = (sine * coupling[i], cosine * coupling[i]);
                // The floor makes the rotation the identity if the bulge has underflowed.
                carried += 1e-120_f64.copysign(carried);
                let norm = libm::sqrt(bulge * bulge + carried * carried);
                (coupling[i + 1], sine, cosine) = (norm, bulge / norm, carried / norm);
                let lower = diagonal[i + 1] - moved;
                let mixed = (diagonal[i] - lower) * sine + 2.0 * cosine * kept;
                (moved, carried) = (sine * mixed, cosine * mixed - kept);
                diagonal[i + 1] = lower + moved;

                let (upper, lower) = matrix[i * pitch..][..2 * pitch].split_at_mut(pitch);
                let (sine, cosine) = (F64s::<S>::splat(sine), F64s::splat(cosine));
                for (a, b) in vectors_mut::<S>(upper).iter_mut().zip(vectors_mut::<S>(lower)) {
                    (*a, *b) = (b.neg_mul_add(sine, *a * cosine), a.mul_add(sine, *b * cosine));
                }
            }
            diagonal[top] -= moved;
            (coupling[top], coupling[bottom]) = (carried, 0.0);
        }
    }
}
