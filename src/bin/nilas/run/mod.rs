//! Drives the engine over a table of tracks: shared by `assimilate`, `validate`, `twin` and the
//! experiments.

mod chart;
mod drive;
mod forcing;
mod plan;
mod readout;
mod resume;
mod shapes;
mod summary;

pub use resume::Checkpoint;

use crate::input::tracks::{Shape, Tracks};
use crate::input::wind::Wind;
use crate::output::Results;
use crate::settings::{Schedule, Setup};
use crate::units::KM;
use anyhow::{Context, Result, ensure};
use chart::Chart;
use nilas::engine::{Config, Engine, Filter};
use nilas::modes::Model;
use plan::Plan;
use std::time::Instant;

/// Above either of these the two-scale filter is slow, or the wind is no longer one large pattern.
const TWO_SCALE_FLOES: usize = 150;
const TWO_SCALE_BOX_M: f64 = 700e3;
const SMALL_REGION_MEMBERS: usize = 400;
/// Tracks with no sizes are taken to be buoys, which know their place better than an image does.
const BUOY_ERROR_M: f64 = 50.0;
const MOST_DEFAULT_THREADS: usize = 16;

/// One assimilation.
pub struct Job<'a> {
    pub tracks: &'a Tracks,
    pub setup: &'a Setup,
    /// The side of the box [0, L)², m, if it wraps.
    pub periodic_m: Option<f64>,
    pub wind: Option<&'a Wind>,
    /// The state to go on from.
    pub resume: Option<&'a Checkpoint>,
    /// Whether to keep the state after the last sighting.
    pub saves: bool,
    /// The label of a progress bar.
    pub progress: Option<&'a str>,
    /// Sees the engine at each output time, after that time's analysis.
    pub watch: Option<&'a mut dyn FnMut(&Engine<'_>)>,
}

/// What a job yields.
pub struct Finished {
    pub results: Results,
    pub checkpoint: Option<Checkpoint>,
    /// How many threads it was allowed.
    pub threads: usize,
}

impl<'a> Job<'a> {
    pub fn new(tracks: &'a Tracks, setup: &'a Setup, periodic_m: Option<f64>) -> Self {
        Self {
            tracks,
            setup,
            periodic_m,
            wind: None,
            resume: None,
            saves: false,
            progress: None,
            watch: None,
        }
    }

    pub fn run(mut self) -> Result<Finished> {
        let started = Instant::now();
        let setup = self.setup;
        let schedule = setup.schedule()?;
        let plan = Plan::new(self.tracks, &schedule, self.resume, self.saves)?;
        let chart = match self.resume {
            Some(checkpoint) => checkpoint.header.chart,
            None => Chart::new(self.tracks, setup, self.periodic_m)?,
        };
        let (model, config) = (setup.model()?, self.configure(&chart, &plan, &schedule));
        let bytes = self.workspace_bytes(&config, &model, &chart, &plan, &schedule)?;
        let mut workspace = vec![0; bytes];
        let mut start = config;
        if self.resume.is_some() {
            // The checkpoint brings members of its own.
            start.qg_spin_up_s = 0.0;
        }
        let mut engine = Engine::new(&start, &model, &mut workspace)
            .map_err(|error| setup.blame_library(error))?;
        if let Some(checkpoint) = self.resume {
            engine
                .restore(&checkpoint.engine)
                .context("the checkpoint does not fit these settings")?;
        }
        let mut driven = drive::drive(&mut self, &mut engine, &plan, &chart, &schedule)?;
        let run = summary::Run { engine: &engine, bytes, seconds: started.elapsed().as_secs_f64() };
        let settings = chart.mirrored(setup.settings.in_force(&config, &schedule));
        summary::complete(&mut driven, &self, &run, &settings);
        Ok(Finished {
            results: driven.results,
            checkpoint: driven.checkpoint,
            threads: config.threads,
        })
    }

    /// The engine's configuration: the region's defaults, the command's, then the user's settings.
    fn configure(&self, chart: &Chart, plan: &Plan, schedule: &Schedule) -> Config {
        let mut config = chart.defaults(schedule.output_points);
        config.start_time_s = plan.start_s;
        config.threads =
            std::thread::available_parallelism().map_or(1, |n| n.get().min(MOST_DEFAULT_THREADS));
        let is_small = plan.most_floes <= TWO_SCALE_FLOES && config.box_m <= TWO_SCALE_BOX_M;
        config.filter = if is_small { Filter::TwoScale } else { Filter::Letkf };
        if chart.periodic_m.is_none() {
            // Real ice is noisier than the paper's, and a small region can afford more members.
            config.members = if is_small { SMALL_REGION_MEMBERS } else { config.members };
            if self.tracks.floes.iter().all(|floe| floe.shape == Shape::Point) {
                config.position_error_m = BUOY_ERROR_M;
            }
        }
        config.max_floes = plan.most_floes.max(self.resume.map_or(1, |from| from.header.slots));
        config.max_remembered_floes = plan.most_remembered_floes;
        config.max_remembered_oceans = plan.most_remembered_oceans;
        chart.mirrored(self.setup.settings.clone()).configure(config, self.setup.model.is_some())
    }

    /// Refuses a run that would need more memory than allowed, before any is taken.
    fn workspace_bytes(
        &self,
        config: &Config,
        model: &Model<'_>,
        chart: &Chart,
        plan: &Plan,
        schedule: &Schedule,
    ) -> Result<usize> {
        let workspace =
            config.workspace_bytes(model).map_err(|error| self.setup.blame_library(error))?;
        let nodes: usize = chart.crop(config).iter().map(ExactSizeIterator::len).product();
        let fields = if readout::has_lower_layer(config) { 8 } else { 4 };
        let output = (nodes * fields * size_of::<f32>()) as f64 * plan.output_times.len() as f64;
        ensure!(
            workspace as f64 + output <= schedule.max_memory_bytes,
            "the region is too large for these settings: a box of {:.0} km with {} members and {} \
             floes at once needs {:.2} GB, and {} fields of currents need {:.2} GB, over the limit \
             of {} GB. Narrow the region ([region] x_km and y_km), lower --members, --smooth-days \
             or [ocean] cutoff (now {}), raise --output-hours, or raise [ensemble] max_memory_gb",
            config.box_m / KM,
            config.members,
            config.max_floes,
            workspace as f64 / 1e9,
            plan.output_times.len(),
            output / 1e9,
            schedule.max_memory_bytes / 1e9,
            config.modes().cutoff(),
        );
        Ok(workspace)
    }
}
