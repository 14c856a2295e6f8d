//! `nilas assimilate`: from the user's files to currents.

use crate::input::Sources;
use crate::output::{Destination, RESULT_FILES, SingleFile, announce};
use crate::run::{Checkpoint, Finished, Job};
use crate::settings::Flags;
use anyhow::{Result, ensure};
use std::path::PathBuf;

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

pub fn run(args: &Args) -> Result<()> {
    let mut setup = args.flags.load()?;
    let mut inputs: Vec<_> = args.sources.inputs().chain(args.flags.inputs()).collect();
    // A daily job saves over the checkpoint that it resumes, so that is no input of this file.
    let save = args.save.as_ref().map(|path| SingleFile::new(path, &inputs)).transpose()?;
    inputs.extend(args.resume.as_deref());
    let mut destination = Destination::new(&args.out, &RESULT_FILES, &inputs)?;
    ensure!(
        !save.as_ref().is_some_and(|save| save.displaces(&destination, &RESULT_FILES)),
        "--save would take the place of the results: give the checkpoint a name of its own"
    );

    let resume = args.resume.as_deref().map(Checkpoint::read).transpose()?;
    let mut periodic_m = args.sources.periodic_m();
    if let Some(checkpoint) = &resume {
        periodic_m = checkpoint.periodic_m(periodic_m)?;
        checkpoint.complete(&mut setup)?;
    }
    let (tracks, wind) = args.sources.read(periodic_m, |tracks| {
        resume.as_ref().map_or(Ok(()), |checkpoint| checkpoint.adopt(tracks))
    })?;

    let job = Job {
        wind: wind.as_ref(),
        resume: resume.as_ref(),
        saves: save.is_some(),
        progress: Some("Assimilating"),
        ..Job::new(&tracks, &setup, periodic_m)
    };
    let Finished { results, checkpoint, threads } = job.run()?;
    results.stage(&mut destination, threads)?;
    let saved =
        save.zip(checkpoint).map(|(save, state)| save.stage(&state.encode()?)).transpose()?;
    // Results go first: should the checkpoint then fail, the day can be run again.
    destination.commit()?;
    saved.map_or(Ok(()), Destination::commit)?;
    announce(&results, &args.out, Vec::new());
    Ok(())
}
