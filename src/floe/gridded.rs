//! Drifts floes in a host's gridded currents and winds, on a plane or on the sphere.

use super::{Ambient, Drift, Field, Floe, Motion, Physics};
use crate::error::{Error, check};
use crate::numerics::geometry::{Geometry, wrapped};
use core::f64::consts::{FRAC_PI_2, TAU};
use nalgebra::{Rotation2, Vector2, Vector3};

/// The members that share one pass over the sphere, as their positions wait on the stack.
const GROUP: usize = 16;

/// The plane that touches the sphere at one point, with x east and y north there.
#[derive(Clone, Copy, Default)]
struct Tangent {
    up: Vector3<f64>,
    east: Vector3<f64>,
    north: Vector3<f64>,
}

impl Tangent {
    fn at([longitude, latitude]: [f64; 2]) -> Self {
        let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
            (libm::sincos(longitude), libm::sincos(latitude));
        let up = Vector3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat);
        let east = Vector3::new(-sin_lon, cos_lon, 0.0);
        Self { up, east, north: up.cross(&east) }
    }

    /// The longitude and latitude of a point of the plane, given in radii, and the angle from east
    /// that the plane's x axis has when carried there.
    fn reach(&self, [x, y]: [f64; 2]) -> ([f64; 2], f64) {
        let up = (self.up + self.east * x + self.north * y).normalize();
        let place = [libm::atan2(up.y, up.x), libm::atan2(up.z, libm::hypot(up.x, up.y))];
        let carried = self.east - (self.up + up) * (self.east.dot(&up) / (1.0 + self.up.dot(&up)));
        let there = Self::at(place);
        (place, libm::atan2(carried.dot(&there.north), carried.dot(&there.east)))
    }
}

fn turned(vector: [f64; 2], angle: f64) -> [f64; 2] {
    (Rotation2::new(angle) * Vector2::from(vector)).into()
}

impl Drift {
    /// Moves every one of `members` from the first of `times_s` to the second, in gridded fields.
    ///
    /// On a periodic plane positions are not wrapped. On a sphere they are longitude and latitude in
    /// radians, like the fields' axes; velocities are east and north; angles count from east;
    /// longitudes stay continuous; and the latitude sets the Coriolis parameter and the turning side.
    pub fn run_on_grids(
        &self,
        floe: &Floe,
        members: &mut [Motion],
        times_s: [f64; 2],
        geometry: Geometry,
        ocean: &Field<'_>,
        wind: &Field<'_>,
    ) -> Result<(), Error> {
        let [start_s, end_s] = times_s;
        check::bounded("times_s", &times_s, 1e12)?;
        check::not_before("end time", end_s, start_s)?;
        geometry.check()?;
        ocean.check_serves("ocean", members.len(), times_s)?;
        wind.check_serves("wind", members.len(), times_s)?;
        let sample = |member, elapsed: f64, place, period| Ambient {
            ocean: ocean.at(member, start_s + elapsed, place, period),
            wind: wind.at(member, start_s + elapsed, place, period),
        };
        let period = match geometry {
            Geometry::Open => [0.0; 2],
            Geometry::Periodic { x, y } => [x, y].map(Option::unwrap_or_default),
            Geometry::Sphere { radius } => {
                let flow = |member, elapsed, place| sample(member, elapsed, place, [TAU, 0.0]);
                return self.run_on_sphere(floe, members, end_s - start_s, radius, &flow);
            }
        };
        self.run(floe, members, end_s - start_s, |member, elapsed, place| {
            sample(member, elapsed, place, period)
        })
    }

    /// Each step is taken in each member's own tangent plane, so the poles are ordinary points.
    fn run_on_sphere(
        &self,
        floe: &Floe,
        members: &mut [Motion],
        seconds: f64,
        radius: f64,
        flow: &dyn Fn(usize, f64, [f64; 2]) -> Ambient,
    ) -> Result<(), Error> {
        let steps = self.steps(members, seconds)?;
        for (index, motion) in members.iter().enumerate() {
            check::within("latitude", motion.position[1], -FRAC_PI_2, FRAC_PI_2)
                .map_err(|error| error.at(index))?;
        }
        for (elapsed, step_s) in steps {
            let latitude = members.iter().map(|motion| motion.position[1]).sum::<f64>()
                / members.len().max(1) as f64;
            let physics = Physics {
                coriolis: Physics::at_latitude(latitude).coriolis,
                turning_angle: self.physics.turning_angle.copysign(latitude),
                ..self.physics
            };
            for (group, members) in members.chunks_mut(GROUP).enumerate() {
                let mut starts = [(0.0, Tangent::default()); GROUP];
                for (start, motion) in starts.iter_mut().zip(&mut *members) {
                    *start = (motion.position[0], Tangent::at(motion.position));
                    motion.position = [0.0; 2];
                }
                Self { physics, ..*self }.step(floe, members, step_s, &|member, offset| {
                    let (place, angle) =
                        starts[member].1.reach(offset.map(|metres| metres / radius));
                    let Ambient { ocean, wind } = flow(group * GROUP + member, elapsed, place);
                    Ambient { ocean: turned(ocean, -angle), wind: turned(wind, -angle) }
                });
                for ((before, tangent), motion) in starts.iter().zip(members) {
                    let ([longitude, latitude], angle) =
                        tangent.reach(motion.position.map(|metres| metres / radius));
                    motion.position = [before + wrapped(longitude - before, TAU), latitude];
                    motion.velocity = turned(motion.velocity, angle);
                    motion.angle += angle;
                }
            }
        }
        Ok(())
    }
}
