//! The vector kernels against a plain twin, on every instruction set.

use super::*;
use crate::Isa;
use crate::modes::ModeSet;
use crate::numerics::DAY_S;
use crate::numerics::arena::Arena;
use crate::numerics::simd::{F32s, Vector};
use core::f64::consts::{PI, TAU};
use nalgebra::Complex;
use std::{vec, vec::Vec};

type Spectrum = Vec<[Complex<f64>; 2]>;

/// The equations as written, with every transform a plain sum over modes or points.
struct Naive {
    config: QgConfig,
    modes: Vec<[i32; 2]>,
}

impl Naive {
    fn kappa(config: &QgConfig, [kx, ky]: [i32; 2]) -> f64 {
        TAU * (f64::from(kx) / config.nx as f64).hypot(f64::from(ky) / config.ny as f64)
    }

    fn tendency(&self, psi: &Spectrum) -> Spectrum {
        let QgConfig { nx, ny, length_x, length_y, parameters: p, .. } = self.config;
        let f1 = 1.0 / ((1.0 + p.depth_ratio) * p.deformation_radius.powi(2));
        let (f2, i) = (p.depth_ratio * f1, Complex::<f64>::i());
        let wavenumber = |m: usize| {
            let [kx, ky] = self.modes[m].map(|waves| TAU * f64::from(waves));
            (kx / length_x, ky / length_y, (kx / length_x).powi(2) + (ky / length_y).powi(2))
        };
        let pv = |m: usize| {
            let ([a, b], k2) = (psi[m], wavenumber(m).2);
            [(b - a) * f1 - a * k2, (a - b) * f2 - b * k2]
        };
        let all = || 0..psi.len();

        let mut change = vec![[Complex::<f64>::default(); 2]; psi.len()];
        for point in 0..nx * ny {
            let (x, y) = ((point % nx) as f64 / nx as f64, (point / nx) as f64 / ny as f64);
            let phase =
                |&[kx, ky]: &[i32; 2]| (TAU * (f64::from(kx) * x + f64::from(ky) * y)).sin_cos();
            let waves: Vec<_> =
                self.modes.iter().map(phase).map(|(s, c)| Complex::new(c, s)).collect();
            let value = |mode: &dyn Fn(usize) -> Complex<f64>| -> f64 {
                all().map(|m| 2.0 * (mode(m) * waves[m]).re).sum()
            };
            for (layer, drag) in [p.surface_drag, 0.0].into_iter().enumerate() {
                let u = value(&|m| -i * wavenumber(m).1 * psi[m][layer]);
                let v = value(&|m| i * wavenumber(m).0 * psi[m][layer]);
                let (q, rate) = (value(&|m| pv(m)[layer]), drag * u.hypot(v));
                for m in all() {
                    let (kx, ky, _) = wavenumber(m);
                    let flux = kx * (u * q + rate * v) + ky * (v * q - rate * u);
                    change[m][layer] -= i * flux * waves[m].conj() / (nx * ny) as f64;
                }
            }
        }

        let shear = p.upper_flow - p.lower_flow;
        let invert = |m: usize| {
            let ((kx, _, k2), q) = (wavenumber(m), pv(m));
            let a = change[m][0] - i * kx * (q[0] * p.upper_flow + psi[m][0] * f1 * shear);
            let b = change[m][1] - i * kx * (q[1] * p.lower_flow - psi[m][1] * f2 * shear)
                + psi[m][1] * p.bottom_drag * k2;
            let determinant = (k2 + f1) * (k2 + f2) - f1 * f2;
            [-(a * (k2 + f2) + b * f1) / determinant, -(a * f2 + b * (k2 + f1)) / determinant]
        };
        all().map(invert).collect()
    }

    fn advanced(&self, psi: &Spectrum, terms: &[(f64, &Spectrum)]) -> Spectrum {
        let change = |m: usize, layer: usize| -> Complex<f64> {
            terms.iter().map(|(weight, slope)| slope[m][layer] * weight * self.config.step).sum()
        };
        (0..psi.len()).map(|m| [0, 1].map(|layer| psi[m][layer] + change(m, layer))).collect()
    }

    fn runge_kutta(&self, psi: &Spectrum) -> Spectrum {
        let a = self.tendency(psi);
        let b = self.tendency(&self.advanced(psi, &[(0.5, &a)]));
        let c = self.tendency(&self.advanced(psi, &[(0.5, &b)]));
        let d = self.tendency(&self.advanced(psi, &[(1.0, &c)]));
        self.advanced(psi, &[(1.0 / 6.0, &a), (1.0 / 3.0, &b), (1.0 / 3.0, &c), (1.0 / 6.0, &d)])
    }

