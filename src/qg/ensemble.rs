//! Many two-layer fields, stepped side by side.

use super::model::{Lanes, Model, diverged};
use super::{Layer, Precision, Qg, QgConfig};
use crate::Error;
use crate::numerics::workers::Workers;

/// Independent `f32` oceans with the same settings. Each follows a [`Qg`] to rounding.
///
/// Members are numbered from 0, and arrays and units are those of [`Qg`]. Setting any member restarts
/// the time scheme for all, so the next two steps cost four each.
pub struct QgEnsemble<'w> {
    pub(crate) model: Model<'w, f32>,
    workers: Workers,
}

impl<'w> QgEnsemble<'w> {
    /// The bytes needed for 1 to 65,536 `members` on `threads` threads, if the settings are valid.
    pub fn workspace_bytes(
        config: &QgConfig,
        members: usize,
        threads: usize,
    ) -> Result<usize, Error> {
        Model::<f32>::workspace_bytes(config, Lanes::Members { members, threads })
    }

    /// Oceans at rest. The number of threads does not affect any result.
    pub fn new(
        config: &QgConfig,
        members: usize,
        threads: usize,
        workspace: &'w mut [u8],
    ) -> Result<Self, Error> {
        let model = Model::new(config, Lanes::Members { members, threads }, workspace)?;
        Ok(Self { model, workers: Workers::new(threads)? })
    }

    fn checked(&self, member: usize) -> Result<usize, Error> {
        self.model.checked("member", member)
    }

    /// As [`Qg::set_pv`], for one member.
    pub fn set_pv(&mut self, member: usize, pv: &[f32]) -> Result<(), Error> {
        self.model.set_pv(self.checked(member)?, pv)
    }

    /// As [`Qg::set_noise`], for one member.
    pub fn set_noise(&mut self, member: usize, seed: u64, deviation: f64) -> Result<(), Error> {
        self.model.set_noise(self.checked(member)?, seed, deviation)
    }

    /// As [`Qg::set_from`], for one member.
    pub fn set_from<T: Precision>(
        &mut self,
        member: usize,
        source: &Qg<'_, T>,
    ) -> Result<(), Error> {
        self.model.set_from(self.checked(member)?, &source.model, 0)
    }

    /// Advances every member by [`QgConfig::step`].
    ///
    /// If any would diverge then none moves, and [`Error::index`] names the first, to be set afresh.
    pub fn step(&mut self) -> Result<(), Error> {
        self.model.step(&self.workers).map_err(|member| diverged("member").at(member))
    }

    /// As [`Qg::pv`], for one member.
    pub fn pv(&mut self, member: usize, pv: &mut [f32]) -> Result<(), Error> {
        self.model.pv(self.checked(member)?, pv)
    }

    /// As [`Qg::velocity`], for one member.
    pub fn velocity(
        &mut self,
        member: usize,
        layer: Layer,
        u: &mut [f32],
        v: &mut [f32],
    ) -> Result<(), Error> {
        self.model.velocity(self.checked(member)?, layer, u, v)
    }

    /// As [`Qg::checkpoint_bytes`].
    pub fn checkpoint_bytes(&self) -> usize {
        self.model.checkpoint_bytes()
    }

    /// As [`Qg::save`], for all members.
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.model.save(buffer)
    }

    /// As [`Qg::restore`], for the same number of members.
    pub fn restore(&mut self, checkpoint: &[u8]) -> Result<(), Error> {
        self.model.restore(checkpoint)
    }
}
