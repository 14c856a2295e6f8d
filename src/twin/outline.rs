//! Random floe outlines, and their geometry.

use super::Point;
use super::random::Random;
use std::f64::consts::{PI, TAU};

pub const VERTICES: usize = 24;

/// A counter-clockwise polygon about its centroid, m.
#[derive(Clone, Debug)]
pub struct Outline(pub [Point; VERTICES]);

/// Each vertex of a polygon with the next.
pub fn edges(vertices: &[Point; VERTICES]) -> impl Iterator<Item = [Point; 2]> {
    (0..VERTICES).map(|index| [vertices[index], vertices[(index + 1) % VERTICES]])
}

/// Whether a point lies inside a polygon.
pub fn contains(vertices: &[Point; VERTICES], point: Point) -> bool {
    let crosses = |[from, to]: &[Point; 2]| {
        (from.y > point.y) != (to.y > point.y)
            && point.x < from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y)
    };
    edges(vertices).filter(crosses).count() % 2 == 1
}

impl Outline {
    /// A lumpy, elongated outline with a bite out of it, as large as a circle of `radius_m`.
    pub fn random(radius_m: f64, random: &mut Random) -> Self {
        let lumps =
            [(2.0, 0.2), (3.0, 0.1), (4.0, 0.06), (5.0, 0.04), (7.0, 0.03)].map(|(waves, most)| {
                (waves, random.between(0.3 * most, most), random.between(0.0, TAU))
            });
        let bearing = |index: usize| TAU * index as f64 / VERTICES as f64;
        let mut radii: [f64; VERTICES] = std::array::from_fn(|index| {
            let lump = |&(waves, size, phase): &(f64, f64, f64)| {
                size * (waves * bearing(index) + phase).cos()
            };
            1.0 + lumps.iter().map(lump).sum::<f64>()
        });
        radii[1] = random.between(0.75, 0.9) * radii[0].min(radii[2]);
        let turn = random.between(0.0, TAU);
        let star = Self(std::array::from_fn(|index| {
            let (sin, cos) = (bearing(index) + turn).sin_cos();
            radii[index] * Point::new(cos, sin)
        }));
        let area = star.area_m2();
        let moments = edges(&star.0).map(|[from, to]| (from + to) * from.perp(&to));
        let (centroid, scale) = (moments.sum::<Point>() / (6.0 * area), (PI / area).sqrt());
        Self(star.0.map(|vertex| (vertex - centroid) * scale * radius_m))
    }

    pub fn area_m2(&self) -> f64 {
        edges(&self.0).map(|[from, to]| from.perp(&to)).sum::<f64>() / 2.0
    }

    /// The mean over the area of the squared distance from the centroid, m².
    pub fn gyration_m2(&self) -> f64 {
        let moment = |[a, b]: [Point; 2]| a.perp(&b) * (a.dot(&a) + a.dot(&b) + b.dot(&b));
        edges(&self.0).map(moment).sum::<f64>() / (12.0 * self.area_m2())
    }

    /// The distance of the furthest vertex from the centroid, m.
    pub fn reach_m(&self) -> f64 {
        self.0.iter().map(Point::norm).fold(0.0, f64::max)
    }
}
