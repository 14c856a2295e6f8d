//! Checks a polygon and integrates over it.

use crate::error::{Error, ErrorKind, check};
use core::f64::consts::{PI, TAU};

const MAX_VERTICES: usize = 20_000;
const MAX_COORDINATE_M: f64 = 1e8;
pub(super) const MIN_AREA_M2: f64 = 1e-2;
/// The least area over squared gyration; a strip 10,000 times longer than wide has this.
const MIN_FULLNESS: f64 = 1.2e-3;

type Point = [f64; 2];

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn edges(vertices: &[Point]) -> impl Iterator<Item = [Point; 2]> + Clone {
    vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Whether two edges cross away from their ends.
fn edges_cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let straddles = |from, to, p, q| {
        let along = minus(to, from);
        cross(along, minus(p, from)) * cross(along, minus(q, from)) < 0.0
    };
    let apart = |axis: usize| {
        a[axis].max(b[axis]) < c[axis].min(d[axis]) || c[axis].max(d[axis]) < a[axis].min(b[axis])
    };
    !apart(0) && !apart(1) && straddles(a, b, c, d) && straddles(c, d, a, b)
}

/// Whether the direction of travel turns once in all. This catches crossings at a vertex.
fn turns_once(vertices: &[Point]) -> bool {
    let steps = edges(vertices).map(|[from, to]| minus(to, from)).filter(|&step| step != [0.0; 2]);
    let (mut turned, mut doubt) = (0.0, 1.0);
    for (before, after) in steps.clone().zip(steps.cycle().skip(1)) {
        let turn = libm::atan2(cross(before, after), before[0] * after[0] + before[1] * after[1]);
        // The tip of a spike of no width turns either way.
        if turn.abs() > PI - 1e-9 {
            doubt += PI;
        } else {
            turned += turn;
        }
    }
    (turned.abs() - TAU).abs() < doubt
}

/// A simple polygon.
pub(super) struct Outline<'a> {
    vertices: &'a [Point],
    /// +1 if counter-clockwise, −1 if clockwise.
    winding: f64,
    pub(super) area_m2: f64,
    pub(super) centroid_m: Point,
}

impl<'a> Outline<'a> {
    pub(super) fn new(vertices: &'a [Point]) -> Result<Self, Error> {
        let bad = |rule| Error::new(ErrorKind::BadOutline, "outline", rule);
        if vertices.len() < 3 {
            return Err(bad("the number of vertices must be at least").limit(3.0));
        }
        check::count("number of vertices", vertices.len(), 3, MAX_VERTICES)?;
        for (index, vertex) in vertices.iter().enumerate() {
            check::bounded("outline", vertex, MAX_COORDINATE_M).map_err(|error| error.at(index))?;
        }
        for (index, edge) in edges(vertices).enumerate() {
            if let Some(other) = edges(vertices).take(index).position(|e| edges_cross(edge, e)) {
                let error = bad("the edge from this vertex crosses the edge from vertex");
                return Err(error.at(index).limit(other as f64));
            }
        }

        let origin = vertices[0];
        let (mut twice_area, mut moment) = (0.0, [0.0; 2]);
        for [from, to] in edges(vertices).map(|edge| edge.map(|vertex| minus(vertex, origin))) {
            twice_area += cross(from, to);
            for axis in 0..2 {
                moment[axis] += cross(from, to) * (from[axis] + to[axis]) / 3.0;
            }
        }
        let area_m2 = twice_area.abs() / 2.0;
        if area_m2 < MIN_AREA_M2 {
            return Err(bad("it crosses itself, or its area in m² is below").limit(MIN_AREA_M2));
        }
        if !turns_once(vertices) {
            return Err(bad("it crosses itself at a vertex or goes round twice"));
        }
        let centroid_m = [0, 1].map(|axis| origin[axis] + moment[axis] / twice_area);
        let outline = Self { vertices, winding: twice_area.signum(), area_m2, centroid_m };
        let [xx, xy, yy] = outline.covariance();
        if !(xx > 0.0 && xx * yy > xy * xy && area_m2 > MIN_FULLNESS * (xx + yy)) {
            return Err(bad("it is a sliver with next to no width"));
        }
        Ok(outline)
    }

    /// Points about the centroid, with weights, on the edges. The mean over the area of a monomial
    /// of degree d ≤ 7 is its weighted sum over these points, divided by d + 2.
    pub(super) fn edge_rule(&self) -> impl Iterator<Item = (Point, f64)> {
        const GAUSS_LEGENDRE: [(f64, f64); 4] = [
            (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
            (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
            (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
            (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
        ];
        edges(self.vertices).flat_map(|edge| {
            let [from, to] = edge.map(|vertex| minus(vertex, self.centroid_m));
            let share = self.winding * cross(from, to) / self.area_m2;
            GAUSS_LEGENDRE.map(|(along, weight)| {
                ([0, 1].map(|axis| from[axis] + along * (to[axis] - from[axis])), share * weight)
            })
        })
    }

    /// The means of x², xy and y² about the centroid, m².
    pub(super) fn covariance(&self) -> [f64; 3] {
        self.edge_rule().fold([0.0; 3], |[xx, xy, yy], ([x, y], weight)| {
            let weight = weight / 4.0;
            [xx + weight * x * x, xy + weight * x * y, yy + weight * y * y]
        })
    }
}
