//! Calibration, model files and the integrator, through the public interface.

use nilas::modes::{
    Agreement, Calibration, Integrator, IntegratorConfig, ModeSet, Model, ModelWriter, Modes,
    NoiseKind, Process,
};
use nilas::{ErrorKind, Isa};
use rand_core::{Rng, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
const FIXTURE: &str = include_str!("fixtures/model_v1.txt");

/// A complex Gaussian autoregression with unit variance in each part; rates are per sample.
fn gaussian(seed: u64, length: usize, damping: f64, frequency: f64) -> Vec<[f64; 2]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut normal = move || -> f64 { StandardNormal.sample(&mut random) };
    let (kept, (sine, cosine)) = ((-damping).exp(), frequency.sin_cos());
    let (noise, mut state) = ((1.0 - kept * kept).sqrt(), [normal(), normal()]);
    let next = |_| {
        let turned = [cosine * state[0] - sine * state[1], sine * state[0] + cosine * state[1]];
        state = turned.map(|part| kept * part + noise * normal());
        state
    };
    (0..length).map(next).collect()
}

/// A real series, bent to another density: a process of another family than any that is fitted.
fn bent(seed: u64, bend: fn(f64) -> f64) -> Vec<f64> {
    gaussian(seed, 150_000, 0.1, 0.0).iter().map(|value| 2.0 + 3.0 * bend(value[0])).collect()
}

fn fat_tailed(x: f64) -> f64 {
    x * (0.25 + x * x).powf(0.28)
}

fn sub_gaussian(x: f64) -> f64 {
    (0.4 * x).tanh()
}

/// Variance, kurtosis, and the integral of the autocorrelation in samples, until it falls to 0.1.
fn statistics(members: &[Vec<f64>]) -> [f64; 3] {
    let average = |term: &dyn Fn(&[f64]) -> f64, span: usize| {
        let terms = members.iter().flat_map(|series| series.windows(span).map(term));
        let terms = terms.filter(|term| !term.is_nan());
        let (count, sum) = terms.fold((0.0, 0.0), |(count, sum), term| (count + 1.0, sum + term));
        sum / count
    };
    let mean = average(&|x| x[0], 1);
    let covariance = |lag: usize| average(&|x| (x[0] - mean) * (x[lag] - mean), lag + 1);
    let variance = covariance(0);
    let correlations = (1..).map(|lag| covariance(lag) / variance).take_while(|&value| value > 0.1);
    let kurtosis = average(&|x| (x[0] - mean).powi(4), 1) / variance.powi(2);
    [variance, kurtosis, 0.5 + correlations.sum::<f64>()]
}

/// Each of 16 members' series of one value.
fn run(modes: Modes<'_>, value: usize, seconds: f64, steps: usize) -> Vec<Vec<f64>> {
    let config = IntegratorConfig::new(modes, 16);
    let mut workspace = vec![0xa5; config.workspace_bytes().unwrap()];
    let mut integrator = Integrator::new(&config, &mut workspace).unwrap();
    let (mut all, mut series) = (vec![0.0; 16 * integrator.values()], vec![Vec::new(); 16]);
    for _ in 0..steps {
        integrator.step(seconds).unwrap();
        integrator.read(&mut all).unwrap();
        let members = all.chunks(integrator.values());
        series.iter_mut().zip(members).for_each(|(series, member)| series.push(member[value]));
    }
    series
}

fn with_noise(noise: NoiseKind) -> Calibration {
    let mut calibration = Calibration::new(HOUR);
    calibration.noise = Some(noise);
    calibration
}

/// A long hourly run's statistics over the `series`' own.
fn ratios(series: &[f64], process: Process) -> [f64; 3] {
    let truth = statistics(&[series.into()]);
    let model = statistics(&run(Modes::processes(&[process]), 0, HOUR, 60_000));
    println!("{:9}{truth:8.3?} -> {model:8.3?}", process.noise_kind().name());
    [0, 1, 2].map(|index| model[index] / truth[index])
}

fn assert_recovered(ratios: [f64; 3]) {
    let is_close = ratios.iter().zip([0.05, 0.15, 0.15]).all(|(r, limit)| (r - 1.0).abs() < limit);
    assert!(is_close, "{ratios:?}");
}

