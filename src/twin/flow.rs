//! The water and the air at one instant, at any point.

use super::BOX_M;
use super::wind::{MEANS, WindModes};
use std::f64::consts::TAU;

fn blend(from: [f32; 2], to: [f32; 2], share: f32) -> [f32; 2] {
    [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]
}

/// Currents on a square grid of a power of two points a side, m/s.
pub struct Currents(Vec<[f32; 2]>);

impl Currents {
    /// The currents a `share` of the way from one pair of u and v fields to another.
    pub fn between(from: &[Vec<f32>; 2], to: &[Vec<f32>; 2], share: f64) -> Self {
        let nodes = from[0].iter().zip(&from[1]).zip(to[0].iter().zip(&to[1]));
        Self(nodes.map(|((&a, &b), (&c, &d))| blend([a, b], [c, d], share as f32)).collect())
    }
}

/// Currents and a wind, both bilinear between the points of the currents' grid.
pub struct Flow<'a> {
    currents: &'a [[f32; 2]],
    /// The wind is the sum of a function of x and one of y.
    wind: [Vec<[f32; 2]>; 2],
}

impl<'a> Flow<'a> {
    pub fn new(currents: &'a Currents, wind: &WindModes) -> Self {
        let points = currents.0.len().isqrt();
        let waves: Vec<_> =
            (0..points).map(|at| (TAU * at as f64 / points as f64).sin_cos()).collect();
        let along = |first: usize| {
            let value = |mean: usize, (sin, cos): (f64, f64)| {
                (wind[mean] / 2.0 + wind[mean + first] * cos + wind[mean + first + 1] * sin) as f32
            };
            waves.iter().map(|&wave| MEANS.map(|mean| value(mean, wave))).collect()
        };
        Self { currents: &currents.0, wind: [along(1), along(3)] }
    }

    /// The current and the wind, m/s, at a position less than a box below or left of the box, m.
    #[inline]
    pub fn at(&self, position: [f32; 2]) -> [[f32; 2]; 2] {
        let points = self.wind[0].len();
        let cell = |metres: f32| {
            let cells = metres * (points as f32 / BOX_M as f32) + points as f32;
            let index = cells as i32;
            (
                index as usize & (points - 1),
                (index as usize + 1) & (points - 1),
                cells - index as f32,
            )
        };
        let ((left, right, across), (below, above, up)) = (cell(position[0]), cell(position[1]));
        let row = |y: usize| {
            blend(self.currents[y * points + left], self.currents[y * points + right], across)
        };
        let of_x = blend(self.wind[0][left], self.wind[0][right], across);
        let of_y = blend(self.wind[1][below], self.wind[1][above], up);
        [blend(row(below), row(above), up), [of_x[0] + of_y[0], of_x[1] + of_y[1]]]
    }
}
