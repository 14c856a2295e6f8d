//! Wind from a table: a time series, scattered points, or a grid written out in rows.

use super::space::{Points, Sample};
use super::{Clock, FASTEST, Samples, Wind};
use crate::geo::sphere::wrap_longitude;
use crate::input::gridded::{Field, Grid};
use crate::input::options::Options;
use crate::input::table::names::{
    ID, LATITUDE, LONGITUDE, U_WIND, V_WIND, WIND_FROM, WIND_SPEED, X, Y,
};
use crate::input::table::{Column, Table};
use crate::input::time;
use crate::units::{DEGREE, HOUR};
use anyhow::{Result, bail, ensure};
use std::cmp::Ordering;
use std::path::Path;

pub fn read(path: &Path, options: &Options) -> Result<Wind> {
    let mut table = Table::read(path, &options.format, "--wind-column", &options.wind_column)?;
    let times = table.times()?;
    let winds = read_vectors(&mut table, &times)?;
    let places = read_places(&mut table, &times)?;
    let sample = |row: usize| Sample {
        time: times[row],
        place: places.as_ref().map_or([0.0; 2], |p| p.0[row]),
        wind: winds[row],
    };
    let whole = |row: &usize| {
        let Sample { time, place, wind } = sample(*row);
        (time + place[0] + place[1] + wind[0] + wind[1]).is_finite()
    };
    let (mut rows, partial): (Vec<usize>, Vec<usize>) = (0..times.len()).partition(whole);
    ensure!(!rows.is_empty(), "no row has a time and both components of the wind");
    if !partial.is_empty() {
        table.warnings.push(format!(
            "the wind lacks a time, a place or a value in {}",
            table.places(&partial)
        ));
    }
    rows.sort_by(|&a, &b| sample(a).partial_cmp(&sample(b)).unwrap_or(Ordering::Equal));
    rows.dedup_by_key(|row| sample(*row));
    let mut samples: Vec<Sample> = rows.iter().map(|&row| sample(row)).collect();
    let shared = samples.windows(2).position(|pair| pair[0].time == pair[1].time);

    let (clock, samples) = match places {
        None => {
            if let Some(first) = shared {
                bail!(
                    "{} give different winds for {}: remove one, or add longitude and latitude",
                    table.places(&rows[first..first + 2]),
                    time::format(samples[first].time)
                );
            }
            // Rows with no value stay, as NaN, so that they are gaps however they fall.
            samples.extend(
                partial.iter().map(|&row| sample(row)).filter(|sample| !sample.time.is_nan()),
            );
            samples.sort_by(|a, b| a.time.total_cmp(&b.time));
            samples.dedup_by_key(|sample| sample.time);
            (
                clock_of(&samples),
                Samples::Uniform(samples.iter().map(|sample| sample.wind).collect()),
            )
        }
        Some((_, geographic)) => match as_grid(&samples, geographic) {
            Some(grid) => (Clock::new(grid.times.clone()), Samples::Gridded(grid)),
            None => {
                // Buoys report at their own minutes, and the wind would jump between them.
                if shared.is_some() && clock_of(&samples).step < HOUR {
                    samples
                        .iter_mut()
                        .for_each(|sample| sample.time = (sample.time / HOUR).round() * HOUR);
                }
                (clock_of(&samples), Samples::Scattered(Points::new(samples, geographic)))
            }
        },
    };
    Ok(Wind {
        columns: table.used,
        warnings: table.warnings,
        path: path.into(),
        clock,
        samples,
        extent: None,
    })
}

fn clock_of(samples: &[Sample]) -> Clock {
    Clock::new(samples.chunk_by(|a, b| a.time == b.time).map(|same| same[0].time).collect())
}

