//! Floe and buoy tracks, from a text table or a CF trajectory file.

mod ids;
mod positions;
mod screen;
mod sizes;
mod spin;

use super::options::Options;
use super::table::Table;
use super::{limits, range, time};
use crate::fate::SetAside;
use crate::geo::Frame;
use crate::units::DAY;
use anyhow::{Context, Result, bail, ensure};
use positions::Positions;
use std::path::Path;

/// Everything that a track file says.
#[derive(Clone, Debug)]
pub struct Tracks {
    /// Every data row, in the file's order.
    pub rows: Vec<Row>,
    /// In the order of their ids, so that the order of rows changes nothing.
    pub floes: Vec<Floe>,
    pub frame: Frame,
    /// The meaning and the header of each column used.
    pub columns: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
}

/// A sighting, or a request for an estimate. Unless it is set aside, it has a time and a floe.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// Its line in a text file, or its number in a NetCDF file, counted from 1.
    pub line: usize,
    /// Unix seconds, UTC.
    pub time: Option<f64>,
    /// An index into [`Tracks::floes`].
    pub floe: Option<usize>,
    /// Metres in the frame. `None` asks for an estimate.
    pub position: Option<[f64; 2]>,
    /// Radians that the outline is turned counter-clockwise.
    pub angle: Option<f64>,
    pub turn: Option<Turn>,
    pub set_aside: Option<SetAside>,
}

/// A counter-clockwise rotation that starts at its row's time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub radians: f64,
    /// When it ends, in Unix seconds.
    pub until: f64,
}

/// One track.
#[derive(Clone, Debug, PartialEq)]
pub struct Floe {
    pub id: String,
    pub shape: Shape,
    pub thickness_m: Option<f64>,
}

/// What is known of a floe's extent.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Point,
    /// `axis_ratio` is the major axis over the minor, at least 1.
    Ellipse {
        area_m2: f64,
        axis_ratio: f64,
    },
    /// Vertices in metres at angle 0, of either winding and about any origin.
    Polygon(Vec<[f64; 2]>),
}

impl Tracks {
    /// The time and position of each sighting that is not set aside.
    pub fn sightings(&self) -> impl Iterator<Item = (f64, [f64; 2])> + Clone {
        let kept = self.rows.iter().filter(|row| row.set_aside.is_none());
        kept.filter_map(|row| row.time.zip(row.position))
    }
}

/// Reads a track file. With `periodic_m`, x and y wrap at that length and have no geography.
pub fn read(path: &Path, options: &Options, periodic_m: Option<f64>) -> Result<Tracks> {
    let table = Table::read(path, &options.format, "--column", &options.column);
    let tracks = table.and_then(|table| interpret(table, options, periodic_m));
    tracks.with_context(|| path.display().to_string())
}

fn interpret(mut table: Table, options: &Options, periodic_m: Option<f64>) -> Result<Tracks> {
    let times = table.times()?;
    let (ids, floe_of_row) = ids::read(&mut table, &times)?;
    let new_row = |index: usize| {
        let (time, floe) = (known(times[index]), floe_of_row[index]);
        let set_aside = match (time, floe) {
            (None, _) => Some(SetAside::NoTime),
            (_, None) => Some(SetAside::NoId),
            _ => None,
        };
        Row { line: table.lines[index], time, floe, set_aside, ..Row::default() }
    };
    let mut rows: Vec<Row> = (0..times.len()).map(new_row).collect();
    check_span(&table, &rows)?;

    let positions = Positions::read(&mut table, &mut rows, options, periodic_m)?;
    spin::read_angles(&mut table, &mut rows)?;
    let tracks = screen::run(&table, &mut rows, ids.len(), &positions, options, periodic_m)?;
    let frame = positions.place(&mut rows)?;
    spin::read_overpass_turns(&mut table, &mut rows, &tracks)?;
    let floes = sizes::read(&mut table, options, ids, &tracks)?;

    let fates = report_fates(&table, &rows);
    if tracks.iter().all(Vec::is_empty) {
        bail!(
            "no row has a time, a floe and a usable position{}",
            fates.iter().map(|fate| format!("; {fate}")).collect::<String>()
        );
    }
    table.warnings.extend(fates);
    Ok(Tracks { rows, floes, frame, columns: table.used, warnings: table.warnings })
}

fn known(value: f64) -> Option<f64> {
    (!value.is_nan()).then_some(value)
}

fn check_span(table: &Table, rows: &[Row]) -> Result<()> {
    let times = rows.iter().filter(|row| row.set_aside.is_none()).filter_map(|row| row.time);
    let Some([first, last]) = range(times) else { return Ok(()) };
    let describe = |time| {
        let row = rows.iter().position(|row| row.time == Some(time)).unwrap_or(0);
        format!("{} ({})", time::format(time), table.place(row))
    };
    ensure!(
        last - first <= limits::SPAN_DAYS * DAY,
        "the rows run from {} to {}, over the limit of {} days: correct the date, or split the file",
        describe(first),
        describe(last),
        limits::SPAN_DAYS
    );
    Ok(())
}

/// One sentence for each reason that rows were set aside for.
fn report_fates(table: &Table, rows: &[Row]) -> Vec<String> {
    let fates = rows.iter().enumerate().filter_map(|(index, row)| Some((row.set_aside?, index)));
    let mut fates: Vec<_> = fates.collect();
    fates.sort_unstable();
    let sentence = |same: &[(SetAside, usize)]| {
        let rows: Vec<usize> = same.iter().map(|fate| fate.1).collect();
        format!("{} set aside: {}", table.places(&rows), same[0].0.reason())
    };
    fates.chunk_by(|a, b| a.0 == b.0).map(sentence).collect()
}

/// An id without what spreadsheets and typists change: letter case, leading zeros and `.0`.
pub(super) fn loose_id(id: &str) -> String {
    let id = super::text::plain(id).to_lowercase();
    id.strip_suffix(".0").unwrap_or(&id).trim_start_matches('0').into()
}
