//! The report's tracks and outlines.

use super::{in_metres, shortened};
use crate::output::{Results, TrackRow};
use serde::Serialize;

const MAX_POINTS: usize = 40_000;
/// When there are too many points, a track keeps one in each of so many parts of the run.
const TIME_BINS: f64 = 480.0;
const MAX_TRACKS: usize = 5_000;
const MAX_VERTICES: usize = 100_000;
const MAX_VERTICES_PER_OUTLINE: usize = 200;

#[derive(Serialize)]
pub struct Track<'a> {
    id: &'a str,
    outline: Vec<[i64; 2]>,
    points: Vec<Point>,
}

/// Time (s), position (m), angle (degrees), and whether a sighting supports them.
#[derive(Serialize)]
struct Point(f64, [i64; 2], i16, bool);

/// A row that can be drawn.
struct Placed<'a> {
    floe: usize,
    time: f64,
    row: &'a TrackRow,
}

impl<'a> Placed<'a> {
    fn new(row: &'a TrackRow) -> Option<Self> {
        let time = row.time.filter(|time| time.is_finite())?;
        row.estimate.and(row.floe).map(|floe| Self { floe, time, row })
    }

    fn is_used(&self) -> bool {
        self.row.fate.is_used()
    }

    fn point(&self) -> Option<Point> {
        let estimate = self.row.estimate?;
        let degrees = (estimate.angle.unwrap_or(0.0).to_degrees() % 360.0).round() as i16;
        let sighted = self.row.observed.is_some() && !self.row.fate.is_refused();
        Some(Point(self.time, in_metres(estimate.position)?, degrees, sighted))
    }
}

pub fn gather<'a>(results: &'a Results, thinning: &mut Vec<String>) -> Vec<Track<'a>> {
    let mut placed: Vec<_> = results.rows.iter().filter_map(Placed::new).collect();
    // Of a floe's rows at one time, the one that was used comes first and stays.
    placed.sort_unstable_by(|a, b| {
        a.floe.cmp(&b.floe).then(a.time.total_cmp(&b.time)).then(b.is_used().cmp(&a.is_used()))
    });
    placed.dedup_by_key(|point| (point.floe, point.time));
    let all_points = placed.len();
    if all_points > MAX_POINTS {
        let times = || placed.iter().map(|point| point.time);
        let (start, end) = (times().fold(f64::MAX, f64::min), times().fold(f64::MIN, f64::max));
        placed.dedup_by_key(|at| (at.floe, (TIME_BINS * (at.time - start) / (end - start)) as u32));
    }

    let all: Vec<_> = placed.chunk_by(|a, b| a.floe == b.floe).collect();
    let kept = |stride| all.iter().step_by(stride);
    let mut stride = all.len().div_ceil(MAX_TRACKS).max(1);
    while kept(stride).map(|track| track.len()).sum::<usize>() > MAX_POINTS {
        stride += 1;
    }
    let most_vertices = (MAX_VERTICES / kept(stride).len().max(1)).min(MAX_VERTICES_PER_OUTLINE);
    let mut simplified = false;
    let tracks: Vec<_> = kept(stride)
        .map(|track| {
            let shape = &results.floes[track[0].floe];
            simplified |= shape.outline.len() > most_vertices;
            let skip = shape.outline.len().div_ceil(most_vertices).max(1);
            Track {
                id: shortened(&shape.id),
                outline: shape
                    .outline
                    .iter()
                    .step_by(skip)
                    .copied()
                    .filter_map(in_metres)
                    .collect(),
                points: track.iter().filter_map(Placed::point).collect(),
            }
        })
        .collect();

    let points: usize = kept(stride).map(|track| track.len()).sum();
    if points < all_points {
        let (shown, all) = (tracks.len(), all.len());
        thinning.push(format!(
            "The maps show {shown} of the {all} tracks, and {points} of the {all_points} positions."
        ));
    }
    if simplified {
        thinning.push(format!("Outlines are drawn with at most {most_vertices} vertices."));
    }
    tracks
}
