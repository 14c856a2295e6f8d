//! The few functions of complex numbers that need `libm`.

pub(super) type Complex = nalgebra::Complex<f64>;

pub(super) const ZERO: Complex = Complex::new(0.0, 0.0);

pub(super) fn polar(magnitude: f64, angle: f64) -> Complex {
    let (sine, cosine) = libm::sincos(angle);
    Complex::new(magnitude * cosine, magnitude * sine)
}

pub(super) fn magnitude(number: Complex) -> f64 {
    libm::sqrt(number.norm_sqr())
}

/// Within ±π; zero for zero.
pub(super) fn angle(number: Complex) -> f64 {
    libm::atan2(number.im, number.re)
}

/// Zero if `value` is no more than the rounding error of sums of size `scale`.
pub(super) fn without_rounding(value: f64, scale: f64) -> f64 {
    if value.abs() < 1e-9 * scale { 0.0 } else { value }
}
