//! Tables of multiplicative noise from a series' own density.
//!
//! With s the noise's variance relative to additive noise, Propositions 2 to 4 say
//! s(x) p(x) = ∫ₓ^∞ y p(y) dy along a part's own axis, and the radial form says the same along the
//! radius. Multiplying by a knot's tent function φ and integrating turns both sides into means over
//! the series, so the density is smoothed by the tents and never formed:
//!
//! - along an axis, E[s φ] = E[x ∫₀ˣ φ(y) dy];
//! - along the radius, E[s φ] = E[∫₀ʳ φ(y) y dy].
//!
//! Both right sides are positive. The tents span 1 and nearly x², so the variance and the kurtosis
//! are kept. Knots that the series seldom visits lean on the quadratic noise of the same kurtosis.
//!
//! Proposition 2's variance goes negative in two ways. Its terms in ω are negative on half the
//! plane; they are left out, since they cancel for a circular density and vanish for ω = 0. And its
//! integral ends up negative wherever one part's mean depends on the other part; the density is
//! therefore averaged with its mirror images in both axes.

use super::series::Series;
use crate::modes::complex::{Complex, magnitude};
use crate::modes::table::{CEILING, COARSE, FINE, FLOOR, Form, MOST_ENTRIES, Table};

/// The quadratic noise counts as this many decorrelation times of data at each knot.
const PRIOR_WEIGHT: f64 = 1.0;
/// Each sweep fits finer detail; stopping early keeps the table smooth.
const SWEEPS: usize = 8;
const TRIMS: usize = 24;
/// The step and the extent of the integrals over a table's equilibrium, in standard deviations.
const STEP: f64 = 0.04;
const STEPS: usize = 500;

/// One part's entries.
type Entries = [f64; MOST_ENTRIES / 2];

/// `damping` is per sampling interval.
pub(super) fn fit(series: &Series<'_>, form: Form, kurtosis: f64, damping: f64) -> Table {
    let mut table = Table::level(form);
    let parts = if form == Form::Radial { 1 } else { series.values };
    let count = form.entries(series.values) / parts;
    let prior_weight = PRIOR_WEIGHT * (1.0 / damping).max(1.0);
    for part in 0..parts {
        let samples = || series.standard().map(|value| Sample::new(form, part, value));
        let (mut source, mut mass): (Entries, Entries) = ([0.0; _], [prior_weight; _]);
        let (mut moments, mut reach) = (Moments::default(), 0.0_f64);
        for sample in samples() {
            sample.add_source(&mut source);
            sample.tents().into_iter().for_each(|(entry, tent)| mass[entry] += tent);
            moments.add(sample.own, 1.0);
            reach = reach.max(sample.own * sample.own);
        }
        // Beyond the largest sample nothing shows that the noise goes on growing.
        let edge = form.pearson(kurtosis, reach).max(1.0);
        let prior = |entry| form.pearson(kurtosis, form.squared_distance(entry)).min(edge);
        let mut entries: Entries = core::array::from_fn(prior);
        for _ in 0..SWEEPS {
            let mut residual = source;
            for tents in samples().map(|sample| sample.tents()) {
                let noise: f64 = tents.iter().map(|&(entry, tent)| entries[entry] * tent).sum();
                tents.into_iter().for_each(|(entry, tent)| residual[entry] -= noise * tent);
            }
            for (entry, noise) in entries[..count].iter_mut().enumerate() {
                let change = residual[entry] + prior_weight * (prior(entry) - *noise);
                *noise = (*noise + change / mass[entry]).clamp(FLOOR, CEILING);
            }
        }
        if form != Form::Joint && moments.squares > 0.0 {
            trim(form, &mut entries[..count], &moments);
        }
        (0..count).for_each(|entry| table.set(part * count + entry, entries[entry]));
    }
    table
}

#[derive(Default)]
struct Moments {
    weight: f64,
    squares: f64,
    fourths: f64,
}

impl Moments {
    fn add(&mut self, value: f64, weight: f64) {
        self.weight += weight;
        self.squares += weight * value * value;
        self.fourths += weight * value * value * value * value;
    }

    fn variance(&self) -> f64 {
        self.squares / self.weight
    }

