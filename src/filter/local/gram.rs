//! Products of observation anomalies, kept from one site to the next.
//!
//! Neighbouring sites see nearly the same observations, so each site adds only a row or two. When
//! all the observations fit, every product is computed once a job. Otherwise the table starts
//! afresh when it has grown a few times larger than a site's need.

use crate::filter::problem::{Observed, Sizes};
use crate::numerics::arena::Arena;
use crate::numerics::simd::Simd;

pub(super) struct GramCache<'w> {
    /// Symmetric, `[slot][slot]`.
    products: &'w mut [f64],
    /// The observation in each slot; the first `count` are in use.
    held: &'w mut [u32],
    count: usize,
    /// The slot of each observation, true only where `held` agrees, so it is never cleared.
    slots: &'w mut [u32],
    /// The slots of the present site.
    wanted: &'w mut [u32],
}

impl<'w> GramCache<'w> {
    /// For sites of up to `order` observations.
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, order: usize) -> Self {
        // Processors without vectors are the ones short of memory.
        let room = if sizes.isa.lanes::<f64>() == 1 { order } else { 2 * order };
        let capacity = room.min(sizes.max_observations);
        Self {
            products: arena.take_table(capacity, capacity),
            held: arena.take(capacity),
            count: 0,
            slots: arena.take(sizes.max_observations),
            wanted: arena.take(order),
        }
    }

    fn holds(&self, observation: u32) -> bool {
        self.held[..self.count].get(self.slots[observation as usize] as usize) == Some(&observation)
    }

    /// Writes the packed lower triangle of the products of `picks`, each times its two `scales`.
    pub(super) fn fill<S: Simd>(
        &mut self,
        observed: &Observed<'_>,
        width: usize,
        picks: &[u32],
        scales: &[f64],
        mut packed: &mut [f64],
    ) {
        let capacity = self.held.len();
        if observed.positions.len() > capacity {
            let missing = picks.iter().filter(|&&pick| !self.holds(pick)).count();
            if missing > 0 && self.count + missing > capacity.min(3 * picks.len()) {
                self.count = 0;
            }
        }
        for (at, &pick) in picks.iter().enumerate() {
            if !self.holds(pick) {
                let slot = self.count;
                (self.held[slot], self.slots[pick as usize]) = (pick, slot as u32);
                self.count += 1;
                let row = &observed.anomalies[pick as usize * observed.stride..][..width];
                let (above, products) = self.products.split_at_mut(slot * capacity);
                observed.picked(width, &self.held[..=slot]).project::<S>(row, products);
                for (row, &product) in above.chunks_exact_mut(capacity).zip(&*products) {
                    row[slot] = product;
                }
            }
            self.wanted[at] = self.slots[pick as usize];
        }
        for (row, (&slot, &own_scale)) in self.wanted.iter().zip(scales).enumerate() {
            let products = &self.products[slot as usize * capacity..][..capacity];
            let entries;
            (entries, packed) = packed.split_at_mut(row + 1);
            for ((entry, &slot), &scale) in entries.iter_mut().zip(&*self.wanted).zip(scales) {
                *entry = products[slot as usize] * scale * own_scale;
            }
        }
    }
}
