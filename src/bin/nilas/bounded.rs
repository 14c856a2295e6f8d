//! Parsers for flags whose numbers have limits.

use clap::builder::RangedU64ValueParser;

pub fn count(lowest: u64, highest: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(lowest..=highest)
}

pub fn within(lowest: f64, highest: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = text.parse().ok().filter(|value| (lowest..=highest).contains(value));
        value.ok_or_else(|| format!("expected a number from {lowest} to {highest}"))
    }
}
