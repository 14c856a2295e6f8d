//! The QG model against closed forms, invariants, pyqg and its own checkpoints.

use nilas::modes::ModeSet;
use nilas::qg::{Layer, Precision, Qg, QgConfig, QgEnsemble};
use nilas::{Error, ErrorKind, Isa};
use std::f64::consts::TAU;

const DAY: f64 = 86_400.0;
const LAYERS: [Layer; 2] = [Layer::Upper, Layer::Lower];

/// An ocean at rest in a dirty workspace, which lives as long as the tests do.
fn ocean<T: Precision>(config: &QgConfig) -> Qg<'static, T> {
    Qg::new(config, vec![0xff; config.workspace_bytes::<T>().unwrap()].leak()).unwrap()
}

fn noisy<T: Precision>(config: &QgConfig) -> Qg<'static, T> {
    let mut ocean = ocean(config);
    ocean.set_noise(1, 2.0 / DAY).unwrap();
    ocean
}

fn noisy_ensemble(config: &QgConfig, members: usize, threads: usize) -> QgEnsemble<'static> {
    let workspace = vec![0xff; QgEnsemble::workspace_bytes(config, members, threads).unwrap()];
    let mut ensemble = QgEnsemble::new(config, members, threads, workspace.leak()).unwrap();
    (0..members).for_each(|member| ensemble.set_noise(member, member as u64, 2.0 / DAY).unwrap());
    ensemble
}

fn advance<T: Precision>(ocean: &mut Qg<'_, T>, steps: usize) {
    (0..steps).for_each(|_| ocean.step().unwrap());
}

fn pv<T: Precision + Default + Into<f64>>(ocean: &mut Qg<'_, T>) -> Vec<f64> {
    let mut pv = vec![T::default(); 2 * ocean.config().nx * ocean.config().ny];
    ocean.pv(&mut pv).unwrap();
    pv.into_iter().map(Into::into).collect()
}

fn saved<T: Precision>(ocean: &Qg<'_, T>) -> Vec<u8> {
    let mut bytes = vec![0; ocean.checkpoint_bytes()];
    assert_eq!(ocean.save(&mut bytes), Ok(bytes.len()));
    bytes
}

fn saved_ensemble(ensemble: &QgEnsemble<'_>) -> Vec<u8> {
    let mut bytes = vec![0; ensemble.checkpoint_bytes()];
    ensemble.save(&mut bytes).unwrap();
    bytes
}

fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    (error / expected.iter().map(|value| value * value).sum::<f64>()).sqrt()
}

fn oblong(nx: usize, ny: usize) -> QgConfig {
    let mut config = QgConfig::square(nx);
    (config.ny, config.length_y) = (ny, 150e3);
    config
}

fn without_drag(mut config: QgConfig) -> QgConfig {
    (config.parameters.surface_drag, config.parameters.bottom_drag) = (0.0, 0.0);
    config
}

/// `shape` of the phase of the wave `[kx, ky]`, at each grid point.
fn wave(config: &QgConfig, [kx, ky]: [f64; 2], shape: impl Fn(f64) -> f64) -> Vec<f64> {
    let (nx, ny) = (config.nx, config.ny);
    let turns = |at: usize| kx * (at % nx) as f64 / nx as f64 + ky * (at / nx) as f64 / ny as f64;
    (0..nx * ny).map(|at| shape(TAU * turns(at))).collect()
}

#[test]
fn a_barotropic_wave_reads_back_in_every_form() {
    let (config, waves, amplitude) = (oblong(24, 16), [3.0, -2.0], 500.0);
    let (kx, ky) = (TAU * waves[0] / config.length_x, TAU * waves[1] / config.length_y);
    let k2 = kx * kx + ky * ky;
    let sine = |factor: f64| wave(&config, waves, |phase| factor * amplitude * phase.sin());
    let cosine = |factor: f64| wave(&config, waves, |phase| factor * amplitude * phase.cos());
    let mut ocean = ocean::<f64>(&config);
    ocean.set_pv(&sine(-k2).repeat(2)).unwrap();

    assert!(relative_error(&pv(&mut ocean), &sine(-k2).repeat(2)) < 1e-13);
    assert!((ocean.energy() / (k2 * amplitude * amplitude / 4.0) - 1.0).abs() < 1e-13);
    for layer in LAYERS {
        let [mut psi, mut u, mut v] = [[0.0; 24 * 16]; 3];
        ocean.streamfunction(layer, &mut psi).unwrap();
        ocean.velocity(layer, &mut u, &mut v).unwrap();
        for (found, expected) in [(psi, sine(1.0)), (u, cosine(-ky)), (v, cosine(kx))] {
            assert!(relative_error(&found, &expected) < 1e-13);
        }
        assert!((ocean.enstrophy(layer) / ((k2 * amplitude).powi(2) / 4.0) - 1.0).abs() < 1e-13);

        let set = ModeSet::below(17);
        let mut modes = vec![[f64::NAN; 2]; set.len()];
        ocean.modes(layer, set, &mut modes).unwrap();
        for (k, [re, im]) in set.iter().zip(modes) {
            let expected = if k == [3, -2] { -amplitude / 2.0 } else { 0.0 };
            assert!(re.hypot(im - expected) < 1e-10, "{k:?}");
        }
    }
}

