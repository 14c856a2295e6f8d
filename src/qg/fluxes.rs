//! The nonlinear terms: from ψ to the grid, and back as far as the transform along x.

use super::dynamics::Dynamics;
use super::layout::{Column, Layout};
use crate::numerics::fft::{Direction, Line, index_of};
use crate::numerics::simd::{Real, Vector, transpose};

/// Fields 0 and 1 hold a layer's u + iv, and later its flux. This one holds q₁ + iq₂.
const PV: usize = 2;
const FIELDS: usize = 3;

/// Scratch for one tendency. Its fields are functions of kx and y, stored as `[field][slot][y]`.
///
/// Each column has a slot for +kx and one for −kx. At width 1 these are in a transform's order,
/// so rows are transformed where they lie.
pub(super) struct Grids<'s, V> {
    layout: Layout,
    slots: usize,
    pitch: usize,
    fields: &'s mut [[V; 2]],
    /// Two rows of the grid.
    rows: &'s mut [[V; 2]],
    work: &'s mut [[V; 2]],
}

impl Layout {
    /// The slots of a field, and their length; an odd one spreads a row over the cache's sets.
    fn slots_and_pitch(&self) -> (usize, usize) {
        let columns = self.held.reach()[0] / self.width + 1;
        let slots = if self.width == 1 { self.nx } else { 2 * columns };
        (slots, self.ny.next_multiple_of(self.width) | 1)
    }

    /// The complex vectors that [`Grids`] needs.
    pub(super) fn grids_len(&self) -> usize {
        let (slots, pitch) = self.slots_and_pitch();
        FIELDS * slots * pitch + 2 * self.nx + self.nx.max(self.ny)
    }
}

impl<'s, V: Vector> Grids<'s, V> {
    pub(super) fn new(layout: Layout, scratch: &'s mut [[V; 2]]) -> Self {
        let (slots, pitch) = layout.slots_and_pitch();
        let (fields, rest) = scratch.split_at_mut(FIELDS * slots * pitch);
        let (rows, work) = rest.split_at_mut(2 * layout.nx);
        Self { layout, slots, pitch, fields, rows, work }
    }

    /// Where the slots for +kx and −kx start. They coincide for kx = 0 at width 1.
    #[inline(always)]
    fn starts(&self, field: usize, kx: usize) -> [usize; 2] {
        let [positive, negative] = if V::LANES > 1 && self.layout.width > 1 {
            [2 * (kx / V::LANES), 2 * (kx / V::LANES) + 1]
        } else {
            [kx, index_of(-(kx as i32), self.slots)]
        };
        [(field * self.slots + positive) * self.pitch, (field * self.slots + negative) * self.pitch]
    }

    #[inline(always)]
    pub(super) fn sides(&self, field: usize, column: &Column) -> [&[[V; 2]]; 2] {
        let [positive, negative] = self.starts(field, column.kx);
        [&self.fields[positive..][..self.layout.ny], &self.fields[negative..][..self.layout.ny]]
    }

    /// Calls `visit` with each distinct slot of a column, and scratch for a transform.
    #[inline(always)]
    pub(super) fn each_side(
        &mut self,
        field: usize,
        column: &Column,
        mut visit: impl FnMut(&mut [[V; 2]], &mut [[V; 2]]),
    ) {
        let starts = self.starts(field, column.kx);
        for &start in &starts[usize::from(starts[0] == starts[1])..] {
            visit(&mut self.fields[start..][..self.pitch], self.work);
        }
    }

    /// Fills a column of `field` with the coefficients at k and −k that `pair` gives for an entry.
    #[inline(always)]
    fn fill(&mut self, field: usize, column: &Column, pair: impl Fn(usize, i32) -> [[V; 2]; 2]) {
        let ([positive, negative], ny) = (self.starts(field, column.kx), self.layout.ny);
        let values = &mut *self.fields;
        // The mean, which no entry holds at width 1.
        values[positive] = [V::zero(); 2];
        for ky in column.ky.clone() {
            [values[positive + index_of(ky, ny)], values[negative + index_of(-ky, ny)]] =
                pair(column.entry(ky), ky);
        }
    }

