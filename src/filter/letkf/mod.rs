//! The analyses on a host's own arrays.

mod config;
mod input;
mod intake;
mod points;

pub use config::LetkfConfig;
pub use input::{Ensemble, Observations};

use super::geometry::LARGEST;
use super::local::LocalAnalysis;
use super::problem::{Tally, cut, run_tallied};
use super::screen::Verdict;
use super::two_scale::{Reach, TwoScale};
use crate::error::{Error, ErrorKind, check};
use crate::numerics::arena::Arena;
use crate::numerics::workers::Workers;
use intake::Intake;
use points::{MAX_SHARING, Points, Ties};

/// What one analysis did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Observations that passed the tests.
    pub used: usize,
    /// Observations whose value was NaN.
    pub missing: usize,
    /// Observations that failed the outlier test.
    pub outliers: usize,
    /// Points with an observation in reach. The others keep their bits.
    pub analysed_points: usize,
    /// Points with more in reach than `max_local_observations`.
    pub capped_points: usize,
    /// The root mean square of innovation / √(error² + ensemble variance) over the observations
    /// used, before inflation: near 1 for a consistent filter, 0 with no observation.
    pub innovation_ratio: f64,
}

impl Report {
    fn with(self, tally: Tally) -> Self {
        Self { analysed_points: tally.analysed, capped_points: tally.capped, ..self }
    }
}

struct Parts<'w> {
    intake: Intake<'w>,
    /// `[regressor][width]`.
    regressors: &'w mut [f64],
    scratch: &'w mut [u8],
}

impl<'w> Parts<'w> {
    fn carve(arena: &mut Arena<'w>, config: &LetkfConfig) -> Self {
        let sizes = config.sizes();
        let ties = config.weight_spacing.map_or(0, |_| sizes.threads * Arena::measure(Ties::carve));
        let local = LocalAnalysis::scratch_bytes(&sizes).saturating_add(ties);
        let two_scale =
            config.max_regressors.map_or(0, |count| TwoScale::scratch_bytes(&sizes, count, 0));
        Self {
            intake: Intake::carve(arena, config),
            regressors: arena.take_table(config.max_regressors.unwrap_or(0), sizes.width()),
            scratch: arena.take(local.max(two_scale)),
        }
    }
}

/// The local ensemble transform Kalman filter, for a host's own ensemble.
///
/// A point's result has the same bits whichever other points are in the call, so a host may split
/// its points over calls or MPI ranks, giving each the same observations.
///
/// ```
/// use nilas::filter::{Ensemble, Letkf, LetkfConfig, Observations, Taper};
///
/// let config = LetkfConfig::new(3, 1, Taper::GaspariCohn { half_width: 5e3 });
/// let mut workspace = vec![0; config.workspace_bytes()?];
/// let mut filter = Letkf::new(&config, &mut workspace)?;
///
/// // Three members of one variable at two points, the first of them observed as 4 ± 1.
/// let positions = [[0.0, 0.0], [20e3, 0.0]];
/// let mut state = [1.0, 7.0, 2.0, 8.0, 3.0, 9.0];
/// let observations = Observations::new(&[4.0], &[1.0], &positions[..1], &[1.0, 2.0, 3.0]);
/// let report = filter.analyse(Ensemble::new(&mut state, 1, &positions), observations)?;
///
/// assert_eq!(report.analysed_points, 1);
/// assert!((state[2] - 3.0).abs() < 1e-12);
/// assert_eq!(state[3], 8.0);
/// # Ok::<(), nilas::Error>(())
/// ```
pub struct Letkf<'w> {
    config: LetkfConfig,
    workers: Workers,
    parts: Parts<'w>,
}

impl<'w> Letkf<'w> {
    /// A filter in `workspace`, which holds at least [`LetkfConfig::workspace_bytes`].
    ///
    /// # Errors
    /// If a setting is outside its limits, the workspace is short, or threads cannot start.
    pub fn new(config: &LetkfConfig, workspace: &'w mut [u8]) -> Result<Self, Error> {
        check::room("workspace", workspace.len(), config.workspace_bytes()?)?;
        let workers = Workers::new(config.threads)?;
        Ok(Self {
            config: *config,
            workers,
            parts: Parts::carve(&mut Arena::new(workspace), config),
        })
    }

