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
//! Proposition 2 also has terms in ω, which make its variance negative on half the plane. They are
//! left out: for a circular density they cancel, and for ω = 0 they vanish.

use super::series::Series;
use crate::modes::complex::{Complex, magnitude};
use crate::modes::table::{Axis, CEILING, COARSE, FINE, FLOOR, Form, MOST_ENTRIES, Table};

/// The quadratic noise counts as this many decorrelation times of data at each knot.
const PRIOR_WEIGHT: f64 = 1.0;
/// Each sweep fits finer detail; stopping early keeps the table smooth.
const SWEEPS: usize = 8;

/// One part's entries.
type Entries = [f64; MOST_ENTRIES / 2];

/// `damping` is per sampling interval.
pub(super) fn fit(series: &Series<'_>, form: Form, kurtosis: f64, damping: f64) -> Table {
    let mut table = Table::level(form);
    let parts = if form == Form::Radial { 1 } else { series.values };
    let count = form.entries(series.values) / parts;
    let prior_weight = PRIOR_WEIGHT * (1.0 / damping).max(1.0);
    let prior = |entry| form.pearson(kurtosis, entry);
    for part in 0..parts {
        let samples = || series.standard().map(|value| Sample::new(form, part, value));
        let (mut source, mut mass): (Entries, Entries) = ([0.0; _], [prior_weight; _]);
        for sample in samples() {
            sample.add_source(&mut source);
            sample.tents().into_iter().for_each(|(entry, tent)| mass[entry] += tent);
        }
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
        (0..count).for_each(|entry| table.set(part * count + entry, entries[entry]));
    }
    table
}

/// A sample as one part's table sees it.
struct Sample {
    form: Form,
    /// The part's own value, or the radius.
    own: f64,
    /// For each of the two lines that the other part lies between: the entry of its middle knot,
    /// and its weight.
    lines: [(usize, f64); 2],
}

impl Sample {
    fn new(form: Form, part: usize, value: Complex) -> Self {
        let (own, other) = if part == 0 { (value.re, value.im) } else { (value.im, value.re) };
        match form {
            Form::Marginal => Self { form, own, lines: [(FINE.cells, 1.0), (FINE.cells, 0.0)] },
            Form::Radial => Self { form, own: magnitude(value), lines: [(0, 1.0), (0, 0.0)] },
            Form::Joint => {
                let middle = |(steps, weight)| {
                    let line = COARSE.cells.wrapping_add_signed(steps);
                    (line * COARSE.knots() + COARSE.cells, weight)
                };
                Self { form, own, lines: neighbours(COARSE, other).map(middle) }
            }
        }
    }

    fn axis(&self) -> Axis {
        if self.form == Form::Joint { COARSE } else { FINE }
    }

    /// The entries whose tents cover the sample, and their heights there.
    fn tents(&self) -> [(usize, f64); 4] {
        let knots = neighbours(self.axis(), self.own);
        core::array::from_fn(|corner| {
            let ((steps, along), (middle, across)) = (knots[corner % 2], self.lines[corner / 2]);
            (middle.wrapping_add_signed(steps), along * across)
        })
    }

    /// Adds the sample's term of each right side, cell by cell from the mean out to the sample.
    fn add_source(&self, source: &mut Entries) {
        let (axis, distance) = (self.axis(), self.own.abs());
        let mut start = 0.0;
        for cell in 0..=axis.cells {
            let end = match cell < axis.cells {
                true => axis.state(axis.cells + cell + 1).min(distance),
                false => distance,
            };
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

/// The knots on either side of `state`, in steps from the mean's, and their weights.
fn neighbours(axis: Axis, state: f64) -> [(isize, f64); 2] {
    let cell = axis.cell(state.abs());
    let (inner, outer) = (axis.state(axis.cells + cell), axis.state(axis.cells + cell + 1));
    let weight = ((state.abs() - inner) / (outer - inner)).clamp(0.0, 1.0);
    let side = if state < 0.0 { -1 } else { 1 };
    [(side * cell as isize, 1.0 - weight), (side * (cell as isize + 1), weight)]
}
