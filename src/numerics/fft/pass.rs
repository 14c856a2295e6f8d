//! The loops over butterflies. They index by pointer, with the bounds checked once a line.

#![allow(unsafe_code)]

use super::butterfly::{Butterfly, hidden_one, multiply};
use super::plan::ROOMY;
use super::{Direction, Fft, Line};
use crate::numerics::simd::{Real, Vector, prefetch};
use core::{hint::select_unpredictable, mem::MaybeUninit};

/// Calls `$pass` with constants for the radix, and for whether it must watch for the gap.
macro_rules! specialised {
    ($pass:ident::<$vector:ty>$arguments:tt, $radix:expr, $gap:expr $(, $extra:literal)?) => {
        match ($radix, ROOMY && $gap.len == 0) {
            $(($extra, true) if ROOMY => $pass::<$vector, $extra, false> $arguments,
            ($extra, false) if ROOMY => $pass::<$vector, $extra, true> $arguments,)?
            (radix, true) if ROOMY => specialised!(@ $pass, $vector, radix, false, $arguments),
            (radix, _) => specialised!(@ $pass, $vector, radix, true, $arguments),
        }
    };
    (@ $pass:ident, $vector:ty, $radix:expr, $pruned:literal, $arguments:tt) => {
        match $radix {
            2 => $pass::<$vector, 2, $pruned> $arguments,
            3 => $pass::<$vector, 3, $pruned> $arguments,
            4 => $pass::<$vector, 4, $pruned> $arguments,
            5 => $pass::<$vector, 5, $pruned> $arguments,
            6 => $pass::<$vector, 6, $pruned> $arguments,
            _ => $pass::<$vector, 8, $pruned> $arguments,
        }
    };
}

/// The indices between the highest positive and the lowest negative wavenumber that is kept.
#[derive(Clone, Copy)]
struct Gap {
    start: usize,
    len: usize,
}

impl Gap {
    const NONE: Self = Self { start: 0, len: 0 };

    #[inline(always)]
    fn beyond(reach: usize, n: usize) -> Self {
        let reach = reach.min(n);
        Self { start: reach + 1, len: n.saturating_sub(2 * reach + 1) }
    }

    #[inline(always)]
    fn holds(self, index: usize) -> bool {
        index.wrapping_sub(self.start) < self.len
    }
}

impl<T: Real> Fft<'_, T> {
    /// Panics unless the plan is ready and both slices are long enough.
    #[inline(always)]
    fn assert_fits(&self, values: usize, line: Line, scratch: usize) {
        assert!(!self.passes.is_empty() && scratch >= self.n);
        assert!((self.n - 1).checked_mul(line.stride).is_some_and(|last| last < values));
    }

    /// The first half of a transform in either direction: reads a line of `values` into `scratch`.
    ///
    /// Entries beyond the line's reach are not read and count as zero.
    pub(crate) fn start<V: Vector<Scalar = T>>(
        &self,
        values: &[[V; 2]],
        line: Line,
        scratch: &mut [[V; 2]],
    ) {
        self.assert_fits(values.len(), line, scratch.len());
        let work = scratch.as_mut_ptr();
        let (mut from, mut stride) = (values.as_ptr(), line.stride);
        let mut gap = Gap::beyond(line.reach, self.n);
        let (mut twiddles, mut blocks) = (&self.twiddles[..], 1);
        for pass in &self.passes[..self.passes.len() - 1] {
            let (radix, span) = (usize::from(pass.radix), usize::from(pass.span));
            let (own, rest) = twiddles.split_at((radix - 1) * span);
            let shape = [blocks, span];
            // SAFETY: blocks × radix × span is n, and both lines were checked to hold n entries.
            unsafe {
                specialised!(twiddled::<V>(from, stride, gap, work, shape, own), radix, gap);
            }
            (from, stride, gap) = (work.cast_const(), 1, Gap::NONE);
            (twiddles, blocks) = (rest, blocks * radix);
        }
    }

    /// The second half: writes the result of [`start`](Self::start) to a line of `values`.
    ///
    /// Entries beyond the line's reach are left as they were.
    pub(crate) fn finish<V: Vector<Scalar = T>>(
        &self,
        scratch: &[[V; 2]],
        direction: Direction,
        values: &mut [[V; 2]],
        line: Line,
    ) {
        self.assert_fits(values.len(), line, scratch.len());
        let last = self.passes[self.passes.len() - 1];
        let order = &self.order[..usize::from(last.blocks)];
        let (to, stride, radix) = (values.as_mut_ptr(), line.stride, last.radix);
        let gap = Gap::beyond(line.reach, self.n);
        // SAFETY: `init` made `order` a permutation of 0..n/radix, and the line holds n entries.
        unsafe {
            specialised!(sorting::<V>(scratch, order, direction, to, stride, gap), radix, gap, 16);
        }
    }
}

