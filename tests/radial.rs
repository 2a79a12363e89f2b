//! Thin-plate splines and kriging against SciPy, PyKrige, their invariants, and hard inputs.

use isopleth::grid::interpolate::{Barycentric, Interpolator, Kriging, Samples, ThinPlate, Variogram};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};
use serde_json::{Value, from_value};

/// x, y and value.
type Point = [f64; 3];

const SIDE: usize = 128;
const MODELS: [Variogram; 4] = [Variogram::Spherical, Variogram::Exponential, Variogram::Linear, Variogram::Gaussian];

fn with_samples<T>(points: &[Point], f: impl FnOnce(Samples) -> T) -> T {
    let [x, y, values] = [0, 1, 2].map(|i| points.iter().map(|point| point[i]).collect::<Vec<_>>());
    f(Samples::new(&x, &y, &values).unwrap())
}

fn run(method: &dyn Interpolator, points: &[Point], width: usize, height: usize) -> Vec<f64> {
    with_samples(points, |samples| method.interpolate(&samples, width, height).unwrap().into_values())
}

fn spline(smoothing: f64) -> Box<dyn Interpolator> {
    let mut spline = ThinPlate::default();
    spline.smoothing = smoothing;
    Box::new(spline)
}

fn kriging(model: Variogram, [range, sill, nugget]: [Option<f64>; 3]) -> Box<Kriging> {
    let mut kriging = Kriging::default();
    (kriging.model, kriging.range, kriging.sill, kriging.nugget) = (model, range, sill, nugget);
    Box::new(kriging)
}

fn all() -> impl Iterator<Item = Box<dyn Interpolator>> {
    MODELS.into_iter().map(|model| kriging(model, [None; 3]) as _).chain([spline(0.0)])
}

/// Points made from random numbers in `0..1`.
fn scatter(count: usize, make: impl Fn(Point) -> Point) -> Vec<Point> {
    let mut random = Pcg32::seed_from_u64(1);
    (0..count).map(|_| make([(); 3].map(|()| f64::from(random.next_u32()) / 4_294_967_296.0))).collect()
}

/// A field sampled all over, on a lattice, along lines and in two clusters, each too often for one system.
fn layouts(field: impl Fn(f64, f64) -> f64) -> [Vec<Point>; 4] {
    let at = |x: f64, y: f64| [x, y, field(x, y)];
    [
        scatter(1500, |[u, v, _]| at(u * 128.0, v * 128.0)),
        (0..33 * 33).map(|i| at(f64::from(i % 33 * 4), f64::from(i / 33 * 4))).collect(),
        (0..9 * 140).map(|i| at(f64::from(i % 9 * 16), f64::from(i / 9) - 6.0)).collect(),
        scatter(1500, |[u, v, w]| at(u * 40.0 + (w * 2.0).floor() * 85.0, v * 40.0 + (w * 2.0).floor() * 70.0)),
    ]
}

fn hills(x: f64, y: f64) -> f64 {
    libm::sin(x / 30.0) * libm::cos(y / 25.0)
}

fn on_grid(field: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    (0..SIDE * SIDE).map(|cell| field((cell % SIDE) as f64 + 0.5, (cell / SIDE) as f64 + 0.5)).collect()
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (cell, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!((a - e).abs() <= tolerance, "cell {cell} is {a}, not {e}");
    }
}

#[test]
fn small_inputs_agree_with_scipy_and_pykrige() {
    let table: Value = serde_json::from_str(include_str!("fixtures/radial_values.json")).unwrap();
    let points: Vec<Point> = from_value(table["samples"].clone()).unwrap();
    let cells: Vec<[usize; 2]> = from_value(table["cells"].clone()).unwrap();
    for case in table["cases"].as_array().unwrap() {
        let method = match MODELS.into_iter().find(|model| case["model"] == format!("{model:?}").to_lowercase()) {
            Some(model) => kriging(model, ["range", "sill", "nugget"].map(|name| case[name].as_f64())),
            None => spline(case["smoothing"].as_f64().unwrap()),
        };
        let grid = run(&*method, &points, 120, 90);
        let actual: Vec<f64> = cells.iter().map(|[column, row]| grid[row * 120 + column]).collect();
        assert_close(&actual, &from_value::<Vec<f64>>(case["expected"].clone()).unwrap(), 1e-4);
    }
}

#[test]
fn splines_keep_planes() {
    let plane = |x: f64, y: f64| 3.0 + 0.5 * x - 0.25 * y;
    for points in layouts(plane) {
        for (smoothing, count) in [(0.0, 50), (0.0, points.len()), (300.0, points.len())] {
            assert_close(&run(&*spline(smoothing), &points[..count], SIDE, SIDE), &on_grid(plane), 1e-6);
        }
    }
}

