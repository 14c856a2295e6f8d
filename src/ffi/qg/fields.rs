//! Sets and reads one member of the QG model.

use super::{Oceans, nilas_qg};
use crate::ffi::call::run;
use crate::ffi::convert::{Convert, code};
use crate::ffi::modes::read_set;
use crate::ffi::status::{Checked, nilas_error};
use crate::qg::{Layer, Model, Precision};
use bytemuck::{Pod, Zeroable};

/// The progress and the invariants of one QG ocean.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_qg_summary {
    /// The steps taken so far.
    pub steps: i64,
    /// The eddies' kinetic and potential energy per unit mass, m^2/s^2.
    pub energy: f64,
    /// Half the mean square potential vorticity of the upper and the lower layer, 1/s^2.
    pub enstrophy: [f64; 2],
}

impl nilas_qg_summary {
    fn of<T: Precision>(model: &Model<'_, T>, member: usize) -> Self {
        let enstrophy = [Layer::Upper, Layer::Lower].map(|layer| model.enstrophy(member, layer));
        Self { steps: model.steps.to_c(), energy: model.energy(member), enstrophy }
    }
}

impl nilas_qg {
    fn member(&self, name: &'static str, member: i64) -> Checked<usize> {
        let member = usize::from_c(name, member)?;
        Ok(whichever!(&self.0, oceans => oceans.model.checked(name, member))?)
    }
}

/// Sets the potential vorticity of `member` to white noise of standard deviation `deviation`, 1/s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_noise(
    qg: *mut nilas_qg,
    member: i64,
    seed: i64,
    deviation: f64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.exclusive(qg)?;
        let (member, seed) = (qg.member("member", member)?, seed.cast_unsigned());
        Ok(whichever!(&mut qg.0, oceans => oceans.model.set_noise(member, seed, deviation))?)
    })
}

/// Gives `member` the streamfunction of `source_member` in another model of the same box, which may
/// be of any kind and on any grid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_from(
    qg: *mut nilas_qg,
    member: i64,
    source: *const nilas_qg,
    source_member: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (qg, source) = (call.exclusive(qg)?, call.shared_as("source", source)?);
        let to = qg.member("member", member)?;
        let from = source.member("source_member", source_member)?;
        Ok(whichever!(&mut qg.0, ours => {
            whichever!(&source.0, theirs => ours.model.set_from(to, &theirs.model, from))
        })?)
    })
}

/// Sets the potential vorticity `pv`(nx, ny, 2) of `member`, 1/s, with the upper layer first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_set_pv(
    qg: *mut nilas_qg,
    member: i64,
    pv: *const f64,
    pv_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.exclusive(qg)?;
        let (member, pv) = (qg.member("member", member)?, call.input("pv", pv, pv_length)?);
        Ok(whichever!(&mut qg.0, oceans => oceans.model.set_pv(member, pv))?)
    })
}

/// Reads the potential vorticity `pv`(nx, ny, 2) of `member`, 1/s, with the upper layer first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_get_pv(
    qg: *mut nilas_qg,
    member: i64,
    pv: *mut f64,
    pv_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.exclusive(qg)?;
        let (member, pv) = (qg.member("member", member)?, call.output("pv", pv, pv_length)?);
        Ok(whichever!(&mut qg.0, oceans => oceans.model.pv(member, pv))?)
    })
}

/// Reads the velocity `u`(nx, ny) and `v`(nx, ny) of `member` in a NILAS_LAYER_, m/s, without the
/// background flow. Point (i, j), counted from 0, lies at (i length_x / nx, j length_y / ny).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_get_velocity(
    qg: *mut nilas_qg,
    member: i64,
    layer: i32,
    u: *mut f64,
    u_length: i64,
    v: *mut f64,
    v_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.exclusive(qg)?;
        let (member, layer) = (qg.member("member", member)?, code("layer", layer)?);
        let (u, v) = (call.output("u", u, u_length)?, call.output("v", v, v_length)?);
        Ok(whichever!(&mut qg.0, oceans => oceans.model.velocity(member, layer, u, v))?)
    })
}

/// Reads the streamfunction `psi`(nx, ny) of `member` in a NILAS_LAYER_, m^2/s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_get_streamfunction(
    qg: *mut nilas_qg,
    member: i64,
    layer: i32,
    psi: *mut f64,
    psi_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.exclusive(qg)?;
        let (member, layer) = (qg.member("member", member)?, code("layer", layer)?);
        let psi = call.output("psi", psi, psi_length)?;
        Ok(whichever!(&mut qg.0, oceans => oceans.model.streamfunction(member, layer, psi))?)
    })
}

/// Reads the streamfunction of `member` in a NILAS_LAYER_, m^2/s, as the real and imaginary part of
/// each mode of nilas_modes_list. Modes that the model does not hold are zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_get_modes(
    qg: *const nilas_qg,
    member: i64,
    layer: i32,
    cutoff: i64,
    modes: *mut f64,
    modes_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (qg, set) = (call.shared(qg)?, read_set(cutoff)?);
        let (member, layer) = (qg.member("member", member)?, code("layer", layer)?);
        let modes = call.output_pairs("modes", modes, modes_length, set.len())?;
        Ok(whichever!(&qg.0, oceans => oceans.model.modes(member, layer, set, modes))?)
    })
}

/// Reads the steps taken, and the energy and enstrophy of `member`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_describe(
    qg: *const nilas_qg,
    member: i64,
    summary: *mut nilas_qg_summary,
    summary_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.shared(qg)?;
        let member = qg.member("member", member)?;
        let summary = call.record("summary", summary, summary_size)?;
        summary.put(whichever!(&qg.0, oceans => nilas_qg_summary::of(&oceans.model, member)));
        Ok(())
    })
}
