//! Reads the ensemble's mean and spread: currents, modes, wind and floes.

use super::config::wrapped;
use super::ensemble::{JOB_MEMBERS, MEAN_ROWS, Shape, WIND_VALUES, load, row};
use super::ocean::regressed;
use super::spectrum::{Transfer, transfer_bytes};
use super::{Config, Engine, FloeId, LowerLayer, OceanId};
use crate::error::{Error, ErrorKind, check};
use crate::floe::Motion;
use crate::numerics::arena::Arena;
use crate::numerics::simd::{F32s, Vector};
use crate::qg::Layer;
use core::f64::consts::TAU;

/// An ensemble's mean, and its standard deviation in the same form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate<T> {
    /// The mean over members.
    pub mean: T,
    /// The standard deviation over members.
    pub spread: T,
}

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

/// Where a layer's modes are, and whether they are the upper layer's that explain it.
#[derive(Clone, Copy)]
struct Source {
    first_row: usize,
    is_regressed: bool,
}

/// For each job and node the sums of u, v, u² and v², and the threads' scratch.
fn carve<'a>(
    arena: &mut Arena<'a>,
    config: &Config,
    shape: &Shape,
) -> (&'a mut [[f32; 4]], &'a mut [u8]) {
    let share = transfer_bytes(config, shape, config.grid_points());
    (
        arena.take_table(shape.stride / JOB_MEMBERS, config.grid_points().pow(2)),
        arena.take_table(config.threads, share),
    )
}

pub(super) fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
    Arena::measure(|arena| carve(arena, config, shape))
}

