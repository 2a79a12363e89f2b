//! Takes each pixel back to the place in a grid or a formula that it shows.

use super::source::{Axis, Source};
use super::window::{Cells, Window};
use crate::diagnostic::Result;
use crate::geometry::{Geometry, Position};
use crate::grid::resample::{AxisLookup, Mesh};
use crate::mark::Canvas;
use crate::scene::{Dim, Path};
use crate::source::Region;
use crate::table::GridAxis;
use crate::{memory, parallel};

const NOWHERE: Position = [f64::NAN; 2];

pub(super) struct Warp {
    /// For each pixel, grid coordinates; or for a formula, its x and y.
    pub places: Vec<Position>,
    /// Whether the grid's first column follows its last.
    pub wraps: bool,
    /// The true edge of the field. Places run on a little beyond it, so that cutting there leaves no steps.
    pub outline: Option<Path>,
    /// The pixels that they run on to.
    pub spilled: Vec<usize>,
}

impl Warp {
    /// `spill` is how many cells of the window the places run on for.
    pub fn new(source: &Source, window: &Window, canvas: &Canvas, spill: usize) -> Result<Self> {
        let (reference, mut wraps) = (canvas.reference, false);
        let mut edge = source.limits()?.map(|[x, y]| reference.area(x, y));
        let mut places = match source {
            Source::Axes([x, y]) => {
                let lookup = |axis: &Axis, is_longitude| {
                    Ok(AxisLookup::new(axis.centers.numbers()?, axis.ends()?, is_longitude))
                };
                let [x, y]: [Result<AxisLookup>; 2] = [lookup(x, reference.is_degrees()), lookup(y, false)];
                let (x, y) = (x?, y?);
                wraps = x.wraps();
                if let Some([_, latitudes]) = source.limits()?.filter(|_| x.is_global()) {
                    edge = Some(reference.area([-180.0, 180.0], latitudes));
                }
                locate(window, canvas, |place| [x.locate(place[0]), y.locate(place[1])])
            }
            Source::Mesh([x, y], size) => {
                let mesh = Mesh::new(x.numbers()?, y.numbers()?, *size, reference.is_degrees())?;
                edge = mesh
                    .outline()
                    .map(|ring| reference.shapes(Geometry { polygons: vec![vec![ring]], ..Geometry::default() }));
                locate(window, canvas, |place| mesh.locate(place))
            }
            Source::Free { .. } => {
                let limits = source.limits()?;
                locate(window, canvas, |place| {
                    limits.map_or(place, |limits| within(place, limits, reference.is_degrees()))
                })
            }
        };
        let edge = edge.or(reference.is_degrees().then(Geometry::sphere));
        let has_gaps = places.iter().any(|place| place[0].is_nan());
        let outline =
            edge.filter(|_| has_gaps).map(|edge| canvas.trace(&edge)).filter(|outline| !outline.points.is_empty());
        let spilled = if outline.is_some() { run_on(&mut places, window.size()[0], spill) } else { Vec::new() };
        Ok(Self { places, wraps, outline, spilled })
    }
}

fn locate(window: &Window, canvas: &Canvas, find: impl Fn(Position) -> Position + Sync) -> Vec<Position> {
    let [width, height] = window.size();
    let mut places = memory::zeroed(width * height);
    parallel::for_each_chunk(&mut places, width, 100 * width * height, |row, line| {
        for (column, place) in line.iter_mut().enumerate() {
            let found = canvas.invert(window.pixel([column as f64 + 0.5, row as f64 + 0.5])).map(&find);
            *place = found.filter(|found| !found[0].is_nan() && !found[1].is_nan()).unwrap_or(NOWHERE);
        }
    });
    places
}

/// The place if it is within the limits, with a longitude in the turn that they use.
fn within([x, y]: Position, limits: [[f64; 2]; 2], is_degrees: bool) -> Position {
    let [across, up] = limits.map(|[a, b]| a.min(b)..=a.max(b));
    let x = if is_degrees { across.start() + (x - across.start()).rem_euclid(360.0) } else { x };
    if across.contains(&x) && up.contains(&y) { [x, y] } else { NOWHERE }
}

