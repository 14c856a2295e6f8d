//! Solves the local problems of several sites at once, one in each lane.

use super::Shared;
use super::gram::GramCache;
use crate::filter::columns::Columns;
use crate::filter::neighbours::Neighbours;
use crate::filter::problem::{Sizes, Tally};
use crate::filter::spread::Moments;
use crate::numerics::arena::Arena;
use crate::numerics::dense::inverse_root::{self, InverseRoot};
use crate::numerics::dense::tridiagonal::{self, Tridiagonal};
use crate::numerics::dense::{MAX_LANES, triangle, vectors, vectors_mut};
use crate::numerics::simd::{F64s, Simd, Vector, transpose};

/// Variables of a site that share one pass over its observations.
const MAX_GROUP: usize = 4;

/// The local problem in one lane.
#[derive(Clone, Copy, Default)]
struct Lane {
    site: usize,
    variables: usize,
    /// The order of G: the observations or the members, whichever are fewer.
    order: usize,
    in_observation_space: bool,
    inflation: f64,
}

/// One thread's scratch.
pub(super) struct Batch<'w> {
    neighbours: Neighbours<'w>,
    cache: GramCache<'w>,
    lanes: [Lane; MAX_LANES],
    max_order: usize,
    group: usize,
    /// `[lane][max_order]`, in observation space: the observations, and the scales that make Z.
    picks: &'w mut [u32],
    scales: &'w mut [f64],
    /// The packed G. While lanes are filled, each square of vectors holds one vector a lane.
    matrix: &'w mut [f64],
    factors: &'w mut [f64],
    /// `[max_order][lane]`: d or Zᵀd, then s⁻² times it in the tridiagonal basis.
    innovations: &'w mut [f64],
    /// `[lane][group][width]` and `[lane][group]`: the variables in hand.
    rows: &'w mut [f64],
    moments: &'w mut [Moments],
    /// `[group][max_order]`: one lane's products with Z.
    products: &'w mut [f64],
    /// One lane's G while filling; the vectors of the solve afterwards.
    work: &'w mut [f64],
}

