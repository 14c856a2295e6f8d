//! Walks the engine through the stops of a plan.

use super::chart::Chart;
use super::plan::{Plan, Stop, Visit};
use super::readout::{Readout, Subject};
use super::resume::{Carried, Checkpoint, Header};
use super::{Job, KnownWind};
use crate::input::tracks::{self, Shape, Turn};
use crate::output::{self, Cycle, FloeShape, Results, TrackRow};
use crate::settings::{HOUR, Schedule};
use anyhow::{Context, Result};
use nilas::engine::{Engine, Fate, FloeId, Innovations, OceanId, Outcome, Sighting};
use nilas::floe::{self, Field, Floe};
use std::f64::consts::{PI, TAU};

/// The spacing at which a wind is sampled, m, and the most samples along a side.
const WIND_SPACING_M: f64 = 40e3;
const MOST_WIND_POINTS: f64 = 33.0;

/// Results before their summary.
pub struct Driven {
    pub results: Results,
    pub checkpoint: Option<Checkpoint>,
    /// One for each of the results' cycles.
    pub innovations: Vec<Innovations>,
    /// How many angles and turns were used, and how many were outliers.
    pub rotations: [usize; 2],
    /// How long a wind that was given had no value, s.
    pub windless_s: f64,
}

/// A floe that the engine holds.
#[derive(Clone, Copy)]
struct Held {
    id: FloeId,
    has_size: bool,
    visited_s: f64,
    turn: Option<Turn>,
}

struct Driver<'a, 'w> {
    engine: &'a mut Engine<'w>,
    tracks: &'a tracks::Tracks,
    chart: &'a Chart,
    schedule: &'a Schedule,
    /// In the engine's plane, for each floe of the tracks.
    shapes: Vec<Floe>,
    held: Vec<Option<Held>>,
    readout: Readout,
    cycles: Vec<Cycle>,
    innovations: Vec<Innovations>,
    rotations: [usize; 2],
    windless_s: f64,
}

/// The engine's floe, and the outline that is drawn.
fn shape(floe: &tracks::Floe, chart: &Chart, schedule: &Schedule) -> Result<(Floe, FloeShape)> {
    let build = |shape| Floe::new(shape, floe.thickness_m.unwrap_or(schedule.thickness_m));
    let (built, outline) = match floe.shape {
        Shape::Point => (build(floe::Shape::Point)?, Vec::new()),
        Shape::Ellipse { area_m2, axis_ratio } => {
            let major = (area_m2 * axis_ratio / PI).sqrt();
            let vertices = (0..24).map(|step| (f64::from(step) * TAU / 24.0).sin_cos());
            let outline =
                vertices.map(|(sine, cosine)| [major * cosine, major / axis_ratio * sine]);
            (build(floe::Shape::Ellipse { area_m2, axis_ratio })?, outline.collect())
        }
        Shape::Polygon(ref vertices) => {
            let mirrored: Vec<_> = vertices.iter().map(|&vertex| chart.vector(vertex)).collect();
            let built = Floe::new(
                floe::Shape::Polygon(&mirrored),
                floe.thickness_m.unwrap_or(schedule.thickness_m),
            )?;
            let [x, y] = chart.vector(built.centroid_m());
            (built, vertices.iter().map(|vertex| [vertex[0] - x, vertex[1] - y]).collect())
        }
    };
    Ok((built, FloeShape { id: floe.id.clone(), outline }))
}

fn evenly([first, last]: [f64; 2], intervals: f64) -> Vec<f64> {
    let inner =
        (0..intervals as usize).map(|step| first + (last - first) * step as f64 / intervals);
    inner.chain([last]).collect()
}

impl Driver<'_, '_> {
    /// Forecasts to `time_s`, with the wind if it has a value throughout.
    fn advance(&mut self, time_s: f64, wind: Option<KnownWind<'_>>) -> Result<()> {
        let (start_s, chart) = (self.engine.time_s(), self.chart);
        let Some(wind) = wind else {
            return Ok(self.engine.advance(time_s, None)?);
        };
        let [mut x, mut y] = chart.reach_m.map(|reach| {
            let ends = chart.periodic_m.map_or([-reach, reach], |side| [0.0, side]);
            let intervals =
                ((ends[1] - ends[0]) / WIND_SPACING_M).ceil().min(MOST_WIND_POINTS - 1.0);
            evenly(ends, intervals)
        });
        let times = evenly([start_s, time_s], ((time_s - start_s) / HOUR).ceil());
        let places: Vec<_> =
            y.iter().flat_map(|&y| x.iter().map(move |&x| chart.outward([x, y]))).collect();
        let samples =
            times.iter().flat_map(|&time| places.iter().map(move |&place| wind(time, place)));
        let Some(mut samples) = samples.collect::<Option<Vec<_>>>() else {
            self.windless_s += time_s - start_s;
            return Ok(self.engine.advance(time_s, None)?);
        };
        // The engine is quicker under a wind that it knows to be uniform.
        if samples.chunks(places.len()).all(|field| field.iter().all(|wind| *wind == field[0])) {
            samples = samples.into_iter().step_by(places.len()).collect();
            (x, y) = (vec![0.0], vec![0.0]);
        }
        let (u, v): (Vec<_>, Vec<_>) =
            samples.into_iter().map(|wind| chart.vector(wind).into()).unzip();
        Ok(self.engine.advance(time_s, Some(&Field::new(&x, &y, &times, &u, &v)?))?)
    }

