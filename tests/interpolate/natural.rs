//! Natural neighbours against Voronoi cells that are cut out by brute force.

use super::*;

type Polygon = Vec<[f64; 2]>;

/// The part of a polygon that is nearer to one place than to another.
fn nearer(polygon: &Polygon, own: [f64; 2], other: [f64; 2]) -> Polygon {
    let side = |p: [f64; 2]| (0..2).map(|i| (p[i] - own[i].midpoint(other[i])) * (other[i] - own[i])).sum::<f64>();
    let mut kept = Vec::new();
    for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        kept.extend((side(a) <= 0.0).then_some(a));
        if (side(a) <= 0.0) != (side(b) <= 0.0) {
            kept.push([0, 1].map(|i| a[i] + (b[i] - a[i]) * side(a) / (side(a) - side(b))));
        }
    }
    kept
}

fn area(polygon: &Polygon) -> f64 {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum()
}

/// Sibson's definition, for a place well inside the hull of distinct points.
fn sibson(points: &[Point], x: f64, y: f64) -> f64 {
    let place = |point: &Point| [point[0], point[1]];
    if let Some(point) = points.iter().find(|point| place(point) == [x, y]) {
        return point[2];
    }
    let plane = vec![[-1e4, -1e4], [1e4, -1e4], [1e4, 1e4], [-1e4, 1e4]];
    let cell = points.iter().fold(plane, |cell, point| nearer(&cell, [x, y], place(point)));
    let taken = |own: &Point| {
        let part = points.iter().try_fold(cell.clone(), |part, other| {
            Some(nearer(&part, place(own), place(other))).filter(|part| !part.is_empty())
        });
        part.map_or(0.0, |part| area(&part))
    };
    points.iter().map(|point| point[2] * taken(point)).sum::<f64>() / area(&cell)
}

const FENCE: [Point; 4] = [[-30.0, -30.0, 0.1], [130.0, -30.0, 0.9], [-30.0, 100.0, 0.4], [130.0, 100.0, 0.6]];

#[test]
fn weights_are_the_areas_taken_from_voronoi_cells() {
    for (mut points, cell) in
        layouts(1, 60).into_iter().flat_map(|points| [(points.clone(), [1.0; 2]), (points, [1.0, 3.0])])
    {
        points.extend(FENCE);
        points.sort_by(|a, b| a[..2].partial_cmp(&b[..2]).unwrap());
        points.dedup_by(|a, b| a[..2] == b[..2]);
        let grid = run_on_cells(&NaturalNeighbor::default(), &points, [100, 70], cell);
        let stretched: Vec<Point> = points.iter().map(|&[x, y, z]| [x, y * cell[1], z]).collect();
        for ((x, y), actual) in centres(100, 70).zip(grid).step_by(53) {
            assert_close(&[actual], [sibson(&stretched, x, y * cell[1])], 1e-8);
        }
    }
}

#[test]
fn planes_and_plateaus_are_kept() {
    let (sine, cosine) = libm::sincos(0.3);
    let turned =
        centres(40, 40).map(|(u, v)| [3.0 * (u * cosine - v * sine), 3.0 * (u * sine + v * cosine) - 30.0, 0.0]);
    let corners = [[0.5, 0.5, 0.0], [99.5, 0.5, 0.0], [0.5, 69.5, 0.0], [99.5, 69.5, 0.0]];
    for points in [0, 7, 900].into_iter().flat_map(|count| layouts(4, count)).chain([turned.collect()]) {
        for (slope, tolerance) in [(1.0, 1e-7), (0.0, 0.0)] {
            let plane = |x: f64, y: f64| slope * (3.0 * x - 2.0 * y) + 0.1;
            let points: Vec<_> = points.iter().chain(&corners).map(|&[x, y, _]| [x, y, plane(x, y)]).collect();
            let expected = centres(100, 70).map(|(x, y)| plane(x, y));
            assert_close(&run(&NaturalNeighbor::default(), &points, 100, 70), expected, tolerance);
        }
    }
}

#[test]
fn there_is_no_step_at_the_hull() {
    let points = [[40.0, 30.0, 0.0], [250.0, 50.0, 1.0], [270.0, 240.0, 0.2], [60.0, 260.0, 0.9], [150.0, 140.0, 0.0]];
    let grid = run(&NaturalNeighbor::default(), &points, 300, 300);
    assert!(grid.chunks(300).flat_map(|row| row.windows(2)).all(|pair| (pair[0] - pair[1]).abs() < 0.015));
    assert!(grid.iter().zip(&grid[300..]).all(|(above, below)| (above - below).abs() < 0.015));
}

#[test]
fn shortcuts_between_dense_lines_stay_close_to_the_definition() {
    let survey = |field: fn(f64, f64) -> f64| {
        let mut points =
            scatter(3, 6000, |[u, v, _]| [(u * 4.0).floor() * 140.0 - 30.0 + v * 20.0, v * 400.0 - 50.0, 0.0]);
        points.push([120.5, 150.5, 0.0]);
        points.iter_mut().for_each(|point| point[2] = field(point[0], point[1]));
        let grid = run(&NaturalNeighbor::default(), &points, 370, 300);
        assert_eq!(grid[150 * 370 + 120], field(120.5, 150.5));
        (points, grid)
    };
    assert_close(&survey(|x, y| x - y).1, centres(370, 300).map(|(x, y)| x - y), 1e-7);

    let (points, grid) = survey(|x, y| libm::sin(x / 50.0) * libm::cos(y / 20.0));
    let errors = centres(370, 300).zip(grid).step_by(2371).map(|((x, y), actual)| {
        // A grid of one cell takes no shortcuts.
        let shifted: Vec<Point> =
            points.iter().map(|point| [point[0] - x + 0.5, point[1] - y + 0.5, point[2]]).collect();
        (actual - run(&NaturalNeighbor::default(), &shifted, 1, 1)[0]).abs()
    });
    let worst = errors.fold(0.0, f64::max);
    assert!(worst > 1e-9 && worst < 2e-3, "{worst}");
}
