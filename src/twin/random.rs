//! The truth's random streams, which share nothing with the filter's even under the same seed.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::f64::consts::TAU;

/// Each use has its own stream, so that changing one part of a truth leaves the others alone.
#[derive(Clone, Copy)]
pub enum Purpose {
    Ocean,
    Wind,
    Outlines,
    Places,
    Sightings,
}

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        let mut stream = Xoshiro256PlusPlus::seed_from_u64(seed ^ u64::from_be_bytes(*b"thetruth"));
        (0..=purpose as usize).for_each(|_| stream.long_jump());
        Self(stream)
    }

    /// A seed for one of the library's models.
    pub fn seed(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A stream of its own.
    pub fn split(&mut self) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(self.seed()))
    }

    /// Uniform in [`low`, `high`).
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A standard normal number, by Box and Muller's method.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.between(1.0, 0.0).ln()).sqrt() * self.between(0.0, TAU).cos()
    }
}