    /// Transposes a field's rows from `y` on into `row`, so that lanes run along y instead of kx.
    fn gather(&mut self, field: usize, y: usize, row: usize) {
        vectorized!(V::Simd, {
            let (nx, reach) = (self.layout.nx, self.layout.held.reach()[0]);
            for kx in (0..=reach).step_by(V::LANES) {
                for (side, start) in self.starts(field, kx).into_iter().enumerate() {
                    let square = transposed(&self.fields[start + y..][..V::LANES]);
                    let row = &mut self.rows[row * nx..][..nx];
                    for (lane, &value) in square[..V::LANES].iter().enumerate() {
                        if kx + lane <= reach {
                            row[signed(kx + lane, side, nx)] = value;
                        }
                    }
                }
            }
        });
    }

    /// The reverse of [`gather`](Self::gather), from the first row.
    fn scatter(&mut self, field: usize, y: usize) {
        vectorized!(V::Simd, {
            let (nx, reach) = (self.layout.nx, self.layout.held.reach()[0]);
            for kx in (0..=reach).step_by(V::LANES) {
                for (side, start) in self.starts(field, kx).into_iter().enumerate() {
                    let mut square = [[V::zero(); 2]; 16];
                    for (lane, value) in square[..V::LANES].iter_mut().enumerate() {
                        if kx + lane <= reach {
                            *value = self.rows[signed(kx + lane, side, nx)];
                        }
                    }
                    let square = transposed(&square[..V::LANES]);
                    self.fields[start + y..][..V::LANES].copy_from_slice(&square[..V::LANES]);
                }
            }
        });
    }
}

/// The index of +k on side 0 and of −k on side 1.
#[inline(always)]
fn signed(k: usize, side: usize, n: usize) -> usize {
    if side == 0 || k == 0 { k } else { n - k }
}

/// The transpose of `V::LANES` complex vectors, at the start of an array.
#[inline(always)]
fn transposed<V: Vector>(square: &[[V; 2]]) -> [[V; 2]; 16] {
    let mut result = [[V::zero(); 2]; 16];
    for part in 0..2 {
        let mut rows = [V::zero(); 16];
        for lane in 0..V::LANES {
            rows[lane] = square[lane][part];
        }
        transpose(&mut rows);
        for lane in 0..V::LANES {
            result[lane][part] = rows[lane];
        }
    }
    result
}

