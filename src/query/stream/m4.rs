//! The few points of a long line that decide its pixels.

use super::Batch;
use super::groups::{Groups, Order};
use super::ruler::{self, Ruler};
use super::scan::{Fold, Job};
use crate::diagnostic::Result;
use crate::query::{Axis, Expr};

/// Along, and across.
type Point = (f64, f64);

pub(super) fn run<'a>(job: Job<'a>, along: &'a Axis, across: &'a Expr, keys: &'a [Expr]) -> Result<Batch> {
    ruler::count_cells(std::slice::from_ref(along), job.access.limits)?;
    let scan = job.scan(keys.iter().chain([&along.value, across]).collect())?;
    scan.require_numbers(keys.len()..keys.len() + 2, "reducing a line")?;
    let types = [&scan.types[..keys.len()], &[Vec::new().into()]].concat();
    let Outlines { groups, cells, .. } =
        scan.fold(|| Outlines { ruler: Ruler::new(along), groups: Groups::new(&types), cells: Vec::new() })?;
    let points = cells.iter().enumerate().flat_map(|(group, cell)| cell.points().map(move |point| (group, point)));
    let (rows, (alongs, acrosses)): (Vec<usize>, (Vec<f64>, Vec<f64>)) = points.unzip();
    let mut result = groups.into_keys().take(&rows);
    result.columns.pop();
    result.columns.extend([scan.types[keys.len()].like(alongs), scan.types[keys.len() + 1].like(acrosses)]);
    let order = Order::by(&result.columns);
    let mut sorted = order.sort(result.rows);
    sorted.dedup_by(|a, b| order.ties(*a, *b));
    Ok(result.take(&sorted))
}

/// The extremes of one cell, NaN until it has any.
#[derive(Clone, Copy)]
struct Cell {
    /// The first, the last, the lowest and the highest.
    corners: [Point; 4],
    /// Where the first row with nothing across is.
    gap: f64,
}

impl Cell {
    const EMPTY: Self = Self { corners: [(f64::NAN, f64::NAN); 4], gap: f64::NAN };

    #[inline(always)]
    fn add(&mut self, point @ (x, y): Point) {
        if y.is_nan() {
            self.gap = self.gap.min(x);
            return;
        }
        if self.corners[0].0.is_nan() {
            self.corners = [point; 4];
        }
        let [first, last, lowest, highest] = &mut self.corners;
        if x <= first.0 && (x < first.0 || y < first.1) {
            *first = point;
        }
        if x >= last.0 && (x > last.0 || y < last.1) {
            *last = point;
        }
        if y <= lowest.1 && (y < lowest.1 || x < lowest.0) {
            *lowest = point;
        }
        if y >= highest.1 && (y > highest.1 || x < highest.0) {
            *highest = point;
        }
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.corners.into_iter().chain([(self.gap, f64::NAN)]).filter(|point| !point.0.is_nan())
    }
}

struct Outlines {
    ruler: Ruler,
    /// By the keys and the cell.
    groups: Groups,
    cells: Vec<Cell>,
}

impl Fold for Outlines {
    fn add(&mut self, mut batch: Batch) -> Result<()> {
        let keys = batch.columns.len() - 2;
        batch.columns.insert(keys, self.ruler.unbounded_cells(batch.numbers(keys)).into());
        let groups = self.groups.assign(&batch);
        self.cells.resize(self.groups.count(), Cell::EMPTY);
        let points = batch.numbers(keys + 1).iter().zip(batch.numbers(keys + 2));
        for ((&group, cell), (&along, &across)) in groups.iter().zip(batch.numbers(keys)).zip(points) {
            if !cell.is_nan() {
                self.cells[group as usize].add((along, across));
            }
        }
        Ok(())
    }

    fn merge(&mut self, later: Self) -> Result<()> {
        let groups = self.groups.absorb(later.groups);
        self.cells.resize(self.groups.count(), Cell::EMPTY);
        for (&group, cell) in groups.iter().zip(&later.cells) {
            cell.points().for_each(|point| self.cells[group as usize].add(point));
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.groups.bytes() + size_of_val(&self.cells[..])
    }
}
