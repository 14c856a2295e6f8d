//! Turns CF trajectories and point series into a table with a row for each observation.

use super::{File, is_text, text};
use crate::input::limits;
use crate::input::options::Naming;
use crate::input::table::names::{ID, LATITUDE, TIME, U_WIND, X};
use crate::input::table::{Header, Variable};
use crate::input::text::quote;
use anyhow::{Context, Result, bail, ensure};
use netcdf_reader::{NcDimension, NcType, NcVariable};
use std::path::Path;

pub struct Flat {
    pub rows: usize,
    pub headers: Vec<Header>,
    pub variables: Vec<Variable>,
}

/// A dimension, and each row's index along it.
struct Axis {
    name: String,
    size: u64,
    indices: Vec<u32>,
}

/// Reads the variables that have a known or given meaning. The rows are the elements of the
/// position; a ragged array's counts or index give each one its trajectory.
pub fn flatten(path: &Path, namings: &[Naming]) -> Result<Flat> {
    let file = File::open(path)?;
    let naming = |variable: &NcVariable| {
        namings
            .iter()
            .find(|n| file.find(&n.header).is_some_and(|found| found.name == variable.name))
    };
    let fitting = |quantity| {
        let fits = |variable: &&NcVariable| {
            naming(variable)
                .map_or_else(|| header(variable), |n| Header::new(&n.meaning))
                .fit(quantity)
                .is_some()
        };
        file.variables.iter().filter(fits).collect::<Vec<_>>()
    };
    let leads = [&LATITUDE, &X, &U_WIND, &TIME].into_iter().flat_map(fitting);
    let lead = leads.rev().max_by_key(|variable| dimensions(variable).len());
    let lead = lead.with_context(|| {
        format!("found no time or position among the variables {}", file.listing())
    })?;
    let mut axes = axes_of(&file, lead, &fitting(&TIME))?;
    let elements = axes.first().map_or(1, |axis| axis.indices.len());
    let ragged = instances(&file, &axes)?;
    let padded = axes.len() > 1;
    axes.extend(ragged);

    let mut flat = Flat { rows: elements, headers: Vec::new(), variables: Vec::new() };
    for variable in &file.variables {
        let mut header = header(variable);
        let along = |dimension: &NcDimension| {
            axes.iter().find(|axis| axis.name == dimension.name && axis.size == dimension.size)
        };
        let along: Option<Vec<&Axis>> = dimensions(variable).iter().map(along).collect();
        let layout = ["instance_dimension", "sample_dimension"]
            .iter()
            .any(|key| variable.attribute(key).is_some());
        let Some(along) =
            along.filter(|_| !layout && (header.is_known() || naming(variable).is_some()))
        else {
            continue;
        };
        let offset = |row: usize| {
            along
                .iter()
                .fold(0, |offset, axis| offset * axis.size as usize + axis.indices[row] as usize)
        };
        let column = if is_text(variable) {
            let labels = file.strings(variable)?;
            ensure!(
                (0..elements).all(|row| offset(row) < labels.len()),
                "variable {} is damaged",
                quote(&variable.name)
            );
            Variable::Labels((0..elements).map(|row| offset(row) as u32).collect(), labels)
        } else {
            let dated = header.unit.contains("since");
            let values = if dated { file.times(variable)? } else { file.numbers(variable)? };
            if dated {
                header.unit = "seconds since 1970-01-01".into();
            }
            Variable::Numbers((0..elements).map(|row| values[offset(row)]).collect())
        };
        flat.headers.push(header);
        flat.variables.push(column);
    }
    // Trajectories that have no ids are numbered.
    let has_id = flat.headers.iter().any(|h| h.fit(&ID).is_some());
    let timeless = |axis: &&Axis| {
        !fitting(&TIME)
            .iter()
            .any(|time| time.dimensions.last().is_some_and(|d| d.name == axis.name))
    };
    if let Some(axis) = axes.iter().find(timeless).filter(|_| !has_id && axes.len() > 1) {
        flat.headers.push(Header::of_variable(&axis.name, Some("trajectory"), String::new()));
        flat.variables
            .push(Variable::Numbers(axis.indices.iter().map(|&index| index.into()).collect()));
    }
    if padded {
        drop_padding(&mut flat, &lead.name);
    }
    Ok(flat)
}

/// A variable's header: by its CF role or standard name if that says more than its own name.
fn header(variable: &NcVariable) -> Header {
    let unit = text(variable, "units").filter(|unit| unit != "1").unwrap_or_default();
    let own = Header::of_variable(&variable.name, None, unit.clone());
    let is_id = text(variable, "cf_role")
        .is_some_and(|role| role == "trajectory_id" || role == "timeseries_id");
    let name = match text(variable, "standard_name") {
        _ if is_id => Some("floe_id".into()),
        _ if unit == "degrees_east" => Some("longitude".into()),
        _ if unit == "degrees_north" => Some("latitude".into()),
        standard => standard,
    };
    let other = Header::of_variable(&variable.name, name.as_deref(), unit);
    // `start_lat` and its kin share the units of the real position, and must not rival it.
    let rival = variable.name.contains('_') && !is_id && variable.dimensions.len() < 2 && {
        ["start", "end", "deploy", "first", "last", "err"]
            .iter()
            .any(|word| variable.name.contains(word))
    };
    if other.is_known() && !rival { other } else { own }
}

