//! The engine through the ABI: against the Rust API, across checkpoints, threads and versions.

use crate::host::{Called, DAY_S, Host, Random, filled, sighting, size, small_config};
use bytemuck::Zeroable;
use nilas::engine::{Config, Currents, Engine, Fate, FloeId, OceanId, Outcome, Sighting};
use nilas::ffi::*;
use nilas::floe::{Floe, Shape};
use nilas::modes::Model;
use nilas::qg::Layer;
use std::mem::offset_of;
use std::ptr::{null, null_mut};

const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [5e3, 0.0], [5e3, 5e3], [0.0, 5e3]];
const CROSSED: [[f64; 2]; 4] = [[0.0, 0.0], [5e3, 5e3], [5e3, 0.0], [0.0, 4e3]];
const FLAT: [[f64; 2]; 4] = [[0.0, 0.0], [1e3, 0.0], [2e3, 0.0], [3e3, 0.0]];

fn as_called<T>(result: Result<T, nilas::Error>) -> Called<T> {
    result.map_err(|error| (error.kind() as i32, error.to_string()))
}

/// The same sightings, some of them bad, in both forms.
fn random_sightings(random: &mut Random, ids: &[i64]) -> (Vec<nilas_sighting>, Vec<Sighting>) {
    let pair = |_| {
        let mut c = sighting(ids[random.below(ids.len())], [2e4 + 3e3 * random.uniform(); 2]);
        let mut rust = Sighting::at(FloeId(c.floe as u64), c.position);
        c.rotation = random.uniform();
        match random.below(8) {
            0 => (c.position, rust.position) = ([f64::NAN; 2], None),
            1 => (c.rotation_kind, rust.angle) = (NILAS_ROTATION_ANGLE.into(), Some(c.rotation)),
            2 => (c.rotation_kind, rust.turn) = (NILAS_ROTATION_TURN.into(), Some(c.rotation)),
            3 => (c.position_error_m, rust.position_error_m) = (-5.0, Some(-5.0)),
            4 => (c.position_error_m, rust.position_error_m) = (900.0, Some(900.0)),
            5 => (c.delay_s, rust.delay_s) = (600.0, 600.0),
            _ => {}
        }
        (c, rust)
    };
    (0..ids.len() % 3).map(pair).unzip()
}

