//! The engine's forecast of floes in a flow that is known, so that other schemes can repeat it.

use crate::cycle::{Fleet, THICKNESS_M, settings};
use crate::ocean::wavenumbers;
use crate::workload::{Arrays, DAY_S, Outcome, Sizes, Workload, workspace};
use nilas::Isa;
use nilas::engine::{Engine, Estimate, OceanId, Sighting};
use nilas::filter::Taper;
use nilas::floe::{Field, Floe, Shape};
use nilas::modes::Model;
use nilas::qg::Layer;
use std::f64::consts::{SQRT_2, TAU};

/// A uniform wind that veers a quarter turn a day, and rises and falls between 4 and 10 m/s.
struct Wind {
    times: Vec<f64>,
    components: [Vec<f64>; 2],
}

impl Wind {
    /// Hourly, over two days.
    fn new() -> Self {
        let times: Vec<_> = (0..=48).map(|hour| f64::from(hour) * 3600.0).collect();
        let components = [f64::cos, f64::sin].map(|part| {
            let at = |phase: f64| (7.0 + 3.0 * phase.sin()) * part(phase / 4.0);
            times.iter().map(|time| at(TAU * time / DAY_S)).collect()
        });
        Self { times, components }
    }

    fn advance(&self, engine: &mut Engine<'_>, time_s: f64) -> Outcome {
        let [u, v] = &self.components;
        Ok(engine.advance(time_s, Some(&Field::new(&[0.0], &[0.0], &self.times, u, v)?))?)
    }
}

/// The built-in ocean's variances, with the least damping and no frequency.
fn frozen_model() -> String {
    let freeze = |line: &str| match line.starts_with("ocean") {
        true => line.split_whitespace().take(4).collect::<Vec<_>>().join(" ") + " 1e-6 0\n",
        false => format!("{line}\n"),
    };
    Model::builtin().text().lines().map(freeze).collect()
}

/// The second day of [`Wind`], in a steady ocean. It can run once.
pub struct KnownFlow {
    engine: Engine<'static>,
    fleet: Fleet,
    wind: Wind,
}

impl KnownFlow {
    pub fn new(isa: Isa, sizes: Sizes) -> Outcome<Self> {
        let mut config = settings(isa, Sizes { members: 2, ..sizes });
        (config.wind_error, config.wind_variation, config.adaptation_time_s) = (0.0, 0.0, 0.0);
        (config.position_error_m, config.angle_error) = (0.1, 1e-5);
        config.taper = Taper::Hard { radius: sizes.box_m };
        let (text, wind) = (frozen_model(), Wind::new());
        let model = Model::parse(&text)?;
        let mut engine = Engine::new(&config, &model, workspace(config.workspace_bytes(&model)?))?;

        // Only a mean and a spread can be read, and the two members' oceans are opposite. One vague
        // sighting moves the mean towards one of them, and so gives away the phases of its modes.
        let buoy = engine.add_floe(&Floe::new(Shape::Point, THICKNESS_M)?)?;
        engine.assimilate(&[Sighting::at(buoy, [0.0; 2])], &mut [Default::default()])?;
        wind.advance(&mut engine, DAY_S)?;
        let forecast = engine.floe(buoy)?;
        let ([x, y], [dx, dy]) = (forecast.mean.position, forecast.spread.position);
        let mut sighting = Sighting::at(buoy, if dx > dy { [x + dx, y] } else { [x, y + dy] });
        sighting.position_error_m = Some(3.0 * dx.hypot(dy));
        engine.assimilate(&[sighting], &mut [Default::default()])?;
        engine.remove_floe(buoy)?;

        let fleet = Fleet::launch(&mut engine)?;
        wind.advance(&mut engine, DAY_S)?;
        Ok(Self { engine, fleet, wind })
    }
}

impl Workload for KnownFlow {
    fn run(&mut self) -> Outcome {
        self.wind.advance(&mut self.engine, 2.0 * DAY_S)
    }

    /// `modes` are one member's. Its floes lie at `poses` plus or minus `offsets`.
    fn arrays(&mut self) -> Outcome<Arrays> {
        let config = *self.engine.config();
        let (set, physics) = (config.modes(), config.physics);
        let (mut modes, mut spread) = (vec![[0.0; 2]; set.len()], vec![0.0; set.len()]);
        self.engine.modes(OceanId::PRESENT, Layer::Upper, &mut modes, &mut spread)?;
        for (mode, spread) in modes.iter_mut().zip(spread) {
            let factor = 1.0 + spread / SQRT_2 / mode[0].hypot(mode[1]);
            *mode = mode.map(|part| part * factor);
        }
        let (mut poses, mut offsets) = (Vec::new(), Vec::new());
        for &floe in &self.fleet.ids {
            let Estimate { mean, spread } = self.engine.floe(floe)?;
            poses.extend([mean.position[0], mean.position[1], mean.angle]);
            offsets
                .extend([spread.position[0], spread.position[1], spread.angle].map(|s| s / SQRT_2));
        }
        let mass = physics.ice_density * THICKNESS_M;
        let constants = vec![
            config.box_m,
            physics.ocean_density * physics.ocean_drag / mass,
            physics.air_density * physics.air_drag / mass,
            physics.coriolis,
            physics.turning_angle,
        ];
        Ok(vec![
            wavenumbers(set),
            ("modes", modes.concat()),
            ("constants", constants),
            ("wind", self.wind.components.iter().flat_map(|hours| &hours[24..]).copied().collect()),
            ("outlines", self.fleet.outlines.clone()),
            ("poses", poses),
            ("offsets", offsets),
        ])
    }
}
