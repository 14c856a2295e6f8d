//! The members' state: single-precision rows with members innermost.
//!
//! A floe's position and angle are held as offsets from a double-precision anchor in its slot,
//! which follows the ensemble mean, so they keep millimetres anywhere on Earth.

use super::Config;
use super::ocean::Ocean;
use crate::modes::Bank;
use crate::numerics::arena::Arena;
use crate::numerics::matrix::MatrixMut;
use crate::numerics::random::{STREAM_WORDS, seed_streams};
use crate::numerics::simd::{F32s, Simd, Vector};
use crate::numerics::sum_of;
use crate::numerics::workers::Workers;

/// The members that one job takes: a cache line, so that threads share none.
pub(super) const JOB_MEMBERS: usize = 16;
/// An ocean starts with the two components of its uniform current. Its modes follow.
pub(super) const MEAN_ROWS: usize = 2;
/// The wind's values. Its rows start with their time integrals since the last analysis, m.
pub(super) const WIND_VALUES: usize = 10;

/// The rows of one floe.
pub(super) mod row {
    /// x, y and angle, less the anchor.
    pub(in crate::engine) const POSE: usize = 0;
    pub(in crate::engine) const ANGLE: usize = 2;
    /// Their rates of change.
    pub(in crate::engine) const RATE: usize = 3;
    /// The rotation since the turn was last started.
    pub(in crate::engine) const TURN: usize = 6;
    /// The velocity and spin that the random force would cause.
    pub(in crate::engine) const JOSTLE: usize = 7;
    pub(in crate::engine) const COUNT: usize = 10;
}

/// The sizes of the state.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) members: usize,
    /// The length of a row. Columns beyond the members are spare lanes and mean nothing.
    pub(super) stride: usize,
    /// The rows of one layer's modes.
    pub(super) layer_rows: usize,
    pub(super) layers: usize,
    pub(super) ocean_rows: usize,
    pub(super) wind_rows: usize,
    pub(super) floe_slots: usize,
    pub(super) past_oceans: usize,
}

impl Shape {
    pub(super) fn new(config: &Config, ocean: &Ocean<'_>, wind: &Bank<'_>) -> Self {
        Self {
            members: config.members,
            stride: config.members.next_multiple_of(JOB_MEMBERS),
            layer_rows: 2 * config.modes().len(),
            layers: ocean.layers(),
            ocean_rows: MEAN_ROWS + ocean.state_len(),
            wind_rows: WIND_VALUES + wind.state_len(),
            floe_slots: config.max_floes + config.max_remembered_floes,
            past_oceans: config.max_remembered_oceans,
        }
    }

    /// The first row of an ocean: 0 is the present one, and the remembered ones follow.
    pub(super) fn ocean_start(&self, ocean: usize) -> usize {
        ocean * self.ocean_rows
    }

    /// The first row of one layer's modes.
    pub(super) fn layer_start(&self, ocean: usize, layer: usize) -> usize {
        self.ocean_start(ocean) + MEAN_ROWS + layer * self.layer_rows
    }

    /// The mean and the standard deviation of a row's members.
    pub(super) fn moments(&self, row: &[f32]) -> [f64; 2] {
        let (members, mean) = (&row[..self.members], mean(&row[..self.members]));
        let squares = sum_of(members, |value| (value - mean) * (value - mean));
        [mean.into(), libm::sqrt(f64::from(squares) / (self.members - 1) as f64)]
    }
}

pub(super) struct Ensemble<'w> {
    pub(super) streams: &'w mut [u32],
    pub(super) oceans: &'w mut [f32],
    pub(super) wind: &'w mut [f32],
    pub(super) floes: &'w mut [f32],
    stride: usize,
}

/// Some columns of every row.
pub(super) struct Columns<'a> {
    pub(super) streams: MatrixMut<'a, u32>,
    pub(super) oceans: MatrixMut<'a, f32>,
    pub(super) wind: MatrixMut<'a, f32>,
    pub(super) floes: MatrixMut<'a, f32>,
    /// How many of the columns are members.
    pub(super) members: usize,
}

impl Columns<'_> {
    /// Cuts the columns into pieces of `width`, as far as the members go.
    pub(super) fn pieces(mut self, width: usize) -> impl Iterator<Item = Self> + Send {
        core::iter::from_fn(move || {
            let members = self.members.min(width);
            self.members -= members;
            (members > 0).then(|| Self {
                streams: self.streams.take_columns(width),
                oceans: self.oceans.take_columns(width),
                wind: self.wind.take_columns(width),
                floes: self.floes.take_columns(width),
                members,
            })
        })
    }
}

