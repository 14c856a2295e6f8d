//! Moves the ensemble through time, one lane-wide batch of members after another.
//!
//! Time is cut into legs of at most a day, a leg into ocean steps, and those into floe steps. Floes
//! feel the mean of the ocean before and after its step, and the wind at the middle of their own.

use super::config::MAX_TIME_S;
use super::ensemble::{self, Columns, JOB_MEMBERS, MEAN_ROWS, Shape, WIND_VALUES, load, store};
use super::grid::Grid;
use super::ocean::{Ocean, OceanStep};
use super::register::stage;
use super::spectrum::Spectrum;
use super::surface::{Moment, Relaxation, Surface};
use super::{Config, Engine, Forecast};
use crate::error::{Error, check};
use crate::floe::Field;
use crate::modes::Bank;
use crate::numerics::DAY_S;
use crate::numerics::arena::Arena;
use crate::numerics::random::Streams;
use crate::numerics::simd::{F32s, Simd, Vector};

/// The longest advance of one call, s: a century.
const MAX_ADVANCE_S: f64 = 36_525.0 * DAY_S;

/// The most steps that one floe takes before the next floe has its turn.
const STEPS_AT_ONCE: usize = 4;

/// One thread's working copy of a batch.
struct Batch<'a, S: Simd> {
    ocean: &'a mut [F32s<S>],
    /// The uniform current and the upper layer, as the floes feel them.
    felt: &'a mut [F32s<S>],
    wind: &'a mut [F32s<S>],
    grid: Grid<'a, S>,
    model_scratch: &'a mut [u8],
}

impl<'a, S: Simd> Batch<'a, S> {
    fn carve(arena: &mut Arena<'a>, config: &Config, shape: &Shape) -> Self {
        Self {
            ocean: arena.take(shape.ocean_rows),
            felt: arena.take(MEAN_ROWS + shape.layer_rows),
            wind: arena.take(shape.wind_rows),
            grid: Grid::carve(arena, config.grid_points()),
            model_scratch: arena.take(Ocean::scratch_bytes(config)),
        }
    }
}

/// The coefficients of the steps, and the threads' scratch.
struct Scratch<'a> {
    ocean: &'a mut [f32],
    /// Of a half step and a whole one.
    wind: [&'a mut [f32]; 2],
    /// The ensemble mean of the ocean's modes.
    means: &'a mut [f32],
    floe_order: &'a mut [usize],
    shares: &'a mut [u8],
}

impl<'a> Scratch<'a> {
    fn carve(
        arena: &mut Arena<'a>,
        config: &Config,
        shape: &Shape,
        ocean: &Ocean<'_>,
        wind: &Bank<'_>,
    ) -> Self {
        let share = dispatch!(config.isa, S => Arena::measure(|arena| Batch::<S>::carve(arena, config, shape)));
        Self {
            ocean: arena.take(ocean.step_len()),
            wind: [(); 2].map(|()| arena.take(wind.step_len())),
            means: arena.take(ocean.state_len()),
            floe_order: arena.take(config.max_floes),
            shares: arena.take_table(config.threads, share),
        }
    }
}

pub(super) fn scratch_bytes(
    config: &Config,
    shape: &Shape,
    ocean: &Ocean<'_>,
    wind: &Bank<'_>,
) -> usize {
    Arena::measure(|arena| Scratch::carve(arena, config, shape, ocean, wind))
}

/// What every batch shares in one leg.
struct Leg<'a> {
    start_s: f64,
    ocean_steps: usize,
    /// In each ocean step.
    floe_steps: usize,
    floe_step_s: f64,
    ocean: &'a Ocean<'a>,
    ocean_step: OceanStep<'a>,
    mean_current: Relaxation,
    wind: &'a Bank<'a>,
    /// A half step, then a whole one.
    wind_step: [&'a [f32]; 2],
    /// For each component, the offset and the factor from the mean mode to the wind it stands for.
    wind_map: [[f32; 2]; 2],
    spectrum: &'a Spectrum<'a>,
    surface: Surface<'a>,
}

