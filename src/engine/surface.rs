//! Steps every floe in a batch of members: the wind above it, the water below, and jostling.

use super::ensemble::{WIND_VALUES, load, row, store};
use super::grid::{Grid, Sampler};
use super::register::{Slot, serial_of, stage};
use super::spectrum::Spectrum;
use super::{Adaptation, Config};
use crate::floe::Field;
use crate::floe::step::{Lanes, Stepper};
use crate::numerics::matrix::MatrixMut;
use crate::numerics::random::Streams;
use crate::numerics::simd::{F32s, Simd, Vector, prefetch};
use core::f64::consts::TAU;
use core::ops::Range;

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

#[inline(always)]
fn fraction(turns: f64) -> f32 {
    (turns - (turns as i64) as f64) as f32
}

/// The middle of one step of the floes.
pub(super) struct Moment<S: Simd> {
    /// When the step starts, s.
    start_s: f64,
    /// The modes that come on top of any known wind.
    wind: [F32s<S>; WIND_VALUES],
    /// The known wind, if it is the same for every floe.
    uniform_wind: Option<[f32; 2]>,
    streams: Streams<S>,
}

/// What every batch shares in steps of one length.
pub(super) struct Surface<'a> {
    config: &'a Config,
    slots: &'a [Slot],
    /// The slots of the floes that take these steps.
    order: &'a [usize],
    known_wind: Option<&'a Field<'a>>,
    stepper: Stepper,
    seconds: f64,
    /// For the velocity and for the spin; `None` without jostling.
    jostle: Option<[Relaxation; 2]>,
}

