//! The interpolators that Observable Plot has too.

use super::*;

#[test]
fn cells_keep_the_last_sample_and_the_far_edge() {
    let points =
        [[0.0, 0.0, 1.0], [0.9, 0.9, 2.0], [3.0, 2.0, 3.0], [-0.1, 1.0, 4.0], [1.0, 1.0, 5.0], [3.01, 0.0, 6.0]];
    assert_close(&run(&Cells::default(), &points, 3, 2), [2.0, f64::NAN, f64::NAN, f64::NAN, 5.0, 3.0], 0.0);
}

#[test]
fn nearest_equals_brute_force() {
    for (seed, count) in [(1, 3), (2, 40), (3, 1500)] {
        for points in layouts(seed, count) {
            let expected = centres(100, 70).map(|(x, y)| {
                let rank = |p: &Point| ((p[0] - x) * (p[0] - x) + (p[1] - y) * (p[1] - y), p[0], p[1]);
                points.iter().reduce(|best, point| if rank(point) < rank(best) { point } else { best }).unwrap()[2]
            });
            assert_close(&run(&Nearest::default(), &points, 100, 70), expected, 0.0);
        }
    }
}

#[test]
fn nearest_tells_apart_distances_that_single_precision_cannot() {
    for (seed, radius) in (0..60).zip([0.01, 3.0, 4e3, 1e19, 1e30].into_iter().cycle()) {
        let (x, y) = (5.5, 2.5);
        let ring = scatter(seed, 12 + seed as usize, |[turn, rank, _]| {
            let ((sine, cosine), reach) = (libm::sincos(turn * std::f64::consts::TAU), radius * (1.0 + 1e-9 * rank));
            [x + reach * cosine, y + reach * sine, rank]
        });
        let least = ring.iter().map(|point| point[2]).fold(f64::INFINITY, f64::min);
        assert_eq!(run(&Nearest::default(), &ring, 8, 4)[2 * 8 + 5], least, "seed {seed}");
    }
}

#[test]
fn barycentric_keeps_planes_inside_the_hull() {
    let plane = |x: f64, y: f64| 3.0 * x - 2.0 * y + 7.0;
    let corners = [[0.0, 0.0, 0.0], [100.0, 0.0, 0.0], [0.0, 70.0, 0.0], [100.0, 70.0, 0.0]];
    let many = scatter(9, 70_000, |[u, v, z]| [u * 100.0, v * 70.0, z]);
    for points in [0, 7, 900].into_iter().flat_map(|count| layouts(4, count)).chain([many]) {
        let points: Vec<_> = points.iter().chain(&corners).map(|&[x, y, _]| [x, y, plane(x, y)]).collect();
        let expected = centres(100, 70).map(|(x, y)| plane(x, y));
        assert_close(&run(&Barycentric::default(), &points, 100, 70), expected, 1e-9);
    }
}

#[test]
fn barycentric_keeps_plateaus_exactly() {
    for points in layouts(5, 200) {
        let points: Vec<_> = points.iter().map(|&[x, y, _]| [x, y, 0.1]).collect();
        assert_close(&run(&Barycentric::default(), &points, 100, 70), [0.1; 7000], 0.0);
    }
}

