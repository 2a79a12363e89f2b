//! Inverse distance weighting, distances and bounds, against brute force.

use isopleth::grid::interpolate::{Bounded, Distance};

use super::*;

const CELLS: [[f64; 2]; 3] = [[1.0, 1.0], [2.0, 5.0], [3.0, 0.5]];

fn distance(point: &Point, (x, y): (f64, f64), cell: [f64; 2]) -> f64 {
    libm::hypot((point[0] - x) * cell[0], (point[1] - y) * cell[1])
}

fn least_distance(points: &[Point], centre: (f64, f64), cell: [f64; 2]) -> f64 {
    points.iter().map(|point| distance(point, centre, cell)).fold(f64::INFINITY, f64::min)
}

fn idw(power: f64, neighbors: usize) -> InverseDistance {
    let mut idw = InverseDistance::default();
    (idw.power, idw.neighbors) = (power, neighbors);
    idw
}

fn bounded(max_distance: Option<f64>, extrapolate: bool) -> Bounded<Nearest> {
    let mut bounded = Bounded::new(Nearest::default());
    (bounded.max_distance, bounded.extrapolate) = (max_distance, extrapolate);
    bounded
}

#[test]
fn idw_follows_its_formula() {
    for (count, power, neighbors, cell) in [(5, 1.0, 12, 0), (13, 3.0, 12, 1), (700, 2.0, 12, 0), (200, 2.5, 5, 2)] {
        for mut points in layouts(2, count) {
            points.sort_by(|a, b| a[..2].partial_cmp(&b[..2]).unwrap());
            points.dedup_by(|a, b| a[..2] == b[..2]);
            let grid = run_on_cells(&idw(power, neighbors), &points, [100, 70], CELLS[cell]);
            for (centre, actual) in centres(100, 70).zip(grid).step_by(11) {
                let mut ranked: Vec<_> = points.iter().map(|p| (distance(p, centre, CELLS[cell]), p[2])).collect();
                ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
                let radius = ranked.get(neighbors).map_or(f64::INFINITY, |left_out| left_out.0);
                let weight = |d: f64| libm::pow(1.0 - d * d / (radius * radius), 2.0) / libm::pow(d, power);
                let [sum, total] = (ranked.iter().take(neighbors))
                    .fold([0.0; 2], |[sum, total], &(d, value)| [sum + weight(d) * value, total + weight(d)]);
                assert_close(&[actual], [if ranked[0].0 == 0.0 { ranked[0].1 } else { sum / total }], 1e-6);
            }
        }
    }
}

#[test]
fn idw_has_no_step_where_its_neighbours_change() {
    let points = scatter(5, 30, |[u, v, z]| [u * 20_000.0, (v - 0.5) * 9000.0, z]);
    let row = run(&idw(2.0, 4), &points, 20_000, 1);
    assert!(row.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.005));
}

#[test]
fn senseless_settings_and_categories_are_refused() {
    let samples = || Samples::new(&[1.0], &[1.0], &[1.0]).unwrap();
    let refusal = |method: &dyn Interpolator, samples| method.interpolate(&samples, 2, 2).unwrap_err();
    assert!(refusal(&idw(0.0, 4), samples()).message().contains("power"));
    assert!(refusal(&idw(2.0, 0), samples()).message().contains("0 neighbours"));
    assert!(refusal(&bounded(Some(f64::NAN), true), samples()).message().contains("maximum distance"));
    assert!(samples().with_cell_size(0.0, 1.0).is_err());
    for method in [&InverseDistance::default() as &dyn Interpolator, &NaturalNeighbor::default()] {
        let error = refusal(method, samples().categorical());
        assert!(error.message().contains("categories") && error.hint().unwrap().contains("`nearest`"));
    }
}

#[test]
fn distances_and_their_limit_are_in_the_unit_of_the_cells() {
    for (points, cell) in layouts(3, 40).into_iter().zip(CELLS.into_iter().cycle()) {
        let expected: Vec<f64> = centres(100, 70).map(|centre| least_distance(&points, centre, cell)).collect();
        assert_close(&run_on_cells(&Distance::default(), &points, [100, 70], cell), expected.clone(), 1e-9);
        let values = run(&Nearest::default(), &points, 100, 70);
        let near = expected.iter().zip(values).map(|(&distance, value)| if distance <= 9.1 { value } else { f64::NAN });
        assert_close(&run_on_cells(&bounded(Some(9.1), true), &points, [100, 70], cell), near, 0.0);
    }
}

#[test]
fn without_extrapolation_just_the_hull_has_values() {
    for points in layouts(8, 25) {
        let side = |a: &Point, b: &Point, x: f64, y: f64| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
        let pairs = points.iter().flat_map(|a| points.iter().map(move |b| (a, b)));
        let edges: Vec<_> = pairs.filter(|(a, b)| points.iter().all(|c| side(a, b, c[0], c[1]) >= -1e-9)).collect();
        for ((x, y), value) in centres(100, 70).zip(run(&bounded(None, false), &points, 100, 70)) {
            assert_eq!(value.is_nan(), edges.iter().any(|(a, b)| side(a, b, x, y) < -1e-9), "at {x}, {y}");
        }
    }
}

#[test]
fn a_hull_may_be_a_line_or_a_point() {
    let filled = |points: &[Point]| {
        let grid = run(&bounded(None, false), points, 3, 3);
        (0..9).filter(|&cell| !grid[cell].is_nan()).collect::<Vec<_>>()
    };
    assert_eq!(filled(&[[0.5, 0.5, 1.0], [2.5, 2.5, 1.0]]), [0, 4, 8]);
    assert_eq!(filled(&[[0.5, 1.5, 1.0], [2.0, 1.5, 1.0]]), [3, 4]);
    assert_eq!(filled(&[[1.5, 1.5, 1.0]]), [4]);
    assert!(filled(&[]).is_empty());
}
