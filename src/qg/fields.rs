//! Setting and reading one member: on the grid, by mode, and as integrals.
//!
//! These use scalar transforms, which serve every layout alike. Arrays may have either
//! precision. The caller sees to it that the member exists.

use super::dynamics::Dynamics;
use super::model::{Model, PSI};
use super::{Layer, Precision, QgConfig};
use crate::error::{Error, ErrorKind, check};
use crate::modes::ModeSet;
use crate::numerics::arena::Arena;
use crate::numerics::fft::{Rectangle, index_of};
use crate::numerics::matrix::MatrixMut;
use crate::numerics::random::{STREAM_WORDS, Streams, seed_streams};
use crate::numerics::simd::{Real, Vector};
use pulp::Scalar;

/// The largest potential vorticity accepted, in 1/s.
const MAX_PV: f64 = 1e6;

/// The complex coefficients of two real fields at one wavenumber.
type Mode = [[f64; 2]; 2];

/// Applies a real map between the layers to both parts of a mode.
fn between_layers(mode: Mode, map: impl Fn([f64; 2]) -> [f64; 2]) -> Mode {
    let [re, im] = [0, 1].map(|part| map([mode[0][part], mode[1][part]]));
    [[re[0], im[0]], [re[1], im[1]]]
}

fn squared([a, b]: [f64; 2]) -> f64 {
    a * a + b * b
}

/// Two real fields as the parts of one complex grid, which fits in a step's scratch.
struct Grid<'a, T: Real> {
    transform: Rectangle<'a, T>,
    points: &'a mut [[T; 2]],
    work: &'a mut [[T::Vector<Scalar>; 2]],
}

impl<'a, T: Real> Grid<'a, T> {
    fn new(dynamics: &'a Dynamics<'a, T>, scratch: &'a mut [u8]) -> Self {
        let (layout, mut arena) = (&dynamics.layout, Arena::new(scratch));
        let (x, y) = (&dynamics.along_x, &dynamics.along_y);
        Self {
            transform: Rectangle { x, y, pitch: layout.nx + 1, reach: layout.held.reach() },
            points: arena.take_table(layout.ny, layout.nx + 1),
            work: arena.take(layout.nx.max(layout.ny)),
        }
    }

    /// The points, x fastest.
    fn each(&mut self) -> impl Iterator<Item = &mut [T; 2]> {
        let nx = self.transform.x.len();
        self.points.chunks_mut(self.transform.pitch).flat_map(move |row| &mut row[..nx])
    }

    /// The indices of the wavenumbers k and −k.
    fn opposites(&self, kx: usize, ky: i32) -> [usize; 2] {
        let Rectangle { x, y, pitch, .. } = self.transform;
        [1, -1]
            .map(|sign| index_of(sign * ky, y.len()) * pitch + index_of(sign * kx as i32, x.len()))
    }
}

