//! Between the streamfunction's modes and fields on a grid, with members in the lanes.
//!
//! One complex transform carries both components of the velocity, as u + iv. With K = kx + i ky in
//! rad/m, a mode ψ̂ contributes −K ψ̂ at k and K ψ̂* at −k.

use super::Config;
use super::ensemble::Shape;
use crate::modes::ModeSet;
use crate::numerics::arena::Arena;
use crate::numerics::fft::Fft;
use crate::numerics::simd::{F32s, Simd, U32s, Vector, prefetch, transpose};
use core::f64::consts::{PI, TAU};

/// A member's run of nodes fills one cache line, and shares its last node with the next run.
const RUN_VALUES: usize = 16;
const RUN_CELLS: usize = RUN_VALUES / 2 - 1;

type Complex<S> = [F32s<S>; 2];

pub(super) struct Spectrum<'w> {
    fft: Fft<'w, f32>,
    modes: ModeSet,
    /// The wavenumber of one wave per box, rad/m.
    unit: f32,
    /// See [`Config::trusted_wavenumber`].
    trusted: f32,
    /// Localising the streamfunction is best for eddies of one size. Generic eddies reach the size
    /// of the box, where the taper's slope would turn their streamfunction into false currents.
    analyses_vorticity: bool,
    /// For each |k| along an axis, the gain that undoes the smoothing of linear interpolation.
    sharpening: &'w mut [f32],
}

/// A grid of pairs with a spare row before it and spare columns after, and the scratch of its transform.
pub(super) struct Grid<'a, S: Simd> {
    nodes: &'a mut [[F32s<S>; 2]],
    line: &'a mut [[F32s<S>; 2]],
    points: usize,
    pitch: usize,
}

impl<'a, S: Simd> Grid<'a, S> {
    pub(super) fn carve(arena: &mut Arena<'a>, points: usize) -> Self {
        // An odd pitch keeps a column's nodes in different sets of the cache.
        let pitch = points.div_ceil(RUN_CELLS) * RUN_VALUES / 2 + 1;
        Self {
            pitch,
            nodes: arena.take_table(points + 1, pitch),
            line: arena.take(Fft::<f32>::scratch_len(points)),
            points,
        }
    }

    #[inline(always)]
    pub(super) fn points(&self) -> usize {
        self.points
    }

    /// The nodes, x fastest.
    #[inline(always)]
    pub(super) fn rows(&mut self) -> impl Iterator<Item = &mut [[F32s<S>; 2]]> {
        let points = self.points;
        self.nodes.chunks_exact_mut(self.pitch).skip(1).map(move |row| &mut row[..points])
    }

    #[inline(always)]
    fn index(&self, kx: i32, ky: i32) -> usize {
        let wrapped =
            |k: i32| if k < 0 { self.points - k.unsigned_abs() as usize } else { k as usize };
        (1 + wrapped(ky)) * self.pitch + wrapped(kx)
    }

    /// Readies the grid for [`Grid::at`], and for nothing else. Each row moves down into the spare
    /// one, cut into runs that hold one member's nodes side by side. The first row and column are
    /// repeated at the end.
    pub(super) fn arrange_for_sampling(&mut self) {
        vectorized!(S, {
            let (points, pitch, lanes) = (self.points, self.pitch, F32s::<S>::LANES);
            for row in 0..points {
                let (after, before) = self.nodes[row * pitch..][..2 * pitch].split_at_mut(pitch);
                before[points] = before[0];
                for (run, after) in
                    after.as_flattened_mut().chunks_exact_mut(RUN_VALUES).enumerate()
                {
                    let before = before[run * RUN_CELLS..][..RUN_VALUES / 2].as_flattened();
                    let parts = RUN_VALUES / lanes;
                    for part in 0..parts {
                        let mut square = [F32s::zero(); 16];
                        square[..lanes].copy_from_slice(&before[part * lanes..][..lanes]);
                        transpose(&mut square);
                        for (lane, &values) in square[..lanes].iter().enumerate() {
                            after[lane * parts + part] = values;
                        }
                    }
                }
            }
            self.nodes.copy_within(..pitch, points * pitch);
        });
    }

