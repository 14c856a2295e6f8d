//! Stopping and going on.

use crate::world::{DAY, World, currents, rms, saved, small, with_engine};
use crate::{SPEED, methods};
use nilas::ErrorKind;
use nilas::engine::{Config, Engine, FloeId, OceanId, Outcome, Sighting};
use nilas::qg::Layer;

/// The steps of a run are in turn a forecast, an analysis and a change in what is remembered.
fn step(
    engine: &mut Engine<'_>,
    index: usize,
    sightings: &[Sighting],
    memories: &mut Vec<(OceanId, FloeId)>,
) {
    match index % 3 {
        0 => engine.advance(index as f64 * 0.23 * DAY, None).unwrap(),
        1 => {
            _ = engine
                .assimilate(sightings, &mut vec![Outcome::default(); sightings.len()])
                .unwrap()
        }
        _ => {
            if memories.len() == 2 {
                let (ocean, floe) = memories.remove(0);
                engine.forget_ocean(ocean).and(engine.remove_floe(floe)).unwrap();
            }
            memories.push((
                engine.remember_ocean().unwrap(),
                engine.remember_floe(sightings[1].floe).unwrap(),
            ));
        }
    }
}

#[test]
fn stopping_at_any_step_gives_the_bits_of_an_unbroken_run() {
    const STEPS: usize = 11;
    for mut config in methods() {
        (config.members, config.max_remembered_oceans, config.max_remembered_floes) = (20, 2, 2);
        let (mut script, mut states) = (Vec::new(), Vec::new());
        let unbroken = with_engine(&config, |engine| {
            let (mut world, mut memories) = (World::new(8, 5, SPEED), Vec::new());
            let ids = world.enrol(engine);
            for index in 0..STEPS {
                world.advance(engine.time_s());
                script.push(world.sightings(&ids));
                states.push((saved(engine), memories.clone()));
                step(engine, index, &script[index], &mut memories);
            }
            saved(engine)
        });
        // The engine that goes on has another seed, and more room.
        (config.seed, config.max_floes, config.max_remembered_floes) = (99, 30, 3);
        for (stop, (state, mut memories)) in states.into_iter().enumerate() {
            with_engine(&config, |engine| {
                engine.restore(&state).unwrap();
                (stop..STEPS).for_each(|index| step(engine, index, &script[index], &mut memories));
                assert!(saved(engine) == unbroken, "stopped at {stop}");
            });
        }
    }
}

const FIXTURE: &[u8] = include_bytes!("../fixtures/engine-v1.checkpoint");

fn fixture_config() -> Config {
    let mut config = small();
    (config.members, config.cutoff, config.max_floes) = (4, 3, 2);
    (config.max_remembered_oceans, config.max_remembered_floes) = (1, 1);
    config
}

#[test]
fn the_fixture_of_version_one_opens_whole() {
    with_engine(&fixture_config(), |engine| {
        engine.restore(FIXTURE).unwrap();
        assert!(saved(engine) == FIXTURE);
        assert_eq!(engine.time_s(), DAY);
        // It holds one floe, seen at these places, and a memory of it and of the first ocean.
        for (id, place) in [(1 << 20, [58e3, 71e3]), ((3 << 20) - 1, [50e3, 70e3])] {
            let mean = engine.floe(FloeId(id)).unwrap().mean.position;
            assert!((mean[0] - place[0]).hypot(mean[1] - place[1]) < 1e3, "{mean:?}");
        }
        assert!(rms(&currents(engine, OceanId(3 << 20), Layer::Upper)[0]) > 1e-3);
    });
}

#[test]
fn a_cut_altered_or_foreign_checkpoint_is_refused_and_changes_nothing() {
    with_engine(&fixture_config(), |engine| {
        let before = saved(engine);
        for index in 0..FIXTURE.len() {
            let mut altered = FIXTURE.to_vec();
            altered[index] ^= 1 << (index % 8);
            for bytes in [&altered, &FIXTURE[..index]] {
                assert_eq!(engine.restore(bytes).unwrap_err().kind(), ErrorKind::BadFormat);
            }
        }
        let foreign = engine.restore(&with_engine(&small(), |other| saved(other))).unwrap_err();
        assert_eq!(foreign.to_string(), "the checkpoint's members is 40: this engine has 4");
        assert!(saved(engine) == before);
    });
}

#[test]
fn no_payload_under_a_valid_checksum_makes_the_engine_panic() {
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let (end, mut accepted) = (FIXTURE.len() - 4, 0);
    with_engine(&fixture_config(), |engine| {
        for (index, byte) in
            (24..end).flat_map(|index| [0x00, 0x5e, 0xff].map(|byte| (index, byte)))
        {
            let mut forged = FIXTURE[..end].to_vec();
            forged[index] = byte;
            forged.extend(checksum.checksum(&forged).to_le_bytes());
            if engine.restore(&forged).is_ok() {
                accepted += 1;
                _ = engine.advance(engine.time_s() + 3600.0, None);
                _ = engine.assimilate(
                    &[Sighting::at(FloeId(1 << 20), [58e3, 71e3])],
                    &mut [Outcome::default()],
                );
            }
        }
    });
    assert!(accepted > FIXTURE.len());
}