    fn filtered(&self, psi: Spectrum, power: f64) -> Spectrum {
        let factor =
            |k| (-23.6 * power * (Self::kappa(&self.config, k) - 0.65 * PI).max(0.0).powi(4)).exp();
        psi.iter().zip(&self.modes).map(|(pair, &k)| pair.map(|mode| mode * factor(k))).collect()
    }

    /// Two starting steps and two of Adams-Bashforth.
    fn four_steps(&self, mut psi: Spectrum) -> Spectrum {
        let mut slopes = Vec::new();
        for _ in 0..4 {
            slopes.push(self.tendency(&psi));
            let next = match &slopes[..] {
                [.., c, b, a] => {
                    self.advanced(&psi, &[(23.0 / 12.0, a), (-16.0 / 12.0, b), (5.0 / 12.0, c)])
                }
                _ => self.runge_kutta(&psi),
            };
            psi = self.filtered(next, self.config.filter.into());
        }
        psi
    }

    fn read<T: Precision>(&self, ocean: &Qg<'_, T>) -> Spectrum {
        let set = ModeSet::below(20);
        let [upper, lower] = [Layer::Upper, Layer::Lower].map(|layer| {
            let mut psi = vec![[0.0; 2]; set.len()];
            ocean.modes(layer, set, &mut psi).unwrap();
            psi
        });
        let held =
            set.iter().zip(upper.into_iter().zip(lower)).filter(|(k, _)| self.modes.contains(k));
        held.map(|(_, (a, b))| [a, b].map(|[re, im]| Complex::new(re, im))).collect()
    }
}

/// Strong drag and a small box, so that every term counts.
fn stirred(nx: usize, ny: usize) -> QgConfig {
    let parameters = QgParameters { surface_drag: 1e-4, ..QgParameters::default() };
    QgConfig { nx, ny, length_x: 60e3, length_y: 45e3, parameters, ..QgConfig::default() }
}

const NOISE: f64 = 1e-4;

/// All bits set is NaN, so nothing may be read before it is written.
fn dirty(bytes: usize) -> Vec<u8> {
    vec![0xff; bytes]
}

