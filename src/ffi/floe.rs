//! Floes on their own: shapes, forces, and drift in a host's fields.

use super::call::{Call, check_pointer, read_sized, run};
use super::convert::{Convert, unknown};
use super::status::{Checked, Failure, NILAS_WRONG_HANDLE, nilas_error};
use super::{NILAS_ISA_AUTO, nilas_geometry};
use crate::error::check;
use crate::filter::Geometry;
use crate::floe::{Ambient, Drift, Field, Floe, Forces, Motion, Physics, Plate, Shape};
use bytemuck::{AnyBitPattern, Pod, Zeroable};
use core::f64::consts::FRAC_PI_2;
use core::mem::offset_of;

/// Shape: a drifter of no size, which does not spin. Its extent is empty.
pub const NILAS_SHAPE_POINT: i32 = 0;
/// Shape: an ellipse whose major axis lies along x at angle 0. Its extent is its area (m^2) and the
/// ratio of its axes (1 to 100).
pub const NILAS_SHAPE_ELLIPSE: i32 = 1;
/// Shape: a polygon that does not cross itself. Its extent is x and y (m) of each of 3 to 20,000
/// vertices at angle 0, about any origin and of either winding.
pub const NILAS_SHAPE_POLYGON: i32 = 2;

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

/// Where a floe is and how it moves.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_motion {
    /// Position of the centroid, m.
    pub position: [f64; 2],
    /// Rotation of the outline, rad.
    pub angle: f64,
    /// Velocity of the centroid, m/s.
    pub velocity: [f64; 2],
    /// Angular velocity, rad/s.
    pub spin: f64,
}

mirror!(Motion <=> nilas_motion { position, angle, velocity, spin });

/// The water and the air at one point.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_ambient {
    /// Ocean current, m/s.
    pub ocean: [f64; 2],
    /// Wind, m/s.
    pub wind: [f64; 2],
}

// Arrays of these two are used in place.
const _: () = assert!(
    size_of::<Motion>() == size_of::<nilas_motion>()
        && offset_of!(Motion, angle) == offset_of!(nilas_motion, angle)
        && offset_of!(Motion, velocity) == offset_of!(nilas_motion, velocity)
        && size_of::<Ambient>() == size_of::<nilas_ambient>()
        && offset_of!(Ambient, wind) == offset_of!(nilas_ambient, wind)
);

/// The forces on a floe, averaged over its area. Times the area they are in N and N m.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_forces {
    /// Force per area, N/m^2.
    pub stress: [f64; 2],
    /// Torque about the centroid per area, N/m.
    pub torque: f64,
    /// Acceleration of the centroid, m/s^2.
    pub acceleration: [f64; 2],
    /// Angular acceleration, rad/s^2.
    pub angular_acceleration: f64,
}

mirror!(Forces <=> nilas_forces { stress, torque, acceleration, angular_acceleration });

/// A rigid floe from nilas_floe_init. It may be read and copied, but not changed, and needs no
/// destroying.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct nilas_floe {
    /// Area, m^2; 0 for a drifter.
    pub area_m2: f64,
    /// The centroid in the outline's own coordinates, m.
    pub centroid_m: [f64; 2],
    /// The polar moment of the area about the centroid, m^4.
    pub polar_moment_m4: f64,
    /// Thickness, m.
    pub thickness_m: f64,
    /// The number of points at which its forces need the water and the air.
    pub sample_points: i64,
    /// For the library alone.
    pub internal: [i64; 64],
}

impl nilas_floe {
    /// The first internal word is a hash of the plate that follows it.
    fn of(floe: &Floe) -> Self {
        let mut internal = [0_i64; 64];
        bytemuck::cast_slice_mut(&mut internal[1..])[..size_of::<Plate>()]
            .copy_from_slice(bytemuck::bytes_of(&floe.0));
        internal[0] =
            internal.iter().fold(1, |hash, word| (hash ^ word).wrapping_mul(0x100_0000_01b3));
        Self {
            area_m2: floe.area_m2(),
            centroid_m: floe.centroid_m(),
            polar_moment_m4: floe.polar_moment_m4(),
            thickness_m: floe.thickness_m(),
            sample_points: floe.0.points().len().to_c(),
            internal,
        }
    }

    unsafe fn read(floe: *const Self) -> Checked<Floe> {
        let given = read_value("floe", floe)?;
        let plate = &bytemuck::cast_slice(&given.internal[1..])[..size_of::<Plate>()];
        let floe = Floe(bytemuck::pod_read_unaligned(plate));
        if Self::of(&floe) != given {
            let rule = "must be as nilas_floe_init left it";
            return Err(Failure::new(NILAS_WRONG_HANDLE, "floe", rule));
        }
        Ok(floe)
    }
}

/// A current or wind on a rectilinear grid: linear between nodes, constant beyond the last of them.
///
/// An axis of one node means no variation along it, so a time series has one x and one y.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct nilas_field {
    /// The size of this struct, bytes.
    pub struct_size: i64,
    /// Increasing x, m, or longitude, rad.
    pub x: *const f64,
    /// The number of x.
    pub x_length: i64,
    /// Increasing y, m, or latitude, rad.
    pub y: *const f64,
    /// The number of y.
    pub y_length: i64,
    /// Increasing times, s.
    pub times: *const f64,
    /// The number of times.
    pub times_length: i64,
    /// The component along x, m/s: x fastest, then y, time and member. One member serves all. A
    /// value that is NaN, infinite or above 200 m/s marks land, which is at rest.
    pub u: *const f64,
    /// The number of u.
    pub u_length: i64,
    /// The component along y, likewise.
    pub v: *const f64,
    /// The number of v.
    pub v_length: i64,
}

