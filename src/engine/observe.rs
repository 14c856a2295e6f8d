//! Turns sightings into observations for the filter, and starts the floes that have no forecast.

use super::ensemble::{Ensemble, Shape, centre, row};
use super::register::{Register, Slot, slot_of, stage};
use super::{Config, Engine, Fate, FloeId, Outcome, Sighting};
use crate::filter::Observed;
use crate::numerics::arena::Arena;
use crate::numerics::geometry::wrapped;
use crate::numerics::random::Streams;
use crate::numerics::simd::{F32s, Vector};
use crate::numerics::sum_of;
use core::f64::consts::TAU;
use core::ops::Range;

/// Past this spread, wrapping an angle's innovation is guesswork, rad.
const LOST_ANGLE: f64 = 1.0;
/// Past this share of the taper's support, members are in other waters than the sighting.
const LOST_POSITION: f64 = 0.45;
/// A typical speed of ice, for the error that a delay adds to a first position, m/s.
const TYPICAL_SPEED: f64 = 0.1;

/// The observations of one analysis, scaled by their errors.
pub(super) struct Observations<'a> {
    positions: &'a mut [[f64; 2]],
    innovations: &'a mut [f64],
    anomalies: &'a mut [f64],
    /// For each slot of a floe adrift, the start and the end of its own observations.
    own: &'a mut [[u32; 2]],
    count: usize,
    shape: Shape,
}

/// One observed number beside its forecast, in its own unit.
#[derive(Clone, Copy)]
struct Comparison {
    innovation: f64,
    spread: f64,
    error: f64,
}

impl Comparison {
    fn expected(&self) -> f64 {
        libm::hypot(self.spread, self.error)
    }
}

impl<'a> Observations<'a> {
    pub(super) fn carve(arena: &mut Arena<'a>, config: &Config, shape: &Shape) -> Self {
        let most = config.filter_sizes().max_observations;
        Self {
            positions: arena.take(most),
            innovations: arena.take(most),
            anomalies: arena.take_table(most, shape.stride),
            own: arena.take(config.max_floes),
            count: 0,
            shape: *shape,
        }
    }

    pub(super) fn observed(&self) -> Observed<'_> {
        Observed {
            positions: &self.positions[..self.count],
            innovations: &self.innovations[..self.count],
            anomalies: &self.anomalies[..self.count * self.shape.stride],
            members: self.shape.members,
            stride: self.shape.stride,
        }
    }

    /// The observations of the floe in a slot: x and y first if they are used, then its rotation.
    pub(super) fn own(&self, slot: usize) -> Range<usize> {
        self.own.get(slot).map_or(0..0, |&[start, end]| start as usize..end as usize)
    }

    /// The observations of the floe in `slot`, or of the one that it is a memory of.
    pub(super) fn of_source(&self, register: &Register<'_>, slot: &Slot) -> Range<usize> {
        register.find(FloeId(slot.source)).map_or(0..0, |source| self.own(source))
    }

    /// Appends what a value and its rate of change forecast after `delay_s`. `innovation` gets the
    /// members' mean.
    fn push(
        &mut self,
        [values, rates]: [&[f32]; 2],
        delay_s: f64,
        error: f64,
        place: [f64; 2],
        innovation: impl FnOnce(f64) -> f64,
    ) -> Comparison {
        let Shape { members, stride, .. } = self.shape;
        let (anomalies, spare) =
            self.anomalies[self.count * stride..][..stride].split_at_mut(members);
        spare.fill(0.0);
        for ((anomaly, &value), &rate) in anomalies.iter_mut().zip(values).zip(rates) {
            *anomaly = f64::from(value) + delay_s * f64::from(rate);
        }
        let mean = sum_of(anomalies, |value| value) / members as f64;
        let per_error = 1.0 / error;
        anomalies.iter_mut().for_each(|anomaly| *anomaly = (*anomaly - mean) * per_error);
        let squares = sum_of(anomalies, |anomaly| anomaly * anomaly);
        let innovation = innovation(mean);
        self.positions[self.count] = place;
        self.innovations[self.count] = innovation / error;
        self.count += 1;
        Comparison { innovation, spread: error * libm::sqrt(squares / (members - 1) as f64), error }
    }

    /// Screens every sighting, and keeps the parts that are used.
    pub(super) fn gather(
        &mut self,
        config: &Config,
        ensemble: &Ensemble<'_>,
        slots: &[Slot],
        sightings: &[Sighting],
        outcomes: &mut [Outcome],
    ) {
        self.own.fill([0; 2]);
        for (sighting, outcome) in sightings.iter().zip(outcomes) {
            let (index, start) = (slot_of(sighting.floe.0), self.count);
            let rows =
                |value, rate| [value, row::RATE + rate].map(|row| ensemble.floe_row(index, row));
            *outcome = self.screen_position(config, &slots[index], sighting, rows);
            outcome.rotation =
                self.screen_rotation(config, &slots[index], sighting, outcome.position, rows);
            self.own[index] = [start as u32, self.count as u32];
        }
    }

    fn screen_position<'r>(
        &mut self,
        config: &Config,
        slot: &Slot,
        sighting: &Sighting,
        rows: impl Fn(usize, usize) -> [&'r [f32]; 2],
    ) -> Outcome {
        let only = |position| Outcome { position, ..Outcome::default() };
        let Some(place) = sighting.position else {
            return only(Fate::Absent);
        };
        let is_inside =
            |axis: usize| (0.0..=config.box_m).contains(&(place[axis] - config.origin_m[axis]));
        if !(config.periodic || is_inside(0) && is_inside(1)) {
            return only(Fate::Outside);
        }
        if !slot.has_position() {
            return only(Fate::Started);
        }
        let error = sighting.position_error_m.unwrap_or(config.position_error_m);
        let pair = [0, 1].map(|axis| {
            self.push(rows(row::POSE + axis, axis), sighting.delay_s, error, place, |mean| {
                config.separation(place[axis] - slot.anchor[axis] - mean)
            })
        });
        let mut farthest = config.taper.support();
        if config.periodic {
            farthest = farthest.min(config.box_m / 2.0);
        }
        let is_lost = pair.iter().any(|axis| axis.spread > LOST_POSITION * farthest);
        let is_outlier =
            pair.iter().any(|axis| axis.innovation.abs() > config.outlier_sigmas * axis.expected());
        let position = match (is_lost, is_outlier) {
            (false, false) => Fate::Used,
            (false, true) if slot.doubted == 0 => Fate::Outlier,
            _ => Fate::Restarted,
        };
        if position != Fate::Used {
            self.count -= 2;
        }
        Outcome {
            innovation_m: pair.map(|axis| axis.innovation),
            expected_m: pair.map(|axis| axis.expected()),
            ..only(position)
        }
    }

    fn screen_rotation<'r>(
        &mut self,
        config: &Config,
        slot: &Slot,
        sighting: &Sighting,
        position: Fate,
        rows: impl Fn(usize, usize) -> [&'r [f32]; 2],
    ) -> Fate {
        let (row, seen) = match (sighting.angle, sighting.turn) {
            _ if !slot.plate.has_size() => return Fate::Absent,
            (Some(angle), _) => (row::ANGLE, angle - slot.anchor[2]),
            (None, Some(turn)) => (row::TURN, turn),
            (None, None) => return Fate::Absent,
        };
        let place = match position {
            Fate::Used | Fate::Absent if slot.has_position() => sighting.position,
            // The rotation shares the fate of a position that is not to be trusted or compared.
            _ => return position,
        };
        let place = place.unwrap_or([slot.anchor[0], slot.anchor[1]]);
        let error = sighting.error_of_rotation(config);
        let rotation = self
            .push(rows(row, 2), sighting.delay_s, error, place, |mean| wrapped(seen - mean, TAU));
        let fate = if rotation.spread > LOST_ANGLE.max(2.0 * error) {
            Fate::Started
        } else if rotation.innovation.abs() > config.outlier_sigmas * rotation.expected() {
            Fate::Outlier
        } else {
            return Fate::Used;
        };
        self.count -= 1;
        fate
    }
}

