//! NetCDF 3 and 4, read by the CF conventions. Only the slice that is drawn is read.
//!
//! **Formats.** Classic, 64-bit offset, CDF-5 and NetCDF-4, whose chunks may use deflate, shuffle, szip, LZ4 and
//! checksums. Zstandard, bzip2, Blosc and other filters, variables of text or of user-defined types, unstructured
//! meshes, HDF5 without NetCDF's dimensions, and HDF4 are errors that say so.
//!
//! **`variable`** is needed when the file has several besides its coordinates, bounds and grid mappings. One in a group
//! is `group/name`, or just `name` if no other has that name. Its `long_name` and `units` label the legend.
//!
//! **`at`** fixes other dimensions: `{time: -1}` by index, from 0 or back from the end, and `{level: {value: 500}}` by
//! a number, date or name of the coordinate, taking the nearest step if it is within half a step. Dates are those of
//! the file's calendar (`standard`, `proleptic_gregorian`, `julian`, `noleap`, `all_leap` or `360_day`), and `2020-07`
//! is the first step in that month. A dimension that is left out takes index 0, with a warning unless it has no other.
//!
//! **Axes.** Longitude or x, and latitude or y, are drawn if `at` leaves them free, or else the last free dimensions.
//! In such a section depth, height and pressure go on y, and time on x unless longitude is there. Cells reach to their
//! `bounds`, or else halfway to their neighbours. A dimension without coordinates counts its cells from 0. With only
//! one free dimension the result is a table of `value` and of the coordinates along it, under their own names.
//!
//! **Places.** Longitude and latitude are `EPSG:4326`, as axes or for each cell. A `grid_mapping` gives the reference
//! system of projected axes, which are turned from kilometres to metres. Rotated poles are turned back.
//!
//! **Values** are unpacked by `scale_factor`, `add_offset` and `_Unsigned`. Gaps are `_FillValue` (or the default fill
//! value), `missing_value`, whatever is outside the valid range, and the source's `missing`, in unpacked units.

mod axis;
mod dimension;
mod file;
mod mapping;
mod packing;
mod place;
mod plane;
mod slice;
#[cfg(test)]
mod tests;
mod time;
mod variable;

use std::sync::Arc;

use super::region::{self, Reducer};
use super::{Input, ReadOptions, Region};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::table::{Column, Coordinates, Field, Shape, Table};
use dimension::{Dimension, Steps};
use file::File;
use packing::Packing;
use plane::Plane;
use slice::Selection;

/// Reads one slice of one variable. `name` is the file's, for messages.
pub(super) fn read(
    input: Box<dyn Input>,
    name: &str,
    options: &ReadOptions,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table> {
    let file = File::open(input, name, limits)?;
    let variable = variable::choose(&file, options.variable.as_deref())?;
    file.check_size(variable)?;
    let selection = Selection::new(&file, variable, &options.at, warnings)?;
    let packing = Packing::of_data(variable, &options.missing);
    match selection.drawn()[..] {
        [x, y] => grid(&file, &selection, [x, y], &packing, &options.region, warnings),
        [along] => records(&file, &selection, along, &packing),
        _ => Err(Diagnostic::error(format!("only one value of `{}` is left to draw", variable.path))
            .with_hint("leave one or two dimensions that are longer than 1 out of `at`")),
    }
}

fn grid(
    file: &File,
    selection: &Selection,
    drawn: [&Dimension; 2],
    packing: &Packing,
    region: &Region,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table> {
    let label = Some(selection.variable.label());
    let size = drawn.map(|dimension| dimension.length);
    let (cells, crs) = place::locate(file, selection, drawn, warnings)?;
    let region = match (&cells, region) {
        (Coordinates::Axes(axes), &Region::AtMost(most)) if size[0].saturating_mul(size[1]) > most => {
            let mut table = region::unread(axes.clone(), label);
            table.place.crs = crs;
            return Ok(table);
        }
        (Coordinates::Axes(_), _) => region,
        (Coordinates::PerCell(_), _) => &Region::Whole,
    };
    let mut reducer = Reducer::new(region, size, file.limits)?;
    Plane::of_data(selection, drawn).read(file, packing, &mut reducer)?;
    let cells = match cells {
        Coordinates::Axes(axes) => Coordinates::Axes(reducer.axes(&axes)),
        per_cell => per_cell,
    };
    let (values, size) = reducer.finish();
    let mut table = region::grid(values, size, label);
    (table.place.cells, table.place.crs) = (Some(cells), crs);
    Ok(table)
}

fn records(file: &File, selection: &Selection, along: &Dimension, packing: &Packing) -> Result<Table> {
    let mut values = file.numbers(selection.variable, &selection.ranges())?;
    packing.unpack(&mut values);
    let field = |name: &str, label, column| Field { label: Some(label), ..Field::new(name, column) };
    let mut fields = Vec::new();
    if along.coordinates.is_empty() {
        fields.push(Field::new(along.name, Steps::indices(along.length).into_column()));
    }
    for coordinate in along.coordinates.iter().filter(|coordinate| coordinate.name() != "value") {
        fields.push(field(coordinate.name(), coordinate.axis_label(), Steps::read(file, coordinate)?.into_column()));
    }
    fields.push(field("value", selection.variable.label(), Column::Number(Arc::new(values))));
    Ok(Table::new(fields, along.length, Shape::Records))
}