/// Makes one random call on both engines. Gives both results, as numbers.
fn random_call(
    random: &mut Random,
    host: &Host,
    rust: &mut Engine<'_>,
    ids: &[i64],
) -> [Called<Vec<f64>>; 2] {
    let id = ids[random.below(ids.len())];
    let (engine, floe, ocean, mut new) = (host.engine, FloeId(id as u64), OceanId(id as u64), 0);
    let plain = |c: Called, rust| [c, as_called(rust)].map(|result| result.map(|()| Vec::new()));
    let issued = |c: Called<i64>, rust: Result<u64, _>| {
        [c.map(|id| vec![id as f64]), as_called(rust).map(|id| vec![id as f64])]
    };
    match random.below(14) {
        0 | 1 => {
            let outline = [SQUARE, SQUARE, SQUARE, CROSSED, FLAT][random.below(5)];
            let added =
                Floe::new(Shape::Polygon(&outline), 1.0).and_then(|new| rust.add_floe(&new));
            issued(host.add(NILAS_SHAPE_POLYGON, outline.as_flattened()), added.map(|id| id.0))
        }
        2 => plain(c!(nilas_engine_remove_floe(engine, id)), rust.remove_floe(floe)),
        3 => plain(c!(nilas_engine_start_turn(engine, id)), rust.start_turn(floe)),
        4 => plain(c!(nilas_engine_forget_ocean(engine, id)), rust.forget_ocean(ocean)),
        5 => issued(
            c!(nilas_engine_remember_floe(engine, id, &raw mut new)).map(|()| new),
            rust.remember_floe(floe).map(|id| id.0),
        ),
        6 => issued(
            c!(nilas_engine_remember_ocean(engine, &raw mut new)).map(|()| new),
            rust.remember_ocean().map(|id| id.0),
        ),
        7 | 8 => {
            let time_s = rust.time_s() + (random.uniform() - 0.25) * 4e4;
            plain(host.advance(time_s), rust.advance(time_s, None))
        }
        9 => {
            let [mut mean, mut spread] = [nilas_motion::zeroed(); 2];
            let read = c!(nilas_engine_get_floe(engine, id, &raw mut mean, &raw mut spread));
            let expected = as_called(rust.floe(floe))
                .map(|it| vec![it.mean.position[1], it.mean.spin, it.spread.velocity[0]]);
            [read.map(|()| vec![mean.position[1], mean.spin, spread.velocity[0]]), expected]
        }
        10 => {
            let nodes = rust.config().grid_points().pow(2);
            let [mut c, mut expected] = [(); 2].map(|()| [(); 4].map(|()| vec![0.0; nodes]));
            let ([u, v, s, t], n) = (c.each_mut().map(|field| field.as_mut_ptr()), nodes as i64);
            let read = c!(nilas_engine_get_currents(engine, id, 0, u, n, v, n, s, n, t, n));
            let [u, v, u_std, v_std] = &mut expected;
            let known = rust.currents(ocean, Layer::Upper, Currents { u, v, u_std, v_std });
            [read.map(|()| c.concat()), as_called(known).map(|()| expected.concat())]
        }
        _ => {
            let (seen, known) = random_sightings(random, ids);
            let mut outcomes = vec![Outcome::default(); seen.len()];
            let expected = as_called(rust.assimilate(&known, &mut outcomes)).map(|_| {
                let fates = |it: &Outcome| [it.position, it.rotation].map(|fate| fate as u8 as f64);
                outcomes.iter().flat_map(|it| [fates(it), it.innovation_m].concat()).collect()
            });
            let numbers = |it: &nilas_outcome| {
                [[it.position as f64, it.rotation as f64], it.innovation_m].concat()
            };
            [host.assimilate(&seen).map(|all| all.iter().flat_map(numbers).collect()), expected]
        }
    }
}

#[test]
fn random_call_sequences_match_the_rust_api_and_failures_change_nothing() {
    let mut statuses = std::collections::BTreeSet::new();
    for seed in 0..12 {
        let host = Host::new(&nilas_engine_config { seed, ..small_config() });
        let mut config = Config::periodic(60e3);
        (config.seed, config.members, config.cutoff) = (seed as u64, 19, 5);
        (config.min_grid_points, config.max_floes) = (8, 4);
        (config.max_remembered_floes, config.max_remembered_oceans) = (2, 1);
        let mut workspace = vec![0; config.workspace_bytes(&Model::builtin()).unwrap()];
        let mut rust = Engine::new(&config, &Model::builtin(), &mut workspace).unwrap();
        let (mut random, mut ids) = (Random(seed as u64), vec![0]);
        for step in 0..200 {
            let before = host.memory();
            let [found, expected] = random_call(&mut random, &host, &mut rust, &ids);
            assert_eq!(found, expected, "seed {seed}, step {step}");
            match found.as_deref() {
                Ok(&[id]) => ids.push(id as i64),
                Ok(_) => {}
                Err((status, _)) => {
                    statuses.insert(*status);
                    assert!(host.memory() == before, "seed {seed}, step {step}");
                }
            }
            if ids.len() > 8 {
                ids.remove(1 + random.below(4));
            }
        }
        let mut checkpoint = vec![0; rust.checkpoint_bytes()];
        rust.save(&mut checkpoint).unwrap();
        assert!(host.save() == checkpoint);
    }
    let met = [NILAS_OUT_OF_RANGE, NILAS_BAD_OUTLINE, NILAS_TIME_BACKWARDS, NILAS_UNKNOWN_ID];
    assert!(met.iter().chain(&[NILAS_FULL]).all(|status| statuses.contains(status)));
}

const STEPS: usize = 6;

