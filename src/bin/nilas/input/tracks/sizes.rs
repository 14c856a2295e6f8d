//! One size and thickness for each track: the median of its sightings.

use super::{Floe, Options, Shape};
use crate::input::median;
use crate::input::table::names::{AREA, MAJOR_AXIS, MINOR_AXIS, PIXELS, Quantity, THICKNESS};
use crate::input::table::{Column, Table};
use crate::input::text::quote;
use anyhow::Result;
use std::f64::consts::FRAC_PI_4;

/// The pixel of the MODIS images that Ice Floe Tracker measures.
const TRACKER_PIXEL_M: f64 = 250.0;
/// More than any floe or iceberg: a larger size has the wrong unit.
const LONGEST_M: f64 = 5e5;
const THICKEST_M: f64 = 100.0;

/// `tracks` holds the rows of each floe's sightings.
pub fn read(
    table: &mut Table,
    options: &Options,
    ids: Vec<String>,
    tracks: &[Vec<usize>],
) -> Result<Vec<Floe>> {
    let from_tracker = table.has("xstere") && (table.has("perimeter") || table.has("xpixel"));
    let pixel = options.pixel_m.or(from_tracker.then_some(TRACKER_PIXEL_M));
    let mut read = |quantity, bare_unit, most| measure(table, quantity, bare_unit, most, tracks);
    let areas = read(&AREA, pixel.map(|side| side * side), LONGEST_M * LONGEST_M)?;
    let majors = read(&MAJOR_AXIS, pixel, LONGEST_M)?;
    let minors = read(&MINOR_AXIS, pixel, LONGEST_M)?;
    let thicknesses = read(&THICKNESS, Some(1.0), THICKEST_M)?;
    let floe = |(id, rows): (String, &Vec<usize>)| {
        let typical = |value: &dyn Fn(usize) -> f64| median(rows.iter().map(|&row| value(row)));
        let area = typical(&|row| areas[row])
            .or_else(|| typical(&|row| FRAC_PI_4 * majors[row] * minors[row]));
        let ratio = typical(&|row| (majors[row] / minors[row]).max(minors[row] / majors[row]));
        let ellipse = |area_m2| Shape::Ellipse { area_m2, axis_ratio: ratio.unwrap_or(1.0) };
        Floe {
            id,
            shape: area.map_or(Shape::Point, ellipse),
            thickness_m: typical(&|row| thicknesses[row]),
        }
    };
    Ok(ids.into_iter().zip(tracks).map(floe).collect())
}

/// A column of sizes in SI units, with NaN for none or zero. `bare_unit` is the size of a value
/// in pixels or without a unit.
fn measure(
    table: &mut Table,
    quantity: &Quantity,
    bare_unit: Option<f64>,
    most: f64,
    tracks: &[Vec<usize>],
) -> Result<Vec<f64>> {
    let none = vec![f64::NAN; table.lines.len()];
    let Some(column) = table.peek(quantity)? else { return Ok(none) };
    let Some(factor) = column.factor.filter(|&factor| factor != PIXELS).or(bare_unit) else {
        table.warnings.push(format!(
            "column {} has no unit of length and is not used: pass {}, or --pixel-m",
            quote(&table.headers[column.index].text),
            table.advice(quantity.meaning, column.index)
        ));
        return Ok(none);
    };
    table.note(quantity, column);
    let mut sizes = table.numbers(Column { factor: Some(factor), ..column })?;
    if let Some(&row) = tracks.iter().flatten().find(|&&row| sizes[row] < 0.0 || sizes[row] > most)
    {
        let problem = if sizes[row] < 0.0 {
            "is negative"
        } else {
            "is too large for a floe: check the unit"
        };
        return Err(table.fault(row, column.index, problem));
    }
    sizes.iter_mut().filter(|size| **size < 1e-6).for_each(|size| *size = f64::NAN);
    Ok(sizes)
}