impl Engine<'_> {
    fn source(&self, ocean: usize, layer: Layer) -> Result<Source, Error> {
        let (layer, is_regressed) = match layer {
            Layer::Upper => (0, false),
            Layer::Lower if self.shape.layers == 2 => (1, false),
            Layer::Lower if self.config.lower_layer == LowerLayer::Regression => (0, true),
            Layer::Lower => {
                let rule = "the lower one needs the QG forecast or the lower_layer setting";
                return Err(Error::new(ErrorKind::Unsupported, "layer", rule));
            }
        };
        Ok(Source { first_row: self.shape.layer_start(ocean, layer), is_regressed })
    }

    /// The standard deviation of each part of each mode that regression leaves unexplained, m²/s.
    fn residuals(&self, source: Source) -> impl Iterator<Item = f64> {
        let amplitude = if source.is_regressed { self.adaptation().ocean_amplitude } else { 0.0 };
        self.ocean.regressions.iter().map(move |regression| amplitude * f64::from(regression[2]))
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
        let mut unexplained = [0.0; 2];
        for (residual, [kx, ky]) in self.residuals(source).zip(self.config.modes().iter()) {
            for (variance, k) in unexplained.iter_mut().zip([ky, kx]) {
                *variance +=
                    libm::pow(2.0 * residual * f64::from(k) * TAU / self.config.box_m, 2.0);
            }
        }
        let (config, shape, spectrum) = (&self.config, &self.shape, &self.fine);
        let (regressions, points) = (&*self.ocean.regressions, spectrum.points());
        let (sums, shares) = carve(&mut Arena::new(self.scratch), config, shape);
        let jobs = self
            .ensemble
            .columns(shape.members)
            .pieces(JOB_MEMBERS)
            .zip(sums.chunks_exact_mut(u.len()));
        self.workers.run(jobs, shares, |(job, sums), share| {
            sums.fill([0.0; 4]);
            dispatch!(config.isa, S => {
                let Transfer { psi, mut grid } = Transfer::<S>::carve(&mut Arena::new(share), shape, points);
                for columns in job.pieces(F32s::<S>::LANES) {
                    let mut uniform = [F32s::zero(); MEAN_ROWS];
                    if layer == Layer::Upper {
                        load(&columns.oceans, shape.ocean_start(ocean), &mut uniform);
                    }
                    load(&columns.oceans, source.first_row, psi);
                    if source.is_regressed {
                        for (mode, regression) in psi.as_chunks_mut().0.iter_mut().zip(regressions) {
                            *mode = regressed(*mode, regression);
                        }
                    }
                    if columns.members < F32s::<S>::LANES {
                        for vector in psi.iter_mut().chain(&mut uniform) {
                            vector.lanes_mut()[columns.members..].fill(0.0);
                        }
                    }
                    spectrum.velocity(psi, uniform, &mut grid);
                    for (line, sums) in grid.rows().zip(sums.chunks_exact_mut(points)) {
                        for (&mut [u, v], sum) in line.iter_mut().zip(sums) {
                            *sum = [sum[0] + u.sum(), sum[1] + v.sum(), sum[2] + (u * u).sum(), sum[3] + (v * v).sum()];
                        }
                    }
                }
            });
        });
        let (members, nodes) = (shape.members as f64, u.len());
        for (axis, (means, spreads)) in [(u, u_std), (v, v_std)].into_iter().enumerate() {
            means.fill(0.0);
            spreads.fill(0.0);
            for job in sums.chunks_exact(nodes) {
                for ((mean, squares), sum) in means.iter_mut().zip(&mut *spreads).zip(job) {
                    *mean += f64::from(sum[axis]);
                    *squares += f64::from(sum[2 + axis]);
                }
            }
            for (mean, spread) in means.iter_mut().zip(spreads) {
                *mean /= members;
                let squares = (*spread - members * *mean * *mean).max(0.0);
                *spread = libm::sqrt(squares / (members - 1.0) + unexplained[axis]);
            }
        }
        Ok(())
    }

    /// The streamfunction of a layer on [`Config::modes`], about [`Config::origin_m`], in m²/s.
    ///
    /// `mean` gets each mode's real and imaginary part, and `spread` the rms of |mode − mean|.
    pub fn modes(
        &self,
        ocean: OceanId,
        layer: Layer,
        mean: &mut [[f64; 2]],
        spread: &mut [f64],
    ) -> Result<(), Error> {
        let source = self.source(self.register.find_ocean(ocean)?, layer)?;
        check::length("mean", mean.len(), self.shape.layer_rows / 2)?;
        check::length("spread", spread.len(), mean.len())?;
        for (index, (mean, spread)) in mean.iter_mut().zip(&mut *spread).enumerate() {
            let [re, im] = [0, 1].map(|part| {
                self.shape.moments(self.ensemble.ocean_row(source.first_row + 2 * index + part))
            });
            let [a, b, _] = if source.is_regressed {
                self.ocean.regressions[index].map(f64::from)
            } else {
                [1.0, 0.0, 0.0]
            };
            *mean = [a * re[0] - b * im[0], a * im[0] + b * re[0]];
            *spread = libm::hypot(a, b) * libm::hypot(re[1], im[1]);
        }
        for (spread, residual) in spread.iter_mut().zip(self.residuals(source)) {
            *spread = libm::hypot(*spread, core::f64::consts::SQRT_2 * residual);
        }
        Ok(())
    }

    /// The wind's modes, m/s. For u and then v they are \[m, a, b, c, d\] in
    /// m + a cos X + b sin X + c cos Y + d sin Y, where X and Y go once round across the box.
    ///
    /// Under a known wind, m less its climate's mean is that wind's error, scaled up to the climate.
    pub fn wind(&self) -> Estimate<[f64; 10]> {
        let stride = self.shape.stride;
        let moments = |value: usize| {
            self.shape.moments(&self.ensemble.wind[(WIND_VALUES + value) * stride..])
        };
        let [mean, spread] =
            [0, 1].map(|moment| core::array::from_fn(|value| moments(value)[moment]));
        Estimate { mean, spread }
    }

    /// A floe that has been sighted, or a remembered one.
    ///
    /// The position lies within a periodic box, and the angle within ±π. A floe never sighted with
    /// an angle has its rotation since its first sighting, with the spread of an unknown angle.
    pub fn floe(&self, floe: FloeId) -> Result<Estimate<Motion>, Error> {
        let slot = self.register.find_placed(floe)?;
        let moments: [_; row::TURN] =
            core::array::from_fn(|row| self.shape.moments(self.ensemble.floe_row(slot, row)));
        let [mut mean, spread] = [0, 1].map(|moment| {
            let [x, y, angle, u, v, spin] = moments.map(|pair| pair[moment]);
            Motion { position: [x, y], angle, velocity: [u, v], spin }
        });
        let anchor = self.register.slots[slot].anchor;
        for (axis, position) in mean.position.iter_mut().enumerate() {
            let middle = self.config.origin_m[axis] + self.config.box_m / 2.0;
            *position = middle + self.config.separation(*position + anchor[axis] - middle);
        }
        mean.angle = wrapped(mean.angle + anchor[2], TAU);
        Ok(Estimate { mean, spread })
    }
}