#[test]
fn multiplicative_noise_recovers_what_additive_noise_misses() {
    let cases = [(fat_tailed as fn(f64) -> f64, 5.5..6.5), (sub_gaussian, 2.2..2.4)];
    for (seed, (bend, kurtosis)) in (1..).zip(cases) {
        let series = bent(seed, bend);
        let fit = Calibration::new(HOUR).fit_real(&series).unwrap();
        assert!(kurtosis.contains(&fit.kurtosis), "{}", fit.kurtosis);
        assert_eq!((fit.process.noise_kind(), fit.used_fallback), (NoiseKind::Marginal, false));
        assert_recovered(ratios(&series, fit.process));
        let additive = with_noise(NoiseKind::Additive).fit_real(&series).unwrap();
        let [variance, kurtosis, time] = ratios(&series, additive.process);
        assert_recovered([variance, 1.0, time]);
        assert!((kurtosis - 1.0).abs() > 0.25);
        let distances = [fit, additive].map(|fit| fit.agreement().unwrap().density_distance);
        assert!(distances[0] < 0.5 * distances[1], "{distances:?}");
    }
}

#[test]
fn stochastic_damping_recovers_a_fat_tail() {
    let series = bent(3, |x| x * (1.0 + x * x).powf(0.2));
    assert_recovered(ratios(
        &series,
        with_noise(NoiseKind::Spekf).fit_real(&series).unwrap().process,
    ));
}

#[test]
fn a_skewed_series_keeps_its_density() {
    let series = bent(4, |x| x + 0.15 * x * x);
    let fit = Calibration::new(HOUR).fit_real(&series).unwrap();
    assert!(fit.skewness > 0.7 && fit.agreement().unwrap().density_distance < 0.01);
    assert_recovered(ratios(&series, fit.process));
}

#[test]
fn complex_forms_keep_the_tails_except_the_marginal_one_under_fast_rotation() {
    for frequency in [0.0, 0.6] {
        let mut series = gaussian(5, 100_000, 0.1, frequency);
        for value in &mut series {
            let stretch = (1.0 + value[0].powi(2) + value[1].powi(2)).powf(0.35);
            *value = value.map(|part| part * stretch);
        }
        for kind in [NoiseKind::Radial, NoiseKind::Joint, NoiseKind::Marginal] {
            let fit = with_noise(kind).fit_complex(&series).unwrap();
            let agreement = fit.agreement().unwrap();
            println!("{kind:?}, {frequency}: kurtosis {:.2}, {agreement:.3?}", fit.kurtosis);
            assert!((fit.process.frequency() * HOUR - frequency).abs() < 0.01);
            assert!((agreement.variance_ratio - 1.0).abs() < 0.05);
            let is_kept = (agreement.kurtosis / fit.kurtosis - 1.0).abs() < 0.1;
            assert_eq!(is_kept, kind != NoiseKind::Marginal || frequency == 0.0);
        }
    }
}

#[test]
fn short_series_with_correlated_parts_keep_their_variance_and_kurtosis() {
    for seed in 0..6 {
        let (own, form) = [(0.0, NoiseKind::Marginal), (0.5, NoiseKind::Joint)][seed % 2];
        let mix =
            |value: &[f64; 2]| [0.5, -1.0].map(|gain| gain * fat_tailed(value[0]) + own * value[1]);
        let series: Vec<_> = gaussian(seed as u64, 3000, 0.1, 0.0).iter().map(mix).collect();
        let tested = Calibration::new(HOUR).fit_complex(&series).unwrap();
        assert_eq!(tested.process.noise_kind(), NoiseKind::Marginal);
        let joint = with_noise(NoiseKind::Joint).fit_complex(&series).unwrap();
        assert_eq!(joint.process.noise_kind(), form);
        for (fit, tolerance) in [(tested, 0.03), (joint, 0.1)] {
            let Agreement { variance_ratio, kurtosis, .. } = fit.agreement().unwrap();
            let errors = [variance_ratio - 1.0, (kurtosis / fit.kurtosis - 1.0) / 3.0];
            println!("{seed} {:.2} {errors:.3?}", fit.kurtosis);
            assert!(errors.iter().all(|error| error.abs() < tolerance), "{errors:?}");
        }
    }
}

