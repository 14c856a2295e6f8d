//! Small forward transforms that fit in registers.

use crate::numerics::simd::{Real, Vector};
use core::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// A 1 that the compiler cannot see, which turns some subtractions into multiply-adds with the same
/// bits. Processors that add and multiply in separate units then keep both busy.
pub(super) type One<V> = Option<V>;

#[inline(always)]
pub(super) fn hidden_one<V: Vector>() -> One<V> {
    let has_units = cfg!(target_arch = "x86_64") && V::LANES > 1;
    if has_units { Some(V::splat(core::hint::black_box(Real::from_f64(1.0)))) } else { None }
}

/// A forward transform of `R` points, in natural order.
pub(super) trait Butterfly<const R: usize>: Vector {
    fn butterfly(x: [[Self; 2]; R], one: One<Self>) -> [[Self; 2]; R];
}

/// a + b and a − b.
#[inline(always)]
fn cross<V: Vector>(a: [V; 2], b: [V; 2], one: One<V>) -> [[V; 2]; 2] {
    let difference = match one {
        Some(one) => [b[0].neg_mul_add(one, a[0]), b[1].neg_mul_add(one, a[1])],
        None => [a[0] - b[0], a[1] - b[1]],
    };
    [[a[0] + b[0], a[1] + b[1]], difference]
}

/// a − ib and a + ib.
#[inline(always)]
fn cross_turned<V: Vector>(a: [V; 2], b: [V; 2]) -> [[V; 2]; 2] {
    [[a[0] + b[1], a[1] - b[0]], [a[0] - b[1], a[1] + b[0]]]
}

/// a + sb.
#[inline(always)]
fn add_scaled<V: Vector>(a: [V; 2], s: f64, b: [V; 2]) -> [V; 2] {
    let s = V::constant(s);
    [b[0].mul_add(s, a[0]), b[1].mul_add(s, a[1])]
}

/// a + sb and a − sb.
#[inline(always)]
fn cross_scaled<V: Vector>(a: [V; 2], s: f64, b: [V; 2]) -> [[V; 2]; 2] {
    let factor = V::constant(s);
    [add_scaled(a, s, b), [b[0].neg_mul_add(factor, a[0]), b[1].neg_mul_add(factor, a[1])]]
}

/// a − isb and a + isb.
#[inline(always)]
fn cross_turned_scaled<V: Vector>(a: [V; 2], s: f64, b: [V; 2]) -> [[V; 2]; 2] {
    let s = V::constant(s);
    [
        [b[1].mul_add(s, a[0]), b[0].neg_mul_add(s, a[1])],
        [b[1].neg_mul_add(s, a[0]), b[0].mul_add(s, a[1])],
    ]
}

/// The complex product ab.
#[inline(always)]
pub(super) fn multiply<V: Vector>(a: [V; 2], b: [V; 2]) -> [V; 2] {
    [a[1].neg_mul_add(b[1], a[0] * b[0]), a[1].mul_add(b[0], a[0] * b[1])]
}

impl<V: Vector> Butterfly<2> for V {
    #[inline(always)]
    fn butterfly([a, b]: [[V; 2]; 2], one: One<V>) -> [[V; 2]; 2] {
        cross(a, b, one)
    }
}

impl<V: Vector> Butterfly<3> for V {
    #[inline(always)]
    fn butterfly([a, b, c]: [[V; 2]; 3], one: One<V>) -> [[V; 2]; 3] {
        const SIN_120: f64 = 0.866_025_403_784_438_6;
        let [sum, difference] = cross(b, c, one);
        let [y1, y2] = cross_turned_scaled(add_scaled(a, -0.5, sum), SIN_120, difference);
        [cross(a, sum, one)[0], y1, y2]
    }
}

impl<V: Vector> Butterfly<4> for V {
    #[inline(always)]
    fn butterfly([a, b, c, d]: [[V; 2]; 4], one: One<V>) -> [[V; 2]; 4] {
        let (even, odd) = (cross(a, c, one), cross(b, d, one));
        let ([y0, y2], [y1, y3]) = (cross(even[0], odd[0], one), cross_turned(even[1], odd[1]));
        [y0, y1, y2, y3]
    }
}

