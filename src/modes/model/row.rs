//! The row of one mode: `ocean KX KY` or `wind u|v KX KY`, then its variance, damping and
//! frequency, then optional clauses that each start with a keyword.

use super::text::{Words, bad, lines, split_line};
use crate::error::Error;
use crate::modes::complex::polar;
use crate::modes::process::{Lower, Noise, OceanMode, Process};
use crate::modes::table::{CEILING, Form, Table};
use crate::numerics::DAY_S;

/// The largest |kx| or |ky|.
const FARTHEST: i32 = 64;
pub(super) const WIND_MODES: [(&str, [i32; 2]); 6] =
    [("u", [0, 0]), ("u", [1, 0]), ("u", [0, 1]), ("v", [0, 0]), ("v", [1, 0]), ("v", [0, 1])];
/// Where in `WIND_MODES` the two means are.
pub(super) const MEAN_WINDS: [usize; 2] = [0, 3];
const FORMS: [(&str, Form); 3] =
    [("marginal", Form::Marginal), ("radial", Form::Radial), ("joint", Form::Joint)];

const LARGEST_VARIANCE: f64 = 1e20;
/// A file's rates are per day, which reads better than per second.
const RATES: [f64; 2] = [1e-6, 1e6];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Ocean([i32; 2]),
    /// The index in `WIND_MODES`.
    Wind(usize),
}

/// How many different keys there are.
pub(super) const KEYS: usize = Key::Ocean([FARTHEST; 2]).index() + 1;

impl Key {
    /// A number below `KEYS` that no other key has.
    pub(super) const fn index(self) -> usize {
        match self {
            Self::Wind(slot) => slot,
            Self::Ocean([kx, ky]) => WIND_MODES.len() + (kx * (2 * FARTHEST + 1) + ky) as usize,
        }
    }
}

fn wavenumber(words: &mut Words<'_>) -> Result<[i32; 2], Error> {
    Ok([words.integer("model kx", FARTHEST)?, words.integer("model ky", FARTHEST)?])
}

fn key(words: &mut Words<'_>) -> Result<Key, Error> {
    if words.accept("ocean") {
        let wavenumber = wavenumber(words)?;
        if wavenumber <= [0, 0] {
            return Err(bad("an ocean mode needs kx > 0, or kx = 0 and ky > 0"));
        }
        return Ok(Key::Ocean(wavenumber));
    }
    if !words.accept("wind") {
        return Err(bad("a line must start with `ocean`, `wind`, `box_m`, `end` or `#`"));
    }
    let component = ["u", "v"].into_iter().find(|component| words.accept(component));
    let mode = (component.ok_or(bad("`wind` must be followed by `u` or `v`"))?, wavenumber(words)?);
    let slot = WIND_MODES.iter().position(|&known| known == mode);
    slot.map(Key::Wind).ok_or(bad("a wind mode must be 0 0, 1 0 or 0 1"))
}

/// A variance, a damping and a frequency.
fn statistics(words: &mut Words<'_>) -> Result<Process, Error> {
    Ok(Process::complex(
        words.number("model variance", 0.0, LARGEST_VARIANCE)?,
        words.number("model damping", RATES[0], RATES[1])? / DAY_S,
        words.number("model frequency", -RATES[1], RATES[1])? / DAY_S,
    ))
}

/// A wind's row comes as an ocean mode with no lower layer.
pub(super) fn parse(line: &str) -> Result<(Key, OceanMode), Error> {
    let words = &mut Words::of(line);
    let key = key(words)?;
    let mut mode = OceanMode { upper: statistics(words)?, lower: Lower::AT_REST };
    let process = &mut mode.upper;
    let is_wind = matches!(key, Key::Wind(_));
    process.is_complex = !matches!(key, Key::Wind(slot) if WIND_MODES[slot].1 == [0, 0]);
    if !process.is_complex && process.frequency != 0.0 {
        return Err(bad("the mean wind is real, so its frequency must be 0"));
    }
    if is_wind && words.accept("mean") {
        for part in 0..process.values() {
            process.mean[part] = words.number("model mean", -1e3, 1e3)?;
        }
    }
    if !is_wind && words.accept("lower") {
        let lower = statistics(words)?;
        let coherence = words.number("model coherence", 0.0, 1.0)?;
        let phase = words.number("model phase", -7.0, 7.0)?;
        mode.lower = Lower::coupled(process, &lower, polar(coherence, phase));
    }
    if words.accept("kurtosis") {
        process.kurtosis = words.number("model kurtosis", 1.0, 1e9)?;
    }
    process.noise = noise(words, process.values())?;
    words.finish()?;
    Ok((key, mode))
}

fn noise(words: &mut Words<'_>, values: usize) -> Result<Noise, Error> {
    if words.is_finished() || words.accept("additive") {
        return Ok(Noise::Additive);
    } else if words.accept("pearson") {
        return Ok(Noise::Pearson);
    } else if words.accept("spekf") {
        return Ok(Noise::Spekf);
    }
    let (_, form) = FORMS.into_iter().find(|(name, _)| words.accept(name)).ok_or(bad(
        "the frequency may be followed, in this order, by `lower` (ocean) or `mean` (wind), \
         `kurtosis`, and one of `additive`, `pearson`, `spekf`, `marginal`, `radial`, `joint`",
    ))?;
    if values == 1 && form != Form::Marginal {
        return Err(bad("the mean wind is real, so its table must be `marginal`"));
    }
    let mut table = Table::level(form);
    for entry in 0..form.entries(values) {
        table.set(entry, words.number("model noise table", 0.0, CEILING)?);
    }
    Ok(Noise::Table(table))
}

/// The first row of a mode in a checked text.
pub(super) fn find(text: &str, wanted: Key) -> Option<OceanMode> {
    let line = lines(text).find(|line| key(&mut Words::of(line)) == Ok(wanted))?;
    parse(line).ok().map(|(_, mode)| mode)
}

/// Reads on to an ocean mode's row in a checked `text` whose ocean rows are in order.
pub(super) fn take(text: &mut &str, wanted: [i32; 2]) -> Option<OceanMode> {
    while !text.is_empty() {
        let (line, rest) = split_line(text);
        match key(&mut Words::of(line)) {
            Ok(Key::Ocean(found)) if found > wanted => return None,
            Ok(Key::Ocean(found)) if found == wanted => {
                *text = rest;
                return parse(line).ok().map(|(_, mode)| mode);
            }
            _ => *text = rest,
        }
    }
    None
}

/// The row of an ocean mode in a checked text whose ocean rows are in order.
pub(super) fn bisect(mut text: &str, wanted: [i32; 2]) -> Option<OceanMode> {
    while !text.is_empty() {
        let first_half = &text.as_bytes()[..text.len() / 2];
        let middle = first_half.iter().rposition(|byte| matches!(byte, b'\n' | b'\r'));
        let (before, mut after) = text.split_at(middle.map_or(0, |end| end + 1));
        text = before;
        while !after.is_empty() {
            let line;
            (line, after) = split_line(after);
            if let Ok(Key::Ocean(found)) = key(&mut Words::of(line)) {
                if found == wanted {
                    return parse(line).ok().map(|(_, mode)| mode);
                } else if found < wanted {
                    text = after;
                }
                break;
            }
        }
    }
    None
}
