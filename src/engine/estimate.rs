//! Reads the ensemble's mean and spread: modes, wind and floes.

use super::ensemble::{WIND_VALUES, row};
use super::{Engine, FloeId, LowerLayer, OceanId};
use crate::error::{Error, ErrorKind, check};
use crate::floe::Motion;
use crate::numerics::geometry::wrapped;
use crate::qg::Layer;
use core::f64::consts::TAU;

/// An ensemble's mean, and its standard deviation in the same form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate<T> {
    /// The mean over members.
    pub mean: T,
    /// The standard deviation over members.
    pub spread: T,
}

/// Where a layer's modes are, and whether they are the upper layer's that explain it.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) first_row: usize,
    pub(super) is_regressed: bool,
}

impl Engine<'_> {
    pub(super) fn source(&self, ocean: usize, layer: Layer) -> Result<Source, Error> {
        let (layer, is_regressed) = match layer {
            Layer::Upper => (0, false),
            Layer::Lower if self.shape.layers == 2 => (1, false),
            Layer::Lower if self.config.lower_layer == LowerLayer::Regression => (0, true),
            Layer::Lower => {
                let rule = "the lower one needs the QG forecast or the lower_layer setting";
                return Err(Error::new(ErrorKind::Unsupported, "layer", rule));
            }
        };
        Ok(Source { first_row: self.shape.layer_start(ocean, layer), is_regressed })
    }

    /// The standard deviation of each part of each mode that regression leaves unexplained, m²/s.
    pub(super) fn residuals(&self, source: Source) -> impl Iterator<Item = f64> {
        let amplitude = if source.is_regressed { self.adaptation().ocean_amplitude } else { 0.0 };
        self.ocean.regressions.iter().map(move |regression| amplitude * f64::from(regression[2]))
    }

    /// The streamfunction of a layer on [`Config::modes`](super::Config::modes), in m²/s. Phases
    /// count from the box's origin.
    ///
    /// `mean` gets each mode's real and imaginary part, and `spread` the rms of |mode − mean|.
    pub fn modes(
        &self,
        ocean: OceanId,
        layer: Layer,
        mean: &mut [[f64; 2]],
        spread: &mut [f64],
    ) -> Result<(), Error> {
        let source = self.source(self.register.find_ocean(ocean)?, layer)?;
        check::length("mean", mean.len(), self.shape.layer_rows / 2)?;
        check::length("spread", spread.len(), mean.len())?;
        for (index, (mean, spread)) in mean.iter_mut().zip(&mut *spread).enumerate() {
            let [re, im] = [0, 1].map(|part| {
                self.shape.moments(self.ensemble.ocean_row(source.first_row + 2 * index + part))
            });
            let [a, b, _] = if source.is_regressed {
                self.ocean.regressions[index].map(f64::from)
            } else {
                [1.0, 0.0, 0.0]
            };
            *mean = [a * re[0] - b * im[0], a * im[0] + b * re[0]];
            *spread = libm::hypot(a, b) * libm::hypot(re[1], im[1]);
        }
        for (spread, residual) in spread.iter_mut().zip(self.residuals(source)) {
            *spread = libm::hypot(*spread, core::f64::consts::SQRT_2 * residual);
        }
        Ok(())
    }

    /// The wind's modes, m/s. For u and then v they are \[m, a, b, c, d\] in
    /// m + a cos X + b sin X + c cos Y + d sin Y, where X and Y go once round across the box.
    ///
    /// Under a known wind, m less its climate's mean is that wind's error, scaled up to the climate.
    pub fn wind(&self) -> Estimate<[f64; 10]> {
        let stride = self.shape.stride;
        let moments = |value: usize| {
            self.shape.moments(&self.ensemble.wind[(WIND_VALUES + value) * stride..])
        };
        let [mean, spread] =
            [0, 1].map(|moment| core::array::from_fn(|value| moments(value)[moment]));
        Estimate { mean, spread }
    }

    /// A floe that has been sighted, or a remembered one.
    ///
    /// The position lies within a periodic box, and the angle within ±π. A floe never sighted with
    /// an angle has its rotation since its first sighting, with the spread of an unknown angle.
    pub fn floe(&self, floe: FloeId) -> Result<Estimate<Motion>, Error> {
        let slot = self.register.find_placed(floe)?;
        let moments: [_; row::TURN] =
            core::array::from_fn(|row| self.shape.moments(self.ensemble.floe_row(slot, row)));
        let [mut mean, spread] = [0, 1].map(|moment| {
            let [x, y, angle, u, v, spin] = moments.map(|pair| pair[moment]);
            Motion { position: [x, y], angle, velocity: [u, v], spin }
        });
        let anchor = self.register.slots[slot].anchor;
        for (axis, position) in mean.position.iter_mut().enumerate() {
            let middle = self.config.origin_m[axis] + self.config.box_m / 2.0;
            *position = middle + self.config.separation(*position + anchor[axis] - middle);
        }
        mean.angle = wrapped(mean.angle + anchor[2], TAU);
        Ok(Estimate { mean, spread })
    }
}
