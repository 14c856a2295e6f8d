//! A day of the engine: the forecast alone, or with the analysis.

use crate::workload::{Arrays, DAY_S, Outcome, Random, Sizes, Workload, workspace};
use nilas::Isa;
use nilas::engine::{Config, Engine, FloeId, Sighting};
use nilas::floe::{Floe, Shape};
use nilas::modes::Model;
use std::f64::consts::TAU;

pub const THICKNESS_M: f64 = 1.0;
const VERTICES: usize = 48;

/// The paper's settings, with the stochastic forecast and the LETKF.
pub fn settings(isa: Isa, sizes: Sizes) -> Config {
    let mut config = Config::periodic(sizes.box_m);
    (config.isa, config.members, config.cutoff) = (isa, sizes.members, sizes.cutoff);
    config.max_floes = sizes.floes;
    config
}

/// A lobed outline, often concave, with a mean radius of 8 to 18 km.
fn outline(random: &mut Random) -> Vec<[f64; 2]> {
    let radius = 8e3 + random.below(10e3);
    let lobes = [2.0, 3.0, 4.0, 7.0].map(|n| [n, random.below(0.6 / n), random.below(TAU)]);
    let vertex = |index| {
        let angle = TAU * index as f64 / VERTICES as f64;
        let bulge: f64 = lobes.iter().map(|[n, size, lag]| size * (n * angle + lag).cos()).sum();
        [angle.cos(), angle.sin()].map(|part| part * radius * (1.0 + bulge))
    };
    (0..VERTICES).map(vertex).collect()
}

/// Floes adrift in an engine.
pub struct Fleet {
    pub ids: Vec<FloeId>,
    /// `[floe][vertex][x, y]`, about each floe's centroid, m.
    pub outlines: Vec<f64>,
}

impl Fleet {
    /// Fills the engine with floes at random places.
    pub fn launch(engine: &mut Engine<'_>) -> Outcome<Self> {
        let (config, mut random) = (*engine.config(), Random::new());
        let (mut outlines, mut sightings) = (Vec::new(), Vec::new());
        for _ in 0..config.max_floes {
            let vertices = outline(&mut random);
            let floe = Floe::new(Shape::Polygon(&vertices), THICKNESS_M)?;
            let [x, y] = floe.centroid_m();
            outlines.extend(vertices.iter().flat_map(|vertex| [vertex[0] - x, vertex[1] - y]));
            let place = [(); 2].map(|()| random.below(config.box_m));
            let mut sighting = Sighting::at(engine.add_floe(&floe)?, place);
            sighting.angle = Some(random.below(TAU));
            sightings.push(sighting);
        }
        engine.assimilate(&sightings, &mut vec![Default::default(); sightings.len()])?;
        Ok(Self { ids: sightings.iter().map(|sighting| sighting.floe).collect(), outlines })
    }
}

/// A day's forecast, then the analysis of every floe's position and angle.
pub struct Cycle {
    engine: Engine<'static>,
    floes: Vec<FloeId>,
    random: Random,
}

impl Cycle {
    pub fn new(isa: Isa, sizes: Sizes) -> Outcome<Self> {
        let (config, model) = (settings(isa, sizes), Model::builtin());
        let mut engine = Engine::new(&config, &model, workspace(config.workspace_bytes(&model)?))?;
        let floes = Fleet::launch(&mut engine)?.ids;
        Ok(Self { engine, floes, random: Random::new() })
    }

    fn advance(&mut self) -> Outcome {
        Ok(self.engine.advance(self.engine.time_s() + DAY_S, None)?)
    }
}

impl Workload for Cycle {
    /// Floes are sighted within their errors of the forecast, so that no truth has to be run.
    fn run(&mut self) -> Outcome {
        self.advance()?;
        let config = *self.engine.config();
        let mut sightings = Vec::with_capacity(self.floes.len());
        for &floe in &self.floes {
            let forecast = self.engine.floe(floe)?.mean;
            let mut blur = |value, error| value + error * self.random.normal();
            let place = forecast.position.map(|value| blur(value, config.position_error_m));
            let mut sighting = Sighting::at(floe, place);
            sighting.angle = Some(blur(forecast.angle, config.angle_error));
            sightings.push(sighting);
        }
        let mut outcomes = vec![Default::default(); sightings.len()];
        let used = self.engine.assimilate(&sightings, &mut outcomes)?.used;
        if used < sightings.len() {
            return Err(format!("only {used} of {} sightings were used", sightings.len()).into());
        }
        Ok(())
    }

    fn arrays(&mut self) -> Outcome<Arrays> {
        let mut positions = Vec::new();
        for &floe in &self.floes {
            positions.extend(self.engine.floe(floe)?.mean.position);
        }
        let modes = self.engine.config().modes().len();
        Ok(vec![("positions", positions), ("mode_count", vec![modes as f64])])
    }
}

/// A day's forecast from an analysis: the ocean's and the wind's modes, the grids, and the floes.
pub struct Forecast {
    cycle: Cycle,
    analysed: Vec<u8>,
}

impl Forecast {
    pub fn new(isa: Isa, sizes: Sizes) -> Outcome<Self> {
        let mut cycle = Cycle::new(isa, sizes)?;
        cycle.run()?;
        let mut analysed = vec![0; cycle.engine.checkpoint_bytes()];
        cycle.engine.save(&mut analysed)?;
        Ok(Self { cycle, analysed })
    }
}

impl Workload for Forecast {
    fn reset(&mut self) -> Outcome {
        Ok(self.cycle.engine.restore(&self.analysed)?)
    }

    fn run(&mut self) -> Outcome {
        self.cycle.advance()
    }

    fn arrays(&mut self) -> Outcome<Arrays> {
        Ok(vec![("step_s", vec![self.cycle.engine.config().floe_step_s])])
    }
}
