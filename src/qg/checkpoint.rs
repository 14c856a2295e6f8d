//! Saving and restoring a model, in an order that ignores the instruction set.
//!
//! The payload of version 1:
//!
//! | Type | Contents |
//! |---|---|
//! | 14 × `f64` | the settings, in the order of [`Model::settings`] |
//! | `u64` | the steps taken |
//! | `u32` | how many earlier tendencies are known: 0 to 2 |
//! | `f32` or `f64` | `[member][ψ, newer tendency, older tendency][kx][ky][layer][re, im]`, with zeros for an unknown tendency |

use super::Precision;
use super::model::{Model, NEWER, OLDER, PSI};
use crate::error::{Error, ErrorKind};
use crate::numerics::checkpoint::{Kind, Reader, Writer, refusal};

const KIND: Kind = Kind { tag: *b"QG2L", version: 1 };
const SAVED: [usize; 3] = [PSI, NEWER, OLDER];

impl<T: Precision> Model<'_, T> {
    /// What must match for a run to continue as it would have.
    fn settings(&self) -> [(&'static str, f64); 14] {
        let (config, parameters) = (&self.config, &self.config.parameters);
        [
            ("bits of precision", 8.0 * size_of::<T>() as f64),
            ("members", self.members as f64),
            ("nx", config.nx as f64),
            ("ny", config.ny as f64),
            ("length_x", config.length_x),
            ("length_y", config.length_y),
            ("step", config.step),
            ("filter", config.filter.into()),
            ("deformation_radius", parameters.deformation_radius),
            ("depth_ratio", parameters.depth_ratio),
            ("upper_flow", parameters.upper_flow),
            ("lower_flow", parameters.lower_flow),
            ("surface_drag", parameters.surface_drag),
            ("bottom_drag", parameters.bottom_drag),
        ]
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.put_slice(&self.settings().map(|(_, value)| value));
        writer.put(self.steps);
        writer.put(self.history as u32);
        for member in 0..self.members {
            for (age, role) in SAVED.into_iter().enumerate() {
                let place = self.spectra.locate(member, role);
                for column in self.dynamics.layout.modes() {
                    for ky in column.ky.clone() {
                        let known =
                            (age <= self.history).then(|| self.spectra.get(place, &column, ky));
                        for layer in known.unwrap_or_default() {
                            writer.put_slice(&layer.map(T::from_f64));
                        }
                    }
                }
            }
        }
    }

    pub(super) fn checkpoint_bytes(&self) -> usize {
        Writer::measure(|writer| self.write(writer))
    }

    pub(super) fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        Writer::save(buffer, KIND, |writer| self.write(writer))
    }

    pub(super) fn restore(&mut self, checkpoint: &[u8]) -> Result<(), Error> {
        let mut reader = Reader::open(checkpoint, KIND)?;
        for (name, ours) in self.settings() {
            let theirs = reader.get::<f64>()?;
            if theirs != ours {
                let error = Error::new(ErrorKind::BadFormat, name, "the checkpoint was made with");
                return Err(error.value(ours).limit(theirs));
            }
        }
        let (steps, history) = (reader.get()?, reader.get::<u32>()?);
        let modes: usize = self.dynamics.layout.modes().map(|column| column.ky.len()).sum();
        let mut values = reader.values::<T>(self.members * SAVED.len() * modes * 4)?.map(T::to_f64);
        reader.finish()?;
        if history > 2 || !values.clone().all(f64::is_finite) {
            return Err(refusal("holds a state that the model cannot have"));
        }

        (self.steps, self.history) = (steps, history as usize);
        for member in 0..self.members {
            for place in SAVED.map(|role| self.spectra.locate(member, role)) {
                for column in self.dynamics.layout.modes() {
                    for ky in column.ky.clone() {
                        let mut mode = [[0.0; 2]; 2];
                        mode.as_flattened_mut().fill_with(|| values.next().unwrap_or_default());
                        self.spectra.set(place, &column, ky, mode);
                    }
                }
            }
        }
        Ok(())
    }
}