#[test]
fn the_default_wind_has_its_statistics_at_any_step() {
    for (value, variance, kurtosis, days) in [(5, 20.25, 2.3, 1.0 / 0.7), (2, 0.16, 5.0, 1.0 / 3.0)]
    {
        for (hours, steps) in [(2.0, 30_000), (24.0, 6000), (1000.0, 3000)] {
            let run = run(Modes::wind(Model::builtin()), value, hours * HOUR, steps);
            let found = statistics(&run);
            // The window of the integral leaves out 10% of it.
            let time = if hours < 24.0 { found[2] * hours / (0.9 * 24.0 * days) } else { 1.0 };
            println!("wind value {value}, {hours} h: {found:.3?}");
            assert_recovered([found[0] / variance, found[1] / kurtosis, time]);
        }
    }
}

#[test]
fn gaussian_series_give_their_rates_and_seldom_fail_the_test() {
    let mut rejected = 0;
    for seed in 0..40 {
        let (damping, frequency) = ([0.01, 0.1, 0.8][seed % 3], [-2.5, 0.0, 0.03, 0.7][seed % 4]);
        let series = gaussian(seed as u64, (400.0 / damping) as usize, damping, frequency);
        let fit = Calibration::new(HOUR).fit_complex(&series).unwrap();
        assert!((fit.process.damping() * HOUR / damping - 1.0).abs() < 0.35, "{fit:?}");
        assert!((fit.process.frequency() * HOUR - frequency).abs() < 0.35 * damping, "{fit:?}");
        let real: Vec<f64> = gaussian(seed as u64, 2000, 0.1, 0.0).iter().map(|x| x[0]).collect();
        let real = Calibration::new(HOUR).fit_real(&real).unwrap();
        rejected += usize::from(!fit.is_gaussian) + usize::from(!real.is_gaussian);
    }
    assert!(rejected <= 4, "{rejected} of 80");
}

#[test]
fn the_damping_is_positive_even_for_nearly_pure_waves_and_for_white_noise() {
    let mut calibration = Calibration::new(DAY);
    calibration.least_decorrelations = 0.0;
    let mut fallbacks = 0;
    for seed in 0..30 {
        let damping = [1e-5, 1e-3, 6e-3, 50.0][seed % 4];
        let fit = calibration.fit_complex(&gaussian(seed as u64, 600, damping, -0.086)).unwrap();
        assert!(fit.process.damping() > 0.0 && fit.autocorrelation_error < 0.3, "{fit:?}");
        fallbacks += usize::from(fit.used_fallback);
    }
    assert!(fallbacks > 0);
}

#[test]
fn gaps_are_not_bridged() {
    let mut series: Vec<f64> = gaussian(6, 200_000, 0.2, 0.0).iter().map(|x| x[0]).collect();
    // Closing these gaps up would double the damping, and filling them would lower the variance.
    series.chunks_mut(6).for_each(|chunk| chunk.iter_mut().take(3).for_each(|x| *x = f64::NAN));
    let fit = Calibration::new(1.0).fit_real(&series).unwrap();
    assert!((fit.process.damping() / 0.2 - 1.0).abs() < 0.05, "{fit:?}");
    assert!((fit.process.variance() - 1.0).abs() < 0.03 && fit.samples < 100_000);
}

