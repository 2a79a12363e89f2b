//! The interpolators against closed forms, brute force, values that Observable Plot prints, and hard inputs.

use isopleth::grid::interpolate::{Barycentric, Cells, Interpolator, Nearest, RandomWalk, Samples};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};

/// x, y and value.
type Point = [f64; 3];

fn run_with(method: &dyn Interpolator, points: &[Point], width: usize, height: usize, categorical: bool) -> Vec<f64> {
    let [x, y, values] = [0, 1, 2].map(|i| points.iter().map(|point| point[i]).collect::<Vec<_>>());
    let samples = Samples::new(&x, &y, &values).unwrap();
    let samples = if categorical { samples.categorical() } else { samples };
    let grid = method.interpolate(&samples, width, height).unwrap();
    assert_eq!((grid.width(), grid.height()), (width, height));
    grid.into_values()
}

fn run(method: &dyn Interpolator, points: &[Point], width: usize, height: usize) -> Vec<f64> {
    run_with(method, points, width, height, false)
}

/// The interpolators that leave no cell empty.
fn filling() -> [Box<dyn Interpolator>; 3] {
    [Box::new(Nearest::default()), Box::new(Barycentric::default()), Box::new(RandomWalk::default())]
}

fn all() -> impl Iterator<Item = Box<dyn Interpolator>> {
    filling().into_iter().chain([Box::new(Cells::default()) as _])
}

/// Points made from random numbers in `0..1`.
fn scatter(seed: u64, count: usize, make: impl Fn(Point) -> Point) -> Vec<Point> {
    let mut random = Pcg32::seed_from_u64(seed);
    (0..count).map(|_| make([(); 3].map(|()| f64::from(random.next_u32()) / 4_294_967_296.0))).collect()
}

fn centres(width: usize, height: usize) -> impl Iterator<Item = (f64, f64)> {
    (0..width * height).map(move |cell| ((cell % width) as f64 + 0.5, (cell / width) as f64 + 0.5))
}

#[track_caller]
fn assert_close(actual: &[f64], expected: impl IntoIterator<Item = f64>, tolerance: f64) {
    let expected: Vec<f64> = expected.into_iter().collect();
    assert_eq!(actual.len(), expected.len());
    for (cell, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!(*a == e || (a - e).abs() <= tolerance || a.is_nan() && e.is_nan(), "cell {cell} is {a}, not {e}");
    }
}

/// Samples in and around a 100 × 70 grid: even, clustered, along lines, on a lattice, round a ring and far away.
fn layouts(seed: u64, count: usize) -> [Vec<Point>; 7] {
    [
        scatter(seed, count, |[u, v, z]| [u * 120.0 - 10.0, v * 90.0 - 10.0, z]),
        scatter(seed, count, |[u, v, z]| [30.0 + u * u * u * 9.0, 20.0 + v * v, z]),
        scatter(seed, count, |[u, v, z]| [(u * 4.0).floor() * 20.0 + v * 30.0, v * 60.0, z]),
        scatter(seed, count, |[u, v, z]| [(u * 400.0).floor() / 4.0, (v * 3.0).floor() * 25.0, z]),
        scatter(seed, count, |[u, v, z]| [(u * 20.0).floor() * 4.0 + 0.5, (v * 9.0).floor() * 6.0 + 0.5, z]),
        scatter(seed, count, |[u, _, z]| [50.0 + 30.0 * libm::cos(u * 7.0), 35.0 + 30.0 * libm::sin(u * 7.0), z]),
        scatter(seed, count, |[u, v, z]| [u * 50.0 - 3000.0, v * 50.0 + 900.0, z]),
    ]
}

#[test]
fn samples_need_equal_lengths() {
    let error = Samples::new(&[1.0], &[1.0, 2.0], &[1.0]).unwrap_err();
    assert!(error.message().contains("1, 2 and 1"));
}

