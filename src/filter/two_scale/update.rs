//! Applies the two-scale gain to a block of variables at a time, as two matrix products.

use super::{Reach, Shared};
use crate::filter::columns::Columns;
use crate::filter::neighbours::Neighbours;
use crate::filter::problem::{Site, Sizes, Tally};
use crate::filter::spread::Moments;
use crate::numerics::arena::Arena;
use crate::numerics::simd::Simd;

/// One thread's scratch.
pub(super) struct Block<'w> {
    neighbours: Neighbours<'w>,
    /// The weight of every term of the gain at the present site.
    site_weights: &'w mut [f64],
    /// Nonzero for the terms that any variable of the block needs, and the list of them.
    needed: &'w mut [f64],
    terms: &'w mut [u32],
    /// For each variable of the block: its site and number there, and its rows of each table.
    origins: &'w mut [[usize; 2]],
    inflations: &'w mut [f64],
    moments: &'w mut [Moments],
    rows: &'w mut [f64],
    weights: &'w mut [f64],
    products: &'w mut [f64],
}

impl<'w> Block<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, rank: usize) -> Self {
        let length = 2 * sizes.isa.lanes::<f64>();
        let terms = sizes.max_observations + rank;
        Self {
            neighbours: Neighbours::carve(arena, sizes, sizes.max_observations),
            site_weights: arena.take(terms),
            needed: arena.take(terms),
            terms: arena.take(terms),
            origins: arena.take(length),
            inflations: arena.take(length),
            moments: arena.take(length),
            rows: arena.take_table(length, sizes.width()),
            weights: arena.take_table(length, terms),
            products: arena.take_table(length, terms),
        }
    }

    #[inline(always)]
    pub(super) fn analyse<S: Simd>(
        &mut self,
        shared: &Shared<'_>,
        reach: Reach,
        columns: &mut dyn Columns,
    ) -> Tally {
        let terms = shared.gain.observations + shared.gain.rank;
        let (mut tally, mut filled) = (Tally::default(), 0);
        for site in 0..columns.sites() {
            let Some(coverage) = self.weigh::<S>(shared, reach, &columns.site(site)) else {
                continue;
            };
            tally.analysed += 1;
            let inflation = shared.tuning.inflation_at(coverage);
            for variable in 0..columns.variables(site) {
                self.inflations[filled] = inflation;
                self.origins[filled] = [site, variable];
                self.weights[filled * terms..][..terms]
                    .copy_from_slice(&self.site_weights[..terms]);
                filled += 1;
                if filled == self.origins.len() {
                    self.flush::<S>(shared, columns, filled);
                    filled = 0;
                }
            }
        }
        if filled > 0 {
            self.flush::<S>(shared, columns, filled);
        }
        tally
    }

    /// Fills `site_weights`; returns the sum of the observations' weights, unless nothing reaches.
    #[inline(always)]
    fn weigh<S: Simd>(&mut self, shared: &Shared<'_>, reach: Reach, site: &Site) -> Option<f64> {
        let (count, rank) = (shared.gain.observations, shared.gain.rank);
        if site.is_skipped() || count == 0 {
            return None;
        }
        let weights = &mut self.site_weights[..count + rank];
        if reach == Reach::Global {
            weights.fill(1.0);
            if rank > 0 {
                weights[..count].fill(0.0);
            }
            // With no coverage, the cause is not inflated: little of it is observed.
            return Some(if rank > 0 { 0.0 } else { count as f64 });
        }
        let coverage = shared.index.search::<S>(site, &mut self.neighbours);
        weights.fill(0.0);
        for (&pick, &weight) in self.neighbours.picks().iter().zip(self.neighbours.weights()) {
            weights[pick as usize] = weight;
        }
        if reach == Reach::Both && rank > 0 {
            weights[count..].fill(1.0);
            return Some(coverage);
        }
        (coverage > 0.0).then_some(coverage)
    }

    /// Updates the first `filled` variables. A term that only its neighbours need adds an exact
    /// zero to a variable, so the result does not depend on them.
    fn flush<S: Simd>(&mut self, shared: &Shared<'_>, columns: &mut dyn Columns, filled: usize) {
        vectorized!(S, {
            let (gain, width) = (&shared.gain, shared.sizes.width());
            let weights = self.weights.chunks_exact(gain.observations + gain.rank).take(filled);
            let needed = &mut self.needed[..gain.observations + gain.rank];
            needed.fill(0.0);
            for weights in weights.clone() {
                needed.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            }
            let mut count = 0;
            for (&sum, term) in needed.iter().zip(0..) {
                self.terms[count] = term;
                count += usize::from(sum > 0.0);
            }
            let (terms, rows) = (&self.terms[..count], &mut self.rows[..filled * width]);

            let (origins, shape) = (&self.origins[..filled], shared.sizes.shape());
            columns.read(origins, shape, rows);
            for (at, row) in rows.chunks_exact_mut(width).enumerate() {
                self.moments[at] = Moments::remove::<S>(row, shape.members, self.inflations[at]);
            }
            gain.probes(terms).project::<S>(rows, self.products);
            let products = self.products.chunks_exact_mut(count);
            for ((products, weights), moments) in products.zip(weights).zip(&mut *self.moments) {
                let mut increment = 0.0;
                for (product, &term) in products.iter_mut().zip(terms) {
                    *product *= weights[term as usize];
                    increment += *product * gain.increments[term as usize];
                }
                moments.mean += increment;
            }
            gain.responses(terms).subtract::<S>(self.products, rows);

            for (at, row) in rows.chunks_exact_mut(width).enumerate() {
                self.moments[at].restore::<S>(row, shared.tuning.relaxation);
            }
            columns.write(origins, shape, rows);
        });
    }
}
