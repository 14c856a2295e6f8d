//! Guarded access to NetCDF files: sizes are checked before reading, and values are unpacked.

mod flat;

use super::text::{fold, quote};
use super::time::{PLAUSIBLE, Units};
use super::{limits, some_of};
use anyhow::{Context, Result, anyhow, ensure};
pub use flat::flatten;
use netcdf_reader::{
    NcFile, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable,
};
use std::io::Read;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// The most that the library may decode in one call.
const READ_BYTES: usize = 1 << 29;
/// Deflate shrinks no data further, so a variable that claims to is damaged or was never written.
const BEST_COMPRESSION: u64 = 1_100;
/// NetCDF's default fill for floats is about 1e37; no real value comes near.
const FILL: f64 = 1e30;

/// Whether a file begins as NetCDF does.
pub fn is_netcdf(path: &Path) -> bool {
    let mut magic = [0; 4];
    // Looking into a pipe would use up its first bytes.
    let opened = path.is_file().then(|| std::fs::File::open(path).ok()).flatten();
    opened.is_some_and(|mut file| file.read_exact(&mut magic).is_ok())
        && matches!(&magic, b"CDF\x01" | b"CDF\x02" | b"CDF\x05" | b"\x89HDF")
}

/// Runs the library, and turns its errors and panics into one message.
fn guarded<T>(call: impl FnOnce() -> netcdf_reader::Result<T>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(call)).map_err(|_| anyhow!("the decoder gave up"));
    let outcome = outcome.and_then(|outcome| Ok(outcome?));
    outcome.context("the NetCDF file is damaged, cut short or of an unsupported kind")
}

pub struct File {
    file: NcFile,
    bytes: u64,
    pub variables: Vec<NcVariable>,
}

/// A text attribute, without padding.
pub fn text(variable: &NcVariable, attribute: &str) -> Option<String> {
    let text = variable.attribute(attribute)?.value.as_string()?;
    Some(text.trim_matches([' ', '\0']).into())
}

/// Whether a variable holds characters or strings.
pub fn is_text(variable: &NcVariable) -> bool {
    matches!(variable.dtype, NcType::Char | NcType::String)
}

impl File {
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = std::fs::metadata(path).context("cannot open it")?.len();
        ensure!(is_netcdf(path), "this is not a NetCDF file");
        let options = NcOpenOptions {
            metadata_mode: NcMetadataMode::Lossy,
            max_read_bytes: READ_BYTES,
            ..NcOpenOptions::default()
        };
        let file = guarded(|| NcFile::open_with_options(path, options))?;
        let variables = guarded(|| Ok(file.variables()?.to_vec()))?;
        Ok(Self { file, bytes, variables })
    }

    /// The variable with that name or CF standard name, in any letter case.
    pub fn find(&self, name: &str) -> Option<&NcVariable> {
        let (mut all, folded) = (self.variables.iter(), fold(name));
        let standard = |variable: &&NcVariable| {
            text(variable, "standard_name").is_some_and(|s| fold(&s) == folded)
        };
        let exact = all.clone().find(|variable| variable.name == name);
        exact
            .or_else(|| all.clone().find(|variable| fold(&variable.name) == folded))
            .or_else(|| all.find(standard))
    }

    /// The variables' names, for a message.
    pub fn listing(&self) -> String {
        some_of(self.variables.iter().map(|variable| quote(&variable.name)), 30)
    }

    /// Refuses to read `count` values if that is over `most`, or more than the file can hold.
    pub fn check_size(&self, variable: &NcVariable, count: u64, most: u64) -> Result<()> {
        let name = quote(&variable.name);
        ensure!(
            count <= most,
            "variable {name} has {count} values, over the limit of {most}: cut the file to the region and dates needed"
        );
        let packing = if self.file.as_classic().is_some() { 1 } else { BEST_COMPRESSION };
        ensure!(
            count / packing <= self.bytes,
            "variable {name} claims {count} values, more than the file can hold: it is damaged or cut short"
        );
        Ok(())
    }

    /// A whole variable of at most [`limits::ROWS`] values.
    pub fn numbers(&self, variable: &NcVariable) -> Result<Vec<f64>> {
        let ranges: Vec<_> = variable.shape().into_iter().map(|size| 0..size).collect();
        self.check_size(variable, count(&ranges), limits::ROWS as u64)?;
        self.slab(variable, &ranges)
    }

    /// Part of a variable, unpacked, last dimension fastest, with NaN where a value is missing.
    pub fn slab(&self, variable: &NcVariable, ranges: &[Range<u64>]) -> Result<Vec<f64>> {
        if count(ranges) == 0 {
            return Ok(Vec::new());
        }
        let slice = |range: &Range<u64>| NcSliceInfoElem::Slice {
            start: range.start,
            end: range.end,
            step: 1,
        };
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let values = guarded(|| match ranges {
            [] => self.file.read_variable_unpacked_masked(&variable.name),
            _ => self.file.read_variable_slice_unpacked_masked(&variable.name, &selection),
        });
        let values = values.with_context(|| format!("variable {}", quote(&variable.name)))?;
        ensure!(
            values.len() as u64 == count(ranges),
            "variable {} is damaged",
            quote(&variable.name)
        );
        // Unwritten integers hold NetCDF's default fill, which no attribute declares.
        let attribute = |name| variable.attribute(name).and_then(|found| found.value.as_f64());
        let unwritten = match variable.dtype {
            _ if attribute("_FillValue").is_some() => f64::NAN,
            NcType::Short => -32_767.0,
            NcType::Int => -2_147_483_647.0,
            NcType::Int64 => i64::MIN as f64,
            _ => f64::NAN,
        };
        let unwritten = unwritten * attribute("scale_factor").unwrap_or(1.0)
            + attribute("add_offset").unwrap_or(0.0);
        Ok(values
            .iter()
            .map(|&value| if value.abs() < FILL && value != unwritten { value } else { f64::NAN })
            .collect())
    }

    /// The strings of a text variable, without padding.
    pub fn strings(&self, variable: &NcVariable) -> Result<Vec<String>> {
        let ranges: Vec<_> = variable.shape().into_iter().map(|size| 0..size.max(1)).collect();
        self.check_size(variable, count(&ranges), limits::GRID_VALUES)?;
        let strings = guarded(|| self.file.read_variable_as_strings(&variable.name))?;
        Ok(strings.iter().map(|text| text.trim_matches([' ', '\0']).into()).collect())
    }

    /// A time variable in Unix seconds.
    pub fn times(&self, variable: &NcVariable) -> Result<Vec<f64>> {
        let about = || format!("variable {}", quote(&variable.name));
        let units = text(variable, "units").unwrap_or_default();
        let units =
            Units::parse(&units, text(variable, "calendar").as_deref()).with_context(about)?;
        let times: Vec<f64> =
            self.numbers(variable)?.into_iter().map(|count| units.time(count)).collect();
        let plausible = times.iter().all(|time| time.is_nan() || PLAUSIBLE.contains(time));
        ensure!(plausible, "{} has times outside the years 1800 to 2300: check its units", about());
        Ok(times)
    }
}

/// The number of values in a slab.
pub fn count(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().fold(1, |count, range| count.saturating_mul(range.end - range.start))
}
