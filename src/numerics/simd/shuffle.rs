//! Transposes a square of vectors, which pulp does not offer portably.

#![allow(unsafe_code)]

use super::Vector;
#[cfg(target_arch = "x86_64")]
use {bytemuck::cast, core::arch::x86_64::*};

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
