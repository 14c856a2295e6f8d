//! Products of observation anomalies, kept from one site to the next.
//!
//! Neighbouring sites see nearly the same observations, so each site adds only a row or two. When
//! all the observations fit, every product is computed once a thread. Otherwise the table starts
//! afresh when it has grown a few times larger than a site's need, or holds little of it.

use crate::filter::problem::{Observed, Sizes};
use crate::numerics::arena::Arena;
use crate::numerics::dense::{MAX_LANES, triangle};
use crate::numerics::simd::{F64s, Simd, Vector};

pub(super) struct GramCache<'w> {
    /// Symmetric, `[slot][slot]`.
    products: &'w mut [f64],
    /// The observation in each slot; the first `count` are in use.
    held: &'w mut [u32],
    count: usize,
    /// The most observations of any site since the table started afresh.
    largest_need: usize,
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
            largest_need: 0,
            slots: arena.take(sizes.max_observations),
            wanted: arena.take(order),
        }
    }

    pub(super) fn has_room_for(&self, observations: usize) -> bool {
        observations <= self.held.len()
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
        packed: &mut [f64],
    ) {
        let capacity = self.held.len();
        if !self.has_room_for(observed.positions.len()) {
            self.largest_need = self.largest_need.max(picks.len());
            let missing = picks.iter().filter(|&&pick| !self.holds(pick)).count();
            let is_crowded = self.count + missing > capacity.min(3 * self.largest_need);
            if missing > 0 && (is_crowded || 4 * missing > 3 * picks.len()) {
                (self.count, self.largest_need) = (0, picks.len());
            }
        }
        let mut done = self.count;
        for (at, &pick) in picks.iter().enumerate() {
            if !self.holds(pick) {
                (self.held[self.count], self.slots[pick as usize]) = (pick, self.count as u32);
                self.count += 1;
            }
            self.wanted[at] = self.slots[pick as usize];
        }
        // Observations that follow each other, as those of one place do, share a pass.
        for run in self.held[done..self.count].chunk_by(|a, b| a + 1 == *b) {
            let (stride, end) = (observed.stride, done + run.len());
            let rows = &observed.anomalies[run[0] as usize * stride..][..run.len() * stride];
            let (above, products) = self.products.split_at_mut(done * capacity);
            observed.picked(width, &self.held[..end]).project_spaced::<S>(
                rows,
                products,
                [stride, capacity],
            );
            for (slot, row) in above.chunks_exact_mut(capacity).enumerate() {
                for (new, entry) in row[done..end].iter_mut().enumerate() {
                    *entry = products[new * capacity + slot];
                }
            }
            done = end;
        }
        vectorized!(S, self.gather::<S>(scales, packed));
    }

    /// Takes a vector of columns at a time, the last first: stores on the diagonal run on into the
    /// start of the next row.
    #[inline(always)]
    fn gather<S: Simd>(&self, scales: &[f64], packed: &mut [f64]) {
        let (lanes, order, capacity) = (F64s::<S>::LANES, scales.len(), self.held.len());
        for first in (0..order).step_by(lanes).rev() {
            let (mut slots, mut column_scales) = ([0; MAX_LANES], F64s::<S>::zero());
            for (lane, scale) in column_scales.lanes_mut().iter_mut().enumerate() {
                let column = (first + lane).min(order - 1);
                (slots[lane], *scale) = (self.wanted[column] as usize, scales[column]);
            }
            for (row, &scale) in scales.iter().enumerate().skip(first) {
                let products = &self.products[self.wanted[row] as usize * capacity..][..capacity];
                let mut entries = F64s::<S>::zero();
                for (entry, slot) in entries.lanes_mut().iter_mut().zip(slots) {
                    *entry = products[slot];
                }
                (entries * column_scales * F64s::splat(scale))
                    .store(&mut packed[triangle(row) + first..]);
            }
        }
    }
}
