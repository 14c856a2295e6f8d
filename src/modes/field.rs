//! From fields on a grid to the modes that are calibrated.

use super::ModeSet;
use super::calibrate::check_with_gaps;
use super::complex::{Complex, ZERO, polar};
use crate::error::{Error, ErrorKind, check};
use core::f64::consts::TAU;

const MOST_POINTS: usize = 1 << 14;
const HIGHEST_CUTOFF: usize = 65;
const LARGEST_VALUE: f64 = 1e12;

/// An evenly spaced grid whose fields have x fastest, with x and y increasing.
///
/// NaN in a field makes all its modes NaN, which a [`Calibration`](super::Calibration) takes as a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldGrid {
    /// The points along x and y, from 3 to 16,384.
    pub points: [usize; 2],
    /// The spacing along x and y, from 1 mm to 1e8 m.
    pub spacing_m: [f64; 2],
    /// Whether the fields wrap round. If not, their linear trends are removed.
    pub periodic: bool,
}

/// The least-squares plane through a field, by grid index.
#[derive(Clone, Copy)]
struct Plane {
    mean: f64,
    centre: [f64; 2],
    slopes: [f64; 2],
}

impl Plane {
    fn at(&self, i: usize, j: usize) -> f64 {
        self.mean
            + self.slopes[0] * (i as f64 - self.centre[0])
            + self.slopes[1] * (j as f64 - self.centre[1])
    }
}

impl FieldGrid {
    /// A grid that does not wrap.
    pub const fn new(points: [usize; 2], spacing_m: [f64; 2]) -> Self {
        Self { points, spacing_m, periodic: false }
    }

    /// The side of the box of the ocean's modes, m: the largest square in the grid's middle.
    pub fn box_m(&self) -> f64 {
        self.side(0).min(self.side(1))
    }

    /// The most modes that the grid resolves, up to a cutoff of 65.
    pub fn resolved(&self) -> ModeSet {
        let cells = self.box_m() / self.spacing_m[0].max(self.spacing_m[1]);
        ModeSet::below(libm::ceil(0.5 * cells - 1e-3).min(HIGHEST_CUTOFF as f64) as u16)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        for axis in 0..2 {
            check::count("grid points", self.points[axis], 3, MOST_POINTS)?;
            check::within("grid spacing", self.spacing_m[axis], 1e-3, 1e8)?;
        }
        Ok(())
    }

    fn side(&self, axis: usize) -> f64 {
        self.points[axis] as f64 * self.spacing_m[axis]
    }

    /// One wind component's \[mean, a10, b10, a01, b01\], as in [`Modes::wind`](super::Modes::wind),
    /// with the whole grid as the box and its first point as the origin.
    pub fn wind_modes(&self, field: &[f64]) -> Result<[f64; 5], Error> {
        let plane = self.plane("field", field, !self.periodic)?;
        let [nx, ny] = self.points;
        let turns = [nx, ny].map(|points| polar(1.0, TAU / points as f64));
        let (mut sums, mut across) = ([ZERO; 2], Complex::new(1.0, 0.0));
        for (j, row) in field.chunks_exact(nx).enumerate() {
            let mut along = Complex::new(1.0, 0.0);
            for (i, value) in row.iter().enumerate() {
                let anomaly = 2.0 * (value - plane.at(i, j)) / field.len() as f64;
                sums = [sums[0] + along * anomaly, sums[1] + across * anomaly];
                along *= turns[0];
            }
            across *= turns[1];
        }
        Ok([plane.mean, sums[0].re, sums[0].im, sums[1].re, sums[1].im])
    }

    /// The `[re, im]` of each mode of `set`, in m²/s, from a streamfunction in m²/s.
    ///
    /// An open grid is tapered by a Hann window, scaled to keep the variance.
    pub fn streamfunction_modes(
        &self,
        psi: &[f64],
        set: ModeSet,
        modes: &mut [[f64; 2]],
    ) -> Result<(), Error> {
        let plane = self.plane("psi", psi, !self.periodic)?;
        self.check_modes(set, modes)?;
        modes.fill([0.0; 2]);
        self.project(psi, plane, set, modes, |_| Complex::new(1.0, 0.0));
        Ok(())
    }

