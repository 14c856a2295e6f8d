//! Zᵀ Z and Zᵀ d, where Z is made of scaled rows of a table.
//!
//! The rows lie scattered, so a chunk at a time is copied to where it stays in the first cache.

use super::products::Picked;
use super::{MAX_LANES, triangle, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector};

/// Rows in a chunk; fewer without vectors, where memory is short.
const fn chunk_rows(lanes: usize) -> usize {
    if lanes == 1 { 8 } else { 40 }
}

/// The length of `work` for rows of `width`.
pub(crate) const fn work_length(width: usize, lanes: usize) -> usize {
    triangle(width / lanes) * lanes * lanes + chunk_rows(lanes) * width
}

impl Picked<'_> {
    /// With row `k` of Z = `scales[k]` × picked row `k` and d = `scales[k]` × `values[picks[k]]`,
    /// starts `work` with the packed lower triangle of Zᵀ Z and sets `combined` to Zᵀ d.
    pub(crate) fn outer_sum<S: Simd>(
        self,
        scales: &[f64],
        values: &[f64],
        combined: &mut [f64],
        work: &mut [f64],
    ) {
        vectorized!(S, {
            let lanes = F64s::<S>::LANES;
            let (length, step) = (self.width / lanes, chunk_rows(lanes));
            let combined = &mut vectors_mut::<S>(combined)[..length];
            // Until the end, each row of the triangle is padded to whole vectors.
            let (sums, chunk) = vectors_mut::<S>(work).split_at_mut(triangle(length) * lanes);
            sums.fill(F64s::zero());
            combined.fill(F64s::zero());
            for (picks, scales) in self.picks.chunks(step).zip(scales.chunks(step)) {
                let chunk = &mut chunk[..picks.len() * length];
                for ((row, &pick), &scale) in chunk.chunks_exact_mut(length).zip(picks).zip(scales)
                {
                    let value = F64s::splat(scale * values[pick as usize]);
                    let source = self.part::<S>(pick, 0, length);
                    for at in 0..length {
                        row[at] = source[at] * F64s::splat(scale);
                        combined[at] = row[at].mul_add(value, combined[at]);
                    }
                }
                for block in 0..length {
                    let sums = &mut sums[triangle(block) * lanes..];
                    let mut first = 0;
                    while first <= block {
                        first += match block + 1 - first {
                            1 => add_tile::<S, 1>(chunk, length, block, first, sums),
                            2 | 4 => add_tile::<S, 2>(chunk, length, block, first, sums),
                            _ => add_tile::<S, 3>(chunk, length, block, first, sums),
                        };
                    }
                }
            }
            let mut from = 0;
            for row in 0..self.width {
                for at in 0..=row / lanes {
                    F64s::<S>::load(&work[from..]).store(&mut work[triangle(row) + at * lanes..]);
                    from += lanes;
                }
            }
        });
    }
}

/// Adds to `C` vectors from `first` in each of the lane-many rows of `block`.
#[inline(always)]
fn add_tile<S: Simd, const C: usize>(
    chunk: &[F64s<S>],
    length: usize,
    block: usize,
    first: usize,
    sums: &mut [F64s<S>],
) -> usize {
    let lanes = F64s::<S>::LANES;
    let mut tile = [[F64s::<S>::zero(); C]; MAX_LANES];
    for r in 0..lanes {
        tile[r].copy_from_slice(&sums[r * (block + 1) + first..][..C]);
    }
    for row in chunk.chunks_exact(length) {
        let (columns, factors) = (&row[first..][..C], row[block].lanes());
        for r in 0..lanes {
            for c in 0..C {
                tile[r][c] = columns[c].mul_add(F64s::splat(factors[r]), tile[r][c]);
            }
        }
    }
    for r in 0..lanes {
        sums[r * (block + 1) + first..][..C].copy_from_slice(&tile[r]);
    }
    C
}
