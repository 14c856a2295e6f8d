//! Mode sets, model texts and kinds of noise.

use super::call::{Call, run};
use super::convert::Convert;
use super::status::{Checked, nilas_error};
use crate::error::check;
use crate::modes::{ModeSet, Model, NoiseKind};
use core::ffi::c_char;

const HIGHEST_CUTOFF: f64 = 4096.0;

/// Noise: what the model states, or in a calibration what a test of the series picks.
pub const NILAS_NOISE_DEFAULT: i32 = 0;
/// Noise: constant, which gives a Gaussian density.
pub const NILAS_NOISE_ADDITIVE: i32 = 1;
/// Noise: constant, with a stochastic damping (SPEKF).
pub const NILAS_NOISE_SPEKF: i32 = 2;
/// Noise: that of each real value depends on that value.
pub const NILAS_NOISE_MARGINAL: i32 = 3;
/// Noise: it depends on a complex mode's distance from its mean.
pub const NILAS_NOISE_RADIAL: i32 = 4;
/// Noise: that of each part of a complex mode depends on both parts.
pub const NILAS_NOISE_JOINT: i32 = 5;
codes!(NoiseKind {
    NILAS_NOISE_ADDITIVE => NoiseKind::Additive,
    NILAS_NOISE_SPEKF => NoiseKind::Spekf,
    NILAS_NOISE_MARGINAL => NoiseKind::Marginal,
    NILAS_NOISE_RADIAL => NoiseKind::Radial,
    NILAS_NOISE_JOINT => NoiseKind::Joint,
});

impl Convert for Option<NoiseKind> {
    type C = i64;

    fn to_c(self) -> i64 {
        self.map_or(NILAS_NOISE_DEFAULT.into(), NoiseKind::to_c)
    }

    fn from_c(name: &'static str, code: i64) -> Checked<Self> {
        (code != NILAS_NOISE_DEFAULT.into()).then(|| NoiseKind::from_c(name, code)).transpose()
    }
}

pub(super) unsafe fn read_model<'a>(
    call: &mut Call,
    text: *const c_char,
    length: i64,
) -> Checked<Model<'a>> {
    match call.text("model", text, length)? {
        "" => Ok(Model::builtin()),
        text => Ok(Model::parse(text)?),
    }
}

pub(super) fn read_set(cutoff: i64) -> Checked<ModeSet> {
    check::within("cutoff", cutoff as f64, 2.0, HIGHEST_CUTOFF)?;
    Ok(ModeSet::below(cutoff as u16))
}

/// Gives the number of modes in nilas_modes_list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_modes_count(
    cutoff: i64,
    modes: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        *call.result("modes", modes)? = read_set(cutoff)?.len().to_c();
        Ok(())
    })
}

/// Gives kx and ky of each mode with 0 < |k| < `cutoff` over half the plane, in waves per box.
///
/// A real field on a box of side L is 2 Re sum(mode exp(2 pi i (kx x + ky y) / L)) over these.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_modes_list(
    cutoff: i64,
    wavenumbers: *mut i32,
    wavenumbers_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let set = read_set(cutoff)?;
        let list = call.output_pairs("wavenumbers", wavenumbers, wavenumbers_length, set.len())?;
        list.iter_mut().zip(set.iter()).for_each(|(entry, wavenumber)| *entry = wavenumber);
        Ok(())
    })
}
