//! Bands and lines of grids, through the public API.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use isopleth::grid::{Band, ContourOptions, Density, Grid, Polygon};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const NAN: f64 = f64::NAN;
const INFINITY: f64 = f64::INFINITY;
const CLEARANCE: f64 = 1.0 / 4096.0;
const LEVELS: &[f64] = &[-INFINITY, 0.0, 1.0, 1.0 + 1e-14, 2.0, 3.0, INFINITY];
const AWKWARD: &[f64] = &[0.0, 1.0, 2.0, NAN, NAN, 3.0 - 1e-15, -1e20, INFINITY, -INFINITY, f64::MAX, f64::MIN];

type Point = [f64; 2];
type Ring = Vec<Point>;
/// Coordinates as bits, so that they can be kept in sets.
type Edge = [[u64; 2]; 2];

fn grid(width: usize, values: &[f64]) -> Grid<'static> {
    Grid::new(width, values.len() / width, values.to_vec()).unwrap()
}

/// A grid of `f` at the centres of its cells.
fn sampled(width: usize, height: usize, f: impl Fn(f64, f64) -> f64) -> Grid<'static> {
    let values: Vec<f64> = (0..width * height).map(|i| f((i % width) as f64 + 0.5, (i / width) as f64 + 0.5)).collect();
    grid(width, &values)
}

fn areas(bands: &[Band]) -> Vec<f64> {
    bands.iter().map(Band::area).collect()
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &Ring> {
    [&polygon.exterior].into_iter().chain(&polygon.holes)
}

fn edges<'a>(paths: impl IntoIterator<Item = &'a Ring>) -> impl Iterator<Item = Edge> {
    paths.into_iter().flat_map(|path| path.array_windows()).map(|edge| edge.map(|point| point.map(f64::to_bits)))
}

/// Positive for a ring that runs anticlockwise when y points down.
fn signed_area(ring: &Ring) -> f64 {
    ring.array_windows().map(|[a, b]| (b[0] - a[0]) * (a[1] + b[1]) / 2.0).sum()
}

fn encloses(ring: &Ring, [x, y]: Point) -> bool {
    let passes_to_the_right =
        |[a, b]: &&[Point; 2]| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    ring.array_windows().filter(passes_to_the_right).count() % 2 == 1
}

fn covers(polygon: &Polygon, point: Point) -> bool {
    encloses(&polygon.exterior, point) && !polygon.holes.iter().any(|hole| encloses(hole, point))
}

