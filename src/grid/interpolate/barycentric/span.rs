//! Blends along edges, and along rows between edges.
//!
//! Together the two give barycentric weights. They stay sound in slivers, where ratios of areas are mostly rounding,
//! and keep the value at a sample or on a plateau exactly.

use crate::grid::interpolate::site::{Site, greater, lesser};
use crate::grid::interpolate::{centre, noise};

/// Beyond this many cells, measuring from a site loses precision within the grid.
const DISTANT: f64 = 1e6;

/// How many of `count` rows or columns have their centre before the coordinate.
#[inline]
pub(super) fn cells_before(coordinate: f64, count: usize) -> usize {
    let limit = lesser(greater(coordinate, 0.0), count as i64 as f64);
    let whole = limit as i64 as usize;
    whole + usize::from(centre(whole) < limit)
}

/// Two values, and the weight of the second.
#[derive(Clone, Copy)]
pub(super) struct Mix {
    pub from: f64,
    pub to: f64,
    pub weight: f64,
}

impl Mix {
    #[inline]
    fn blend(self) -> f64 {
        let Self { from, to, weight } = self;
        if (to - from).is_finite() { from + weight * (to - from) } else { self.blend_extremes() }
    }

    /// An infinity with no weight must have no effect.
    #[cold]
    fn blend_extremes(self) -> f64 {
        match self.weight {
            0.0 => self.from,
            1.0 => self.to,
            weight => (1.0 - weight) * self.from + weight * self.to,
        }
    }

    fn pick(self, draw: f64) -> f64 {
        if draw < self.weight { self.to } else { self.from }
    }
}

/// Where an edge crosses the centre line of a row.
pub(super) struct Crossing {
    pub x: f64,
    mix: Mix,
}

impl Crossing {
    /// Takes a `y` in `top.y..bottom.y`.
    #[inline]
    pub fn new(top: &Site, bottom: &Site, y: f64) -> Self {
        let (from, to) = if top.y < -DISTANT { (bottom, top) } else { (top, bottom) };
        let weight = (y - from.y) / (to.y - from.y);
        Self { x: from.x + weight * (to.x - from.x), mix: Mix { from: from.value, to: to.value, weight } }
    }
}

/// One row of the grid.
pub(super) struct Row<'a> {
    pub cells: &'a mut [f64],
    pub index: usize,
    pub categorical: bool,
}

impl Row<'_> {
    #[inline]
    pub fn set(&mut self, column: usize, mix: Mix) {
        self.cells[column] = if self.categorical { mix.pick(noise::draws(column, self.index)[0]) } else { mix.blend() };
    }

    /// Fills the cells whose centres are at or after the left crossing and before the right one.
    #[inline]
    pub fn fill_between(&mut self, a: &Crossing, b: &Crossing) {
        let (left, right) = std::hint::select_unpredictable(a.x <= b.x, (a, b), (b, a));
        let columns = cells_before(left.x, self.cells.len())..cells_before(right.x, self.cells.len());
        let weight = |column| (centre(column) - left.x) / (right.x - left.x);
        if self.categorical {
            for column in columns {
                let [across, along] = noise::draws(column, self.index);
                let side = if across < weight(column) { right } else { left };
                self.cells[column] = side.mix.pick(along);
            }
        } else {
            let (from, to) = (left.mix.blend(), right.mix.blend());
            for column in columns {
                self.cells[column] = Mix { from, to, weight: weight(column) }.blend();
            }
        }
    }
}
