//! The model's settings and their limits.

use super::model::{Lanes, Model};
use crate::Isa;
use crate::error::{Error, ErrorKind, check};
use crate::numerics::DAY_S;
use crate::numerics::{checkpoint::Value, fft::size_at_least, simd::Real};

/// The limits on lengths, in metres, which keep k² and 1/k² well within `f32`.
const SHORTEST: f64 = 1e-3;
const LONGEST: f64 = 1e8;

/// The number type of a model: `f32` or `f64`. No other type can implement it.
#[expect(private_bounds, reason = "the private supertraits seal it")]
pub trait Precision: Real + Value {}
impl Precision for f32 {}
impl Precision for f64 {}

/// One of the two layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// The layer under the ice.
    Upper = 0,
    /// The layer on the sea floor.
    Lower = 1,
}

/// The physical constants. The default describes the Beaufort Gyre under ice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct QgParameters {
    /// Ld, in m: 1e-3 to 1e8. Default 5,700.
    pub deformation_radius: f64,
    /// δ, the upper layer's depth over the lower's: 1e-4 to 1e4. Default 0.8.
    pub depth_ratio: f64,
    /// U₁, the upper layer's background flow along x, in m/s: within ±1,000. Default 2.58 km/day.
    pub upper_flow: f64,
    /// U₂, the same for the lower layer. Default 1.032 km/day.
    pub lower_flow: f64,
    /// R₁, the quadratic drag on the upper layer, in 1/m: 0 to 1,000. Default 6.9e-8.
    pub surface_drag: f64,
    /// R₂, the linear drag on the lower layer, in 1/s: 0 to 1,000. Default 1 a day.
    pub bottom_drag: f64,
}

impl Default for QgParameters {
    fn default() -> Self {
        Self {
            deformation_radius: 5_700.0,
            depth_ratio: 0.8,
            upper_flow: 2_580.0 / DAY_S,
            lower_flow: 1_032.0 / DAY_S,
            surface_drag: 6.9e-8,
            bottom_drag: 1.0 / DAY_S,
        }
    }
}

impl QgParameters {
    pub(crate) fn check(&self) -> Result<(), Error> {
        check::within("deformation_radius", self.deformation_radius, SHORTEST, LONGEST)?;
        check::within("depth_ratio", self.depth_ratio, 1e-4, 1e4)?;
        check::within("upper_flow", self.upper_flow, -1e3, 1e3)?;
        check::within("lower_flow", self.lower_flow, -1e3, 1e3)?;
        check::within("surface_drag", self.surface_drag, 0.0, 1e3)?;
        check::within("bottom_drag", self.bottom_drag, 0.0, 1e3)
    }

    /// F₁ and F₂, in 1/m².
    pub(crate) fn coupling(&self) -> [f64; 2] {
        let radius = self.deformation_radius;
        let upper = 1.0 / ((1.0 + self.depth_ratio) * radius * radius);
        [upper, self.depth_ratio * upper]
    }

    /// Each layer's share of the whole depth.
    pub(super) fn depth_shares(&self) -> [f64; 2] {
        [self.depth_ratio, 1.0].map(|depth| depth / (1.0 + self.depth_ratio))
    }

    /// The potential vorticity of both layers, for a mode of squared wavenumber `k2` in 1/m².
    pub(super) fn pv(&self, k2: f64, [upper, lower]: [f64; 2]) -> [f64; 2] {
        let [f1, f2] = self.coupling();
        [f1 * (lower - upper) - k2 * upper, f2 * (upper - lower) - k2 * lower]
    }

    /// The inverse of [`pv`](Self::pv).
    pub(super) fn streamfunction(&self, k2: f64, [upper, lower]: [f64; 2]) -> [f64; 2] {
        let [f1, f2] = self.coupling();
        let (shared, determinant) = (f2 * upper + f1 * lower, -k2 * (k2 + f1 + f2));
        [(k2 * upper + shared) / determinant, (k2 * lower + shared) / determinant]
    }
}

/// The grid, step and physics of a [`Qg`](super::Qg) or a [`QgEnsemble`](super::QgEnsemble).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct QgConfig {
    /// Grid points along x: even, 8 to 4,096, with no prime factor above 5. Default 128.
    pub nx: usize,
    /// The same along y.
    pub ny: usize,
    /// The box's side along x, in m: 1e-3 to 1e8. Default 200 km.
    pub length_x: f64,
    /// The same along y.
    pub length_y: f64,
    /// The time step, in s: 1e-9 to 1e9. Default 900.
    ///
    /// It is stable while the fastest flow crosses less than about a quarter of a cell in a step.
    pub step: f64,
    /// The physical constants.
    pub parameters: QgParameters,
    /// Whether to damp small scales (the default) or to cut them off; see the [module](super).
    pub filter: bool,
    /// The instruction set. Default: the widest there is.
    pub isa: Isa,
}

impl Default for QgConfig {
    fn default() -> Self {
        Self::square(128)
    }
}

impl QgConfig {
    /// The defaults, on a grid of `points` × `points`.
    pub fn square(points: usize) -> Self {
        Self {
            nx: points,
            ny: points,
            length_x: 200e3,
            length_y: 200e3,
            step: 900.0,
            parameters: QgParameters::default(),
            filter: true,
            isa: Isa::detect(),
        }
    }

    /// Checks every value against its limits.
    pub fn check(&self) -> Result<(), Error> {
        check_grid("nx", self.nx)?;
        check_grid("ny", self.ny)?;
        check::within("length_x", self.length_x, SHORTEST, LONGEST)?;
        check::within("length_y", self.length_y, SHORTEST, LONGEST)?;
        check::within("step", self.step, 1e-9, 1e9)?;
        self.parameters.check()?;
        self.isa.check()
    }

    /// The bytes that a [`Qg<T>`](super::Qg) needs, if the settings are valid.
    pub fn workspace_bytes<T: Precision>(&self) -> Result<usize, Error> {
        Model::<T>::workspace_bytes(self, Lanes::Grid)
    }
}

/// Checks the number of points along one side of a grid.
pub(super) fn check_grid(argument: &'static str, points: usize) -> Result<(), Error> {
    check::count(argument, points, 8, 4096)?;
    let next = size_at_least(points);
    if next == points {
        return Ok(());
    }
    let rule = "must be even with no prime factor above 5, such as";
    Err(Error::new(ErrorKind::OutOfRange, argument, rule).value(points as f64).limit(next as f64))
}