/// One pass of decimation in frequency over `blocks` blocks of `R` × `span` entries.
///
/// # Safety
///
/// `from` (at `stride`) and `to` must each hold that many entries, and `twiddles` (R − 1) × `span`.
/// The two lines may be the same.
#[inline(always)]
unsafe fn twiddled<V: Butterfly<R>, const R: usize, const PRUNED: bool>(
    from: *const [V; 2],
    stride: usize,
    gap: Gap,
    to: *mut [V; 2],
    [blocks, span]: [usize; 2],
    twiddles: &[[V::Scalar; 2]],
) {
    vectorized!(V::Simd, {
        let (from, stride, gap, to, span) = (from, stride, gap, to, span);
        let twiddles = twiddles.as_ptr();
        for block in 0..blocks {
            for offset in 0..span {
                let first = block * R * span + offset;
                let mut x = [[V::zero(); 2]; R];
                for (leg, x) in x.iter_mut().enumerate() {
                    let index = first.wrapping_add(leg.wrapping_mul(span));
                    if !(PRUNED && gap.holds(index)) {
                        // SAFETY: the index is below blocks × R × span.
                        let entry = unsafe { &*from.wrapping_add(index.wrapping_mul(stride)) };
                        *x = *entry;
                        if PRUNED && V::LANES > 1 && stride > 1 {
                            // The next line lies alongside, on more pages than the hardware follows.
                            prefetch(core::slice::from_ref(entry), 1);
                        }
                    }
                }
                let mut y = V::butterfly(x, None);
                if offset > 0 {
                    let twiddles = twiddles.wrapping_add(offset * (R - 1));
                    for (leg, y) in y[1..].iter_mut().enumerate() {
                        // SAFETY: the index is below (R − 1) × span.
                        let [cosine, sine] = unsafe { &*twiddles.wrapping_add(leg) };
                        *y = multiply(*y, [V::splat(*cosine), V::splat(*sine)]);
                    }
                }
                for (leg, &y) in y.iter().enumerate() {
                    // SAFETY: as for the reads.
                    unsafe { to.wrapping_add(first).wrapping_add(leg.wrapping_mul(span)).write(y) };
                }
            }
        }
    });
}

/// The last pass, which also puts the results in natural order.
///
/// # Safety
///
/// `to` (at `stride`) must hold `R` × `order.len()` entries, and `order` only numbers below its
/// own length.
#[inline(always)]
unsafe fn sorting<V: Butterfly<R>, const R: usize, const PRUNED: bool>(
    from: &[[V; 2]],
    order: &[u16],
    direction: Direction,
    to: *mut [V; 2],
    stride: usize,
    gap: Gap,
) {
    vectorized!(V::Simd, {
        let (to, stride, gap, span) = (to, stride, gap, order.len());
        // The inverse transform is the forward one with its results at n − k.
        let backwards = direction == Direction::Inverse;
        let step = if backwards { span.wrapping_neg() } else { span };
        let (one, mut discarded) = (hidden_one(), MaybeUninit::uninit());
        for (&x, &first) in from.as_chunks::<R>().0.iter().zip(order) {
            let first = if backwards { R * span - usize::from(first) } else { first.into() };
            for (leg, &y) in V::butterfly(x, one).iter().enumerate() {
                let index = first.wrapping_add(leg.wrapping_mul(step));
                let index = if leg == 0 && index == R * span { 0 } else { index };
                let kept = to.wrapping_add(index.wrapping_mul(stride));
                // A branch here would drag the arithmetic along with it, and spill registers.
                let place =
                    select_unpredictable(PRUNED && gap.holds(index), discarded.as_mut_ptr(), kept);
                // SAFETY: the index is below R × span.
                unsafe { place.write(y) };
            }
        }
    });
}
