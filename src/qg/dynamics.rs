//! The model's tables, and the spectral end of the tendency.

use super::QgParameters;
use super::fluxes::Grids;
use super::layout::{Column, Layout};
use crate::numerics::arena::Arena;
use crate::numerics::fft::{Fft, Line, index_of};
use crate::numerics::simd::prefetch;
use crate::numerics::simd::{Real, Vector};
use core::f64::consts::{PI, TAU};

/// The complex coefficients of both layers at one entry.
pub(super) type Pair<V> = [[V; 2]; 2];

/// The rows of the table kept for each entry.
const BAROTROPIC: usize = 0;
const BAROCLINIC: usize = 1;
const FILTER: usize = 2;
const TABLE_ROWS: usize = 3;

pub(super) struct Dynamics<'w, T: Real> {
    pub(super) layout: Layout,
    pub(super) parameters: QgParameters,
    /// The lowest wavenumbers along x and y, in rad/m.
    pub(super) fundamental: [f64; 2],
    pub(super) along_x: Fft<'w, T>,
    pub(super) along_y: Fft<'w, T>,
    /// kx in rad/m, padded to whole columns.
    kx: &'w mut [T],
    /// `[entry][row][width]`: −1/k² and −1/(k² + F₁ + F₂) in m², and the filter. Zero for no mode.
    table: &'w mut [T],
}

impl<'w, T: Real> Dynamics<'w, T> {
    pub(super) fn carve(arena: &mut Arena<'w>, layout: Layout) -> Self {
        Self {
            layout,
            parameters: QgParameters::default(),
            fundamental: [0.0; 2],
            along_x: Fft::carve(arena, layout.nx),
            along_y: Fft::carve(arena, layout.ny),
            kx: arena.take_table(layout.columns().count(), layout.width),
            table: arena.take_table(layout.entries, TABLE_ROWS * layout.width),
        }
    }

    /// `filter` turns the logarithm of the small-scale filter into what [`Self::filter`] returns.
    pub(super) fn init(
        &mut self,
        parameters: &QgParameters,
        box_m: [f64; 2],
        filter: fn(f64) -> f64,
    ) {
        let layout = self.layout;
        self.parameters = *parameters;
        self.fundamental = box_m.map(|side| TAU / side);
        self.along_x.init();
        self.along_y.init();
        for (waves, kx) in self.kx.iter_mut().enumerate() {
            *kx = T::from_f64(waves as f64 * self.fundamental[0]);
        }
        self.table.fill(T::zeroed());
        let [f1, f2] = parameters.coupling();
        for column in layout.modes() {
            for ky in column.ky.clone() {
                let [x, y] = self.wavenumber(&column, ky);
                let k2 = x * x + y * y;
                let per_cell = [column.kx as f64 / layout.nx as f64, ky as f64 / layout.ny as f64];
                let excess = (TAU * libm::hypot(per_cell[0], per_cell[1]) - 0.65 * PI).max(0.0);
                let logarithm = -23.6 * (excess * excess) * (excess * excess);
                let rows = [-1.0 / k2, -1.0 / (k2 + f1 + f2), filter(logarithm)];
                for entry in
                    layout.conjugate_entry(&column, ky).into_iter().chain([column.entry(ky)])
                {
                    for (row, value) in rows.into_iter().enumerate() {
                        let start = (entry * TABLE_ROWS + row) * layout.width;
                        self.table[start + column.kx % layout.width] = T::from_f64(value);
                    }
                }
            }
        }
    }

    /// In rad/m.
    pub(super) fn wavenumber(&self, column: &Column, ky: i32) -> [f64; 2] {
        [column.kx as f64 * self.fundamental[0], f64::from(ky) * self.fundamental[1]]
    }

    /// Whether the lanes of `V` run across the grid, rather than across members.
    #[inline(always)]
    pub(super) fn is_wide<V: Vector>(&self) -> bool {
        V::LANES > 1 && self.layout.width > 1
    }

    /// Asks for what follows `entry` in `layers`, since a large ensemble streams from memory.
    #[inline(always)]
    pub(super) fn look_ahead<V: Vector>(&self, layers: &[&[[V; 2]]], entry: usize) {
        const DISTANCE: usize = 32;
        if V::LANES > 1 && !self.is_wide::<V>() {
            for layer in layers {
                prefetch(layer, entry + DISTANCE);
            }
        }
    }

    #[inline(always)]
    pub(super) fn kx<V: Vector<Scalar = T>>(&self, column: &Column) -> V {
        if self.is_wide::<V>() {
            V::load(&self.kx[column.kx..])
        } else {
            V::splat(self.kx[column.kx])
        }
    }

    #[inline(always)]
    fn look_up<V: Vector<Scalar = T>>(&self, entry: usize, row: usize) -> V {
        let at = entry * TABLE_ROWS + row;
        if self.is_wide::<V>() {
            V::load(&self.table[at * V::LANES..])
        } else {
            V::splat(self.table[at])
        }
    }