    fn sighting(&mut self, time_s: f64, visit: &Visit) -> Result<Sighting> {
        let held = &mut self.held[visit.floe];
        if let Some(stale) = held.take_if(|_| visit.enters) {
            self.engine.remove_floe(stale.id)?;
        }
        let held = match held {
            Some(held) => held,
            None => {
                let shape = &self.shapes[visit.floe];
                let id = self.engine.add_floe(shape)?;
                held.insert(Held {
                    id,
                    has_size: shape.area_m2() > 0.0,
                    visited_s: time_s,
                    turn: None,
                })
            }
        };
        let mut sighting = Sighting::of(held.id);
        sighting.delay_s = visit.delay_s;
        sighting.turn = visit.turn.map(|turn| self.chart.handedness * turn);
        held.turn = visit.starts_turn.or(held.turn.filter(|_| visit.turn.is_none()));
        if let Some(row) = visit.row.map(|row| &self.tracks.rows[row]) {
            held.visited_s = time_s + visit.delay_s;
            sighting.position = row.position.map(|place| self.chart.inward(place));
            sighting.angle = row
                .angle
                .filter(|_| self.schedule.use_rotation)
                .map(|angle| self.chart.handedness * angle);
        }
        Ok(sighting)
    }

    fn record(&mut self, row: usize, outcome: &Outcome, is_forecast: bool) {
        let row = &mut self.readout.rows[row];
        (row.used, row.fate) = match (outcome.position, outcome.rotation) {
            (Fate::Used, Fate::Outlier) => (true, "used without its rotation"),
            (Fate::Used, _) => (true, "used"),
            (Fate::Started, _) => (true, "first sighting"),
            (Fate::Restarted, _) => (true, "restarted"),
            (Fate::Outlier, _) => (false, "outlier"),
            (Fate::Outside, _) => (false, "outside the region"),
            _ if is_forecast => (false, "forecast"),
            _ => (false, "estimate"),
        };
        if outcome.expected_m != [0.0; 2] {
            row.innovation = Some(self.chart.vector(self.chart.lengths(outcome.innovation_m)));
            row.innovation_std = Some(self.chart.lengths(outcome.expected_m));
        }
    }

    /// Assimilates a stop's sightings, and returns the floe of each visit.
    fn analyse(&mut self, stop: &Stop, is_forecast: bool) -> Result<Vec<FloeId>> {
        let sightings: Vec<_> = stop
            .visits
            .iter()
            .map(|visit| self.sighting(stop.time_s, visit))
            .collect::<Result<_>>()?;
        let mut outcomes = vec![Outcome::default(); sightings.len()];
        let innovations = self.engine.assimilate(&sightings, &mut outcomes)?;
        for (visit, outcome) in stop.visits.iter().zip(&outcomes) {
            visit.row.into_iter().for_each(|row| self.record(row, outcome, is_forecast));
            self.rotations[0] += usize::from(outcome.rotation == Fate::Used);
            self.rotations[1] += usize::from(outcome.rotation == Fate::Outlier);
        }
        let rejected = outcomes.iter().filter(|outcome| outcome.position == Fate::Outlier).count();
        if innovations.used + rejected > 0 {
            let Innovations { used, rms_m, expected_rms_m, chi_square, .. } = innovations;
            self.cycles.push(Cycle {
                time: stop.time_s,
                used,
                rejected,
                innovation_rms_m: rms_m,
                expected_rms_m,
                chi_square,
            });
            self.innovations.push(innovations);
        }
        Ok(sightings.iter().map(|sighting| sighting.floe).collect())
    }

    /// Reads a stop's floes and ocean, or with `smooths`, has them remembered.
    fn read(&mut self, stop: &Stop, ids: &[FloeId], smooths: bool) -> Result<()> {
        let mut subjects =
            Vec::from_iter(stop.is_output.then_some(Subject::Ocean(OceanId::PRESENT)));
        // A floe seen only outside the region has no estimate.
        for (visit, &id) in
            stop.visits.iter().zip(ids).filter(|(_, id)| self.engine.floe(**id).is_ok())
        {
            let has_size = self.held[visit.floe].is_some_and(|held| held.has_size);
            subjects.extend(visit.row.map(|row| Subject::Floe {
                id,
                row,
                delay_s: visit.delay_s,
                has_size,
            }));
        }
        for (visit, &id) in stop.visits.iter().zip(ids) {
            if visit.starts_turn.is_some() && self.engine.floe(id).is_ok() {
                self.engine.start_turn(id)?;
            }
        }
        let act = if smooths { Readout::remember } else { Readout::read };
        subjects.into_iter().try_for_each(|subject| act(&mut self.readout, self.engine, subject))
    }