/// A step is half a cycle, so that a run may stop between a forecast and its analysis.
fn run(host: &Host, floes: &[i64], steps: std::ops::Range<usize>) -> Vec<u8> {
    for step in steps {
        let seen = |(index, &floe)| sighting(floe, [1e3 * step as f64, 15e3 * index as f64]);
        match step % 2 {
            0 => host.assimilate(&floes.iter().enumerate().map(seen).collect::<Vec<_>>()).map(drop),
            _ => host.advance(step as f64 * 0.23 * DAY_S),
        }
        .unwrap();
    }
    host.save()
}

fn started(config: &nilas_engine_config) -> (Host, [i64; 3]) {
    let host = Host::new(config);
    let floes = [(); 3].map(|()| host.add(NILAS_SHAPE_ELLIPSE, &[3e7, 1.5]).unwrap());
    (host, floes)
}

fn whole_run(config: &nilas_engine_config) -> Vec<u8> {
    let (host, floes) = started(config);
    run(&host, &floes, 0..STEPS)
}

#[test]
fn a_run_stopped_at_any_step_goes_on_with_the_same_bits() {
    for method in [0, 1] {
        let mut config = small_config();
        c!(nilas_engine_config_set_method(&raw mut config, method, method)).unwrap();
        let unbroken = whole_run(&config);
        for stop in 0..STEPS {
            let (first, floes) = started(&config);
            let second = Host::new(&nilas_engine_config { seed: 9, threads: 2, ..config });
            second.restore(&run(&first, &floes, 0..stop)).unwrap();
            assert!(run(&second, &floes, stop..STEPS) == unbroken, "{method} {stop}");
        }
    }
}

#[test]
fn a_truncated_or_altered_checkpoint_is_refused() {
    let (checkpoint, host) = (whole_run(&small_config()), Host::new(&small_config()));
    let before = host.memory();
    for at in (0..40).chain((40..checkpoint.len()).rev().step_by(97)) {
        let mut altered = checkpoint.clone();
        altered[at] ^= 1 << (at % 8);
        for bad in [&altered, &checkpoint[..at]] {
            assert_eq!(host.restore(bad).unwrap_err().0, NILAS_BAD_FORMAT);
        }
    }
    assert!(host.memory() == before);
}

#[test]
fn two_engines_on_two_threads_do_not_disturb_each_other() {
    let configs = [1, 2].map(|seed| nilas_engine_config { seed, ..small_config() });
    let (alone, start) = (configs.each_ref().map(whole_run), std::sync::Barrier::new(2));
    assert!(alone[0] != alone[1]);
    std::thread::scope(|scope| {
        for (config, expected) in configs.iter().zip(&alone) {
            scope.spawn(|| {
                start.wait();
                assert!((0..40).all(|_| whole_run(config) == *expected));
            });
        }
    });
}

/// Each thread of the engine meets traps, rounding towards zero and flushing to zero.
#[cfg(target_arch = "x86_64")]
#[test]
fn the_hosts_floating_point_mode_is_kept_and_changes_no_result() {
    use std::arch::asm;
    fn swap_mode(new: u32) -> u32 {
        let mut old = 0_u32;
        unsafe {
            asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &raw const new)
        };
        old
    }
    const HOSTILE: u32 = 0xf940;
    let config = nilas_engine_config { members: 40, threads: 2, ..small_config() };
    let (mut engine, mut floe) = (null_mut(), 0);
    let mut checkpoints = Vec::new();
    for mode in [0x1f80, HOSTILE] {
        let mut seen = sighting(0, [1e4; 2]);
        let (mut checkpoint, bytes) = (vec![0; 1 << 16], size(&seen));
        let usual = swap_mode(mode);
        let statuses = unsafe {
            let (none, created) = (null_mut(), &raw mut engine);
            [
                nilas_engine_create(&config, null(), 0, created, null_mut(), none),
                nilas_engine_add_floe(
                    engine,
                    NILAS_SHAPE_POINT,
                    null(),
                    0,
                    1.0,
                    &raw mut floe,
                    none,
                ),
                {
                    seen.floe = floe;
                    nilas_engine_assimilate(
                        engine,
                        &seen,
                        1,
                        bytes,
                        null_mut(),
                        0,
                        0,
                        null_mut(),
                        0,
                        none,
                    )
                },
                nilas_engine_advance(engine, DAY_S, null(), none),
                nilas_engine_advance(engine, f64::NAN, null(), none) - NILAS_NOT_FINITE,
                nilas_engine_save(engine, checkpoint.as_mut_ptr(), 1 << 16, none),
                nilas_engine_destroy(engine, none),
            ]
        };
        assert_eq!((swap_mode(usual), statuses), (mode, [0; 7]));
        checkpoints.push(checkpoint);
    }
    assert!(checkpoints[0] == checkpoints[1]);
}