#[test]
fn barycentric_extrapolates_from_the_nearest_point_of_the_hull() {
    for seed in 0..60 {
        // Corners of an ellipse, as thin as a needle or as fat as a circle, at any slant.
        let [thickness, slant, _] = scatter(seed, 1, |point| point)[0];
        let mut ring = scatter(seed + 99, 3 + seed as usize / 2, |[u, _, z]| [u * std::f64::consts::TAU, 0.0, z]);
        ring.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (sine, cosine) = libm::sincos(slant * 7.0);
        for point in &mut ring {
            let (u, v) = (15.0 * libm::cos(point[0]), 15.0 * thickness * thickness * libm::sin(point[0]));
            *point = [25.0 + u * cosine - v * sine, 20.0 + u * sine + v * cosine, point[2]];
        }
        let edges: Vec<_> = ring.iter().zip(ring.iter().cycle().skip(1)).collect();
        for ((x, y), actual) in centres(50, 40).zip(run(&Barycentric::default(), &ring, 50, 40)) {
            if edges.iter().all(|(a, b)| (b[0] - a[0]) * (y - a[1]) >= (b[1] - a[1]) * (x - a[0])) {
                continue;
            }
            let projections = edges.iter().map(|(a, b)| {
                let [dx, dy, dz] = [0, 1, 2].map(|i| b[i] - a[i]);
                let t = (((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
                (libm::hypot(a[0] + t * dx - x, a[1] + t * dy - y), a[2] + t * dz)
            });
            assert_close(&[actual], projections.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1), 1e-6);
        }
    }
}

#[test]
fn barycentric_gives_what_plot_prints() {
    let grid = run(&Barycentric::default(), &[[2.0, 2.0, 0.0], [7.0, 3.0, 10.0], [4.0, 6.0, 100.0]], 10, 8);
    assert_close(&grid[20..30], [0.0, 5.0, 11.67, 8.33, 5.0, 6.92, 8.85, 10.0, 10.0, 10.0], 0.005);
    assert_close(&grid[40..50], [35.0, 45.0, 55.0, 61.67, 58.33, 55.0, 40.0, 25.0, 10.0, 10.0], 0.005);
}

#[test]
fn categories_are_drawn_as_often_as_they_would_weigh() {
    let places = [[30.0, 20.0], [280.0, 90.0], [110.0, 270.0]];
    let points = |values: Point| [0, 1, 2].map(|i| [places[i][0], places[i][1], values[i]]);
    let codes = [0.0, 4.0, 9.0];
    let drawn = run_with(&Barycentric::default(), &points(codes), 300, 300, true);
    assert!(drawn.iter().all(|code| codes.contains(code)));
    for code in codes {
        let weights = run(&Barycentric::default(), &points(codes.map(|other| f64::from(other == code))), 300, 300);
        for (drawn, weights) in drawn.chunks(9000).zip(weights.chunks(9000)) {
            let count = drawn.iter().filter(|&&other| other == code).count();
            assert_close(&[count as f64], [weights.iter().sum()], 150.0);
        }
    }
}

fn walk(min_distance: f64, max_steps: u32, seed: u64) -> RandomWalk {
    let mut walk = RandomWalk::default();
    (walk.min_distance, walk.max_steps, walk.seed) = (min_distance, max_steps, seed);
    walk
}

#[test]
fn random_walks_end_at_samples_and_follow_their_seed() {
    for points in layouts(6, 30) {
        let [first, again, other] = [1, 1, 2].map(|seed| run(&walk(0.5, 2, seed), &points, 100, 70));
        assert!(first.iter().all(|&value| points.iter().any(|point| point[2] == value)));
        assert!(first == again && first != other);
    }
}

#[test]
fn walks_that_take_no_step_give_the_nearest_sample() {
    let [points, ..] = layouts(7, 50);
    let nearest = run(&Nearest::default(), &points, 100, 70);
    assert_eq!(run(&walk(0.5, 0, 0), &points, 100, 70), nearest);
    assert_eq!(run(&walk(1000.0, 9, 0), &points, 100, 70), nearest);
}

#[test]
fn one_step_crosses_the_bisector_as_often_as_its_circle_does() {
    // A circle of radius 2 round x = 0.5 has a third of its length beyond x = 1.5.
    let points: Vec<Point> = centres(1, 9000).flat_map(|(_, y)| [[-1.5, y, 0.0], [4.5, y, 1.0]]).collect();
    let crossed: f64 = run(&walk(0.5, 1, 0), &points, 1, 9000).iter().sum();
    assert_close(&[crossed / 9000.0], [1.0 / 3.0], 0.02);
}

#[test]
fn walks_without_limits_end() {
    let grid = run(&walk(0.0, u32::MAX, 0), &[[0.0, 0.0, 1.0], [5.0, 3.0, 2.0]], 8, 8);
    assert!(grid.iter().all(|value| [1.0, 2.0].contains(value)));
}

#[test]
fn walks_refuse_a_senseless_distance() {
    for distance in [-1.0, f64::NAN] {
        let error = walk(distance, 2, 0).interpolate(&Samples::new(&[], &[], &[]).unwrap(), 1, 1).unwrap_err();
        assert!(error.message().contains("minimum distance"));
    }
}
