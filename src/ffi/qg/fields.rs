//! Sets and reads the QG model's state.

use super::{Model, nilas_qg};
use crate::error::check;
use crate::ffi::call::{Call, run};
use crate::ffi::convert::{Convert, code};
use crate::ffi::modes::read_set;
use crate::ffi::status::{Checked, Failure, NILAS_UNSUPPORTED, nilas_error};
use crate::qg::{Layer, Precision, Qg};
use bytemuck::{Pod, Zeroable};

/// The progress and the invariants of a single QG ocean.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_qg_status {
    /// The steps taken so far.
    pub steps: i64,
    /// The eddies' kinetic and potential energy per unit mass, m^2/s^2.
    pub energy: f64,
    /// Half the mean square potential vorticity of the upper and the lower layer, 1/s^2.
    pub enstrophy: [f64; 2],
}

impl nilas_qg_status {
    fn of<T: Precision>(qg: &Qg<'_, T>) -> Self {
        let enstrophy = [Layer::Upper, Layer::Lower].map(|layer| qg.enstrophy(layer));
        Self { steps: qg.steps().to_c(), energy: qg.energy(), enstrophy }
    }
}

fn other_kind(kinds: &'static str) -> Failure {
    Failure::new(NILAS_UNSUPPORTED, "qg", "this call needs the kind ").naming(kinds)
}

const SINGLE: &str = "NILAS_QG_F64 or NILAS_QG_F32";
const FLOAT: &str = "NILAS_QG_F32 or NILAS_QG_ENSEMBLE";

unsafe fn double<'a>(call: &mut Call, qg: *mut nilas_qg) -> Checked<&'a mut Qg<'static, f64>> {
    match &mut call.exclusive(qg)?.model {
        Model::F64(model) => Ok(model),
        _ => Err(other_kind("NILAS_QG_F64")),
    }
}

unsafe fn with_member<'a>(
    call: &mut Call,
    qg: *mut nilas_qg,
    member: i64,
) -> Checked<(&'a mut Model, usize)> {
    let (qg, member) = (call.exclusive(qg)?, usize::from_c("member", member)?);
    check::count("member", member, 0, qg.settings.members - 1)?;
    Ok((&mut qg.model, member))
}

/// Sets the potential vorticity of `member` (0 for a single ocean) to white noise of standard
/// deviation `deviation`, 1/s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_noise(
    qg: *mut nilas_qg,
    member: i64,
    seed: i64,
    deviation: f64,
    error: *mut nilas_error,
) -> i32 {
    let seed = seed.cast_unsigned();
    run(error, |call| {
        Ok(match with_member(call, qg, member)? {
            (Model::F64(model), _) => model.set_noise(seed, deviation),
            (Model::F32(model), _) => model.set_noise(seed, deviation),
            (Model::Ensemble(model), member) => model.set_noise(member, seed, deviation),
        }?)
    })
}

/// Gives `member` (0 for a single ocean) the streamfunction of another, single ocean of the same
/// box, on any grid and in either precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_from(
    qg: *mut nilas_qg,
    member: i64,
    source: *const nilas_qg,
    error: *mut nilas_error,
) -> i32 {
    fn set<T: Precision>(target: (&mut Model, usize), source: &Qg<'_, T>) -> Checked {
        Ok(match target {
            (Model::F64(model), _) => model.set_from(source),
            (Model::F32(model), _) => model.set_from(source),
            (Model::Ensemble(model), member) => model.set_from(member, source),
        }?)
    }
    run(error, |call| {
        let target = with_member(call, qg, member)?;
        match &call.shared_as("source", source)?.model {
            Model::F64(source) => set(target, source),
            Model::F32(source) => set(target, source),
            Model::Ensemble(_) => {
                Err(Failure::new(NILAS_UNSUPPORTED, "source", "must be of kind ").naming(SINGLE))
            }
        }
    })
}

/// Sets the potential vorticity `pv`(nx, ny, 2), 1/s: x fastest, and the upper layer first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_pv(
    qg: *mut nilas_qg,
    pv: *const f64,
    pv_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| Ok(double(call, qg)?.set_pv(call.input("pv", pv, pv_length)?)?))
}

