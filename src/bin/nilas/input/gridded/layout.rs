//! Finds the time, y and x among a variable's dimensions.

use super::axis::Axis;
use crate::input::netcdf::{self, File};
use crate::input::table::Header;
use crate::input::table::names::{LATITUDE, LONGITUDE, Quantity, X, Y};
use crate::input::text::{fold, quote};
use anyhow::{Context, Result, bail, ensure};
use netcdf_reader::{NcDimension, NcVariable};

/// Where a variable keeps its time, y and x.
pub struct Layout {
    pub(super) axes: [Axis; 3],
    pub(super) geographic: bool,
}

/// A variable that lies along the dimension at this place, or is a scalar.
type Coordinate<'a> = (Option<usize>, &'a NcVariable);

fn units(variable: &NcVariable) -> String {
    netcdf::text(variable, "units").unwrap_or_default()
}

/// All that could be coordinates of `variable`, the likeliest first.
fn coordinates<'a>(file: &'a File, variable: &NcVariable) -> Vec<Coordinate<'a>> {
    let placed = |found: &'a NcVariable| match &found.dimensions[..] {
        [] => Some((None, found)),
        [along] => {
            let same = |own: &NcDimension| own.name == along.name && own.size == along.size;
            Some((Some(variable.dimensions.iter().position(same)?), found))
        }
        _ => None,
    };
    let numeric = file.variables.iter().filter(|found| !netcdf::is_text(found));
    let mut coordinates: Vec<_> = numeric.filter_map(placed).collect();
    coordinates.sort_by_key(|(place, found)| {
        (place.is_none(), found.name != "valid_time", !found.is_coordinate_variable())
    });
    coordinates
}

/// The first coordinate that holds `quantity`, by its name or its standard name.
fn find_axis(file: &File, among: &[Coordinate<'_>], quantity: &Quantity) -> Result<Option<Axis>> {
    for &(place, found) in among {
        let fit = |name| Header::of_variable(&found.name, name, units(found)).fit(quantity);
        let standard_name = netcdf::text(found, "standard_name");
        let Some((_, unit)) = fit(None).or_else(|| fit(standard_name.as_deref())) else { continue };
        let factor = quantity.factor(&unit).or(unit.is_empty().then_some(1.0));
        let factor = factor.with_context(|| {
            let (name, unit) = (quote(&found.name), quote(&units(found)));
            format!("coordinate {name} is in the unknown unit {unit}")
        })?;
        let values = file.numbers(found)?.iter().map(|value| value * factor).collect();
        return Axis::new(place, values, found).map(Some);
    }
    Ok(None)
}

/// Two axes that do not share a dimension, as those of a trajectory do.
fn find_pair(
    file: &File,
    among: &[Coordinate<'_>],
    [x, y]: [&Quantity; 2],
) -> Result<Option<(Axis, Axis)>> {
    let pair = find_axis(file, among, x)?.zip(find_axis(file, among, y)?);
    Ok(pair.filter(|(x, y)| x.place.is_none() || x.place != y.place))
}

impl Layout {
    pub fn of(file: &File, variable: &NcVariable) -> Result<Self> {
        let (name, mut coordinates) = (quote(&variable.name), coordinates(file, variable));
        let is_time =
            |found: &NcVariable| units(found).contains("since") || fold(&found.name) == "time";
        let Some(&(place, times)) = coordinates.iter().find(|(_, found)| is_time(found)) else {
            bail!(
                "variable {name} has no time coordinate with units like `hours since 2024-01-31`"
            );
        };
        let times = Axis::new(place, file.times(times)?, times)?;
        coordinates.retain(|(place, _)| place.is_none() || *place != times.place);
        let pair = |quantities| find_pair(file, &coordinates, quantities);
        // A scalar longitude and latitude may only say where a projected grid lies.
        let (geographic, (mut x, y)) = match pair([&LONGITUDE, &LATITUDE])? {
            Some(globe) if globe.0.place.is_some() => (true, globe),
            globe => match (pair([&X, &Y])?, globe) {
                (Some(plane), _) => (false, plane),
                (None, Some(globe)) => (true, globe),
                _ => bail!(
                    "variable {name} is not on a grid with axes of longitude and latitude, or of x and y"
                ),
            },
        };
        if geographic {
            let within =
                |axis: &Axis, most: f64| axis.points.iter().all(|point| point.0.abs() <= most);
            ensure!(
                within(&y, 90.0) && within(&x, 720.0),
                "the latitudes or longitudes of variable {name} are not degrees on the globe"
            );
            x.unwrap_longitudes();
        }
        let layout = Self { axes: [times, y, x], geographic };
        for (place, dimension) in variable.dimensions.iter().enumerate() {
            let known = layout.axes.iter().any(|axis| axis.place == Some(place));
            ensure!(
                known
                    || dimension.size == 1
                    || (dimension.name == "expver" && (1..=4).contains(&dimension.size)),
                "variable {name} has {} values along {}: select one level or member",
                dimension.size,
                quote(&dimension.name)
            );
        }
        Ok(layout)
    }

    /// The first and last time, y and x of the whole file.
    pub fn extent(&self) -> [[f64; 2]; 3] {
        self.axes.each_ref().map(|axis| [axis.points[0].0, axis.points[axis.points.len() - 1].0])
    }

    /// Every time in the file.
    pub fn times(&self) -> Vec<f64> {
        self.axes[0].values()
    }
}