impl<'a> Surface<'a> {
    /// Steps of no length settle the floes that have just been placed. `order` is scratch, with
    /// room for every floe.
    pub(super) fn new(
        config: &'a Config,
        adaptation: &Adaptation,
        slots: &'a [Slot],
        order: &'a mut [usize],
        known_wind: Option<&'a Field<'a>>,
        seconds: f64,
    ) -> Self {
        let deviations = adaptation.jostle(config);
        let jostles = seconds > 0.0 && deviations != [0.0; 2];
        let jostle =
            deviations.map(|deviation| Relaxation::new(deviation, config.jostle_time_s, seconds));
        let stage = if seconds > 0.0 { stage::ADRIFT } else { stage::PLACED };
        let stepped = (0..order.len()).filter(|&index| slots[index].stage == stage);
        let count = order.iter_mut().zip(stepped).map(|(entry, index)| *entry = index).count();
        let order = &mut order[..count];
        if cfg!(not(target_os = "none")) {
            // From row to row, so that neighbours find each other's nodes in the cache.
            let y = |&index: &usize| config.separation(slots[index].anchor[1]);
            order.sort_unstable_by(|a, b| y(a).total_cmp(&y(b)));
        }
        let (stepper, jostle) = (Stepper::new(&config.physics, seconds), jostles.then_some(jostle));
        Self { config, slots, order, known_wind, stepper, seconds, jostle }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// The known wind at a place, averaged over the step from `start_s`.
    fn known_wind_at(&self, place: [f64; 2], start_s: f64) -> [f32; 2] {
        let Some(field) = self.known_wind else {
            return [0.0; 2];
        };
        let period = [if self.config.periodic { self.config.box_m } else { 0.0 }; 2];
        let [early, late] =
            [0.25, 0.75].map(|part| field.at(0, start_s + part * self.seconds, place, period));
        [0, 1].map(|axis| ((early[axis] + late[axis]) / 2.0) as f32)
    }

    #[inline(always)]
    pub(super) fn moment<S: Simd>(
        &self,
        start_s: f64,
        wind: [F32s<S>; WIND_VALUES],
        streams: Streams<S>,
    ) -> Moment<S> {
        let is_uniform = self.known_wind.is_none_or(Field::is_uniform);
        let uniform_wind = is_uniform.then(|| self.known_wind_at([0.0; 2], start_s));
        Moment { start_s, wind, uniform_wind, streams }
    }

    /// Takes each floe through all the `moments` in turn, while its part of the `grid` is near.
    pub(super) fn step<S: Simd>(
        &self,
        moments: &[Moment<S>],
        spectrum: &Spectrum<'_>,
        grid: &mut Grid<'_, S>,
        floes: &mut MatrixMut<'_, f32>,
    ) {
        vectorized!(S, {
            for (turn, &index) in self.order.iter().enumerate() {
                let (slot, mut state) = (&self.slots[index], [F32s::zero(); row::COUNT]);
                load(floes, index * row::COUNT, &mut state);
                if let Some(next) = self.order.get(turn + 1) {
                    (0..row::COUNT).for_each(|row| prefetch(floes.row(next * row::COUNT + row), 0));
                }
                for moment in moments {
                    let place = [slot.anchor[0], slot.anchor[1]];
                    let known = moment
                        .uniform_wind
                        .unwrap_or_else(|| self.known_wind_at(place, moment.start_s));
                    let water = spectrum.sampler(
                        grid,
                        #[inline(always)]
                        || self.rows_under(slot, &state, spectrum.points()),
                    );
                    vectorized!(S, self.step_floe(slot, &mut state, water, moment, known));
                }
                store(&state, floes, index * row::COUNT);
            }
        });
    }

    /// Where a floe's anchor lies along an axis, in boxes, less the whole ones.
    #[inline(always)]
    fn anchor_in_box(&self, slot: &Slot, axis: usize) -> f32 {
        fraction((slot.anchor[axis] - self.config.origin_m[axis]) / self.config.box_m)
    }

    /// The rows of a grid of `points` that any member of a floe samples in its next step.
    #[inline(always)]
    fn rows_under<S: Simd>(
        &self,
        slot: &Slot,
        state: &[F32s<S>; row::COUNT],
        points: usize,
    ) -> Range<i32> {
        /// More than the rounding of a place that is no further out than this, in cells.
        const SLACK: f32 = 0.01;
        const FARTHEST: f32 = 1e4;
        let [x, y, angle, u, v, spin, ..] = *state;
        let midpoint = self.stepper.midpoint(&Lanes { pose: [x, y, angle], rate: [u, v, spin] });
        let ([lowest, highest], radius_m) = (midpoint[1].bounds(), slot.plate.radius_m());
        let in_cells = |offset_m: f32| {
            (self.anchor_in_box(slot, 1) + offset_m / self.config.box_m as f32) * points as f32
        };
        let (first, last) = (in_cells(lowest - radius_m), in_cells(highest + radius_m));
        if first.abs().max(last.abs()) > FARTHEST {
            return 0..points as i32;
        }
        libm::floorf(first - SLACK) as i32..libm::floorf(last + SLACK) as i32 + 2
    }

    #[inline(always)]
    fn step_floe<S: Simd>(
        &self,
        slot: &Slot,
        state: &mut [F32s<S>; row::COUNT],
        water: Sampler<'_>,
        Moment { wind, streams, .. }: &Moment<S>,
        known_wind: [f32; 2],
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
        let heading =
            F32s::splat(fraction(slot.anchor[2] / TAU)).mul_add(F32s::constant(TAU), *angle);
        let mut floe = Lanes { pose: [*x, *y, heading], rate: [*u, *v, *spin] };

        // The wind's waves are far longer than a floe, so it is linear across one.
        let midpoint = self.stepper.midpoint(&floe);
        let per_box = F32s::constant(1.0 / self.config.box_m);
        let mut centre = midpoint;
        let mut air = [wind[0] + F32s::splat(known_wind[0]), wind[5] + F32s::splat(known_wind[1])];
        let mut shear = [air; 2];
        for axis in 0..2 {
            centre[axis] =
                midpoint[axis].mul_add(per_box, F32s::splat(self.anchor_in_box(slot, axis)));
            let (sine, cosine) = centre[axis].sin_cos_turns();
            for component in 0..2 {
                let (a, b) =
                    (wind[5 * component + 1 + 2 * axis], wind[5 * component + 2 + 2 * axis]);
                air[component] = a.mul_add(cosine, b.mul_add(sine, air[component]));
                shear[component][axis] =
                    a.neg_mul_add(sine, b * cosine) * per_box * F32s::constant(TAU);
            }
        }

        let points = F32s::splat(water.points() as f32);
        let (centre, per_cell) = ([centre[0] * points, centre[1] * points], per_box * points);
        self.stepper.step(
            &slot.plate,
            &mut floe,
            #[inline(always)]
            |[dx, dy]| {
                water.locate([dx.mul_add(per_cell, centre[0]), dy.mul_add(per_cell, centre[1])])
            },
            #[inline(always)]
            |[dx, dy], cell| {
                let water = cell.velocity();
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
