//! Corrects the ensemble with one set of sightings.
//!
//! The ocean's modes go to a field on a grid, are analysed there, and come back. Floes are
//! analysed where they lie. The wind and the uniform current have no place of their own: the
//! two-scale filter updates them through the part of the signal that they explain, and the LETKF averages their updates at a few sightings.

use super::ensemble::{Ensemble, JOB_MEMBERS, MEAN_ROWS, Shape, WIND_VALUES, load, row, store};
use super::observe::Observations;
use super::register::Register;
use super::spectrum::{Spectrum, Transfer, transfer_bytes};
use super::{Config, Engine, Filter, Innovations, Outcome, Sighting};
use crate::error::{Error, check};
use crate::filter::{LocalAnalysis, Observed, Reach, Site, Tuning, TwoScale};
use crate::numerics::arena::Arena;
use crate::numerics::matrix::MatrixMut;
use crate::numerics::simd::{F32s, Vector};
use crate::numerics::workers::Workers;
use core::ops::Range;

/// The layers of remembered oceans that share one pass over the grid.
const FIELDS_AT_ONCE: usize = 12;
/// The sightings at which the LETKF updates what has no place.
const BROAD_SITES: usize = 6;
/// Over the members, the share of its lost spread that a remembered state gets back. It has no
/// noise to make up for what chance correlations take, analysis after analysis.
const PAST_RELAXATION: f64 = 40.0;
/// A remembered floe takes N / (N + this) of what other floes' sightings would change, with N
/// members. Most of its uncertainty is its own, so most of that change is chance.
const HEARSAY_MEMBERS: f32 = 300.0;
/// The grid is analysed along strips of so many rows. Sites that follow each other then lie in a
/// patch and not a line, and share more of their observations.
const STRIP_ROWS: usize = 8;
const REGRESSORS: usize = WIND_VALUES + MEAN_ROWS;

enum Solver<'a> {
    Local(LocalAnalysis<'a>),
    TwoScale(TwoScale<'a>),
}

impl<'a> Solver<'a> {
    /// With room for a [`Staging`], which reuses the two-scale filter's set-up.
    fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
        let (sizes, staging) = (config.filter_sizes(), Staging::bytes(config, shape));
        match config.filter {
            Filter::Letkf => LocalAnalysis::scratch_bytes(&sizes).saturating_add(staging),
            Filter::TwoScale => TwoScale::scratch_bytes(&sizes, REGRESSORS, staging),
        }
    }

    fn prepare(
        config: &Config,
        shape: &Shape,
        tuning: &Tuning,
        observed: &Observed<'a>,
        regressors: &[f64],
        scratch: &'a mut [u8],
    ) -> (Self, Staging<'a>) {
        let (sizes, staging) = (config.filter_sizes(), Staging::bytes(config, shape));
        let (spare, solver) = match config.filter {
            Filter::Letkf => {
                let (spare, scratch) = scratch.split_at_mut(staging);
                (spare, Self::Local(LocalAnalysis::prepare(&sizes, tuning, observed, scratch)))
            }
            Filter::TwoScale => {
                let mut solver =
                    TwoScale::prepare(&sizes, tuning, observed, regressors, staging, scratch);
                (core::mem::take(&mut solver.spare), Self::TwoScale(solver))
            }
        };
        (solver, Staging::carve(&mut Arena::new(spare), config, shape))
    }

    fn update(
        &mut self,
        workers: &Workers,
        reach: Reach,
        sites: &(dyn Fn(usize) -> Site + Sync),
        variables: usize,
        rows: &mut [f32],
    ) {
        match self {
            Self::Local(solver) => solver.update(workers, sites, variables, rows),
            Self::TwoScale(solver) => solver.update(workers, reach, sites, variables, rows),
        };
    }
}

/// Where the state is laid out for a prepared solver.
struct Staging<'a> {
    /// `[site][variable][member]`, for the grid or for what has no place.
    rows: &'a mut [f32],
    shares: &'a mut [u8],
}