    /// Starts fetching the nodes within `reach` of `place`, both in cells, if the grid is too large
    /// to be in a near cache already.
    pub(super) fn prefetch_around(&self, place: [f64; 2], reach: f64) {
        const CACHE_BYTES: usize = 4 << 20;
        const WIDEST_REACH: f64 = 8.0;
        if size_of_val(self.nodes) < CACHE_BYTES || reach > WIDEST_REACH {
            return;
        }
        let (points, lanes) = (self.points as i64, F32s::<S>::LANES);
        let [x, y] = place.map(|cells| ((cells - reach) as i64).rem_euclid(points) as usize);
        let (cells, values) =
            ((2.0 * reach) as usize + 1, bytemuck::cast_slice::<_, f32>(self.nodes));
        for row in y..=y + cells {
            for line in x / RUN_CELLS * lanes..((x + cells) / RUN_CELLS + 1) * lanes {
                prefetch(values, 2 * row * self.pitch * lanes + line * RUN_VALUES);
            }
        }
    }

    /// The velocity at a place given in cells, anywhere, by linear interpolation.
    #[inline(always)]
    pub(super) fn at(&self, place: [F32s<S>; 2]) -> [F32s<S>; 2] {
        let (points, half) = (F32s::splat(self.points as f32), F32s::splat(0.5));
        let (mut cell, mut share) = (place, place);
        for axis in 0..2 {
            let below = (place[axis] - half).round();
            share[axis] = place[axis] - below;
            let laps = (below + half).mul_add(F32s::splat(1.0 / self.points as f32), -half).round();
            cell[axis] = laps.neg_mul_add(points, below);
        }
        let lanes = F32s::<S>::LANES;
        let run = (cell[0] + half).mul_add(F32s::constant(1.0 / RUN_CELLS as f64), -half).round();
        let along = run
            .mul_add(F32s::splat((RUN_VALUES * lanes - 2 * RUN_CELLS) as f32), cell[0] + cell[0]);
        let row = U32s::splat((2 * self.pitch * lanes) as u32);
        let index = cell[1].to_index() * row
            + along.to_index()
            + (U32s::lane_numbers() << RUN_VALUES.ilog2());
        let values: &[f32] = bytemuck::cast_slice(self.nodes);
        let (below, above) =
            (F32s::gather_fours(values, index), F32s::gather_fours(values, index + row));
        let mut velocity = place;
        for (axis, component) in velocity.iter_mut().enumerate() {
            let low = (below[2 + axis] - below[axis]).mul_add(share[0], below[axis]);
            let high = (above[2 + axis] - above[axis]).mul_add(share[0], above[axis]);
            *component = (high - low).mul_add(share[1], low);
        }
        velocity
    }
}

/// One thread's scratch for moving one layer of a batch between its modes and a grid.
pub(super) struct Transfer<'a, S: Simd> {
    pub(super) psi: &'a mut [F32s<S>],
    pub(super) grid: Grid<'a, S>,
}

impl<'a, S: Simd> Transfer<'a, S> {
    pub(super) fn carve(arena: &mut Arena<'a>, shape: &Shape, points: usize) -> Self {
        Self { psi: arena.take(shape.layer_rows), grid: Grid::carve(arena, points) }
    }
}

pub(super) fn transfer_bytes(config: &Config, shape: &Shape, points: usize) -> usize {
    dispatch!(config.isa, S => Arena::measure(|arena| Transfer::<S>::carve(arena, shape, points)))
}

