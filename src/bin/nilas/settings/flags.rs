//! The flags that every assimilating command shares, and where each setting came from.

use super::{Filter, Forecast, Instructions, LowerLayer, OutOfRange, Settings};
use crate::input;
use anyhow::{Context, Result, anyhow};
use nilas::modes::Model;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Assimilation")]
pub struct Flags {
    /// A TOML file of physical and filter settings; flags override it
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// A model file from `nilas calibrate`
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// The size of the ensemble [default: 200, or 400 in a small open region]
    #[arg(long, value_name = "N")]
    pub members: Option<usize>,
    /// Fixes every random draw [default: 0]
    #[arg(long, value_name = "S", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    pub seed: Option<u64>,
    /// Threads; the result does not depend on them [default: the processor's, up to 16]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// The ocean's forecast model [default: stochastic]
    #[arg(long, value_enum, ignore_case = true)]
    pub forecast: Option<Forecast>,
    /// The analysis [default: two-scale, or letkf for a large region]
    #[arg(long, value_enum, ignore_case = true)]
    pub filter: Option<Filter>,
    /// Let sightings correct the estimates of this many days before them [default: 0]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pub smooth_days: Option<f64>,
    /// How the stochastic forecast recovers the lower layer [default: none]
    #[arg(long, value_enum, ignore_case = true)]
    pub lower_layer: Option<LowerLayer>,
    /// The time between fields of currents [default: 24]
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    pub output_hours: Option<f64>,
    /// The instruction set [default: the widest that the processor has]
    #[arg(long, value_enum, ignore_case = true)]
    pub isa: Option<Instructions>,
}

/// The user's settings and model.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub settings: Settings,
    /// The text of a model file, already checked.
    pub model: Option<String>,
    /// For messages: the flags that were given with the keys that they set, and the settings file.
    flags: Vec<((&'static str, &'static str), &'static str)>,
    file: Option<(PathBuf, String)>,
}

impl Flags {
    /// The files that these flags read.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        [&self.settings, &self.model].into_iter().flatten().map(PathBuf::as_path)
    }

    pub fn load(&self) -> Result<Setup> {
        let mut setup = Setup::default();
        if let Some(path) = &self.settings {
            let text = input::text::read(path, None)?;
            setup.settings =
                input::toml::parse(text.clone()).with_context(|| path.display().to_string())?;
            setup.file = Some((path.clone(), text));
        }
        if let Some(path) = &self.model {
            let text = input::text::read(path, None)?;
            Model::parse(&text).with_context(|| path.display().to_string())?;
            setup.model = Some(text);
        }
        macro_rules! overrides {
            ($($flag:ident => $section:ident.$key:ident),*) => {$(
                if self.$flag.is_some() {
                    setup.settings.$section.$key = self.$flag;
                    setup.flags.push(((stringify!($section), stringify!($key)), stringify!($flag)));
                }
            )*};
        }
        overrides!(
            members => ensemble.members, seed => ensemble.seed, threads => ensemble.threads,
            isa => ensemble.isa, forecast => ocean.forecast, lower_layer => ocean.lower_layer,
            filter => filter.kind, smooth_days => filter.smooth_days, output_hours => output.every_hours
        );
        Ok(setup)
    }
}

impl Setup {
    pub fn model(&self) -> Result<Model<'_>> {
        Ok(self.model.as_deref().map_or(Ok(Model::builtin()), Model::parse)?)
    }

    /// Names the flag, or the file and line, that set a value out of range.
    pub fn blame(&self, OutOfRange { key, reason }: OutOfRange) -> anyhow::Error {
        let (section, name) = key;
        if let Some((_, flag)) = self.flags.iter().find(|given| given.0 == key) {
            return anyhow!("--{}: {reason}", flag.replace('_', "-"));
        }
        match self.file.as_ref().and_then(|(path, text)| Some((path, line_of(text, key)?))) {
            Some((path, line)) => anyhow!("{}: line {line}: {name}: {reason}", path.display()),
            None => anyhow!("the setting {section}.{name}: {reason}"),
        }
    }

    /// Like `blame`, for a configuration that the library refuses.
    pub fn blame_library(&self, error: nilas::Error) -> anyhow::Error {
        match Settings::key_of(error.argument()) {
            Some(key) => {
                let is_converted = !error.argument().ends_with(key.1) && key.1.contains('_');
                let units = if is_converted { " (in SI units)" } else { "" };
                self.blame(OutOfRange { key, reason: format!("{error}{units}") })
            }
            None => error.into(),
        }
    }
}

/// The line, from 1, that sets a key under its section's heading or as `section.key`.
fn line_of(text: &str, (section, key): (&str, &str)) -> Option<usize> {
    let letters =
        |text: &str| text.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_lowercase();
    let (wanted, mut heading) = (letters(section) + &letters(key), String::new());
    let index =
        text.lines().map(|line| line.split('#').next().unwrap_or("").trim()).position(|line| {
            if line.starts_with('[') {
                heading = letters(line);
            }
            line.split_once('=').is_some_and(|(name, _)| heading.clone() + &letters(name) == wanted)
        });
    index.map(|index| index + 1)
}
