//! Settings files: TOML, read forgivingly.

use super::text::{closest, fold, line_at, quote};
use anyhow::{Result, anyhow};
use serde::de::DeserializeOwned;
use std::ops::Range;

/// Each repair parses the file again; this bounds the bytes parsed in all.
const REPAIR_BUDGET_BYTES: usize = 1 << 24;

/// Parses TOML, as decoded by [`super::text::read`]. Keys and keywords may differ from `T`'s in
/// letter case and punctuation, and numbers may be in quotes; any other spelling is an error with
/// its line and a suggestion.
pub fn parse<T: DeserializeOwned>(mut text: String) -> Result<T> {
    let mut parsed_bytes = 0;
    loop {
        let error = match ::toml::from_str(&text) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        parsed_bytes += text.len();
        match repair(&text, &error).filter(|_| parsed_bytes < REPAIR_BUDGET_BYTES) {
            Some((span, replacement)) => text.replace_range(span, &replacement),
            None => return Err(explain(&text, &error)),
        }
    }
}

/// The word and the choices in serde's "unknown field `a`, expected one of `b`, `c`".
fn unknown_word(message: &str) -> Option<(&str, Vec<&str>)> {
    let rest =
        ["unknown field `", "unknown variant `"].iter().find_map(|s| message.strip_prefix(s))?;
    let (word, choices) = rest.rsplit_once("`, expected")?;
    Some((word, choices.split('`').skip(1).step_by(2).collect()))
}

/// The edit that mends a difference of form which cannot change the meaning.
fn repair(text: &str, error: &::toml::de::Error) -> Option<(Range<usize>, String)> {
    let span = error.span()?;
    let written = text.get(span.clone())?;
    let bare = written.trim_matches(['"', '\'']);
    let replacement = match unknown_word(error.message()) {
        Some((word, choices)) if word == bare => {
            let same = choices.into_iter().find(|choice| fold(choice) == fold(word))?;
            format!("\"{same}\"")
        }
        Some(_) => return None,
        None => {
            let quoted = error.message().starts_with("invalid type: string");
            let lower = bare.trim().to_ascii_lowercase();
            let number = quoted && lower.parse::<f64>().is_ok_and(f64::is_finite);
            (number || lower == "true" || lower == "false").then_some(lower)?
        }
    };
    (replacement != written).then_some((span, replacement))
}

fn explain(text: &str, error: &::toml::de::Error) -> anyhow::Error {
    let message = error.message().trim();
    let cause = match unknown_word(message) {
        Some((word, choices)) => {
            let kind = if message.starts_with("unknown field") { "key" } else { "value" };
            match closest(word, choices.iter().copied()) {
                Some(choice) => format!("unknown {kind} {}; did you mean `{choice}`?", quote(word)),
                None => {
                    format!("unknown {kind} {}; use one of {}", quote(word), choices.join(", "))
                }
            }
        }
        None => message.chars().filter(|letter| !letter.is_control()).take(300).collect(),
    };
    let Some(span) = error.span().filter(|span| span.end > 0) else { return anyhow!(cause) };
    let number = line_at(text, span.start);
    let line = text.lines().nth(number - 1).unwrap_or("").trim();
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let hint = match value.split_once(',') {
        Some((whole, _)) if whole.parse::<i64>().is_ok() => "; write numbers as 1234.5",
        _ => "",
    };
    anyhow!("line {number}, {}: {cause}{hint}", quote(line))
}
