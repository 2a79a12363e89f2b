//! Contours and blurring of grids, through the public API.

use std::f64::consts::PI;

use isopleth::grid::{Contour, ContourOptions, Grid, Polygon};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const NAN: f64 = f64::NAN;
const INFINITY: f64 = f64::INFINITY;
const AWKWARD: &[f64] = &[0.0, 1.0, 1.0, 2.0, 2.0, NAN, -1e20, INFINITY, -INFINITY, f64::MAX, f64::MIN];

type Ring = Vec<[f64; 2]>;

fn grid(width: usize, values: &[f64]) -> Grid<'static> {
    Grid::new(width, values.len() / width, values.to_vec()).unwrap()
}

/// A grid of `f` at the centres of its cells.
fn sampled(width: usize, height: usize, f: impl Fn(f64, f64) -> f64) -> Grid<'static> {
    let values: Vec<f64> = (0..width * height).map(|i| f((i % width) as f64 + 0.5, (i / width) as f64 + 0.5)).collect();
    grid(width, &values)
}

/// A grid of `around` with one other value in the middle.
fn spot(side: usize, around: f64, middle: f64) -> Grid<'static> {
    let centre = side as f64 / 2.0;
    sampled(side, side, |x, y| if x == centre && y == centre { middle } else { around })
}

fn noise(x: f64, y: f64) -> f64 {
    (1e4 * libm::sin(x * x + 7.0 * x * y + 3.0 * y)).rem_euclid(1.0)
}

fn stepped(grid: &Grid, levels: &[f64]) -> Vec<Contour> {
    let mut options = ContourOptions::default();
    options.smooth = false;
    grid.contours_with(levels, &options)
}

fn rings(contour: &Contour) -> Vec<Ring> {
    contour.polygons.iter().flat_map(|p| [&p.exterior].into_iter().chain(&p.holes)).cloned().collect()
}

fn holes_by_polygon(contour: &Contour) -> Vec<usize> {
    contour.polygons.iter().map(|polygon| polygon.holes.len()).collect()
}

/// Positive for a ring that runs anticlockwise when y points down.
fn signed_area(ring: &Ring) -> f64 {
    ring.array_windows().map(|[a, b]| (b[0] - a[0]) * (a[1] + b[1]) / 2.0).sum()
}

fn encloses(ring: &Ring, [x, y]: [f64; 2]) -> bool {
    let passes_to_the_right =
        |[a, b]: &&[[f64; 2]; 2]| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    ring.array_windows().filter(passes_to_the_right).count() % 2 == 1
}

fn polygons_over(contour: &Contour, point: [f64; 2]) -> usize {
    let covers = |p: &&Polygon| encloses(&p.exterior, point) && !p.holes.iter().any(|hole| encloses(hole, point));
    contour.polygons.iter().filter(covers).count()
}

fn assert_closed_and_wound(contour: &Contour) {
    for ring in rings(contour) {
        assert!(ring.len() >= 4 && ring.first() == ring.last(), "{ring:?}");
        assert!(ring.array_windows().all(|[a, b]| a != b), "{ring:?}");
    }
    for polygon in &contour.polygons {
        assert!(signed_area(&polygon.exterior) > 0.0);
        assert!(polygon.holes.iter().all(|hole| signed_area(hole) < 0.0));
        assert!(polygon.area() > -1e-9);
    }
}

