use super::*;
use crate::Isa;
use crate::modes::complex::{ZERO, magnitude, polar};
use crate::modes::table::{COARSE, FINE, Table};
use crate::numerics::matrix::MatrixMut;
use crate::numerics::random::{STREAM_WORDS, Streams, seed_streams};
use crate::numerics::simd::{F32s, Vector};
use std::{vec, vec::Vec};

enum Action {
    Draw { amplitude: f64 },
    Step { seconds: f64, amplitude: f64 },
}

/// Members' states as rows, with their streams, over dirty memory.
struct Ensemble {
    processes: Vec<Process>,
    states: Vec<Vec<f32>>,
    streams: Vec<u32>,
    isa: Isa,
}

impl Ensemble {
    fn new(processes: &[Process], members: usize, isa: Isa) -> Self {
        let length = BankSize::of(processes.iter().copied()).state_len();
        let mut streams = vec![0; STREAM_WORDS * members];
        seed_streams(11, MatrixMut::new(&mut streams, members));
        let states = vec![vec![f32::NAN; length]; members];
        let mut ensemble = Self { processes: processes.into(), states, streams, isa };
        ensemble.act(Action::Draw { amplitude: 1.0 });
        ensemble
    }

    fn act(&mut self, action: Action) {
        let size = BankSize::of(self.processes.iter().copied());
        let mut bytes = vec![0xff; Arena::measure(|arena| Bank::carve(arena, size))];
        let mut bank = Bank::carve(&mut Arena::new(&mut bytes), size);
        bank.fill(self.processes.iter().copied());
        let mut step = vec![f32::NAN; bank.step_len()];
        if let Action::Step { seconds, amplitude } = action {
            bank.prepare(seconds, amplitude, &mut step);
        }
        let mut all_streams = MatrixMut::new(&mut self.streams, self.states.len());
        dispatch!(self.isa, S => for batch in self.states.chunks_mut(F32s::<S>::LANES) {
            let mut state = vec![F32s::<S>::zero(); bank.state_len()];
            for (lane, row) in batch.iter().enumerate() {
                state.iter_mut().zip(row).for_each(|(to, from)| to.lanes_mut()[lane] = *from);
            }
            let mut stored = all_streams.take_columns(batch.len());
            let mut streams = Streams::load(&stored);
            match action {
                Action::Draw { amplitude } => bank.draw(amplitude, &mut state, &mut streams),
                Action::Step { .. } => bank.step(&step, &mut state, &mut streams),
            }
            streams.store(&mut stored);
            for (lane, row) in batch.iter_mut().enumerate() {
                row.iter_mut().zip(&state).for_each(|(to, from)| *to = from.lanes()[lane]);
            }
        });
    }

    fn step(&mut self, seconds: f64) {
        self.act(Action::Step { seconds, amplitude: 1.0 });
    }

    /// Every member's complex value at a position in the state.
    fn complex(&self, at: usize) -> Vec<Complex> {
        self.states.iter().map(|row| Complex::new(row[at].into(), row[at + 1].into())).collect()
    }
}

fn covariance(left: &[Complex], right: &[Complex]) -> Complex {
    left.iter().zip(right).map(|(a, b)| a * b.conj()).sum::<Complex>() / left.len() as f64
}

fn shaped(process: Process, kurtosis: f64, noise: Noise) -> Process {
    Process { kurtosis, noise, ..process }
}

fn ragged(form: Form) -> Table {
    let mut table = Table::level(form);
    (0..form.entries(2)).for_each(|entry| table.set(entry, 0.5 + (entry * 7 % 11) as f64 / 10.0));
    table
}

fn layered(upper: Process) -> Process {
    let lower = Lower::coupled(&upper, &Process::complex(0.5, 0.7, 1.8), polar(0.8, 0.6));
    Process { companion: Some(lower), ..upper }
}

