//! Carries an ocean's spectrum to a box of another size.
//!
//! Each mode owns a square cell of the wavenumber plane, and its kinetic energy is spread evenly
//! over that cell. A new mode collects the energy in its own cell, so the rms speed is kept. Rates
//! and the layers' coupling are means weighted by energy; the noise is the largest contributor's.
//! The layers' covariance is thus kept, but modes that merge with different phases explain less of
//! the lower layer together than they did apart.

use super::{Ocean, row};
use crate::modes::complex::{Complex, ZERO};
use crate::modes::process::{Lower, OceanMode, Process};

#[derive(Clone)]
pub(super) struct Resampler<'a> {
    ocean: Ocean<'a>,
    /// The new cells' side, in the model's cells: the model's box over the new box.
    cell: f64,
    /// The last row read, which a larger box needs many times running.
    recent: ([i32; 2], Option<OceanMode>),
    /// In the model's own box, the text after that row.
    unread: &'a str,
}

/// One layer's energy, and its rates weighted by energy.
#[derive(Default)]
struct Layer {
    energy: f64,
    damping: f64,
    frequency: f64,
}

impl Layer {
    fn add(&mut self, energy: f64, damping: f64, frequency: f64) {
        self.energy += energy;
        self.damping += energy * damping;
        self.frequency += energy * frequency;
    }

    fn process(&self, squared_wavenumber: f64) -> Process {
        let Self { energy, damping, frequency } = *self;
        if energy < 1e-200 {
            return OceanMode::AT_REST.upper;
        }
        Process::complex(energy / squared_wavenumber, damping / energy, frequency / energy)
    }
}

struct Collected {
    upper: Layer,
    lower: Layer,
    /// The regression weighted by the upper layer's energy.
    covariance: Complex,
    /// The largest contributor's energy and process.
    largest: (f64, Process),
}

impl<'a> Resampler<'a> {
    pub(super) fn new(ocean: Ocean<'a>, box_m: f64) -> Self {
        Self { ocean, cell: ocean.box_m / box_m, recent: ([0, 0], None), unread: ocean.text }
    }

    /// Wavenumbers must come in the order of a `ModeSet`.
    pub(super) fn mode(&mut self, wavenumber: [i32; 2]) -> OceanMode {
        if (self.cell - 1.0).abs() < 1e-9 {
            let is_sorted = self.ocean.is_sorted;
            let row = if is_sorted {
                row::take(&mut self.unread, wavenumber)
            } else {
                self.row(wavenumber)
            };
            return row.unwrap_or(OceanMode::AT_REST);
        }
        let mut collected = Collected {
            upper: Layer::default(),
            lower: Layer::default(),
            covariance: ZERO,
            largest: (0.0, OceanMode::AT_REST.upper),
        };
        self.collect(wavenumber, None, &mut collected);
        if matches!(wavenumber, [1, 0] | [0, 1]) {
            // Eddies too large for a smaller box go to its two longest waves.
            self.collect([0, 0], Some(wavenumber), &mut collected);
        }
        let squared = self.cell * self.cell * squared_length(wavenumber);
        let (kurtosis, noise) = (collected.largest.1.kurtosis, collected.largest.1.noise);
        let upper = Process { kurtosis, noise, ..collected.upper.process(squared) };
        let scale = libm::sqrt(collected.upper.energy * collected.lower.energy);
        let correlation = if scale > 0.0 { collected.covariance / scale } else { ZERO };
        let lower = Lower::coupled(&upper, &collected.lower.process(squared), correlation);
        OceanMode { upper, lower }
    }

    /// Adds the energy in the new cell at `centre`; with `along`, only the part that belongs to
    /// that direction.
    fn collect(&mut self, centre: [i32; 2], along: Option<[i32; 2]>, into: &mut Collected) {
        for (kx, width) in self.overlaps(centre[0]) {
            for (ky, height) in self.overlaps(centre[1]) {
                // The other half plane holds the conjugates.
                let sign = if [kx, ky] < [0, 0] { -1 } else { 1 };
                let Some(OceanMode { upper, lower }) = self.row([sign * kx, sign * ky]) else {
                    continue;
                };
                let weight = match along {
                    None => squared_length([kx, ky]),
                    Some([x, y]) => match x * kx + y * ky {
                        ahead @ 1.. => f64::from(ahead * ahead),
                        _ => continue,
                    },
                };
                let (weight, turn) = (weight * width * height, f64::from(sign));
                let energy = weight * upper.variance;
                into.upper.add(energy, upper.damping, turn * upper.frequency);
                into.lower.add(weight * lower.variance, lower.damping, turn * lower.frequency);
                into.covariance +=
                    Complex::new(lower.regression[0], turn * lower.regression[1]) * energy;
                if energy > into.largest.0 {
                    into.largest = (energy, upper);
                }
            }
        }
    }

    /// The model's wavenumbers along one axis that the new `wavenumber` covers, and by how much.
    fn overlaps(&self, wavenumber: i32) -> impl Iterator<Item = (i32, f64)> + use<> {
        let [low, high] = [-0.5, 0.5].map(|edge| (f64::from(wavenumber) + edge) * self.cell);
        let first = (libm::round(low) as i32).max(-self.ocean.reach);
        let last = (libm::round(high) as i32).min(self.ocean.reach);
        (first..=last)
            .map(move |k| (k, high.min(f64::from(k) + 0.5) - low.max(f64::from(k) - 0.5)))
            .filter(|&(_, overlap)| overlap > 0.0)
    }

    fn row(&mut self, wavenumber: [i32; 2]) -> Option<OceanMode> {
        if wavenumber[0].max(wavenumber[1].abs()) > self.ocean.reach {
            return None;
        }
        if self.recent.0 != wavenumber {
            self.recent = (wavenumber, self.ocean.find(wavenumber));
        }
        self.recent.1
    }
}

fn squared_length([kx, ky]: [i32; 2]) -> f64 {
    f64::from(kx) * f64::from(kx) + f64::from(ky) * f64::from(ky)
}
