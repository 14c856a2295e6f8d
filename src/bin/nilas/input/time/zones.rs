//! Time zones, by offset, abbreviation or name.

use crate::input::text::quote;
use anyhow::{Result, anyhow, bail};
use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use std::path::PathBuf;

/// Abbreviations that mean one offset only, in hours.
#[rustfmt::skip]
const ZONES: [(&str, i32); 21] = [
    ("z", 0), ("utc", 0), ("ut", 0), ("gmt", 0), ("cet", 1), ("cest", 2), ("eet", 2), ("eest", 3),
    ("msk", 3), ("jst", 9), ("kst", 9), ("nzst", 12), ("nzdt", 13), ("est", -5), ("edt", -4),
    ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7), ("akst", -9), ("akdt", -8),
];

/// The seconds ahead of UTC of `z`, `cet`, `+05:30`, `-0400` or `utc+1`.
pub fn offset(text: &str) -> Option<i32> {
    let text = text.trim().to_ascii_lowercase();
    let (word, shift) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let named = ZONES.iter().find(|zone| zone.0 == word.trim()).map(|zone| zone.1 * 3600);
    if shift.is_empty() {
        return named;
    }
    let digits = shift[1..].trim();
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let (hours, minutes): (u8, u8) = (hours.parse().ok()?, minutes.parse().ok()?);
    let seconds = i32::from(hours) * 3600 + i32::from(minutes) * 60;
    let valid = (word.trim().is_empty() || named == Some(0)) && hours <= 14 && minutes < 60;
    valid.then_some(if shift.starts_with('-') { -seconds } else { seconds })
}

/// The zone of an offset or of a name in the system's database, such as `Europe/Oslo`.
pub fn zone(name: &str) -> Result<TimeZone> {
    if let Some(seconds) = offset(name) {
        return Ok(TimeZone::fixed(Offset::from_seconds(seconds)?));
    }
    let folder = std::env::var_os("TZDIR").map_or("/usr/share/zoneinfo".into(), PathBuf::from);
    let is_name = !name.starts_with('/') && !name.contains('.');
    let rules = is_name.then(|| std::fs::read(folder.join(name)).ok()).flatten();
    rules.and_then(|rules| TimeZone::tzif(name, &rules).ok()).ok_or_else(|| {
        anyhow!(
            "unknown time zone {}: use a name like Europe/Oslo or an offset like +01:00",
            quote(name)
        )
    })
}

/// The instant at which clocks in `zone` show `local`, which is given as if in UTC.
pub fn to_utc(local: f64, zone: &TimeZone) -> Result<f64> {
    let shown = Offset::UTC.to_datetime(Timestamp::from_second(local.floor() as i64)?);
    match zone.to_ambiguous_timestamp(shown).offset() {
        AmbiguousOffset::Unambiguous { offset } => Ok(local - f64::from(offset.seconds())),
        _ => bail!("the clocks changed then, so add the offset from UTC, such as +01:00"),
    }
}