// SAFETY: zeros are integers and null pointers.
unsafe impl Zeroable for nilas_field {}
// SAFETY: any bits are integers and raw pointers.
unsafe impl AnyBitPattern for nilas_field {}

/// How floes are stepped. Fill it with nilas_drift_config_default.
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

/// A copy of a struct that never grows.
unsafe fn read_value<T: Pod>(name: &'static str, value: *const T) -> Checked<T> {
    check_pointer(name, value.addr(), align_of::<T>())?;
    Ok(value.read())
}

unsafe fn read_drift(config: *const nilas_drift_config) -> Checked<Drift> {
    if config.is_null() {
        return Ok(Drift::default());
    }
    Drift::from_c("config", read_sized("config", config, Drift::default().to_c())?)
}

pub(super) unsafe fn read_field<'a>(
    call: &mut Call,
    name: &'static str,
    field: *const nilas_field,
) -> Checked<Field<'a>> {
    let field = read_sized(name, field, nilas_field::zeroed())?;
    let read = Field::new(
        call.input("x", field.x, field.x_length)?,
        call.input("y", field.y, field.y_length)?,
        call.input("times", field.times, field.times_length)?,
        call.input("u", field.u, field.u_length)?,
        call.input("v", field.v, field.v_length)?,
    );
    let which = if name == "wind" { ", in wind" } else { ", in ocean" };
    read.map_err(|error| Failure::from(error).naming(which))
}

pub(super) unsafe fn read_floe(
    call: &mut Call,
    shape: i32,
    extent: *const f64,
    extent_length: i64,
    thickness_m: f64,
) -> Checked<Floe> {
    let pairs = call.input_pairs("extent", extent, extent_length)?;
    let shape = match shape {
        NILAS_SHAPE_POINT => check::length("extent", 2 * pairs.len(), 0).map(|()| Shape::Point)?,
        NILAS_SHAPE_ELLIPSE => {
            check::length("extent", 2 * pairs.len(), 2)?;
            Shape::Ellipse { area_m2: pairs[0][0], axis_ratio: pairs[0][1] }
        }
        NILAS_SHAPE_POLYGON => Shape::Polygon(pairs),
        _ => return Err(unknown("shape", shape.into()).naming(" the NILAS_SHAPE_ values")),
    };
    Ok(Floe::new(shape, thickness_m)?)
}

/// Makes a floe from a NILAS_SHAPE_ value, that shape's extent, and a thickness of 0.01 to 100 m.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_floe_init(
    shape: i32,
    extent: *const f64,
    extent_length: i64,
    thickness_m: f64,
    floe: *mut nilas_floe,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let described = read_floe(call, shape, extent, extent_length, thickness_m)?;
        *call.result("floe", floe)? = nilas_floe::of(&described);
        Ok(())
    })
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
pub unsafe extern "C" fn nilas_physics_at_latitude(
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

/// Gives x and y (m) of each of the floe's sample points, where nilas_floe_forces needs the flow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_floe_sample_points(
    floe: *const nilas_floe,
    motion: *const nilas_motion,
    points: *mut f64,
    points_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let floe = nilas_floe::read(floe)?;
        let motion = Motion::from_c("motion", read_value("motion", motion)?)?;
        let samples = floe.sample_points(&motion)?;
        let points = call.output_pairs("points", points, points_length, samples.len())?;
        points.iter_mut().zip(samples).for_each(|(point, sample)| *point = sample);
        Ok(())
    })
}

/// Sums ocean drag, wind, tilt and Coriolis force, given `ambient` at each sample point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_floe_forces(
    floe: *const nilas_floe,
    physics: *const nilas_physics,
    motion: *const nilas_motion,
    ambient: *const nilas_ambient,
    ambient_length: i64,
    forces: *mut nilas_forces,
    forces_size: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let floe = nilas_floe::read(floe)?;
        let physics = Physics::from_c("physics", read_value("physics", physics)?)?;
        let motion = Motion::from_c("motion", read_value("motion", motion)?)?;
        let ambient = call.input("ambient", ambient.cast::<Ambient>(), ambient_length)?;
        let forces = call.record("forces", forces, forces_size)?;
        forces.put(floe.forces(&physics, &motion, ambient)?.to_c());
        Ok(())
    })
}

/// Moves every one of a floe's `members` from `start_s` to `end_s` (s) in gridded fields.
///
/// `config` may be null, for the defaults. On a periodic plane positions are not wrapped. On a
/// sphere they are longitude and latitude (rad), velocities are east and north, angles count from
/// east, and the latitude sets the Coriolis parameter and the turning side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nilas_floe_drift(
    floe: *const nilas_floe,
    config: *const nilas_drift_config,
    geometry: *const nilas_geometry,
    ocean: *const nilas_field,
    wind: *const nilas_field,
    start_s: f64,
    end_s: f64,
    members: *mut nilas_motion,
    members_length: i64,
    error: *mut nilas_error,
) -> i32 {
    run(error, |call| {
        let (floe, drift) = (nilas_floe::read(floe)?, read_drift(config)?);
        let geometry = Geometry::from_c("geometry", read_value("geometry", geometry)?)?;
        let (ocean, wind) = (read_field(call, "ocean", ocean)?, read_field(call, "wind", wind)?);
        let members = call.output("members", members.cast::<Motion>(), members_length)?;
        Ok(drift.run_on_grids(&floe, members, [start_s, end_s], geometry, &ocean, &wind)?)
    })
}
