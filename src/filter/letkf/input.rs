//! A host's arrays, and the checks that they pass before anything changes.

use super::LetkfConfig;
use crate::error::{Error, ErrorKind, check};
use crate::filter::geometry::{Geometry, LARGEST, check_size};

/// Members this many errors apart give eigenvalues of 1e12, which leave four digits of the result.
const MAX_SPREAD_OVER_ERROR: f64 = 1e6;

/// A host's ensemble, to be analysed in place.
#[derive(Debug)]
pub struct Ensemble<'a> {
    pub(super) state: &'a mut [f64],
    pub(super) variables: usize,
    pub(super) positions: &'a [[f64; 2]],
    pub(super) mask: Option<&'a [i32]>,
}

/// A host's observations, with independent errors.
#[derive(Clone, Copy, Debug)]
pub struct Observations<'a> {
    pub(super) values: &'a [f64],
    pub(super) errors: &'a [f64],
    pub(super) positions: &'a [[f64; 2]],
    pub(super) predicted: &'a [f64],
}

/// Compares bits, because comparing a NaN as a number may trap in the host.
fn is_large(value: f64) -> bool {
    value.abs().to_bits() > LARGEST.to_bits()
}

fn check_value(argument: &'static str, index: usize, value: f64) -> Result<(), Error> {
    if !is_large(value) {
        return Ok(());
    }
    check::within(argument, value, -LARGEST, LARGEST).map_err(|error| error.at(index))
}

fn check_position(
    names: [&'static str; 2],
    geometry: Geometry,
    index: usize,
    position: [f64; 2],
) -> Result<(), Error> {
    for ((name, value), limit) in names.into_iter().zip(position).zip(geometry.limits()) {
        check::within(name, value, -limit, limit).map_err(|error| error.at(index))?;
    }
    Ok(())
}

impl<'a> Ensemble<'a> {
    /// `state` is `[member][variable][point]`, which Fortran declares as
    /// `state(points, variables, members)`, in any units and at most 1e30 in magnitude.
    /// `positions` has one entry a point, as the [`Geometry`] says.
    pub fn new(state: &'a mut [f64], variables: usize, positions: &'a [[f64; 2]]) -> Self {
        Self { state, variables, positions, mask: None }
    }

    /// Leaves out the points where `mask` is 0, such as land. Their values and positions may be
    /// anything, NaN included, and keep their bits.
    #[must_use]
    pub fn with_mask(self, mask: &'a [i32]) -> Self {
        Self { mask: Some(mask), ..self }
    }

    pub(super) fn check(&self, config: &LetkfConfig) -> Result<(), Error> {
        let points = self.positions.len();
        check::count("variables", self.variables, 1, usize::MAX)?;
        let length = points.saturating_mul(self.variables).saturating_mul(config.members);
        check::length("state", self.state.len(), length)?;
        self.mask.map_or(Ok(()), |mask| check::length("mask", mask.len(), points))?;
        let active = (0..points).filter(|&point| self.mask.is_none_or(|mask| mask[point] != 0));
        for point in active.clone() {
            check_position(["point x", "point y"], config.geometry, point, self.positions[point])?;
        }
        for (row, values) in self.state.chunks_exact(points.max(1)).enumerate() {
            // A pass without branches clears most rows.
            let large = match self.mask {
                Some(mask) => values
                    .iter()
                    .zip(mask)
                    .fold(false, |any, (&value, &on)| any | (is_large(value) & (on != 0))),
                None => values.iter().fold(false, |any, &value| any | is_large(value)),
            };
            if large {
                active.clone().try_for_each(|point| {
                    check_value("state", row * points + point, values[point])
                })?;
            }
        }
        Ok(())
    }
}

impl<'a> Observations<'a> {
    /// One of `values`, `errors` (standard deviations, in the values' units) and `positions` for
    /// each observation. `predicted` is what each member would observe, `[member][observation]`,
    /// which Fortran declares as `predicted(observations, members)`.
    ///
    /// A value of NaN is missing, and its other entries may be anything. Otherwise magnitudes are
    /// at most 1e30, and an error is at least 1e-30 and a millionth of its predictions' range.
    pub fn new(
        values: &'a [f64],
        errors: &'a [f64],
        positions: &'a [[f64; 2]],
        predicted: &'a [f64],
    ) -> Self {
        Self { values, errors, positions, predicted }
    }

    /// What each member predicts for observation `index`.
    pub(super) fn members(&self, index: usize) -> impl Iterator<Item = f64> {
        self.predicted[index..].iter().step_by(self.values.len()).copied()
    }

    pub(super) fn check(&self, config: &LetkfConfig) -> Result<(), Error> {
        let count = self.values.len();
        check::count("observations", count, 0, config.max_observations)?;
        check::length("errors", self.errors.len(), count)?;
        check::length("observation positions", self.positions.len(), count)?;
        check::length("predicted", self.predicted.len(), count.saturating_mul(config.members))?;
        for index in (0..count).filter(|&index| !self.values[index].is_nan()) {
            check_value("values", index, self.values[index])?;
            let error = self.errors[index];
            check_size("errors", error).map_err(|error| error.at(index))?;
            let names = ["observation x", "observation y"];
            check_position(names, config.geometry, index, self.positions[index])?;
            let (mut low, mut high) = (LARGEST, -LARGEST);
            for (member, value) in self.members(index).enumerate() {
                check_value("predicted", member * count + index, value)?;
                (low, high) = (low.min(value), high.max(value));
            }
            let least = (high - low) / MAX_SPREAD_OVER_ERROR;
            if error < least {
                let rule = "must be at least a millionth of the range of its predictions, here";
                let refusal = Error::new(ErrorKind::OutOfRange, "errors", rule);
                return Err(refusal.at(index).value(error).limit(least));
            }
        }
        Ok(())
    }
}
