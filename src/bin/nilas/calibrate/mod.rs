//! `nilas calibrate`: fits a model file to a QG run or to the user's series.

mod frames;
mod modes;
mod ocean;
mod qg;
mod report;
#[cfg(test)]
mod tests;
mod wind;

use crate::bounded::within;
use crate::output::{SingleFile, print};
use anyhow::{Context, Result};
use nilas::modes::{Calibration, Fit, Model, ModelWriter, NoiseKind};
use nilas::{Error, ErrorKind};
use std::path::{Path, PathBuf};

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
    #[arg(long, global = true, value_name = "COUNT", default_value_t = 5.0, value_parser = within(0.0, 1e9))]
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
    print(&calibrate(args)?);
    Ok(())
}

/// Writes the model file and returns the report.
fn calibrate(args: &Args) -> Result<String> {
    let inputs: &[&Path] = match &args.source {
        Source::Qg(_) => &[],
        Source::Ocean(source) => &[&source.file],
        Source::Wind(source) => &[&source.file],
    };
    // A long run should not end in finding that it has nowhere to go.
    let out = SingleFile::new(&args.out, inputs)?;

    let mut writer = ModelWriter::new(String::new())?;
    let fitted = match &args.source {
        Source::Qg(source) => qg::fit(source, args, &mut writer)?,
        Source::Ocean(source) => ocean::fit(source, args, &mut writer)?,
        Source::Wind(source) => wind::fit(source, args, &mut writer)?,
    };
    let text = writer.finish()?;
    Model::parse(&text)?;
    let report = report::describe(&fitted)?;
    out.stage(text.as_bytes())?.commit()?;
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