/// Whether two edges have anything in common but one end, by exact arithmetic.
fn collide([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    if (0..2).any(|i| a[i].max(b[i]) < c[i].min(d[i]) || c[i].max(d[i]) < a[i].min(b[i])) {
        return false;
    }
    let side = |points: [Point; 3]| {
        let [p, q, r] = points.map(|[x, y]| robust::Coord { x, y });
        robust::orient2d(p, q, r)
    };
    let is_on = |[p, q, r]: [Point; 3]| side([p, q, r]) == 0.0 && ((p < r && r < q) || (q < r && r < p));
    let cross = side([a, b, c]) * side([a, b, d]) < 0.0 && side([c, d, a]) * side([c, d, b]) < 0.0;
    cross || [[a, b, c], [a, b, d], [c, d, a], [c, d, b]].into_iter().any(is_on) || [a, b] == [c, d] || [a, b] == [d, c]
}

/// The rules of the OGC for a polygon, except that edges do not collide.
fn assert_well_formed(polygon: &Polygon) {
    assert!(signed_area(&polygon.exterior) > 0.0 && polygon.holes.iter().all(|hole| signed_area(hole) < 0.0));
    // Rings that touch form groups. A touch within a group would close a loop, and cut the interior in two.
    let mut groups: Vec<usize> = (0..=polygon.holes.len()).collect();
    let mut seen = BTreeMap::new();
    for (index, ring) in rings(polygon).enumerate() {
        assert!(ring.len() >= 4 && ring.first() == ring.last());
        for [point, _] in edges([ring]) {
            if let Some(other) = seen.insert(point, index) {
                let (from, to) = (groups[other], groups[index]);
                assert_ne!(from, to, "{polygon:?} is pinched");
                groups.iter_mut().filter(|group| **group == from).for_each(|group| *group = to);
            }
        }
    }
    for hole in &polygon.holes {
        let point = [0, 1].map(|axis| hole[0][axis].midpoint(hole[1][axis]));
        assert!(encloses(&polygon.exterior, point));
        assert!(polygon.holes.iter().all(|other| other == hole || !encloses(other, point)));
    }
}

fn grids() -> impl Strategy<Value = (Grid<'static>, ContourOptions)> {
    let cells = prop_oneof![
        Just((0..5).prop_map(f64::from).boxed()),
        Just(prop::sample::select(AWKWARD).boxed()),
        Just(prop::sample::select(&[2.0, 2.0, 2.0, NAN][..]).boxed()),
        Just(prop_oneof![6 => -0.5..3.5, 1 => Just(NAN)].boxed()),
    ];
    (1..10_usize, 1..10_usize, cells, prop::bool::weighted(0.75)).prop_flat_map(|(width, height, cell, smooth)| {
        let mut options = ContourOptions::default();
        options.smooth = smooth;
        prop::collection::vec(cell, width * height).prop_map(move |values| (grid(width, &values), options.clone()))
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn bands_tile_the_cells_that_have_a_value((grid, options) in grids(), offset in [0.001..0.999, 0.001..0.999]) {
        let bands = grid.bands_with(LEVELS, &options);
        let known = grid.values().iter().filter(|value| !value.is_nan()).count();
        prop_assert!((areas(&bands).iter().sum::<f64>() - known as f64).abs() < 1e-9);
        for (cell, &value) in grid.values().iter().enumerate() {
            let over = |[x, y]: Point| -> Vec<f64> {
                let point = [(cell % grid.width()) as f64 + x, (cell / grid.width()) as f64 + y];
                bands.iter().flat_map(|b| b.polygons.iter().filter(move |p| covers(p, point)).map(|_| b.lower)).collect()
            };
            let own = LEVELS.iter().copied().rfind(|&level| level <= value);
            prop_assert_eq!(over([0.5, 0.5]), Vec::from_iter(own));
            prop_assert_eq!(over(offset).len(), usize::from(own.is_some()));
        }
    }

    #[test]
    fn bands_are_valid_wherever_they_are_put((grid, options) in grids()) {
        let maps: [fn(Point) -> Point; 3] = [
            |point| point,
            |[x, y]| [174.76 + 1e-5 * x, -36.87 - 1e-5 * y],
            |[x, y]| [512_345.678 + 0.08 * x + 0.06 * y, 5_912_345.678 - 0.06 * x + 0.08 * y],
        ];
        for band in grid.bands_with(LEVELS, &options) {
            band.polygons.iter().for_each(assert_well_formed);
            for map in maps {
                let all = edges(band.polygons.iter().flat_map(rings));
                let all: Vec<[Point; 2]> = all.map(|edge| edge.map(|point| map(point.map(f64::from_bits)))).collect();
                for (index, &edge) in all.iter().enumerate() {
                    prop_assert!(edge[0] != edge[1] && !all[..index].iter().any(|&other| collide(edge, other)));
                }
            }
        }
    }

    #[test]
    fn lines_are_the_edges_that_bands_share((grid, options) in grids()) {
        let bands = grid.bands_with(LEVELS, &options);
        let outlines: Vec<BTreeSet<Edge>> = bands.iter().map(|b| edges(b.polygons.iter().flat_map(rings)).collect()).collect();
        let isolines = grid.lines_with(LEVELS, &options);
        prop_assert!(isolines[0].lines.is_empty());
        for (isoline, [below, above]) in isolines[1..].iter().zip(outlines.array_windows()) {
            let shared: BTreeSet<Edge> = above.iter().copied().filter(|&[a, b]| below.contains(&[b, a])).collect();
            prop_assert_eq!(edges(&isoline.lines).collect::<BTreeSet<_>>(), shared);
            // Lines are whole: none starts where another ends.
            let points: BTreeSet<_> = isoline.lines.iter().flatten().map(|point| point.map(f64::to_bits)).collect();
            let open = isoline.lines.iter().filter(|line| line.first() != line.last()).count();
            prop_assert_eq!(points.len(), edges(&isoline.lines).count() + open);
        }
    }
}

#[test]
fn a_ramp_is_cut_into_rectangles_out_to_the_corners() {
    for ramp in [sampled(8, 3, |x, _| x), sampled(3, 8, |_, y| 8.0 - y)] {
        let bands = ramp.bands(&[0.0, 2.0, 2.25, 7.0]);
        assert_eq!(areas(&bands), [6.0, 0.75, 14.25, 3.0]);
        assert_eq!(bands.iter().map(|band| band.upper).collect::<Vec<_>>(), [2.0, 2.25, 7.0, INFINITY]);
    }
}

#[test]
fn a_cone_has_annuli_and_circles() {
    let cone = sampled(100, 100, |x, y| libm::hypot(x - 50.0, y - 50.0));
    let levels = [10.0, 20.0, 30.0, 40.0];
    for (band, isoline) in cone.bands(&levels).iter().zip(cone.lines(&levels)).take(3) {
        assert_eq!((band.polygons.len(), band.polygons[0].holes.len(), isoline.lines.len()), (1, 1, 1));
        assert!((band.area() / (PI * (band.upper * band.upper - band.lower * band.lower)) - 1.0).abs() < 1e-3);
        assert!(isoline.lines[0].iter().all(|[x, y]| (libm::hypot(x - 50.0, y - 50.0) - isoline.level).abs() < 0.02));
    }
}

#[test]
fn lines_end_at_gaps_and_edges() {
    let ramp = sampled(4, 5, |x, y| if y == 2.5 { NAN } else { x });
    let straight = |top: f64| [0.0, 0.5, 1.5, 2.0].map(|y| [1.75, top + y]);
    assert_eq!(ramp.lines(&[1.75])[0].lines, [straight(0.0), straight(3.0)]);
}

#[test]
fn gaps_that_touch_at_a_corner_are_separate_holes() {
    let whole = &sampled(4, 4, |x, y| if x == y && x < 3.0 && x > 1.0 { NAN } else { 0.0 }).bands(&[-INFINITY])[0];
    assert_eq!((whole.polygons.len(), whole.polygons[0].holes.len(), whole.area()), (1, 2, 14.0));
    assert_eq!(grid(2, &[1.0, NAN, NAN, 1.0]).bands(&[0.0])[0].polygons.len(), 2);
}

#[test]
fn a_tie_is_in_the_band_above_and_a_saddle_is_not_joined() {
    assert_eq!(areas(&grid(2, &[1.0; 4]).bands(&[0.0, 1.0])), [0.0, 4.0]);
    assert_eq!(areas(&grid(3, &[0.0, 1.0, 0.0]).bands(&[1.0])), [2.0 * CLEARANCE]);
    let saddle = grid(2, &[9.0, 0.0, 0.0, 9.0]).bands(&[0.0, 1.0]);
    assert_eq!([saddle[0].polygons.len(), saddle[1].polygons.len()], [1, 2]);
}

#[test]
fn levels_may_come_in_any_order_and_number() {
    let ramp = sampled(8, 1, |x, _| x);
    assert_eq!(areas(&ramp.bands(&[5.0, 2.0, NAN, 2.0, 1.0])), [3.0, 0.0, 0.0, 3.0, 1.0]);
    assert!(ramp.bands(&[]).is_empty() && grid(3, &[]).bands(&[0.0])[0].polygons.is_empty());
    let many: Vec<f64> = (0..5000).map(f64::from).collect();
    let cliff = areas(&grid(2, &[0.0, INFINITY]).bands(&many));
    assert!(cliff.iter().all(|&area| area > 0.0) && (cliff.iter().sum::<f64>() - 2.0).abs() < 1e-9);
}

#[test]
fn a_density_has_bands_and_lines_where_its_contours_are() {
    let field = Density::default().estimate(&[90.0, 110.0], &[100.0, 95.0], None, [200.0, 200.0]).unwrap();
    let levels = [field.max() / 4.0, field.max() / 2.0];
    let (contours, bands, isolines) = (field.contours(&levels), field.bands(&levels), field.lines(&levels));
    assert!((bands[0].area() - (contours[0].area() - contours[1].area())).abs() < 0.1);
    let ring = &contours[1].polygons[0].exterior;
    assert_eq!(isolines[1].lines[0].len(), ring.len());
    assert!(isolines[1].lines[0].iter().all(|a| ring.iter().any(|b| libm::hypot(a[0] - b[0], a[1] - b[1]) < 0.01)));
}

#[test]
fn threads_do_not_change_bands_or_lines() {
    let grid = sampled(600, 500, |x, y| (libm::sin(x * y / 900.0) + libm::cos(x / 3.0) + 1.5).sqrt());
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (grid.bands(&[0.0, 1.0, 1.5]), grid.lines(&[1.0, 1.5])))
    });
    let known = grid.values().iter().filter(|value| !value.is_nan()).count();
    assert!((areas(&one.0).iter().sum::<f64>() - known as f64).abs() < 1e-6);
    assert!(one == two && one == seven);
}
