//! `nilas assimilate`: from the user's files to currents.

use crate::input::tracks::{Options, Tracks};
use crate::input::{self, wind::Wind};
use crate::output::{Destination, Results};
use crate::run::{self, Checkpoint, Finished, Job, KnownWind};
use crate::settings::{Flags, KM};
use anyhow::{Context, Result, ensure};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The files that describe the ice and the air above it.
#[derive(clap::Args)]
pub struct Sources {
    /// A table of sightings (time, floe id, position), or CF trajectory NetCDF
    #[arg(value_name = "TRACKS")]
    pub tracks: PathBuf,
    /// The floes' outlines, as CSV (floe_id, vertex, x_m, y_m) or GeoJSON
    #[arg(long, value_name = "FILE")]
    pub outlines: Option<PathBuf>,
    /// The 10 m wind: ERA5 NetCDF, a time series or scattered points
    #[arg(long, value_name = "FILE")]
    pub wind: Option<PathBuf>,
    /// Positions lie in a box [0, L)² that wraps; selects the paper's physics and errors
    #[arg(long, value_name = "L", value_parser = box_side)]
    pub periodic_km: Option<f64>,
    #[command(flatten)]
    pub reading: Options,
}

/// Recover currents from tracked floes or buoys
#[derive(clap::Args)]
pub struct Args {
    /// The folder for ocean.nc, tracks.csv, summary.json and report.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Save the state after the last sighting, for a later run to resume
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Go on from a saved state, with its settings and the rows later than it
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    flags: Flags,
}

fn box_side(text: &str) -> Result<f64, String> {
    let side = text.parse().ok().filter(|km| (1.0..=2e4).contains(km));
    side.ok_or_else(|| "expected a side from 1 to 20000 km".into())
}

impl Sources {
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        [Some(&self.tracks), self.outlines.as_ref(), self.wind.as_ref()]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
    }

    pub fn periodic_m(&self) -> Option<f64> {
        self.periodic_km.map(|km| km * KM)
    }

    /// Reads the tracks with their outlines.
    pub fn read_tracks(&self, periodic_m: Option<f64>) -> Result<Tracks> {
        let mut tracks = input::tracks::read(&self.tracks, &self.reading, periodic_m)?;
        if let Some(path) = &self.outlines {
            input::outlines::read(path, &self.reading, &mut tracks)?;
        }
        Ok(tracks)
    }

    /// Reads the wind over `tracks`, and adds its columns and warnings to theirs.
    pub fn read_wind(&self, tracks: &mut Tracks) -> Result<Option<Wind>> {
        let wind = self
            .wind
            .as_ref()
            .map(|path| input::wind::read_for(path, &self.reading, tracks))
            .transpose()?;
        if let Some(wind) = &wind {
            tracks.warnings.extend_from_slice(&wind.warnings);
            tracks.columns.extend(
                wind.columns.iter().filter(|(meaning, _)| meaning.ends_with("_wind")).cloned(),
            );
        }
        Ok(wind)
    }
}

/// Runs `job` under a wind that was read from a file, if there is one.
pub fn run_with_wind(job: Job<'_>, wind: Option<&Wind>) -> Result<Finished> {
    let frame = &job.tracks.frame;
    let at = |time, place| wind?.at(frame, time, place);
    let known = wind.map(|_| -> KnownWind<'_> { &at });
    let watch = job.watch.map(|watch| -> &mut dyn FnMut(&nilas::engine::Engine<'_>) { watch });
    Job { wind: known, watch, ..job }.run()
}

/// Prints the summary and the warnings of results that have been written to `out`.
pub fn announce(results: &Results, out: &Path, more: &str) {
    let report = out.join("report.html");
    // The files are in place by now, so a reader that has closed the pipe is no failure.
    let _ = writeln!(
        std::io::stdout(),
        "{}{more}{:<12}{}",
        run::describe(results),
        "Report",
        report.display()
    );
    for warning in &results.warnings {
        let _ = writeln!(std::io::stderr(), "warning: {warning}");
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut setup = args.flags.load()?;
    // A daily job saves over the checkpoint that it resumes, so that one is not protected.
    let protected: Vec<_> = args.sources.inputs().chain(args.flags.inputs()).collect();
    let inputs: Vec<_> = protected.iter().copied().chain(args.resume.as_deref()).collect();
    let mut destination = Destination::new(&args.out, &inputs)?;
    let mut saving = None;
    if let Some(path) = &args.save {
        let name = path.file_name().context("--save must name a file")?;
        saving = Some((
            Destination::for_files(path.parent().unwrap_or(Path::new("")), &[name], &protected)?,
            name,
        ));
    }

    let resume = args.resume.as_deref().map(Checkpoint::read).transpose()?;
    let mut periodic_m = args.sources.periodic_m();
    if let Some(checkpoint) = &resume {
        ensure!(
            periodic_m.is_none() || periodic_m == checkpoint.periodic_m(),
            "--periodic-km differs from the checkpoint's box"
        );
        periodic_m = checkpoint.periodic_m();
        checkpoint.complete(&mut setup);
    }
    let mut tracks = args.sources.read_tracks(periodic_m)?;
    resume.iter().try_for_each(|checkpoint| checkpoint.adopt(&mut tracks))?;
    let wind = args.sources.read_wind(&mut tracks)?;

    let job = Job {
        resume: resume.as_ref(),
        saves: saving.is_some(),
        progress: Some("Assimilating"),
        ..Job::new(&tracks, &setup, periodic_m)
    };
    let Finished { results, checkpoint } = run_with_wind(job, wind.as_ref())?;
    results.stage(&mut destination)?;
    if let (Some((saving, name)), Some(checkpoint)) = (&mut saving, checkpoint) {
        saving.stage(name)?.write_all(&checkpoint.encode()?)?;
    }
    // Results go first: should the checkpoint then fail, the day can be run again.
    destination.commit()?;
    saving.map_or(Ok(()), |(saving, _)| saving.commit())?;
    announce(&results, &args.out, "");
    Ok(())
}