impl<'a> Staging<'a> {
    fn bytes(config: &Config, shape: &Shape) -> usize {
        Arena::measure(|arena| Self::carve(arena, config, shape))
    }

    fn carve(arena: &mut Arena<'a>, config: &Config, shape: &Shape) -> Self {
        let fields = (shape.layers * shape.past_oceans).clamp(shape.layers, FIELDS_AT_ONCE);
        let grid_rows = config.analysis_points().pow(2) * fields;
        let broad_rows =
            BROAD_SITES * (MEAN_ROWS + shape.wind_rows).max(MEAN_ROWS * shape.past_oceans);
        let share = transfer_bytes(config, shape, config.analysis_points());
        Self {
            rows: arena.take_table(grid_rows.max(broad_rows), shape.stride),
            shares: arena.take_table(config.threads, share),
        }
    }
}

/// The scratch of an analysis, apart from its observations.
struct Scratch<'a> {
    regressors: &'a mut [f64],
    solver: &'a mut [u8],
}

impl<'a> Scratch<'a> {
    fn carve(arena: &mut Arena<'a>, config: &Config, shape: &Shape) -> Self {
        let regressors = if config.filter == Filter::TwoScale { REGRESSORS } else { 0 };
        Self {
            regressors: arena.take_table(regressors, shape.stride),
            solver: arena.take(Solver::scratch_bytes(config, shape)),
        }
    }
}

pub(super) fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
    Arena::measure(|arena| {
        (Observations::carve(arena, config, shape), Scratch::carve(arena, config, shape))
    })
}

/// One pass of a prepared filter over the state.
struct Update<'a, 's> {
    config: &'a Config,
    shape: &'a Shape,
    workers: &'a Workers,
    spectrum: &'a Spectrum<'a>,
    register: &'a Register<'a>,
    observations: &'a Observations<'a>,
    solver: Solver<'s>,
    rows: &'s mut [f32],
    shares: &'s mut [u8],
}

impl Update<'_, '_> {
    /// Copies the layers that start at the rows `fields` to the grid, or with `back`, from it.
    fn transfer(&mut self, oceans: &mut [f32], fields: &[usize], back: bool) {
        let (config, shape, spectrum) = (self.config, self.shape, self.spectrum);
        let points = spectrum.points();
        let (mut oceans, mut rows) =
            (MatrixMut::new(oceans, shape.stride), MatrixMut::new(self.rows, shape.stride));
        let jobs = (0..shape.members).step_by(JOB_MEMBERS).map(move |first| {
            let members = JOB_MEMBERS.min(shape.members - first);
            (members, oceans.take_columns(JOB_MEMBERS), rows.take_columns(JOB_MEMBERS))
        });
        self.workers.run(jobs, self.shares, |(members, mut oceans, mut rows), share| {
            dispatch!(config.isa, S => {
                let Transfer { psi, mut grid } = Transfer::<S>::carve(&mut Arena::new(share), shape, spectrum.points());
                let lanes = F32s::<S>::LANES;
                for _ in 0..members.div_ceil(lanes) {
                    let (mut oceans, mut rows) = (oceans.take_columns(lanes), rows.take_columns(lanes));
                    for (field, &start) in fields.iter().enumerate() {
                        load(&oceans, start, psi);
                        if !back {
                            spectrum.field(psi, &mut grid);
                        }
                        let mut row = field;
                        for first in (0..points).step_by(STRIP_ROWS) {
                            for x in 0..points {
                            for y in first..points.min(first + STRIP_ROWS) {
                                let node = grid.node(x, y);
                                if back { *node = [F32s::load(rows.row(row)), F32s::zero()] } else { node[0].store(rows.row_mut(row)) }
                                row += fields.len();
                            }}
                        }
                        if back {
                            spectrum.update_modes(&mut grid, psi);
                            store(psi, &mut oceans, start);
                        }
                    }
                }
            });
        });
    }