/// Each row's wind in m/s, from its components or from its speed and where it comes from.
fn read_vectors(table: &mut Table, times: &[f64]) -> Result<Vec<[f64; 2]>> {
    // Beside an id or a component that is named as wind, plain `u` and `v` are the ice's drift.
    let has_id = table.peek(&ID)?.is_some();
    let is_plain = |column: &Column| !column.named && table.headers[column.index].is_letter();
    let is_drift = |pair: &[Column; 2]| match pair.iter().filter(|column| is_plain(column)).count()
    {
        2 => has_id,
        plain => plain == 1,
    };
    let components = table.peek_pair([&U_WIND, &V_WIND])?.filter(|pair| !is_drift(pair));
    let (quantities, columns, winds) =
        match (components, table.peek_pair([&WIND_SPEED, &WIND_FROM])?) {
            (Some(columns), _) => ([&U_WIND, &V_WIND], columns, table.pairs(columns)?),
            (None, Some([speed, from])) => {
                let from = Column { factor: from.factor.or(Some(DEGREE)), ..from };
                let vector = |[speed, from]: [f64; 2]| [-speed * from.sin(), -speed * from.cos()];
                (
                    [&WIND_SPEED, &WIND_FROM],
                    [speed; 2],
                    table.pairs([speed, from])?.into_iter().map(vector).collect(),
                )
            }
            (None, None) => return Err(table.lacks("u_wind and v_wind", &[&U_WIND, &V_WIND])),
        };
    for quantity in quantities {
        table.find(quantity)?;
    }
    for (row, wind) in winds.iter().enumerate().filter(|(row, _)| !times[*row].is_nan()) {
        if let Some(part) = wind.iter().position(|speed: &f64| speed.abs() > FASTEST) {
            let problem = "is faster than any wind: check the unit, or leave a missing value empty";
            return Err(table.fault(row, columns[part].index, problem));
        }
    }
    Ok(winds)
}

/// Each row's place, if the table has any, and whether they are longitudes and latitudes.
fn read_places(table: &mut Table, times: &[f64]) -> Result<Option<(Vec<[f64; 2]>, bool)>> {
    for (pair, geographic) in [([&LONGITUDE, &LATITUDE], true), ([&X, &Y], false)] {
        let Some(columns) = table.peek_pair(pair)? else { continue };
        let mut places = table.pairs(columns)?;
        (0..2).for_each(|axis| table.note(pair[axis], columns[axis]));
        if geographic {
            if let Some(row) =
                (0..times.len()).find(|&row| !times[row].is_nan() && places[row][1].abs() > 90.0)
            {
                return Err(table.fault(
                    row,
                    columns[1].index,
                    "is beyond the pole: are latitude and longitude swapped?",
                ));
            }
            // About the first place, so that a grid stays in order across 0° and 180°.
            let first =
                places.iter().map(|place| place[0]).find(|lon| !lon.is_nan()).unwrap_or(0.0);
            places
                .iter_mut()
                .filter(|place| (place[0] - first).abs() > 180.0)
                .for_each(|place| place[0] = first + wrap_longitude(place[0] - first));
        }
        return Ok(Some((places, geographic)));
    }
    Ok(None)
}

/// The samples as a grid, if every time has the same full rectangle of places.
fn as_grid(samples: &[Sample], geographic: bool) -> Option<Grid> {
    let moments: Vec<&[Sample]> = samples.chunk_by(|a, b| a.time == b.time).collect();
    let first = moments[0];
    let rows = first.iter().take_while(|sample| sample.place[0] == first[0].place[0]).count();
    let y: Vec<f64> = first[..rows].iter().map(|sample| sample.place[1]).collect();
    let x: Vec<f64> = first.iter().step_by(rows).map(|sample| sample.place[0]).collect();
    let fits = |moment: &&[Sample]| {
        moment.len() == x.len() * rows
            && moment.iter().enumerate().all(|(n, s)| s.place == [x[n / rows], y[n % rows]])
    };
    let spread = |axis: &[f64]| axis.len() > 1 && axis.is_sorted_by(|a, b| a < b);
    if !spread(&x) || !spread(&y) || !moments.iter().all(fits) {
        return None;
    }
    let field = |part: usize| {
        let node = |moment: &[Sample], n: usize| {
            moment[n % x.len() * rows + n / x.len()].wind[part] as f32
        };
        let values = moments
            .iter()
            .flat_map(|moment| (0..moment.len()).map(move |n| node(moment, n)))
            .collect();
        Field { name: [U_WIND.meaning, V_WIND.meaning][part].into(), units: "m s-1".into(), values }
    };
    let fields = vec![field(0), field(1)];
    Some(Grid {
        times: moments.iter().map(|moment| moment[0].time).collect(),
        x,
        y,
        geographic,
        fields,
    })
}
