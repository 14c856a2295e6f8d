use super::row::DAY;
use super::*;
use crate::modes::{Noise, NoiseKind};
use core::f64::consts::TAU;
use std::{string::String, vec::Vec};

const FIXTURE: &str = include_str!("../../../tests/fixtures/model_v1.txt");

fn modes(model: &Model<'_>, cutoff: u16, box_m: f64) -> Vec<([i32; 2], OceanMode)> {
    let set = ModeSet::below(cutoff);
    set.iter().zip(model.ocean(set, box_m)).collect()
}

#[test]
fn the_builtin_model_is_what_its_text_says() {
    let builtin = Model::builtin();
    assert_eq!(Model::parse(builtin.text()), Ok(builtin));
    assert!(builtin.text().len() < 50_000);
    for (wavenumber, mode) in modes(&builtin, 19, builtin.box_m()) {
        let is_held = ModeSet::below(17).iter().any(|held| held == wavenumber);
        assert_eq!((mode.upper.variance > 0.0, mode.lower.variance > 0.0), (is_held, is_held));
        assert!(mode.upper.damping > 0.0 && mode.upper.noise == Noise::Additive);
    }
    let wind = builtin.wind();
    assert_eq!(wind.map(|process| process.values()), [1, 2, 2, 1, 2, 2]);
    assert_eq!(wind.map(|process| process.deviation() as f32), [4.5, 0.4, 0.4, 4.5, 0.4, 0.4]);
}

#[test]
fn version_1_reads_as_it_always_has() {
    let model = Model::parse(FIXTURE).unwrap();
    let ocean = modes(&model, 3, 100e3);
    let mode = |wanted| ocean.iter().find(|(k, _)| *k == wanted).unwrap().1;
    let OceanMode { upper, lower } = mode([1, 0]);
    assert_eq!(upper, Process::complex(4e4, 0.05 / DAY, -0.2 / DAY));
    assert_eq!((lower.variance, lower.damping, lower.frequency), (1e4, 0.06 / DAY, -0.19 / DAY));
    assert!((lower.regression[0] - 0.4 * 0.5_f64.cos()).abs() < 1e-12);
    assert!((lower.regression[1] - 0.4 * 0.5_f64.sin()).abs() < 1e-12);
    assert!((lower.residual - 3600.0).abs() < 1e-6);
    assert_eq!(mode([2, 2]), OceanMode::AT_REST);
    let kinds = [[0, 1], [1, -1], [1, 1], [2, 0]].map(|k| mode(k).upper.noise_kind());
    assert_eq!(kinds, [NoiseKind::Radial, NoiseKind::Spekf, NoiseKind::Radial, NoiseKind::Joint]);
    let wind = model.wind();
    assert_eq!((wind[0].mean, wind[1].mean), ([1.5, 0.0], [0.1, -0.2]));
    assert_eq!(wind[2], Model::builtin().wind()[2]);
}

#[test]
fn what_is_written_reads_back_the_same() {
    let model = Model::parse(FIXTURE).unwrap();
    let (ocean, wind) = (modes(&model, 3, 100e3), model.wind());
    let mut writer = ModelWriter::new(String::new()).unwrap();
    writer.comment("two\rlines\nend").unwrap();
    writer.ocean(100e3, ocean.iter().map(|(k, mode)| (*k, mode.with_shared_noise()))).unwrap();
    writer.wind(&wind[..3], &wind[3..]).unwrap();
    assert!(writer.wind(&wind[1..3], &wind[3..]).is_err());
    assert!(writer.ocean(100e3, [([-1, 0], wind[1])]).is_err());
    let text = writer.finish().unwrap();
    let again = Model::parse(&text).unwrap();
    assert_eq!((modes(&again, 3, 100e3), again.wind()), (ocean, wind));
}

#[test]
fn another_box_keeps_the_speed_the_scales_and_the_times() {
    let statistics = |cutoff, box_m: f64| {
        let mut sums = [0.0; 6];
        for ([kx, ky], OceanMode { upper, lower }) in modes(&Model::builtin(), cutoff, box_m) {
            let k = f64::from(kx).hypot(ky.into()) * TAU / box_m;
            let lower_share = (lower.variance - lower.residual) / upper.variance.max(1e-300);
            let sideways = if kx == 0 { 0.0 } else { upper.frequency };
            let terms = [
                1.0,
                k,
                upper.damping,
                sideways,
                lower_share,
                lower.variance / upper.variance.max(1e-300),
            ];
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += k * k * upper.variance * term);
        }
        sums
    };
    // Merging modes whose lower layers differ in phase loses a little of the explained energy.
    let own = statistics(17, 200e3);
    for (cutoff, box_m) in [(40, 450e3), (20, 210e3), (13, 130e3)] {
        let resampled = statistics(cutoff, box_m);
        for ((new, old), tolerance) in
            resampled.iter().zip(own).zip([1e-6, 0.05, 1e-6, 0.03, 0.1, 1e-6])
        {
            assert!((new / old - 1.0).abs() < tolerance, "{box_m}: {resampled:?} {own:?}");
        }
    }
    // Most of the energy is in eddies too large for this box.
    assert!((statistics(4, 25e3)[0] / own[0] - 1.0).abs() < 1e-6);
}