impl<'w> Spectrum<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, config: &Config, points: usize) -> Self {
        let modes = config.modes();
        Self {
            fft: Fft::carve(arena, points),
            modes,
            trusted: config.trusted_wavenumber() as f32,
            analyses_vorticity: config.generic_eddies().is_some(),
            unit: (TAU / config.box_m) as f32,
            sharpening: arena.take(modes.reach() + 1),
        }
    }

    pub(super) fn init(&mut self) {
        self.fft.init();
        for (k, gain) in self.sharpening.iter_mut().enumerate() {
            let half_phase = PI * k as f64 / self.fft.len() as f64;
            *gain = if k == 0 {
                1.0
            } else {
                libm::pow(half_phase / libm::sin(half_phase), 2.0) as f32
            };
        }
    }

    pub(super) fn points(&self) -> usize {
        self.fft.len()
    }

    /// Fills `grid` from the modes of `psi`, which has two values each, and from `uniform`.
    /// `terms` gives what a mode at a wavenumber contributes there and at the opposite one.
    #[inline(always)]
    fn synthesise<S: Simd>(
        &self,
        psi: &[F32s<S>],
        uniform: Complex<S>,
        grid: &mut Grid<'_, S>,
        terms: impl Fn([i32; 2], Complex<S>) -> [Complex<S>; 2],
    ) {
        let reach = self.modes.reach();
        for ky in -(reach as i32)..=reach as i32 {
            let start = grid.index(0, ky);
            grid.nodes[start..][..=reach].fill([F32s::zero(); 2]);
            grid.nodes[start + grid.points - reach..][..reach].fill([F32s::zero(); 2]);
        }
        grid.nodes[grid.index(0, 0)] = uniform;
        let mut psi = psi.as_chunks::<2>().0.iter();
        for (kx, column) in self.modes.columns() {
            for (ky, &mode) in column.zip(&mut psi) {
                let (here, opposite) = (grid.index(kx, ky), grid.index(-kx, -ky));
                [grid.nodes[here], grid.nodes[opposite]] = terms([kx, ky], mode);
            }
        }
        self.fft.inverse_2d(&mut grid.nodes[grid.pitch..], grid.pitch, reach, grid.line);
    }

    /// Fills `grid` with `uniform` plus the velocity of `psi`. With `sharpen`, it is linear
    /// interpolation between the nodes that has the right spectrum.
    pub(super) fn velocity<S: Simd>(
        &self,
        psi: &[F32s<S>],
        uniform: Complex<S>,
        sharpen: bool,
        grid: &mut Grid<'_, S>,
    ) {
        vectorized!(S, {
            self.synthesise(
                psi,
                uniform,
                grid,
                #[inline(always)]
                |[kx, ky], [re, im]| {
                    let sharpening =
                        self.sharpening[kx as usize] * self.sharpening[ky.unsigned_abs() as usize];
                    let scale = if sharpen { self.unit * sharpening } else { self.unit };
                    let (a, b) = (F32s::splat(kx as f32 * scale), F32s::splat(ky as f32 * scale));
                    [
                        [a.neg_mul_add(re, b * im), -a.mul_add(im, b * re)],
                        [a.mul_add(re, b * im), a.neg_mul_add(im, b * re)],
                    ]
                },
            );
        });
    }

    /// From a mode of the streamfunction to one of the field that is analysed.
    #[inline(always)]
    fn weight(&self, kx: i32, ky: i32) -> f32 {
        if self.analyses_vorticity { (kx * kx + ky * ky) as f32 } else { 1.0 }
    }

    /// Puts the field that is analysed in the first value of each node of `grid`.
    pub(super) fn field<S: Simd>(&self, psi: &[F32s<S>], grid: &mut Grid<'_, S>) {
        vectorized!(S, {
            self.synthesise(
                psi,
                [F32s::zero(); 2],
                grid,
                #[inline(always)]
                |[kx, ky], [re, im]| {
                    let weight = F32s::splat(self.weight(kx, ky));
                    [[re * weight, im * weight], [re * weight, -im * weight]]
                },
            );
        });
    }

    /// Moves `psi` to the modes of an analysed field, given as `[value, 0]` at each node: wholly at
    /// long waves, and half way at the trusted wavenumber. Destroys the grid.
    pub(super) fn update_modes<S: Simd>(&self, grid: &mut Grid<'_, S>, psi: &mut [F32s<S>]) {
        vectorized!(S, {
            self.fft.forward_2d(
                &mut grid.nodes[grid.pitch..],
                grid.pitch,
                self.modes.reach(),
                grid.line,
            );
            let nodes = (grid.points * grid.points) as f32;
            let mut psi = psi.as_chunks_mut::<2>().0.iter_mut();
            for (kx, column) in self.modes.columns() {
                for (ky, psi) in column.zip(&mut psi) {
                    let [re, im] = grid.nodes[grid.index(kx, ky)];
                    let scale = F32s::splat(1.0 / (nodes * self.weight(kx, ky)));
                    let ratio = (kx * kx + ky * ky) as f32 / (self.trusted * self.trusted);
                    let trust = F32s::splat(1.0 / (1.0 + ratio * ratio));
                    *psi = [
                        re.mul_add(scale, -psi[0]).mul_add(trust, psi[0]),
                        im.mul_add(scale, -psi[1]).mul_add(trust, psi[1]),
                    ];
                }
            }
        });
    }
}
