//! Finds the observations within reach of a site, and their weights.
//!
//! Observations are sorted into bands of y, half a support high, and by x within each band. A
//! search bisects for the bands and runs that overlap its box. Memory is linear in the observations
//! however they cluster, and the order of the results depends on nothing but the site.

use super::geometry::{Geometry, Taper};
use super::problem::{Site, Sizes, Tuning};
use crate::numerics::arena::Arena;
use crate::numerics::dense::vectors_mut;
use crate::numerics::simd::{F64s, Simd, Vector};
use bytemuck::{Pod, Zeroable};
use core::f64::consts::{FRAC_PI_2, PI};

/// Widens a search box, so that rounding hides nothing that is within reach.
const SLACK: f64 = 1.0 + 1e-6;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    /// Wrapped into the first period.
    x: f64,
    /// On the plane, or on the unit sphere.
    point: [f64; 3],
    band: i32,
    observation: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Candidate {
    /// Of the straight line between the points; negative for a site's own observations.
    square: f64,
    observation: u64,
}

pub(super) struct Index<'w> {
    entries: &'w [Entry],
    geometry: Geometry,
    taper: Taper,
    /// The support in the units of y.
    reach: f64,
    /// The square of the longest straight line within reach.
    limit: f64,
}

/// One thread's search results.
pub(super) struct Neighbours<'w> {
    candidates: &'w mut [Candidate],
    picks: &'w mut [u32],
    weights: &'w mut [f64],
    count: usize,
    /// How many were within reach, before the cap.
    pub(super) in_reach: usize,
}

impl<'w> Neighbours<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, sizes: &Sizes, cap: usize) -> Self {
        Self {
            candidates: arena.take(sizes.max_observations),
            picks: arena.take(cap),
            weights: arena.take(cap.next_multiple_of(sizes.isa.lanes::<f64>())),
            count: 0,
            in_reach: 0,
        }
    }

    pub(super) fn picks(&self) -> &[u32] {
        &self.picks[..self.count]
    }

    pub(super) fn weights(&self) -> &[f64] {
        &self.weights[..self.count]
    }

    pub(super) fn picks_and_weights(&mut self) -> (&[u32], &mut [f64]) {
        (&self.picks[..self.count], &mut self.weights[..self.count])
    }
}

/// The parts of one period within `reach` of `centre`, in rising order. They may overlap.
fn spans(centre: f64, reach: f64, period: f64) -> impl Iterator<Item = [f64; 2]> {
    let reach = reach * SLACK + centre.abs() * f64::EPSILON;
    let (low, high) = (centre - reach, centre + reach);
    let wraps = period.is_finite();
    let below = (wraps && high >= period).then_some([0.0, high - period]);
    let above = (wraps && low <= 0.0).then_some([low + period, period]);
    [below, Some([low, high]), above].into_iter().flatten()
}

impl<'w> Index<'w> {
    /// `positions` must be finite.
    pub(super) fn new(tuning: &Tuning, positions: &[[f64; 2]], entries: &'w mut [Entry]) -> Self {
        let Tuning { geometry, taper, .. } = *tuning;
        let (reach, line) = match geometry {
            Geometry::Sphere { radius } => {
                let angle = (taper.support() / radius).min(PI);
                (angle, if angle < PI { 2.0 * libm::sin(0.5 * angle) } else { PI })
            }
            _ => (taper.support(), taper.support()),
        };
        let index = Self { entries: &[], geometry, taper, reach, limit: line * line };
        let entries = &mut entries[..positions.len()];
        for ((entry, &position), observation) in entries.iter_mut().zip(positions).zip(0..) {
            let ([x, y], point) = index.locate(position);
            *entry = Entry { x, point, band: index.band(y), observation };
        }
        entries.sort_unstable_by(|a, b| {
            a.band.cmp(&b.band).then(a.x.total_cmp(&b.x)).then(a.observation.cmp(&b.observation))
        });
        Self { entries, ..index }
    }

    fn band(&self, y: f64) -> i32 {
        (2.0 * y / self.reach).clamp(-2e9, 2e9) as i32
    }