    /// As [`FieldGrid::streamfunction_modes`], from a velocity in m/s. Its mean and its divergent
    /// part are dropped.
    pub fn velocity_modes(
        &self,
        u: &[f64],
        v: &[f64],
        set: ModeSet,
        modes: &mut [[f64; 2]],
    ) -> Result<(), Error> {
        let means = [self.plane("u", u, false)?, self.plane("v", v, false)?];
        self.check_modes(set, modes)?;
        modes.fill([0.0; 2]);
        // ψ̂ = i (ky û − kx v̂) / |k|².
        let scale = |[kx, ky]: [f64; 2]| self.box_m() / (TAU * (kx * kx + ky * ky));
        self.project(u, means[0], set, modes, |k| Complex::new(0.0, k[1] * scale(k)));
        self.project(v, means[1], set, modes, |k| Complex::new(0.0, -k[0] * scale(k)));
        Ok(())
    }

    /// Checks the grid and the field. The plane is level unless `is_sloped`.
    fn plane(&self, name: &'static str, field: &[f64], is_sloped: bool) -> Result<Plane, Error> {
        self.check()?;
        let [nx, ny] = self.points;
        check::length(name, field.len(), nx * ny)?;
        check_with_gaps(name, field, LARGEST_VALUE)?;
        let centre = self.points.map(|points| 0.5 * (points - 1) as f64);
        let mut plane = Plane { mean: 0.0, centre, slopes: [0.0; 2] };
        // The variance of the grid index along each axis.
        let spreads = self.points.map(|points| (points * points - 1) as f64 / 12.0);
        for (index, value) in field.iter().enumerate() {
            let share = value / field.len() as f64;
            plane.mean += share;
            if is_sloped {
                plane.slopes[0] += share * ((index % nx) as f64 - centre[0]) / spreads[0];
                plane.slopes[1] += share * ((index / nx) as f64 - centre[1]) / spreads[1];
            }
        }
        Ok(plane)
    }

    fn check_modes(&self, set: ModeSet, modes: &[[f64; 2]]) -> Result<(), Error> {
        if self.periodic && (self.side(0) / self.side(1) - 1.0).abs() > 1e-3 {
            return Err(Error::new(ErrorKind::OutOfRange, "a periodic grid", "must be square"));
        }
        check::count("cutoff", set.cutoff().into(), 2, self.resolved().cutoff().into())?;
        check::length("modes", modes.len(), set.len())
    }

    /// Each point along an axis as its phase factor for the longest wave, and its weight.
    fn axis(&self, axis: usize) -> impl Iterator<Item = (Complex, f64)> + use<> {
        let (step, periodic) = (self.spacing_m[axis] / self.box_m(), self.periodic);
        let first = if periodic { 0.0 } else { 0.5 - 0.5 * (self.points[axis] - 1) as f64 * step };
        let (mut phase, turn) = (polar(1.0, -TAU * first), polar(1.0, -TAU * step));
        (0..self.points[axis]).map(move |index| {
            let is_inside = (0.0..1.0).contains(&(first + index as f64 * step));
            let hann = if is_inside { (1.0 - phase.re) * libm::sqrt(2.0 / 3.0) } else { 0.0 };
            let point = (phase, step * if periodic { 1.0 } else { hann });
            phase *= turn;
            point
        })
    }