#[test]
fn poor_series_are_refused_with_the_cause() {
    let noise = || gaussian(7, 400, 9.0, 0.0).into_iter().map(|x| x[0]);
    let alternate = noise().flat_map(|x| [x, f64::NAN]).collect();
    for (series, kind, words) in [
        (vec![], ErrorKind::PoorSeries, "too short"),
        (noise().take(24).collect(), ErrorKind::PoorSeries, "at least 30"),
        (vec![f64::NAN; 99], ErrorKind::PoorSeries, "samples is 0"),
        (vec![0.1; 99], ErrorKind::PoorSeries, "constant"),
        ((0..500).map(f64::from).collect(), ErrorKind::PoorSeries, "decorrelation times"),
        (alternate, ErrorKind::PoorSeries, "neighbouring"),
        (noise().chain([f64::INFINITY]).collect(), ErrorKind::NotFinite, "series[400]"),
    ] {
        let error = Calibration::new(HOUR).fit_real(&series).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn calibrated_layers_survive_a_file_and_run_with_their_regression() {
    let (upper, own) = (gaussian(8, 50_000, 0.1, 0.3), gaussian(9, 50_000, 0.1, 0.3));
    let mix = |(a, b): (&[f64; 2], &[f64; 2])| [-0.4 * a[1] + 0.3 * b[0], 0.4 * a[0] + 0.3 * b[1]];
    let lower: Vec<_> = upper.iter().zip(&own).map(mix).collect();
    let [fit, _] = Calibration::new(HOUR).fit_layers(&upper, &lower).unwrap();
    let mut writer = ModelWriter::new(String::new()).unwrap();
    writer.ocean(5e4, [([0, 1], fit.process)]).unwrap();
    let text = writer.finish().unwrap();
    let modes = Modes::two_layers(Model::parse(&text).unwrap(), ModeSet::below(2), 5e4);
    let [upper, lower] = [0, 9].map(|value| run(modes, value, 5.0 * HOUR, 3000).concat());
    let mean = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / 48e3;
    assert!(
        (mean(&upper, &lower) - 0.4).abs() < 0.03 && (mean(&lower, &lower) - 0.25).abs() < 0.02
    );
}

/// A few members after a step: everything that a model's text decides.
fn fingerprint(model: Model<'_>, box_m: f64) -> Vec<f64> {
    let ocean = if model.has_lower_layer() { Modes::two_layers } else { Modes::ocean };
    let mut values = Vec::new();
    for modes in [ocean(model, ModeSet::below(3), box_m), Modes::wind(model)] {
        let config = IntegratorConfig::new(modes, 2);
        let mut workspace = vec![0; config.workspace_bytes().unwrap()];
        let mut integrator = Integrator::new(&config, &mut workspace).unwrap();
        integrator.step(HOUR).unwrap();
        let start = values.len();
        values.resize(start + 2 * integrator.values(), 0.0);
        integrator.read(&mut values[start..]).unwrap();
    }
    values
}

#[test]
fn a_model_saved_in_other_ways_reads_the_same() {
    let lines: Vec<&str> = FIXTURE.lines().collect();
    let rows = &lines[2..lines.len() - 1];
    let framed = |rows: Vec<&str>| format!("nilas-model 1\n{}\nend", rows.join("\n"));
    let expected = fingerprint(Model::parse(FIXTURE).unwrap(), 130e3);
    for text in [
        format!("\u{feff}{}", FIXTURE.replace('\n', "\r\n")),
        FIXTURE.replace('\n', "\r"),
        FIXTURE.to_uppercase(),
        FIXTURE.replace(' ', " \t\u{a0}").replace('\n', "  # é\n\n   "),
        FIXTURE.replace(' ', ";").replace('.', ",").replace('\n', ";;\n"),
        framed(rows.iter().rev().copied().collect()),
        framed(rows.repeat(2)),
        framed(rows[6..].into()) + "\n\u{feff}" + &framed(rows[..6].into()),
    ] {
        assert_eq!(fingerprint(Model::parse(&text).unwrap(), 130e3), expected, "{text}");
    }
}

#[test]
fn a_damaged_model_is_refused_with_its_line() {
    for (from, to, message) in [
        ("nilas-model 1", "time,u,v", "model, line 1: a model must start with"),
        ("nilas-model 1", "nilas-model 2", "model version, line 1 is 2: this release reads 1"),
        ("box_m 100000", "", "line 12: an ocean needs a `box_m`"),
        ("box_m", "box_km", "line 3: a line must start with"),
        ("30000 0.04", "30000 -0.04", "model damping, line 4 is -0.04: must be at least"),
        ("30000", "NaN", "model variance, line 4: must be a finite number"),
        ("pearson", "person", "line 4: the frequency may be followed"),
        ("ocean 1 -1", "ocean -1 1", "line 5: an ocean mode needs kx > 0"),
        ("ocean 1 -1", "ocean 0 1", "line 5: an earlier line gives this mode other values"),
        (" 0.8 0.5\n", "\n", "model coherence, line 6: the line ends before"),
        ("radial", "radial 1", "line 7: the line has too many words"),
        ("wind v 0 0", "wind v 0 1", "a wind needs both rows"),
        ("\nend", "", "line 11: the file stops before its `end`"),
    ] {
        let error = Model::parse(&FIXTURE.replacen(from, to, 1)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadFormat);
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn a_mutated_model_is_refused_or_runs_finitely() {
    const PIECES: [&str; 16] = [
        "0", "-", "e9", "e-300", "1e20", "1e6", "1e-6", "65", "nan", "\n", "\r", "#", "é", " ",
        "spekf", "lower",
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(10);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let mut accepted = 0;
    for _ in 0..6000 {
        let mut lines: Vec<Vec<&str>> = FIXTURE.lines().map(|l| l.split(' ').collect()).collect();
        for _ in 0..=below(3) {
            let (line, other) = (below(lines.len()), below(lines.len()));
            let word = below(lines[line].len().min(13));
            match below(6) {
                0 => lines.swap(line, other),
                1 => lines[line].insert(word, PIECES[below(16)]),
                2 => lines[line].truncate(word + 1),
                _ => lines[line][word] = PIECES[below(16)],
            }
        }
        let mut bytes =
            lines.iter().map(|l| l.join(" ")).collect::<Vec<_>>().join("\n").into_bytes();
        if below(4) == 0 {
            let at = below(bytes.len());
            bytes[at] ^= 1 << below(8);
        }
        let text = String::from_utf8_lossy(&bytes);
        match Model::parse(&text) {
            Ok(model) => {
                let values = fingerprint(model, [100e3, 1.0, 77e3, 1e8][below(4)]);
                assert!(values.iter().all(|value| value.is_finite()), "{text}");
                accepted += 1;
            }
            Err(error) => assert!(error.kind() == ErrorKind::BadFormat && error.index().is_some()),
        }
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn a_member_is_the_same_in_any_ensemble_and_a_refused_call_changes_nothing() {
    let last_of_five = |members: usize, isa| {
        let mut config = IntegratorConfig::new(Modes::wind(Model::builtin()), members);
        (config.isa, config.noise) = (isa, Some(NoiseKind::Spekf));
        let mut workspace = vec![0xff; config.workspace_bytes().unwrap() + 1];
        assert!(Integrator::new(&config, &mut workspace[2..]).is_err());
        let mut integrator = Integrator::new(&config, &mut workspace[1..]).unwrap();
        let set: Vec<f64> = (0..10 * members).map(|index| index as f64).collect();
        let mut read = vec![0.0; set.len()];
        integrator.set(&set).unwrap();
        assert!(integrator.set(&[&set[1..], &[f64::NAN]].concat()).is_err());
        assert!(integrator.set(&set[1..]).is_err() && integrator.step(-1.0).is_err());
        integrator.read(&mut read).unwrap();
        assert_eq!(read, set);
        integrator.step(DAY).unwrap();
        integrator.read(&mut read).unwrap();
        read[40..50].to_vec()
    };
    let alone = last_of_five(5, Isa::Scalar);
    for isa in Isa::available() {
        assert!(last_of_five(37, isa).iter().zip(&alone).all(|(a, b)| (a - b).abs() < 1e-3));
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn era5_wind_is_recovered() {
    let path =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data/real/era5_along_CIRFA22_206812.csv");
    let text = std::fs::read_to_string(path).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    for name in ["u_wind", "v_wind"] {
        let column = rows[0].iter().position(|&header| header == name).unwrap();
        let mut series = vec![f64::NAN; 365 * 24];
        for row in &rows[1..] {
            let [month, day, hour]: [usize; 3] =
                [5, 8, 11].map(|at| row[0][at..at + 2].parse().unwrap());
            let days: usize =
                [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30][..month - 1].iter().sum();
            series[24 * (days + day - 1) + hour] = row[column].parse().unwrap_or(f64::NAN);
        }
        let fit = |kind| with_noise(kind).fit_real(&series).unwrap().process;
        let multiplicative = ratios(&series, fit(NoiseKind::Marginal));
        let additive = ratios(&series, fit(NoiseKind::Additive));
        assert_recovered(multiplicative);
        assert!((multiplicative[1] - 1.0).abs() < (additive[1] - 1.0).abs() + 0.02);
    }
}