    /// The wrapped position and its point.
    fn locate(&self, mut position: [f64; 2]) -> ([f64; 2], [f64; 3]) {
        for (coordinate, period) in position.iter_mut().zip(self.geometry.periods()) {
            if period.is_finite() && !(0.0..period).contains(coordinate) {
                let rest = libm::fmod(*coordinate, period);
                *coordinate = if rest < 0.0 { rest + period } else { rest };
            }
        }
        let [x, y] = position;
        let Geometry::Sphere { .. } = self.geometry else {
            return (position, [x, y, 0.0]);
        };
        let ((sin_x, cos_x), (sin_y, cos_y)) = (libm::sincos(x), libm::sincos(y));
        (position, [cos_y * cos_x, cos_y * sin_x, sin_y])
    }

    /// Calls `visit` on runs of entries that hold all those within reach, each at most once.
    #[inline(always)]
    fn for_each_run(&self, [x, y]: [f64; 2], mut visit: impl FnMut(&[Entry])) {
        let [period_x, period_y] = self.geometry.periods();
        let reach_x = match self.geometry {
            Geometry::Sphere { .. } if (y.abs() + self.reach) * SLACK >= FRAC_PI_2 => PI,
            Geometry::Sphere { .. } => libm::asin((libm::sin(self.reach) / libm::cos(y)).min(1.0)),
            _ => self.reach,
        };
        let mut rest = self.entries;
        for span in spans(y, self.reach, period_y) {
            let [first, last] = span.map(|y| self.band(y));
            rest = &rest[rest.partition_point(|entry| entry.band < first)..];
            while let Some(&Entry { band, .. }) = rest.first().filter(|entry| entry.band <= last) {
                let mut row;
                (row, rest) = rest.split_at(rest.partition_point(|entry| entry.band == band));
                for [low, high] in spans(x, reach_x, period_x) {
                    row = &row[row.partition_point(|entry| entry.x < low)..];
                    let run;
                    (run, row) = row.split_at(row.partition_point(|entry| entry.x <= high));
                    visit(run);
                }
            }
        }
    }

    /// Fills `found.picks`, and `found.weights` with squared distances.
    fn gather(&self, site: &Site, found: &mut Neighbours<'_>) {
        let (position, point) = self.locate(site.position);
        let periods = match self.geometry {
            Geometry::Sphere { .. } => [f64::INFINITY; 2],
            plane => plane.periods(),
        };
        let own = site.own.start..site.own.end.min(self.entries.len());
        let mut count = own.len();
        for (candidate, observation) in found.candidates.iter_mut().zip(own.clone()) {
            *candidate = Candidate { square: -1.0, observation: observation as u64 };
        }
        self.for_each_run(position, |run| {
            for entry in run.iter().filter(|entry| !own.contains(&(entry.observation as usize))) {
                let [x, y] = [0, 1].map(|axis| {
                    let direct = (entry.point[axis] - point[axis]).abs();
                    let around = periods[axis] - direct;
                    if around < direct { around } else { direct }
                });
                let z = entry.point[2] - point[2];
                let square = x * x + y * y + z * z;
                // Written always and kept if near: the outcome is too irregular for a branch.
                found.candidates[count] =
                    Candidate { square, observation: entry.observation.into() };
                count += usize::from(square <= self.limit);
            }
        });
        (found.in_reach, found.count) = (count, count.min(found.picks.len()));
        if found.count < count {
            found.candidates[..count].select_nth_unstable_by(found.count, |a, b| {
                a.square.total_cmp(&b.square).then(a.observation.cmp(&b.observation))
            });
        }
        let kept = found.candidates[..found.count].iter();
        for ((candidate, pick), square) in kept.zip(&mut *found.picks).zip(&mut *found.weights) {
            (*pick, *square) = (candidate.observation as u32, candidate.square.max(0.0));
        }
        if let Geometry::Sphere { radius } = self.geometry {
            for square in &mut found.weights[..found.count] {
                let arc = 2.0 * radius * libm::asin((0.5 * libm::sqrt(*square)).min(1.0));
                *square = arc * arc;
            }
        }
    }

    /// Finds the observations of `site`, the nearest if they pass the cap; returns Σ weights.
    #[inline(always)]
    pub(super) fn search<S: Simd>(&self, site: &Site, found: &mut Neighbours<'_>) -> f64 {
        self.gather(site, found);
        let weights = &mut found.weights[..found.count.next_multiple_of(F64s::<S>::LANES)];
        weights[found.count..].fill(0.0);
        for value in vectors_mut::<S>(weights) {
            *value = self.taper.weight(value.sqrt());
        }
        found.weights().iter().sum()
    }
}