    /// Adds `factor`(k) times each Fourier coefficient of `field` less `plane`, a row at a time.
    fn project(
        &self,
        field: &[f64],
        plane: Plane,
        set: ModeSet,
        modes: &mut [[f64; 2]],
        factor: impl Fn([f64; 2]) -> Complex,
    ) {
        let cutoff = usize::from(set.cutoff());
        let rows = field.chunks_exact(self.points[0]).zip(self.axis(1));
        for (j, (row, (row_phase, row_weight))) in rows.enumerate() {
            let mut along = [ZERO; HIGHEST_CUTOFF];
            for (i, (value, (phase, weight))) in row.iter().zip(self.axis(0)).enumerate() {
                let mut term = Complex::new((value - plane.at(i, j)) * weight * row_weight, 0.0);
                for sum in &mut along[..cutoff] {
                    *sum += term;
                    term *= phase;
                }
            }
            let mut slots = modes.iter_mut();
            for (kx, column) in set.columns() {
                let mut term = along[kx as usize] * row_phase.powi(column.start);
                for (ky, slot) in column.zip(&mut slots) {
                    let change = term * factor([kx.into(), ky.into()]);
                    *slot = [slot[0] + change.re, slot[1] + change.im];
                    term *= row_phase;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    fn sampled(grid: &FieldGrid, field: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let ([nx, ny], [dx, dy]) = (grid.points, grid.spacing_m);
        (0..nx * ny)
            .map(|index| field((index % nx) as f64 * dx, (index / nx) as f64 * dy))
            .collect()
    }

    #[test]
    fn a_periodic_wave_gives_its_own_mode_from_either_variable() {
        let grid = FieldGrid { periodic: true, ..FieldGrid::new([20, 16], [4e3, 5e3]) };
        let (set, [kx, ky]) = (ModeSet::below(5), [2.0, -3.0].map(|waves| waves * TAU / 80e3));
        let wave = |x: f64, y: f64| 2.0 * Complex::new(30.0, -40.0) * polar(1.0, kx * x + ky * y);
        let [mut from_psi, mut from_velocity] = [0; 2].map(|_| std::vec![[9.0; 2]; set.len()]);
        let psi = sampled(&grid, |x, y| 7.0 + wave(x, y).re);
        grid.streamfunction_modes(&psi, set, &mut from_psi).unwrap();
        let u = sampled(&grid, |x, y| 0.1 + ky * wave(x, y).im);
        let v = sampled(&grid, |x, y| -kx * wave(x, y).im);
        grid.velocity_modes(&u, &v, set, &mut from_velocity).unwrap();
        for modes in [from_psi, from_velocity] {
            for (k, [re, im]) in set.iter().zip(modes) {
                let expected = if k == [2, -3] { [30.0, -40.0] } else { [0.0; 2] };
                assert!((re - expected[0]).hypot(im - expected[1]) < 1e-9, "{k:?}");
            }
        }
    }

    #[test]
    fn an_open_grid_keeps_the_variance_of_a_wave_that_does_not_fit_it() {
        let (grid, set) = (FieldGrid::new([45, 30], [3e3, 4e3]), ModeSet::below(12));
        let psi = sampled(&grid, |x, y| (x / 4.1e3 + y / 5.3e3).cos() + 1e-3 * x - 2e-3 * y);
        let mut modes = std::vec![[0.0; 2]; set.len()];
        grid.streamfunction_modes(&psi, set, &mut modes).unwrap();
        let variance: f64 = modes.as_flattened().iter().map(|part| 2.0 * part * part).sum();
        assert!((variance - 0.5).abs() < 0.01, "{variance}");
        assert!(grid.streamfunction_modes(&psi, ModeSet::below(16), &mut modes).is_err());
    }

    #[test]
    fn wind_loses_its_trends_and_keeps_its_mean_and_waves() {
        let open = FieldGrid::new([9, 6], [1.0, 1.0]);
        let sloping = sampled(&open, |x, y| 3.0 + 0.5 * (x - 4.0) - 0.2 * (y - 2.5));
        let mut waves = sampled(&open, |x, y| (TAU * x / 9.0).sin() - 2.0 * (TAU * y / 6.0).cos());
        let periodic = FieldGrid { periodic: true, ..open };
        for (modes, expected) in [
            (open.wind_modes(&sloping), [3.0, 0.0, 0.0, 0.0, 0.0]),
            (periodic.wind_modes(&waves), [0.0, 0.0, 1.0, -2.0, 0.0]),
        ] {
            assert!(modes.unwrap().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
        }
        waves[7] = f64::NAN;
        assert!(open.wind_modes(&waves).unwrap().iter().all(|value| value.is_nan()));
    }
}
