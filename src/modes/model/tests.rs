use super::*;
use crate::modes::{Noise, NoiseKind};
use crate::numerics::DAY_S;
use core::f64::consts::TAU;
use std::string::{String, ToString};
use std::vec::Vec;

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
    assert_eq!(upper, Process::complex(4e4, 0.05 / DAY_S, -0.2 / DAY_S));
    assert_eq!(
        (lower.variance, lower.damping, lower.frequency),
        (1e4, 0.06 / DAY_S, -0.19 / DAY_S)
    );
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
    let text = writer.finish().unwrap();
    let again = Model::parse(&text).unwrap();
    assert_eq!((modes(&again, 3, 100e3), again.wind()), (ocean, wind));
}

#[test]
fn the_writer_refuses_what_the_reader_would() {
    type Writer = ModelWriter<String>;
    let [mean, wave, ..] = Model::builtin().wind();
    let refusal = |write: &dyn Fn(&mut Writer) -> Result<(), Error>| {
        let mut writer = Writer::new(String::new()).unwrap();
        write(&mut writer).and_then(|()| writer.finish()).unwrap_err().to_string()
    };
    let one_mode = |writer: &mut Writer, box_m| writer.ocean(box_m, [([1, 0], wave)]);
    for (message, words) in [
        (refusal(&|_| Ok(())), EMPTY),
        (refusal(&|writer| writer.ocean(1e5, [([-1, 0], wave)])), "needs kx > 0"),
        (refusal(&|writer| writer.ocean(1e5, [([64, 64], wave); 2])), "only once"),
        (refusal(&|writer| one_mode(writer, 1e5).and(one_mode(writer, 2e5))), "already 100000"),
        (refusal(&|writer| writer.wind(&[wave], &[mean])), "must be real"),
        (refusal(&|writer| writer.wind(&[mean], &[wave]).or(Ok(()))), HALF_A_WIND),
    ] {
        assert!(message.contains(words), "{message}");
    }
}

/// Sums over the built-in ocean's modes of the upper layer's kinetic energy times `weight`.
fn weighted_energy(cutoff: u16, box_m: f64, weight: fn(f64, [i32; 2], &OceanMode) -> f64) -> f64 {
    let term = |(waves @ [kx, ky], mode): ([i32; 2], OceanMode)| {
        let k = f64::from(kx).hypot(ky.into()) * TAU / box_m;
        k * k * mode.upper.variance * weight(k, waves, &mode)
    };
    let all = modes(&Model::builtin(), cutoff, box_m).into_iter();
    all.filter(|(_, mode)| mode.upper.variance > 0.0).map(term).sum()
}

#[test]
fn another_box_keeps_the_speed_the_scales_the_times_and_the_layers_covariance() {
    let error = |cutoff, box_m, weight| {
        (weighted_energy(cutoff, box_m, weight) / weighted_energy(17, 200e3, weight) - 1.0).abs()
    };
    for (cutoff, box_m) in [(40, 450e3), (20, 210e3), (13, 130e3)] {
        let error = |weight| error(cutoff, box_m, weight);
        assert!(error(|_, _, _| 1.0) < 1e-6);
        assert!(error(|_, _, mode| mode.upper.damping) < 1e-6);
        assert!(error(|_, _, mode| mode.lower.variance / mode.upper.variance) < 1e-6);
        assert!(error(|_, _, mode| mode.lower.regression[0]) < 1e-6);
        // These two depend on where in its cell a mode lies.
        assert!(error(|k, _, _| k) < 0.05);
        assert!(error(|_, [kx, _], mode| if kx == 0 { 0.0 } else { mode.upper.frequency }) < 0.03);
    }
    // Most of the energy is in eddies too large for this box.
    assert!(error(4, 25e3, |_, _, _| 1.0) < 1e-6);
}

/// Two modes of equal energy, whose lower layers lead and lag by 0.5 rad, fall into one cell.
#[test]
fn merged_modes_have_the_regression_of_their_sum() {
    let text = "nilas-model 1\nbox_m 300000\n\
        ocean 2 0 9 1 0 lower 9 1 0 1 0.5\n\
        ocean 3 0 4 1 0 lower 4 1 0 1 -0.5\nend";
    let merged = modes(&Model::parse(text).unwrap(), 2, 100e3);
    let (_, OceanMode { upper, lower }) = merged.iter().find(|(k, _)| *k == [1, 0]).unwrap();
    let found = [upper.variance, lower.regression[0], lower.regression[1], lower.residual];
    let expected = [8.0, 0.5_f64.cos(), 0.0, 8.0 * 0.5_f64.sin().powi(2)];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
}
