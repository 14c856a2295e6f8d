//! The mean and the spread of the currents on a grid.

use super::ensemble::{Columns, JOB_MEMBERS, MEAN_ROWS, Shape, load};
use super::estimate::Source;
use super::ocean::{Regression, regressed};
use super::spectrum::{Spectrum, Transfer, transfer_bytes};
use super::{Config, Engine, OceanId};
use crate::error::{Error, check};
use crate::numerics::arena::Arena;
use crate::numerics::simd::{F32s, Simd, Vector};
use crate::qg::Layer;
use core::f64::consts::TAU;

/// Where [`Engine::currents`] writes, in m/s. Each has [`Config::grid_points`]² values, x fastest.
#[derive(Debug)]
pub struct Currents<'a> {
    /// The mean current along x.
    pub u: &'a mut [f64],
    /// The mean current along y.
    pub v: &'a mut [f64],
    /// The standard deviation of the current along x.
    pub u_std: &'a mut [f64],
    /// The standard deviation of the current along y.
    pub v_std: &'a mut [f64],
}

/// Of u, v, u² and v² at one node, over one job's members.
type Sums = [f32; 4];

/// The sums of each job and node, and the threads' scratch.
fn carve<'a>(
    arena: &mut Arena<'a>,
    config: &Config,
    shape: &Shape,
) -> (&'a mut [Sums], &'a mut [u8]) {
    let share = transfer_bytes(config, shape, config.grid_points());
    (
        arena.take_table(shape.stride / JOB_MEMBERS, config.grid_points().pow(2)),
        arena.take_table(config.threads, share),
    )
}

pub(super) fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
    Arena::measure(|arena| carve(arena, config, shape))
}

/// What every batch shares.
struct Reader<'a> {
    spectrum: &'a Spectrum<'a>,
    source: Source,
    /// The first row of the uniform current, if the layer has one.
    uniform_row: Option<usize>,
    regressions: &'a [Regression],
}

impl Reader<'_> {
    /// Adds one batch's members to the sums of every node.
    #[inline(always)]
    fn add<S: Simd>(
        &self,
        columns: &Columns<'_>,
        Transfer { psi, grid }: &mut Transfer<'_, S>,
        sums: &mut [Sums],
    ) {
        let mut uniform = [F32s::zero(); MEAN_ROWS];
        if let Some(row) = self.uniform_row {
            load(&columns.oceans, row, &mut uniform);
        }
        load(&columns.oceans, self.source.first_row, psi);
        if self.source.is_regressed {
            for (mode, regression) in psi.as_chunks_mut().0.iter_mut().zip(self.regressions) {
                *mode = regressed(*mode, regression);
            }
        }
        if columns.members < F32s::<S>::LANES {
            for vector in psi.iter_mut().chain(&mut uniform) {
                vector.lanes_mut()[columns.members..].fill(0.0);
            }
        }
        self.spectrum.velocity(psi, uniform, grid);
        for (line, sums) in grid.rows().zip(sums.chunks_exact_mut(self.spectrum.points())) {
            for (&mut [u, v], sum) in line.iter_mut().zip(sums) {
                let terms = [u.sum(), v.sum(), (u * u).sum(), (v * v).sum()];
                sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
    }
}

impl Engine<'_> {
    /// The variance of u and of v that regression leaves unexplained, m²/s².
    fn unexplained(&self, source: Source) -> [f64; 2] {
        let mut unexplained = [0.0; 2];
        for (residual, [kx, ky]) in self.residuals(source).zip(self.config.modes().iter()) {
            for (variance, k) in unexplained.iter_mut().zip([ky, kx]) {
                *variance +=
                    libm::pow(2.0 * residual * f64::from(k) * TAU / self.config.box_m, 2.0);
            }
        }
        unexplained
    }

    /// The currents of a layer on the grid. Only the upper layer has the uniform current.
    pub fn currents(
        &mut self,
        ocean: OceanId,
        layer: Layer,
        currents: Currents<'_>,
    ) -> Result<(), Error> {
        let ocean = self.register.find_ocean(ocean)?;
        let source = self.source(ocean, layer)?;
        let Currents { u, v, u_std, v_std } = currents;
        for (name, values) in [("u", &u), ("v", &v), ("u_std", &u_std), ("v_std", &v_std)] {
            check::length(name, values.len(), self.fine.points().pow(2))?;
        }
        let (config, shape, nodes, unexplained) =
            (&self.config, &self.shape, u.len(), self.unexplained(source));
        let reader = Reader {
            spectrum: &self.fine,
            source,
            uniform_row: (layer == Layer::Upper).then(|| shape.ocean_start(ocean)),
            regressions: self.ocean.regressions,
        };
        let (sums, shares) = carve(&mut Arena::new(self.scratch), config, shape);
        let jobs = self.ensemble.columns(shape.members).pieces(JOB_MEMBERS);
        self.workers.run(jobs.zip(sums.chunks_exact_mut(nodes)), shares, |(job, sums), share| {
            sums.fill([0.0; 4]);
            dispatch!(config.isa, S => {
                let points = reader.spectrum.points();
                let mut scratch = Transfer::<S>::carve(&mut Arena::new(share), shape, points);
                for columns in job.pieces(F32s::<S>::LANES) {
                    reader.add(&columns, &mut scratch, sums);
                }
            });
        });

        let (members, length) = (shape.members as f64, self.workers.share_of(nodes));
        let mut parts = [u, v, u_std, v_std].map(|values| values.chunks_mut(length));
        let jobs = (0..nodes)
            .step_by(length)
            .map(|first| (first, parts.each_mut().map(|parts| parts.next().unwrap_or_default())));
        self.workers.run(jobs, &mut [], |(first, parts), _| {
            for node in 0..parts[0].len() {
                let mut totals = [0.0; 4];
                for job in sums[first + node..].iter().step_by(nodes) {
                    totals.iter_mut().zip(job).for_each(|(total, &sum)| *total += f64::from(sum));
                }
                for (axis, unexplained) in unexplained.into_iter().enumerate() {
                    let mean = totals[axis] / members;
                    let squares = (totals[2 + axis] - members * mean * mean).max(0.0);
                    parts[axis][node] = mean;
                    parts[2 + axis][node] = libm::sqrt(squares / (members - 1.0) + unexplained);
                }
            }
        });
        Ok(())
    }
}
