//! An ensemble of stochastic modes on its own.

use super::calibration::nilas_calibration;
use super::call::{Call, run};
use super::convert::{Convert, unknown};
use super::handle::{Handle, Memory, workspace_bytes};
use super::library::NILAS_ISA_AUTO;
use super::modes::{NILAS_NOISE_DEFAULT, read_model, read_set};
use super::records::read_sized;
use super::status::{Checked, nilas_error};
use crate::modes::{Integrator, IntegratorConfig, Model, Modes};
use bytemuck::{Pod, Zeroable};
use core::ffi::{c_char, c_void};

/// Modes to integrate: the real and imaginary part of each upper-layer mode of a model, m^2/s.
pub const NILAS_MODES_OCEAN: i32 = 0;
/// Modes to integrate: those, followed by the same values of the lower layer on shared noise.
pub const NILAS_MODES_TWO_LAYERS: i32 = 1;
/// Modes to integrate: a model's wind, as in nilas_engine_get_wind, m/s.
pub const NILAS_MODES_WIND: i32 = 2;
/// Modes to integrate: a calibration's processes in order, then any lower layers.
pub const NILAS_MODES_CALIBRATED: i32 = 3;

/// An integrator's settings. Fill them with nilas_integrator_config_default.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_integrator_config {
    /// The size of this struct, bytes.
    pub struct_size: i64,
    /// A NILAS_MODES_ value.
    pub modes: i64,
    /// The ensemble's size, from 1 to 2^20.
    pub members: i64,
    /// Fixes every member's noise, whatever the ensemble's size.
    pub seed: i64,
    /// An ocean has the modes of nilas_modes_list with this cutoff.
    pub cutoff: i64,
    /// The side of an ocean's box, m.
    pub box_m: f64,
    /// A NILAS_NOISE_ value, which replaces every process's own.
    pub noise: i64,
    /// A NILAS_ISA_ value.
    pub isa: i64,
}

/// An ensemble of stochastic modes, kept in single precision.
pub struct nilas_integrator(Integrator<'static>);

impl Handle for nilas_integrator {
    const NAME: &'static str = "integrator";
    const TAG: [u8; 8] = *b"nilasINT";
}

fn defaults() -> nilas_integrator_config {
    nilas_integrator_config {
        struct_size: 0,
        modes: NILAS_MODES_OCEAN.into(),
        members: 1,
        seed: 0,
        cutoff: 17,
        box_m: Model::builtin().box_m(),
        noise: NILAS_NOISE_DEFAULT.into(),
        isa: NILAS_ISA_AUTO.into(),
    }
}

unsafe fn read_config<'a>(
    call: &mut Call,
    config: *const nilas_integrator_config,
    (model, model_length): (*const c_char, i64),
    calibration: *const nilas_calibration,
) -> Checked<IntegratorConfig<'a>> {
    let given = read_sized("config", config, defaults())?;
    let model = read_model(call, model, model_length)?;
    let modes = match i32::try_from(given.modes) {
        Ok(NILAS_MODES_OCEAN) => Modes::ocean(model, read_set(given.cutoff)?, given.box_m),
        Ok(NILAS_MODES_TWO_LAYERS) => {
            Modes::two_layers(model, read_set(given.cutoff)?, given.box_m)
        }
        Ok(NILAS_MODES_WIND) => Modes::wind(model),
        Ok(NILAS_MODES_CALIBRATED) => Modes::processes(call.shared(calibration)?.processes()),
        _ => return Err(unknown("modes", given.modes).naming(" the NILAS_MODES_ values")),
    };
    Ok(IntegratorConfig {
        modes,
        members: Convert::from_c("members", given.members)?,
        seed: given.seed.cast_unsigned(),
        noise: Convert::from_c("noise", given.noise)?,
        isa: Convert::from_c("isa", given.isa)?,
    })
}

unsafe fn set_up(
    call: &mut Call,
    config: &IntegratorConfig<'_>,
    memory: Memory,
    integrator: *mut *mut nilas_integrator,
    values: *mut i64,
) -> Checked {
    let values = call.result("values", values)?;
    call.build(memory, config.workspace_bytes()?, integrator, |bytes| {
        let integrator = Integrator::new(config, bytes)?;
        *values = integrator.values().to_c();
        Ok(nilas_integrator(integrator))
    })
}

/// Fills `config` for one member of the built-in ocean.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_config_default(
    config: *mut nilas_integrator_config,
    config_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| call.record("config", config, config_size).map(|to| to.put_sized(defaults())))
}

/// Gives the bytes that nilas_integrator_init needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_workspace_bytes(
    config: *const nilas_integrator_config,
    model: *const c_char,
    model_length: i64,
    calibration: *const nilas_calibration,
    bytes: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let config = read_config(call, config, (model, model_length), calibration)?;
        *call.result("bytes", bytes)? =
            workspace_bytes::<nilas_integrator>(config.workspace_bytes()?);
        Ok(())
    })
}

/// Sets up an integrator in `workspace`, with members drawn from the equilibrium.
///
/// `model` is the text of a model file, or empty for the built-in one. `calibration` is read only
/// for NILAS_MODES_CALIBRATED. Neither is needed afterwards. `values` receives the number of real
/// values in each member.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_init(
    config: *const nilas_integrator_config,
    model: *const c_char,
    model_length: i64,
    calibration: *const nilas_calibration,
    workspace: *mut c_void,
    workspace_length: i64,
    integrator: *mut *mut nilas_integrator,
    values: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let config = read_config(call, config, (model, model_length), calibration)?;
        let memory = Memory::Caller { workspace, length: workspace_length };
        set_up(call, &config, memory, integrator, values)
    })
}

/// As nilas_integrator_init, in a workspace from the heap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_create(
    config: *const nilas_integrator_config,
    model: *const c_char,
    model_length: i64,
    calibration: *const nilas_calibration,
    integrator: *mut *mut nilas_integrator,
    values: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let config = read_config(call, config, (model, model_length), calibration)?;
        set_up(call, &config, Memory::Heap, integrator, values)
    })
}

/// Frees an integrator's workspace if that came from the heap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_destroy(
    integrator: *mut nilas_integrator,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| call.destroy(integrator))
}

/// Advances every member by `seconds` (s), which may be any length. Additive steps are exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_step(
    integrator: *mut nilas_integrator,
    seconds: f64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| Ok(call.exclusive(integrator)?.0.step(seconds)?))
}

/// Reads the ensemble as `values`(values, members), in the modes' units.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_get_values(
    integrator: *const nilas_integrator,
    values: *mut f64,
    values_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        Ok(call.shared(integrator)?.0.read(call.output("values", values, values_length)?)?)
    })
}

/// Replaces the ensemble, laid out as nilas_integrator_get_values gives it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_integrator_set_values(
    integrator: *mut nilas_integrator,
    values: *const f64,
    values_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        Ok(call.exclusive(integrator)?.0.set(call.input("values", values, values_length)?)?)
    })
}