    #[inline(always)]
    pub(super) fn filter<V: Vector<Scalar = T>>(&self, entry: usize) -> V {
        self.look_up(entry, FILTER)
    }

    /// Completes the tendency after [`fluxes`](Self::fluxes), handing each entry's to `take`.
    ///
    /// `take` supplies that entry's ψ again, so it is free to overwrite the state as it goes.
    #[inline(always)]
    pub(super) fn tendencies<V: Vector<Scalar = T>>(
        &self,
        grids: &mut Grids<'_, V>,
        mut take: impl FnMut(usize, Tendency<'_, V>),
    ) {
        let ny = self.layout.ny;
        let physics = Physics::new(self);
        let fundamental = self.fundamental[1];
        for column in self.layout.columns() {
            let line = Line { stride: 1, reach: column.reach() };
            for layer in 0..2 {
                grids.each_side(layer, &column, |values, work| {
                    self.along_y.forward(values, line, work)
                });
            }
            let sides = [grids.sides(0, &column), grids.sides(1, &column)];
            let kx = self.kx::<V>(&column);
            for waves in column.ky.clone() {
                let ky = V::constant(f64::from(waves) * fundamental);
                let (here, opposite) = (index_of(waves, ny), index_of(-waves, ny));
                let mut flux = [[V::zero(); 2]; 2];
                for (flux, [positive, negative]) in flux.iter_mut().zip(sides) {
                    // The transform of Fx + iFy at k and at −k gives both parts of k·F.
                    let (a, b) = (positive[here], negative[opposite]);
                    *flux = [
                        kx.mul_add(a[0] + b[0], ky * (a[1] + b[1])),
                        kx.mul_add(a[1] - b[1], ky * (b[0] - a[0])),
                    ];
                }
                let entry = column.entry(waves);
                let inverse = [self.look_up(entry, BAROTROPIC), self.look_up(entry, BAROCLINIC)];
                take(entry, Tendency { physics: &physics, kx, ky, flux, inverse });
            }
        }
    }
}

/// The constants of the linear terms, in every lane.
struct Physics<V> {
    /// Undoes the transforms' gain, and the factor 2 from separating real fields.
    scale: V,
    /// Q₁ and Q₂, in 1/(m s).
    gradient: [V; 2],
    bottom_drag: V,
    depth_shares: [V; 2],
}

impl<V: Vector> Physics<V> {
    #[inline(always)]
    fn new(dynamics: &Dynamics<'_, V::Scalar>) -> Self {
        let parameters = &dynamics.parameters;
        let ([f1, f2], [upper, lower]) = (parameters.coupling(), parameters.depth_shares());
        let shear = parameters.upper_flow - parameters.lower_flow;
        Self {
            scale: V::constant(0.5 / (dynamics.layout.nx * dynamics.layout.ny) as f64),
            gradient: [V::constant(f1 * shear), V::constant(-f2 * shear)],
            bottom_drag: V::constant(parameters.bottom_drag),
            depth_shares: [V::constant(upper), V::constant(lower)],
        }
    }
}

/// One entry's tendency, short of the terms that are linear in ψ.
pub(super) struct Tendency<'a, V> {
    physics: &'a Physics<V>,
    kx: V,
    ky: V,
    /// k·F, unscaled.
    flux: Pair<V>,
    inverse: [V; 2],
}

impl<V: Vector> Tendency<'_, V> {
    /// ∂ψ/∂t, in m²/s².
    #[inline(always)]
    pub(super) fn of(self, psi: Pair<V>) -> Pair<V> {
        let Self { physics, kx, ky, flux, inverse } = self;
        // 1. ∂q/∂t = −i (k·F + Q kx ψ), plus R₂ k² ψ below.
        let mut pv = flux;
        for layer in 0..2 {
            let stirring = physics.gradient[layer] * kx;
            pv[layer] = [
                flux[layer][1].mul_add(physics.scale, stirring * psi[layer][1]),
                flux[layer][0].neg_mul_add(physics.scale, -stirring * psi[layer][0]),
            ];
        }
        let friction = physics.bottom_drag * kx.mul_add(kx, ky * ky);
        // 2. The depth mean and the difference of the layers invert separately.
        let [upper_share, lower_share] = physics.depth_shares;
        let mut slope = pv;
        for part in 0..2 {
            let (upper, lower) = (pv[0][part], friction.mul_add(psi[1][part], pv[1][part]));
            let mean = upper.mul_add(upper_share, lower * lower_share) * inverse[0];
            let difference = (upper - lower) * inverse[1];
            slope[0][part] = difference.mul_add(lower_share, mean);
            slope[1][part] = difference.neg_mul_add(upper_share, mean);
        }
        slope
    }
}
