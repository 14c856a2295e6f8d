//! One step of every floe in a batch of members: the wind above it, the water below, and jostling.

use super::ensemble::{WIND_VALUES, load, row, store};
use super::register::{Slot, serial_of, stage};
use super::spectrum::Grid;
use super::{Adaptation, Config};
use crate::floe::Field;
use crate::floe::step::{Lanes, Stepper};
use crate::numerics::matrix::MatrixMut;
use crate::numerics::random::Streams;
use crate::numerics::simd::{F32s, Simd, Vector};
use core::f64::consts::TAU;

/// The exact step of an Ornstein-Uhlenbeck process.
#[derive(Clone, Copy)]
pub(super) struct Relaxation {
    decay: f32,
    kick: f32,
}

impl Relaxation {
    pub(super) fn new(deviation: f64, time_s: f64, step_s: f64) -> Self {
        let kick = deviation * libm::sqrt(-libm::expm1(-2.0 * step_s / time_s));
        Self { decay: libm::exp(-step_s / time_s) as f32, kick: kick as f32 }
    }

    #[inline(always)]
    pub(super) fn step<S: Simd>(self, value: &mut F32s<S>, normal: F32s<S>) {
        *value = value.mul_add(F32s::splat(self.decay), normal * F32s::splat(self.kick));
    }
}

/// What every batch shares in steps of one length.
pub(super) struct Surface<'a> {
    config: &'a Config,
    slots: &'a [Slot],
    known_wind: Option<&'a Field<'a>>,
    stepper: Stepper,
    seconds: f64,
    /// For the velocity and for the spin; `None` without jostling.
    jostle: Option<[Relaxation; 2]>,
}

impl<'a> Surface<'a> {
    /// Steps of no length settle the floes that have just been placed.
    pub(super) fn new(
        config: &'a Config,
        adaptation: &Adaptation,
        slots: &'a [Slot],
        known_wind: Option<&'a Field<'a>>,
        seconds: f64,
    ) -> Self {
        let deviations = adaptation.jostle(config);
        let jostles = seconds > 0.0 && deviations != [0.0; 2];
        let jostle =
            deviations.map(|deviation| Relaxation::new(deviation, config.jostle_time_s, seconds));
        let (stepper, slots) = (Stepper::new(&config.physics, seconds), &slots[..config.max_floes]);
        Self { config, slots, known_wind, stepper, seconds, jostle: jostles.then_some(jostle) }
    }

    /// The known wind at a floe, averaged over the step that starts at `time_s`.
    fn known_wind_at(&self, slot: &Slot, time_s: f64) -> [f32; 2] {
        let Some(field) = self.known_wind else {
            return [0.0; 2];
        };
        let period = [if self.config.periodic { self.config.box_m } else { 0.0 }; 2];
        let place = [slot.anchor[0], slot.anchor[1]];
        let [early, late] =
            [0.25, 0.75].map(|part| field.at(0, time_s + part * self.seconds, place, period));
        [0, 1].map(|axis| ((early[axis] + late[axis]) / 2.0) as f32)
    }

    /// `wind` holds the modes that come on top of any known wind.
    pub(super) fn step<S: Simd>(
        &self,
        time_s: f64,
        grid: &Grid<'_, S>,
        wind: &[F32s<S>; WIND_VALUES],
        floes: &mut MatrixMut<'_, f32>,
        streams: &Streams<S>,
    ) {
        let mut uniform_wind = None;
        for (index, slot) in self.slots.iter().enumerate() {
            if slot.stage != if self.seconds > 0.0 { stage::ADRIFT } else { stage::PLACED } {
                continue;
            }
            if let Some(next) = self.slots.get(index + 1).filter(|next| next.moves()) {
                let per_metre = grid.points() as f64 / self.config.box_m;
                let place = [0, 1].map(|axis| {
                    let offset =
                        f64::from(floes.row((index + 1) * row::COUNT + row::POSE + axis)[0]);
                    (next.anchor[axis] + offset - self.config.origin_m[axis]) * per_metre
                });
                grid.prefetch_around(place, 1.5 * next.plate.gyration_m * per_metre + 1.0);
            }
            let known = uniform_wind.unwrap_or_else(|| self.known_wind_at(slot, time_s));
            if self.known_wind.is_none_or(Field::is_uniform) {
                uniform_wind = Some(known);
            }
            vectorized!(S, {
                let mut state = [F32s::zero(); row::COUNT];
                load(floes, index * row::COUNT, &mut state);
                self.step_floe(slot, &mut state, grid, wind, known, streams);
                store(&state, floes, index * row::COUNT);
            });
        }
    }