fn every_kind() -> [Process; 10] {
    let real = Process { is_complex: false, mean: [3.0, 0.0], ..Process::complex(4.0, 0.5, 0.0) };
    let complex = Process::complex(2.0, 1.0, 2.0);
    [
        complex,
        real,
        shaped(real, 2.3, Noise::Pearson),
        shaped(real, 5.0, Noise::Spekf),
        layered(shaped(complex, 5.0, Noise::Pearson)),
        Process { mean: [1.0, -2.0], ..complex.with_noise(Noise::Table(ragged(Form::Marginal))) },
        complex.with_noise(Noise::Table(ragged(Form::Joint))),
        layered(shaped(complex, 5.0, Noise::Spekf)),
        complex,
        Process::complex(0.0, 1.0, 0.0).with_noise(Noise::Pearson),
    ]
}

#[test]
fn every_instruction_set_draws_the_same_numbers_and_agrees_to_rounding() {
    let run = |isa| {
        let mut ensemble = Ensemble::new(&every_kind(), 16, isa);
        [0.3, 0.0, 9.0, 0.01].into_iter().for_each(|seconds| ensemble.step(seconds));
        ensemble
    };
    let scalar = run(Isa::Scalar);
    assert_eq!(scalar.states[0].len(), 17 + 4 + 2);
    for vector in Isa::available().map(run) {
        assert_eq!(vector.streams, scalar.streams);
        for (a, b) in vector.states.concat().iter().zip(scalar.states.concat()) {
            assert!((a - b).abs() < 2e-3, "{a} {b}");
        }
    }
}

#[test]
fn runs_of_additive_processes_step_as_each_would_alone() {
    let plain = Process::complex(2.0, 1.0, 2.0);
    let runs = [plain, plain.scaled(2.0), layered(plain), layered(plain).scaled(3.0), plain];
    // Any mean, however small, takes a process off the fast paths.
    let alone = runs.map(|process| Process { mean: [1e-30, 0.0], ..process });
    for isa in Isa::available() {
        let [fast, slow] = [runs, alone].map(|processes| {
            let mut ensemble = Ensemble::new(&processes, 16, isa);
            ensemble.step(0.3);
            ensemble.states
        });
        assert_eq!(fast, slow);
    }
}

#[test]
fn without_noise_a_mode_decays_and_turns_about_its_mean() {
    let processes = every_kind().map(|process| match process.noise {
        Noise::Spekf => process.with_noise(Noise::Additive),
        _ => process,
    });
    for seconds in [1e-3, 0.7, 8.0, f64::MAX] {
        let mut ensemble = Ensemble::new(&processes, 16, Isa::detect());
        ensemble.states.iter_mut().for_each(|row| row.fill(1e4));
        ensemble.act(Action::Step { seconds, amplitude: 0.0 });
        let mut values = ensemble.states[5].iter();
        for process in processes {
            let mean = Complex::new(process.mean[0], process.mean[1]);
            let time = seconds.min(1e3);
            let factor = polar((-process.damping * time).exp(), process.frequency * time);
            let expected = mean + factor * (Complex::new(1e4, 1e4) - mean);
            for (part, &value) in
                [expected.re, expected.im][..process.values()].iter().zip(&mut values)
            {
                assert!((f64::from(value) - part).abs() < 1e-4 * magnitude(expected) + 1e-6);
            }
        }
    }
}

#[test]
fn both_layers_keep_their_covariances_at_any_step() {
    let upper = Process::complex(2.0, 1.0, 2.0);
    let mut ensemble = Ensemble::new(&[layered(upper)], 8000, Isa::detect());
    for seconds in [0.0, 0.05, 0.6, 0.6, 40.0] {
        let before = [ensemble.complex(0), ensemble.complex(2)];
        ensemble.step(seconds);
        let after = [ensemble.complex(0), ensemble.complex(2)];
        for (measured, expected) in [
            (covariance(&after[0], &after[0]) / 2.0, polar(1.0, 0.0)),
            (covariance(&after[1], &after[1]) / 0.5, polar(1.0, 0.0)),
            (covariance(&after[1], &after[0]), polar(0.8, 0.6)),
            (covariance(&after[0], &before[0]) / 2.0, polar((-seconds).exp(), 2.0 * seconds)),
            (covariance(&after[1], &before[1]) / 0.5, polar((-0.7 * seconds).exp(), 1.8 * seconds)),
        ] {
            assert!(magnitude(measured - expected) < 0.04, "{seconds}: {measured} {expected}");
        }
    }
}