    fn update_layers(&mut self, oceans: &mut [f32], fields: &[usize]) {
        self.transfer(oceans, fields, false);
        let (config, points) = (self.config, self.spectrum.points());
        let site = |index: usize| {
            let along = |axis: usize, node| {
                config.origin_m[axis] + config.box_m * node as f64 / points as f64
            };
            let first = index / (STRIP_ROWS * points) * STRIP_ROWS;
            let (within, height) = (index - first * points, STRIP_ROWS.min(points - first));
            Site::at([along(0, within / height), along(1, first + within % height)])
        };
        let variables = fields.len();
        let rows = &mut self.rows[..points * points * variables * self.shape.stride];
        self.solver.update(self.workers, Reach::Local, &site, variables, rows);
        self.transfer(oceans, fields, true);
    }

    /// Updates the rows that `variables` hands to its argument in turn.
    fn update_broad(&mut self, mut variables: impl FnMut(&mut dyn FnMut(&mut [f32]))) {
        let (stride, positions) = (self.shape.stride, self.observations.observed().positions);
        let mut length = 0;
        variables(&mut |values| {
            self.rows[length..][..values.len()].copy_from_slice(values);
            length += values.len();
        });
        if length == 0 {
            return;
        }
        let sites = if self.config.filter == Filter::Letkf { BROAD_SITES } else { 1 };
        let rows = &mut self.rows[..sites * length];
        (1..sites).for_each(|site| rows.copy_within(..length, site * length));
        let site =
            |index: usize| Site::at(positions[(2 * index + 1) * positions.len() / (2 * sites)]);
        self.solver.update(self.workers, Reach::Global, &site, length / stride, rows);
        let mut first = 0;
        variables(&mut |values| {
            for (index, value) in values.iter_mut().enumerate() {
                *value = rows[first + index..].iter().step_by(length).sum::<f32>() / sites as f32;
            }
            first += values.len();
        });
    }

    fn update_floes(&mut self, floes: &mut [f32], slots: Range<usize>) {
        let (register, observations) = (self.register, self.observations);
        let site = |index: usize| {
            let slot = &register.slots[slots.start + index];
            if !slot.has_position() {
                return Site::SKIPPED;
            }
            let own = observations.of_source(register, slot);
            // A floe just sighted is analysed where it was seen, a memory where it was then.
            let seen = own.clone().next().filter(|_| slot.moves());
            let anchor = [slot.anchor[0], slot.anchor[1]];
            Site {
                position: seen.map_or(anchor, |first| observations.observed().positions[first]),
                own,
            }
        };
        let values = row::COUNT * self.shape.stride;
        let rows = &mut floes[slots.start * values..slots.end * values];
        self.solver.update(self.workers, Reach::Both, &site, row::COUNT, rows);
    }

    fn update_remembered_floes(&mut self, floes: &mut [f32]) {
        let (Shape { members, stride, floe_slots, .. }, register) = (*self.shape, self.register);
        let (values, trust) =
            (row::COUNT * stride, members as f32 / (members as f32 + HEARSAY_MEMBERS));
        let group = self.rows.len() / values;
        for first in (self.config.max_floes..floe_slots).step_by(group) {
            let slots = first..floe_slots.min(first + group);
            let span = slots.start * values..slots.end * values;
            self.rows[..span.len()].copy_from_slice(&floes[span.clone()]);
            self.update_floes(floes, slots.clone());
            let rows = floes[span].chunks_exact_mut(values).zip(self.rows.chunks_exact(values));
            for (slot, (after, before)) in register.slots[slots].iter().zip(rows) {
                if slot.has_position() && self.observations.of_source(register, slot).is_empty() {
                    after
                        .iter_mut()
                        .zip(before)
                        .for_each(|(after, before)| *after = before + trust * (*after - before));
                }
            }
        }
    }

    fn present(&mut self, ensemble: &mut Ensemble<'_>) {
        let shape = self.shape;
        let fields = [0, 1].map(|layer| shape.layer_start(0, layer));
        self.update_layers(ensemble.oceans, &fields[..shape.layers]);
        self.update_broad(|visit| {
            visit(&mut ensemble.oceans[..MEAN_ROWS * shape.stride]);
            visit(&mut ensemble.wind[WIND_VALUES * shape.stride..]);
        });
        self.update_floes(ensemble.floes, 0..self.config.max_floes);
    }