    /// The settings that it was made with.
    pub fn config(&self) -> &LetkfConfig {
        &self.config
    }

    /// What became of each observation of the last analysis that succeeded.
    pub fn verdicts(&self) -> impl ExactSizeIterator<Item = Verdict> {
        self.parts.intake.verdicts()
    }

    /// Replaces the ensemble by its analysis. There may be no points or no observations.
    ///
    /// # Errors
    /// If an array has the wrong length or a value outside the limits that [`Ensemble::new`] and
    /// [`Observations::new`] state.
    pub fn analyse(
        &mut self,
        ensemble: Ensemble<'_>,
        observations: Observations<'_>,
    ) -> Result<Report, Error> {
        let (config, sizes) = (&self.config, self.config.sizes());
        ensemble.check(config)?;
        observations.check(config)?;
        let (observed, report) =
            self.parts.intake.screen(config, &observations, self.parts.scratch);
        let LocalAnalysis { shared, shares } =
            LocalAnalysis::prepare(&sizes, &config.tuning(), &observed, self.parts.scratch);
        let points = ensemble.positions.len();
        let Some(spacing) = config.weight_spacing else {
            let jobs = Points::jobs(ensemble, sizes.jobs(points));
            return Ok(report.with(run_tallied(&self.workers, jobs, shares, |jobs, arena| {
                let mut analyse = shared.analyser(arena);
                jobs.map(|mut points| analyse(&mut points)).sum()
            })));
        };
        let sharing = self.workers.share_of(points).min(MAX_SHARING);
        let jobs = Points::jobs(ensemble, cut(points, move |_| sharing));
        Ok(report.with(run_tallied(&self.workers, jobs, shares, |jobs, arena| {
            let (mut ties, limits) = (Ties::carve(arena), config.geometry.limits());
            let mut analyse = shared.analyser(arena);
            jobs.map(|points| analyse(&mut ties.group(points, spacing, limits))).sum()
        })))
    }

    /// Replaces the ensemble by its two-scale analysis, which does not taper the part of the
    /// predictions that `regressors` explain.
    ///
    /// `regressors` is `[member][regressor]`: a few numbers of each member, in any units, that move
    /// all its observations together, such as its mean wind. Constant and collinear ones are
    /// ignored. Call once for each array that needs its own `reach`, with the same observations.
    /// `max_local_observations` and `weight_spacing` do not apply.
    ///
    /// # Errors
    /// As [`analyse`](Self::analyse), and if [`LetkfConfig::max_regressors`] left no room.
    pub fn analyse_two_scale(
        &mut self,
        ensemble: Ensemble<'_>,
        observations: Observations<'_>,
        regressors: &[f64],
        reach: Reach,
    ) -> Result<Report, Error> {
        let (config, sizes) = (&self.config, self.config.sizes());
        let rule = "must be set for a two-scale analysis";
        let unset = Error::new(ErrorKind::OutOfRange, "max_regressors", rule);
        let count = regressors.len().div_ceil(sizes.members);
        check::count("regressors of each member", count, 0, config.max_regressors.ok_or(unset)?)?;
        check::length("regressors", regressors.len(), count * sizes.members)?;
        check::bounded("regressors", regressors, LARGEST)?;
        ensemble.check(config)?;
        observations.check(config)?;
        let (observed, report) =
            self.parts.intake.screen(config, &observations, self.parts.scratch);
        let rows = &mut self.parts.regressors[..count * observed.stride];
        for (at, &value) in regressors.iter().enumerate() {
            rows[at % count * observed.stride + at / count] = value;
        }
        let TwoScale { shared, shares, .. } = TwoScale::prepare(
            &self.workers,
            &sizes,
            &config.tuning(),
            &observed,
            rows,
            0,
            self.parts.scratch,
        );
        let points = ensemble.positions.len();
        let jobs = Points::jobs(ensemble, sizes.jobs(points));
        Ok(report.with(run_tallied(&self.workers, jobs, shares, |jobs, arena| {
            let mut analyse = shared.analyser(reach, arena);
            jobs.map(|mut points| analyse(&mut points)).sum()
        })))
    }
}