impl Leg<'_> {
    /// Steps the ocean, and puts its mean over the step on the grid.
    #[inline(always)]
    fn step_ocean<S: Simd>(&self, batch: &mut Batch<'_, S>, streams: &mut Streams<S>) {
        let Batch { ocean, felt, grid, model_scratch, .. } = batch;
        felt.copy_from_slice(&ocean[..felt.len()]);
        if self.floe_step_s > 0.0 {
            let (mean, modes) = ocean.split_at_mut(MEAN_ROWS);
            for (value, normal) in mean.iter_mut().zip(streams.normals()) {
                self.mean_current.step(value, normal);
            }
            self.ocean.step(&self.ocean_step, modes, streams, model_scratch);
        }
        if !self.surface.is_empty() {
            for (felt, &after) in felt.iter_mut().zip(&**ocean) {
                *felt = (*felt + after) * F32s::splat(0.5);
            }
            self.spectrum.velocity_to_sample(&felt[MEAN_ROWS..], [felt[0], felt[1]], grid);
        }
    }

    /// What the floes feel of the wind in `step`, which is added to its integrals.
    #[inline(always)]
    fn moment<S: Simd>(
        &self,
        step: usize,
        batch: &mut Batch<'_, S>,
        streams: &Streams<S>,
    ) -> Moment<S> {
        let (integrals, modes) = batch.wind.split_at_mut(WIND_VALUES);
        let mut wind = [F32s::zero(); WIND_VALUES];
        wind.copy_from_slice(&modes[..WIND_VALUES]);
        for (component, [offset, factor]) in self.wind_map.into_iter().enumerate() {
            wind[5 * component] =
                wind[5 * component].mul_add(F32s::splat(factor), F32s::splat(offset));
        }
        for (integral, value) in integrals.iter_mut().zip(wind) {
            *integral = value.mul_add(F32s::constant(self.floe_step_s), *integral);
        }
        self.surface.moment(self.start_s + step as f64 * self.floe_step_s, wind, *streams)
    }

    #[inline(always)]
    fn run<S: Simd>(&self, batch: &mut Batch<'_, S>, columns: &mut Columns<'_>) {
        let streams = &mut Streams::load(&columns.streams);
        load(&columns.oceans, 0, batch.ocean);
        load(&columns.wind, 0, batch.wind);
        let steps = self.ocean_steps * self.floe_steps;
        let mut moments = heapless::Vec::<_, STEPS_AT_ONCE>::new();
        for step in 0..=steps {
            if self.floe_step_s > 0.0 {
                let coefficients = self.wind_step[usize::from(0 < step && step < steps)];
                self.wind.step(coefficients, &mut batch.wind[WIND_VALUES..], streams);
            }
            if step < steps && step % self.floe_steps == 0 {
                self.step_ocean(batch, streams);
            }
            if step < steps && !self.surface.is_empty() {
                _ = moments.push(self.moment(step, batch, streams));
                if moments.is_full() || (step + 1) % self.floe_steps == 0 {
                    self.surface.step(&moments, self.spectrum, &mut batch.grid, &mut columns.floes);
                    moments.clear();
                }
            }
        }
        store(batch.ocean, &mut columns.oceans, 0);
        store(batch.wind, &mut columns.wind, 0);
        streams.store(&mut columns.streams);
    }
}

/// How many steps of at most `longest` cover `seconds`, allowing for rounding.
fn steps(seconds: f64, longest: f64) -> usize {
    (libm::ceil(seconds / longest - 1e-9) as usize).max(1)
}

