//! Series of an ocean's modes and their fit, whichever source they come from.

use super::{Fitted, unless_constant};
use anyhow::{Result, ensure};
use nilas::modes::{Calibration, ModeSet, ModelWriter, Process};
use std::ops::RangeInclusive;

/// The limits and the default of `--cutoff`, in waves per box.
pub const CUTOFFS: RangeInclusive<i64> = 2..=65;
pub const USUAL_CUTOFF: u16 = 17;
/// The most times × modes of one layer: 400 MB of samples.
pub const MOST_SAMPLES: usize = 50_000_000;

/// One layer's modes at even times, with NaN in gaps.
pub struct Series {
    times: usize,
    /// Time fastest.
    values: Vec<[f32; 2]>,
}

impl Series {
    pub fn new(set: ModeSet, times: usize) -> Self {
        Self { times, values: vec![[f32::NAN; 2]; set.len() * times] }
    }

    pub fn record(&mut self, time: usize, modes: &[[f64; 2]]) {
        for (series, mode) in self.values.chunks_exact_mut(self.times).zip(modes) {
            series[time] = mode.map(|part| part as f32);
        }
    }

    pub fn mode(&self, index: usize) -> Vec<[f64; 2]> {
        let series = &self.values[index * self.times..][..self.times];
        series.iter().map(|value| value.map(f64::from)).collect()
    }
}

/// The modes fitted so far.
#[derive(Default)]
pub struct OceanFit {
    processes: Vec<([i32; 2], Process)>,
    fitted: Fitted,
    constant: usize,
}

impl OceanFit {
    /// Fits one process, for all of `wavenumbers`, to the series of one layer or of two.
    pub fn add(
        &mut self,
        calibration: &Calibration,
        wavenumbers: &[[i32; 2]],
        layers: &[Vec<[f64; 2]>],
    ) -> Result<()> {
        let [kx, ky] = wavenumbers[0];
        let name = format!("({kx}, {}{ky})", if wavenumbers.len() > 1 { "±" } else { "" });
        let fits = match layers {
            [upper, lower] => calibration.fit_layers(upper, lower).map(Vec::from),
            _ => calibration.fit_complex(&layers[0]).map(|fit| vec![fit]),
        };
        let Some(fits) = unless_constant(fits, &name)? else {
            self.constant += wavenumbers.len();
            return Ok(());
        };
        self.processes.extend(wavenumbers.iter().map(|&k| (k, fits[0].process)));
        self.fitted.modes.extend([name.clone(), name + " lower"].into_iter().zip(fits));
        Ok(())
    }

    pub fn write(
        mut self,
        origin: String,
        box_m: f64,
        writer: &mut ModelWriter<String>,
    ) -> Result<Fitted> {
        ensure!(!self.processes.is_empty(), "the ocean is constant, so there is nothing to fit");
        self.processes.sort_by_key(|(wavenumber, _)| *wavenumber);
        writer.comment(&origin)?;
        writer.ocean(box_m, self.processes)?;
        if self.constant > 0 {
            let note = format!("{} modes are constant in a layer and were left out", self.constant);
            self.fitted.notes.push(note);
        }
        Ok(Fitted { origin, unit: "m²/s", ..self.fitted })
    }
}