/// Gives each pixel with no place that of the nearest one within `reach`: along its row, or else its column.
/// Returns those pixels.
fn run_on(places: &mut [Position], width: usize, reach: usize) -> Vec<usize> {
    let (height, mut filled) = (places.len() / width, Vec::new());
    let neighbours = |pixel: usize, (stride, index, count): (usize, usize, usize)| {
        let before = (index > 0).then(|| pixel - stride);
        before.into_iter().chain((index + 1 < count).then_some(pixel + stride))
    };
    for is_across in [true, false] {
        let line = |pixel: usize| if is_across { (1, pixel % width, width) } else { (width, pixel / width, height) };
        let stride = line(0).0;
        let is_edge = |&pixel: &usize| places[pixel][0].is_nan() != places[pixel + stride][0].is_nan();
        let edges = (0..places.len().saturating_sub(stride)).filter(is_edge);
        let mut front: Vec<usize> =
            edges.map(|pixel| if places[pixel][0].is_nan() { pixel + stride } else { pixel }).collect();
        for _ in 0..reach.min(width.max(height)) {
            for pixel in std::mem::take(&mut front) {
                for next in neighbours(pixel, line(pixel)) {
                    if places[next][0].is_nan() {
                        places[next] = places[pixel];
                        front.push(next);
                    }
                }
            }
            filled.extend(&front);
        }
    }
    filled
}

/// The part of a large grid that the canvas shows, or all of it, at a little more than the screen's resolution.
pub(super) fn region(axes: &[GridAxis; 2], canvas: &Canvas, pixel_size: f64, is_whole: bool, average: bool) -> Region {
    const CELLS_PER_PIXEL: f64 = 1.5;
    /// Only the extremes matter, and a margin makes up for looking at few pixels.
    const PROBES: usize = 256;

    let sizes = axes.each_ref().map(|axis| axis.centers.len());
    let lookups = Dim::BOTH.map(|dim| {
        let (centers, edges) = (axes[dim].centers.numbers_or_codes(), axes[dim].edges.numbers_or_codes());
        AxisLookup::new(&centers, [edges[0], edges[sizes[dim]]], dim == Dim::X && canvas.reference.is_degrees())
    });
    let window = Window(Dim::BOTH.map(|dim| Cells { count: PROBES, ends: [0.0, canvas.size[dim]] }));
    let places = if is_whole {
        Vec::new()
    } else {
        locate(&window, canvas, |place| Dim::BOTH.map(|dim| lookups[dim].locate(place[dim])))
    };
    let seen = places.iter().filter(|place| !place[0].is_nan()).count();
    let ranges = Dim::BOTH.map(|dim| {
        let [low, high] =
            places.iter().fold([f64::NAN; 2], |[low, high], place| [low.min(place[dim]), high.max(place[dim])]);
        let margin = 2.0 + 4.0 * (high - low) / (seen as f64).sqrt();
        if seen < PROBES {
            0..sizes[dim]
        } else {
            (low - margin) as usize..sizes[dim].min((high + margin) as usize + 1)
        }
    });
    let most = CELLS_PER_PIXEL * canvas.frame.width.max(canvas.frame.height) / pixel_size.min(1.0);
    Region::Part { step: ranges.each_ref().map(|range| ((range.len() as f64 / most) as usize).max(1)), ranges, average }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_run_on_as_far_as_asked_and_not_round_the_edge() {
        let mut places = vec![NOWHERE; 25];
        places[2 * 5 + 4] = [1.0, 2.0];
        run_on(&mut places, 5, 1);
        let filled: Vec<usize> = (0..25).filter(|&pixel| places[pixel] == [1.0, 2.0]).collect();
        assert_eq!(filled, [8, 9, 13, 14, 18, 19]);
    }
}
