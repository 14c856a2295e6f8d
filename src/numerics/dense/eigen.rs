//! All eigenvalues and eigenvectors of one symmetric matrix, with lanes along its rows.
//!
//! Householder reduction, then implicit QL. Errors are relative to 1 + ‖G‖, which suits callers
//! that add the identity.

use super::tridiagonal::NEGLIGIBLE;
use super::{dot, subtract_scaled, vectors, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector};

/// Rows of `work` needed with vectors of so many `lanes`. One lane is bound by arithmetic, and may
/// be a microcontroller's, so it has room for one sweep only.
pub(crate) const fn work_rows(lanes: usize) -> usize {
    2 + 3 * if lanes > 1 { DEFERRED } else { 1 }
}

/// Rows multiplied out together, and sweeps of rotations applied together. A large matrix is
/// bound by memory, and this divides the traffic.
const DEFERRED: usize = 16;

/// Up to this order a rotation is applied at once, while the next waits for its square root.
const PROMPT_ORDER: usize = 256;

/// Vectors of a row that a batch of rotations takes at a time.
const PANEL: usize = 12;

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
    work[..3 * pitch].fill(0.0);
    let (coupling, work) = work[..work_rows(F64s::<S>::LANES) * pitch].split_at_mut(pitch);
    let (strengths, work) = work.split_at_mut(pitch);
    vectorized!(S, {
        reduce::<S>(matrix, values, coupling, strengths, work);
        accumulate::<S>(matrix, strengths);
        iterate::<S>(matrix, values, coupling, work.as_chunks_mut().0);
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
    // The rows above `i` still lack the update by reflector `i + 1` and its partner.
    let (partner, product) = work.split_at_mut(pitch);
    for i in (0..diagonal.len()).rev() {
        let (above, rest) = matrix.split_at_mut(i * pitch);
        let (row, below) = rest.split_at_mut(pitch);
        let last = if below.is_empty() { &*partner } else { &*below };
        let length = (i + 1).next_multiple_of(F64s::<S>::LANES);
        update_row::<S>(i, &mut row[..length], last, partner);
        diagonal[i] = row[i];
        row[i..].fill(0.0);

        let reflector = &mut row[..length];
        let square = dot(vectors::<S>(reflector), vectors(reflector)).sum();
        if i > 0 && square >= NEGLIGIBLE {
            let edge = reflector[i - 1];
            let signed = libm::sqrt(square).copysign(edge);
            (reflector[i - 1], coupling[i - 1]) = (edge + signed, -signed);
            strengths[i] = 1.0 / (square + signed * edge).max(NEGLIGIBLE);
        }
        let reflector = vectors::<S>(reflector);
        for (r, row) in above.chunks_exact_mut(pitch).enumerate() {
            update_row::<S>(r, &mut row[..length], last, partner);
            product[r] = strengths[i] * dot(reflector, vectors(row)).sum();
        }
        partner[..i].copy_from_slice(&product[..i]);
        partner[i..length].fill(0.0);
        let along = 0.5 * strengths[i] * dot(reflector, vectors(partner)).sum();
        subtract_scaled(vectors_mut::<S>(partner), F64s::splat(along), reflector);
    }
}

/// Row `r` of the rank-two update − `last` `partner`ᵀ − `partner` `last`ᵀ.
#[inline(always)]
fn update_row<S: Simd>(r: usize, row: &mut [f64], last: &[f64], partner: &[f64]) {
    let own = [F64s::splat(last[r]), F64s::splat(partner[r])];
    let pairs = vectors::<S>(partner).iter().zip(vectors(last));
    for (entry, (&partner, &last)) in vectors_mut::<S>(row).iter_mut().zip(pairs) {
        *entry = own[0].neg_mul_add(partner, own[1].neg_mul_add(last, *entry));
    }
}

/// Multiplies the reflectors out in place, giving Qᵀ.
#[inline(always)]
fn accumulate<S: Simd>(matrix: &mut [f64], strengths: &[f64]) {
    let pitch = strengths.len();
    let order = matrix.len() / pitch;
    for first in (0..order).step_by(DEFERRED) {
        for i in first..order {
            let (above, rest) = matrix.split_at_mut(i * pitch);
            let reflector = vectors::<S>(&rest[..i.next_multiple_of(F64s::<S>::LANES)]);
            for row in above[first * pitch..].chunks_exact_mut(pitch).take(DEFERRED) {
                let along = strengths[i] * dot(reflector, vectors(row)).sum();
                subtract_scaled(vectors_mut(row), F64s::splat(along), reflector);
            }
            if i < first + DEFERRED {
                rest[..i].fill(0.0);
                rest[i] = 1.0;
            }
        }
    }
}

/// Applies each `[row, sine, cosine]` to that row and the next.
#[inline(always)]
fn turn<S: Simd>(matrix: &mut [f64], pitch: usize, rotations: &[[f64; 3]]) {
    let (matrix, length) = (vectors_mut::<S>(matrix), pitch / F64s::<S>::LANES);
    for first in (0..length).step_by(PANEL) {
        let count = PANEL.min(length - first);
        for &[row, sine, cosine] in rotations {
            let (upper, lower) =
                matrix[row as u32 as usize * length + first..].split_at_mut(length);
            let (sine, cosine) = (F64s::<S>::splat(sine), F64s::splat(cosine));
            for (a, b) in upper[..count].iter_mut().zip(lower) {
                (*a, *b) = (b.neg_mul_add(sine, *a * cosine), a.mul_add(sine, *b * cosine));
            }
        }
    }
}

/// Implicit QL with Wilkinson's shift, turning the rows of `matrix` along.
#[inline(always)]
fn iterate<S: Simd>(
    matrix: &mut [f64],
    diagonal: &mut [f64],
    coupling: &mut [f64],
    rotations: &mut [[f64; 3]],
) {
    let mut pending = 0;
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
                rotations[pending] = [i as f64, sine, cosine];
                if order <= PROMPT_ORDER {
                    turn::<S>(matrix, pitch, &rotations[pending..=pending]);
                } else {
                    pending += 1;
                }
            }
            diagonal[top] -= moved;
            (coupling[top], coupling[bottom]) = (carried, 0.0);
            if pending + order > rotations.len() {
                turn::<S>(matrix, pitch, &rotations[..pending]);
                pending = 0;
            }
        }
    }
    turn::<S>(matrix, pitch, &rotations[..pending]);
}
