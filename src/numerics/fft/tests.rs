use super::*;
use crate::Isa;
use crate::numerics::simd::{F32s, F64s};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use std::{vec, vec::Vec};

fn with_fft<T: Real>(n: usize, test: impl FnOnce(&Fft<'_, T>)) {
    let mut bytes = vec![0xff; Arena::measure(|arena| Fft::<T>::carve(arena, n))];
    let mut fft = Fft::carve(&mut Arena::new(&mut bytes), n);
    fft.init();
    assert_eq!(fft.len(), n);
    test(&fft);
}

fn noise<V: Vector>(count: usize) -> Vec<[V; 2]> {
    let mut random = SplitMix64::seed_from_u64(count as u64);
    let mut values = vec![[V::zero(); 2]; count];
    for value in bytemuck::cast_slice_mut::<_, V::Scalar>(&mut values) {
        *value = Real::from_f64(f64::from(random.next_u32()) / f64::from(u32::MAX) - 0.5);
    }
    values
}

fn dirty<V: Vector>(count: usize) -> Vec<[V; 2]> {
    vec![[V::constant(f64::NAN); 2]; count]
}

fn lane<V: Vector>(value: [V; 2], lane: usize) -> [f64; 2] {
    value.map(|part| part.lanes()[lane].to_f64())
}

/// Σ value × exp(2πi turns).
fn naive_sum(terms: impl Iterator<Item = ([f64; 2], f64)>) -> [f64; 2] {
    terms.fold([0.0; 2], |sum, ([re, im], turns)| {
        let (sine, cosine) = (TAU * turns).sin_cos();
        [sum[0] + re * cosine - im * sine, sum[1] + re * sine + im * cosine]
    })
}

fn assert_near(found: [f64; 2], expected: [f64; 2], tolerance: f64) {
    let error = (found[0] - expected[0]).hypot(found[1] - expected[1]);
    assert!(error < tolerance, "{found:?} is not {expected:?}");
}

#[test]
fn every_size_has_a_plan() {
    assert_eq!([0, 5, 13, 33, 41, 49, 511].map(size_at_least), [4, 6, 16, 36, 48, 50, 512]);
    let mut n = 0;
    while n < size_at_least(usize::MAX) {
        n = size_at_least(n + 1);
        assert_eq!(plan::passes(n).iter().map(|&radix| usize::from(radix)).product::<usize>(), n);
    }
}

fn check_line<V: Vector>(n: usize, tolerance: f64) {
    with_fft::<V::Scalar>(n, |fft| {
        for (direction, sign) in [(Direction::Forward, -1.0), (Direction::Inverse, 1.0)] {
            let (input, mut output, mut scratch) = (noise::<V>(2 * n), dirty(3 * n), dirty(n));
            fft.start(&input, Line::whole(2), &mut scratch);
            fft.finish(&scratch, direction, &mut output, Line::whole(3));
            for k in (0..n).step_by(if n > 130 { 7 } else { 1 }) {
                let own = k % V::LANES;
                let turns = |x: usize| sign * (k * x % n) as f64 / n as f64;
                let expected = naive_sum((0..n).map(|x| (lane(input[2 * x], own), turns(x))));
                assert_near(lane(output[3 * k], own), expected, tolerance);
            }
        }
    });
}

#[test]
fn lines_match_the_naive_transform() {
    for isa in Isa::available() {
        for n in (4..=130).chain([250, 256, 486, 512]).filter(|&n| size_at_least(n) == n) {
            dispatch!(isa, S => {
                check_line::<F32s<S>>(n, 2e-5);
                check_line::<F64s<S>>(n, 1e-13);
            });
        }
    }
}

#[test]
fn matches_microfft() {
    type V = F32s<pulp::Scalar>;
    let (mut values, mut scratch) = (noise::<V>(256), dirty(256));
    let mut reference: [_; 256] = core::array::from_fn(|x| {
        let [re, im] = lane(values[x], 0);
        microfft::Complex32::new(re as f32, im as f32)
    });
    with_fft(256, |fft| {
        fft.start(&values, Line::whole(1), &mut scratch);
        fft.finish(&scratch, Direction::Forward, &mut values, Line::whole(1));
    });
    for (&value, expected) in values.iter().zip(microfft::complex::cfft_256(&mut reference)) {
        assert_near(lane(value, 0), [expected.re.into(), expected.im.into()], 2e-5);
    }
}

fn check_grid<V: Vector<Scalar = f32>>(n: usize, reach: usize) {
    with_fft(n, |fft| {
        let pitch = n + 1;
        let kept = || fft.within(reach).flat_map(|y| fft.within(reach).map(move |x| (x, y)));
        let (spectrum, mut grid) = (noise::<V>(n * pitch), dirty::<V>(n * pitch - 1));
        let mut scratch = dirty(Fft::<f32>::scratch_len(n));
        kept().for_each(|(x, y)| grid[y * pitch + x] = spectrum[y * pitch + x]);

        let square = Rectangle { x: fft, y: fft, pitch, reach: [reach; 2] };
        square.inverse(&mut grid, &mut scratch);
        for (x, y) in (0..n).map(|y| ((5 * y + 1) % n, y)) {
            let own = y % V::LANES;
            let expected = naive_sum(kept().map(|(kx, ky)| {
                (lane(spectrum[ky * pitch + kx], own), (kx * x + ky * y) as f64 / n as f64)
            }));
            assert_near(lane(grid[y * pitch + x], own), expected, 5e-5);
        }

        square.forward(&mut grid, &mut scratch);
        for at in kept().map(|(x, y)| y * pitch + x) {
            let found = lane(grid[at], at % V::LANES).map(|part| part / (n * n) as f64);
            assert_near(found, lane(spectrum[at], at % V::LANES), 2e-6);
        }
        assert!((1..n).all(|y| lane(grid[y * pitch - 1], 0)[0].is_nan()), "padding was written");
    });
}

#[test]
fn grids_ignore_what_lies_beyond_the_reach() {
    for isa in Isa::available() {
        for (n, reach) in [(4, 0), (8, 4), (10, 99), (18, 8), (24, 8), (40, 16), (48, 16)] {
            dispatch!(isa, S => check_grid::<F32s<S>>(n, reach));
        }
    }
}
