//! A known wind, under which a floe in still water has a closed-form drift.

use crate::{Desk, Row, number};

const STILL: &str = "[ocean]\neddy_speed_km_per_day = 0\nmean_current_km_per_day = 0\n\
    [wind]\nerror_m_per_s = 0\nvariation = 0\n[floes]\njostle_km_per_day = 0\n";
/// The latitude that has the paper's Coriolis parameter.
const LATITUDE: f64 = 73.73;

/// Asserts the drift under a west wind of 10 m/s; `side` is −1 in the south.
fn assert_closed_form(row: &Row, side: f64) {
    assert!((number(row, "u_m_per_s") - 0.160_994).abs() < 2e-4, "{row:?}");
    assert!((number(row, "v_m_per_s") + side * 0.080_311).abs() < 2e-4, "{row:?}");
}

fn one_day_from(latitude: f64) -> String {
    format!("time,floe_id,longitude,latitude\n2020-06-01,A,30,{latitude}\n2020-06-02,A,,\n")
}

#[test]
fn a_series_carries_a_forecast_to_the_closed_form_in_either_hemisphere() {
    let desk = Desk::new();
    desk.write("wind.csv", "time,u_wind,v_wind\n2020-06-01,10,0\n2020-06-02,10,0\n");
    desk.write("still.toml", STILL);
    for side in [1.0, -1.0] {
        let tracks = one_day_from(side * LATITUDE);
        assert_closed_form(
            &desk.assimilate(&tracks, "--wind wind.csv --settings still.toml")[1],
            side,
        );
    }
}

#[test]
fn a_grid_that_covers_the_floes_but_not_the_region_is_used() {
    let mut wind = "time,longitude,latitude,wind_speed,wind_direction\n".to_owned();
    for day in 1..=2 {
        for place in ["29,73.5", "31,73.5", "29,74", "31,74"] {
            wind += &format!("2020-06-0{day},{place},10,270\n");
        }
    }
    let desk = Desk::new();
    desk.write("wind.csv", wind);
    desk.write("wide.toml", format!("{STILL}[region]\nx_km = [-200, 200]\ny_km = [-200, 200]\n"));
    let rows = desk.assimilate(&one_day_from(LATITUDE), "--wind wind.csv --settings wide.toml");
    assert_closed_form(&rows[1], 1.0);
    let summary = desk.json("out/summary.json");
    assert!(!summary["warnings"].to_string().contains("gaps"), "{}", summary["warnings"]);
    assert_eq!(summary["input"]["columns"]["wind_from"], "wind_direction");
}

#[test]
fn a_sighting_beyond_the_reach_of_every_station_leaves_the_wind_unknown() {
    let desk = Desk::new();
    desk.write("wind.csv", "time,x_km,y_km,u_wind,v_wind\n2020-06-01,0,0,5,0\n2020-06-02,0,0,5,0\n2020-06-03,0,0,5,0\n");
    desk.write("coarse.toml", "[ocean]\ncutoff = 9\n");
    // B is 520 km from the station, so the 26 hours that end in its sightings have no wind.
    let tracks = "time,floe_id,x_km,y_km\n2020-06-01,A,0,0\n2020-06-02,A,7,-3\n2020-06-03,A,14,-6\n\
                  2020-06-03,B,480,200\n2020-06-03 01:00,B,480,200\n2020-06-03 02:00,B,480,200\n";
    desk.assimilate(tracks, "--wind wind.csv --settings coarse.toml");
    let warnings = desk.json("out/summary.json")["warnings"].to_string();
    assert!(warnings.contains("estimated from the floes for 1.1 days"), "{warnings}");
}
