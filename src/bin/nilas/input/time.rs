//! Dates and times as people write them. A time is in Unix seconds, UTC.

use super::options::DateOrder;
use super::text::{plain, quote};
use anyhow::{Context, Result, anyhow, bail, ensure};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use std::path::PathBuf;

/// Seconds in a day.
pub const DAY: f64 = 86_400.0;
/// The years 1800 to 2300, outside which a time is a misreading.
pub(super) const PLAUSIBLE: std::ops::Range<f64> = -5.365e9..1.0414e10;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Abbreviations that mean one offset only, in hours.
#[rustfmt::skip]
const ZONES: [(&str, i32); 21] = [
    ("z", 0), ("utc", 0), ("ut", 0), ("gmt", 0), ("cet", 1), ("cest", 2), ("eet", 2), ("eest", 3),
    ("msk", 3), ("jst", 9), ("kst", 9), ("nzst", 12), ("nzdt", 13), ("est", -5), ("edt", -4),
    ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7), ("akst", -9), ("akdt", -8),
];

/// A time in ISO 8601, to the second, such as `2024-01-31T12:00:00Z`.
pub fn format(time: f64) -> String {
    let stamp = Timestamp::from_second(time.round() as i64);
    stamp.map_or_else(|_| format!("{time} s"), |stamp| stamp.to_string())
}

/// A date and time split into its parts, before the order of day and month is known.
pub(super) struct Written {
    /// The date's three numbers, as written.
    numbers: [i16; 3],
    /// The orders that the spelling allows.
    pub orders: &'static [DateOrder],
    /// Whether it is written with dots, which by custom puts the day first.
    pub dotted: bool,
    short_year: bool,
    /// Seconds since midnight.
    clock: f64,
    /// Seconds ahead of UTC, if stated.
    offset: Option<i32>,
}

impl Written {
    pub fn parse(text: &str) -> Option<Self> {
        let text = expand_compact(plain(text).trim().to_ascii_lowercase());
        let Some(colon) = text.find(':') else { return Self::date(text.trim_end_matches('z')) };
        let date = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
        let (clock, rest) = take_clock(&text[date.len()..])?;
        // `date` and C's `ctime` put the year last.
        let (zone, year) = match rest.rsplit_once(' ') {
            Some((zone, year)) if year.len() == 4 && is_digits(year) => (zone, year),
            _ => (rest, ""),
        };
        let offset = if zone.trim().is_empty() { None } else { Some(offset(zone)?) };
        Some(Self { clock, offset, ..Self::date(&format!("{date} {year}"))? })
    }

    fn date(text: &str) -> Option<Self> {
        use DateOrder::{Dmy, Mdy, Ymd};
        let digits = text.split(|letter: char| !letter.is_ascii_digit());
        let digits: Vec<&str> = digits.filter(|part| !part.is_empty()).take(4).collect();
        let mut month = None;
        for word in text.split(|letter: char| !letter.is_ascii_alphabetic()) {
            let begins = |name: &&str| word.len() >= 3 && name.starts_with(word);
            let filler = ["", "t", "at", "of", "st", "nd", "rd", "th"].contains(&word);
            match MONTHS.iter().position(begins) {
                Some(index) if month.is_none() => month = Some(index as i16 + 1),
                _ if filler || WEEKDAYS.iter().any(begins) => {}
                _ => return None,
            }
        }
        let number = |index: usize| digits[index].parse::<i16>().ok();
        let long = |index: usize| digits[index].len() == 4;
        let numbers = match (digits.len(), month) {
            (2, Some(month)) => [number(0)?, month, number(1)?],
            (3, None) => [number(0)?, number(1)?, number(2)?],
            _ => return None,
        };
        let orders: &[DateOrder] = match () {
            _ if long(0) => &[Ymd],
            _ if month.is_some() => &[Dmy],
            _ if long(2) => &[Dmy, Mdy],
            _ => &[Dmy, Mdy, Ymd],
        };
        let short_year = !long(0) && !long(digits.len() - 1);
        let dotted = text.matches('.').count() >= 2;
        Some(Self { numbers, orders, dotted, short_year, clock: 0.0, offset: None })
    }

    /// The date, read in `order` if its spelling leaves a choice.
    pub fn day(&self, order: DateOrder) -> Option<Date> {
        let [first, second, third] = self.numbers;
        let order = match self.orders {
            [only] => only,
            several => several.iter().find(|&&allowed| allowed == order)?,
        };
        let (year, month, day) = match order {
            DateOrder::Dmy => (third, second, first),
            DateOrder::Mdy => (third, first, second),
            DateOrder::Ymd => (first, second, third),
        };
        let century = if year < 69 { 2000 } else { 1900 };
        let year = if self.short_year && year < 100 { year + century } else { year };
        Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
    }

