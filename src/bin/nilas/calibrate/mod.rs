//! `nilas calibrate`: fits a model file to a QG run or to the user's series.

mod frames;
mod ocean;
mod qg;
mod report;
#[cfg(test)]
mod tests;
mod wind;

use crate::output::{Destination, write_file};
use anyhow::{Context, Result};
use nilas::modes::{Calibration, Fit, Model, ModelWriter, NoiseKind};
use nilas::{Error, ErrorKind};
use std::io::Write;
use std::path::{Path, PathBuf};

const DAY: f64 = 86_400.0;
const KM: f64 = 1e3;

/// Fit a mode model to a QG run or to your own series
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    source: Source,
    /// The model file to write
    #[arg(long, global = true, value_name = "FILE", default_value = "nilas.model")]
    out: PathBuf,
    /// The kind of noise for every mode
    #[arg(long, global = true, value_enum, ignore_case = true, default_value = "tested")]
    noise: Noise,
    /// Refuse a series that lasts fewer decorrelation times than this
    #[arg(long, global = true, value_name = "COUNT", default_value_t = 5.0)]
    least_decorrelations: f64,
}

#[derive(clap::Subcommand)]
enum Source {
    Qg(qg::Args),
    Ocean(ocean::Args),
    Wind(Box<wind::Args>),
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Noise {
    /// Additive where the series passes as Gaussian, multiplicative elsewhere
    Tested,
    /// Constant noise: a Gaussian density
    Additive,
    /// Noise that depends on a mode's magnitude, or on the mean wind's value
    #[value(alias = "radial")]
    Multiplicative,
    /// Each part's noise depends on that part (Proposition 3)
    Marginal,
    /// Each part's noise depends on both parts (Proposition 2)
    Joint,
    /// Constant noise and a stochastic damping
    Spekf,
}

/// What a source hands back, beside the rows it has written.
#[derive(Default)]
struct Fitted {
    /// One sentence on where the series came from.
    origin: String,
    /// The unit of a mode's values.
    unit: &'static str,
    modes: Vec<(String, Fit)>,
    notes: Vec<String>,
}

impl Args {
    fn calibration(&self, interval_s: f64) -> Calibration {
        let mut calibration = Calibration::new(interval_s);
        calibration.least_decorrelations = self.least_decorrelations;
        calibration.noise = match self.noise {
            Noise::Tested => None,
            Noise::Additive => Some(NoiseKind::Additive),
            Noise::Multiplicative => Some(NoiseKind::Radial),
            Noise::Marginal => Some(NoiseKind::Marginal),
            Noise::Joint => Some(NoiseKind::Joint),
            Noise::Spekf => Some(NoiseKind::Spekf),
        };
        calibration
    }
}

pub fn run(args: &Args) -> Result<()> {
    let report = calibrate(args)?;
    // The model is written by now, so a reader that has closed the pipe is no failure.
    let _ = std::io::stdout().write_all(report.as_bytes());
    Ok(())
}

/// Writes the model file and returns the report.
fn calibrate(args: &Args) -> Result<String> {
    let least = args.least_decorrelations;
    anyhow::ensure!((0.0..=1e9).contains(&least), "--least-decorrelations must be from 0 to 1e9");
    let inputs: &[&Path] = match &args.source {
        Source::Qg(_) => &[],
        Source::Ocean(source) => &[&source.file],
        Source::Wind(source) => &[&source.file],
    };
    // A long run should not end in finding that it has nowhere to go.
    let name = args.out.file_name().context("--out must name a file")?;
    drop(Destination::for_files(args.out.parent().unwrap_or(Path::new("")), &[name], inputs)?);

    let mut writer = ModelWriter::new(String::new())?;
    let fitted = match &args.source {
        Source::Qg(source) => qg::fit(source, args, &mut writer)?,
        Source::Ocean(source) => ocean::fit(source, args, &mut writer)?,
        Source::Wind(source) => wind::fit(source, args, &mut writer)?,
    };
    let text = writer.finish()?;
    Model::parse(&text)?;
    let report = report::describe(&fitted)?;
    write_file(&args.out, inputs, text.as_bytes())?;
    Ok(format!("{report}Wrote {}; use it with --model.\n", args.out.display()))
}

/// A file's name without its folders, for a model that will be passed around.
fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// `None` if the series is constant, which leaves nothing to model; other failures name the mode.
fn unless_constant<T>(fit: Result<T, Error>, mode: &str) -> Result<Option<T>> {
    match fit {
        Err(error) if error.kind() == ErrorKind::PoorSeries && error.argument() == "variance" => {
            Ok(None)
        }
        fit => fit.map(Some).with_context(|| format!("mode {mode}")),
    }
}
