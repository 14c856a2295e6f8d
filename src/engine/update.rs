//! One pass of a prepared filter over the state.
//!
//! The ocean's modes go to a field on a grid, are analysed there, and come back. Floes are
//! analysed where they lie. The wind and the uniform current have no place of their own: the
//! two-scale filter updates them through the part of the signal that they explain, and the LETKF
//! averages their updates at a few sightings.

use super::ensemble::{Ensemble, JOB_MEMBERS, MEAN_ROWS, Shape, WIND_VALUES, load, row, store};
use super::observe::Observations;
use super::register::Register;
use super::solver::{BROAD_SITES, FIELDS_AT_ONCE, Solver};
use super::spectrum::{Spectrum, Transfer};
use super::{Config, Filter};
use crate::filter::{Reach, Site};
use crate::numerics::arena::Arena;
use crate::numerics::matrix::MatrixMut;
use crate::numerics::simd::{F32s, Simd, Vector};
use crate::numerics::workers::Workers;
use core::ops::Range;

/// A remembered floe takes N / (N + this) of what other floes' sightings would change, with N
/// members. Most of its uncertainty is its own, so most of that change is chance.
const HEARSAY_MEMBERS: f32 = 300.0;
/// The grid is analysed along strips of so many rows. Sites that follow each other then lie in a
/// patch and not a line, and share more of their observations.
const STRIP_ROWS: usize = 8;

/// Which way fields are copied.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    ToSites,
    ToModes,
}

/// Copies one batch's layers that start at the rows `fields` of `oceans` to or from `sites`.
#[inline(always)]
fn transfer_batch<S: Simd>(
    way: Way,
    spectrum: &Spectrum<'_>,
    Transfer { psi, grid }: &mut Transfer<'_, S>,
    fields: &[usize],
    [mut oceans, mut sites]: [MatrixMut<'_, f32>; 2],
) {
    let points = spectrum.points();
    for (field, &start) in fields.iter().enumerate() {
        load(&oceans, start, psi);
        if way == Way::ToSites {
            spectrum.field(psi, grid);
        }
        let mut row = field;
        for first in (0..points).step_by(STRIP_ROWS) {
            for x in 0..points {
                for y in first..points.min(first + STRIP_ROWS) {
                    match way {
                        Way::ToSites => grid.node(x, y)[0].store(sites.row_mut(row)),
                        Way::ToModes => {
                            *grid.node(x, y) = [F32s::load(sites.row(row)), F32s::zero()]
                        }
                    }
                    row += fields.len();
                }
            }
        }
        if way == Way::ToModes {
            spectrum.update_modes(grid, psi);
            store(psi, &mut oceans, start);
        }
    }
}

pub(super) struct Update<'a, 's> {
    pub(super) config: &'a Config,
    pub(super) shape: &'a Shape,
    pub(super) workers: &'a Workers,
    pub(super) spectrum: &'a Spectrum<'a>,
    pub(super) register: &'a Register<'a>,
    pub(super) observations: &'a Observations<'a>,
    pub(super) solver: Solver<'s>,
    pub(super) rows: &'s mut [f32],
    pub(super) shares: &'s mut [u8],
}

impl Update<'_, '_> {
    fn transfer(&mut self, way: Way, oceans: &mut [f32], fields: &[usize]) {
        let (config, shape, spectrum) = (self.config, self.shape, self.spectrum);
        let (mut oceans, mut sites) =
            (MatrixMut::new(oceans, shape.stride), MatrixMut::new(self.rows, shape.stride));
        let jobs = (0..shape.members).step_by(JOB_MEMBERS).map(move |first| {
            let members = JOB_MEMBERS.min(shape.members - first);
            (members, oceans.take_columns(JOB_MEMBERS), sites.take_columns(JOB_MEMBERS))
        });
        self.workers.run(jobs, self.shares, |(members, mut oceans, mut sites), share| {
            dispatch!(config.isa, S => {
                let (arena, lanes) = (&mut Arena::new(share), F32s::<S>::LANES);
                let mut scratch = Transfer::<S>::carve(arena, shape, spectrum.points());
                for _ in 0..members.div_ceil(lanes) {
                    let batch = [oceans.take_columns(lanes), sites.take_columns(lanes)];
                    transfer_batch(way, spectrum, &mut scratch, fields, batch);
                }
            });
        });
    }

    fn update_layers(&mut self, oceans: &mut [f32], fields: &[usize]) {
        self.transfer(Way::ToSites, oceans, fields);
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
        self.transfer(Way::ToModes, oceans, fields);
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

    pub(super) fn present(&mut self, ensemble: &mut Ensemble<'_>) {
        let shape = self.shape;
        let fields = [0, 1].map(|layer| shape.layer_start(0, layer));
        self.update_layers(ensemble.oceans, &fields[..shape.layers]);
        self.update_broad(|visit| {
            visit(&mut ensemble.oceans[..MEAN_ROWS * shape.stride]);
            visit(&mut ensemble.wind[WIND_VALUES * shape.stride..]);
        });
        // A sighting rightly takes nearly all of a floe's spread.
        self.solver.set_relaxation(0.0);
        self.update_floes(ensemble.floes, 0..self.config.max_floes);
    }

    pub(super) fn past(&mut self, ensemble: &mut Ensemble<'_>) {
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
