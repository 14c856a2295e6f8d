//! One two-layer field.

use super::model::{Lanes, Model, diverged};
use super::{Layer, Precision, QgConfig};
use crate::Error;
use crate::modes::ModeSet;
use crate::numerics::workers::Workers;

/// One two-layer ocean, in `f32` or `f64`.
///
/// Arrays on the grid have x fastest, and point (i, j) lies at (i Δx, j Δy). Reading one borrows the
/// model mutably for its scratch, but leaves the state alone.
pub struct Qg<'w, T: Precision> {
    pub(crate) model: Model<'w, T>,
}

impl<'w, T: Precision> Qg<'w, T> {
    /// An ocean at rest, in a workspace of at least [`QgConfig::workspace_bytes`].
    pub fn new(config: &QgConfig, workspace: &'w mut [u8]) -> Result<Self, Error> {
        Ok(Self { model: Model::new(config, Lanes::Grid, workspace)? })
    }

    /// The settings it was made with.
    pub fn config(&self) -> &QgConfig {
        &self.model.config
    }

    /// The steps taken so far. Setting the state does not reset the count.
    pub fn steps(&self) -> u64 {
        self.model.steps
    }

    /// Sets the potential vorticity, in 1/s and within ±1e6: the upper layer's grid, then the lower's.
    ///
    /// Each layer's mean, which drives no flow, is dropped with the modes that are not held.
    pub fn set_pv(&mut self, pv: &[T]) -> Result<(), Error> {
        self.model.set_pv(0, pv)
    }

    /// Sets the potential vorticity to white noise of standard deviation `deviation`, in 1/s.
    ///
    /// With the default physics, 2 a day on a 64² grid nears equilibrium in 600 to 1,800 days.
    pub fn set_noise(&mut self, seed: u64, deviation: f64) -> Result<(), Error> {
        self.model.set_noise(0, seed, deviation)
    }

    /// Takes the streamfunction of a model of the same box, to refine or coarsen its grid.
    pub fn set_from<U: Precision>(&mut self, source: &Qg<'_, U>) -> Result<(), Error> {
        self.model.set_from(0, &source.model, 0)
    }

    /// Advances by [`QgConfig::step`]. The first two steps after setting the state cost four each.
    ///
    /// Fails with [`Diverged`](crate::ErrorKind::Diverged) once an instability has grown so far that
    /// the flow would cross the box in a step. The state is always finite.
    pub fn step(&mut self) -> Result<(), Error> {
        self.model.step(&Workers::new(1)?).map_err(|_| diverged("the QG model"))
    }

    /// Reads the potential vorticity, in 1/s: the upper layer's grid, then the lower's.
    pub fn pv(&mut self, pv: &mut [T]) -> Result<(), Error> {
        self.model.pv(0, pv)
    }

    /// Reads a layer's streamfunction on the grid, in m²/s.
    pub fn streamfunction(&mut self, layer: Layer, psi: &mut [T]) -> Result<(), Error> {
        self.model.streamfunction(0, layer, psi)
    }

    /// Reads a layer's velocity on the grid, in m/s, without the background flow.
    pub fn velocity(&mut self, layer: Layer, u: &mut [T], v: &mut [T]) -> Result<(), Error> {
        self.model.velocity(0, layer, u, v)
    }

    /// Reads a layer's streamfunction as `[re, im]` for each mode of `set`, in m²/s.
    ///
    /// Modes that the model does not hold are zero.
    pub fn modes(&self, layer: Layer, set: ModeSet, psi: &mut [[f64; 2]]) -> Result<(), Error> {
        self.model.modes(0, layer, set, psi)
    }

    /// The eddies' kinetic and potential energy per unit mass, over the box and depth, in m²/s².
    pub fn energy(&self) -> f64 {
        self.model.energy(0)
    }

    /// Half a layer's mean square potential vorticity, in 1/s².
    pub fn enstrophy(&self, layer: Layer) -> f64 {
        self.model.enstrophy(0, layer)
    }

    /// The size of a checkpoint, in bytes. It depends on the settings alone.
    pub fn checkpoint_bytes(&self) -> usize {
        self.model.checkpoint_bytes()
    }

    /// Writes a checkpoint at the start of `buffer`, and returns its size in bytes.
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.model.save(buffer)
    }

    /// Continues from a checkpoint made with the same precision and settings, on any processor.
    ///
    /// On the same instruction set, the run has the same bits as if it had not stopped.
    pub fn restore(&mut self, checkpoint: &[u8]) -> Result<(), Error> {
        self.model.restore(checkpoint)
    }
}