#[test]
fn an_older_caller_gets_defaults_and_no_write_beyond_its_structs() {
    let older = offset_of!(nilas_engine_config, cutoff) as i64;
    let mut config: nilas_engine_config = Zeroable::zeroed();
    bytemuck::bytes_of_mut(&mut config).fill(0xff);
    c!(nilas_engine_config_default_open(0.0, 0.0, 5e4, 4e4, 1.5, &raw mut config, older)).unwrap();
    assert_eq!((config.struct_size, config.periodic, config.cutoff), (older, 0, -1));
    config.members = 8;
    let host = Host::new(&config);
    let preset = filled!(nilas_engine_config_default_open(0.0, 0.0, 5e4, 4e4, 1.5));
    let newer = Host::new(&nilas_engine_config { members: 8, ..preset });
    assert!(host.save() == newer.save());

    // Sightings of an id and a position, and outcomes of two fates.
    let floes = [(); 2].map(|()| host.add(NILAS_SHAPE_POINT, &[]).unwrap());
    let seen = [[floes[0], 0, 0], [floes[1], 9e8_f64.to_bits() as i64, 0]];
    let mut fates = [[-1_i64; 2]; 3];
    let (from, to) = (seen.as_ptr().cast(), fates.as_mut_ptr().cast());
    c!(nilas_engine_assimilate(host.engine, from, 2, 24, to, 2, 16, null_mut(), 0)).unwrap();
    assert_eq!(
        fates.map(|[position, _]| position),
        [NILAS_FATE_STARTED.into(), NILAS_FATE_OUTSIDE.into(), -1]
    );
}

#[test]
fn a_moved_or_destroyed_handle_is_refused() {
    let (config, mut engine) = (small_config(), null_mut());
    let mut workspace = Host::new(&config).memory();
    let (memory, bytes) = (workspace.as_mut_ptr(), 8 * workspace.len() as i64);
    let status = || c!(nilas_engine_advance(memory.cast(), 0.0, null())).map_err(|error| error.0);
    assert_eq!(status(), Err(NILAS_WRONG_HANDLE));
    c!(nilas_engine_init(&config, null(), 0, memory.cast(), bytes, &raw mut engine, null_mut()))
        .unwrap();
    assert_eq!(status(), Ok(()));
    c!(nilas_engine_destroy(engine)).unwrap();
    assert_eq!(status(), Err(NILAS_WRONG_HANDLE));
}

#[test]
fn the_headers_numbers_are_the_librarys() {
    use Fate::*;
    use nilas::ErrorKind::*;
    let fates = [Absent, Used, Started, Outlier, Restarted, Outside].map(|fate| fate as i32);
    let (first, last) =
        ([NILAS_FATE_ABSENT, NILAS_FATE_USED, NILAS_FATE_STARTED], NILAS_FATE_OUTSIDE);
    assert_eq!(fates, *[first, [NILAS_FATE_OUTLIER, NILAS_FATE_RESTARTED, last]].as_flattened());
    for (kind, status) in [
        (NotFinite, NILAS_NOT_FINITE),
        (WrongLength, NILAS_WRONG_LENGTH),
        (ShortBuffer, NILAS_SHORT_BUFFER),
        (Unsupported, NILAS_UNSUPPORTED),
        (Diverged, NILAS_DIVERGED),
        (PoorSeries, NILAS_POOR_SERIES),
    ] {
        assert_eq!(kind as i32, status);
    }
}