#[test]
fn energy_and_enstrophy_are_conserved_without_forcing_or_drag() {
    let mut config = without_drag(oblong(48, 32));
    (config.parameters.upper_flow, config.parameters.lower_flow) = (0.0, 0.0);
    config.filter = false;
    let invariants = |ocean: &Qg<'_, f64>| {
        [ocean.energy(), ocean.enstrophy(Layer::Upper), ocean.enstrophy(Layer::Lower)]
    };
    let [coarse, fine] = [96, 192].map(|steps_a_day| {
        config.step = DAY / steps_a_day as f64;
        let mut ocean = noisy::<f64>(&config);
        let (start, before) = (pv(&mut ocean), invariants(&ocean));
        advance(&mut ocean, 20 * steps_a_day);
        assert!(relative_error(&pv(&mut ocean), &start) > 1.0, "the flow must be turbulent");
        let after = invariants(&ocean);
        [0, 1, 2].map(|at| (after[at] / before[at] - 1.0).abs())
    });
    // All that is lost is the time scheme's error, which falls with the cube of the step.
    println!("drift in 20 days: {coarse:?}, and {fine:?} at half the step");
    assert!(coarse.iter().zip(fine).all(|(&coarse, fine)| coarse < 1e-3 && fine < coarse / 7.0));
}

#[test]
fn a_wave_grows_at_the_rate_of_baroclinic_instability() {
    let mut config = without_drag(oblong(16, 12));
    config.step = DAY / 8.0;
    let (waves, parameters) = ([3.0, 1.0], config.parameters);
    let kx = TAU * waves[0] / config.length_x;
    let k2 = kx * kx + (TAU * waves[1] / config.length_y).powi(2);
    let f1 = 1.0 / ((1.0 + parameters.depth_ratio) * parameters.deformation_radius.powi(2));
    let (f2, shear) = (parameters.depth_ratio * f1, parameters.upper_flow - parameters.lower_flow);
    let expected = kx * shear * (4.0 * f1 * f2 - k2 * k2).sqrt() / (2.0 * (k2 + f1 + f2));

    let mut ocean = ocean::<f64>(&config);
    let mut start = wave(&config, waves, |phase| 1e-20 * phase.cos());
    start.resize(2 * start.len(), 0.0);
    ocean.set_pv(&start).unwrap();
    // The decaying solution must die away first.
    advance(&mut ocean, 1600);
    let before = ocean.energy();
    advance(&mut ocean, 400);
    let rate = (ocean.energy() / before).ln() / (2.0 * 400.0 * config.step);
    assert!((rate / expected - 1.0).abs() < 1e-4, "{rate:e} against {expected:e}");
}

#[test]
fn the_time_scheme_is_third_order_from_the_start() {
    let [coarse, fine, reference] = [20, 40, 640].map(|steps| {
        let mut config = oblong(16, 12);
        (config.filter, config.step) = (false, 2.0 * DAY / steps as f64);
        let mut ocean = noisy::<f64>(&config);
        advance(&mut ocean, steps);
        pv(&mut ocean)
    });
    let gain = relative_error(&coarse, &reference) / relative_error(&fine, &reference);
    assert!((7.0..9.0).contains(&gain), "halving the step gained {gain}");
}

