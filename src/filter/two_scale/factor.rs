//! Factors C, and finds the gain's responses and increments from it.

use super::gain::{Gain, Regression, picked};
use crate::Isa;
use crate::filter::neighbours::{Index, Neighbours};
use crate::filter::problem::{Observed, Site, Sizes};
use crate::numerics::arena::Arena;
use crate::numerics::dense::eigen;
use crate::numerics::dense::products::Picked;
use crate::numerics::matrix::MatrixMut;
use crate::numerics::simd::Simd;
use crate::numerics::sum_of_pairs;
use crate::numerics::workers::Workers;
use core::mem;

/// Rows of C that make one job.
const JOB_ROWS: usize = 8;

/// Eigenvectors multiplied out at a time, with vectors of so many `lanes`.
const fn panel_rows(lanes: usize) -> usize {
    if lanes > 1 { 16 } else { 4 }
}

fn scalar_dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of_pairs(a, b, |a, b| a * b)
}

/// One thread's scratch.
struct Share<'w> {
    neighbours: Neighbours<'w>,
    factors: &'w mut [f64],
    panel: &'w mut [f64],
}

impl<'w> Share<'w> {
    fn carve(arena: &mut Arena<'w>, sizes: &Sizes) -> Self {
        let (count, lanes) = (sizes.max_observations, sizes.isa.lanes::<f64>());
        let rows = panel_rows(lanes).max(eigen::work_rows(lanes));
        Self {
            neighbours: Neighbours::carve(arena, sizes, count),
            factors: arena.take_table(rows, count.next_multiple_of(lanes)),
            panel: arena.take_table(panel_rows(lanes), sizes.width()),
        }
    }
}

/// Scratch for forming a [`Gain`].
pub(super) struct Setup<'w> {
    sizes: Sizes,
    regression: Regression<'w>,
    /// C − 1, then its eigenvectors, in rows of whole vectors.
    matrix: &'w mut [f64],
    values: &'w mut [f64],
    shares: &'w mut [u8],
}

/// What a gain is formed from.
pub(super) struct Problem<'a> {
    pub(super) observed: &'a Observed<'a>,
    pub(super) index: &'a Index<'a>,
    pub(super) regressors: &'a [f64],
    pub(super) inflation: f64,
}

impl Problem<'_> {
    /// From a sum over members to an inflated covariance.
    fn norm(&self) -> f64 {
        self.inflation * self.inflation / (self.observed.members - 1) as f64
    }

    /// The values from one row of C to the next.
    fn pitch(&self, isa: Isa) -> usize {
        self.observed.positions.len().next_multiple_of(isa.lanes::<f64>())
    }
}

