//! From fields on a grid to the modes that are calibrated.

use super::call::run;
use super::convert::Convert;
use super::modes::read_set;
use super::records::read_sized;
use super::status::{Checked, nilas_error};
use crate::error::check;
use crate::modes::FieldGrid;
use bytemuck::{Pod, Zeroable};

/// An evenly spaced grid whose fields have x fastest, with x and y increasing.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_grid {
    /// The size of this struct, bytes.
    pub struct_size: i64,
    /// The points along x and y, from 3 to 16,384.
    pub points: [i64; 2],
    /// The spacing along x and y, from 1 mm to 1e8 m.
    pub spacing_m: [f64; 2],
    /// 1 if the fields wrap round; 0 to remove their linear trends.
    pub periodic: i64,
}

mirror!(FieldGrid <=> nilas_grid { points, spacing_m, periodic } only in C { struct_size: 0 });

unsafe fn read_grid(grid: *const nilas_grid) -> Checked<FieldGrid> {
    let grid = FieldGrid::from_c("grid", read_sized("grid", grid, nilas_grid::zeroed())?)?;
    grid.check()?;
    Ok(grid)
}

/// Gives the side (m) of the largest square in a grid's middle, which is the box of the ocean's
/// modes, and the highest cutoff that the grid resolves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_grid_describe(
    grid: *const nilas_grid,
    box_m: *mut f64,
    cutoff: *mut i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let grid = read_grid(grid)?;
        let (box_m, cutoff) = (call.result("box_m", box_m)?, call.result("cutoff", cutoff)?);
        (*box_m, *cutoff) = (grid.box_m(), grid.resolved().cutoff().to_c());
        Ok(())
    })
}

/// Gives the five values of nilas_engine_get_wind for one component of a wind, m/s. NaN in a field
/// makes all its modes NaN, which a calibration takes as a gap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_grid_project_wind(
    grid: *const nilas_grid,
    field: *const f64,
    field_length: i64,
    modes: *mut f64,
    modes_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let found = read_grid(grid)?.wind_modes(call.input("field", field, field_length)?)?;
        let modes = call.output("modes", modes, modes_length)?;
        check::length("modes", modes.len(), found.len())?;
        modes.copy_from_slice(&found);
        Ok(())
    })
}

/// Gives the real and imaginary part of each mode of nilas_modes_list from a streamfunction, all in
/// m^2/s. An open grid is tapered by a Hann window, scaled to keep the variance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_grid_project_streamfunction(
    grid: *const nilas_grid,
    psi: *const f64,
    psi_length: i64,
    cutoff: i64,
    modes: *mut f64,
    modes_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (grid, set) = (read_grid(grid)?, read_set(cutoff)?);
        let psi = call.input("psi", psi, psi_length)?;
        let modes = call.output_pairs("modes", modes, modes_length, set.len())?;
        Ok(grid.streamfunction_modes(psi, set, modes)?)
    })
}

/// As nilas_grid_project_streamfunction, from a velocity in m/s, less its mean and divergent part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_grid_project_velocity(
    grid: *const nilas_grid,
    u: *const f64,
    u_length: i64,
    v: *const f64,
    v_length: i64,
    cutoff: i64,
    modes: *mut f64,
    modes_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (grid, set) = (read_grid(grid)?, read_set(cutoff)?);
        let (u, v) = (call.input("u", u, u_length)?, call.input("v", v, v_length)?);
        let modes = call.output_pairs("modes", modes, modes_length, set.len())?;
        Ok(grid.velocity_modes(u, v, set, modes)?)
    })
}
