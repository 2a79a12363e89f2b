//! Where the cells of an image lie.

use std::sync::Arc;

use super::directory::{Directory, Tag};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limit, Limits};
use crate::source::region::{self, Reducer};
use crate::table::{Column, Coordinates, GridAxis, Table};

/// An affine map from columns and rows to x and y.
pub struct Transform {
    /// The outer corner of the first cell, and the steps to the next column and the next row.
    corner: [f64; 2],
    across: [f64; 2],
    down: [f64; 2],
    pub is_georeferenced: bool,
}

impl Transform {
    pub fn read(directory: &Directory, size: [usize; 2], cells_are_points: bool) -> Result<Self> {
        let scale = directory.floats(Tag::ModelPixelScale)?;
        let ties = directory.floats(Tag::ModelTiepoint)?;
        let matrix = directory.floats(Tag::ModelTransformation)?;
        let (corner, across, down) = match (&scale[..], &ties[..], &matrix[..]) {
            (&[dx, dy, ..], &[column, row, _, x, y, ..], _) if dx != 0.0 && dy != 0.0 => {
                ([x - column * dx, y + row * dy], [dx, 0.0], [0.0, -dy])
            }
            (_, _, &[a, b, _, x, d, e, _, y, ..]) => ([x, y], [a, d], [b, e]),
            (_, ties, _) if ties.len() > 6 => return Err(not_rectified(directory, "ground control points")),
            _ if directory.has(Tag::RpcCoefficients) => return Err(not_rectified(directory, "a camera model (RPC)")),
            (_, [], []) => return Self::upright(directory, size),
            _ => return Err(directory.invalid(Tag::ModelPixelScale)),
        };
        let mut transform = Self { corner, across, down, is_georeferenced: true };
        if cells_are_points {
            transform.corner = [0, 1].map(|axis| transform.coordinate(axis, -0.5, -0.5));
        }
        if !transform.tells_cells_apart(size) {
            return Err(directory.tiff.damaged("its cells have no size, or no finite place"));
        }
        Ok(transform)
    }

    /// Pixels from the bottom left corner of the picture.
    fn upright(directory: &Directory, size: [usize; 2]) -> Result<Self> {
        let step = match directory.integer(Tag::Orientation)? {
            Some(2) => [-1.0, -1.0],
            Some(3) => [-1.0, 1.0],
            Some(4) => [1.0, 1.0],
            Some(5..=8) => return Err(directory.tiff.unsupported("an orientation that swaps rows and columns")),
            _ => [1.0, -1.0],
        };
        let corner = [0, 1].map(|axis| if step[axis] < 0.0 { size[axis] as f64 } else { 0.0 });
        Ok(Self { corner, across: [step[0], 0.0], down: [0.0, step[1]], is_georeferenced: false })
    }

    fn coordinate(&self, axis: usize, column: f64, row: f64) -> f64 {
        self.corner[axis] + column * self.across[axis] + row * self.down[axis]
    }

    fn tells_cells_apart(&self, size: [usize; 2]) -> bool {
        let area = self.across[0] * self.down[1] - self.across[1] * self.down[0];
        let is_sound = |axis: usize| {
            let step = self.across[axis].abs() + self.down[axis].abs();
            region::is_steady(self.corner[axis], step, size[0].max(size[1]))
        };
        area.is_normal() && is_sound(0) && is_sound(1)
    }

    /// Whether x depends on the column alone and y on the row, but for rounding.
    pub fn is_aligned(&self) -> bool {
        const ROUNDING: f64 = 1e-12;
        self.down[0].abs() <= ROUNDING * self.across[0].abs() && self.across[1].abs() <= ROUNDING * self.down[1].abs()
    }

    /// The axes in x and y if the grid is aligned with them, or else in columns and rows.
    pub fn axes(&self, size: [usize; 2], limits: &Limits) -> Result<[GridAxis; 2]> {
        if self.is_aligned() {
            region::even_axes(self.corner, [self.across[0], self.down[1]], size, limits)
        } else {
            region::even_axes([0.0; 2], [1.0; 2], size, limits)
        }
    }

    /// The table of what was read from a grid with these [`Transform::axes`].
    pub fn place(
        &self,
        reducer: Reducer,
        axes: &[GridAxis; 2],
        label: Option<String>,
        limits: &Limits,
    ) -> Result<Table> {
        let mut table = reducer.into_table(axes, label);
        if !self.is_aligned()
            && let Some(Coordinates::Axes([x, y])) = &table.place.cells
            && let (Column::Number(columns), Column::Number(rows)) = (&x.centers, &y.centers)
        {
            limits.check(Limit::DataBytes, table.rows as f64 * 24.0)?;
            let along = |axis, row| columns.iter().map(move |&column| self.coordinate(axis, column, row));
            let centers = [0, 1].map(|axis| Arc::new(rows.iter().flat_map(|&row| along(axis, row)).collect()));
            table.place.cells = Some(Coordinates::PerCell(centers));
        }
        Ok(table)
    }
}

fn not_rectified(directory: &Directory, what: &str) -> Diagnostic {
    directory.tiff.unsupported(what).with_hint("resample it to a regular grid, such as with `gdalwarp`")
}