impl<'w> Setup<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, regressors: usize) -> Self {
        let (count, lanes) = (sizes.max_observations, sizes.isa.lanes::<f64>());
        let share = Arena::measure(|arena| Share::carve(arena, sizes));
        Self {
            sizes: *sizes,
            regression: Regression::carve(arena, sizes, regressors),
            matrix: arena.take_table(count, count.next_multiple_of(lanes)),
            values: arena.take(count),
            shares: arena.take_table(sizes.threads, share),
        }
    }

    /// Finds the responses and the increments. The probes are needed only at first, so they borrow
    /// the responses' room, and must be made again afterwards.
    pub(super) fn form(mut self, workers: &Workers, problem: &Problem<'_>, gain: &mut Gain<'_>) {
        let (isa, count) = (self.sizes.isa, problem.observed.positions.len());
        gain.observations = count;
        if count == 0 {
            return;
        }
        let table = mem::take(&mut gain.responses);
        gain.make_probes(isa, table, &mut self.regression, problem.observed, problem.regressors);
        self.covariance(workers, problem, gain);
        gain.responses = mem::take(&mut gain.probes);
        let work = Share::carve(&mut Arena::new(self.shares), &self.sizes).factors;
        dispatch!(isa, S => eigen::diagonalise::<S>(self.matrix, &mut self.values[..count], work));
        self.invert(workers, problem, gain);
        dispatch!(isa, S => self.add_shared_terms::<S>(gain));
    }

    /// 3. C − 1, mirrored from its lower triangle.
    fn covariance(&mut self, workers: &Workers, problem: &Problem<'_>, gain: &Gain<'_>) {
        let (sizes, count, rank) = (&self.sizes, gain.observations, gain.rank);
        let (pitch, loadings) = (problem.pitch(sizes.isa), &*self.regression.loadings);
        let matrix = &mut self.matrix[..count * pitch];
        // The longest rows go first.
        let jobs = matrix.chunks_mut(JOB_ROWS * pitch).enumerate().rev();
        workers.run(jobs, self.shares, |(job, rows), share| {
            let Share { mut neighbours, factors, .. } = Share::carve(&mut Arena::new(share), sizes);
            rows.fill(0.0);
            for (row, i) in rows.chunks_exact_mut(pitch).zip(job * JOB_ROWS..) {
                let site = Site::at(problem.observed.positions[i]);
                dispatch!(sizes.isa, S => {
                    problem.index.search::<S>(&site, &mut neighbours);
                    neighbours.keep_up_to(i);
                    let own = &gain.probes[i * gain.width..][..gain.width];
                    gain.probes(neighbours.picks()).project::<S>(own, factors);
                });
                let tapered = neighbours.weights().iter().zip(&*factors);
                for (&pick, (weight, product)) in neighbours.picks().iter().zip(tapered) {
                    row[pick as usize] = weight * product;
                }
                for (j, entry) in row[..=i].iter_mut().enumerate() {
                    let shared = scalar_dot(&loadings[i * rank..][..rank], &loadings[j * rank..]);
                    *entry = problem.norm() * (*entry + shared);
                }
            }
        });
        for i in 1..count {
            (0..i).for_each(|j| matrix[j * pitch + i] = matrix[i * pitch + j]);
        }
    }

    /// 4. The increments C⁻¹ d and the responses (s (1 + s))⁻¹ Y, each times its norm.
    fn invert(&mut self, workers: &Workers, problem: &Problem<'_>, gain: &mut Gain<'_>) {
        let (sizes, count, observed) = (&self.sizes, gain.observations, problem.observed);
        let eigen = Eigen {
            vectors: self.matrix,
            pitch: problem.pitch(sizes.isa),
            values: &self.values[..count],
        };
        let (increments, norm) = (&mut gain.increments[..count], problem.norm());
        increments.fill(0.0);
        for (vector, value) in eigen.vectors.chunks_exact(eigen.pitch).zip(eigen.values) {
            let along = scalar_dot(observed.innovations, vector);
            let along = norm / problem.inflation * along / (1.0 + value.abs());
            increments.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += along * entry);
        }

        // Each thread takes some of the members.
        let responses = &mut gain.responses[..count * gain.width];
        responses.fill(0.0);
        let mut responses = MatrixMut::new(responses, gain.width);
        let part = workers.share_of(gain.width).next_multiple_of(sizes.isa.lanes::<f64>());
        let jobs = (0..gain.width).step_by(part).map(|first| (first, responses.take_columns(part)));
        let all = &self.regression.all[..count];
        workers.run(jobs, self.shares, |(first, mut responses), share| {
            let share = Share::carve(&mut Arena::new(share), sizes);
            let table = &observed.anomalies[first..];
            let anomalies = Picked { table, ..observed.picked(responses.columns(), all) };
            dispatch!(sizes.isa, S => eigen.respond::<S>(norm, anomalies, share, &mut responses));
        });
    }

    /// 5. Yw a is the loadings times the basis times a, so each direction is one more term.
    #[inline(always)]
    fn add_shared_terms<S: Simd>(&mut self, gain: &mut Gain<'_>) {
        let (count, width) = (gain.observations, gain.width);
        let (responses, shared) = gain.responses.split_at_mut(count * width);
        for (k, response) in shared.chunks_exact_mut(width).take(gain.rank).enumerate() {
            let factors = &mut self.values[..count];
            for (j, factor) in factors.iter_mut().enumerate() {
                *factor = -self.regression.loadings[j * gain.rank + k];
            }
            response.fill(0.0);
            picked(responses, width, &self.regression.all[..count])
                .subtract::<S>(factors, response);
            gain.increments[count + k] = -scalar_dot(factors, gain.increments);
        }
    }
}

/// Of C − 1.
struct Eigen<'a> {
    vectors: &'a [f64],
    pitch: usize,
    values: &'a [f64],
}

impl Eigen<'_> {
    /// Adds `norm` (s (1 + s))⁻¹ times all the rows of `anomalies` to `responses`.
    #[inline(always)]
    fn respond<S: Simd>(
        &self,
        norm: f64,
        anomalies: Picked<'_>,
        Share { factors, panel, .. }: Share<'_>,
        responses: &mut MatrixMut<'_, f64>,
    ) {
        let (count, rows) = (self.values.len(), panel_rows(S::F64_LANES));
        for (vectors, values) in
            self.vectors.chunks(rows * self.pitch).zip(self.values.chunks(rows))
        {
            for (k, value) in values.iter().enumerate() {
                let square = 1.0 + value.abs();
                let damping = norm / (square + libm::sqrt(square));
                for (factor, entry) in
                    factors[k * count..][..count].iter_mut().zip(&vectors[k * self.pitch..])
                {
                    *factor = damping * entry;
                }
            }
            // Both products subtract, so their signs cancel.
            let panel = &mut panel[..values.len() * anomalies.width];
            panel.fill(0.0);
            anomalies.subtract::<S>(factors, panel);
            for (j, factors) in factors.chunks_exact_mut(values.len()).take(count).enumerate() {
                for (k, factor) in factors.iter_mut().enumerate() {
                    *factor = vectors[k * self.pitch + j];
                }
            }
            picked(panel, anomalies.width, &anomalies.picks[..values.len()])
                .subtract_from::<S>(factors, responses);
        }
    }
}