#[test]
fn surfaces_pass_through_rough_samples() {
    // Just off the centres, so that kriging cannot copy the values.
    let point = |[u, v, _]: Point| [(u * u * 128.0).floor(), (v * 128.0).floor()];
    let points = scatter(2500, |random| {
        let [x, y] = point(random);
        [x + 0.5 + 1e-8, y + 0.5, libm::sin(x * 77.7 + y * y)]
    });
    let exact = MODELS[..3].iter().map(|&model| kriging(model, [Some(40.0), None, Some(0.0)]) as _);
    for method in exact.chain([spline(0.0)]) {
        for points in [&points[..300], &points] {
            let grid = run(&*method, points, SIDE, SIDE);
            let actual: Vec<f64> = points.iter().map(|&[x, y, _]| grid[y as usize * SIDE + x as usize]).collect();
            assert_close(&actual, &points.iter().map(|point| point[2]).collect::<Vec<_>>(), 1e-4);
        }
    }
}

#[test]
fn patches_leave_no_seams() {
    let sharpest_bend = |grid: &[f64]| {
        let inner = (SIDE..SIDE * (SIDE - 1)).filter(|cell| (1..SIDE - 1).contains(&(cell % SIDE)));
        let bends =
            inner.flat_map(|cell| [1, SIDE].map(|step| grid[cell - step] - 2.0 * grid[cell] + grid[cell + step]));
        bends.map(f64::abs).fold(0.0, f64::max)
    };
    let natural = sharpest_bend(&on_grid(hills));
    for (layout, points) in layouts(hills).iter().enumerate() {
        let bend = sharpest_bend(&run(&*spline(0.0), points, SIDE, SIDE));
        assert!(bend < 3.0 * natural, "layout {layout} bends by {bend}, and the field by {natural}");
    }
}

#[test]
fn patches_stay_close_to_one_system() {
    // A sample far off tips the count over the limit, and tells next to nothing.
    let points = scatter(1000, |[u, v, w]| [u * 128.0, v * 128.0, hills(u * 128.0, v * 128.0) + 0.05 * w]);
    let more = [&points[..], &[[-300.0, 0.0, 0.0]]].concat();
    let given = |model, nugget| kriging(model, [Some(60.0), Some(1.0), Some(nugget)]) as _;
    for method in [spline(0.0), spline(100.0), given(Variogram::Spherical, 0.0), given(Variogram::Gaussian, 0.01)] {
        let [one, patched] = [&points, &more].map(|points| run(&*method, points, SIDE, SIDE));
        let misfit = one.iter().zip(&patched).map(|(a, b)| (a - b).abs()).sum::<f64>() / one.len() as f64;
        assert!(misfit > 0.0 && misfit < 0.003, "{misfit}");
    }
}

#[test]
fn fitted_kriging_predicts_a_volcano_better_than_triangles() {
    let volcano: Value = serde_json::from_str(include_str!("../specs/data/volcano.json")).unwrap();
    let heights: Vec<f64> = from_value(volcano["values"].clone()).unwrap();
    for count in [100, 400] {
        let points = scatter(count, |[u, v, _]| {
            let (x, y) = ((u * 87.0).floor(), (v * 61.0).floor());
            [x + 0.5, y + 0.5, heights[(y * 87.0 + x) as usize]]
        });
        let error = |method: &dyn Interpolator| -> f64 {
            run(method, &points, 87, 61).iter().zip(&heights).map(|(a, b)| (a - b) * (a - b)).sum()
        };
        let triangles = error(&Barycentric::default());
        all().for_each(|method| assert!(error(&*method) < triangles));
    }
}

#[test]
fn a_fit_finds_the_noise_keeps_what_is_given_and_can_be_reused() {
    // Uniform noise of this width has a variance of 0.12.
    let points = scatter(900, |[u, v, w]| [u * 128.0, v * 128.0, hills(u * 128.0, v * 128.0) + 1.2 * w]);
    for model in MODELS {
        let fit = |given| with_samples(&points, |samples| kriging(model, given).fit(&samples).unwrap());
        let fitted = fit([None; 3]);
        assert!((0.07..0.17).contains(&fitted.nugget.unwrap()), "{fitted:?}");
        assert_close(&run(&fitted, &points, 20, 20), &run(&*kriging(model, [None; 3]), &points, 20, 20), 1e-9);
        assert_eq!(fit([Some(9.0), None, None]).range, Some(9.0));
        assert_eq!(fit([None, Some(2.0), None]).sill, Some(2.0));
        let noisy = fit([None, None, Some(50.0)]);
        assert!(noisy.nugget == Some(50.0) && noisy.sill >= noisy.nugget);
    }
}

#[test]
fn few_collinear_or_constant_samples() {
    for method in all() {
        assert!(run(&*method, &[], 2, 2).iter().all(|value| value.is_nan()));
        assert_eq!(run(&*method, &[[9.0, 1.0, 0.1]], 2, 2), [0.1; 4]);
        assert_eq!(run(&*method, &layouts(|_, _| 0.1)[0], 9, 9), [0.1; 81]);
        assert_close(&run(&*method, &[[0.5, 0.5, 1.0], [2.5, 0.5, 3.0]], 3, 1), &[1.0, 2.0, 3.0], 1e-9);
    }
    for count in [2, 30, 3000] {
        let line = scatter(count, |[u, ..]| [u * 3000.0, u * 1000.0, u * 10_000.0]);
        assert_close(&run(&*spline(0.0), &line, SIDE, SIDE), &on_grid(|x, y| 3.0 * x + y), 1e-3);
    }
}

