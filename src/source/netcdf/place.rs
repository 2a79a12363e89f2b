//! Where the cells of a grid are, from the best of what the file offers.

use std::sync::Arc;

use super::axis;
use super::dimension::{Dimension, auxiliary_coordinates};
use super::file::File;
use super::mapping::{Projection, rotated_pole, shifted_globe};
use super::packing::Packing;
use super::plane::Plane;
use super::slice::Selection;
use super::variable::{Role, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Region;
use crate::source::region::Reducer;
use crate::table::Coordinates;

const LONGITUDE_LATITUDE: &str = "EPSG:4326";

/// The cells and their reference system.
pub(super) fn locate(
    file: &File,
    selection: &Selection,
    drawn: [&Dimension; 2],
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Coordinates, Option<String>)> {
    let axes =
        |metres| Ok(Coordinates::Axes([axis::read(file, drawn[0], metres)?, axis::read(file, drawn[1], metres)?]));
    let mapping = file.listed(selection.variable, "grid_mapping").first().copied();
    let globe = || mapping.and_then(shifted_globe).unwrap_or_else(|| LONGITUDE_LATITUDE.to_owned());
    let on_globe = |cells| Ok((cells, Some(globe())));
    let horizontal = horizontal_coordinates(drawn);
    let pole = mapping.and_then(rotated_pole);
    if pole.is_none() && horizontal.is_some_and(is_geographic) {
        return on_globe(axes(None)?);
    }
    let projected = mapping.zip(horizontal).filter(|_| pole.is_none());
    if let Some(Projection { crs, metres }) = projected.and_then(|(mapping, [x, _])| Projection::new(mapping, x)) {
        return Ok((axes(metres)?, Some(crs)));
    }
    if let Some(cells) = per_cell(file, selection, drawn, Variable::geographic)? {
        return on_globe(Coordinates::PerCell(cells.map(Arc::new)));
    }
    if let (Some(pole), Some([x, y])) = (pole, horizontal) {
        file.limits.check_room(drawn[0].length as f64 * drawn[1].length as f64 * 16.0)?;
        let (columns, rows) = (axis::centers(file, x)?, axis::centers(file, y)?);
        let cells = rows.iter().flat_map(|&y| columns.iter().map(move |&x| pole.unrotate([x, y]).into()));
        let (longitudes, latitudes): (Vec<f64>, Vec<f64>) = cells.unzip();
        return on_globe(Coordinates::PerCell([longitudes, latitudes].map(Arc::new)));
    }
    if let Some(mut cells) = per_cell(file, selection, drawn, |coordinate| Some(coordinate.role()))? {
        let x = auxiliary_coordinates(file, selection.variable).into_iter().find(|other| other.role() == Role::X);
        let projection = mapping.zip(x).and_then(|(mapping, x)| Projection::new(mapping, x));
        if let Some(metres) = projection.as_ref().and_then(|projection| projection.metres) {
            cells.iter_mut().flatten().for_each(|length| *length *= metres);
        }
        return Ok((Coordinates::PerCell(cells.map(Arc::new)), projection.map(|projection| projection.crs)));
    }
    if let Some((mapping, _)) = projected {
        let name = mapping.text("grid_mapping_name").unwrap_or(mapping.name());
        warnings.push(
            Diagnostic::warning(format!("the grid mapping `{name}` is not understood, so the grid has no `crs`"))
                .with_hint("to draw it on a map, give the source a `crs`"),
        );
    }
    Ok((axes(None)?, None))
}

/// The coordinates of x and y, unless the slice is a section or lacks them.
fn horizontal_coordinates<'a>([x, y]: [&Dimension<'a>; 2]) -> Option<[&'a Variable; 2]> {
    let is_level = matches!((x.role, y.role), (Role::X | Role::Other, Role::Y | Role::Other));
    Some([x.coordinate()?, y.coordinate()?]).filter(|_| is_level)
}

fn is_geographic(coordinates: [&Variable; 2]) -> bool {
    coordinates.map(Variable::geographic) == [Some(Role::X), Some(Role::Y)]
}

/// The x and y of each cell, from the coordinates that have both dimensions and to which `role` gives those roles.
fn per_cell(
    file: &File,
    selection: &Selection,
    drawn: [&Dimension; 2],
    role: impl Fn(&Variable) -> Option<Role>,
) -> Result<Option<[Vec<f64>; 2]>> {
    let candidates = auxiliary_coordinates(file, selection.variable);
    let find = |wanted| {
        let mut fitting = candidates.iter().filter(|candidate| role(candidate) == Some(wanted));
        fitting.find_map(|&coordinate| Some((coordinate, Plane::beside(coordinate, selection, drawn)?)))
    };
    let (Some(x), Some(y)) = (find(Role::X), find(Role::Y)) else { return Ok(None) };
    let read = |(coordinate, plane): (&Variable, Plane)| {
        let mut reducer = Reducer::new(&Region::Whole, drawn.map(|dimension| dimension.length), file.limits)?;
        plane.read(file, &Packing::of_coordinate(coordinate), &mut reducer)?;
        Ok(reducer.finish().0)
    };
    let most = if is_geographic([x.0, y.0]) { [720.0, 90.001] } else { [f64::MAX; 2] };
    let (mut xs, mut ys) = (read(x)?, read(y)?);
    // Cells that have no place often hold a marker, such as -999, that is not declared.
    for (x, y) in xs.iter_mut().zip(&mut ys) {
        if !(x.abs() <= most[0] && y.abs() <= most[1]) {
            (*x, *y) = (f64::NAN, f64::NAN);
        }
    }
    Ok(Some([xs, ys]))
}