impl Sighting {
    pub(super) fn error_of_rotation(&self, config: &Config) -> f64 {
        let configured = if self.angle.is_some() { config.angle_error } else { config.turn_error };
        self.rotation_error.unwrap_or(configured)
    }
}

impl Engine<'_> {
    /// Fills a floe's row with normal draws about 0, or without a `deviation`, with any angles.
    fn scatter(&mut self, slot: usize, row: usize, deviation: Option<f64>) {
        let row = slot * row::COUNT + row;
        dispatch!(self.config.isa, S => {
            for mut columns in self.ensemble.columns(self.shape.members).pieces(F32s::<S>::LANES) {
                let mut streams = Streams::<S>::load(&columns.streams);
                let drawn = match deviation {
                    Some(deviation) => streams.normals()[0] * F32s::constant(deviation),
                    None => (streams.uniform() - F32s::splat(0.5)) * F32s::constant(TAU),
                };
                drawn.store(columns.floes.row_mut(row));
                streams.store(&mut columns.streams);
            }
        });
        centre(&mut self.ensemble.floes[row * self.shape.stride..][..self.shape.members]);
    }

    fn place(&mut self, slot: usize, sighting: &Sighting, position: [f64; 2]) {
        if !self.register.slots[slot].has_position() {
            self.scatter(slot, row::ANGLE, None);
        }
        let error = sighting.position_error_m.unwrap_or(self.config.position_error_m);
        let [speed, spin] = self.adaptation().jostle(&self.config);
        for axis in 0..2 {
            self.scatter(
                slot,
                row::POSE + axis,
                Some(libm::hypot(error, TYPICAL_SPEED * sighting.delay_s)),
            );
            self.scatter(slot, row::JOSTLE + axis, Some(speed));
        }
        self.scatter(slot, row::JOSTLE + 2, Some(spin));
        for still in row::RATE..=row::TURN {
            self.ensemble.floe_row_mut(slot, still).fill(0.0);
        }
        let slot = &mut self.register.slots[slot];
        slot.anchor[..2].copy_from_slice(&position);
        slot.stage = stage::PLACED;
    }

    /// Does what the outcome of a sighting leaves to do after the analysis.
    pub(super) fn follow_up(&mut self, sighting: &Sighting, outcome: &Outcome) {
        let slot = slot_of(sighting.floe.0);
        let starts = |fate| matches!(fate, Fate::Started | Fate::Restarted);
        if let Some(position) = sighting.position.filter(|_| starts(outcome.position)) {
            self.place(slot, sighting, position);
        }
        if let Some(angle) = sighting.angle.filter(|_| starts(outcome.rotation)) {
            self.scatter(slot, row::ANGLE, Some(sighting.error_of_rotation(&self.config)));
            self.register.slots[slot].anchor[2] = angle;
        }
        if sighting.turn.is_some() {
            self.ensemble.floe_row_mut(slot, row::TURN).fill(0.0);
        }
        let slot = &mut self.register.slots[slot];
        if outcome.position == Fate::Used || starts(outcome.position) {
            (slot.seen_s, slot.doubted) = (self.time_s, 0);
        } else if outcome.position == Fate::Outlier {
            slot.doubted = 1;
        }
    }
}
