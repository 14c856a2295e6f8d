//! Series of fields on a rectangular grid, from NetCDF.

use super::netcdf::{self, File};
use super::table::Header;
use super::table::names::{LATITUDE, LONGITUDE, Quantity, X, Y};
use super::text::{fold, quote};
use super::{limits, time};
use anyhow::{Context, Result, bail, ensure};
use netcdf_reader::NcVariable;
use std::ops::Range;
use std::path::Path;

/// How many values are decoded at a time.
const BLOCK_VALUES: u64 = 1 << 23;

/// Variables that share their times and axes, all in ascending order.
#[derive(Clone, Debug)]
pub struct Grid {
    /// Unix seconds.
    pub times: Vec<f64>,
    /// Metres, or degrees east that run on past 180 where the grid crosses it.
    pub x: Vec<f64>,
    /// Metres, or degrees north.
    pub y: Vec<f64>,
    /// Whether the axes are longitude and latitude.
    pub geographic: bool,
    /// In the order asked for.
    pub fields: Vec<Field>,
}

/// One variable.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// The `units` attribute, or empty.
    pub units: String,
    /// Unpacked, x fastest and time slowest, with NaN where a value is missing.
    pub values: Vec<f32>,
}

/// The part of a file that is needed. One more sample is read beyond each end.
#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    pub times: Option<[f64; 2]>,
    pub latitudes: Option<[f64; 2]>,
}

/// Reads the variables with these names or CF standard names.
pub fn read(path: &Path, names: &[&str]) -> Result<Grid> {
    let read = || {
        let file = File::open(path)?;
        let find = |name: &&str| {
            file.find(name)
                .with_context(|| format!("no variable `{name}` among {}", file.listing()))
        };
        let variables = names.iter().map(find).collect::<Result<Vec<_>>>()?;
        Layout::of(&file, variables.first().context("no variable was named")?)?.read(
            &file,
            &variables,
            Window::default(),
        )
    };
    read().with_context(|| path.display().to_string())
}

/// The names of a file's variables.
pub fn variable_names(path: &Path) -> Result<Vec<String>> {
    let file = File::open(path).with_context(|| path.display().to_string())?;
    Ok(file.variables.into_iter().map(|variable| variable.name).collect())
}

/// One of a variable's dimensions.
struct Axis {
    /// Its place among the dimensions; `None` for a scalar coordinate.
    place: Option<usize>,
    /// Its values in ascending order, each with its index in the file.
    points: Vec<(f64, u64)>,
}

/// Where a variable keeps its time, y and x.
pub(super) struct Layout {
    axes: [Axis; 3],
    geographic: bool,
}

impl Axis {
    fn new(place: Option<usize>, values: Vec<f64>, variable: &NcVariable) -> Result<Self> {
        let name = quote(&variable.name);
        ensure!(!values.is_empty(), "coordinate {name} is empty");
        ensure!(
            values.iter().all(|value| value.is_finite()),
            "coordinate {name} has missing values"
        );
        let mut axis = Self { place, points: values.into_iter().zip(0..).collect() };
        axis.sort();
        Ok(axis)
    }

    /// Joined downloads repeat a time, and global grids a meridian: the first is kept.
    fn sort(&mut self) {
        self.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.points.dedup_by_key(|point| point.0);
    }

    /// Starts longitudes after their widest gap, so that they ascend across 0° and 180°.
    fn unwrap_longitudes(&mut self) {
        let start = self.points[0].0;
        self.points.retain(|point| point.0 < start + 360.0);
        let around = start + 360.0 - self.points[self.points.len() - 1].0;
        let gap = |index: &usize| self.points[*index].0 - self.points[index - 1].0;
        let widest = (1..self.points.len()).max_by(|a, b| gap(a).total_cmp(&gap(b)));
        if let Some(first) = widest.filter(|index| gap(index) > 1.5 * around) {
            self.points[..first].iter_mut().for_each(|point| point.0 += 360.0);
            self.sort();
        }
    }

    fn crop(&mut self, range: Option<[f64; 2]>) {
        let Some([low, high]) = range else { return };
        let end = self.points.partition_point(|point| point.0 <= high) + 1;
        self.points.truncate(end);
        let start = self.points.partition_point(|point| point.0 < low).saturating_sub(1);
        self.points.drain(..start);
    }

    fn values(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.0).collect()
    }
}

/// The indices in the file that span some points of an axis.
fn span(points: &[(f64, u64)]) -> Range<u64> {
    let indices = || points.iter().map(|point| point.1);
    indices().min().unwrap_or(0)..indices().max().map_or(0, |last| last + 1)
}