#[test]
fn a_coherence_that_shared_noise_cannot_keep_is_shortened_and_the_variance_kept() {
    let upper = Process::complex(1.0, 1.0, 0.0);
    let lower = Lower::coupled(&upper, &Process::complex(1.0, 1.0, 2.0), polar(0.95, 0.0));
    let mut ensemble =
        Ensemble::new(&[Process { companion: Some(lower), ..upper }], 8000, Isa::detect());
    (0..20).for_each(|_| ensemble.step(0.1));
    let (upper, lower) = (ensemble.complex(0), ensemble.complex(2));
    assert!((covariance(&lower, &lower).re - 1.0).abs() < 0.04);
    assert!((covariance(&lower, &upper).re - 0.5_f64.sqrt()).abs() < 0.04);
}

#[test]
fn the_amplitude_scales_every_anomaly() {
    let [mut whole, mut third] =
        [0; 2].map(|_| Ensemble::new(&every_kind()[4..], 16, Isa::detect()));
    for (ensemble, amplitude) in [(&mut whole, 1.0), (&mut third, 1.0 / 3.0)] {
        ensemble.act(Action::Draw { amplitude });
        ensemble.act(Action::Step { seconds: 0.4, amplitude });
    }
    for at in (0..16).step_by(2) {
        let mean = if at == 2 { Complex::new(1.0, -2.0) } else { ZERO };
        for (a, b) in whole.complex(at).into_iter().zip(third.complex(at)) {
            assert!(magnitude((a - mean) - 3.0 * (b - mean)) < 2e-3, "{at}: {a} {b}");
        }
    }
}

#[test]
fn members_thrown_far_outside_the_tables_come_back() {
    for isa in Isa::available() {
        let mut ensemble = Ensemble::new(&every_kind(), 16, isa);
        for (member, row) in ensemble.states.iter_mut().enumerate() {
            row.fill((-10.0_f32).powi(member as i32));
        }
        (0..60).for_each(|_| ensemble.step(2.0));
        assert!(ensemble.states.concat().iter().all(|value| value.abs() < 20.0));
    }
}

#[test]
fn the_lookup_interpolates_linearly_between_knots_and_is_level_beyond() {
    for (axis, isa) in Isa::available().flat_map(|isa| [(FINE, isa), (COARSE, isa)]) {
        let entries: Vec<f32> = (0..axis.knots()).map(|knot| (knot * knot % 7) as f32).collect();
        for distance in (0..=300).map(|index| f64::from(index) * 0.05) {
            let below = (0..axis.cells).rfind(|&knot| axis.distance(knot) <= distance).unwrap();
            let (inner, outer) = (axis.distance(below), axis.distance(below + 1));
            let way = ((distance - inner) / (outer - inner)).min(1.0) as f32;
            let expected = entries[below] * (1.0 - way) + entries[below + 1] * way;
            let in_lanes = dispatch!(isa, S => {
                let place = axis.place(F32s::<S>::constant(-distance));
                place.read(&entries, F32s::zero(), F32s::splat(1.0)).lanes()[0]
            });
            let alone =
                axis.neighbours(distance).map(|(knot, weight)| entries[knot] * weight as f32);
            for found in [in_lanes, alone[0] + alone[1]] {
                assert!((found - expected).abs() < 1e-4, "{distance}: {found} {expected}");
            }
        }
    }
}