/// As nilas_qg_set_pv, in float, for `member` (0 for a single ocean).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_pv_f32(
    qg: *mut nilas_qg,
    member: i64,
    pv: *const f32,
    pv_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| match (with_member(call, qg, member)?, call.input("pv", pv, pv_length)?) {
        ((Model::F32(model), _), pv) => Ok(model.set_pv(pv)?),
        ((Model::Ensemble(model), member), pv) => Ok(model.set_pv(member, pv)?),
        _ => Err(other_kind(FLOAT)),
    })
}

/// Reads the potential vorticity `pv`(nx, ny, 2), 1/s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_pv(
    qg: *mut nilas_qg,
    pv: *mut f64,
    pv_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| Ok(double(call, qg)?.pv(call.output("pv", pv, pv_length)?)?))
}

/// As nilas_qg_pv, in float, for `member` (0 for a single ocean).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_pv_f32(
    qg: *mut nilas_qg,
    member: i64,
    pv: *mut f32,
    pv_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| match (with_member(call, qg, member)?, call.output("pv", pv, pv_length)?) {
        ((Model::F32(model), _), pv) => Ok(model.pv(pv)?),
        ((Model::Ensemble(model), member), pv) => Ok(model.pv(member, pv)?),
        _ => Err(other_kind(FLOAT)),
    })
}

/// Reads the velocity `u`(nx, ny) and `v`(nx, ny) of a NILAS_LAYER_, m/s, without the background
/// flow. Point (i, j), counted from 0, lies at (i length_x / nx, j length_y / ny).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_velocity(
    qg: *mut nilas_qg,
    layer: i32,
    u: *mut f64,
    u_length: i64,
    v: *mut f64,
    v_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (model, layer) = (double(call, qg)?, code("layer", layer)?);
        Ok(model.velocity(layer, call.output("u", u, u_length)?, call.output("v", v, v_length)?)?)
    })
}

/// As nilas_qg_velocity, in float, for `member` (0 for a single ocean).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_velocity_f32(
    qg: *mut nilas_qg,
    member: i64,
    layer: i32,
    u: *mut f32,
    u_length: i64,
    v: *mut f32,
    v_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (target, layer) = (with_member(call, qg, member)?, code("layer", layer)?);
        let (u, v) = (call.output("u", u, u_length)?, call.output("v", v, v_length)?);
        match target {
            (Model::F32(model), _) => Ok(model.velocity(layer, u, v)?),
            (Model::Ensemble(model), member) => Ok(model.velocity(member, layer, u, v)?),
            _ => Err(other_kind(FLOAT)),
        }
    })
}

/// Reads the streamfunction `psi`(nx, ny) of a NILAS_LAYER_, m^2/s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_streamfunction(
    qg: *mut nilas_qg,
    layer: i32,
    psi: *mut f64,
    psi_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (model, layer) = (double(call, qg)?, code("layer", layer)?);
        Ok(model.streamfunction(layer, call.output("psi", psi, psi_length)?)?)
    })
}

/// As nilas_qg_streamfunction, for the kind NILAS_QG_F32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_streamfunction_f32(
    qg: *mut nilas_qg,
    layer: i32,
    psi: *mut f32,
    psi_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let Model::F32(model) = &mut call.exclusive(qg)?.model else {
            return Err(other_kind("NILAS_QG_F32"));
        };
        Ok(model.streamfunction(code("layer", layer)?, call.output("psi", psi, psi_length)?)?)
    })
}

/// Reads a single ocean's streamfunction in a NILAS_LAYER_, m^2/s, as the real and imaginary part of
/// each mode of nilas_modes_list. Modes that the model does not hold are zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_modes(
    qg: *const nilas_qg,
    layer: i32,
    cutoff: i64,
    modes: *mut f64,
    modes_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (qg, layer, set) = (call.shared(qg)?, code("layer", layer)?, read_set(cutoff)?);
        let modes = call.output_pairs("modes", modes, modes_length, set.len())?;
        match &qg.model {
            Model::F64(model) => Ok(model.modes(layer, set, modes)?),
            Model::F32(model) => Ok(model.modes(layer, set, modes)?),
            Model::Ensemble(_) => Err(other_kind(SINGLE)),
        }
    })
}

/// Reads a single ocean's status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_describe(
    qg: *const nilas_qg,
    status: *mut nilas_qg_status,
    status_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let measured = match &call.shared(qg)?.model {
            Model::F64(model) => nilas_qg_status::of(model),
            Model::F32(model) => nilas_qg_status::of(model),
            Model::Ensemble(_) => return Err(other_kind(SINGLE)),
        };
        call.record("status", status, status_size)?.put(measured);
        Ok(())
    })
}