impl Layout {
    pub(super) fn of(file: &File, variable: &NcVariable) -> Result<Self> {
        let name = quote(&variable.name);
        // A coordinate lies along one of the variable's dimensions, or is a scalar.
        let coordinates =
            file.variables.iter().filter(|found| !netcdf::is_text(found)).filter_map(|found| {
                match &found.dimensions[..] {
                    [] => Some((None, found)),
                    [along] => {
                        let same = |own: &netcdf_reader::NcDimension| {
                            own.name == along.name && own.size == along.size
                        };
                        Some((Some(variable.dimensions.iter().position(same)?), found))
                    }
                    _ => None,
                }
            });
        let mut coordinates: Vec<_> = coordinates.collect();
        coordinates.sort_by_key(|(place, found)| {
            (place.is_none(), found.name != "valid_time", !found.is_coordinate_variable())
        });
        let units = |found: &NcVariable| netcdf::text(found, "units").unwrap_or_default();
        let is_time =
            |found: &NcVariable| units(found).contains("since") || fold(&found.name) == "time";
        let Some(&(place, times)) = coordinates.iter().find(|(_, found)| is_time(found)) else {
            bail!(
                "variable {name} has no time coordinate with units like `hours since 2024-01-31`"
            );
        };
        let times = Axis::new(place, file.times(times)?, times)?;
        let axis = |quantity: &Quantity| -> Result<Option<Axis>> {
            for &(place, found) in
                coordinates.iter().filter(|(place, _)| place.is_none() || *place != times.place)
            {
                let fit = |name: Option<&str>| {
                    Header::of_variable(&found.name, name, units(found)).fit(quantity)
                };
                let Some((_, unit)) =
                    fit(None).or_else(|| fit(netcdf::text(found, "standard_name").as_deref()))
                else {
                    continue;
                };
                let factor = quantity.factor(&unit).or(unit.is_empty().then_some(1.0));
                let factor = factor.with_context(|| {
                    format!(
                        "coordinate {} is in the unknown unit {}",
                        quote(&found.name),
                        quote(&units(found))
                    )
                })?;
                let values = file.numbers(found)?.iter().map(|value| value * factor).collect();
                return Axis::new(place, values, found).map(Some);
            }
            Ok(None)
        };
        let pair = |x, y| {
            Ok::<_, anyhow::Error>(
                axis(x)?.zip(axis(y)?).filter(|(x, y)| x.place.is_none() || x.place != y.place),
            )
        };
        let along = |pair: &(Axis, Axis)| pair.0.place.is_some();
        let (geographic, (mut x, y)) = match pair(&LONGITUDE, &LATITUDE)? {
            Some(globe) if along(&globe) => (true, globe),
            globe => match (pair(&X, &Y)?, globe) {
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
    pub(super) fn extent(&self) -> [[f64; 2]; 3] {
        self.axes.each_ref().map(|axis| [axis.points[0].0, axis.points[axis.points.len() - 1].0])
    }

    /// Every time in the file.
    pub(super) fn times(&self) -> Vec<f64> {
        self.axes[0].values()
    }

    pub(super) fn read(
        mut self,
        file: &File,
        variables: &[&NcVariable],
        window: Window,
    ) -> Result<Grid> {
        self.axes[0].crop(window.times.map(|[first, last]| [first - time::DAY, last + time::DAY]));
        self.axes[1].crop(window.latitudes.filter(|_| self.geographic));
        let field = |variable: &&NcVariable| {
            let shape = |variable: &NcVariable| {
                variable.dimensions.iter().map(|d| (d.name.clone(), d.size)).collect::<Vec<_>>()
            };
            let [one, two] = [variables[0], variable].map(|variable| quote(&variable.name));
            ensure!(
                shape(variable) == shape(variables[0]),
                "variables {one} and {two} are on different grids"
            );
            let units = netcdf::text(variable, "units").unwrap_or_default();
            Ok(Field { name: variable.name.clone(), units, values: self.values(file, variable)? })
        };
        let fields = variables.iter().map(field).collect::<Result<_>>()?;
        let [times, y, x] = self.axes.each_ref().map(Axis::values);
        Ok(Grid { times, x, y, geographic: self.geographic, fields })
    }

    fn values(&self, file: &File, variable: &NcVariable) -> Result<Vec<f32>> {
        let [times, y, x] = &self.axes;
        let ranges_for = |moments: &[(f64, u64)]| {
            let mut ranges: Vec<_> = variable.shape().into_iter().map(|size| 0..size).collect();
            for (place, points) in
                [(times.place, moments), (y.place, &y.points), (x.place, &x.points)]
            {
                place.iter().for_each(|&place| ranges[place] = span(points));
            }
            ranges
        };
        file.check_size(variable, netcdf::count(&ranges_for(&times.points)), limits::GRID_VALUES)?;
        let per_time = netcdf::count(&ranges_for(&times.points[..1])).max(1);
        // Old ERA5 files keep final and early data apart along `expver`, each missing where the other is not.
        let versions = variable.dimensions.iter().position(|dimension| dimension.name == "expver");
        let mut values = Vec::with_capacity(times.points.len() * y.points.len() * x.points.len());
        let runs = times.points.chunk_by(|a, b| a.1.abs_diff(b.1) == 1);
        for moments in runs.flat_map(|run| run.chunks((BLOCK_VALUES / per_time).max(1) as usize)) {
            let ranges = ranges_for(moments);
            let slab = file.slab(variable, &ranges)?;
            let offset = |place: Option<usize>, index: u64| {
                place.map_or(0, |place| {
                    ((index - ranges[place].start) * netcdf::count(&ranges[place + 1..])) as usize
                })
            };
            let offsets = |place, points: &[(f64, u64)]| {
                points.iter().map(|point| offset(place, point.1)).collect::<Vec<_>>()
            };
            let versions: Vec<usize> = versions
                .map_or(0..1, |place| ranges[place].clone())
                .map(|index| offset(versions, index))
                .collect();
            let (rows, columns) = (offsets(y.place, &y.points), offsets(x.place, &x.points));
            for moment in offsets(times.place, moments) {
                for row in &rows {
                    values.extend(columns.iter().map(|column| {
                        let mut found =
                            versions.iter().map(|version| slab[moment + row + column + version]);
                        found.find(|value| !value.is_nan()).unwrap_or(f64::NAN) as f32
                    }));
                }
            }
        }
        Ok(values)
    }
}
