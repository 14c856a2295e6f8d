//! Random streams, one per member, advanced side by side in SIMD lanes.
//!
//! Each stream is xoshiro128++, so a member draws the same bits at any lane width or thread count.

use super::matrix::MatrixMut;
use super::simd::{F32s, Simd, U32s, Vector};
use bytemuck::cast;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

/// The words of one stream's state. Ensembles store them as that many rows of members.
pub(crate) const STREAM_WORDS: usize = 4;

/// Starts the stream of every column of `states`. A member's stream ignores the ensemble's size.
pub(crate) fn seed_streams(seed: u64, mut states: MatrixMut<'_, u32>) {
    // Hashing first keeps the sequences of nearby seeds apart.
    let mut words = SplitMix64::seed_from_u64(SplitMix64::seed_from_u64(seed).next_u64());
    for member in 0..states.columns() {
        for row in 0..STREAM_WORDS {
            states.row_mut(row)[member] = words.next_u32();
        }
    }
}

/// The streams of one batch of members.
#[derive(Clone, Copy)]
pub(crate) struct Streams<S: Simd>([U32s<S>; STREAM_WORDS]);

impl<S: Simd> Streams<S> {
    /// From the first lane-wide columns of `states`.
    #[inline(always)]
    pub(crate) fn load(states: &MatrixMut<'_, u32>) -> Self {
        let mut words = [U32s::splat(0); STREAM_WORDS];
        for (row, word) in words.iter_mut().enumerate() {
            *word = U32s::load(states.row(row));
        }
        Self(words)
    }

    #[inline(always)]
    pub(crate) fn store(&self, states: &mut MatrixMut<'_, u32>) {
        for (row, word) in self.0.iter().enumerate() {
            word.store(states.row_mut(row));
        }
    }

    /// Streams unrelated to these and to those of any other `key`. These do not advance.
    #[inline(always)]
    pub(crate) fn fork(&self, key: u64) -> Self {
        let (mut forked, mut keys) = (*self, SplitMix64::seed_from_u64(key));
        for word in &mut forked.0 {
            // The finaliser of MurmurHash3.
            let mut mixed = *word ^ U32s::splat(keys.next_u32());
            mixed = (mixed ^ (mixed >> 16)) * U32s::splat(0x85eb_ca6b);
            mixed = (mixed ^ (mixed >> 13)) * U32s::splat(0xc2b2_ae35);
            *word = mixed ^ (mixed >> 16);
        }
        forked
    }

    #[inline(always)]
    fn bits(&mut self) -> U32s<S> {
        let [a, b, c, d] = self.0;
        let sum = a + d;
        let (mixed_c, mixed_d) = (c ^ a, d ^ b);
        self.0 = [a ^ mixed_d, b ^ mixed_c, mixed_c ^ (b << 9), (mixed_d << 11) | (mixed_d >> 21)];
        ((sum << 7) | (sum >> 25)) + a
    }

    /// Uniform on (0, 1].
    #[inline(always)]
    pub(crate) fn uniform(&mut self) -> F32s<S> {
        let one_to_two = (self.bits() >> 9) | U32s::splat(1.0_f32.to_bits());
        F32s::splat(2.0) - cast(one_to_two)
    }

    /// Two independent standard normals, by the Box-Muller transform; within ±5.65.
    #[inline(always)]
    pub(crate) fn normals(&mut self) -> [F32s<S>; 2] {
        let radius = (self.uniform().ln() * F32s::splat(-2.0)).sqrt();
        let (sine, cosine) = self.uniform().sin_cos_turns();
        [radius * cosine, radius * sine]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Isa;
    use rand_xoshiro::Xoshiro128PlusPlus;

    fn seeded() -> [u32; STREAM_WORDS * 16] {
        let mut states = [0; STREAM_WORDS * 16];
        seed_streams(7, MatrixMut::new(&mut states, 16));
        states
    }

    #[test]
    fn every_lane_is_the_reference_generator() {
        for isa in Isa::available() {
            for lane in 0..isa.lanes::<u32>() {
                let mut states = seeded();
                let seed = [0, 1, 2, 3].map(|row| states[16 * row + lane].to_le_bytes());
                let mut reference = Xoshiro128PlusPlus::from_seed(cast(seed));
                dispatch!(isa, S => {
                    let mut states = MatrixMut::new(&mut states, 16);
                    for _ in 0..100 {
                        let (mut streams, mut drawn) = (Streams::<S>::load(&states), [0; 16]);
                        streams.bits().store(&mut drawn);
                        streams.store(&mut states);
                        assert_eq!(drawn[lane], reference.next_u32());
                    }
                });
            }
        }
    }

    #[test]
    fn forks_are_uncorrelated_with_each_other_and_their_parent() {
        const DRAWS: usize = 50_000;
        let mut products = [0.0; 3];
        dispatch!(Isa::detect(), S => {
            let mut parent = Streams::<S>::load(&MatrixMut::new(&mut seeded(), 16));
            for _ in 0..DRAWS {
                let [a, b] = [1, 2].map(|key| parent.fork(key).normals()[0].lanes()[0]);
                let own = parent.normals()[0].lanes()[0];
                for (mean, term) in products.iter_mut().zip([a * b, a * own, a * a - 1.0]) {
                    *mean += term / DRAWS as f32;
                }
            }
        });
        assert!(products.iter().all(|mean| mean.abs() < 0.025), "{products:?}");
    }

    #[test]
    fn normals_have_gaussian_moments() {
        const PAIRS: usize = 200_000;
        for isa in Isa::available() {
            let mut means = [0.0; 5];
            dispatch!(isa, S => {
                let mut streams = Streams::<S>::load(&MatrixMut::new(&mut seeded(), 16));
                for _ in 0..PAIRS {
                    let [a, b] = streams.normals().map(|pair| f64::from(pair.lanes()[0]));
                    let terms = [a + b, a * b, a * a, b * b, (a.powi(4) + b.powi(4)) / 6.0];
                    for (mean, term) in means.iter_mut().zip(terms) {
                        *mean += term / PAIRS as f64;
                    }
                }
            });
            for (mean, expected) in means.iter().zip([0.0, 0.0, 1.0, 1.0, 1.0]) {
                assert!((mean - expected).abs() < 0.02, "{means:?}");
            }
        }
    }
}