impl<'w> Ensemble<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, shape: &Shape) -> Self {
        let stride = shape.stride;
        Self {
            streams: arena.take_table(STREAM_WORDS, stride),
            oceans: arena
                .take_table(shape.ocean_rows.saturating_mul(1 + shape.past_oceans), stride),
            wind: arena.take_table(shape.wind_rows, stride),
            floes: arena.take_table(shape.floe_slots * row::COUNT, stride),
            stride,
        }
    }

    pub(super) fn clear(&mut self, seed: u64) {
        seed_streams(seed, MatrixMut::new(self.streams, self.stride));
        for rows in [&mut *self.oceans, self.wind, self.floes] {
            rows.fill(0.0);
        }
    }

    pub(super) fn columns(&mut self, members: usize) -> Columns<'_> {
        Columns {
            streams: MatrixMut::new(self.streams, self.stride),
            oceans: MatrixMut::new(self.oceans, self.stride),
            wind: MatrixMut::new(self.wind, self.stride),
            floes: MatrixMut::new(self.floes, self.stride),
            members,
        }
    }

    pub(super) fn ocean_row(&self, row: usize) -> &[f32] {
        &self.oceans[row * self.stride..][..self.stride]
    }

    /// The members of each value of the present ocean's modes, in every layer.
    pub(super) fn mode_rows(&mut self, shape: &Shape) -> impl Iterator<Item = &mut [f32]> {
        let (rows, members) = (self.oceans.chunks_exact_mut(self.stride), shape.members);
        rows.skip(MEAN_ROWS)
            .take(shape.layers * shape.layer_rows)
            .map(move |row| &mut row[..members])
    }

    /// Calls `work` on each of those rows, on every thread, with its entry of `means` if it has one.
    pub(super) fn for_each_mode_row(
        &mut self,
        shape: &Shape,
        workers: &Workers,
        means: &mut [f32],
        work: &(dyn Fn(&mut [f32], &mut f32) + Sync),
    ) {
        let (count, stride) = (shape.layers * shape.layer_rows, self.stride);
        let (rows, length) =
            (&mut self.oceans[MEAN_ROWS * stride..][..count * stride], workers.share_of(count));
        let mut means = means.chunks_mut(length);
        let jobs =
            rows.chunks_mut(length * stride).map(|rows| (rows, means.next().unwrap_or_default()));
        workers.run(jobs, &mut [], |(rows, means), _| {
            for (index, row) in rows.chunks_exact_mut(stride).enumerate() {
                work(&mut row[..shape.members], means.get_mut(index).unwrap_or(&mut 0.0));
            }
        });
    }

    pub(super) fn floe_row(&self, slot: usize, row: usize) -> &[f32] {
        &self.floes[(slot * row::COUNT + row) * self.stride..][..self.stride]
    }

    pub(super) fn floe_row_mut(&mut self, slot: usize, row: usize) -> &mut [f32] {
        &mut self.floes[(slot * row::COUNT + row) * self.stride..][..self.stride]
    }

    /// Makes member `to` a copy of member `from`, but for its random stream.
    pub(super) fn copy_member(&mut self, from: usize, to: usize) {
        for rows in [&mut *self.oceans, self.wind, self.floes] {
            rows.chunks_exact_mut(self.stride).for_each(|row| row[to] = row[from]);
        }
    }
}

pub(super) fn mean(values: &[f32]) -> f32 {
    sum_of(values, |value| value) / values.len() as f32
}

/// Takes the mean out of `values`, and returns it.
pub(super) fn centre(values: &mut [f32]) -> f32 {
    let mean = mean(values);
    values.iter_mut().for_each(|value| *value -= mean);
    mean
}

/// Fills `lanes` from the rows that begin at `first`.
#[inline(always)]
pub(super) fn load<S: Simd>(rows: &MatrixMut<'_, f32>, first: usize, lanes: &mut [F32s<S>]) {
    for (row, vector) in lanes.iter_mut().enumerate() {
        *vector = F32s::load(rows.row(first + row));
    }
}

#[inline(always)]
pub(super) fn store<S: Simd>(lanes: &[F32s<S>], rows: &mut MatrixMut<'_, f32>, first: usize) {
    for (row, vector) in lanes.iter().enumerate() {
        vector.store(rows.row_mut(first + row));
    }
}
