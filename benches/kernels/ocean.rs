//! One step of each model of the ocean.

use crate::workload::{Arrays, DAY_S, Outcome, Sizes, Workload, workspace};
use nilas::Isa;
use nilas::modes::{Integrator, IntegratorConfig, ModeSet, Model, Modes};
use nilas::qg::{Qg, QgConfig, QgEnsemble};

/// The Runge-Kutta steps that follow a new state, and cost four ordinary ones each.
const START_UP_STEPS: usize = 2;

/// Eddies of a few km/day, which every finer grid resolves.
fn eddies(seed: u64) -> Outcome<Qg<'static, f64>> {
    let config = QgConfig::square(32);
    let mut ocean = Qg::new(&config, workspace(config.workspace_bytes::<f64>()?))?;
    ocean.set_noise(seed, 2.0 / DAY_S)?;
    Ok(ocean)
}

fn constants(config: &QgConfig) -> (&'static str, Vec<f64>) {
    let physics = config.parameters;
    let values = vec![
        config.length_x,
        config.step,
        physics.deformation_radius,
        physics.depth_ratio,
        physics.upper_flow,
        physics.lower_flow,
        physics.surface_drag,
        physics.bottom_drag,
    ];
    ("constants", values)
}

/// 128² in `f64`, without the surface drag that pyqg lacks.
pub struct OneField(Qg<'static, f64>);

impl OneField {
    pub fn new(isa: Isa) -> Outcome<Self> {
        let mut config = QgConfig::square(128);
        (config.isa, config.parameters.surface_drag) = (isa, 0.0);
        let mut ocean = Qg::new(&config, workspace(config.workspace_bytes::<f64>()?))?;
        ocean.set_from(&eddies(0)?)?;
        (0..START_UP_STEPS).try_for_each(|_| ocean.step())?;
        Ok(Self(ocean))
    }
}

impl Workload for OneField {
    fn run(&mut self) -> Outcome {
        Ok(self.0.step()?)
    }

    fn arrays(&mut self) -> Outcome<Arrays> {
        let config = *self.0.config();
        let mut pv = vec![0.0; 2 * config.nx * config.ny];
        self.0.pv(&mut pv)?;
        Ok(vec![constants(&config), ("pv", pv)])
    }
}

/// An ensemble at 64² in `f32`.
pub struct ManyFields {
    oceans: QgEnsemble<'static>,
    config: QgConfig,
    members: usize,
}

impl ManyFields {
    pub fn new(isa: Isa, Sizes { members, .. }: Sizes) -> Outcome<Self> {
        let mut config = QgConfig::square(64);
        config.isa = isa;
        let bytes = QgEnsemble::workspace_bytes(&config, members, 1)?;
        let mut oceans = QgEnsemble::new(&config, members, 1, workspace(bytes))?;
        for member in 0..members {
            oceans.set_from(member, &eddies(member as u64)?)?;
        }
        (0..START_UP_STEPS).try_for_each(|_| oceans.step())?;
        Ok(Self { oceans, config, members })
    }
}

impl Workload for ManyFields {
    fn run(&mut self) -> Outcome {
        Ok(self.oceans.step()?)
    }

    fn arrays(&mut self) -> Outcome<Arrays> {
        let (mut all, mut pv) = (Vec::new(), vec![0.0; 2 * self.config.nx * self.config.ny]);
        for member in 0..self.members {
            self.oceans.pv(member, &mut pv)?;
            all.extend(pv.iter().copied().map(f64::from));
        }
        Ok(vec![constants(&self.config), ("pv", all)])
    }
}

/// A day's step of the built-in ocean's modes, with its noise.
pub struct ModeStep {
    integrator: Integrator<'static>,
    set: ModeSet,
}

impl ModeStep {
    pub fn new(isa: Isa, sizes: Sizes) -> Outcome<Self> {
        let set = ModeSet::below(sizes.cutoff);
        let modes = Modes::ocean(Model::builtin(), set, sizes.box_m);
        let mut config = IntegratorConfig::new(modes, sizes.members);
        config.isa = isa;
        let mut integrator = Integrator::new(&config, workspace(config.workspace_bytes()?))?;
        integrator.step(DAY_S)?;
        Ok(Self { integrator, set })
    }
}

pub fn wavenumbers(set: ModeSet) -> (&'static str, Vec<f64>) {
    ("wavenumbers", set.iter().flatten().map(f64::from).collect())
}

impl Workload for ModeStep {
    fn run(&mut self) -> Outcome {
        Ok(self.integrator.step(DAY_S)?)
    }

    fn arrays(&mut self) -> Outcome<Arrays> {
        let mut values = vec![0.0; self.integrator.values() * self.integrator.members()];
        self.integrator.read(&mut values)?;
        Ok(vec![wavenumbers(self.set), ("modes", values)])
    }
}