    /// The state for a later run, without the floes that have long been unseen.
    fn checkpoint(&mut self, job: &Job<'_>, plan: &Plan) -> Result<Checkpoint> {
        let (mut floes, time_s) = (Vec::new(), self.engine.time_s());
        let names = self.tracks.floes.iter().map(|floe| &floe.id).chain(&plan.absent);
        for (index, (name, held)) in names.zip(&mut self.held).enumerate() {
            let is_wanted = || {
                plan.stops[plan.last_analysis + 1..]
                    .iter()
                    .flat_map(|stop| &stop.visits)
                    .any(|visit| visit.floe == index)
            };
            if let Some(stale) = held
                .take_if(|held| time_s - held.visited_s > self.schedule.forget_s && !is_wanted())
            {
                self.engine.remove_floe(stale.id)?;
            }
            floes.extend(held.map(|Held { id, has_size, visited_s, turn }| Carried {
                id: name.clone(),
                handle: id.0,
                has_size,
                visited_s,
                turn: turn.map(|turn| [turn.radians, turn.until]),
            }));
        }
        let delays = plan.stops[plan.last_analysis].visits.iter().map(|visit| visit.delay_s);
        let header = Header::new(
            job,
            self.engine.config(),
            self.schedule,
            self.chart,
            floes,
            [time_s, time_s + delays.fold(0.0, f64::max), plan.start_s],
        );
        let mut engine = vec![0; self.engine.checkpoint_bytes()];
        self.engine.save(&mut engine)?;
        Ok(Checkpoint { header, engine })
    }
}

pub fn drive(
    job: &mut Job<'_>,
    engine: &mut Engine<'_>,
    plan: &Plan,
    chart: &Chart,
    schedule: &Schedule,
) -> Result<Driven> {
    let tracks = job.tracks;
    let shapes = tracks
        .floes
        .iter()
        .map(|floe| shape(floe, chart, schedule).with_context(|| format!("floe {}", floe.id)));
    let (shapes, floes) = shapes.collect::<Result<_>>()?;
    let rows = tracks.rows.iter().zip(&plan.left_out).map(|(row, reason)| TrackRow {
        line: row.line,
        time: row.time,
        floe: row.floe,
        observed: row.position,
        fate: reason.unwrap_or_default(),
        ..TrackRow::default()
    });
    let readout = Readout::new(chart, engine.config(), &plan.output_times, rows.collect());
    let mut held = vec![None; tracks.floes.len() + plan.absent.len()];
    for (&index, floe) in
        plan.carried.iter().zip(job.resume.iter().flat_map(|from| &from.header.floes))
    {
        let turn = floe.turn.map(|[radians, until]| Turn { radians, until });
        held[index] = Some(Held {
            id: FloeId(floe.handle),
            has_size: floe.has_size,
            visited_s: floe.visited_s,
            turn,
        });
    }
    let (cycles, innovations) = (Vec::new(), Vec::new());
    let mut driver = Driver {
        engine,
        tracks,
        chart,
        schedule,
        shapes,
        held,
        readout,
        cycles,
        innovations,
        rotations: [0; 2],
        windless_s: 0.0,
    };

    let bar = job.progress.map(|label| output::progress(plan.stops.len() as u64, label));
    let mut checkpoint = None;
    for (index, stop) in plan.stops.iter().enumerate() {
        driver.advance(stop.time_s, job.wind)?;
        driver.readout.release(driver.engine, stop.time_s, schedule.smooth_s)?;
        let ids = driver.analyse(stop, index > plan.last_analysis)?;
        // This gives the floes that have just started their velocity.
        driver.advance(stop.time_s, job.wind)?;
        if index == plan.last_analysis {
            driver.readout.release(driver.engine, f64::INFINITY, 0.0)?;
        }
        driver.read(stop, &ids, schedule.smooth_s > 0.0 && index < plan.last_analysis)?;
        if let Some(watch) = job.watch.as_mut().filter(|_| stop.is_output) {
            watch(driver.engine);
        }
        for visit in stop.visits.iter().filter(|visit| visit.leaves) {
            driver.held[visit.floe]
                .take()
                .map_or(Ok(()), |held| driver.engine.remove_floe(held.id))?;
        }
        if job.saves && index == plan.last_analysis {
            checkpoint = Some(driver.checkpoint(job, plan)?);
        }
        bar.iter().for_each(|bar| bar.inc(1));
    }

    let Driver {
        readout: Readout { ocean, rows, .. },
        cycles,
        innovations,
        rotations,
        windless_s,
        ..
    } = driver;
    let results = Results {
        frame: tracks.frame.clone(),
        periodic_m: chart.periodic_m,
        ocean,
        rows,
        floes,
        cycles,
        truth: None,
        warnings: tracks.warnings.clone(),
        summary: serde_json::Value::Null,
    };
    Ok(Driven { results, checkpoint, innovations, rotations, windless_s })
}