impl<T: Precision> Model<'_, T> {
    fn points(&self) -> usize {
        self.config.nx * self.config.ny
    }

    /// Sets a member from the PV of both layers at each point in turn.
    fn analyse(&mut self, member: usize, pv: &mut dyn Iterator<Item = [T; 2]>) {
        let (scale, place) = (0.5 / self.points() as f64, self.spectra.locate(member, PSI));
        let mut grid = Grid::new(&self.dynamics, self.scratch);
        grid.each().zip(pv).for_each(|(point, pv)| *point = pv);
        grid.transform.forward(bytemuck::cast_slice_mut(grid.points), grid.work);
        for column in self.dynamics.layout.modes() {
            for ky in column.ky.clone() {
                let at = grid.opposites(column.kx, ky);
                let [a, b] = at.map(|at| grid.points[at].map(|part| scale * part.to_f64()));
                let pv = [[a[0] + b[0], a[1] - b[1]], [a[1] + b[1], b[0] - a[0]]];
                let k2 = squared(self.dynamics.wavenumber(&column, ky));
                let psi = between_layers(pv, |pv| self.config.parameters.streamfunction(k2, pv));
                self.spectra.set(place, &column, ky, psi);
            }
        }
        self.history = 0;
    }

    /// Writes the two real fields whose modes `fields` makes from a wavenumber in rad/m and its ψ.
    fn synthesise<U: Precision>(
        &mut self,
        member: usize,
        fields: &dyn Fn([f64; 2], Mode) -> Mode,
        outputs: [&mut [U]; 2],
    ) {
        let place = self.spectra.locate(member, PSI);
        let mut grid = Grid::new(&self.dynamics, self.scratch);
        grid.points.fill([T::zeroed(); 2]);
        for column in self.dynamics.layout.modes() {
            for ky in column.ky.clone() {
                let psi = self.spectra.get(place, &column, ky);
                let [a, b] = fields(self.dynamics.wavenumber(&column, ky), psi);
                let [here, opposite] = grid.opposites(column.kx, ky);
                grid.points[here] = [a[0] - b[1], a[1] + b[0]].map(T::from_f64);
                grid.points[opposite] = [a[0] + b[1], b[0] - a[1]].map(T::from_f64);
            }
        }
        grid.transform.inverse(bytemuck::cast_slice_mut(grid.points), grid.work);
        for (part, output) in outputs.into_iter().enumerate() {
            for (point, value) in grid.each().zip(output) {
                *value = U::from_f64(point[part].to_f64());
            }
        }
    }

    pub(crate) fn set_pv<U: Precision>(&mut self, member: usize, pv: &[U]) -> Result<(), Error> {
        check::length("pv", pv.len(), 2 * self.points())?;
        for (index, value) in pv.iter().enumerate() {
            check::within("pv", value.to_f64(), -MAX_PV, MAX_PV)
                .map_err(|error| error.at(index))?;
        }
        let (upper, lower) = pv.split_at(self.points());
        let convert = |(upper, lower): (&U, &U)| [upper.to_f64(), lower.to_f64()].map(T::from_f64);
        self.analyse(member, &mut upper.iter().zip(lower).map(convert));
        Ok(())
    }

    pub(crate) fn set_noise(
        &mut self,
        member: usize,
        seed: u64,
        deviation: f64,
    ) -> Result<(), Error> {
        check::within("deviation", deviation, 0.0, MAX_PV)?;
        let mut words = [0; STREAM_WORDS];
        seed_streams(seed, MatrixMut::new(&mut words, 1));
        let mut stream = Streams::<Scalar>::load(&MatrixMut::new(&mut words, 1));
        let draw =
            || stream.normals().map(|normal| T::from_f64(deviation * f64::from(normal.sum())));
        self.analyse(member, &mut core::iter::repeat_with(draw));
        Ok(())
    }

    /// Copies the modes that both hold from one member of `source`, and zeroes the rest.
    pub(crate) fn set_from<U: Precision>(
        &mut self,
        member: usize,
        source: &Model<'_, U>,
        source_member: usize,
    ) -> Result<(), Error> {
        let sides = |config: &QgConfig| [config.length_x, config.length_y];
        if sides(&self.config) != sides(&source.config) {
            return Err(Error::new(ErrorKind::OutOfRange, "source", "must have the same box"));
        }
        let (from, to) =
            (source.spectra.locate(source_member, PSI), self.spectra.locate(member, PSI));
        let mut theirs = source.dynamics.layout.modes();
        for column in self.dynamics.layout.modes() {
            let theirs = theirs.next();
            for ky in column.ky.clone() {
                let held = theirs.as_ref().filter(|theirs| theirs.ky.contains(&ky));
                let psi = held.map(|theirs| source.spectra.get(from, theirs, ky));
                self.spectra.set(to, &column, ky, psi.unwrap_or_default());
            }
        }
        self.history = 0;
        Ok(())
    }

    pub(crate) fn pv<U: Precision>(&mut self, member: usize, pv: &mut [U]) -> Result<(), Error> {
        check::length("pv", pv.len(), 2 * self.points())?;
        let parameters = self.config.parameters;
        let fields = |k, psi| between_layers(psi, |psi| parameters.pv(squared(k), psi));
        self.synthesise(member, &fields, pv.split_at_mut(self.points()).into());
        Ok(())
    }

    pub(crate) fn streamfunction<U: Precision>(
        &mut self,
        member: usize,
        layer: Layer,
        psi: &mut [U],
    ) -> Result<(), Error> {
        check::length("psi", psi.len(), self.points())?;
        self.synthesise(member, &|_, psi| [psi[layer as usize], [0.0; 2]], [psi, &mut []]);
        Ok(())
    }

    pub(crate) fn velocity<U: Precision>(
        &mut self,
        member: usize,
        layer: Layer,
        u: &mut [U],
        v: &mut [U],
    ) -> Result<(), Error> {
        check::length("u", u.len(), self.points())?;
        check::length("v", v.len(), self.points())?;
        let fields = |[kx, ky]: [f64; 2], psi: Mode| {
            let [re, im] = psi[layer as usize];
            [[ky * im, -ky * re], [-kx * im, kx * re]]
        };
        self.synthesise(member, &fields, [u, v]);
        Ok(())
    }

    pub(crate) fn modes(
        &self,
        member: usize,
        layer: Layer,
        set: ModeSet,
        psi: &mut [[f64; 2]],
    ) -> Result<(), Error> {
        check::length("psi", psi.len(), set.len())?;
        let place = self.spectra.locate(member, PSI);
        let (mut ours, mut outputs) = (self.dynamics.layout.modes(), psi.iter_mut());
        for (_, wanted) in set.columns() {
            let ours = ours.next();
            for (ky, output) in wanted.zip(&mut outputs) {
                let held = ours.as_ref().filter(|ours| ours.ky.contains(&ky));
                *output =
                    held.map_or([0.0; 2], |ours| self.spectra.get(place, ours, ky)[layer as usize]);
            }
        }
        Ok(())
    }

    /// Sums `term` of ψ and q over the half plane, which by Parseval is half a mean over the box.
    fn sum_modes(&self, member: usize, term: impl Fn(Mode, Mode) -> f64) -> f64 {
        let place = self.spectra.locate(member, PSI);
        let mut sum = 0.0;
        for column in self.dynamics.layout.modes() {
            for ky in column.ky.clone() {
                let psi = self.spectra.get(place, &column, ky);
                let k2 = squared(self.dynamics.wavenumber(&column, ky));
                sum += term(psi, between_layers(psi, |psi| self.config.parameters.pv(k2, psi)));
            }
        }
        sum
    }

    /// −½ ψq, averaged over the box and the depth.
    pub(crate) fn energy(&self, member: usize) -> f64 {
        let shares = self.config.parameters.depth_shares();
        self.sum_modes(member, |psi, pv| {
            (0..2).map(|at| -shares[at] * (psi[at][0] * pv[at][0] + psi[at][1] * pv[at][1])).sum()
        })
    }

    pub(crate) fn enstrophy(&self, member: usize, layer: Layer) -> f64 {
        self.sum_modes(member, |_, pv| squared(pv[layer as usize]))
    }
}
