//! The QG model's handle: set-up, steps and checkpoints.

mod config;
mod fields;

pub use self::{config::*, fields::*};

use super::call::{Call, run};
use super::convert::Convert;
use super::handle::{Handle, Memory, workspace_bytes};
use super::status::{Checked, nilas_error};
use crate::qg::{Qg, QgEnsemble};
use core::ffi::c_void;

/// The two-layer quasi-geostrophic model on a doubly periodic plane: one ocean or an ensemble.
pub struct nilas_qg {
    settings: Settings,
    model: Model,
}

enum Model {
    F64(Qg<'static, f64>),
    F32(Qg<'static, f32>),
    Ensemble(QgEnsemble<'static>),
}

/// Evaluates one expression for whichever model is held.
macro_rules! any_model {
    ($held:expr, $model:ident => $body:expr) => {
        match $held {
            Model::F64($model) => $body,
            Model::F32($model) => $body,
            Model::Ensemble($model) => $body,
        }
    };
}

impl Handle for nilas_qg {
    const NAME: &'static str = "qg";
    const TAG: [u8; 8] = *b"nilasQG2";
}

unsafe fn set_up(
    call: &mut Call,
    config: *const nilas_qg_config,
    memory: Memory,
    qg: *mut *mut nilas_qg,
) -> Checked {
    let settings = Settings::read(config)?;
    let Settings { config, kind, members, threads } = settings;
    call.build(memory, settings.borrowed_bytes()?, qg, |bytes| {
        let model = match kind {
            Kind::F64 => Model::F64(Qg::new(&config, bytes)?),
            Kind::F32 => Model::F32(Qg::new(&config, bytes)?),
            Kind::Ensemble => Model::Ensemble(QgEnsemble::new(&config, members, threads, bytes)?),
        };
        Ok(nilas_qg { settings, model })
    })
}

/// Gives the bytes that nilas_qg_init needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_workspace_bytes(
    config: *const nilas_qg_config,
    bytes: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let borrowed = Settings::read(config)?.borrowed_bytes()?;
        *call.result("bytes", bytes)? = workspace_bytes::<nilas_qg>(borrowed);
        Ok(())
    })
}

/// Sets up a model at rest in `workspace`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_init(
    config: *const nilas_qg_config,
    workspace: *mut c_void,
    workspace_length: i64,
    qg: *mut *mut nilas_qg,
    error: *mut nilas_error,
) -> i32 {
    let memory = Memory::Caller { workspace, length: workspace_length };
    run(error, |call| set_up(call, config, memory, qg))
}

/// As nilas_qg_init, in a workspace from the heap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_create(
    config: *const nilas_qg_config,
    qg: *mut *mut nilas_qg,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| set_up(call, config, Memory::Heap, qg))
}

/// Ends a model's threads, and frees its workspace if that came from the heap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_destroy(qg: *mut nilas_qg, error: *mut nilas_error) -> i32 {
    run(error, |call| call.destroy(qg))
}

/// Reads the settings that a model was made with, and the instruction set that it uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_get_config(
    qg: *const nilas_qg,
    config: *mut nilas_qg_config,
    config_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let settings = call.shared(qg)?.settings.to_c();
        call.record("config", config, config_size)?.put_sized(settings);
        Ok(())
    })
}

/// Advances every member by one step. The first two steps after setting any state cost four each.
///
/// If a member would blow up then none moves, the status is NILAS_DIVERGED, and in an ensemble the
/// error's index names that member.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_step(qg: *mut nilas_qg, error: *mut nilas_error) -> i32 {
    run(error, |call| Ok(any_model!(&mut call.exclusive(qg)?.model, model => model.step())?))
}

/// Gives the size of a checkpoint. It depends on the settings alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_checkpoint_bytes(
    qg: *const nilas_qg,
    bytes: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let size = any_model!(&call.shared(qg)?.model, model => model.checkpoint_bytes());
        *call.result("bytes", bytes)? = size.to_c();
        Ok(())
    })
}

/// Writes a checkpoint at the start of `checkpoint`: versioned, checksummed and portable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_save(
    qg: *const nilas_qg,
    checkpoint: *mut u8,
    checkpoint_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.shared(qg)?;
        let checkpoint = call.output("checkpoint", checkpoint, checkpoint_length)?;
        any_model!(&qg.model, model => model.save(checkpoint))?;
        Ok(())
    })
}

/// Continues from a checkpoint made with the same settings, on any processor. On the same
/// instruction set the run has the same bits as if it had not stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_restore(
    qg: *mut nilas_qg,
    checkpoint: *const u8,
    checkpoint_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let qg = call.exclusive(qg)?;
        let checkpoint = call.input("checkpoint", checkpoint, checkpoint_length)?;
        Ok(any_model!(&mut qg.model, model => model.restore(checkpoint))?)
    })
}
