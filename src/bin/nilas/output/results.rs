//! What a run found. SI units and radians; times are Unix seconds.

use crate::fate::Fate;
use crate::geo::Frame;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;

/// Everything that the result files hold.
pub struct Results {
    /// The plane in which x and y are measured.
    pub frame: Frame,
    /// The side (m) of the box [0, L)², if it wraps.
    pub periodic_m: Option<f64>,
    /// The estimated currents.
    pub ocean: Ocean,
    /// One per input row, in input order.
    pub rows: Vec<TrackRow>,
    /// What [`TrackRow::floe`] indexes.
    pub floes: Vec<FloeShape>,
    /// One per analysis, in order of time.
    pub cycles: Vec<Cycle>,
    /// Known only in a twin.
    pub truth: Option<Truth>,
    /// What the user should know before trusting the rest.
    pub warnings: Vec<String>,
    /// An object of settings, counts, statistics, scores and timings.
    pub summary: serde_json::Value,
}

/// Currents on an evenly spaced grid.
#[derive(Clone, Debug, Default)]
pub struct Ocean {
    /// Rising coordinates (m).
    pub x: Vec<f64>,
    /// Rising coordinates (m).
    pub y: Vec<f64>,
    /// Rising times (s).
    pub times: Vec<f64>,
    /// The layer that the ice feels.
    pub upper: Layer,
    /// The layer beneath, if it was estimated.
    pub lower: Option<Layer>,
}

/// One layer's velocity (m/s), laid out as `[time][y][x]`.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// Ensemble mean along x.
    pub u: Vec<f32>,
    /// Ensemble mean along y.
    pub v: Vec<f32>,
    /// Standard deviation of `u`.
    pub u_std: Vec<f32>,
    /// Standard deviation of `v`.
    pub v_std: Vec<f32>,
}

/// A twin's true upper layer, on the grid and at the times of the [`Ocean`].
#[derive(Clone, Debug, Default)]
pub struct Truth {
    /// Along x (m/s), as `[time][y][x]`.
    pub u: Vec<f32>,
    /// Along y (m/s), as `[time][y][x]`.
    pub v: Vec<f32>,
    /// Pattern correlation of the estimated speed with the true one, per time.
    pub speed_correlation: Vec<f64>,
    /// RMS error of the speed over the true speed's standard deviation, per time.
    pub speed_rmse: Vec<f64>,
}

/// What became of one input row.
#[derive(Clone, Debug, Default)]
pub struct TrackRow {
    /// Its line in the input file.
    pub line: usize,
    /// Its time (s), if that could be read.
    pub time: Option<f64>,
    /// Its index in [`Results::floes`], if it has an id.
    pub floe: Option<usize>,
    /// The sighted position (m).
    pub observed: Option<[f64; 2]>,
    /// The floe's state at that time.
    pub estimate: Option<Estimate>,
    /// The sighted position less the forecast one (m).
    pub innovation: Option<[f64; 2]>,
    /// The standard deviation that the filter expected of the innovation (m).
    pub innovation_std: Option<[f64; 2]>,
    pub fate: Fate,
}

/// A floe's estimated state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// Of the centroid (m).
    pub position: [f64; 2],
    /// Its standard deviation (m).
    pub position_std: [f64; 2],
    /// Of the outline, counter-clockwise (rad).
    pub angle: Option<f64>,
    /// Its standard deviation (rad).
    pub angle_std: Option<f64>,
    /// Along x and y (m/s).
    pub velocity: [f64; 2],
    /// Counter-clockwise (rad/s).
    pub spin: Option<f64>,
}

/// A floe's name and shape.
#[derive(Clone, Debug, Default)]
pub struct FloeShape {
    /// As the input spells it.
    pub id: String,
    /// Vertices (m) about the centroid at angle 0; empty for a drifter.
    pub outline: Vec<[f64; 2]>,
}

/// The statistics of one analysis.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cycle {
    /// Its time (s).
    pub time: f64,
    /// Sightings used.
    pub used: usize,
    /// Sightings rejected.
    pub rejected: usize,
    /// RMS of the position innovations (m).
    pub innovation_rms_m: f64,
    /// What the filter expected that RMS to be (m).
    pub expected_rms_m: f64,
    /// Per observation; 1 is consistent.
    pub chi_square: f64,
}

impl Ocean {
    /// The part of `field` that belongs to the time of index `step`.
    pub(super) fn at<'a>(&self, field: &'a [f32], step: usize) -> &'a [f32] {
        let points = self.x.len() * self.y.len();
        &field[step * points..][..points]
    }
}

impl Results {
    /// How many rows have each fate, by its name.
    pub fn fates(&self) -> BTreeMap<&'static str, usize> {
        let mut counts = BTreeMap::new();
        self.rows.iter().for_each(|row| *counts.entry(row.fate.name()).or_default() += 1);
        counts
    }

    pub fn count(&self, fate: Fate) -> usize {
        self.rows.iter().filter(|row| row.fate == fate).count()
    }

    /// The id of the row's floe, or nothing.
    pub(super) fn id(&self, row: &TrackRow) -> &str {
        row.floe.map_or("", |floe| &self.floes[floe].id)
    }

    /// Refuses arrays that do not fit together, so that the writers can index freely.
    pub(super) fn check(&self) -> Result<()> {
        let Ocean { x, y, times, upper, lower } = &self.ocean;
        ensure!(x.len() >= 2 && y.len() >= 2, "the output grid needs at least 2 × 2 points");
        ensure!(!times.is_empty(), "there is no time to write currents for");
        let values = times.len() * y.len() * x.len();
        let fits = |name: &str, length: usize, expected: usize| {
            ensure!(length == expected, "{name} holds {length} values, not {expected}");
            Ok(())
        };
        for Layer { u, v, u_std, v_std } in std::iter::once(upper).chain(lower) {
            for (name, field) in [("u", u), ("v", v), ("u_std", u_std), ("v_std", v_std)] {
                fits(name, field.len(), values)?;
            }
        }
        if let Some(truth) = &self.truth {
            fits("the true u", truth.u.len(), values)?;
            fits("the true v", truth.v.len(), values)?;
            fits("the speed correlation", truth.speed_correlation.len(), times.len())?;
            fits("the speed RMSE", truth.speed_rmse.len(), times.len())?;
        }
        for row in &self.rows {
            let known = row.floe.is_none_or(|floe| floe < self.floes.len());
            ensure!(known, "line {} belongs to a floe that is not in the results", row.line);
        }
        Ok(())
    }
}
