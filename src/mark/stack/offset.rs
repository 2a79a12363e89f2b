//! Moves and scales whole stacks.

use std::collections::HashMap;

use super::Pile;
use crate::spec::StackOffset;
use crate::table::Column;

/// `spans` has the two edges of each row.
pub(super) fn apply(offset: StackOffset, facets: &[Vec<Pile>], series: Option<&Column>, spans: &mut [[f64; 2]]) {
    for piles in facets {
        match offset {
            StackOffset::Normalize => piles.iter().for_each(|pile| normalize(pile, spans)),
            StackOffset::Center => piles.iter().for_each(|pile| _ = center(pile, spans)),
            StackOffset::Wiggle => wiggle(piles, series, spans),
        }
    }
    if offset != StackOffset::Normalize {
        // Facets share one middle, at which the thinnest rests on zero.
        let facets: Vec<Vec<usize>> = facets.iter().map(|piles| piles.concat()).collect();
        let reach = facets.iter().map(|rows| center(rows, spans)).fold(f64::NAN, f64::min);
        facets.iter().for_each(|rows| shift(rows, reach, spans));
    }
}

fn extent(rows: &[usize], spans: &[[f64; 2]]) -> [f64; 2] {
    let edges = rows.iter().flat_map(|&row| spans[row]).filter(|edge| edge.is_finite());
    edges.fold([f64::NAN; 2], |[low, high], edge| [low.min(edge), high.max(edge)])
}

fn shift(rows: &[usize], by: f64, spans: &mut [[f64; 2]]) {
    rows.iter().for_each(|&row| spans[row] = spans[row].map(|edge| edge + by));
}

/// Puts the middle at zero, and returns how far the rows reach to either side.
fn center(rows: &[usize], spans: &mut [[f64; 2]]) -> f64 {
    let [low, high] = extent(rows, spans);
    let middle = low.midpoint(high);
    shift(rows, -middle, spans);
    middle - low
}

fn normalize(pile: &Pile, spans: &mut [[f64; 2]]) {
    let [low, high] = extent(pile, spans);
    if high > low {
        pile.iter().for_each(|&row| spans[row] = spans[row].map(|edge| (edge - low) / (high - low)));
    }
}

/// Moves the baseline against the mean slope of the layers' middles, weighted by their thickness (Byron and
/// Wattenberg, 2008). As in Plot, it answers each change one stack later.
fn wiggle(piles: &[Pile], series: Option<&Column>, spans: &mut [[f64; 2]]) {
    let (mut baseline, mut previous) = (0.0, HashMap::new());
    for pile in piles {
        let (mut growth_below, mut slopes, mut weight) = (0.0, 0.0, 0.0);
        for (layer, &row) in pile.iter().enumerate() {
            let thickness = Some(spans[row][1] - spans[row][0]).filter(|value| value.is_finite()).unwrap_or(0.0);
            let name = series.map_or(layer as u64, |series| series.code(row));
            let growth = previous.insert(name, thickness).map_or(0.0, |before| thickness - before);
            slopes += (growth_below + growth / 2.0) * thickness.abs();
            weight += thickness.abs();
            growth_below += growth;
        }
        shift(pile, baseline, spans);
        if weight > 0.0 {
            baseline -= slopes / weight;
        }
    }
}