fn grids(value: impl Strategy<Value = f64> + Clone) -> impl Strategy<Value = Grid<'static>> {
    (1..28usize, 1..40usize).prop_flat_map(move |(width, height)| {
        prop::collection::vec(value.clone(), width * height).prop_map(move |values| grid(width, &values))
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn one_polygon_covers_each_cell_that_reaches_the_level(grid in grids(0.0..1.0)) {
        let levels = [0.1, 0.25, 0.4, 0.7];
        for contour in grid.contours(&levels).into_iter().chain(stepped(&grid, &levels)) {
            assert_closed_and_wound(&contour);
            let cover = sampled(grid.width(), grid.height(), |x, y| polygons_over(&contour, [x, y]) as f64);
            for (&value, &polygons) in grid.values().iter().zip(cover.values()) {
                prop_assert_eq!(polygons, f64::from(value >= contour.level));
            }
        }
    }

    #[test]
    fn higher_contours_lie_inside_lower_ones(grid in grids(0.0..1.0)) {
        for [lower, higher] in grid.contours(&[0.2, 0.5, 0.8]).array_windows() {
            // On the edge of the grid the two run together.
            let within = |&[x, y]: &[f64; 2]| x > 0.0 && y > 0.0 && x < grid.width() as f64 && y < grid.height() as f64;
            for point in rings(higher).concat().into_iter().filter(within) {
                prop_assert_eq!(polygons_over(lower, point), 1);
            }
        }
    }

    #[test]
    fn ties_gaps_and_extremes_keep_rings_closed_and_wound(grid in grids(prop::sample::select(AWKWARD))) {
        let contours = grid.contours(&[-INFINITY, 0.0, 0.5, 1.0, 2.0, INFINITY]);
        contours.iter().for_each(assert_closed_and_wound);
        for contour in &contours {
            prop_assert_eq!(contour, &grid.contour(contour.level));
            // Rings run through the centres of such cells, so look a little to one side.
            let cover = sampled(grid.width(), grid.height(), |x, y| {
                let point = [x + 0.13, y + 0.29];
                let stray = |p: &Polygon| p.holes.iter().any(|h| encloses(h, point)) && !encloses(&p.exterior, point);
                assert!(!contour.polygons.iter().any(stray), "a hole lies outside its polygon at {point:?}");
                polygons_over(contour, point) as f64
            });
            prop_assert!(cover.values().iter().all(|&polygons| polygons <= 1.0));
        }
    }

    #[test]
    fn blur_keeps_constants_exactly(value in -1e6..1e6, radius in 0.0..30.0, side in 0..8usize) {
        let flat = spot(2 * side + 1, value, value);
        prop_assert_eq!(flat.blur(radius), flat);
    }
}

#[test]
fn a_cone_has_the_areas_of_circles() {
    let cone = sampled(210, 205, |x, y| 100.0 - libm::hypot(x - 104.3, y - 101.9));
    for contour in cone.contours(&[0.0, 25.0, 50.0, 75.0, 90.0]) {
        let radius = 100.0 - contour.level;
        assert_eq!(holes_by_polygon(&contour), [0]);
        assert!((contour.area() - PI * radius * radius).abs() < 1.0, "{} at radius {radius}", contour.area());
    }
}

#[test]
fn rings_are_those_that_d3_prints() {
    let ring = |width, values: &[f64], level| rings(&grid(width, values).contour(level)).concat();
    assert_eq!(ring(1, &[1.0], 0.5), [[1.0, 0.5], [0.5, 0.0], [0.0, 0.5], [0.5, 1.0], [1.0, 0.5]]);
    assert_eq!(ring(2, &[1.0, 0.0], 1.0), [[0.5, 0.5], [0.5, 0.0], [0.0, 0.5], [0.5, 1.0], [0.5, 0.5]]);
    assert_eq!(ring(3, &[0.0, INFINITY, 0.0], 0.25), [[2.5, 0.5], [1.5, 0.0], [0.5, 0.5], [1.5, 1.0], [2.5, 0.5]]);
    assert_eq!(ring(2, &[INFINITY, NAN], 0.0), [[1.5, 0.5], [0.5, 0.0], [0.0, 0.5], [0.5, 1.0], [1.5, 0.5]]);
    assert_eq!(
        rings(&spot(3, 1.0, 0.0).contour(0.25))[1],
        [[1.5, 1.75], [1.25, 1.5], [1.5, 1.25], [1.75, 1.5], [1.5, 1.75]]
    );
    assert_eq!(
        rings(&stepped(&spot(3, 0.0, 1.0), &[0.25])[0]),
        [[[2.0, 1.5], [1.5, 1.0], [1.0, 1.5], [1.5, 2.0], [2.0, 1.5]]]
    );
}

#[test]
fn saddles_do_not_join_cells() {
    for values in [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 1.0, 0.0]] {
        assert_eq!(holes_by_polygon(&grid(2, &values).contour(0.1)), [0, 0]);
    }
}

#[test]
fn a_peak_that_only_touches_the_level_has_no_ring() {
    assert_eq!(spot(3, 0.0, 1.0).contour(1.0).polygons, []);
}

#[test]
fn levels_come_back_in_the_order_given() {
    let grid = sampled(20, 20, noise);
    let levels = [0.7, NAN, 0.2, 0.7, -0.0, 5.0, 0.0];
    let contours = grid.contours(&levels);
    assert_eq!(contours.iter().map(|c| c.level.to_bits()).collect::<Vec<_>>(), levels.map(f64::to_bits));
    assert!(contours.iter().all(|contour| contour.polygons == grid.contour(contour.level).polygons));
    assert_eq!(contours[1].polygons, []);
}

#[test]
fn many_levels_at_once_are_the_same_as_one_at_a_time() {
    let terraces = sampled(300, 70, |x, y| (40.0 * libm::sin(x * x / 9000.0) * libm::cos(y / 20.0)).round());
    let levels: Vec<f64> = (-8..8).map(|step| f64::from(5 * step)).collect();
    for contour in terraces.contours(&levels) {
        assert!(contour.area() > 0.0 && contour == terraces.contour(contour.level), "{}", contour.level);
    }
}

#[test]
fn empty_grids_have_empty_contours_and_blurs() {
    for (width, height) in [(0, 0), (usize::MAX, 0), (0, usize::MAX)] {
        let empty = Grid::new(width, height, vec![]).unwrap();
        assert_eq!(empty.contour(0.0).polygons, []);
        assert_eq!(empty.blur(2.0), empty);
    }
}

