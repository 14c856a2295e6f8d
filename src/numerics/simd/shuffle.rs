//! Moves between lanes, which pulp does not offer portably: gathers and transposes.

#![allow(unsafe_code)]

use super::{F32s, Simd, U32s, Vector};
#[cfg(target_arch = "x86_64")]
use {bytemuck::cast, core::arch::x86_64::*};

impl<S: Simd> F32s<S> {
    /// `table[index]` in each lane. An index past the end reads the last entry.
    #[inline(always)]
    pub(crate) fn gather(table: &[f32], index: U32s<S>) -> Self {
        let index = within(table, 1, index);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the indices lie within `table`, and only `dispatch!` names a vector this wide,
        // after detecting its instructions.
        unsafe {
            match Self::LANES {
                16 => return cast(_mm512_i32gather_ps::<4>(cast(index), table.as_ptr())),
                8 => return cast(_mm256_i32gather_ps::<4>(table.as_ptr(), cast(index))),
                _ => {}
            }
        }
        let mut values = Self::zero();
        for (value, &index) in values.lanes_mut().iter_mut().zip(indices(&index)) {
            *value = table[index as usize];
        }
        values
    }

    /// The four entries from `table[index]` on, in each lane; the last four for an index too large.
    /// One load a lane and a few shuffles cost far less than four gathers.
    #[inline(always)]
    pub(crate) fn gather_fours(table: &[f32], index: U32s<S>) -> [Self; 4] {
        let index = within(table, 4, index);
        let (indices, mut fours) = (indices(&index), [Self::zero(); 4]);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as in `gather`.
        unsafe {
            // Each quarter of a vector gets one lane's entries; then the quarters are transposed.
            macro_rules! load {
                ($lane:expr) => {
                    _mm_loadu_ps(table.as_ptr().add(indices[$lane] as usize))
                };
            }
            macro_rules! transposed {
                ($low:ident, $high:ident, $shuffle:ident) => {{
                    let [a, b, c, d] =
                        [cast(fours[0]), cast(fours[1]), cast(fours[2]), cast(fours[3])];
                    let (p, q, r, s) = ($low(a, b), $low(c, d), $high(a, b), $high(c, d));
                    [
                        cast($shuffle::<0x44>(p, q)),
                        cast($shuffle::<0xee>(p, q)),
                        cast($shuffle::<0x44>(r, s)),
                        cast($shuffle::<0xee>(r, s)),
                    ]
                }};
            }
            if Self::LANES == 16 {
                for (lane, four) in fours.iter_mut().enumerate() {
                    let low = _mm512_castps256_ps512(_mm256_set_m128(load!(lane + 4), load!(lane)));
                    *four = cast(_mm512_insertf32x8::<1>(
                        low,
                        _mm256_set_m128(load!(lane + 12), load!(lane + 8)),
                    ));
                }
                return transposed!(_mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps);
            }
            if Self::LANES == 8 {
                for (lane, four) in fours.iter_mut().enumerate() {
                    *four = cast(_mm256_set_m128(load!(lane + 4), load!(lane)));
                }
                return transposed!(_mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps);
            }
        }
        for (lane, &index) in indices.iter().enumerate() {
            for (vector, &value) in fours.iter_mut().zip(&table[index as usize..][..4]) {
                vector.lanes_mut()[lane] = value;
            }
        }
        fours
    }
}

/// `index`, lowered where needed so that `count` entries from it lie in `table`.
#[inline(always)]
fn within<S: Simd>(table: &[f32], count: usize, index: U32s<S>) -> U32s<S> {
    assert!(table.len() >= count);
    index.min(U32s::splat((table.len() - count).min(i32::MAX as usize) as u32))
}

#[inline(always)]
fn indices<S: Simd>(index: &U32s<S>) -> &[u32] {
    bytemuck::cast_slice(core::slice::from_ref(index))
}

/// Alternates the lanes of `a` and `b`: `a0 b0 a1 b1 …`, over two vectors.
#[inline(always)]
fn zip<V: Vector>(a: V, b: V) -> [V; 2] {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: only `dispatch!` names a vector this wide, after detecting its instructions.
    unsafe {
        match (size_of::<V>(), V::LANES) {
            (64, 16) => {
                let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
                let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
                return [
                    cast(_mm512_permutex2var_ps(cast(a), low, cast(b))),
                    cast(_mm512_permutex2var_ps(cast(a), high, cast(b))),
                ];
            }
            (64, _) => {
                let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
                let high = _mm512_add_epi64(low, _mm512_set1_epi64(4));
                return [
                    cast(_mm512_permutex2var_pd(cast(a), low, cast(b))),
                    cast(_mm512_permutex2var_pd(cast(a), high, cast(b))),
                ];
            }
            (32, lanes) => {
                let [low, high]: [__m256; 2] = if lanes == 8 {
                    [_mm256_unpacklo_ps(cast(a), cast(b)), _mm256_unpackhi_ps(cast(a), cast(b))]
                } else {
                    cast([
                        _mm256_unpacklo_pd(cast(a), cast(b)),
                        _mm256_unpackhi_pd(cast(a), cast(b)),
                    ])
                };
                return [
                    cast(_mm256_permute2f128_ps::<0x20>(low, high)),
                    cast(_mm256_permute2f128_ps::<0x31>(low, high)),
                ];
            }
            _ => {}
        }
    }
    let mut pair = [a, b];
    let zipped: &mut [V::Scalar] = bytemuck::cast_slice_mut(&mut pair);
    for lane in 0..V::LANES {
        zipped[2 * lane] = a.lanes()[lane];
        zipped[2 * lane + 1] = b.lanes()[lane];
    }
    pair
}

/// Transposes the square made of the first `V::LANES` vectors of `rows`.
#[inline(always)]
pub(crate) fn transpose<V: Vector>(rows: &mut [V; 16]) {
    let half = V::LANES / 2;
    for _ in 0..V::LANES.ilog2() {
        let before = *rows;
        for row in 0..half {
            [rows[2 * row], rows[2 * row + 1]] = zip(before[row], before[row + half]);
        }
    }
}
