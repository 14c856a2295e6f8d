//! Moves between lanes, which pulp does not offer portably: gathers and transposes.

#![allow(unsafe_code)]

use super::{F32s, Simd, U32s, Vector};
#[cfg(target_arch = "x86_64")]
use {bytemuck::cast, core::arch::x86_64::*};

impl<S: Simd> F32s<S> {
    /// `table[index]` in each lane. An index past the end reads the last entry.
    #[inline(always)]
    pub(crate) fn gather(table: &[f32], index: U32s<S>) -> Self {
        Self::gather_near(table, index, 0, [0])[0]
    }

    /// `table[first + offset + index]` for each of the increasing `offsets`, under one bounds check.
    #[inline(always)]
    pub(crate) fn gather_near<const N: usize>(
        table: &[f32],
        index: U32s<S>,
        first: usize,
        offsets: [usize; N],
    ) -> [Self; N] {
        let span = table[first + offsets[N - 1]..].len();
        assert!(span > 0);
        let index = index.min(U32s::splat((span - 1).min(i32::MAX as usize) as u32));
        let mut gathered = [Self::zero(); N];
        for (values, offset) in gathered.iter_mut().zip(offsets) {
            let table = &table[first + offset..][..span];
            #[cfg(target_arch = "x86_64")]
            if Self::LANES >= 8 {
                // SAFETY: the indices lie within `table`, and only `dispatch!` names a vector this
                // wide, after detecting its instructions.
                *values = unsafe {
                    match Self::LANES {
                        16 => cast(_mm512_i32gather_ps::<4>(cast(index), table.as_ptr())),
                        _ => cast(_mm256_i32gather_ps::<4>(table.as_ptr(), cast(index))),
                    }
                };
                continue;
            }
            let indices: &[u32] = bytemuck::cast_slice(core::slice::from_ref(&index));
            for (value, &index) in values.lanes_mut().iter_mut().zip(indices) {
                *value = table[index as usize];
            }
        }
        gathered
    }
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