#[test]
fn a_constant_grid_is_one_region_up_to_its_value() {
    for radius in [0.0, 2.3] {
        let contours = spot(9, 0.1, 0.1).blur(radius).contours(&[0.0, 0.1, 0.11]);
        assert_eq!(contours.iter().map(Contour::area).collect::<Vec<_>>(), [80.5, 80.5, 0.0]);
        assert_eq!(holes_by_polygon(&contours[1]), [0]);
    }
}

#[test]
fn a_missing_cell_is_a_local_hole_with_or_without_blur() {
    for (value, radius) in [(7.3, 0.0), (7.3, 2.0), (-7.3, 0.0), (-7.3, 1.5)] {
        let contour = spot(9, value, NAN).blur(radius).contour(value);
        assert_eq!(holes_by_polygon(&contour), [1]);
        assert_eq!(contour.polygons[0].holes[0], [[4.5, 5.5], [3.5, 4.5], [4.5, 3.5], [5.5, 4.5], [4.5, 5.5]]);
    }
}

#[test]
fn huge_and_infinite_cells_keep_the_direction_of_rings() {
    for extreme in [1e20, f64::MAX, INFINITY] {
        let (pit, peak) = (spot(5, 1.0, -extreme).contour(0.5), spot(5, 0.0, extreme).contour(0.5));
        assert_eq!(rings(&pit).iter().map(signed_area).collect::<Vec<_>>(), [24.5, -2.0]);
        assert_eq!(rings(&peak).iter().map(signed_area).collect::<Vec<_>>(), [2.0]);
    }
    assert_eq!(spot(3, f64::MIN, f64::MAX).contour(0.0).area(), 0.5);
}

#[test]
fn of_two_islands_the_hollow_one_has_the_hole() {
    for (hollow, solid) in [(10.0, 30.0), (30.0, 10.0)] {
        let from = |centre: f64, x: f64, y: f64| libm::hypot(x - centre, y - 10.0);
        let islands = sampled(40, 20, |x, y| (2.0 - (from(hollow, x, y) - 5.0).abs()).max(7.0 - from(solid, x, y)));
        let contour = islands.contour(0.0);
        assert_eq!(contour.polygons.len(), 2);
        for polygon in &contour.polygons {
            assert_eq!(polygon.holes.len(), usize::from(encloses(&polygon.exterior, [hollow, 10.0])));
        }
    }
}

#[test]
fn a_hole_belongs_to_the_innermost_ring_around_it() {
    let ripples = sampled(100, 100, |x, y| -libm::sin(libm::hypot(x - 50.0, y - 50.0).min(42.5) * PI / 5.0));
    let contour = ripples.contour(0.0);
    assert_eq!(holes_by_polygon(&contour), [1; 4]);
    for (polygon, inner) in contour.polygons.iter().zip([5.0, 15.0, 25.0, 35.0]) {
        let annulus = PI * ((inner + 5.0) * (inner + 5.0) - inner * inner);
        assert!((polygon.area() / annulus - 1.0).abs() < 0.01);
    }
}

#[test]
fn blurs_are_those_that_d3_prints() {
    let edge = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for (radius, expected) in [
        (0.5, [0.546875, 0.328125, 0.109375, 0.015625, 0.0, 0.0, 0.0]),
        (1.25, [0.447157, 0.337828, 0.199344, 0.087828, 0.026604, 0.004738, 0.000364]),
        (7.5, [0.370117, 0.361328, 0.352539, 0.343750, 0.334961, 0.326172, 0.317383]),
    ] {
        for width in [1, 7] {
            let blurred = grid(width, &edge).blur(radius);
            assert!(blurred.values().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{blurred:?}");
        }
    }
}

#[test]
fn an_extreme_cell_changes_nothing_beyond_the_reach_of_the_blur() {
    let clean = sampled(41, 41, noise).blur(1.5);
    for extreme in [-1e20, INFINITY, NAN] {
        let spoilt = sampled(41, 41, |x, y| if x == 20.5 && y == 20.5 { extreme } else { noise(x, y) }).blur(1.5);
        for (i, (clean, spoilt)) in clean.values().iter().zip(spoilt.values()).enumerate() {
            let distance = (i % 41).abs_diff(20).max((i / 41).abs_diff(20));
            assert!(distance <= 6 || (clean - spoilt).abs() < 1e-12, "{extreme} reached cell {i}");
            assert!(distance == 0 || spoilt.is_finite());
        }
    }
}

#[test]
fn any_radius_finishes() {
    let ramp = sampled(4, 3, |x, _| x);
    for radius in [1e12, 1e300, INFINITY] {
        assert!(ramp.blur(radius).values().iter().all(|value| (value - 2.0).abs() < 1e-9));
    }
    for radius in [0.0, -1.0, NAN] {
        assert_eq!(ramp.blur(radius), ramp);
    }
}

#[test]
fn threads_do_not_change_blurs_or_contours() {
    let grid = sampled(600, 500, noise);
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| grid.blur(0.5).contours(&[0.4, 0.5, 0.6]))
    });
    assert!(rings(&one[1]).len() > 1000);
    assert!(one == two && one == seven);
}