#[test]
fn samples_at_one_place_count_as_their_mean() {
    let points = scatter(30, |[u, v, w]| [(u * 999.0).round() / 16.0, (v * 999.0).round() / 16.0, w]);
    for apart in [0.0, 1e-12, 1e-3] {
        let twice: Vec<Point> =
            points.iter().flat_map(|&[x, y, z]| [[x - apart, y, z - 1.0], [x + apart, y, z + 1.0]]).collect();
        assert_close(&run(&*spline(0.0), &twice, 60, 60), &run(&*spline(0.0), &points, 60, 60), 1e-6);
        assert_close(&run(&*spline(8.0), &twice, 60, 60), &run(&*spline(4.0), &points, 60, 60), 1e-6);
    }
}

#[test]
fn the_size_of_values_does_not_matter() {
    let points = scatter(60, |[u, v, w]| [u * 20.0, v * 20.0, hills(u * 128.0, v * 128.0) + 0.1 * w]);
    for method in all() {
        for scale in [1e-300, 1e300] {
            let scaled: Vec<Point> = points.iter().map(|&[x, y, z]| [x, y, z * scale]).collect();
            let grid: Vec<f64> = run(&*method, &scaled, 20, 20).iter().map(|value| value / scale).collect();
            assert_close(&grid, &run(&*method, &points, 20, 20), 1e-6);
        }
    }
}

#[test]
fn distant_samples_do_not_disturb_the_grid() {
    let [mut points, ..] = layouts(hills);
    points.extend([[1e5, 3.0, 1.0], [-1e8, 1e8, 0.0], [1e15, 0.0, 1.0], [f64::MAX, f64::MIN, -1.0]]);
    let remote = scatter(1200, |[u, v, w]| [1e300 * u, 1e12 + v, w]);
    for method in all() {
        for points in [&points[..], &points[900..]] {
            let near = &points[..points.len() - 4];
            assert_close(&run(&*method, points, SIDE, SIDE), &run(&*method, near, SIDE, SIDE), 0.05);
        }
        assert!(run(&*method, &remote, 9, 9).iter().all(|value| value.is_finite()));
    }
}

#[test]
fn extreme_options_give_finite_values() {
    let [points, ..] = layouts(hills);
    let extremes = [[1e-300, 1.0, 0.0], [1e300, 1.0, 0.0], [9.0, 1e300, 1e300], [9.0, 1e-300, 0.0]];
    let krigings = MODELS.into_iter().flat_map(|model| extremes.map(|given| kriging(model, given.map(Some)) as _));
    for method in krigings.chain([spline(f64::MAX), spline(1e-300)]) {
        for points in [&points[..40], &points] {
            assert!(run(&*method, points, 40, 3).iter().all(|value| value.abs() < 10.0));
        }
    }
    let singular = kriging(Variogram::Gaussian, [Some(100.0), Some(1.0), Some(0.0)]);
    for points in [&points[..500], &points] {
        assert_close(&run(&*singular, points, SIDE, SIDE), &on_grid(hills), 0.01);
    }
}

#[test]
fn threads_do_not_change_results() {
    let points = scatter(12_000, |[u, v, w]| [u * u * 200.0, v * 150.0, hills(u * 200.0, v * 150.0) + 0.01 * w]);
    let [one, several] = [1, 5].map(|threads| {
        let methods = [spline(0.0), kriging(Variogram::Gaussian, [None; 3])];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| methods.map(|method| run(&*method, &points, 220, 150)))
    });
    assert!(one == several);
}

#[test]
fn bad_options_and_values_are_errors() {
    let given = |given| kriging(Variogram::Spherical, given) as _;
    let cases = [
        (spline(-1.0), "`smoothing`"),
        (spline(f64::NAN), "`smoothing`"),
        (given([Some(0.0), None, None]), "`range`"),
        (given([None, Some(f64::INFINITY), None]), "`sill`"),
        (given([None, None, Some(-1.0)]), "`nugget`"),
        (given([None, Some(1.0), Some(2.0)]), "above its `sill`"),
    ];
    let samples = Samples::new(&[0.0], &[0.0], &[1.0]).unwrap();
    for (method, words) in cases {
        assert!(method.interpolate(&samples, 1, 1).unwrap_err().message().contains(words), "{words}");
    }
    let infinite = Samples::new(&[0.0], &[0.0], &[f64::INFINITY]).unwrap();
    for method in all() {
        let error = method.interpolate(&samples.clone().categorical(), 1, 1).unwrap_err();
        assert!(error.message().contains("categories") && error.hint().unwrap().contains("`nearest`"));
        assert!(method.interpolate(&infinite, 1, 1).unwrap_err().message().contains("infinite"));
    }
}
