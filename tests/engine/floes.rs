//! How floes come, go and are screened, and how they feel a known wind.

use crate::world::{BOX_M, DAY, World, currents, ellipse, rms, saved, small, with_engine};
use nilas::engine::{
    Config, Eddies, Engine, Fate, Filter, FloeId, Forecast, OceanId, Outcome, Sighting,
};
use nilas::floe::{Field, Floe, Shape};
use nilas::modes::Model;
use nilas::qg::Layer;
use nilas::{ErrorKind, Isa};

fn show(engine: &mut Engine<'_>, sighting: Sighting) -> Outcome {
    let mut outcomes = [Outcome::default()];
    engine.assimilate(&[sighting], &mut outcomes).unwrap();
    outcomes[0]
}

/// Water at rest, and a wind with neither error nor variation once it is known.
fn still() -> Config {
    let (mut config, mut eddies) = (small(), Eddies::default());
    eddies.speed = 0.0;
    (config.eddies, config.wind_error, config.wind_variation) = (Some(eddies), 0.0, 0.0);
    config
}

#[test]
fn a_known_wind_gives_the_closed_form_drift_around_the_box() {
    let (x, u) = ([0.0, 0.4 * BOX_M, 0.5 * BOX_M, 0.9 * BOX_M], [10.0, 10.0, -10.0, -10.0]);
    let uniform = Field::new(&[0.0], &[0.0], &[0.0], &[10.0], &[0.0]).unwrap();
    let split = Field::new(&x, &[0.0], &[0.0], &u, &[0.0; 4]).unwrap();
    for (wind, days, signs) in [(uniform, 30.0, [1.0, 1.0]), (split, 1.5, [1.0, -1.0])] {
        with_engine(&still(), |engine| {
            let starts = [[2e4, 5e3], [1.6e5, 5e3]];
            let ids = starts.map(|start| {
                let id = engine.add_floe(&ellipse()).unwrap();
                assert_eq!(show(engine, Sighting::at(id, start)).position, Fate::Started);
                id
            });
            engine.advance(days * DAY, Some(&wind)).unwrap();
            for ((id, start), sign) in ids.into_iter().zip(starts).zip(signs) {
                let estimate = engine.floe(id).unwrap();
                for (axis, speed) in [0.160_994, -0.080_311].into_iter().enumerate() {
                    let expected = (start[axis] + sign * speed * days * DAY).rem_euclid(BOX_M);
                    assert!((estimate.mean.position[axis] - expected).abs() < 5.0, "{estimate:?}");
                    assert!((estimate.spread.position[axis] / 300.0 - 1.0).abs() < 0.35);
                }
            }
        });
    }
}

/// Vectors finish the rows of so large a grid as floes come to need them. Scalars finish all first.
#[test]
fn floes_feel_the_same_water_on_a_grid_too_large_for_the_caches() {
    let run = |isa| {
        let mut config = small();
        (config.isa, config.members, config.min_grid_points) = (isa, 16, 400);
        (config.origin_m, config.ocean_step_s) = ([0.0, -0.3 * BOX_M], DAY / 2.0);
        with_engine(&config, |engine| {
            let drifter = Floe::new(Shape::Point, 1.0).unwrap();
            let ids = [(ellipse(), -0.3), (drifter, -0.301), (ellipse(), 0.1), (drifter, 0.4)].map(
                |(floe, y)| {
                    let id = engine.add_floe(&floe).unwrap();
                    show(engine, Sighting::at(id, [0.5 * BOX_M, y * BOX_M]));
                    id
                },
            );
            engine.advance(DAY, None).unwrap();
            ids.map(|id| engine.floe(id).unwrap())
        })
    };
    for (wide, scalar) in run(Isa::detect()).into_iter().zip(run(Isa::Scalar)) {
        assert!(scalar.spread.position[1] > 2e3);
        for (wide, scalar) in [(wide.mean, scalar.mean), (wide.spread, scalar.spread)] {
            assert!((wide.position[1] - scalar.position[1]).abs() < 0.05, "{wide:?} {scalar:?}");
            assert!((wide.angle - scalar.angle).abs() < 1e-5, "{wide:?} {scalar:?}");
        }
    }
}