impl<'w> Batch<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes) -> Self {
        let lanes = sizes.isa.lanes::<f64>();
        let cap = sizes.max_local_observations.min(sizes.max_observations);
        let max_order = cap.min(sizes.members);
        let group = sizes.max_variables.clamp(1, MAX_GROUP);
        let packed = triangle(max_order.next_multiple_of(lanes)).next_multiple_of(lanes);
        let solve = (2 * group + inverse_root::WORK) * max_order * lanes;
        Self {
            neighbours: Neighbours::carve(arena, sizes, cap),
            cache: GramCache::carve(arena, sizes, max_order),
            lanes: [Lane::default(); MAX_LANES],
            max_order,
            group,
            picks: arena.take_table(lanes, max_order),
            scales: arena.take_table(lanes, max_order),
            matrix: arena.take_table(packed, lanes),
            factors: arena.take_table(tridiagonal::FACTORS * max_order, lanes),
            innovations: arena.take_table(max_order, lanes),
            rows: arena.take_table(lanes * group, sizes.width()),
            moments: arena.take_table(lanes, group),
            products: arena.take_table(group, max_order),
            work: arena.take(packed.max(solve)),
        }
    }

    #[inline(always)]
    pub(super) fn analyse<S: Simd>(
        &mut self,
        shared: &Shared<'_>,
        columns: &mut dyn Columns,
    ) -> Tally {
        let (mut tally, mut filled) = (Tally::default(), 0);
        for site in 0..columns.sites() {
            let place = columns.site(site);
            if place.is_skipped() {
                continue;
            }
            let coverage = shared.index.search::<S>(&place, &mut self.neighbours);
            if coverage <= 0.0 {
                continue;
            }
            let count = self.neighbours.picks().len();
            tally.analysed += columns.points(site);
            tally.capped += columns.points(site) * usize::from(self.neighbours.in_reach > count);
            self.lanes[filled] = Lane {
                site,
                variables: columns.variables(site),
                order: count.min(shared.sizes.members),
                in_observation_space: count < shared.sizes.members,
                inflation: shared.tuning.inflation_at(coverage),
            };
            self.fill_lane::<S>(shared, filled);
            filled += 1;
            if filled == F64s::<S>::LANES {
                self.solve::<S>(shared, columns);
                filled = 0;
            }
        }
        if filled > 0 {
            self.lanes[filled..].fill(Lane::default());
            self.solve::<S>(shared, columns);
        }
        tally
    }

    /// Forms G and the innovation vector of the site just searched.
    #[inline(always)]
    fn fill_lane<S: Simd>(&mut self, shared: &Shared<'_>, lane: usize) {
        let (lanes, width, observed) = (F64s::<S>::LANES, shared.sizes.width(), &shared.observed);
        let Lane { order, in_observation_space, inflation, .. } = self.lanes[lane];
        let (picks, weights) = self.neighbours.picks_and_weights();
        let norm = inflation * inflation / (observed.members - 1) as f64;
        weights.iter_mut().for_each(|weight| *weight *= norm);
        // Innovations take the scales of Z without the inflation.
        let deflation = 1.0 / inflation;
        let innovations = self.innovations[lane..].iter_mut().step_by(lanes);
        if in_observation_space {
            self.picks[lane * self.max_order..][..order].copy_from_slice(picks);
            let scales = &mut self.scales[lane * self.max_order..][..order];
            for (((scale, innovation), &pick), &weight) in
                scales.iter_mut().zip(innovations).zip(picks).zip(&*weights)
            {
                *scale = libm::sqrt(weight);
                *innovation = *scale * deflation * observed.innovations[pick as usize];
            }
            self.cache.fill::<S>(observed, width, picks, scales, self.work);
        } else {
            let picked = observed.picked(width, picks);
            picked.outer_sum::<S>(weights, self.work);
            for (weight, &pick) in weights.iter_mut().zip(picks) {
                *weight *= -deflation * observed.innovations[pick as usize];
            }
            let sum = &mut self.rows[..width];
            sum.fill(0.0);
            picked.subtract::<S>(weights, sum);
            innovations.zip(&sum[..order]).for_each(|(innovation, &sum)| *innovation = sum);
        }
        let packed = &mut self.work[..triangle(order).next_multiple_of(lanes)];
        packed[triangle(order)..].fill(0.0);
        let squares = vectors_mut::<S>(self.matrix).chunks_exact_mut(lanes);
        for (square, &vector) in squares.zip(vectors::<S>(packed)) {
            square[lane] = vector;
        }
    }

    /// Pads every problem with zeros to `order` and moves each into its own lane.
    #[inline(always)]
    fn interleave<S: Simd>(&mut self, order: usize) {
        let lanes = F64s::<S>::LANES;
        let mut filled = [0; MAX_LANES];
        for (lane, problem) in self.lanes[..lanes].iter().enumerate() {
            filled[lane] = triangle(problem.order).div_ceil(lanes);
            (problem.order..order).for_each(|row| self.innovations[row * lanes + lane] = 0.0);
        }
        let squares = vectors_mut::<S>(self.matrix).chunks_exact_mut(lanes);
        for (at, square) in squares.take(triangle(order).div_ceil(lanes)).enumerate() {
            let mut rows = [F64s::<S>::zero(); 16];
            for lane in 0..lanes {
                if at < filled[lane] {
                    rows[lane] = square[lane];
                }
            }
            transpose(&mut rows);
            square.copy_from_slice(&rows[..lanes]);
        }
    }

    /// Factors the filled lanes and updates all their variables.
    fn solve<S: Simd>(&mut self, shared: &Shared<'_>, columns: &mut dyn Columns) {
        vectorized!(S, {
            let (lanes, width) = (F64s::<S>::LANES, shared.sizes.width());
            let (observed, members) = (&shared.observed, shared.sizes.members);
            let order = self.lanes.iter().map(|lane| lane.order).max().unwrap_or(0);
            let variables = self.lanes.iter().map(|lane| lane.variables).max().unwrap_or(0);

            // 1. G = Q T Qᵀ, and the weights that give the mean's increment.
            self.interleave::<S>(order);
            let work = vectors_mut::<S>(self.work);
            let (matrix, factors) = (vectors_mut(self.matrix), vectors_mut(self.factors));
            let reduced = Tridiagonal::reduce(order, matrix, factors, work);
            let root = InverseRoot::new(&reduced, self.lanes.map(|lane| lane.in_observation_space));
            let (inputs, work) = work.split_at_mut(self.group * order);
            let (outputs, work) = work.split_at_mut(self.group * order);
            let mean_weights = &mut vectors_mut::<S>(self.innovations)[..order];
            inputs[..order].copy_from_slice(mean_weights);
            reduced.rotate_in(&mut inputs[..order]);
            reduced.solve(&inputs[..order], mean_weights, work);

            for first in (0..variables).step_by(self.group) {
                let length = self.group.min(variables - first) * order;
                let (inputs, outputs) = (&mut inputs[..length], &mut outputs[..length]);

                // 2. Z a in observation space, or a itself.
                inputs.fill(F64s::zero());
                for (lane, problem) in self.lanes[..lanes].iter().enumerate() {
                    let count = problem.variables.saturating_sub(first).min(self.group);
                    let rows = &mut self.rows[lane * self.group * width..][..count * width];
                    for (at, row) in rows.chunks_exact_mut(width).enumerate() {
                        columns.read(problem.site, first + at, &mut row[..members]);
                        self.moments[lane * self.group + at] =
                            Moments::remove::<S>(row, members, problem.inflation);
                    }
                    let own = lane * self.max_order..lane * self.max_order + problem.order;
                    let (source, pitch) = if problem.in_observation_space {
                        observed
                            .picked(width, &self.picks[own.clone()])
                            .project::<S>(rows, self.products);
                        scale_rows(&mut self.products[..count * own.len()], &self.scales[own]);
                        (&*self.products, problem.order)
                    } else {
                        (&*rows, width)
                    };
                    for (at, input) in inputs.chunks_exact_mut(order).take(count).enumerate() {
                        for (input, &value) in
                            input.iter_mut().zip(&source[at * pitch..][..problem.order])
                        {
                            input.lanes_mut()[lane] = value;
                        }
                    }
                }

                // 3. The function of s, in the tridiagonal basis.
                reduced.rotate_in(inputs);
                for (at, input) in inputs.chunks_exact(order).enumerate() {
                    let mut increment = F64s::<S>::zero();
                    for (input, &weight) in input.iter().zip(&*mean_weights) {
                        increment = input.mul_add(weight, increment);
                    }
                    for (lane, problem) in self.lanes[..lanes].iter().enumerate() {
                        if first + at < problem.variables {
                            self.moments[lane * self.group + at].mean += increment.lanes()[lane];
                        }
                    }
                }
                root.apply(inputs, outputs, work);
                reduced.rotate_out(outputs);

                // 4. Back to the members.
                for (lane, problem) in self.lanes[..lanes].iter().enumerate() {
                    let count = problem.variables.saturating_sub(first).min(self.group);
                    let rows = &mut self.rows[lane * self.group * width..][..count * width];
                    let (target, pitch) = match problem.in_observation_space {
                        true => (&mut *self.products, problem.order),
                        false => (&mut *rows, width),
                    };
                    for (at, output) in outputs.chunks_exact(order).take(count).enumerate() {
                        for (value, output) in
                            target[at * pitch..][..problem.order].iter_mut().zip(output)
                        {
                            *value = output.lanes()[lane];
                        }
                    }
                    if problem.in_observation_space {
                        let own = lane * self.max_order..lane * self.max_order + problem.order;
                        scale_rows(
                            &mut self.products[..count * own.len()],
                            &self.scales[own.clone()],
                        );
                        observed.picked(width, &self.picks[own]).subtract::<S>(self.products, rows);
                    }
                    for (at, row) in rows.chunks_exact_mut(width).enumerate() {
                        self.moments[lane * self.group + at]
                            .restore::<S>(row, shared.tuning.relaxation);
                        columns.write(problem.site, first + at, &row[..members]);
                    }
                }
            }
        });
    }
}

/// Multiplies each row of `table` by `scales`, entry by entry.
#[inline(always)]
fn scale_rows(table: &mut [f64], scales: &[f64]) {
    for row in table.chunks_exact_mut(scales.len()) {
        row.iter_mut().zip(scales).for_each(|(value, scale)| *value *= scale);
    }
}