#[test]
fn refining_keeps_the_flow() {
    let mut coarse = noisy::<f32>(&oblong(16, 12));
    let mut fine = noisy::<f64>(&oblong(32, 36));
    fine.set_from(&coarse).unwrap();
    let values = pv(&mut fine);
    let shared = values.chunks(32).step_by(3).flat_map(|row| row.iter().step_by(2).copied());
    assert!(relative_error(&shared.collect::<Vec<_>>(), &pv(&mut coarse)) < 1e-6);
    assert!((fine.energy() / coarse.energy() - 1.0).abs() < 1e-12);
    assert!(fine.set_from(&ocean::<f64>(&QgConfig::square(16))).is_err());
}

#[test]
fn stopping_at_any_step_gives_the_same_bits() {
    fn check<T: Precision>(config: &QgConfig) {
        let mut unbroken = noisy::<T>(config);
        advance(&mut unbroken, 12);
        for stop in 0..8 {
            let (mut first, mut second) = (noisy::<T>(config), noisy::<T>(config));
            advance(&mut first, stop);
            advance(&mut second, 3);
            second.restore(&saved(&first)).unwrap();
            advance(&mut second, 12 - stop);
            assert_eq!((second.steps(), saved(&second)), (12, saved(&unbroken)));
        }
    }
    for isa in Isa::available() {
        let mut config = oblong(40, 18);
        config.isa = isa;
        check::<f32>(&config);
        check::<f64>(&config);
    }
}

/// The fixture holds `noisy(&oblong(10, 8))` after three steps.
#[test]
fn a_version_1_checkpoint_continues_on_every_instruction_set() {
    let fixture = include_bytes!("fixtures/qg_v1.checkpoint");
    for isa in Isa::available() {
        let mut config = oblong(10, 8);
        config.isa = isa;
        let (mut restored, mut fresh) = (ocean::<f64>(&config), noisy::<f64>(&config));
        restored.restore(fixture).unwrap();
        assert_eq!(saved(&restored), fixture);
        advance(&mut restored, 50);
        advance(&mut fresh, 53);
        // The noise is drawn in single precision.
        assert!(relative_error(&pv(&mut restored), &pv(&mut fresh)) < 1e-6);
    }
}

#[test]
fn refused_calls_name_the_cause_and_change_nothing() {
    use ErrorKind::*;
    let config = oblong(10, 8);
    let mut ocean = noisy::<f64>(&config);
    let before = saved(&ocean);
    let (mut altered, mut other) = (before.clone(), config);
    altered[300] ^= 1;
    other.parameters.bottom_drag *= 2.0;
    let sized = |nx| oblong(nx, 8).workspace_bytes::<f32>().map(drop);
    let refusals: [(Result<(), Error>, _, _); 13] = [
        (ocean.set_pv(&[0.0; 80]), WrongLength, "pv"),
        (ocean.set_pv(&[f64::NAN; 160]), NotFinite, "pv"),
        (ocean.set_noise(1, -1.0), OutOfRange, "deviation"),
        (ocean.velocity(Layer::Upper, &mut [0.0; 80], &mut []), WrongLength, "v"),
        (ocean.save(&mut [0; 100]).map(drop), ShortBuffer, "checkpoint"),
        (ocean.restore(&altered), BadFormat, "checkpoint"),
        (ocean.restore(&before[..before.len() - 1]), BadFormat, "checkpoint"),
        (ocean.restore(&saved(&noisy::<f64>(&other))), BadFormat, "bottom_drag"),
        (ocean.restore(&saved(&noisy::<f32>(&config))), BadFormat, "bits of precision"),
        (sized(14), OutOfRange, "nx"),
        (sized(usize::MAX), OutOfRange, "nx"),
        (Qg::<f64>::new(&config, &mut [0; 100]).map(drop), ShortBuffer, "workspace"),
        (noisy_ensemble(&config, 2, 1).set_noise(2, 1, 0.0), OutOfRange, "member"),
    ];
    for (result, kind, argument) in refusals {
        assert_eq!(result.map_err(|error| (error.kind(), error.argument())), Err((kind, argument)));
    }
    assert_eq!(saved(&ocean), before);
}