/// Taylor's dispersion, in eddies that are short-lived and long-lived against the default step.
#[test]
fn a_drifter_spreads_as_the_integral_of_the_current() {
    const SPEED: f64 = 0.02;
    for lifetime_s in [7200.0, 3.0 * DAY] {
        let (mut config, mut eddies) = (still(), Eddies::default());
        (eddies.speed, eddies.scale_m, eddies.lifetime_s) = (SPEED, 100.0, lifetime_s);
        (config.eddies, config.members, config.cutoff) = (Some(eddies), 2000, 4);
        config.position_error_m = 1.0;
        with_engine(&config, |engine| {
            let calm = Field::new(&[0.0], &[0.0], &[0.0], &[0.0], &[0.0]).unwrap();
            let id = engine.add_floe(&Floe::new(Shape::Point, 0.01).unwrap()).unwrap();
            show(engine, Sighting::at(id, [5e4; 2]));
            engine.advance(DAY, Some(&calm)).unwrap();
            let ratio = DAY / lifetime_s;
            let expected = SPEED * lifetime_s * (2.0 * (ratio + (-ratio).exp_m1())).sqrt();
            let found = rms(&engine.floe(id).unwrap().spread.position);
            assert!((found / expected - 1.0).abs() < 0.04, "{found} {expected}");
        });
    }
}

#[test]
fn one_outlier_is_ignored_and_a_second_restarts_the_floe() {
    with_engine(&small(), |engine| {
        let id = engine.add_floe(&ellipse()).unwrap();
        let mut see = |hours: f64, position| {
            engine.advance(hours * 3600.0, None).unwrap();
            (
                show(engine, Sighting::at(id, position)).position,
                engine.floe(id).unwrap().mean.position[1],
            )
        };
        assert_eq!(see(0.0, [100.0, 1e4]).0, Fate::Started);
        // This one has crossed the edge of the box.
        assert_eq!(see(1.0, [BOX_M - 100.0, 1e4]).0, Fate::Used);
        let (fate, y) = see(2.0, [0.0, 7e4]);
        assert!(fate == Fate::Outlier && (y - 1e4).abs() < 2e3);
        assert_eq!(see(3.0, [0.0, 1e4]).0, Fate::Used);
        assert_eq!(see(4.0, [0.0, 7e4]).0, Fate::Outlier);
        let (fate, y) = see(5.0, [0.0, 7e4]);
        assert!(fate == Fate::Restarted && (y - 7e4).abs() < 1.0);
        assert_eq!(see(60.0 * 24.0, [0.0, 7e4]).0, Fate::Restarted);
    });
}

#[test]
fn relaxation_leaves_a_sighted_floe_as_sure_as_its_sighting() {
    for filter in [Filter::Letkf, Filter::TwoScale] {
        let mut config = small();
        config.relaxation = 0.5;
        with_engine(&config.with_method(Forecast::Stochastic, filter), |engine| {
            let id = engine.add_floe(&ellipse()).unwrap();
            show(engine, Sighting::at(id, [5e4; 2]));
            engine.advance(DAY, None).unwrap();
            assert!(engine.floe(id).unwrap().spread.position[0] > 3e3);
            show(engine, Sighting::at(id, [5e4; 2]));
            let spreads = engine.floe(id).unwrap().spread.position;
            assert!(
                spreads.iter().all(|metres| (metres / 300.0 - 1.0).abs() < 0.02),
                "{spreads:?}"
            );
        });
    }
}

