//! `nilas validate`: hides floes in turn, and predicts their steps beside simple baselines.

use crate::assimilate::{Sources, run_with_wind};
use crate::input::tracks::{Floe, Row, Tracks};
use crate::output::write_file;
use crate::run::Job;
use crate::settings::{Flags, HOUR, KM};
use anyhow::{Result, ensure};
use serde::Serialize;
use std::io::Write;
use std::path::PathBuf;

/// How far a step's ends may be from the times wanted, as a share of its length.
const SLACK: f64 = 0.15;
/// Keeps a neighbour at no distance from taking all the weight, m.
const SOFTENING_M: f64 = 1e3;

/// Hide floes in turn, to see whether the result can be trusted on your data
#[derive(clap::Args)]
pub struct Args {
    /// The floes are hidden in this many groups, with one run for each
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u16).range(2..=100))]
    folds: u16,
    /// The length of the steps that are predicted
    #[arg(long, value_name = "H", default_value_t = 24.0)]
    step_hours: f64,
    /// Also write the figures as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy)]
struct Fix {
    time_s: f64,
    place: [f64; 2],
    floe: usize,
}

/// The sightings, by floe and all together, in order of time.
struct Fixes {
    by_floe: Vec<Vec<Fix>>,
    all: Vec<Fix>,
    periodic_m: Option<f64>,
    step_s: f64,
}

/// Mean distances between predicted and sighted positions, km.
#[derive(Serialize)]
struct Errors {
    nilas: f64,
    /// The other floes' displacements, weighted by inverse squared distance.
    inverse_distance: f64,
    mean_drift: f64,
    no_motion: f64,
}

#[derive(Serialize)]
struct Scores {
    format_version: u32,
    steps: usize,
    mean_error_km: Errors,
    /// The share of coordinates within two of their standard deviations.
    within_two_std: f64,
}

impl Fixes {
    fn new(tracks: &Tracks, periodic_m: Option<f64>, step_s: f64) -> Self {
        let kept = tracks.rows.iter().filter(|row| row.set_aside.is_none());
        let mut all: Vec<_> = kept
            .filter_map(|row| {
                Some(Fix { time_s: row.time?, place: row.position?, floe: row.floe? })
            })
            .collect();
        all.sort_by(|a, b| a.time_s.total_cmp(&b.time_s).then(a.floe.cmp(&b.floe)));
        let mut by_floe = vec![Vec::new(); tracks.floes.len()];
        all.iter().for_each(|&fix| by_floe[fix.floe].push(fix));
        Self { by_floe, all, periodic_m, step_s }
    }

    fn between(&self, from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
        let wrap = |metres: f64| {
            self.periodic_m.map_or(metres, |side| metres - side * (metres / side).round())
        };
        [wrap(to[0] - from[0]), wrap(to[1] - from[1])]
    }

    fn near<'a>(&self, fixes: &'a [Fix], time_s: f64) -> &'a [Fix] {
        let [first, end] = [-SLACK, SLACK]
            .map(|side| fixes.partition_point(|fix| fix.time_s < time_s + side * self.step_s));
        &fixes[first..end]
    }

    fn nearest(&self, floe: usize, time_s: f64) -> Option<Fix> {
        let miss = |fix: &Fix| (fix.time_s - time_s).abs();
        self.near(&self.by_floe[floe], time_s)
            .iter()
            .copied()
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
    }

    /// A floe's steps, which do not overlap.
    fn steps(&self, floe: usize) -> Vec<[Fix; 2]> {
        let mut steps = Vec::<[Fix; 2]>::new();
        for &start in &self.by_floe[floe] {
            if steps.last().is_none_or(|[_, end]| end.time_s <= start.time_s) {
                steps
                    .extend(self.nearest(floe, start.time_s + self.step_s).map(|end| [start, end]));
            }
        }
        steps
    }

    /// The displacements that inverse distance and the mean drift predict from the floes shown.
    fn baselines(
        &self,
        [start, end]: [Fix; 2],
        is_shown: impl Fn(usize) -> bool,
    ) -> Option<[[f64; 2]; 2]> {
        let mut others: Vec<_> = self
            .near(&self.all, start.time_s)
            .iter()
            .map(|fix| fix.floe)
            .filter(|&floe| is_shown(floe))
            .collect();
        others.sort_unstable();
        others.dedup();
        let mut sums = [[0.0; 3]; 2];
        for floe in others {
            let Some((from, to)) =
                self.nearest(floe, start.time_s).zip(self.nearest(floe, end.time_s))
            else {
                continue;
            };
            let [dx, dy] = self
                .between(from.place, to.place)
                .map(|metres| metres * (end.time_s - start.time_s) / (to.time_s - from.time_s));
            let [x, y] = self.between(start.place, from.place);
            for (sum, weight) in
                sums.iter_mut().zip([1.0 / (x * x + y * y + SOFTENING_M * SOFTENING_M), 1.0])
            {
                *sum = [sum[0] + weight * dx, sum[1] + weight * dy, sum[2] + weight];
            }
        }
        (sums[1][2] > 0.0).then(|| sums.map(|[dx, dy, weight]| [dx / weight, dy / weight]))
    }
}