#[test]
fn samples_are_copied_only_to_drop_some() {
    let whole = [1.0, 2.0, 3.0, 4.0];
    assert!(std::ptr::eq(Samples::new(&whole, &whole, &whole).unwrap().x(), &whole[..]));
    let (x, y) = ([f64::INFINITY, 2.0, 3.0, 4.0], [1.0, f64::NAN, 3.0, 5.0]);
    let samples = Samples::new(&x, &y, &[1.0, 2.0, f64::NAN, f64::INFINITY]).unwrap();
    assert_eq!([samples.x(), samples.y(), samples.values()], [[4.0], [5.0], [f64::INFINITY]]);
}

#[test]
fn cells_keep_the_last_sample_and_the_far_edge() {
    let points =
        [[0.0, 0.0, 1.0], [0.9, 0.9, 2.0], [3.0, 2.0, 3.0], [-0.1, 1.0, 4.0], [1.0, 1.0, 5.0], [3.01, 0.0, 6.0]];
    assert_close(&run(&Cells::default(), &points, 3, 2), [2.0, f64::NAN, f64::NAN, f64::NAN, 5.0, 3.0], 0.0);
}

#[test]
fn every_method_is_exact_at_samples() {
    for seed in 0..20 {
        let mut points = scatter(seed, 5 + 20 * seed as usize, |[u, v, z]| {
            [(u * 40.0).floor() + 0.5, (v * 30.0).floor() + 0.5, z / 3.0]
        });
        let cell = |point: &Point| point[1] as usize * 40 + point[0] as usize;
        points.sort_by_key(cell);
        points.dedup_by_key(|point| cell(point));
        for (method, categorical) in all().map(|method| (method, seed % 2 == 0)) {
            let grid = run_with(&*method, &points, 40, 30, categorical);
            assert!(points.iter().all(|point| grid[cell(point)] == point[2]));
        }
    }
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

#[test]
fn threads_do_not_change_results() {
    let spread = scatter(8, 70_000, |[u, v, z]| [u * 280.0, v * 200.0, z]);
    let repeated = scatter(8, 70_000, |[u, v, z]| [(u * 9.0).floor() * 30.0, (v * 9.0).floor() * 20.0, z]);
    let results = [1, 2, 7].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let grids = filling().map(|method| {
                [run(&*method, &spread, 300, 220), run_with(&*method, &repeated, 600, 450, true)].concat()
            });
            grids.concat()
        })
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}

#[test]
fn no_samples_leave_every_cell_empty() {
    for method in all() {
        assert_close(&run(&*method, &[], 3, 2), [f64::NAN; 6], 0.0);
        assert_close(&run(&*method, &[[1.0, 1.0, f64::NAN]; 4], 3, 2), [f64::NAN; 6], 0.0);
    }
}

#[test]
fn one_sample_fills_the_grid() {
    for method in filling() {
        assert_eq!(run(&*method, &[[1.0, 1.0, 7.0]], 3, 2), [7.0; 6]);
    }
}

#[test]
fn two_samples_blend_along_their_line() {
    let grid = run(&Barycentric::default(), &[[1.0, 1.0, 0.0], [5.0, 2.0, 5.0]], 6, 1);
    assert_close(&grid, [0.0, 0.44, 1.62, 2.79, 3.97, 5.0], 0.005);
}

#[test]
fn samples_at_one_x_make_stripes() {
    let points = [[1.0, 4.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 8.0]];
    assert_eq!(run(&Barycentric::default(), &points, 2, 4), [2.0, 2.0, 6.0, 6.0, 6.0, 6.0, 2.0, 2.0]);
    assert_eq!(run(&Nearest::default(), &points, 2, 4), [0.0, 0.0, 8.0, 8.0, 8.0, 8.0, 0.0, 0.0]);
}

#[test]
fn collinear_samples_make_a_steady_gradient() {
    for (dx, dy) in [(10.0, 0.0), (0.0, 10.0), (10.0, 10.0), (10.1, -3.3), (1.0 / 3.0, 9.7)] {
        let along = |x: f64, y: f64| (((x - 20.1) * dx + (y - 20.1) * dy) / (dx * dx + dy * dy)).clamp(-1.0, 1.0);
        // The second profile bends, so the middle sample must count on both sides of the line.
        for profile in [|t: f64| 5.0 + 5.0 * t, f64::abs] {
            let points = [1.0, -1.0, 0.0].map(|t| [20.1 + t * dx, 20.1 + t * dy, profile(t)]);
            let expected = centres(40, 40).map(|(x, y)| profile(along(x, y)));
            assert_close(&run(&Barycentric::default(), &points, 40, 40), expected, 1e-9);
        }
    }
}

