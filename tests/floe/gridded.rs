//! Drift in a host's grids.

use super::{DAY, assert_near, floes};
use nilas::ErrorKind;
use nilas::filter::Geometry;
use nilas::floe::{Ambient, Drift, Field, Motion};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const RADIUS: f64 = 6_371_008.8;

fn calm() -> Field<'static> {
    Field::new(&[0.0], &[0.0], &[0.0], &[0.0], &[0.0]).unwrap()
}

fn at(position: [f64; 2]) -> Motion {
    Motion { position, ..Motion::default() }
}

#[test]
fn linear_fields_on_an_uneven_grid_give_the_drift_in_their_formula() {
    let formula = |member: usize, time: f64, [x, y]: [f64; 2]| {
        [0.1 - 2e-6 * y + 1e-6 * time, 3e-6 * x + 0.01 * member as f64]
    };
    let (x, y, times) = ([-1e5, -3e3, 2e4, 1e5], [-1e5, 5e3, 1e5], [100.0, 2.0 * DAY]);
    let mut values = Vec::new();
    for member in 0..19 {
        for time in times {
            values.extend(y.iter().flat_map(|&y| x.map(|x| formula(member, time - 100.0, [x, y]))));
        }
    }
    let (u, v): (Vec<_>, Vec<_>) = values.iter().map(|[u, v]| (u, v)).unzip();
    let ocean = Field::new(&x, &y, &times, &u, &v).unwrap();
    let (drift, floe) = (Drift::default(), floes()[2]);
    let (mut gridded, mut direct) = ([Motion::default(); 19], [Motion::default(); 19]);
    drift
        .run_on_grids(&floe, &mut gridded, [100.0, 100.0 + DAY], Geometry::Open, &ocean, &calm())
        .unwrap();
    let flow =
        |member, time, place| Ambient { ocean: formula(member, time, place), wind: [0.0; 2] };
    drift.run(&floe, &mut direct, DAY, flow).unwrap();
    for (gridded, direct) in gridded.iter().zip(direct) {
        assert_near(gridded.position[0], direct.position[0], 0.1);
        assert_near(gridded.position[1], direct.position[1], 0.1);
    }

    let before = gridded;
    for (times, count, kind) in [
        ([0.0, DAY], 19, ErrorKind::OutOfRange),
        ([DAY, 200.0], 19, ErrorKind::TimeBackwards),
        ([200.0, DAY], 18, ErrorKind::WrongLength),
    ] {
        let failed = drift.run_on_grids(
            &floe,
            &mut gridded[..count],
            times,
            Geometry::Open,
            &ocean,
            &calm(),
        );
        assert_eq!(failed.unwrap_err().kind(), kind);
        assert_eq!(gridded, before);
    }
}

#[test]
fn a_periodic_grid_joins_its_ends_and_land_is_at_rest() {
    let ocean = Field::new(&[0.0, 1e6], &[0.0], &[0.0], &[0.0, f64::NAN], &[0.2, 1e20]).unwrap();
    let mut members = [at([-2.5e5, 0.0]), at([3e6, 0.0])];
    let wrapping = Geometry::Periodic { x: Some(2e6), y: None };
    Drift::default()
        .run_on_grids(&floes()[0], &mut members, [0.0, 5.0 * DAY], wrapping, &ocean, &calm())
        .unwrap();
    assert_near(members[0].velocity[1], 0.15, 1e-3);
    assert_near(members[1].velocity[1], 0.0, 1e-9);
}

#[test]
fn a_current_carries_a_floe_over_the_pole_and_across_the_date_line() {
    // A rigid rotation about the y axis, which runs north along longitude 0 at 0.2 m/s.
    let longitudes: Vec<_> = (0..360).map(|degree| f64::from(degree).to_radians()).collect();
    let latitudes = [FRAC_PI_2 - 0.02, FRAC_PI_2];
    let both_rows = |of: fn(f64) -> f64| {
        longitudes.iter().map(|&lon| 0.2 * of(lon)).cycle().take(720).collect::<Vec<_>>()
    };
    let (u, v) = (both_rows(f64::sin), both_rows(f64::cos));
    let ocean = Field::new(&longitudes, &latitudes, &[0.0], &u, &v).unwrap();
    let travelled = 0.2 * 4.0 * DAY / RADIUS;
    let mut members = [Motion { velocity: [0.0, 0.2], ..at([0.0, FRAC_PI_2 - travelled / 4.0]) }];
    let (drift, floe) = (Drift::default(), floes()[1]);
    drift
        .run_on_grids(&floe, &mut members, [0.0, 4.0 * DAY], Geometry::EARTH, &ocean, &calm())
        .unwrap();
    assert_near(members[0].position[0].rem_euclid(TAU), PI, 1e-3);
    assert_near(members[0].position[1], FRAC_PI_2 - 0.75 * travelled, 20.0 / RADIUS);
    assert_near(members[0].velocity[1], -0.2, 1e-3);
    assert_near(members[0].angle.rem_euclid(TAU), PI, 1e-2);

    let east = Field::new(&[0.0], &[0.0], &[0.0], &[0.2], &[0.0]).unwrap();
    let mut members = [Motion { velocity: [0.2, 0.0], ..at([PI - 0.01, -PI / 3.0]) }];
    drift
        .run_on_grids(&floe, &mut members, [0.0, 4.0 * DAY], Geometry::EARTH, &east, &calm())
        .unwrap();
    assert_near(members[0].position[0], PI - 0.01 + 2.0 * travelled, 100.0 / RADIUS);
    assert_near(members[0].position[1], -PI / 3.0, 100.0 / RADIUS);
}
