//! Rounding, logarithm and sine in single-precision lanes, good to a few units in the last place.

use super::{F32s, Simd, U32s, Vector};
use bytemuck::cast;
use core::f64::consts::{LN_2, PI};

/// Adding 1.5 × 2²³ pushes a float's fraction out of its mantissa.
const ROUNDER: f32 = 12_582_912.0;

impl<S: Simd> F32s<S> {
    /// The nearest integer, for magnitudes below 2²².
    #[inline(always)]
    pub(crate) fn round(self) -> Self {
        (self + Self::splat(ROUNDER)) - Self::splat(ROUNDER)
    }

    /// The nearest integer as an index, for values in 0..2²².
    #[inline(always)]
    pub(crate) fn to_index(self) -> U32s<S> {
        cast::<_, U32s<S>>(self + Self::splat(ROUNDER)) - U32s::splat(ROUNDER.to_bits())
    }

    /// The least and the greatest lane. Those that hold NaN do not count.
    #[inline(always)]
    pub(crate) fn bounds(self) -> [f32; 2] {
        let (top, bottom) = (Self::splat(f32::MAX), Self::splat(f32::MIN));
        let (lows, highs) = (
            Self::select(self.less(top), self, top),
            Self::select(bottom.less(self), self, bottom),
        );
        [lows.least(), highs.greatest()]
    }

    /// The polynomial with `coefficients`, highest power first.
    #[inline(always)]
    pub(crate) fn polynomial<const N: usize>(self, coefficients: [f64; N]) -> Self {
        let mut sum = Self::constant(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, Self::constant(coefficient));
        }
        sum
    }

    /// The natural logarithm of positive, normal numbers.
    #[inline(always)]
    pub(crate) fn ln(self) -> Self {
        // 1. Split into 2^exponent × mantissa, with the mantissa in [√½, √2).
        let root_half = core::f32::consts::FRAC_1_SQRT_2.to_bits();
        let shifted = cast::<_, U32s<S>>(self) + U32s::splat(1.0_f32.to_bits() - root_half);
        let mantissa: Self = cast((shifted & U32s::splat(0x007f_ffff)) + U32s::splat(root_half));
        let exponent = cast::<_, Self>((shifted >> 23) + U32s::splat(ROUNDER.to_bits()))
            - Self::splat(ROUNDER + 127.0);
        // 2. ln m = 2 artanh((m − 1) / (m + 1)).
        let one = Self::splat(1.0);
        let ratio = (mantissa - one) / (mantissa + one);
        let series = (ratio * ratio).polynomial([2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]);
        exponent.mul_add(Self::constant(LN_2), ratio * series)
    }

    /// The sine and cosine of an angle in turns (2π radians), of magnitude below 2²².
    #[inline(always)]
    pub(crate) fn sin_cos_turns(self) -> (Self, Self) {
        // Taylor series of the half angle, which lies within ±π/2.
        let half = (self - self.round()) * Self::constant(PI);
        let square = half * half;
        let sine = half
            * square.polynomial([
                -1.0 / 39_916_800.0,
                1.0 / 362_880.0,
                -1.0 / 5040.0,
                1.0 / 120.0,
                -1.0 / 6.0,
                1.0,
            ]);
        let cosine = square.polynomial([
            -1.0 / 3_628_800.0,
            1.0 / 40_320.0,
            -1.0 / 720.0,
            1.0 / 24.0,
            -0.5,
            1.0,
        ]);
        let twice = sine + sine;
        (twice * cosine, twice.neg_mul_add(sine, Self::splat(1.0)))
    }
}
