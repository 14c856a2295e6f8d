//! Unnormalised complex Fourier transforms, an independent one in each SIMD lane.
//!
//! A transform is a few passes of decimation in frequency with butterflies held in registers. The
//! first pass reads the caller's line into a scratch line that stays in the nearest cache, and the
//! last writes it back in natural order, with wavenumber −k at n − k. No data moves between lanes.
//! Spectra that end at some wavenumber, their *reach*, are neither read nor written beyond it.

mod butterfly;
mod pass;
mod plan;

pub(crate) use plan::size_at_least;

use super::arena::Arena;
use super::simd::{Real, Vector};
use core::f64::consts::TAU;

/// The sign of the exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// exp(−2πi kx/n).
    Forward,
    /// exp(+2πi kx/n).
    Inverse,
}

/// Where the n entries of a transform lie in a slice, and which of them matter.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub(crate) stride: usize,
    /// The largest |k| that matters.
    pub(crate) reach: usize,
}

impl Line {
    /// Every entry, `stride` apart.
    pub(crate) const fn whole(stride: usize) -> Self {
        Self { stride, reach: usize::MAX }
    }
}

/// Where a transform of `n` points keeps wavenumber `k`.
#[inline(always)]
pub(crate) fn index_of(k: i32, n: usize) -> usize {
    if k < 0 { n.wrapping_add_signed(k as isize) } else { k as usize }
}

/// `blocks` separate transforms, each split into `radix` of `span` points.
#[derive(Clone, Copy)]
struct Pass {
    blocks: u16,
    radix: u16,
    span: u16,
}

/// The tables for transforms of one size.
pub(crate) struct Fft<'w, T: Real> {
    n: usize,
    /// Empty until `init`.
    passes: heapless::Vec<Pass, { plan::MAX_PASSES }>,
    /// For each pass but the last, for each offset in the span, for each leg but the first.
    twiddles: &'w mut [[T; 2]],
    /// The lowest wavenumber that each butterfly of the last pass yields.
    order: &'w mut [u16],
}

impl<'w, T: Real> Fft<'w, T> {
    /// `n` must come from [`size_at_least`].
    pub(crate) fn carve(arena: &mut Arena<'w>, n: usize) -> Self {
        Self { n, passes: heapless::Vec::new(), twiddles: arena.take(n), order: arena.take(n / 2) }
    }

    pub(crate) fn init(&mut self) {
        self.passes.clear();
        self.order[0] = 0;
        let (mut blocks, mut twiddles) = (1, self.twiddles.iter_mut());
        for radix in plan::passes(self.n).into_iter().map(usize::from) {
            let span = self.n / (blocks * radix);
            let pass = Pass { blocks: blocks as u16, radix: radix as u16, span: span as u16 };
            self.passes.extend([pass]);
            if span == 1 {
                break;
            }
            let powers = (0..span).flat_map(|offset| (1..radix).map(move |leg| offset * leg));
            for (power, twiddle) in powers.zip(&mut twiddles) {
                let (sine, cosine) = libm::sincos(-TAU * power as f64 / (radix * span) as f64);
                *twiddle = [T::from_f64(cosine), T::from_f64(sine)];
            }
            for block in (0..blocks * radix).rev() {
                self.order[block] = self.order[block / radix] + (block % radix * blocks) as u16;
            }
            blocks *= radix;
        }
    }

    /// The number of points along a line.
    pub(crate) fn len(&self) -> usize {
        self.n
    }

    /// The `[V; 2]` elements of scratch that transforms of size `n` need.
    pub(crate) const fn scratch_len(n: usize) -> usize {
        n
    }

    /// From a spectrum to its values, in place.
    pub(crate) fn inverse<V: Vector<Scalar = T>>(
        &self,
        values: &mut [[V; 2]],
        spectrum: Line,
        scratch: &mut [[V; 2]],
    ) {
        self.start(values, spectrum, scratch);
        self.finish(scratch, Direction::Inverse, values, Line::whole(spectrum.stride));
    }

    /// From values to their spectrum, in place.
    pub(crate) fn forward<V: Vector<Scalar = T>>(
        &self,
        values: &mut [[V; 2]],
        spectrum: Line,
        scratch: &mut [[V; 2]],
    ) {
        self.start(values, Line::whole(spectrum.stride), scratch);
        self.finish(scratch, Direction::Forward, values, spectrum);
    }

    /// The indices of the wavenumbers with |k| ≤ `reach`.
    fn within(&self, reach: usize) -> impl Iterator<Item = usize> {
        let n = self.n;
        (0..n).filter(move |&index| index.min(n - index) <= reach)
    }
}

/// Transforms in place of a grid stored at `y * pitch + x`. An odd `pitch` suits the caches best.
pub(crate) struct Rectangle<'a, T: Real> {
    pub(crate) x: &'a Fft<'a, T>,
    pub(crate) y: &'a Fft<'a, T>,
    pub(crate) pitch: usize,
    /// The largest |kx| and |ky| that matter.
    pub(crate) reach: [usize; 2],
}

impl<T: Real> Rectangle<'_, T> {
    /// Sums c(kx, ky) exp(+2πi (kx x + ky y)/n). Only entries within the reach are read.
    pub(crate) fn inverse<V: Vector<Scalar = T>>(
        &self,
        grid: &mut [[V; 2]],
        scratch: &mut [[V; 2]],
    ) {
        let Self { x, y, pitch, reach } = *self;
        for kx in x.within(reach[0]) {
            y.inverse(&mut grid[kx..], Line { stride: pitch, reach: reach[1] }, scratch);
        }
        for row in grid.chunks_mut(pitch).take(y.n) {
            x.inverse(row, Line { stride: 1, reach: reach[0] }, scratch);
        }
    }

    /// The transform of opposite sign. Only entries within the reach are valid afterwards.
    pub(crate) fn forward<V: Vector<Scalar = T>>(
        &self,
        grid: &mut [[V; 2]],
        scratch: &mut [[V; 2]],
    ) {
        let Self { x, y, pitch, reach } = *self;
        for row in grid.chunks_mut(pitch).take(y.n) {
            x.forward(row, Line { stride: 1, reach: reach[0] }, scratch);
        }
        for kx in x.within(reach[0]) {
            y.forward(&mut grid[kx..], Line { stride: pitch, reach: reach[1] }, scratch);
        }
    }
}

#[cfg(test)]
mod tests;
