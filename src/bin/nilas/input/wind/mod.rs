//! Wind from ERA5 or another grid, from a time series, or from scattered points.

mod clock;
mod coverage;
mod from_grid;
mod from_table;
mod space;

use super::gridded::{Grid, Window};
use super::options::Options;
use super::tracks::Tracks;
use super::{limits, netcdf};
use crate::geo::Frame;
use anyhow::{Context, Result, ensure};
use clock::Clock;
use space::{Place, Points};
use std::path::{Path, PathBuf};

/// Faster than any surface wind, in m/s.
const FASTEST: f64 = 120.0;

/// A wind file's samples.
#[derive(Clone, Debug)]
pub struct Wind {
    /// The meaning and the header or variable of each column used.
    pub columns: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
    path: PathBuf,
    clock: Clock,
    samples: Samples,
    /// The first and last time, y and x of a gridded file, of which only a part may be loaded.
    extent: Option<[[f64; 2]; 3]>,
}

#[derive(Clone, Debug)]
enum Samples {
    /// One vector for each time, the same everywhere.
    Uniform(Vec<[f64; 2]>),
    Scattered(Points),
    /// Two fields, in m/s.
    Gridded(Grid),
}

/// A position with its geography worked out, which costs more than looking up its wind.
#[derive(Clone, Copy)]
pub struct Site {
    place: Place,
    /// The sine and cosine of the angle from x to east.
    east: Option<(f64, f64)>,
}

impl Site {
    pub fn new(frame: &Frame, xy: [f64; 2]) -> Self {
        let place = Place::new(frame, xy);
        let east = place.lon_lat.map_or(Some(0.0), |lon_lat| frame.east_direction_at(lon_lat));
        Self { place, east: east.map(f64::sin_cos) }
    }
}

/// A series at equal steps.
#[derive(Clone, Debug)]
pub struct Series {
    /// Seconds between samples.
    pub step: f64,
    /// The two components in m/s, with NaN in gaps.
    pub values: Vec<[f64; 2]>,
}

/// Reads a whole wind file.
pub fn read(path: &Path, options: &Options) -> Result<Wind> {
    read_window(path, options, Window::default())
}

/// Reads the times and latitudes of a wind file that `tracks` need, so that a global download
/// fits in memory, and checks that it covers them.
pub(super) fn read_for(path: &Path, options: &Options, tracks: &Tracks) -> Result<Wind> {
    let wind = read_window(path, options, coverage::window(tracks))?;
    wind.check_covers(tracks)?;
    Ok(wind)
}

fn read_window(path: &Path, options: &Options, window: Window) -> Result<Wind> {
    let read = || {
        let gridded =
            if netcdf::is_netcdf(path) { from_grid::read(path, options, window)? } else { None };
        let mut wind = gridded.map_or_else(|| from_table::read(path, options), Ok)?;
        wind.warnings.extend(wind.clock.describe_gaps());
        anyhow::Ok(wind)
    };
    read().with_context(|| path.display().to_string())
}

impl Wind {
    /// A series that is the same everywhere: east and north in m/s, at rising `times`.
    pub fn uniform(times: Vec<f64>, values: Vec<[f64; 2]>) -> Self {
        Self {
            columns: Vec::new(),
            warnings: Vec::new(),
            path: PathBuf::new(),
            clock: Clock::new(times),
            samples: Samples::Uniform(values),
            extent: None,
        }
    }

    /// Whether it is the same all over `frame`. On a map it never is, because east turns.
    pub fn is_uniform(&self, frame: &Frame) -> bool {
        !frame.is_map()
            && match &self.samples {
                Samples::Uniform(_) => true,
                Samples::Scattered(points) => points.geographic && points.is_single(),
                Samples::Gridded(grid) => grid.is_single(),
            }
    }

    /// As [`Wind::at_site`], for a position that is asked about once.
    pub fn at(&self, frame: &Frame, time: f64, xy: [f64; 2]) -> Option<[f64; 2]> {
        self.at_site(&Site::new(frame, xy), time)
    }

    /// The wind in m/s along x and y, linear in time between samples. It is `None` inside a gap,
    /// more than half a step before or after the file, and beyond the reach of its places.
    pub fn at_site(&self, &Site { place, east }: &Site, time: f64) -> Option<[f64; 2]> {
        let (before, share) = self.clock.locate(time)?;
        let sample = |index: usize| match &self.samples {
            Samples::Uniform(values) => Some(values[index]),
            Samples::Scattered(points) => points.at(index, place),
            Samples::Gridded(grid) => space::on_grid(grid, index, place),
        };
        let first = sample(before)?;
        let second = if share > 0.0 { sample(before + 1)? } else { first };
        let [u, v] = [0, 1].map(|part| first[part] + share * (second[part] - first[part]));
        let (sin, cos) = east?;
        (u + v).is_finite().then_some([u * cos - v * sin, u * sin + v * cos])
    }

    /// The two fields, in m/s east and north, if the wind is on a grid.
    pub fn grid(&self) -> Option<&Grid> {
        match &self.samples {
            Samples::Gridded(grid) => Some(grid),
            _ => None,
        }
    }

    /// The mean over all places, at the file's usual step. Each sample goes to the nearest step.
    pub fn series(&self) -> Result<Series> {
        let (times, step) = (&self.clock.times, self.clock.step);
        let slot = |time: f64| ((time - times[0]) / step).round() as usize;
        let last = slot(times[times.len() - 1]);
        ensure!(
            last < limits::ROWS,
            "{}: at its step of {step} s, the series is over the limit of {} samples",
            self.path.display(),
            limits::ROWS
        );
        let mut values = vec![[f64::NAN; 2]; last + 1];
        let indices: Vec<usize> = (0..times.len()).collect();
        for same in indices.chunk_by(|&a, &b| slot(times[a]) == slot(times[b])) {
            values[slot(times[same[0]])] =
                space::mean(same.iter().map(|&index| match &self.samples {
                    Samples::Uniform(values) => values[index],
                    Samples::Scattered(points) => points.mean(index),
                    Samples::Gridded(grid) => space::grid_mean(grid, index),
                }));
        }
        Ok(Series { step, values })
    }
}