#[test]
fn a_turn_alone_teaches_the_vorticity_under_the_floe() {
    for turn in [-0.5, 0.5] {
        let mut config = small();
        config.members = 160;
        with_engine(&config, |engine| {
            let calm = Field::new(&[0.0], &[0.0], &[0.0], &[0.0], &[0.0]).unwrap();
            let id = engine.add_floe(&ellipse()).unwrap();
            show(engine, Sighting::at(id, [BOX_M / 2.0; 2]));
            engine.advance(DAY, Some(&calm)).unwrap();
            let mut sighting = Sighting::of(id);
            sighting.turn = Some(turn);
            let outcome = show(engine, sighting);
            assert_eq!((outcome.position, outcome.rotation), (Fate::Absent, Fate::Used));
            let ([u, v, ..], points) =
                (currents(engine, OceanId::PRESENT, Layer::Upper), config.grid_points());
            let (middle, span) = (points * (points + 1) / 2, 2.0 * BOX_M / points as f64);
            let vorticity =
                (v[middle + 1] - v[middle - 1] - u[middle + points] + u[middle - points]) / span;
            // A floe turns at half the vorticity.
            assert!((0.6..1.5).contains(&(vorticity / 2.0 * DAY / turn)), "{vorticity}");
        });
    }
}

#[test]
fn a_delayed_sighting_is_compared_with_the_floe_at_its_own_time() {
    let wind = Field::new(&[0.0], &[0.0], &[0.0], &[10.0], &[0.0]).unwrap();
    with_engine(&still(), |engine| {
        let id = engine.add_floe(&Floe::new(Shape::Point, 1.0).unwrap()).unwrap();
        show(engine, Sighting::at(id, [5e4; 2]));
        engine.advance(DAY, Some(&wind)).unwrap();
        let mut late =
            Sighting::at(id, [0.160_994, -0.080_311].map(|speed| 5e4 + speed * (DAY + 3000.0)));
        (late.delay_s, late.angle) = (3000.0, Some(1.0));
        let outcome = show(engine, late);
        assert!(outcome.innovation_m.iter().all(|metres| metres.abs() < 2.0), "{outcome:?}");
        assert_eq!(outcome.rotation, Fate::Absent);
    });
}

#[test]
fn an_open_region_ignores_what_is_outside_it_and_leaves_its_far_side_alone() {
    let mut config = Config::open([0.0; 2], [3e5; 2], 1.3);
    (config.members, config.mean_current_std, config.inflation, config.relaxation) =
        (48, 0.0, 1.2, 0.5);
    let changes = |engine: &mut Engine<'_>| {
        let ids = [(); 2].map(|()| engine.add_floe(&ellipse()).unwrap());
        assert_eq!(show(engine, Sighting::at(ids[0], [-7e4, 0.0])).position, Fate::Outside);
        assert_eq!(engine.floe(ids[0]).unwrap_err().kind(), ErrorKind::UnknownId);
        show(engine, Sighting::at(ids[1], [4e4, 4e4]));
        engine.advance(DAY, None).unwrap();
        let before = currents(engine, OceanId::PRESENT, Layer::Upper);
        assert_eq!(show(engine, Sighting::at(ids[1], [5e4, 4e4])).position, Fate::Used);
        let (after, points) =
            (currents(engine, OceanId::PRESENT, Layer::Upper), engine.config().grid_points());
        let change = |share: f64| {
            let node = (points + 1) * (share * points as f64) as usize;
            before
                .iter()
                .zip(&after)
                .map(|(before, after)| (before[node] - after[node]).abs())
                .sum::<f64>()
        };
        [change(0.25), change(0.75)]
    };
    let changes = [0, 1, 2, 3].map(|seed| {
        config.seed = seed;
        with_engine(&config, changes)
    });
    let [near, far] = [0, 1].map(|side| rms(&changes.map(|change| change[side])));
    // A local change of vorticity still stirs the far side, by about 2%.
    assert!(far < 0.04 * near, "{changes:?}");
}

