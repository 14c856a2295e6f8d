//! A NetCDF file written one time at a time.
//!
//! The writer crate holds several copies of all the data it is given. So it is given the header
//! and the fixed variables only, and the records, which the format puts last, are appended here.

use anyhow::{Context, Result};
use netcdf_writer::{DimensionId, NcAttrValue, NcFileBuilder, NcWriteOptions, NcWriteType};
use std::io::Write;
use std::ops::Range;

/// Where a classic header keeps its number of records.
const RECORD_COUNT: Range<usize> = 4..8;

pub type Attributes<'a> = Vec<(&'a str, NcAttrValue)>;

/// Appends a variable's big-endian values at the time of the given index.
type Encoder<'a> = Box<dyn Fn(usize, &mut Vec<u8>) + 'a>;

#[derive(Default)]
pub struct RecordFile<'a> {
    pub header: NcFileBuilder,
    encoders: Vec<Encoder<'a>>,
}

pub fn text<'a>(attributes: &[(&'a str, &str)]) -> Attributes<'a> {
    attributes.iter().map(|&(name, value)| (name, NcAttrValue::Chars(value.into()))).collect()
}

impl<'a> RecordFile<'a> {
    /// Adds a variable that does not vary in time.
    pub fn add_fixed<T: NcWriteType>(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        attributes: Attributes,
        values: &[T],
    ) -> Result<()> {
        let variable = self.declare::<T>(name, dimensions, attributes)?;
        Ok(self.header.write_variable(variable, values)?)
    }

    /// Adds a variable whose first dimension is time; `values` gives it at one time index.
    pub fn add_varying<T: NcWriteType, I: IntoIterator<Item = T>>(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        attributes: Attributes,
        values: impl Fn(usize) -> I + 'a,
    ) -> Result<()> {
        const { assert!(size_of::<T>().is_multiple_of(4), "narrower types need padding") };
        self.declare::<T>(name, dimensions, attributes)?;
        self.encoders.push(Box::new(move |step, bytes| {
            values(step).into_iter().for_each(|value| value.write_one_be(bytes));
        }));
        Ok(())
    }

    fn declare<T: NcWriteType>(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        attributes: Attributes,
    ) -> Result<netcdf_writer::VariableId> {
        let variable = self.header.add_variable::<T>(name, dimensions)?;
        for (name, value) in attributes {
            self.header.add_variable_attribute(variable, name, value)?;
        }
        Ok(variable)
    }

    pub fn write(self, records: usize, out: &mut impl Write) -> Result<()> {
        let count = i32::try_from(records).context("too many output times for a NetCDF file")?;
        let (_, mut bytes) = self.header.to_vec(NcWriteOptions::offset64())?;
        bytes[RECORD_COUNT].copy_from_slice(&count.to_be_bytes());
        out.write_all(&bytes)?;
        for step in 0..records {
            for encode in &self.encoders {
                bytes.clear();
                encode(step, &mut bytes);
                out.write_all(&bytes)?;
            }
        }
        Ok(())
    }
}