    #[inline(always)]
    fn step_floe<S: Simd>(
        &self,
        slot: &Slot,
        state: &mut [F32s<S>; row::COUNT],
        grid: &Grid<'_, S>,
        wind: &[F32s<S>; WIND_VALUES],
        known_wind: [f32; 2],
        streams: &Streams<S>,
    ) {
        let [x, y, angle, u, v, spin, turn, jostle_u, jostle_v, jostle_spin] = state;
        if let Some([of_velocity, of_spin]) = self.jostle {
            // With streams of its own, a floe that is never sighted again changes nothing else.
            let mut streams = streams.fork(serial_of(slot.id));
            let [a, b] = streams.normals();
            of_velocity.step(jostle_u, a);
            of_velocity.step(jostle_v, b);
            of_spin.step(jostle_spin, streams.normals()[0]);
        }
        let (jostle, jostle_spin) = ([*jostle_u, *jostle_v], *jostle_spin);
        let fraction = |turns: f64| F32s::<S>::splat((turns - (turns as i64) as f64) as f32);
        let heading = fraction(slot.anchor[2] / TAU).mul_add(F32s::constant(TAU), *angle);
        let mut floe = Lanes { pose: [*x, *y, heading], rate: [*u, *v, *spin] };

        // The wind's waves are far longer than a floe, so it is linear across one.
        let midpoint = self.stepper.midpoint(&floe);
        let per_box = F32s::constant(1.0 / self.config.box_m);
        let mut centre = midpoint;
        let mut air = [wind[0] + F32s::splat(known_wind[0]), wind[5] + F32s::splat(known_wind[1])];
        let mut shear = [air; 2];
        for axis in 0..2 {
            let anchor = (slot.anchor[axis] - self.config.origin_m[axis]) / self.config.box_m;
            centre[axis] = midpoint[axis].mul_add(per_box, fraction(anchor));
            let (sine, cosine) = centre[axis].sin_cos_turns();
            for component in 0..2 {
                let (a, b) =
                    (wind[5 * component + 1 + 2 * axis], wind[5 * component + 2 + 2 * axis]);
                air[component] = a.mul_add(cosine, b.mul_add(sine, air[component]));
                shear[component][axis] =
                    a.neg_mul_add(sine, b * cosine) * per_box * F32s::constant(TAU);
            }
        }

        let points = F32s::splat(grid.points() as f32);
        let (centre, per_cell) = ([centre[0] * points, centre[1] * points], per_box * points);
        self.stepper.step(
            &slot.plate,
            &mut floe,
            #[inline(always)]
            |[dx, dy]| {
                let water =
                    grid.at([dx.mul_add(per_cell, centre[0]), dy.mul_add(per_cell, centre[1])]);
                [
                    [
                        jostle_spin.neg_mul_add(dy, water[0] + jostle[0]),
                        jostle_spin.mul_add(dx, water[1] + jostle[1]),
                    ],
                    [
                        shear[0][0].mul_add(dx, shear[0][1].mul_add(dy, air[0])),
                        shear[1][0].mul_add(dx, shear[1][1].mul_add(dy, air[1])),
                    ],
                ]
            },
        );
        let turned = floe.pose[2] - heading;
        [*x, *y, *angle, *turn] = [floe.pose[0], floe.pose[1], *angle + turned, *turn + turned];
        [*u, *v, *spin] = floe.rate;
    }
}
