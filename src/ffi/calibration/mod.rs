//! Fits stochastic processes to series, and writes them as a model text.

mod fit;

pub use fit::*;

use super::call::{Call, run};
use super::convert::Convert;
use super::handle::{Handle, Memory, room_for, workspace_bytes};
use super::list::List;
use super::status::{Checked, Failure, NILAS_FULL, NILAS_UNKNOWN_ID, Text, nilas_error};
use crate::error::{Error, check};
use crate::modes::{Fit, ModelWriter, Process};
use core::ffi::{c_char, c_void};

const MOST_PROCESSES: usize = 1 << 16;

/// A list of fitted processes, to be integrated or written as a model text.
pub struct nilas_calibration {
    fits: List<Fit>,
    /// Those of the fits, side by side.
    processes: List<Process>,
}

impl Handle for nilas_calibration {
    const NAME: &'static str = "calibration";
    const TAG: [u8; 8] = *b"nilasCAL";
}

impl nilas_calibration {
    pub(super) fn processes(&self) -> &[Process] {
        self.processes.values()
    }

    fn add(&mut self, fit: &Fit) -> Checked<usize> {
        let index = self.processes().len();
        if index == self.fits.capacity() {
            let failure = Failure::new(NILAS_FULL, "max_processes", "all of them are in use");
            return Err(failure.value(index as f64));
        }
        self.fits.push(*fit);
        self.processes.push(fit.process);
        Ok(index)
    }
}

/// The capacity, and the bytes that it takes.
fn measure(max_processes: i64) -> Checked<(usize, usize)> {
    let capacity = usize::from_c("max_processes", max_processes)?;
    check::count("max_processes", capacity, 1, MOST_PROCESSES)?;
    Ok((capacity, room_for::<Fit>(capacity) + room_for::<Process>(capacity)))
}

unsafe fn set_up(
    call: &mut Call,
    max_processes: i64,
    memory: Memory,
    calibration: *mut *mut nilas_calibration,
) -> Checked {
    let (capacity, borrowed) = measure(max_processes)?;
    call.build(memory, borrowed, calibration, |mut bytes| {
        let fits = List::carve(&mut bytes, capacity);
        Ok(nilas_calibration { fits, processes: List::carve(&mut bytes, capacity) })
    })
}

/// Gives the bytes that nilas_calibration_init needs for 1 to 65,536 processes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_workspace_bytes(
    max_processes: i64,
    bytes: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        *call.result("bytes", bytes)? =
            workspace_bytes::<nilas_calibration>(measure(max_processes)?.1);
        Ok(())
    })
}

/// Sets up an empty calibration in `workspace`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_init(
    max_processes: i64,
    workspace: *mut c_void,
    workspace_length: i64,
    calibration: *mut *mut nilas_calibration,
    error: *mut nilas_error,
) -> i32 {
    let memory = Memory::Caller { workspace, length: workspace_length };
    run(error, |call| set_up(call, max_processes, memory, calibration))
}

/// As nilas_calibration_init, in a workspace from the heap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_create(
    max_processes: i64,
    calibration: *mut *mut nilas_calibration,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| set_up(call, max_processes, Memory::Heap, calibration))
}

/// Frees a calibration's workspace if that came from the heap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_destroy(
    calibration: *mut nilas_calibration,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| call.destroy(calibration))
}

/// Fits a process to `series`(values, samples) and appends it. `values` is 1 for a real series and
/// 2 for a complex one. NaN marks a gap, which is never filled in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_fit(
    calibration: *mut nilas_calibration,
    config: *const nilas_fit_config,
    values: i64,
    series: *const f64,
    series_length: i64,
    fit: *mut nilas_fit,
    fit_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (calibration, config) = (call.exclusive(calibration)?, read_config(config)?);
        check::within("values", values as f64, 1.0, 2.0)?;
        let fit = call.record("fit", fit, fit_size)?;
        let found = match values {
            1 => config.fit_real(call.input("series", series, series_length)?),
            _ => config.fit_complex(call.input_pairs("series", series, series_length)?),
        }?;
        fit.put(nilas_fit::of(calibration.add(&found)?, &found));
        Ok(())
    })
}