#[test]
fn slots_are_reused_and_an_unsighted_floe_changes_nothing_else() {
    let run = |keeps_stray: bool| {
        let mut config = small();
        (config.max_floes, config.jostle_speed) = (6, 0.01);
        with_engine(&config, |engine| {
            let stray = engine.add_floe(&ellipse()).unwrap();
            show(engine, Sighting::at(stray, [0.0; 2]));
            if !keeps_stray {
                engine.remove_floe(stray).unwrap();
            }
            let mut world = World::new(1, 5, 0.05);
            let ids = world.enrol(engine);
            assert!(!ids.contains(&stray));
            assert_eq!(engine.floe(stray).is_ok(), keeps_stray);
            (0..3).for_each(|day| _ = world.cycle(engine, &ids, f64::from(day) * DAY));
            assert_eq!(
                engine.add_floe(&ellipse()).err().map(|error| error.kind()),
                keeps_stray.then_some(ErrorKind::Full)
            );
            currents(engine, OceanId::PRESENT, Layer::Upper)
        })
    };
    assert!(run(true) == run(false));
}

#[test]
fn a_floe_sighted_twice_is_found_among_thousands() {
    let mut config = small();
    (config.members, config.max_floes) = (2, 2500);
    with_engine(&config, |engine| {
        let add = |_| Sighting::of(engine.add_floe(&ellipse()).unwrap());
        let all: Vec<_> = (0..config.max_floes).map(add).collect();
        let mut outcomes = vec![Outcome::default(); all.len()];
        engine.assimilate(&all, &mut outcomes).unwrap();
        for first in [0, 1023, 1024, 2498] {
            let mut sightings = all.clone();
            sightings[2499] = all[first];
            let error = engine.assimilate(&sightings, &mut outcomes).unwrap_err().to_string();
            assert_eq!(
                error,
                format!("sightings[2499]: its floe is also that of sighting {first}")
            );
        }
    });
}

#[test]
fn a_failed_call_names_its_cause_and_changes_nothing() {
    let mut config = small();
    config.max_remembered_floes = 1;
    with_engine(&config, |engine| {
        let id = engine.add_floe(&ellipse()).unwrap();
        let good = Sighting::at(id, [1e3; 2]);
        show(engine, good);
        engine.advance(DAY, None).unwrap();
        let memory = engine.remember_floe(id).unwrap();
        let before = saved(engine);
        let mut negative = good;
        negative.position_error_m = Some(-1.0);
        let short = Field::new(&[0.0], &[0.0], &[0.0, 1.5 * DAY], &[0.0; 2], &[0.0; 2]).unwrap();
        let missing = Field::new(&[0.0], &[0.0], &[0.0], &[f64::NAN], &[0.0]).unwrap();
        let mut failing = |sightings: &[_]| {
            engine.assimilate(sightings, &mut [Outcome::default(); 2][..sightings.len()]).err()
        };
        let mut errors = vec![
            (failing(&[good, good]), "sightings[1]: its floe is also that of sighting 0"),
            (
                failing(&[good, Sighting::of(FloeId(0))]),
                "floe[1] is 0: the engine holds no such floe",
            ),
            (failing(&[Sighting::at(id, [0.0, f64::NAN])]), "position[0] is NaN: must be finite"),
            (failing(&[negative]), "position_error_m[0] is -1: must be at least 0.1"),
            (failing(&[Sighting::of(memory)]), "sightings[0]: a remembered floe cannot be sighted"),
        ];
        errors.extend([
            (engine.advance(10.0, None).err(), "time_s is 10: must not be before 86400"),
            (
                engine.advance(2.0 * DAY, Some(&short)).err(),
                "wind: its times must end no earlier than 172800",
            ),
            (engine.advance(2.0 * DAY, Some(&missing)).err(), "wind[0] is NaN: must be finite"),
            (engine.remember_floe(id).err(), "max_remembered_floes is 1: all of them are in use"),
            (engine.remember_ocean().err(), "max_remembered_oceans is 0: all of them are in use"),
            (
                engine.forget_ocean(OceanId::PRESENT).err(),
                "ocean: the present one cannot be forgotten",
            ),
        ]);
        for (error, message) in errors {
            assert_eq!(error.unwrap().to_string(), message);
        }
        assert!(saved(engine) == before);
    });
    assert_eq!(
        Engine::new(&config, &Model::builtin(), &mut [0; 100]).err().unwrap().kind(),
        ErrorKind::ShortBuffer
    );
}