    fn past(&mut self, ensemble: &mut Ensemble<'_>) {
        let (shape, ids) = (self.shape, &*self.register.oceans);
        let held = (1..=ids.len()).filter(|ocean| ids[ocean - 1] != 0);
        let mut fields = held
            .clone()
            .flat_map(|ocean| (0..shape.layers).map(move |layer| shape.layer_start(ocean, layer)));
        loop {
            let group: heapless::Vec<usize, FIELDS_AT_ONCE> =
                fields.by_ref().take(FIELDS_AT_ONCE).collect();
            if group.is_empty() {
                break;
            }
            self.update_layers(ensemble.oceans, &group);
        }
        self.update_broad(|visit| {
            for ocean in held.clone() {
                visit(
                    &mut ensemble.oceans[shape.ocean_start(ocean) * shape.stride..]
                        [..MEAN_ROWS * shape.stride],
                );
            }
        });
        self.update_remembered_floes(ensemble.floes);
    }
}

impl Engine<'_> {
    /// Corrects the ensemble with sightings made at about the present time, at most one a floe.
    ///
    /// `outcomes` has the length of `sightings`, and receives what became of each. A floe that
    /// starts here has no velocity until the next [`Engine::advance`], which may be to the present.
    pub fn assimilate(
        &mut self,
        sightings: &[Sighting],
        outcomes: &mut [Outcome],
    ) -> Result<Innovations, Error> {
        self.check_sightings(sightings)?;
        check::length("outcomes", outcomes.len(), sightings.len())?;
        let innovations = self.analyse(sightings, outcomes);
        for (sighting, outcome) in sightings.iter().zip(outcomes) {
            self.follow_up(sighting, outcome);
        }
        Ok(innovations)
    }

    fn analyse(&mut self, sightings: &[Sighting], outcomes: &mut [Outcome]) -> Innovations {
        let Self { config, shape, register, ensemble, .. } = self;
        let mut arena = Arena::new(self.scratch);
        let mut observations = Observations::carve(&mut arena, config, shape);
        let Scratch { regressors, solver } = Scratch::carve(&mut arena, config, shape);
        observations.gather(config, ensemble, register.slots, sightings, outcomes);
        let observed = observations.observed();
        if observed.positions.is_empty() {
            return Innovations::default();
        }
        let (before, inflation) = (self.adapter.adaptation, self.adapter.inflation_at(self.time_s));
        let innovations = self.adapter.learn(
            config,
            self.time_s,
            register.slots,
            &observations,
            sightings,
            outcomes,
        );

        let integrals = &mut ensemble.wind[..WIND_VALUES * shape.stride];
        let broad = integrals.iter().chain(&*ensemble.oceans);
        regressors.iter_mut().zip(broad).for_each(|(regressor, &value)| *regressor = value.into());
        integrals.fill(0.0);

        // What is remembered has had its inflation, and gets no more.
        let remembers = register.oceans.iter().any(|&id| id != 0)
            || register.slots[config.max_floes..].iter().any(|slot| slot.has_position());
        let present = Tuning { inflation: config.inflation * inflation, ..config.tuning() };
        let relaxation = (PAST_RELAXATION / config.members as f64).min(0.5);
        let past = Tuning { inflation: 1.0, relaxation, ..present };
        for (is_past, tuning) in
            [(false, present), (true, past)].into_iter().take(1 + usize::from(remembers))
        {
            let (solver, Staging { rows, shares }) =
                Solver::prepare(config, shape, &tuning, &observed, regressors, solver);
            let mut update = Update {
                config,
                shape,
                workers: &self.workers,
                spectrum: &self.coarse,
                register,
                observations: &observations,
                solver,
                rows,
                shares,
            };
            if is_past { update.past(ensemble) } else { update.present(ensemble) }
        }
        self.rescale_ocean(self.adapter.adaptation.ocean_amplitude / before.ocean_amplitude);
        self.recentre_floes();
        innovations
    }
}
