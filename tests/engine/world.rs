//! A small truth that shares nothing with the engine's ocean: travelling waves summed point by point.

use nilas::engine::{Config, Currents, Engine, FloeId, Innovations, OceanId, Outcome, Sighting};
use nilas::floe::{Ambient, Drift, Floe, Motion, Shape};
use nilas::modes::{ModeSet, Model};
use nilas::qg::Layer;
use rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal, StandardUniform};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::f64::consts::TAU;

pub const DAY: f64 = 86_400.0;
pub const BOX_M: f64 = 2e5;

/// A quick configuration: few members and modes.
pub fn small() -> Config {
    let mut config = Config::periodic(BOX_M);
    (config.members, config.cutoff, config.max_floes) = (40, 9, 24);
    (config.qg_grid_points, config.qg_spin_up_s) = (24, 2.0 * DAY);
    config
}

/// Runs `test` on a new engine in a dirty workspace.
pub fn with_engine<T>(config: &Config, test: impl FnOnce(&mut Engine<'_>) -> T) -> T {
    let model = Model::builtin();
    let mut workspace = vec![0xff; 1 + config.workspace_bytes(&model).unwrap()];
    test(&mut Engine::new(config, &model, &mut workspace[1..]).unwrap())
}

pub fn saved(engine: &Engine<'_>) -> Vec<u8> {
    let mut bytes = vec![0; engine.checkpoint_bytes()];
    assert_eq!(engine.save(&mut bytes), Ok(bytes.len()));
    bytes
}

/// u, v and their standard deviations.
pub fn currents(engine: &mut Engine<'_>, ocean: OceanId, layer: Layer) -> [Vec<f64>; 4] {
    let mut fields = [(); 4].map(|()| vec![0.0; engine.config().grid_points().pow(2)]);
    let [u, v, u_std, v_std] = &mut fields;
    engine.currents(ocean, layer, Currents { u, v, u_std, v_std }).unwrap();
    fields
}

pub fn rms<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    f64::sqrt(sum / count)
}

pub fn ellipse() -> Floe {
    Floe::new(Shape::Ellipse { area_m2: 3e8, axis_ratio: 1.6 }, 1.0).unwrap()
}

pub struct World {
    /// Wavenumber, rad/m; amplitude of the streamfunction, m²/s; phase; frequency, rad/s.
    waves: Vec<([f64; 2], f64, f64, f64)>,
    pub floes: Vec<Motion>,
    pub time_s: f64,
    /// The standard deviation of a day's random jump of each floe, m.
    pub jump_m: f64,
    random: Xoshiro256PlusPlus,
}

impl World {
    /// `speed` is the rms current, m/s.
    pub fn new(seed: u64, floes: usize, speed: f64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let modes = ModeSet::below(5).iter().filter(|[kx, ky]| kx * kx + ky * ky > 2);
        let count = modes.clone().count() as f64;
        let waves = modes.map(|[kx, ky]| {
            let (k, phase): (_, f64) =
                ([kx, ky].map(|k| f64::from(k) * TAU / BOX_M), StandardUniform.sample(&mut random));
            (
                k,
                speed * (2.0 / count).sqrt() / k[0].hypot(k[1]),
                TAU * phase,
                -0.05 * f64::from(kx) / DAY,
            )
        });
        let waves = waves.collect();
        let floes = (0..floes).map(|_| {
            let [x, y, angle]: [f64; 3] = StandardUniform.sample(&mut random);
            Motion { position: [x * BOX_M, y * BOX_M], angle: angle * TAU, ..Motion::default() }
        });
        Self { waves, floes: floes.collect(), time_s: 0.0, jump_m: 0.0, random }
    }

    pub fn current(&self, time_s: f64, [x, y]: [f64; 2]) -> [f64; 2] {
        self.waves.iter().fold([0.0; 2], |[u, v], &([kx, ky], amplitude, phase, frequency)| {
            let slope = amplitude * (kx * x + ky * y + phase + frequency * time_s).cos();
            [u - ky * slope, v + kx * slope]
        })
    }

    fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.random)
    }

    pub fn advance(&mut self, time_s: f64) {
        let (start, mut floes) = (self.time_s, std::mem::take(&mut self.floes));
        let flow = |_, elapsed: f64, place| {
            let days = (start + elapsed) / DAY;
            Ambient {
                ocean: self.current(start + elapsed, place),
                wind: [6.0 * (0.9 * days).sin(), 6.0 * (0.55 * days).cos()],
            }
        };
        Drift::default().run(&ellipse(), &mut floes, time_s - start, flow).unwrap();
        for coordinate in floes.iter_mut().flat_map(|floe| &mut floe.position) {
            *coordinate += self.jump_m * ((time_s - start) / DAY).sqrt() * self.normal();
        }
        (self.floes, self.time_s) = (floes, time_s);
    }

    /// Wrapped positions and angles, with the paper's errors.
    pub fn sightings(&mut self, ids: &[FloeId]) -> Vec<Sighting> {
        let sight = |(index, &id): (usize, _)| {
            let Motion { position, angle, .. } = self.floes[index];
            let mut sighting = Sighting::at(
                id,
                position.map(|metres| (metres + 300.0 * self.normal()).rem_euclid(BOX_M)),
            );
            sighting.angle = Some((angle + 0.35 * self.normal()).rem_euclid(TAU));
            sighting
        };
        ids.iter().enumerate().map(sight).collect()
    }

    pub fn enrol(&self, engine: &mut Engine<'_>) -> Vec<FloeId> {
        self.floes.iter().map(|_| engine.add_floe(&ellipse()).unwrap()).collect()
    }

    /// Moves both on to `time_s`, and shows the engine every floe.
    pub fn cycle(&mut self, engine: &mut Engine<'_>, ids: &[FloeId], time_s: f64) -> Innovations {
        self.advance(time_s);
        engine.advance(time_s, None).unwrap();
        engine.assimilate(&self.sightings(ids), &mut vec![Outcome::default(); ids.len()]).unwrap()
    }

    /// The rms error of a component of the estimated current at `time_s`, and its rms spread, m/s.
    pub fn error(&self, engine: &mut Engine<'_>, ocean: OceanId, time_s: f64) -> [f64; 2] {
        let ([u, v, u_std, v_std], points) =
            (currents(engine, ocean, Layer::Upper), engine.config().grid_points());
        let misses = (0..points * points).flat_map(|node| {
            let truth = self.current(
                time_s,
                [node % points, node / points].map(|i| i as f64 * BOX_M / points as f64),
            );
            [u[node] - truth[0], v[node] - truth[1]]
        });
        [rms(&misses.collect::<Vec<_>>()), rms(u_std.iter().chain(&v_std))]
    }
}
