//! Times as ISO 8601 text.

use jiff::Timestamp;
use jiff::fmt::temporal::DateTimePrinter;

/// One spelling for all the times of a file, because pandas infers its format from the first.
pub struct TimeFormat(DateTimePrinter);

impl TimeFormat {
    /// Whole seconds, unless one of `times` (s) needs milliseconds.
    pub fn fitting(times: impl IntoIterator<Item = f64>) -> Self {
        let whole = times.into_iter().filter_map(timestamp).all(|t| t.subsec_millisecond() == 0);
        Self(DateTimePrinter::new().precision(Some(if whole { 0 } else { 3 })))
    }

    /// Such as `2014-04-27T12:00:00Z`; empty for a time (s) that no calendar holds.
    pub fn text(&self, time: f64) -> String {
        timestamp(time).map(|time| self.0.timestamp_to_string(&time)).unwrap_or_default()
    }
}

fn timestamp(time: f64) -> Option<Timestamp> {
    let milliseconds = time.is_finite().then(|| (time * 1e3).round() as i64)?;
    Timestamp::from_millisecond(milliseconds).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_fractional_time_gives_milliseconds_to_all() {
        let whole = TimeFormat::fitting([0.0, 1398600000.0 - 1e-6, f64::NAN]);
        assert_eq!(whole.text(1398600000.0 - 1e-6), "2014-04-27T12:00:00Z");
        assert_eq!(whole.text(-1.0), "1969-12-31T23:59:59Z");
        assert_eq!([f64::NAN, 1e300].map(|time| whole.text(time)), ["", ""]);
        let fine = TimeFormat::fitting([0.0, 8.64]);
        assert_eq!(fine.text(0.0), "1970-01-01T00:00:00.000Z");
        assert_eq!(fine.text(8.64), "1970-01-01T00:00:08.640Z");
    }
}
