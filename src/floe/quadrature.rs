//! Twelve weighted points that stand for a floe's area.
//!
//! An ellipse takes the stretched degree-7 rule of the disc. A polygon starts from the rule of the
//! ellipse with its inertia, and the points and weights then move to match its higher moments.

use super::outline::Outline;
use core::f64::consts::PI;
use nalgebra::{Matrix2, SMatrix, SVector, Vector2};

pub(crate) const POINTS: usize = 12;
/// The highest degree of the moments that are fitted.
const DEGREE: usize = 5;
const MOMENTS: usize = (DEGREE + 1) * (DEGREE + 2) / 2;
const FIT_ITERATIONS: usize = 20;

/// x, y and weight of each point. The weights are positive and sum to 1.
type Rule = [[f64; 3]; POINTS];
type Moments = SVector<f64, MOMENTS>;

/// The rule of the unit disc: three rings of four points.
fn disc() -> Rule {
    let root = libm::sqrt(29.0);
    let diagonal = |sign: f64| {
        let side = libm::sqrt((27.0 - sign * 3.0 * root) / 104.0);
        [side, side, (551.0 + sign * 41.0 * root) / 6264.0]
    };
    let rings = [[libm::sqrt(0.75), 0.0, 2.0 / 27.0], diagonal(1.0), diagonal(-1.0)];
    core::array::from_fn(|index| {
        let [x, y, weight] = rings[index / 4];
        let [x, y] = [[x, y], [-y, x], [-x, -y], [y, -x]][index % 4];
        [x, y, weight]
    })
}

pub(super) fn ellipse(area_m2: f64, axis_ratio: f64) -> Rule {
    let major = libm::sqrt(area_m2 * axis_ratio / PI);
    disc().map(|[x, y, weight]| [x * major, y * major / axis_ratio, weight])
}

/// The exponents of x and y in each moment.
fn exponents() -> impl Iterator<Item = (usize, usize)> {
    (0..=DEGREE).flat_map(|degree| (0..=degree).map(move |of_y| (degree - of_y, of_y)))
}

/// Every monomial at a point, and its derivatives along x and y.
fn monomials(x: f64, y: f64) -> [Moments; 3] {
    let mut powers = [[1.0; 2]; DEGREE + 1];
    for degree in 1..=DEGREE {
        powers[degree] = [powers[degree - 1][0] * x, powers[degree - 1][1] * y];
    }
    let mut terms = [Moments::zeros(); 3];
    for (row, (a, b)) in exponents().enumerate() {
        terms[0][row] = powers[a][0] * powers[b][1];
        terms[1][row] = a as f64 * powers[a.saturating_sub(1)][0] * powers[b][1];
        terms[2][row] = b as f64 * powers[a][0] * powers[b.saturating_sub(1)][1];
    }
    terms
}

fn misfit(rule: &Rule, target: &Moments) -> Moments {
    rule.iter().fold(*target, |left, &[x, y, weight]| left - monomials(x, y)[0] * weight)
}

/// One damped Gauss-Newton step of least norm, in positions and logarithms of weights.
fn improved(rule: &Rule, target: &Moments, damping: f64) -> Option<Rule> {
    let mut normal = SMatrix::<f64, MOMENTS, MOMENTS>::from_diagonal_element(damping);
    for &[x, y, weight] in rule {
        for slope in monomials(x, y) {
            normal.syger(weight * weight, &slope, &slope, 1.0);
        }
    }
    let multipliers = normal.cholesky()?.solve(&misfit(rule, target));
    Some(rule.map(|[x, y, weight]| {
        let [growth, dx, dy] = monomials(x, y).map(|slope| weight * slope.dot(&multipliers));
        [x + dx, y + dy, weight * libm::exp(growth.clamp(-1.0, 1.0))]
    }))
}

/// The symmetric map that takes the unit disc to the ellipse with these means of x², xy and y².
fn stretch([xx, xy, yy]: [f64; 3]) -> Matrix2<f64> {
    let root = libm::sqrt(xx * yy - xy * xy);
    Matrix2::new(xx + root, xy, xy, yy + root) * (2.0 / libm::sqrt(xx + yy + 2.0 * root))
}

fn inverse(map: Matrix2<f64>) -> Matrix2<f64> {
    map.try_inverse().unwrap_or_else(Matrix2::identity)
}

pub(super) fn polygon(outline: &Outline<'_>) -> Rule {
    // 1. The moments, in coordinates where the polygon has the inertia of the unit disc.
    let to_metres = stretch(outline.covariance());
    let to_disc = inverse(to_metres);
    let mut target = outline.edge_rule().fold(Moments::zeros(), |sum, (point, weight)| {
        let point = to_disc * Vector2::from(point);
        sum + monomials(point.x, point.y)[0] * weight
    });
    for (row, (a, b)) in exponents().enumerate() {
        target[row] /= (a + b + 2) as f64;
    }

    // 2. Levenberg-Marquardt from the disc's rule.
    let (mut rule, mut damping) = (disc(), 1e-3);
    for _ in 0..FIT_ITERATIONS {
        let error = misfit(&rule, &target).norm_squared();
        if error < 1e-12 {
            break;
        }
        match improved(&rule, &target, damping) {
            Some(better) if misfit(&better, &target).norm_squared() < error => {
                (rule, damping) = (better, damping / 5.0);
            }
            _ => damping *= 10.0,
        }
    }

    // 3. Make area, centroid and inertia exact, however well the rest was matched.
    let total: f64 = rule.iter().map(|point| point[2]).sum();
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        rule.iter().map(|&[x, y, weight]| of(x, y) * weight / total).sum::<f64>()
    };
    let (cx, cy) = (mean(&|x, _| x), mean(&|_, y| y));
    let covariance = [
        mean(&|x, _| (x - cx) * (x - cx)),
        mean(&|x, y| (x - cx) * (y - cy)),
        mean(&|_, y| (y - cy) * (y - cy)),
    ];
    let map = to_metres * inverse(stretch(covariance));
    rule.map(|[x, y, weight]| {
        let point = map * Vector2::new(x - cx, y - cy);
        [point.x, point.y, weight / total]
    })
}
