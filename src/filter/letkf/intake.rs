//! Screens a host's observations and scales those that pass.

use super::{LetkfConfig, Observations, Report};
use crate::filter::neighbours::{Index, Tables};
use crate::filter::problem::Observed;
use crate::filter::screen::Verdict;
use crate::filter::spread::Moments;
use crate::numerics::arena::Arena;

pub(super) struct Intake<'w> {
    /// A verdict for each of the `judged` observations of the last call.
    verdicts: &'w mut [u8],
    judged: usize,
    positions: &'w mut [[f64; 2]],
    innovations: &'w mut [f64],
    anomalies: &'w mut [f64],
    /// Where each row has yet to move.
    places: &'w mut [usize],
}

impl<'w> Intake<'w> {
    pub(super) fn carve(arena: &mut Arena<'w>, config: &LetkfConfig) -> Self {
        let count = config.max_observations;
        Self {
            verdicts: arena.take(count),
            judged: 0,
            positions: arena.take(count),
            innovations: arena.take(count),
            places: arena.take(count),
            anomalies: arena.take_table(count, config.sizes().width()),
        }
    }

    pub(super) fn verdicts(&self) -> impl ExactSizeIterator<Item = Verdict> {
        self.verdicts[..self.judged].iter().map(|&code| Verdict::ALL[usize::from(code)])
    }

    /// Puts the first `count` rows in the order of search, so that a site's lie together in memory.
    fn arrange(&mut self, config: &LetkfConfig, count: usize, scratch: &mut [u8]) {
        let (sizes, stride) = (config.sizes(), config.sizes().width());
        let tables = Tables::carve(&mut Arena::new(scratch), &sizes);
        let index = Index::new(&config.tuning(), &self.positions[..count], tables);
        index.order().enumerate().for_each(|(place, row)| self.places[row] = place);
        for row in 0..count {
            while self.places[row] != row {
                let other = self.places[row];
                self.places.swap(row, other);
                self.positions.swap(row, other);
                self.innovations.swap(row, other);
                let (before, after) = self.anomalies.split_at_mut(other * stride);
                before[row * stride..][..stride].swap_with_slice(&mut after[..stride]);
            }
        }
    }

    /// The observations in use, and a report of everything but the points.
    pub(super) fn screen(
        &mut self,
        config: &LetkfConfig,
        observations: &Observations<'_>,
        scratch: &mut [u8],
    ) -> (Observed<'_>, Report) {
        let (members, stride) = (config.members, config.sizes().width());
        let (mut report, mut misfit) = (Report::default(), 0.0);
        self.judged = observations.values.len();
        for (index, &value) in observations.values.iter().enumerate() {
            if value.is_nan() {
                self.verdicts[index] = Verdict::Missing as u8;
                report.missing += 1;
                continue;
            }
            let row = &mut self.anomalies[report.used * stride..][..stride];
            row.iter_mut().zip(observations.members(index)).for_each(|(to, from)| *to = from);
            let scale = 1.0 / observations.errors[index];
            let moments = dispatch!(config.isa, S => Moments::remove::<S>(row, members, scale));
            let innovation = (value - moments.mean) * scale;
            let variance = moments.squares / (members - 1) as f64;
            let verdict = Verdict::judge(innovation, variance, config.outlier_sigmas);
            self.verdicts[index] = verdict as u8;
            if verdict == Verdict::Outlier {
                report.outliers += 1;
                continue;
            }
            self.positions[report.used] = observations.positions[index];
            self.innovations[report.used] = innovation;
            report.used += 1;
            misfit += innovation * innovation / (1.0 + variance);
        }
        report.innovation_ratio = libm::sqrt(misfit / report.used.max(1) as f64);
        self.arrange(config, report.used, scratch);
        let observed = Observed {
            positions: &self.positions[..report.used],
            innovations: &self.innovations[..report.used],
            anomalies: &self.anomalies[..report.used * stride],
            members,
            stride,
        };
        (observed, report)
    }
}