#[test]
fn a_step_that_blows_up_is_not_taken() {
    let mut config = QgConfig::square(16);
    config.step = 5.0 * DAY;
    let mut ocean = noisy::<f32>(&config);
    let error = (0..100).find_map(|_| ocean.step().err()).unwrap();
    let before = saved(&ocean);
    assert_eq!((error.kind(), ocean.step()), (ErrorKind::Diverged, Err(error)));
    assert_eq!(saved(&ocean), before);
    assert!(pv(&mut ocean).iter().all(|value| value.is_finite()));

    let mut ensemble = noisy_ensemble(&QgConfig::square(16), 20, 1);
    ensemble.set_noise(17, 0, 1e3).unwrap();
    let before = saved_ensemble(&ensemble);
    assert_eq!(ensemble.step().unwrap_err().index(), Some(17));
    assert_eq!(saved_ensemble(&ensemble), before);
    ensemble.set_from(17, &noisy::<f64>(&QgConfig::square(8))).unwrap();
    ensemble.step().unwrap();
}

#[test]
#[cfg(feature = "std")]
fn an_ensemble_has_the_same_bits_across_threads_and_checkpoints() {
    let [mut one, mut two] = [1, 2].map(|threads| noisy_ensemble(&oblong(16, 12), 37, threads));
    (0..3).for_each(|_| one.step().unwrap());
    two.restore(&saved_ensemble(&one)).unwrap();
    for ensemble in [&mut one, &mut two] {
        (0..5).for_each(|_| ensemble.step().unwrap());
    }
    assert_eq!(saved_ensemble(&one), saved_ensemble(&two));
}

#[test]
#[ignore = "needs ../shared/data"]
fn two_days_match_pyqg() {
    let text = std::fs::read_to_string("../shared/data/qg/pyqg_two_days.csv").unwrap();
    let (mut start, mut end) = (vec![0.0; 2 * 64 * 64], vec![0.0; 2 * 64 * 64]);
    for line in text.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        for layer in 0..2 {
            let at = (layer * 64 + row[1] as usize) * 64 + row[0] as usize;
            (start[at], end[at]) = (row[2 + layer], row[4 + layer]);
        }
    }
    let mut config = QgConfig::square(64);
    (config.step, config.parameters.surface_drag) = (56.25, 0.0);
    let (mut double, mut single) = (ocean::<f64>(&config), ocean::<f32>(&config));
    double.set_pv(&start).unwrap();
    single.set_from(&double).unwrap();
    advance(&mut double, 3072);
    advance(&mut single, 3072);
    for error in [pv(&mut double), pv(&mut single)].map(|found| relative_error(&found, &end)) {
        println!("relative error {error:e}");
        assert!(error < 0.005);
    }
}

#[test]
#[ignore = "slow: 3,000 days"]
fn noise_settles_into_the_known_equilibrium() {
    const DAYS: usize = 800;
    let mut coarse = noisy::<f32>(&QgConfig::square(64));
    advance(&mut coarse, 2000 * 96);
    let mut fine = ocean::<f32>(&QgConfig::default());
    fine.set_from(&coarse).unwrap();
    advance(&mut fine, 200 * 96);

    let set = ModeSet::below(58);
    let (mut u, mut v) = (vec![0.0; 128 * 128], vec![0.0; 128 * 128]);
    let mut modes = vec![[0.0; 2]; set.len()];
    let (mut mean_square, mut mean_peak, mut shells) = (0.0, 0.0, [0.0; 59]);
    for _ in 0..DAYS {
        advance(&mut fine, 96);
        fine.velocity(Layer::Upper, &mut u, &mut v).unwrap();
        let speeds = u.iter().zip(&v).map(|(u, v)| f64::from(u.hypot(*v)) * DAY / 1e3);
        mean_square +=
            speeds.clone().map(|speed| speed * speed).sum::<f64>() / (u.len() * DAYS) as f64;
        mean_peak += speeds.fold(0.0, f64::max) / DAYS as f64;
        fine.modes(Layer::Upper, set, &mut modes).unwrap();
        for ([kx, ky], [re, im]) in set.iter().zip(&modes) {
            let k2 = f64::from(kx * kx + ky * ky);
            shells[k2.sqrt().round() as usize] += k2 * (re * re + im * im);
        }
    }
    let (rms, share) = (mean_square.sqrt(), (shells[2] + shells[3]) / shells.iter().sum::<f64>());
    println!("rms {rms:.2} km/day, peak {mean_peak:.1} km/day, {share:.2} in shells 2 and 3");
    assert!((4.2..5.6).contains(&rms) && (10.0..20.0).contains(&mean_peak) && share > 0.5);
}
