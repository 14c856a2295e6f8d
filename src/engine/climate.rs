//! Draws members from the climate, and replaces those that blow up.

use super::ensemble::{self, JOB_MEMBERS, MEAN_ROWS, Shape, WIND_VALUES, load, row, store};
use super::{Config, Engine, Forecast};
use crate::numerics::arena::Arena;
use crate::numerics::random::Streams;
use crate::numerics::simd::{F32s, Simd, Vector};

/// A QG member whose rms speed passes this has blown up, m/s.
const BLOWN_UP_SPEED: f64 = 2.0;

/// The last share of the climate's spread, over which the QG forecast's noise fades out.
const NOISE_FADE: f64 = 0.2;

/// The ocean and the wind of one batch.
fn carve<'a, S: Simd>(arena: &mut Arena<'a>, shape: &Shape) -> [&'a mut [F32s<S>]; 2] {
    [arena.take(shape.ocean_rows), arena.take(shape.wind_rows)]
}

pub(super) fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
    let batch = dispatch!(config.isa, S => Arena::measure(|arena| carve::<S>(arena, shape)));
    let energies = Arena::measure(|arena| arena.take::<f32>(shape.members));
    batch.saturating_mul(config.threads).max(energies)
}

/// [`Config::energy_weights`] for each value of the modes, in every layer.
fn value_weights(config: &Config) -> impl Iterator<Item = f32> + use<> {
    config.energy_weights().flat_map(|weight| [weight as f32; 2]).cycle()
}

impl Engine<'_> {
    /// The ocean's longest step, s, and the factor on its noise. The QG forecast's noise stands for
    /// errors of the model, so it fades as the spread nears the climate's, past which it would only
    /// pump energy in.
    pub(super) fn ocean_step_and_amplitude(&self) -> (f64, f64) {
        let amplitude = self.adaptation().ocean_amplitude;
        if self.config.forecast != Forecast::Qg {
            return (self.ocean.longest_step_s, amplitude);
        }
        // The squared speeds of the upper layer's mean and of its spread.
        let (mut of_mean, mut of_spread) = (0.0, 0.0);
        let rows = MEAN_ROWS..MEAN_ROWS + self.shape.layer_rows;
        for (row, weight) in rows.zip(value_weights(&self.config)) {
            let [mean, spread] = self.shape.moments(self.ensemble.ocean_row(row));
            of_mean += f64::from(weight) * mean * mean;
            of_spread += f64::from(weight) * spread * spread;
        }
        let share = libm::sqrt(of_spread) / self.ocean.qg_climate_speed.max(1e-9);
        let step_s = self.config.longest_qg_step_s(libm::sqrt(of_mean + of_spread));
        (step_s, amplitude * ((1.0 - share) / NOISE_FADE).clamp(0.0, 1.0))
    }

    /// Draws every member's ocean and wind from the model's equilibrium.
    fn draw_climate(&mut self) {
        let Self { config, shape, ocean: sea, wind: air, .. } = self;
        let jobs = self.ensemble.columns(shape.members).pieces(JOB_MEMBERS);
        self.workers.run(jobs, self.scratch, |job, share| {
            dispatch!(config.isa, S => {
                let [ocean, wind] = carve::<S>(&mut Arena::new(share), shape);
                for mut columns in job.pieces(F32s::<S>::LANES) {
                    let mut streams = Streams::load(&columns.streams);
                    for (value, normal) in ocean.iter_mut().zip(streams.normals()) {
                        *value = normal * F32s::constant(config.mean_current_std);
                    }
                    sea.draw(&mut ocean[MEAN_ROWS..], &mut streams);
                    wind[..WIND_VALUES].fill(F32s::zero());
                    air.draw(1.0, &mut wind[WIND_VALUES..], &mut streams);
                    store(ocean, &mut columns.oceans, 0);
                    store(wind, &mut columns.wind, 0);
                    streams.store(&mut columns.streams);
                }
            });
        });
    }

    /// Moves each member's eddies across the box by a random amount of its own.
    fn shift_eddies(&mut self) {
        let modes =
            self.config.modes().iter().cycle().take(self.shape.layers * self.shape.layer_rows / 2);
        dispatch!(self.config.isa, S => {
            for mut columns in self.ensemble.columns(self.shape.members).pieces(F32s::<S>::LANES) {
                let mut streams = Streams::<S>::load(&columns.streams);
                let (x, y) = (streams.uniform(), streams.uniform());
                for (index, [kx, ky]) in modes.clone().enumerate() {
                    let phase = x.mul_add(F32s::splat(kx as f32), y * F32s::splat(ky as f32));
                    let ((sine, cosine), mut mode) = (phase.sin_cos_turns(), [x; 2]);
                    load(&columns.oceans, MEAN_ROWS + 2 * index, &mut mode);
                    let [re, im] = mode;
                    let shifted = [im.neg_mul_add(sine, re * cosine), re.mul_add(sine, im * cosine)];
                    store(&shifted, &mut columns.oceans, MEAN_ROWS + 2 * index);
                }
                streams.store(&mut columns.streams);
            }
        });
    }

    pub(super) fn draw_members(&mut self) {
        self.draw_climate();
        if self.config.forecast == Forecast::Qg {
            // Independent modes have no vortices. A few members grow them, and lend them to the rest.
            let (members, pioneers) = (self.shape.members, self.shape.members.min(JOB_MEMBERS));
            // Until the others exist, the pioneers are the whole ensemble.
            self.shape.members = pioneers;
            self.run_legs(self.config.qg_spin_up_s, None);
            (self.shape.members, self.time_s) = (members, self.config.start_time_s);
            self.ensemble.wind[..WIND_VALUES * self.shape.stride].fill(0.0);
            for row in self.ensemble.mode_rows(&self.shape) {
                (pioneers..members).for_each(|member| row[member] = row[member % pioneers]);
            }
            self.shift_eddies();
        }
        for row in self.ensemble.mode_rows(&self.shape) {
            ensemble::centre(row);
        }
    }

    pub(super) fn replace_blown_up_members(&mut self) {
        let energies: &mut [f32] = Arena::new(self.scratch).take(self.shape.members);
        energies.fill(0.0);
        for (row, weight) in self.ensemble.mode_rows(&self.shape).zip(value_weights(&self.config)) {
            energies
                .iter_mut()
                .zip(&*row)
                .for_each(|(energy, value)| *energy += weight * value * value);
        }
        let is_sound =
            |member: &usize| f64::from(energies[*member]) < BLOWN_UP_SPEED * BLOWN_UP_SPEED;
        let mut donors = (0..energies.len()).filter(is_sound).cycle();
        let mut is_all_lost = false;
        for member in (0..energies.len()).filter(|member| !is_sound(member)) {
            self.replaced_members += 1;
            match donors.next() {
                Some(donor) => self.ensemble.copy_member(donor, member),
                None => is_all_lost = true,
            }
        }
        if is_all_lost {
            // The ocean starts afresh, and the floes wait at their anchors to be sighted again.
            self.draw_climate();
            self.ensemble.floes[..self.config.max_floes * row::COUNT * self.shape.stride].fill(0.0);
            self.register.slots.iter_mut().for_each(|slot| slot.doubted = slot.moves().into());
        }
    }
}
