//! Where the cells of a grid lie on the screen.

use crate::scene::{Dim, Point};

/// A grid's cells in one direction.
#[derive(Clone, Debug)]
pub(super) struct Cells {
    pub count: usize,
    /// The pixels where the first cell starts and the last one ends.
    pub ends: [f64; 2],
    /// The edges of all cells, if a scale that is not linear spaces them unevenly.
    uneven: Option<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub(super) struct Window(pub [Cells; 2]);

impl Cells {
    pub fn even(count: usize, ends: [f64; 2]) -> Self {
        Self { count, ends, uneven: None }
    }

    /// Cells between these pixels. One with an edge that the scale cannot show gets no width.
    pub fn between(mut edges: Vec<f64>) -> Self {
        let mut known = edges.iter().copied().find(|edge| edge.is_finite()).unwrap_or(0.0);
        for edge in &mut edges {
            known = if edge.is_finite() { *edge } else { known };
            *edge = known;
        }
        let even = Self::even(edges.len() - 1, [edges[0], known]);
        let is_even = edges.iter().enumerate().all(|(index, edge)| (edge - even.pixel(index as f64)).abs() < 1e-3);
        Self { uneven: (!is_even).then_some(edges), ..even }
    }

    pub fn is_even(&self) -> bool {
        self.uneven.is_none()
    }

    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).abs()
    }

    /// The pixel at a grid coordinate.
    pub fn pixel(&self, coordinate: f64) -> f64 {
        let Some(edges) = &self.uneven else {
            return self.ends[0] + coordinate * (self.ends[1] - self.ends[0]) / self.count as f64;
        };
        let cell = (coordinate as usize).min(self.count - 1);
        edges[cell] + (coordinate - cell as f64) * (edges[cell + 1] - edges[cell])
    }

    /// Turns pixels into the grid coordinates of even cells.
    pub fn locate(&self, pixels: &mut [f64]) {
        let (start, length, count) = (self.ends[0], self.ends[1] - self.ends[0], self.count as f64);
        pixels.iter_mut().for_each(|pixel| *pixel = (*pixel - start) / length * count);
    }

    /// The number of columns or rows in an image of these cells. Uneven ones are drawn at twice the screen's resolution.
    pub fn resolution(&self) -> usize {
        if self.uneven.is_some() { (2.0 * self.length()).ceil() as usize } else { self.count }
    }

    /// The cell that each column or row of the image shows.
    pub fn shown(&self) -> Vec<usize> {
        let (count, direction) = (self.resolution(), (self.ends[1] - self.ends[0]).signum());
        let cell = |index: usize| match &self.uneven {
            None => index,
            Some(edges) => {
                let pixel = Self::even(count, self.ends).pixel(index as f64 + 0.5);
                edges[1..self.count].partition_point(|edge| edge * direction <= pixel * direction)
            }
        };
        (0..count).map(cell).collect()
    }
}

impl Window {
    pub fn size(&self) -> [usize; 2] {
        Dim::BOTH.map(|dim| self.0[dim].count)
    }

    pub fn pixel(&self, point: Point) -> Point {
        Dim::BOTH.map(|dim| self.0[dim].pixel(point[dim]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_cells_cover_their_own_pixels() {
        let cells = Cells::between(vec![f64::NAN, 4.0, 1.0, 0.0]);
        assert_eq!(cells.shown(), [1, 1, 1, 1, 1, 1, 2, 2]);
        assert_eq!(cells.pixel(1.5), 2.5);
    }
}