fn with_noise<T: Precision, R>(
    config: &QgConfig,
    seed: u64,
    run: impl FnOnce(Qg<'_, T>) -> R,
) -> R {
    let mut workspace = dirty(config.workspace_bytes::<T>().unwrap());
    let mut ocean = Qg::new(config, &mut workspace).unwrap();
    ocean.set_noise(seed, NOISE).unwrap();
    run(ocean)
}

fn assert_near(found: &Spectrum, expected: &Spectrum, tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let pairs = || found.as_flattened().iter().zip(expected.as_flattened());
    let error: f64 = pairs().map(|(found, expected)| (found - expected).norm_sqr()).sum();
    let size: f64 = pairs().map(|(_, expected)| expected.norm_sqr()).sum();
    assert!((error / size).sqrt() < tolerance, "relative error {:e}", (error / size).sqrt());
}

#[test]
fn a_single_field_follows_the_naive_twin() {
    fn run<T: Precision>(naive: &Naive, isa: Isa) -> Spectrum {
        with_noise::<T, _>(&QgConfig { isa, ..naive.config }, 3, |mut ocean| {
            (0..4).for_each(|_| ocean.step().unwrap());
            naive.read(&ocean)
        })
    }
    for (nx, ny, filter) in [(8, 8, false), (40, 10, true), (10, 18, true), (12, 20, false)] {
        let config = QgConfig { filter, ..stirred(nx, ny) };
        let limit = if filter { 0.9 * PI } else { 2.0 * PI / 3.0 } - 1e-9;
        let modes = ModeSet::below(20).iter().filter(|&k| Naive::kappa(&config, k) < limit);
        let naive = Naive { config, modes: modes.collect() };
        let expected =
            naive.four_steps(with_noise::<f64, _>(&config, 3, |ocean| naive.read(&ocean)));
        for isa in Isa::available() {
            assert_near(&run::<f64>(&naive, isa), &expected, 1e-13);
            assert_near(&run::<f32>(&naive, isa), &expected, 2e-6);
        }
    }
}

#[test]
fn a_batch_follows_the_naive_twin_beside_a_lane_of_nan() {
    const GRID: usize = 18;
    let config = QgConfig { length_y: 60e3, step: 5000.0, ..stirred(GRID, GRID) };
    let naive = Naive { config, modes: QgBatch::modes(GRID).iter().collect() };
    let start = with_noise::<f32, _>(&config, 5, |ocean| naive.read(&ocean));
    let expected = naive.filtered(naive.runge_kutta(&start), config.step / 3600.0);

    let mut tables = dirty(Arena::measure(|arena| QgBatch::carve(arena, GRID)));
    let mut batch = QgBatch::carve(&mut Arena::new(&mut tables), GRID);
    batch.init(&config.parameters, config.length_x);
    for isa in Isa::available() {
        let (lane, mut scratch) =
            (isa.lanes::<f32>() / 2, dirty(QgBatch::scratch_bytes(GRID, isa)));
        let layers = (0..2).flat_map(|layer| start.iter().map(move |pair| pair[layer]));
        let mut parts: Vec<_> = layers.flat_map(|mode| [mode.re, mode.im]).collect();
        dispatch!(isa, S => {
            let mut psi = vec![F32s::<S>::splat(f32::NAN); parts.len()];
            psi.iter_mut().zip(&parts).for_each(|(psi, &part)| psi.lanes_mut()[lane] = part as f32);
            batch.step(&mut psi, config.step, &mut scratch);
            parts = psi.iter().map(|psi| psi.lanes()[lane].into()).collect();
        });
        let mode = |at: usize| Complex::new(parts[2 * at], parts[2 * at + 1]);
        let found = (0..start.len()).map(|m| [mode(m), mode(start.len() + m)]).collect();
        assert_near(&found, &expected, 2e-6);
    }
}

#[test]
fn each_member_follows_a_single_field() {
    const MEMBERS: usize = 19;
    for isa in Isa::available() {
        let config = QgConfig { isa, ..stirred(16, 12) };
        let mut workspace = dirty(QgEnsemble::workspace_bytes(&config, MEMBERS, 1).unwrap());
        let mut ensemble = QgEnsemble::new(&config, MEMBERS, 1, &mut workspace).unwrap();
        (0..MEMBERS).for_each(|member| ensemble.set_noise(member, member as u64, NOISE).unwrap());
        (0..8).for_each(|_| ensemble.step().unwrap());
        for member in [0, 6, MEMBERS - 1] {
            let (mut found, mut expected) = ([0.0; 2 * 16 * 12], [0.0; 2 * 16 * 12]);
            ensemble.pv(member, &mut found).unwrap();
            with_noise::<f64, _>(&config, member as u64, |mut ocean| {
                (0..8).for_each(|_| ocean.step().unwrap());
                ocean.pv(&mut expected).unwrap();
            });
            for (found, expected) in found.into_iter().zip(expected) {
                assert!((f64::from(found) - expected).abs() < 1e-5 * NOISE);
            }
        }
    }
}

#[test]
#[ignore = "slow: 3,000 days"]
fn the_engines_coarse_batch_is_stable_and_has_about_the_right_energy() {
    const GRID: usize = 48;
    let (config, set, isa) = (QgConfig::square(64), QgBatch::modes(GRID), Isa::detect());
    let mut tables = dirty(Arena::measure(|arena| QgBatch::carve(arena, GRID)));
    let mut batch = QgBatch::carve(&mut Arena::new(&mut tables), GRID);
    batch.init(&config.parameters, config.length_x);
    let (mut scratch, mut modes) =
        (dirty(QgBatch::scratch_bytes(GRID, isa)), vec![[0.0; 2]; 2 * set.len()]);
    let (mut mean_square, mut largest) = (0.0, 0.0_f32);
    dispatch!(isa, S => {
        let mut psi = vec![F32s::<S>::zero(); 2 * modes.len()];
        for lane in 0..F32s::<S>::LANES {
            with_noise::<f32, _>(&config, lane as u64, |mut ocean| {
                ocean.set_noise(lane as u64, 2.0 / DAY_S).unwrap();
                ocean.modes(Layer::Upper, set, &mut modes[..set.len()]).unwrap();
                ocean.modes(Layer::Lower, set, &mut modes[set.len()..]).unwrap();
            });
            let parts = psi.iter_mut().zip(modes.as_flattened());
            parts.for_each(|(psi, &part)| psi.lanes_mut()[lane] = part as f32);
        }
        for day in 0..3000 {
            (0..4).for_each(|_| batch.step(&mut psi, 6.0 * 3600.0, &mut scratch));
            // The upper layer's mean square speed, in (km/day)².
            let mut square = F32s::<S>::zero();
            for ([kx, ky], &[re, im]) in set.iter().zip(psi.as_chunks().0) {
                let k2 = f64::from(kx * kx + ky * ky) * (86.4 * TAU / config.length_x).powi(2);
                square += (re * re + im * im) * F32s::constant(2.0 * k2);
            }
            if day >= 2000 {
                mean_square += square.sum() / (1000 * F32s::<S>::LANES) as f32;
                largest = square.lanes().iter().fold(largest, |a, &b| a.max(b));
            }
        }
    });
    std::println!("rms {} km/day, at most {}", mean_square.sqrt(), largest.sqrt());
    assert!((4.2..5.6).contains(&mean_square.sqrt()));
}
