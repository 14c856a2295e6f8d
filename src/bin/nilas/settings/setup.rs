//! The user's settings and model, and where each setting came from.

use super::{Key, OutOfRange, Schedule, Settings};
use crate::input;
use anyhow::{Context, Result, anyhow};
use nilas::modes::Model;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub settings: Settings,
    /// The text of a model file, already checked.
    pub model: Option<String>,
    /// For messages: each setting that a flag gave, with that flag's field.
    pub(super) flags: Vec<(Key, &'static str)>,
    /// For messages: the settings file and its text.
    file: Option<(PathBuf, String)>,
}

impl Setup {
    pub(super) fn read(settings: Option<&Path>, model: Option<&Path>) -> Result<Self> {
        let mut setup = Self::default();
        if let Some(path) = settings {
            let text = input::text::read(path)?;
            setup.settings =
                input::toml::parse(text.clone()).with_context(|| path.display().to_string())?;
            setup.file = Some((path.into(), text));
        }
        if let Some(path) = model {
            let text = input::text::read(path)?;
            Model::parse(&text).with_context(|| path.display().to_string())?;
            setup.model = Some(text);
        }
        Ok(setup)
    }

    pub fn schedule(&self) -> Result<Schedule> {
        self.settings.schedule().map_err(|error| self.blame(error))
    }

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
fn line_of(text: &str, (section, key): Key) -> Option<usize> {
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