    pub fn resolve(&self, order: DateOrder, zone: &TimeZone) -> Result<f64> {
        let local = midnight(self.day(order).context("there is no such date")?) + self.clock;
        self.offset.map_or_else(|| to_utc(local, zone), |offset| Ok(local - f64::from(offset)))
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Puts the separators into `20240131`, `2024013112` and `20240131t120000z`.
fn expand_compact(text: String) -> String {
    let count = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    if count(&text) < 8 {
        return text;
    }
    let date = format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..8]);
    let rest = text[8..].trim_start_matches(['t', ' ', '_']);
    let (clock, rest) = rest.split_at(count(rest));
    match clock.len() {
        2 if !rest.starts_with(':') => format!("{date} {clock}:00{rest}"),
        4 => format!("{date} {}:{}{rest}", &clock[..2], &clock[2..]),
        6 => format!("{date} {}:{}:{}{rest}", &clock[..2], &clock[2..4], &clock[4..]),
        _ => format!("{date} {clock}{rest}"),
    }
}

/// The seconds since midnight at the start of `text`, and what follows them.
fn take_clock(text: &str) -> Option<(f64, &str)> {
    let end = text.find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter));
    let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let (hour, minute): (u8, u8) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let second: f64 = parts.next().map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    let half_days = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
    let half_day = half_days
        .iter()
        .find_map(|&(word, start)| Some((start, rest.trim_start().strip_prefix(word)?)));
    let (hour, rest) = match half_day {
        Some(_) if hour > 12 => return None,
        Some((start, rest)) => (start + hour % 12, rest),
        None => (hour, rest),
    };
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    (minute < 60 && second < 61.0 && seconds < DAY + 1.0).then_some((seconds, rest))
}

/// The seconds ahead of UTC of `z`, `cet`, `+05:30`, `-0400` or `utc+1`.
pub(super) fn offset(text: &str) -> Option<i32> {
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
pub(super) fn zone(name: &str) -> Result<TimeZone> {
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

/// The start of a date, as if in UTC.
pub(super) fn midnight(date: Date) -> f64 {
    date.duration_since(Date::constant(1970, 1, 1)).as_secs_f64()
}

/// The instant at which clocks in `zone` show `local`, which is given as if in UTC.
pub(super) fn to_utc(local: f64, zone: &TimeZone) -> Result<f64> {
    let shown = Offset::UTC.to_datetime(Timestamp::from_second(local.floor() as i64)?);
    match zone.to_ambiguous_timestamp(shown).offset() {
        AmbiguousOffset::Unambiguous { offset } => Ok(local - f64::from(offset.seconds())),
        _ => bail!("the clocks changed then, so add the offset from UTC, such as +01:00"),
    }
}

/// CF time units, such as `hours since 1900-01-01`.
pub(super) struct Units {
    step: f64,
    origin: f64,
}

impl Units {
    /// Counts of `step` seconds, which reach `at_1970` at the start of that year.
    pub const fn new(step: f64, at_1970: f64) -> Self {
        Self { step, origin: -at_1970 * step }
    }

    /// Units with no origin, such as `days`, count from 1970. `calendar` is CF's, if stated.
    pub fn parse(units: &str, calendar: Option<&str>) -> Result<Self> {
        let calendar = calendar.unwrap_or("standard").to_ascii_lowercase();
        ensure!(
            ["standard", "gregorian", "proleptic_gregorian"].contains(&calendar.as_str()),
            "the calendar {} has no real dates: convert it to the standard one",
            quote(&calendar)
        );
        let lower = units.to_ascii_lowercase();
        let (step, origin) = lower.split_once("since").unwrap_or((&lower, "1970-01-01"));
        let wrong = || anyhow!("time units {} are not like `hours since 2024-01-31`", quote(units));
        let step = match step.trim() {
            "nanoseconds" | "ns" => 1e-9,
            "microseconds" | "us" => 1e-6,
            "milliseconds" | "ms" => 1e-3,
            "seconds" | "second" | "secs" | "sec" | "s" => 1.0,
            "minutes" | "minute" | "mins" | "min" => 60.0,
            "hours" | "hour" | "hrs" | "hr" | "h" => 3600.0,
            "days" | "day" | "d" => DAY,
            _ => return Err(wrong()),
        };
        let (year, rest) = origin.trim().split_once('-').ok_or_else(wrong)?;
        let origin = Written::parse(&format!("{year:0>4}-{rest}"))
            .or_else(|| Written::parse(&format!("{year:0>4}-{}", rest.strip_suffix("utc")?)))
            .or_else(|| Written::parse(&format!("{year:0>4}-{rest}:00")))
            .ok_or_else(wrong)?;
        let date = origin.day(DateOrder::Ymd).ok_or_else(wrong)?;
        let mut origin = origin.resolve(DateOrder::Ymd, &TimeZone::UTC)?;
        // CF's standard calendar is Julian before the reform; NCEP counts from the year 1.
        if calendar != "proleptic_gregorian" && date < Date::constant(1582, 10, 15) {
            let year = date.year() - i16::from(date.month() <= 2);
            origin += f64::from(year / 100 - year / 400 - 2) * DAY;
        }
        Ok(Self { step, origin })
    }

    /// The time of a count: to the second if it is in hours or days, whose fractions are inexact.
    pub fn time(&self, count: f64) -> f64 {
        let ticks = if self.step > 60.0 { 1.0 } else { 1e3 };
        ((self.origin + count * self.step) * ticks).round() / ticks
    }
}