/// The dimensions, without the one along a string's characters.
fn dimensions(variable: &NcVariable) -> &[NcDimension] {
    let characters = usize::from(variable.dtype == NcType::Char);
    &variable.dimensions[..variable.dimensions.len().saturating_sub(characters)]
}

/// The dimensions of `lead`, with every element as a row.
fn axes_of(file: &File, lead: &NcVariable, times: &[&NcVariable]) -> Result<Vec<Axis>> {
    let dimensions = dimensions(lead);
    let elements =
        dimensions.iter().fold(1, |count: u64, dimension| count.saturating_mul(dimension.size));
    file.check_size(lead, elements, limits::ROWS as u64)?;
    ensure!(elements > 0, "variable {} is empty", quote(&lead.name));
    let within = |time: &&NcVariable| {
        self::dimensions(time).iter().all(|d| dimensions.iter().any(|own| own.name == d.name))
    };
    if dimensions.iter().filter(|dimension| dimension.size > 1).count() > 2
        || !(times.is_empty() || times.iter().any(within))
    {
        bail!("this is a grid, not a set of trajectories or a series at points");
    }
    let mut stride = elements;
    let axis = |dimension: &NcDimension| {
        stride /= dimension.size;
        let indices =
            (0..elements).map(|element| (element / stride % dimension.size) as u32).collect();
        Axis { name: dimension.name.clone(), size: dimension.size, indices }
    };
    Ok(dimensions.iter().map(axis).collect())
}

/// The trajectory of each observation, in a contiguous or an indexed ragged array.
fn instances(file: &File, axes: &[Axis]) -> Result<Option<Axis>> {
    let [samples] = axes else { return Ok(None) };
    for variable in &file.variables {
        let (name, [dimension]) = (quote(&variable.name), &variable.dimensions[..]) else {
            continue;
        };
        let whole = |value: &f64| *value >= 0.0 && value.fract() == 0.0;
        // The Global Drifter Program's files have the counts without the attribute.
        let counts_samples = text(variable, "sample_dimension")
            .map_or(variable.name.eq_ignore_ascii_case("rowsize"), |d| d == samples.name);
        if counts_samples {
            let counts = file.numbers(variable)?;
            let total: f64 = counts.iter().sum();
            ensure!(
                counts.iter().all(whole) && total == samples.size as f64,
                "the counts in {name} add up to {total}, but there are {} observations",
                samples.size
            );
            let runs = counts
                .iter()
                .enumerate()
                .map(|(index, &count)| std::iter::repeat_n(index as u32, count as usize));
            return Ok(Some(Axis {
                name: dimension.name.clone(),
                size: dimension.size,
                indices: runs.flatten().collect(),
            }));
        }
        if let Some(instance) = text(variable, "instance_dimension")
            .filter(|_| dimension.name == samples.name && dimension.size == samples.size)
        {
            let indices = file.numbers(variable)?;
            let mut all = file.variables.iter().flat_map(|variable| &variable.dimensions);
            let size = all
                .find(|dimension| dimension.name == instance)
                .map_or(u32::MAX.into(), |found| found.size);
            if let Some(row) =
                indices.iter().position(|index| !whole(index) || *index >= size as f64)
            {
                bail!(
                    "observation {}: {name} is {}, which is no trajectory of the {size}",
                    row + 1,
                    indices[row]
                );
            }
            return Ok(Some(Axis {
                name: instance,
                size,
                indices: indices.iter().map(|&index| index as u32).collect(),
            }));
        }
    }
    Ok(None)
}

/// Removes the elements of a multidimensional array that only fill it out. They are not requests
/// for estimates.
fn drop_padding(flat: &mut Flat, lead: &str) {
    let lead = flat
        .headers
        .iter()
        .position(|header| header.text == lead)
        .map(|index| &flat.variables[index]);
    let Some(Variable::Numbers(lead)) = lead else { return };
    let kept: Vec<usize> = (0..flat.rows).filter(|&row| !lead[row].is_nan()).collect();
    for variable in &mut flat.variables {
        match variable {
            Variable::Numbers(values) => *values = kept.iter().map(|&row| values[row]).collect(),
            Variable::Labels(indices, _) => {
                *indices = kept.iter().map(|&row| indices[row]).collect()
            }
        }
    }
    flat.rows = kept.len();
}