    fn kurtosis(&self) -> f64 {
        self.fourths * self.weight / (self.squares * self.squares)
    }

    /// Of a table's equilibrium, p = exp(−∫ x / s dx) / s, along an axis or the radius.
    fn of_table(form: Form, entries: &[f64]) -> Self {
        let mut moments = Self::default();
        let sides: &[f64] = if form == Form::Radial { &[1.0] } else { &[1.0, -1.0] };
        for side in sides {
            let mut flux = 1.0;
            for distance in (0..STEPS).map(|step| (step as f64 + 0.5) * STEP) {
                let tents = Sample::new(form, 0, Complex::new(side * distance, 0.0)).tents();
                let noise: f64 = tents.iter().map(|&(entry, tent)| entries[entry] * tent).sum();
                // What the flux s p loses over a step is the step's ∫ x p dx.
                let lost = -flux * libm::expm1(-distance * STEP / noise);
                moments.add(distance, if form == Form::Radial { lost } else { lost / distance });
                flux -= lost;
                if flux < 1e-15 {
                    break;
                }
            }
        }
        moments
    }
}

/// Scales and tilts a table until its equilibrium has the `wanted` variance and kurtosis, which
/// the prior and the floor have shifted if the series is short.
fn trim(form: Form, entries: &mut [f64], wanted: &Moments) {
    for _ in 0..TRIMS {
        let found = Moments::of_table(form, entries);
        let scale = 0.7 * libm::log(wanted.variance() / found.variance());
        let tilt = 0.3 * libm::log(wanted.kurtosis() / found.kurtosis()).clamp(-0.2, 0.2);
        for (entry, noise) in entries.iter_mut().enumerate() {
            let lever =
                libm::log(0.5 + 0.5 * form.squared_distance(entry) / wanted.variance().max(0.1));
            *noise = (*noise * libm::exp(scale + tilt * lever)).clamp(FLOOR, CEILING);
        }
    }
}

/// A sample as one part's table sees it.
struct Sample {
    form: Form,
    /// The part's own value, or its magnitude, or the radius.
    own: f64,
    /// For each of the two lines that the other part lies between: the entry at the mean, and the
    /// line's weight.
    lines: [(usize, f64); 2],
}

impl Sample {
    fn new(form: Form, part: usize, value: Complex) -> Self {
        let (own, other) = if part == 0 { (value.re, value.im) } else { (value.im, value.re) };
        match form {
            Form::Marginal => Self { form, own, lines: [(FINE.cells, 1.0), (FINE.cells, 0.0)] },
            Form::Radial => Self { form, own: magnitude(value), lines: [(0, 1.0), (0, 0.0)] },
            Form::Joint => {
                let lines = COARSE.neighbours(other.abs());
                let lines = lines.map(|(knot, weight)| (knot * COARSE.knots(), weight));
                Self { form, own: own.abs(), lines }
            }
        }
    }

    /// The entries whose tents cover the sample, and their heights there.
    fn tents(&self) -> [(usize, f64); 4] {
        let knots = self.form.axis().neighbours(self.own.abs());
        core::array::from_fn(|corner| {
            let ((knot, along), (middle, across)) = (knots[corner % 2], self.lines[corner / 2]);
            (if self.own < 0.0 { middle - knot } else { middle + knot }, along * across)
        })
    }

    /// Adds the sample's term of each right side, cell by cell from the mean out to the sample.
    fn add_source(&self, source: &mut Entries) {
        let (axis, distance) = (self.form.axis(), self.own.abs());
        let mut start = 0.0;
        for knot in 1..=axis.knots() {
            let end =
                if knot < axis.knots() { axis.distance(knot).min(distance) } else { distance };
            // Two Gauss points integrate a tent times the radius exactly.
            for way in [0.211_324_865_405_187, 0.788_675_134_594_813] {
                let point = start + way * (end - start);
                let factor = if self.form == Form::Radial { point } else { distance };
                let passing = Self { own: point.copysign(self.own), ..*self };
                for (entry, tent) in passing.tents() {
                    source[entry] += 0.5 * (end - start) * factor * tent;
                }
            }
            if end >= distance {
                break;
            }
            start = end;
        }
    }
}
