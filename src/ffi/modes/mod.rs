//! Mode sets, model texts and kinds of noise.

mod grid;
mod integrator;

pub use self::{grid::*, integrator::*};

use super::call::{Call, run};
use super::convert::Convert;
use super::status::{Checked, nilas_error};
use crate::error::check;
use crate::modes::{ModeSet, Model, NoiseKind};
use bytemuck::{Pod, Zeroable};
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

/// What a model text describes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_model_summary {
    /// The side of the box in which its ocean was calibrated, m.
    pub box_m: f64,
    /// 1 if it has a lower layer too.
    pub has_lower_layer: i64,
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

/// Checks the text of a model file, or takes the built-in one if it is empty, and describes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_model_describe(
    model: *const c_char,
    model_length: i64,
    summary: *mut nilas_model_summary,
    summary_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let model = read_model(call, model, model_length)?;
        let (box_m, has_lower_layer) = (model.box_m(), model.has_lower_layer().to_c());
        let described = nilas_model_summary { box_m, has_lower_layer };
        call.record("summary", summary, summary_size)?.put(described);
        Ok(())
    })
}

/// Gives the `length` of the built-in model's text, and copies it to `text` unless that is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_model_builtin(
    text: *mut c_char,
    text_length: i64,
    length: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let builtin = Model::builtin().text().as_bytes();
        let text = call.output("text", text.cast::<u8>(), text_length)?;
        let length = call.result("length", length)?;
        if !text.is_empty() {
            check::room("text", text.len(), builtin.len())?;
            text[..builtin.len()].copy_from_slice(builtin);
        }
        *length = builtin.len().to_c();
        Ok(())
    })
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