impl Engine<'_> {
    /// Forecasts to `time_s`, which may be the present but not earlier.
    ///
    /// With a known `wind` (one member, in the box's coordinates, covering the interval) the wind's
    /// modes carry only its error. A QG member that blows up is replaced, and counted in
    /// [`Engine::replaced_members`].
    pub fn advance(&mut self, time_s: f64, wind: Option<&Field<'_>>) -> Result<(), Error> {
        let start_s = self.time_s;
        check::within("time_s", time_s, -MAX_TIME_S, MAX_TIME_S.min(start_s + MAX_ADVANCE_S))?;
        check::not_before("time_s", time_s, start_s)?;
        if let Some(wind) = wind {
            wind.check_serves("wind", 1, [start_s, time_s])?;
            wind.check_complete("wind")?;
        }
        if self.register.slots.iter().any(|slot| slot.stage == stage::PLACED) {
            self.run_leg(0.0, wind);
            for slot in self.register.slots.iter_mut().filter(|slot| slot.stage == stage::PLACED) {
                slot.stage = stage::ADRIFT;
            }
        }
        self.run_legs(time_s - start_s, wind);
        self.time_s = time_s;
        Ok(())
    }

    pub(super) fn run_legs(&mut self, seconds: f64, wind: Option<&Field<'_>>) {
        let legs = if seconds > 0.0 { steps(seconds, DAY_S) } else { 0 };
        for _ in 0..legs {
            self.run_leg(seconds / legs as f64, wind);
            self.time_s += seconds / legs as f64;
            if self.config.forecast == Forecast::Qg {
                self.replace_blown_up_members();
            }
            self.recentre_floes();
        }
    }

    fn run_leg(&mut self, seconds: f64, known_wind: Option<&Field<'_>>) {
        let (config, shape, adaptation) = (&self.config, &self.shape, self.adaptation());
        let (longest_step_s, amplitude) = self.ocean_step_and_amplitude();
        let ocean_steps = steps(seconds, longest_step_s);
        let ocean_step_s = seconds / ocean_steps as f64;
        let floe_steps = steps(ocean_step_s, config.floe_step_s);
        let floe_step_s = ocean_step_s / floe_steps as f64;

        let Scratch { ocean, wind: [wind_half, wind_whole], means, floe_order, shares } =
            Scratch::carve(&mut Arena::new(self.scratch), config, shape, &self.ocean, &self.wind);
        // The noise of a finite ensemble has a mean, which would only add to the estimate's error.
        let carries_mean = seconds > 0.0 && config.forecast == Forecast::Stochastic;
        if carries_mean {
            self.ensemble.for_each_mode_row(shape, &self.workers, means, &|row, mean| {
                *mean = ensemble::mean(row);
            });
            self.ocean.step_without_noise(seconds, means, ocean);
        }
        self.wind.prepare(floe_step_s / 2.0, 1.0, wind_half);
        self.wind.prepare(floe_step_s, 1.0, wind_whole);
        let leg = Leg {
            start_s: self.time_s,
            ocean_steps,
            floe_steps,
            floe_step_s,
            ocean: &self.ocean,
            ocean_step: self.ocean.prepare(ocean_step_s, amplitude, ocean),
            mean_current: Relaxation::new(
                config.mean_current_std,
                config.mean_current_time_s,
                ocean_step_s,
            ),
            wind: &self.wind,
            wind_step: [wind_half, wind_whole],
            wind_map: self.wind_climate.map(|[mean, deviation]| match known_wind {
                Some(_) => {
                    let factor = config.wind_error / deviation.max(1e-3);
                    [(-mean * factor) as f32, factor as f32]
                }
                None => [0.0, 1.0],
            }),
            spectrum: &self.fine,
            surface: Surface::new(
                config,
                &adaptation,
                self.register.slots,
                floe_order,
                known_wind,
                floe_step_s,
            ),
        };
        let jobs = self.ensemble.columns(shape.members).pieces(JOB_MEMBERS);
        self.workers.run(jobs, shares, |job, share| {
            dispatch!(config.isa.for_members(job.members), S => {
                let mut batch = Batch::<S>::carve(&mut Arena::new(share), config, shape);
                for mut columns in job.pieces(F32s::<S>::LANES) {
                    leg.run(&mut batch, &mut columns);
                }
            });
        });
        if carries_mean {
            self.ensemble.for_each_mode_row(shape, &self.workers, means, &|row, mean| {
                let shift = *mean - ensemble::mean(row);
                row.iter_mut().for_each(|value| *value += shift);
            });
        }
    }
}
