//! Register-blocked products with chosen rows of a table.
//!
//! Each result is summed in an order that ignores the tile it falls in, so it has the same bits
//! whatever else is computed beside it.

use super::{has_many_registers, vectors, vectors_mut};
use crate::numerics::matrix::MatrixMut;
use crate::numerics::simd::{F64s, Simd, Vector};

/// The first `width` columns of the rows `picks` of a table. `width` is a whole number of vectors.
#[derive(Clone, Copy)]
pub(crate) struct Picked<'a> {
    pub(crate) table: &'a [f64],
    pub(crate) stride: usize,
    pub(crate) width: usize,
    pub(crate) picks: &'a [u32],
}

impl<'a> Picked<'a> {
    #[inline(always)]
    pub(super) fn part<S: Simd>(&self, pick: u32, first: usize, count: usize) -> &'a [F64s<S>] {
        let lanes = F64s::<S>::LANES;
        let start = pick as usize * self.stride + first * lanes;
        &vectors(&self.table[start..][..count * lanes])[..count]
    }

    /// `products[r][k]` = `rows[r]` · picked row `k`.
    pub(crate) fn project<S: Simd>(self, rows: &[f64], products: &mut [f64]) {
        self.project_spaced::<S>(rows, products, [self.width, self.picks.len()]);
    }

    /// The same, where the rows of `rows` and of `products` lie so many values apart.
    pub(crate) fn project_spaced<S: Simd>(
        self,
        rows: &[f64],
        products: &mut [f64],
        pitches: [usize; 2],
    ) {
        vectorized!(S, {
            let count = rows.len() / pitches[0];
            for first in (0..self.picks.len()).step_by(4) {
                let mut done = 0;
                while done < count {
                    let rows = &rows[done * pitches[0]..];
                    let products = &mut products[done * pitches[1]..];
                    done += match count - done {
                        4.. if has_many_registers::<S>() => {
                            self.project_tile::<S, 4>(first, rows, products, pitches)
                        }
                        2.. => self.project_tile::<S, 2>(first, rows, products, pitches),
                        _ => self.project_tile::<S, 1>(first, rows, products, pitches),
                    };
                }
            }
        });
    }

    #[inline(always)]
    fn project_tile<S: Simd, const R: usize>(
        &self,
        first: usize,
        rows: &[f64],
        products: &mut [f64],
        pitches: [usize; 2],
    ) -> usize {
        let (length, count) = (self.width / F64s::<S>::LANES, self.picks.len());
        let (mut picked, mut own) = ([&[][..]; 4], [&[][..]; R]);
        for k in 0..4 {
            picked[k] = self.part::<S>(self.picks[(first + k).min(count - 1)], 0, length);
        }
        for r in 0..R {
            own[r] = &vectors::<S>(&rows[r * pitches[0]..][..self.width])[..length];
        }
        let mut sums = [[F64s::<S>::zero(); 4]; R];
        for at in 0..length {
            for k in 0..4 {
                for r in 0..R {
                    sums[r][k] = picked[k][at].mul_add(own[r][at], sums[r][k]);
                }
            }
        }
        for r in 0..R {
            for k in 0..4 {
                products[r * pitches[1] + (first + k).min(count - 1)] = sums[r][k].sum();
            }
        }
        R
    }

    /// `rows[r]` −= Σ `factors[r][k]` × picked row `k`.
    pub(crate) fn subtract<S: Simd>(self, factors: &[f64], rows: &mut [f64]) {
        self.subtract_from::<S>(factors, &mut MatrixMut::new(rows, self.width));
    }

    /// The same, for rows of `width` columns that are part of longer ones.
    pub(crate) fn subtract_from<S: Simd>(self, factors: &[f64], rows: &mut MatrixMut<'_, f64>) {
        vectorized!(S, {
            let length = self.width / F64s::<S>::LANES;
            let mut first = 0;
            while first < length {
                first += match length - first {
                    // A last lone vector would wait on its own sum; it joins the four before it.
                    5 if has_many_registers::<S>() => {
                        self.subtract_band::<S, 5>(first, factors, rows)
                    }
                    4.. => self.subtract_band::<S, 4>(first, factors, rows),
                    2.. if F64s::<S>::LANES > 1 => self.subtract_band::<S, 2>(first, factors, rows),
                    _ => self.subtract_band::<S, 1>(first, factors, rows),
                };
            }
        });
    }

    #[inline(always)]
    fn subtract_band<S: Simd, const C: usize>(
        &self,
        first: usize,
        factors: &[f64],
        rows: &mut MatrixMut<'_, f64>,
    ) -> usize {
        let mut done = 0;
        while done < rows.rows() {
            done += match rows.rows() - done {
                4.. if has_many_registers::<S>() => {
                    self.subtract_tile::<S, 4, C>([done, first], factors, rows)
                }
                2.. => self.subtract_tile::<S, 2, C>([done, first], factors, rows),
                _ => self.subtract_tile::<S, 1, C>([done, first], factors, rows),
            };
        }
        C
    }

    /// `R` rows from `top`, and `C` vectors from `first`.
    #[inline(always)]
    fn subtract_tile<S: Simd, const R: usize, const C: usize>(
        &self,
        [top, first]: [usize; 2],
        factors: &[f64],
        rows: &mut MatrixMut<'_, f64>,
    ) -> usize {
        let (lanes, count) = (F64s::<S>::LANES, self.picks.len());
        let (mut sums, mut own) = ([[F64s::<S>::zero(); C]; R], [&[][..]; R]);
        for r in 0..R {
            own[r] = &factors[(top + r) * count..][..count];
            sums[r].copy_from_slice(vectors(&rows.row(top + r)[first * lanes..][..C * lanes]));
        }
        for k in 0..count {
            let picked = self.part::<S>(self.picks[k], first, C);
            for r in 0..R {
                let factor = F64s::splat(own[r][k]);
                for c in 0..C {
                    sums[r][c] = picked[c].neg_mul_add(factor, sums[r][c]);
                }
            }
        }
        for r in 0..R {
            vectors_mut(&mut rows.row_mut(top + r)[first * lanes..][..C * lanes])
                .copy_from_slice(&sums[r]);
        }
        R
    }
}
