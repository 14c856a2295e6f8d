//! The stationary moments of stochastic damping, which tie its parameters to a process's statistics.
//!
//! The damping is γ̂ (1 + spread × g), where g is a unit Gaussian process that forgets at the rate
//! `RATE` × γ̂. Given g's path, u is Gaussian with a variance V that obeys dV/dt = σ² − 2 γ V. The
//! moments of V against the Hermite polynomials of g then solve tridiagonal systems.

/// How fast the damping forgets, relative to its mean. At a quarter of this, a kurtosis of 4 would
/// already lie on the brink of an infinite fourth moment.
pub(super) const RATE: f64 = 2.0;
/// The fourth moment is infinite from a spread of √`RATE` / 2; this one gives a kurtosis near 14.
const WIDEST_SPREAD: f64 = 0.69;
const POLYNOMIALS: usize = 16;

type Moments = [f64; POLYNOMIALS];

/// The parameters that give a process its variance, decorrelation time and kurtosis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spekf {
    /// The damping's standard deviation over its mean.
    pub(super) spread: f64,
    /// The mean damping times the decorrelation time.
    pub(super) mean_damping: f64,
    /// σ² over the mean damping and the variance; 2 for constant damping.
    pub(super) noise: f64,
    pub(super) kurtosis: f64,
}

impl Spekf {
    /// The nearest that stochastic damping comes to `kurtosis`: it cannot go below 3.
    pub(super) fn with_kurtosis(kurtosis: f64) -> Self {
        let (mut low, mut high) = (0.0, WIDEST_SPREAD);
        for _ in 0..16 {
            let middle = 0.5 * (low + high);
            if Self::with_spread(middle).kurtosis < kurtosis {
                low = middle;
            } else {
                high = middle;
            }
        }
        Self::with_spread(low)
    }

    fn with_spread(spread: f64) -> Self {
        let mut unit = [0.0; POLYNOMIALS];
        unit[0] = 1.0;
        let variance = balance(2.0, spread, unit);
        let half_square = balance(4.0, spread, variance);
        let covariance_integral = balance(1.0, spread, variance);
        Self {
            spread,
            mean_damping: covariance_integral[0] / variance[0],
            noise: 1.0 / variance[0],
            kurtosis: 6.0 * half_square[0] / (variance[0] * variance[0]),
        }
    }
}

/// The moments of a quantity that is fed by `source` and decays at `order` times the damping:
/// (order + k RATE) m\[k\] + order × spread × (m\[k+1\] + k m\[k−1\]) = source\[k\].
fn balance(order: f64, spread: f64, mut source: Moments) -> Moments {
    let coupling = order * spread;
    let mut diagonal: Moments = core::array::from_fn(|k| order + k as f64 * RATE);
    for k in (1..POLYNOMIALS).rev() {
        let factor = coupling / diagonal[k];
        diagonal[k - 1] -= factor * coupling * k as f64;
        source[k - 1] -= factor * source[k];
    }
    let mut previous = 0.0;
    core::array::from_fn(|k| {
        previous = (source[k] - coupling * k as f64 * previous) / diagonal[k];
        previous
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variance_equals_its_integral_over_the_dampings_history() {
        for spread in [0.0, 0.1, 0.3, WIDEST_SPREAD] {
            let integrand = |time: f64| {
                let memory = RATE * time - 1.0 + (-RATE * time).exp();
                (-2.0 * time + 4.0 * (spread / RATE).powi(2) * memory).exp()
            };
            let variance: f64 = (0..4000).map(|i| 0.01 * integrand(0.01 * (i as f64 + 0.5))).sum();
            assert!((Spekf::with_spread(spread).noise * variance - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn the_kurtosis_is_met_within_its_range() {
        for (wanted, met) in [(2.0, 3.0), (3.0, 3.0), (4.0, 4.0), (9.0, 9.0)] {
            assert!((Spekf::with_kurtosis(wanted).kurtosis - met).abs() < 0.01, "{wanted}");
        }
        let widest = Spekf::with_kurtosis(1e3).kurtosis;
        assert!((12.0..16.0).contains(&widest), "{widest}");
    }
}
