//! Outlines from GeoJSON polygons.

use super::{Outlines, Ring};
use crate::input::options::Options;
use crate::input::table::Header;
use crate::input::table::names::ID;
use crate::input::{limits, text};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::path::Path;

/// Coordinates are degrees, as the standard says, unless they or the tracks cannot be.
pub fn read(path: &Path, options: &Options, tracks_on_map: bool) -> Result<Outlines> {
    let text = text::load(path, options.format.encoding.as_deref(), limits::DOCUMENT_BYTES)?.text;
    ensure!(!text.trim().is_empty(), "the file is empty");
    let document: Value = serde_json::from_str(&text).context("not valid JSON")?;
    let features = match document["features"].as_array() {
        Some(features) => &features[..],
        None if document.get("geometry").is_some() => std::slice::from_ref(&document),
        None => bail!("this is not a GeoJSON FeatureCollection: it has no `features`"),
    };
    ensure!(!features.is_empty(), "the collection has no features");
    let (mut rings, mut holed) = (Vec::new(), 0);
    for (index, feature) in features.iter().enumerate() {
        let place = format!("feature {}", index + 1);
        let id = id_of(feature, options).context(place.clone())?;
        let (vertices, has_holes) = outer_ring(&feature["geometry"]).context(place.clone())?;
        holed += usize::from(has_holes);
        rings.push(Ring { id, place, vertices });
    }
    let within_degrees = |[x, y]: &[f64; 2]| x.abs() <= 360.0 && y.abs() <= 360.0;
    let in_degrees = rings.iter().flat_map(|ring| &ring.vertices).all(within_degrees);
    ensure!(
        tracks_on_map || !in_degrees,
        "the outlines are in longitude and latitude, but the tracks have only x and y: pass --crs, or give the outlines in metres"
    );
    let warnings = (holed > 0).then(|| format!("the holes in {holed} of the polygons are filled"));
    Ok(Outlines {
        rings,
        in_degrees,
        kilometre_fix: None,
        warnings: warnings.into_iter().collect(),
    })
}

fn id_of(feature: &Value, options: &Options) -> Result<String> {
    let named = options
        .outline_column
        .iter()
        .find(|naming| Header::new(&naming.meaning).fit(&ID).is_some());
    let rank = |key: &str| match named {
        Some(naming) => Header::new(key).is(&naming.header).then_some(0),
        None => Header::new(key).fit(&ID).map(|fit| fit.0),
    };
    let properties = feature["properties"].as_object().into_iter().flatten();
    let best =
        properties.filter_map(|(key, value)| Some((rank(key)?, value))).min_by_key(|found| found.0);
    match best.map(|found| found.1).or(feature.get("id").filter(|_| named.is_none())) {
        Some(Value::String(id)) => Ok(id.trim().into()),
        Some(Value::Number(id)) => Ok(id.to_string()),
        _ => bail!(
            "it has no property `floe_id`: name the one to use, as in --outline-column floe_id=NAME"
        ),
    }
}

/// A polygon's outer vertices, and whether it has holes.
fn outer_ring(geometry: &Value) -> Result<(Vec<[f64; 2]>, bool)> {
    let coordinates = &geometry["coordinates"];
    let polygon = match geometry["type"].as_str().unwrap_or("null").to_ascii_lowercase().as_str() {
        "polygon" => coordinates,
        "multipolygon" if coordinates.get(1).is_none() => &coordinates[0],
        "multipolygon" => bail!(
            "it has several polygons, but a floe is one piece: join them, also across the date line"
        ),
        other => bail!("its geometry is {}, not a Polygon", text::quote(other)),
    };
    let vertex = |(index, pair): (usize, &Value)| {
        let numbers = pair[0].as_f64().zip(pair[1].as_f64()).map(Into::into);
        numbers.with_context(|| {
            format!("vertex {} is {}, not two numbers", index + 1, text::quote(&pair.to_string()))
        })
    };
    let ring = polygon[0].as_array().context("its polygon has no ring of vertices")?;
    Ok((ring.iter().enumerate().map(vertex).collect::<Result<_>>()?, polygon.get(1).is_some()))
}