#[test]
fn the_first_of_many_samples_at_one_place_wins() {
    let distinct = [[0.0, 0.0, 1.0], [9.0, 2.0, 2.0], [4.0, 8.0, 3.0]];
    let repeated = [distinct.to_vec(), scatter(1, 100_000, |[_, _, z]| [-0.0, 0.0, z])].concat();
    for method in filling() {
        assert_eq!(run(&*method, &repeated, 9, 9), run(&*method, &distinct, 9, 9));
    }
}

#[test]
fn samples_outside_the_grid_shape_the_inside() {
    let points = [[-10.0, -50.0, -10.0], [-10.0, 50.0, -10.0], [14.0, 50.0, 14.0], [14.0, -50.0, 14.0]];
    assert_close(&run(&Barycentric::default(), &points, 4, 1), [0.5, 1.5, 2.5, 3.5], 1e-12);
    assert_eq!(run(&Nearest::default(), &points, 4, 1), [-10.0, -10.0, 14.0, 14.0]);
}

#[test]
fn huge_and_tiny_coordinates_give_values_in_range() {
    for scale in [5e-324, 1e-300, 1e-40, 1e-15, 1e15, 1e40, 1e160, f64::MAX] {
        let alone = scatter(2, 300, |[u, v, z]| [(u - 0.5) * scale, (v - 0.5) * scale, 1.0 + z]);
        let mixed = [&alone[..5], &scatter(3, 20, |[u, v, z]| [u * 20.0, v * 20.0, 1.0 + z])].concat();
        for method in filling() {
            let grids = [&alone, &mixed].map(|points| run(&*method, points, 20, 20));
            assert!(grids.concat().iter().all(|value| (1.0..=2.0).contains(value)), "at a scale of {scale}");
        }
    }
}

#[test]
fn a_distant_sample_leaves_the_others_alone() {
    let near = [[0.0, 0.0, 0.0], [8.0, 0.0, 8.0], [0.0, 8.0, 0.0], [8.0, 8.0, 8.0]];
    for far in [[1e300, 3.0, 9.0], [-1e20, -1e20, 9.0], [2.0, -f64::MAX, 9.0]] {
        let grid = run(&Barycentric::default(), &[&near[..], &[far]].concat(), 8, 8);
        assert_close(&grid, centres(8, 8).map(|(x, _)| x), 1e-12);
    }
}

#[test]
fn infinite_values_stay_local() {
    let mut points: Vec<Point> = centres(5, 5).map(|(x, y)| [x * 3.0, y * 3.0, 1.0]).collect();
    points[12][2] = f64::INFINITY;
    for method in [&Nearest::default() as &dyn Interpolator, &Barycentric::default()] {
        for ((x, y), value) in centres(15, 15).zip(run(method, &points, 15, 15)) {
            match (x - 7.5).abs().max((y - 7.5).abs()) {
                ..=1.0 => assert_eq!(value, f64::INFINITY),
                3.0.. => assert_eq!(value, 1.0),
                _ => assert!(!value.is_nan()),
            }
        }
    }
}

#[test]
fn the_largest_values_blend_without_overflow() {
    let grid = run(&Barycentric::default(), &[[0.5, 0.5, -f64::MAX], [2.5, 0.5, f64::MAX]], 3, 1);
    assert_eq!(grid, [-f64::MAX, 0.0, f64::MAX]);
}

#[test]
fn grids_may_be_empty_but_not_impossibly_large() {
    for method in all() {
        for (width, height) in [(0, 0), (0, usize::MAX), (5, 0)] {
            assert!(run(&*method, &[[0.0, 0.0, 1.0]], width, height).is_empty());
        }
        let error = method.interpolate(&Samples::new(&[], &[], &[]).unwrap(), usize::MAX, 2).unwrap_err();
        assert!(error.message().contains("does not fit in memory"));
    }
}
