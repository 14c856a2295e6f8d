//! Reads the files that people have. `docs/inputs.md` is the reference.
//!
//! Text and NetCDF both become a [`table::Table`] or a [`gridded::Grid`]; the readers of tracks,
//! outlines and wind find their columns there. Every error names the file and, where there is one,
//! the line, the value and the fix.

pub mod gridded;
mod limits;
mod netcdf;
pub mod options;
mod outlines;
mod sources;
mod table;
#[cfg(test)]
mod tests;
pub mod text;
pub mod time;
pub mod toml;
pub mod tracks;
pub mod wind;

pub use sources::Sources;

/// The value below which `share` of the values lie, rounding down to one of them. NaN is left out.
fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let rank = (values.len().checked_sub(1)? as f64 * share) as usize;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The least and the greatest value. NaN is left out.
fn range(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let known = values.into_iter().filter(|value| !value.is_nan()).map(|value| [value; 2]);
    known.reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])])
}

/// The first few items, for a message.
fn some_of<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}
