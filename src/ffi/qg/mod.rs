//! The QG model's handle: set-up, steps and checkpoints.

/// Evaluates one expression for whichever oceans are held.
macro_rules! whichever {
    ($held:expr, $oceans:ident => $body:expr) => {
        match $held {
            Oceans::F64($oceans) => $body,
            Oceans::F32($oceans) => $body,
            Oceans::Ensemble($oceans) => $body,
        }
    };
}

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
///
/// Members are numbered from 0, and a single ocean is member 0.
pub struct nilas_qg(Oceans);

enum Oceans {
    F64(Qg<'static, f64>),
    F32(Qg<'static, f32>),
    Ensemble(QgEnsemble<'static>),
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
        Ok(nilas_qg(match kind {
            Kind::F64 => Oceans::F64(Qg::new(&config, bytes)?),
            Kind::F32 => Oceans::F32(Qg::new(&config, bytes)?),
            Kind::Ensemble => Oceans::Ensemble(QgEnsemble::new(&config, members, threads, bytes)?),
        }))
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

/// Advances every member by one step. The first two steps after setting any state cost four each.
///
/// If a member would blow up then none moves, the status is NILAS_DIVERGED, and in an ensemble the
/// error's index names that member.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_step(qg: *mut nilas_qg, error: *mut nilas_error) -> i32 {
    run(error, |call| Ok(whichever!(&mut call.exclusive(qg)?.0, oceans => oceans.step())?))
}

/// Gives the size of a checkpoint. It depends on the settings alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_qg_checkpoint_bytes(
    qg: *const nilas_qg,
    bytes: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let size = whichever!(&call.shared(qg)?.0, oceans => oceans.checkpoint_bytes());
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
        whichever!(&qg.0, oceans => oceans.save(checkpoint))?;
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
        Ok(whichever!(&mut qg.0, oceans => oceans.restore(checkpoint))?)
    })
}
