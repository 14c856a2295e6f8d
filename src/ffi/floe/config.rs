//! The constants of the drag laws, and how floes are stepped.

use crate::error::check;
use crate::ffi::call::run;
use crate::ffi::convert::Convert;
use crate::ffi::library::NILAS_ISA_AUTO;
use crate::ffi::records::read_sized;
use crate::ffi::status::{Checked, nilas_error};
use crate::floe::{Drift, Physics};
use bytemuck::{Pod, Zeroable};
use core::f64::consts::FRAC_PI_2;

/// The constants of the drag laws.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_physics {
    /// Density of sea water, kg/m^3.
    pub ocean_density: f64,
    /// Density of ice, kg/m^3.
    pub ice_density: f64,
    /// Density of air, kg/m^3.
    pub air_density: f64,
    /// Drag coefficient between ice and water.
    pub ocean_drag: f64,
    /// Drag coefficient between ice and air.
    pub air_drag: f64,
    /// Coriolis parameter, 1/s; negative in the south.
    pub coriolis: f64,
    /// The angle from the water's relative velocity to its stress, rad; negative in the south.
    pub turning_angle: f64,
}

mirror!(Physics <=> nilas_physics {
    ocean_density, ice_density, air_density, ocean_drag, air_drag, coriolis, turning_angle,
});

/// The physics of floes on their own, and how they are stepped. Fill it with
/// nilas_drift_config_default.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_drift_config {
    /// The size of this struct, bytes.
    pub struct_size: i64,
    /// The constants of the drag laws.
    pub physics: nilas_physics,
    /// The longest step, s, from 1 s to a day. Any of them is stable.
    pub step_s: f64,
    /// A NILAS_ISA_ value.
    pub isa: i64,
}

mirror!(Drift <=> nilas_drift_config { physics, step_s, isa } only in C { struct_size: 0 });

/// Null gives the defaults.
pub(super) unsafe fn read_drift(config: *const nilas_drift_config) -> Checked<Drift> {
    if config.is_null() {
        return Ok(Drift::default());
    }
    Drift::from_c("config", read_sized("config", config, Drift::default().to_c())?)
}

/// Fills `config` with the paper's constants, for the northern hemisphere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_drift_config_default(
    config: *mut nilas_drift_config,
    config_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let defaults = nilas_drift_config { isa: NILAS_ISA_AUTO.into(), ..Drift::default().to_c() };
        call.record("config", config, config_size)?.put_sized(defaults);
        Ok(())
    })
}

/// Gives the default constants, with the Coriolis parameter and turning side of `latitude` (rad).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_physics_default(
    latitude: f64,
    physics: *mut nilas_physics,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        check::within("latitude", latitude, -FRAC_PI_2, FRAC_PI_2)?;
        *call.result("physics", physics)? = Physics::at_latitude(latitude).to_c();
        Ok(())
    })
}