/// The tracks that are shown, then each hidden step as a new floe: a sighting and a request.
fn with_steps_hidden(
    tracks: &Tracks,
    steps: &[[Fix; 2]],
    is_shown: impl Fn(usize) -> bool,
) -> Tracks {
    let mut hidden = tracks.clone();
    hidden.rows.retain(|row| row.floe.is_some_and(&is_shown));
    for [start, end] in steps {
        let floe = Some(hidden.floes.len());
        hidden.floes.push(Floe::clone(&tracks.floes[start.floe]));
        hidden.rows.push(Row {
            time: Some(start.time_s),
            floe,
            position: Some(start.place),
            ..Row::default()
        });
        hidden.rows.push(Row { time: Some(end.time_s), floe, ..Row::default() });
    }
    hidden
}

impl Scores {
    fn table(&self, step_hours: f64) -> String {
        let Errors { nilas, inverse_distance, mean_drift, no_motion } = self.mean_error_km;
        let rows = [
            ("nilas", nilas),
            ("nearby floes (inverse distance)", inverse_distance),
            ("mean drift of all floes", mean_drift),
            ("no motion", no_motion),
        ];
        let lines = rows.map(|(name, error)| {
            format!("{name:<34}{error:>10.2}{:>14.2}\n", error / inverse_distance)
        });
        let verdict = match nilas / inverse_distance.min(mean_drift) {
            ..0.97 => "nilas predicts hidden floes better than the baselines do.",
            ..1.05 => "nilas predicts hidden floes about as well as the best baseline.",
            _ => {
                "nilas predicts hidden floes worse than a baseline: do not trust its currents here."
            }
        };
        format!(
            "{} hidden steps of {step_hours} hours\n\n{:<34}{:>10}{:>14}\n{}\n{:.0}% of errors lie within two standard deviations; about 95% should.\n{verdict}\n",
            self.steps,
            "Prediction",
            "Error, km",
            "Over nearby",
            lines.concat(),
            100.0 * self.within_two_std
        )
    }
}

pub fn run(args: &Args) -> Result<()> {
    ensure!((0.1..=2400.0).contains(&args.step_hours), "--step-hours must be from 0.1 to 2400");
    let (setup, periodic_m) = (args.flags.load()?, args.sources.periodic_m());
    let mut tracks = args.sources.read_tracks(periodic_m)?;
    let wind = args.sources.read_wind(&mut tracks)?;
    let (fixes, folds) =
        (Fixes::new(&tracks, periodic_m, args.step_hours * HOUR), usize::from(args.folds));

    let (mut count, mut sums) = (0, [0.0; 5]);
    for fold in 0..folds {
        let is_shown = |floe| floe % folds != fold;
        let steps = (fold..tracks.floes.len()).step_by(folds).flat_map(|floe| fixes.steps(floe));
        let (steps, baselines): (Vec<_>, Vec<_>) =
            steps.filter_map(|step| Some((step, fixes.baselines(step, is_shown)?))).unzip();
        if steps.is_empty() {
            continue;
        }
        let (hidden, label) =
            (with_steps_hidden(&tracks, &steps, is_shown), format!("Fold {} of {folds}", fold + 1));
        let job = Job { progress: Some(&label), ..Job::new(&hidden, &setup, periodic_m) };
        let rows = run_with_wind(job, wind.as_ref())?.results.rows;
        let asked = rows[rows.len() - 2 * steps.len()..].iter().skip(1).step_by(2);
        for ((row, [start, end]), [nearby, mean]) in asked.zip(steps).zip(baselines) {
            let Some(estimate) = row.estimate else { continue };
            let (miss, [dx, dy]) = (
                fixes.between(end.place, estimate.position),
                fixes.between(start.place, end.place),
            );
            let covered = (0..2)
                .filter(|&axis| miss[axis].abs() <= 2.0 * estimate.position_std[axis])
                .count();
            let [nearby, mean, still] =
                [nearby, mean, [0.0; 2]].map(|[x, y]| (x - dx).hypot(y - dy) / KM);
            let terms = [miss[0].hypot(miss[1]) / KM, nearby, mean, still, covered as f64 / 2.0];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            count += 1;
        }
    }
    ensure!(
        count > 0,
        "no two floes were both sighted twice about {} hours apart: change --step-hours",
        args.step_hours
    );
    let [nilas, inverse_distance, mean_drift, no_motion, within_two_std] =
        sums.map(|sum| sum / count as f64);
    let mean_error_km = Errors { nilas, inverse_distance, mean_drift, no_motion };
    let scores = Scores { format_version: 1, steps: count, mean_error_km, within_two_std };
    if let Some(path) = &args.json {
        let inputs: Vec<_> = args.sources.inputs().chain(args.flags.inputs()).collect();
        write_file(path, &inputs, &serde_json::to_vec_pretty(&scores)?)?;
    }
    tracks
        .warnings
        .iter()
        .for_each(|warning| _ = writeln!(std::io::stderr(), "warning: {warning}"));
    Ok(std::io::stdout().write_all(scores.table(args.step_hours).as_bytes())?)
}