impl<V: Vector> Butterfly<5> for V {
    #[inline(always)]
    fn butterfly([a, b, c, d, e]: [[V; 2]; 5], one: One<V>) -> [[V; 2]; 5] {
        const COS_72: f64 = 0.309_016_994_374_947_45;
        const COS_144: f64 = -0.809_016_994_374_947_5;
        const SIN_72: f64 = 0.951_056_516_295_153_5;
        const SINE_RATIO: f64 = 0.618_033_988_749_894_9;
        let (outer, inner) = (cross(b, e, one), cross(c, d, one));
        let near = add_scaled(add_scaled(a, COS_72, outer[0]), COS_144, inner[0]);
        let far = add_scaled(add_scaled(a, COS_144, outer[0]), COS_72, inner[0]);
        let [y1, y4] =
            cross_turned_scaled(near, SIN_72, add_scaled(outer[1], SINE_RATIO, inner[1]));
        let [y3, y2] =
            cross_turned_scaled(far, SIN_72, add_scaled(inner[1], -SINE_RATIO, outer[1]));
        [cross(a, cross(outer[0], inner[0], one)[0], one)[0], y1, y2, y3, y4]
    }
}

impl<V: Vector> Butterfly<6> for V {
    /// Good and Thomas's 2 × 3 split, which needs no twiddles.
    #[inline(always)]
    fn butterfly(x: [[V; 2]; 6], one: One<V>) -> [[V; 2]; 6] {
        let (a, b, c) = (cross(x[0], x[3], one), cross(x[2], x[5], one), cross(x[4], x[1], one));
        let [y0, y4, y2] = V::butterfly([a[0], b[0], c[0]], one);
        let [y3, y1, y5] = V::butterfly([a[1], b[1], c[1]], one);
        [y0, y1, y2, y3, y4, y5]
    }
}

impl<V: Vector> Butterfly<8> for V {
    #[inline(always)]
    fn butterfly(x: [[V; 2]; 8], one: One<V>) -> [[V; 2]; 8] {
        let even = V::butterfly([x[0], x[2], x[4], x[6]], one);
        let odd = V::butterfly([x[1], x[3], x[5], x[7]], one);
        let [y0, y4] = cross(even[0], odd[0], one);
        let [y2, y6] = cross_turned(even[2], odd[2]);
        // An eighth of a turn is (1 − i)/√2; the scale rides on the last additions.
        let (first, third) = (cross_turned(odd[1], odd[1])[0], cross_turned(odd[3], odd[3])[0]);
        let [y1, y5] = cross_scaled(even[1], FRAC_1_SQRT_2, first);
        let [y3, y7] = cross_turned_scaled(even[3], FRAC_1_SQRT_2, third);
        [y0, y1, y2, y3, y4, y5, y6, y7]
    }
}

impl<V: Vector> Butterfly<16> for V {
    #[inline(always)]
    fn butterfly(x: [[V; 2]; 16], one: One<V>) -> [[V; 2]; 16] {
        const COS_22_5: f64 = 0.923_879_532_511_286_7;
        const TAN_22_5: f64 = SQRT_2 - 1.0;
        let even = V::butterfly([x[0], x[2], x[4], x[6], x[8], x[10], x[12], x[14]], one);
        let odd = V::butterfly([x[1], x[3], x[5], x[7], x[9], x[11], x[13], x[15]], one);
        let mut y = x;
        [y[0], y[8]] = cross(even[0], odd[0], one);
        [y[4], y[12]] = cross_turned(even[4], odd[4]);
        // Each twiddle is a cosine times 1 ∓ i tangent, or that turned by a right angle.
        let (less, more) = (
            #[inline(always)]
            |k: usize| cross_turned_scaled(odd[k], TAN_22_5, odd[k])[0],
            #[inline(always)]
            |k: usize| cross_turned_scaled(odd[k], TAN_22_5, odd[k])[1],
        );
        [y[1], y[9]] = cross_scaled(even[1], COS_22_5, less(1));
        [y[3], y[11]] = cross_turned_scaled(even[3], COS_22_5, more(3));
        [y[5], y[13]] = cross_turned_scaled(even[5], COS_22_5, less(5));
        [y[15], y[7]] = cross_scaled(even[7], COS_22_5, more(7));
        [y[2], y[10]] = cross_scaled(even[2], FRAC_1_SQRT_2, cross_turned(odd[2], odd[2])[0]);
        [y[6], y[14]] =
            cross_turned_scaled(even[6], FRAC_1_SQRT_2, cross_turned(odd[6], odd[6])[0]);
        y
    }
}