impl<T: Real> Dynamics<'_, T> {
    /// The first part of the tendency at `psi`; [`tendencies`](Self::tendencies) is the second.
    pub(super) fn fluxes<V: Vector<Scalar = T>>(&self, psi: &[[V; 2]], grids: &mut Grids<'_, V>) {
        for column in self.layout.columns() {
            self.column_to_grid(psi, &column, grids);
        }
        for y in (0..self.layout.ny).step_by(self.layout.width) {
            self.row_to_grid(PV, y, 1, grids);
            for layer in 0..2 {
                self.row_to_grid(layer, y, 0, grids);
                self.multiply(layer, grids.rows);
                self.row_from_grid(layer, y, grids);
            }
        }
    }

    /// Forms one column of every field and transforms it along y.
    fn column_to_grid<V: Vector<Scalar = T>>(
        &self,
        psi: &[[V; 2]],
        column: &Column,
        grids: &mut Grids<'_, V>,
    ) {
        vectorized!(V::Simd, {
            let layers: [_; 2] = psi.split_at(self.layout.entries).into();
            let (kx, fundamental) = (self.kx::<V>(column), self.fundamental[1]);
            let [f1, f2] = self.parameters.coupling();
            let (f1, f2) = (V::constant(f1), V::constant(f2));
            for field in 0..FIELDS {
                if let Some(&psi) = layers.get(field) {
                    // u + iv has the coefficients −(kx + i ky) ψ.
                    grids.fill(
                        field,
                        column,
                        #[inline(always)]
                        |entry, ky| {
                            self.look_ahead(&[psi], entry);
                            let ([re, im], ky) =
                                (psi[entry], V::constant(f64::from(ky) * fundamental));
                            let (a, b) = (ky * im, -(kx * im));
                            [
                                [kx.neg_mul_add(re, a), ky.neg_mul_add(re, b)],
                                [kx.mul_add(re, a), ky.mul_add(re, b)],
                            ]
                        },
                    );
                } else {
                    grids.fill(
                        field,
                        column,
                        #[inline(always)]
                        |entry, ky| {
                            let ky = V::constant(f64::from(ky) * fundamental);
                            let k2 = kx.mul_add(kx, ky * ky);
                            let (mut q1, mut q2) = (layers[0][entry], layers[1][entry]);
                            for (upper, lower) in q1.iter_mut().zip(&mut q2) {
                                let difference = *upper - *lower;
                                *upper = k2.neg_mul_add(*upper, -f1 * difference);
                                *lower = k2.neg_mul_add(*lower, f2 * difference);
                            }
                            [[q1[0] - q2[1], q1[1] + q2[0]], [q1[0] + q2[1], q2[0] - q1[1]]]
                        },
                    );
                }
                grids.each_side(
                    field,
                    column,
                    #[inline(always)]
                    |values, work| {
                        self.along_y.inverse(
                            values,
                            Line { stride: 1, reach: column.reach() },
                            work,
                        );
                        // Lanes past the last row must not compute on stale bits, which may trap.
                        values[self.layout.ny..].fill([V::zero(); 2]);
                    },
                );
            }
        });
    }

    fn row_to_grid<V: Vector<Scalar = T>>(
        &self,
        field: usize,
        y: usize,
        row: usize,
        grids: &mut Grids<'_, V>,
    ) {
        let (start, reach) = (row * self.layout.nx, self.layout.held.reach()[0]);
        if self.is_wide::<V>() {
            grids.gather(field, y, row);
            self.along_x.start(&grids.rows[start..], Line { stride: 1, reach }, grids.work);
        } else {
            let values = &grids.fields[grids.starts(field, 0)[0] + y..];
            self.along_x.start(values, Line { stride: grids.pitch, reach }, grids.work);
        }
        self.along_x.finish(
            grids.work,
            Direction::Inverse,
            &mut grids.rows[start..],
            Line::whole(1),
        );
    }

    fn row_from_grid<V: Vector<Scalar = T>>(
        &self,
        field: usize,
        y: usize,
        grids: &mut Grids<'_, V>,
    ) {
        let reach = self.layout.held.reach()[0];
        if self.is_wide::<V>() {
            self.along_x.forward(grids.rows, Line { stride: 1, reach }, grids.work);
            grids.scatter(field, y);
        } else {
            let (start, line) =
                (grids.starts(field, 0)[0] + y, Line { stride: grids.pitch, reach });
            self.along_x.start(grids.rows, Line::whole(1), grids.work);
            self.along_x.finish(grids.work, Direction::Forward, &mut grids.fields[start..], line);
        }
    }

    /// Turns a row of u + iv into the flux (U + u, v) q + R₁ |∇ψ| ∇ψ, given the row of q after it.
    fn multiply<V: Vector<Scalar = T>>(&self, layer: usize, rows: &mut [[V; 2]]) {
        vectorized!(V::Simd, {
            let (velocity, pv) = rows.split_at_mut(self.layout.nx);
            let parameters = &self.parameters;
            let flow = V::constant([parameters.upper_flow, parameters.lower_flow][layer]);
            let drag = V::constant(parameters.surface_drag);
            let dragged = layer == 0 && parameters.surface_drag > 0.0;
            for (value, pv) in velocity.iter_mut().zip(pv) {
                let ([u, v], q) = (*value, pv[layer]);
                let mut flux = [(u + flow) * q, v * q];
                if dragged {
                    let rate = drag * u.mul_add(u, v * v).sqrt();
                    flux = [rate.mul_add(v, flux[0]), rate.neg_mul_add(u, flux[1])];
                }
                *value = flux;
            }
        });
    }
}
