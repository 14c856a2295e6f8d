//! Writes model files.

use super::row::{self, KEYS, Key, MEAN_WINDS, WIND_MODES};
use super::text::{bad, lines};
use super::{BOXES, EMPTY, HALF_A_WIND, MAGIC, VERSION};
use crate::error::{Error, ErrorKind, check};
use crate::modes::complex::{Complex, angle, magnitude, without_rounding};
use crate::modes::process::{Noise, Process};
use crate::numerics::DAY_S;
use core::fmt::{self, Write};

/// Holds the longest row, which has a joint table.
type Row = heapless::String<1400>;

/// Writes a model file's text, and refuses whatever [`Model::parse`](super::Model::parse) would.
///
/// A call that fails has written the rows before the one at fault. A refusal by the writer
/// underneath is `ShortBuffer`.
#[derive(Debug)]
pub struct ModelWriter<W> {
    out: W,
    box_m: Option<f64>,
    /// A bit for each mode that has a row.
    written: [u8; KEYS.div_ceil(8)],
}

fn refused(_: fmt::Error) -> Error {
    Error::new(ErrorKind::ShortBuffer, "model text", "does not fit its destination")
}

impl<W: Write> ModelWriter<W> {
    /// Writes the first line.
    pub fn new(mut out: W) -> Result<Self, Error> {
        writeln!(out, "{MAGIC} {VERSION}").map_err(refused)?;
        Ok(Self { out, box_m: None, written: [0; _] })
    }

    /// Writes a note for people, of any number of lines.
    pub fn comment(&mut self, text: &str) -> Result<(), Error> {
        lines(text).try_for_each(|line| writeln!(self.out, "# {line}")).map_err(refused)
    }

    /// Writes an ocean: the upper layer's streamfunction in m²/s, in a box of side `box_m`, by
    /// wavenumber as in [`ModeSet`](crate::modes::ModeSet), up to 64.
    ///
    /// The processes must be complex. Their means are left out, since the ocean is an anomaly.
    pub fn ocean(
        &mut self,
        box_m: f64,
        modes: impl IntoIterator<Item = ([i32; 2], Process)>,
    ) -> Result<(), Error> {
        check::within("box_m", box_m, BOXES[0], BOXES[1])?;
        if let Some(earlier) = self.box_m.filter(|&earlier| earlier != box_m) {
            let error = Error::new(ErrorKind::OutOfRange, "box_m", "the model's is already");
            return Err(error.value(box_m).limit(earlier));
        }
        writeln!(self.out, "box_m {box_m}").map_err(refused)?;
        self.box_m = Some(box_m);
        self.comment(
            "ocean kx ky variance(m4/s2) damping(/day) frequency(rad/day)\n  \
             [lower variance damping frequency coherence phase(rad)] kurtosis K [noise]",
        )?;
        modes.into_iter().try_for_each(|([kx, ky], process)| {
            let anomaly = Process { mean: [0.0; 2], ..process };
            self.row(format_args!("ocean {kx} {ky}"), &anomaly, true)
        })
    }

    /// Writes a wind in m/s. Each of `u` and `v` is its real mean alone, or that and the complex
    /// modes a10 + i b10 and a01 + i b01 of [`Modes::wind`](crate::modes::Modes::wind).
    pub fn wind(&mut self, u: &[Process], v: &[Process]) -> Result<(), Error> {
        check::count("modes of u", u.len(), 1, 3)?;
        check::count("modes of v", v.len(), 1, 3)?;
        self.comment(
            "wind u|v kx ky variance(m2/s2) damping(/day) frequency(rad/day)\n  \
             [mean M(m/s)] kurtosis K [noise]",
        )?;
        let mut rows = WIND_MODES.iter().zip(u).chain(WIND_MODES[3..].iter().zip(v));
        rows.try_for_each(|(&(component, [kx, ky]), &process)| {
            let alone = Process { companion: None, ..process };
            self.row(format_args!("wind {component} {kx} {ky}"), &alone, [kx, ky] != [0, 0])
        })
    }

    /// Writes the last line and gives back the writer underneath.
    pub fn finish(mut self) -> Result<W, Error> {
        if self.written.iter().all(|&bits| bits == 0) {
            return Err(bad(EMPTY));
        }
        let [has_u, has_v] = MEAN_WINDS.map(|slot| self.has(Key::Wind(slot)));
        if has_u != has_v {
            return Err(bad(HALF_A_WIND));
        }
        writeln!(self.out, "end").map_err(refused)?;
        Ok(self.out)
    }

    fn has(&self, key: Key) -> bool {
        self.written[key.index() / 8] & (1 << (key.index() % 8)) != 0
    }

    fn row(
        &mut self,
        key: fmt::Arguments<'_>,
        process: &Process,
        is_complex: bool,
    ) -> Result<(), Error> {
        if process.is_complex != is_complex {
            let rule = "must be real for the mean wind and complex for every other mode";
            return Err(Error::new(ErrorKind::OutOfRange, "process", rule));
        }
        let mut text = Row::new();
        text.write_fmt(key).and_then(|()| write_process(&mut text, process)).map_err(refused)?;
        let (key, _) = row::parse(&text)?;
        if self.has(key) {
            return Err(bad("a mode may be written only once"));
        }
        writeln!(self.out, "{text}").map_err(refused)?;
        self.written[key.index() / 8] |= 1 << (key.index() % 8);
        Ok(())
    }
}

/// Each after a space, to four significant digits: far finer than any calibration's sampling error.
fn write_numbers(out: &mut Row, numbers: &[f64]) -> fmt::Result {
    numbers.iter().try_for_each(|&number| {
        let mut digits = heapless::String::<16>::new();
        write!(digits, "{number:.3e}")?;
        let rounded: f64 = digits.parse().map_err(|_| fmt::Error)?;
        if rounded == 0.0 {
            out.write_str(" 0")
        } else if (1e-3..1e6).contains(&rounded.abs()) {
            write!(out, " {rounded}")
        } else {
            write!(out, " {rounded:e}")
        }
    })
}

fn write_process(out: &mut Row, process: &Process) -> fmt::Result {
    write_numbers(out, &[process.variance, process.damping * DAY_S, process.frequency * DAY_S])?;
    if process.mean != [0.0; 2] {
        out.write_str(" mean")?;
        write_numbers(out, &process.mean[..process.values()])?;
    }
    if let Some(lower) = process.companion.filter(|lower| lower.variance > 0.0) {
        let regression = Complex::new(lower.regression[0], lower.regression[1]);
        let coherence = magnitude(regression) * libm::sqrt(process.variance / lower.variance);
        out.write_str(" lower")?;
        write_numbers(out, &[lower.variance, lower.damping * DAY_S, lower.frequency * DAY_S])?;
        write_numbers(out, &[coherence.min(1.0), without_rounding(angle(regression), 1.0)])?;
    }
    write!(out, " kurtosis {:.2}", process.kurtosis)?;
    match &process.noise {
        Noise::Additive => Ok(()),
        Noise::Pearson => out.write_str(" pearson"),
        Noise::Spekf => out.write_str(" spekf"),
        Noise::Table(table) => {
            write!(out, " {}", process.noise_kind().name())?;
            (0..table.form.entries(process.values()))
                .try_for_each(|entry| write!(out, " {}", table.get(entry)))
        }
    }
}