/// Fits one complex mode of both layers, sampled at the same times, and appends one process that
/// carries both. `fits` receives two descriptions: the upper layer's, then the lower's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_fit_layers(
    calibration: *mut nilas_calibration,
    config: *const nilas_fit_config,
    upper: *const f64,
    upper_length: i64,
    lower: *const f64,
    lower_length: i64,
    fits: *mut nilas_fit,
    fits_length: i64,
    fit_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (calibration, config) = (call.exclusive(calibration)?, read_config(config)?);
        let upper = call.input_pairs("upper", upper, upper_length)?;
        let lower = call.input_pairs("lower", lower, lower_length)?;
        let fits = call.output_records("fits", fits, fits_length, fit_size)?;
        check::length("fits", fits.len(), 2)?;
        let found = config.fit_layers(upper, lower)?;
        let index = calibration.add(&found[0])?;
        fits.put_all(found.iter().map(|fit| nilas_fit::of(index, fit)));
        Ok(())
    })
}

/// Measures the process at place `process` on a long run, which takes a few milliseconds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_get_agreement(
    calibration: *const nilas_calibration,
    process: i64,
    agreement: *mut nilas_agreement,
    agreement_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let fits = call.shared(calibration)?.fits.values();
        let agreement = call.record("agreement", agreement, agreement_size)?;
        let fit = fits.get(usize::from_c("process", process)?).ok_or_else(|| {
            let failure = Failure::new(NILAS_UNKNOWN_ID, "process", "must be below");
            failure.value(process as f64).limit(fits.len() as f64)
        })?;
        agreement.put(fit.agreement()?.to_c());
        Ok(())
    })
}

/// Gives the `length` of the processes' model text, and writes it to `text` unless that is empty.
///
/// The processes are, in order: an ocean mode (m^2/s) for each kx and ky in `wavenumbers`, in a box
/// of side `box_m` (m); `u_modes` of the wind along x (m/s); and `v_modes` along y. A component has
/// its real mean, and then perhaps the complex a + i b and c + i d of nilas_engine_get_wind. The
/// ocean or the wind may be left out. `comment` is a note for people.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_calibration_write_model(
    calibration: *const nilas_calibration,
    comment: *const c_char,
    comment_length: i64,
    box_m: f64,
    wavenumbers: *const i32,
    wavenumbers_length: i64,
    u_modes: i64,
    v_modes: i64,
    text: *mut c_char,
    text_length: i64,
    length: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let processes = call.shared(calibration)?.processes();
        let comment = call.text("comment", comment, comment_length)?;
        let wavenumbers = call.input_pairs("wavenumbers", wavenumbers, wavenumbers_length)?;
        check::within("u_modes", u_modes as f64, 0.0, 3.0)?;
        check::within("v_modes", v_modes as f64, 0.0, 3.0)?;
        let named = wavenumbers.len() + (u_modes + v_modes) as usize;
        check::count("processes in the calibration", processes.len(), 1, MOST_PROCESSES)?;
        check::length("the list of ocean and wind modes", named, processes.len())?;
        let text = call.output("text", text.cast::<u8>(), text_length)?;
        let length = call.result("length", length)?;

        let (ocean, wind) = processes.split_at(wavenumbers.len());
        let (u, v) = wind.split_at(u_modes as usize);
        let write = |buffer: &mut [u8]| -> Result<usize, Error> {
            let mut writer = ModelWriter::new(Text::new(buffer))?;
            writer.comment(comment)?;
            if !ocean.is_empty() {
                writer.ocean(box_m, wavenumbers.iter().copied().zip(ocean.iter().copied()))?;
            }
            if !wind.is_empty() {
                writer.wind(u, v)?;
            }
            Ok(writer.finish()?.length)
        };
        let needed = write(&mut [])?;
        if !text.is_empty() {
            check::room("text", text.len(), needed)?;
            write(text)?;
        }
        *length = needed.to_c();
        Ok(())
    })
}
