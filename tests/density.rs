//! Kernel density estimates, through the public API.

use std::f64::consts::{LN_2, PI};

use isopleth::grid::{Density, DensityField};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SIZE: [f64; 2] = [200.0, 100.0];

fn density(bandwidth: f64, cell_size: f64) -> Density {
    let mut density = Density::default();
    density.bandwidth = bandwidth;
    density.cell_size = cell_size;
    density
}

/// The integral of the density times `f` of x and y.
fn integral(field: &DensityField, f: impl Fn(f64, f64) -> f64) -> f64 {
    let (width, side, [left, top]) = (field.grid().width(), field.cell_size(), field.origin());
    let centre = |cell: usize| (cell as f64 + 0.5) * side;
    let cells = field.grid().values().iter().enumerate();
    cells.map(|(i, value)| value * side * side * f(left + centre(i % width), top + centre(i / width))).sum()
}

fn mass(field: &DensityField) -> f64 {
    integral(field, |_, _| 1.0)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn density_keeps_its_mass_and_its_centre(
        points in prop::collection::vec((25.0..175.0, 25.0..75.0, 0.1..9.0), 1..50),
        bandwidth in 0.0..30.0,
        cell_size in 1.0..8.0,
    ) {
        let (x, y, weights): (Vec<f64>, Vec<f64>, Vec<f64>) = points.into_iter().collect();
        let field = density(bandwidth, cell_size).estimate(&x, &y, Some(&weights), SIZE).unwrap();
        let moment = |positions: &[f64]| positions.iter().zip(&weights).map(|(p, weight)| p * weight).sum::<f64>();
        prop_assert!((mass(&field) - weights.iter().sum::<f64>()).abs() < 1e-9);
        prop_assert!((integral(&field, |x, _| x) - moment(&x)).abs() < 1e-6);
        prop_assert!((integral(&field, |_, y| y) - moment(&y)).abs() < 1e-6);
    }
}

#[test]
fn points_on_the_edges_keep_their_mass() {
    // The margin is rounded down to whole cells, which can cut the last of a kernel's tail.
    for (bandwidth, size, loss) in
        [(0.0, SIZE, 0.0), (0.0, [203.0, 99.0], 0.0), (0.0, [0.0; 2], 0.0), (20.0, SIZE, 0.01)]
    {
        let field = density(bandwidth, 4.0).estimate(&[0.0, size[0]], &[0.0, size[1]], None, size).unwrap();
        assert!((mass(&field) - 2.0).abs() <= loss, "{} with bandwidth {bandwidth}", mass(&field));
    }
}

#[test]
fn one_point_is_nearly_a_gaussian_in_any_units() {
    for (bandwidth, cell_size) in [(20.0, 1.0), (0.02, 0.001)] {
        let (middle, variance) = (3.0 * bandwidth, bandwidth * bandwidth);
        let field = density(bandwidth, cell_size).estimate(&[middle], &[middle], None, [2.0 * middle; 2]).unwrap();
        assert!((integral(&field, |x, _| (x - middle) * (x - middle)) / variance - 1.0).abs() < 0.01);

        // Three moving averages are a little flatter on top than the Gaussian that they stand for.
        let peak = 1.0 / (2.0 * PI * variance);
        assert!((0.85..1.0).contains(&(field.max() / peak)));
        let half = &field.contours(&[peak / 2.0])[0];
        assert!((half.area() / (2.0 * PI * LN_2 * variance) - 1.0).abs() < 0.05);
        let reach = |&[x, y]: &[f64; 2]| libm::hypot(x - middle, y - middle) / bandwidth;
        assert!(half.polygons[0].exterior.iter().all(|point| (1.1..1.25).contains(&reach(point))));
    }
}

#[test]
fn peaks_and_grids_are_those_of_d3() {
    for (bandwidth, cell_size, peak, origin, columns) in [
        (20.0, 4.0, 3.043598e-4, -58.5187, 79),
        (20.0, 3.0, 3.342759e-4, -58.5187, 158),
        (20.0, 8.0, 2.413409e-4, -58.5187, 39),
        (5.0, 4.0, 3.107568e-3, -13.5748, 56),
        (0.0, 4.0, 0.09375, 0.0, 50),
    ] {
        let field = density(bandwidth, cell_size).estimate(&[100.0], &[50.0], None, SIZE).unwrap();
        assert!((field.max() / peak - 1.0).abs() < 1e-6);
        assert!((field.origin()[0] - origin).abs() < 1e-4);
        assert_eq!(field.grid().width(), columns);
    }
}

#[test]
fn rows_with_a_missing_weight_or_position_are_skipped() {
    let x = [50.0, 60.0, f64::NAN, 70.0, f64::INFINITY, -1e300];
    let y = [40.0, 50.0, 60.0, f64::NAN, 50.0, 50.0];
    let weights = [2.0, f64::NAN, 1.0, 1.0, 1.0, 1.0];
    let first = |rows: usize| Density::default().estimate(&x[..rows], &y[..rows], Some(&weights[..rows]), SIZE);
    assert_eq!(first(6).unwrap(), first(1).unwrap());
}

#[test]
fn no_points_have_no_density() {
    let field = Density::default().estimate(&[], &[], None, SIZE).unwrap();
    assert_eq!(field.max(), 0.0);
    assert_eq!(field.contours(&[1e-9])[0].polygons, []);
}

#[test]
fn bad_options_and_absurd_sizes_are_refused() {
    for (bandwidth, cell_size, width, cause) in [
        (-1.0, 4.0, 100.0, "bandwidth of -1"),
        (f64::NAN, 4.0, 100.0, "bandwidth of NaN"),
        (20.0, 0.0, 100.0, "cell size of 0"),
        (20.0, f64::INFINITY, 100.0, "cell size of inf"),
        (20.0, 4.0, -5.0, "cover -5 × 100"),
        (20.0, 4.0, f64::NAN, "cover NaN × 100"),
        (20.0, 4.0, 1e12, "more than 268435456 cells"),
        (f64::MAX, 4.0, 100.0, "more than 268435456 cells"),
        (20.0, 1e-9, 100.0, "more than 268435456 cells"),
    ] {
        let error = density(bandwidth, cell_size).estimate(&[], &[], None, [width, 100.0]).unwrap_err();
        assert!(error.message().contains(cause) && error.hint().is_some(), "{error}");
    }
}

#[test]
fn bad_points_are_refused() {
    let error = |y, weights| Density::default().estimate(&[1.0], y, weights, SIZE).unwrap_err();
    assert_eq!(error(&[1.0, 2.0], None).message(), "`x` and `y` differ in length: 1 and 2");
    assert_eq!(error(&[1.0], Some(&[])).message(), "`x` and `weights` differ in length: 1 and 0");
    assert!(error(&[1.0], Some(&[f64::INFINITY])).message().contains("infinite weight"));
}

#[test]
fn threads_do_not_change_the_estimate() {
    let spiral = |turn: f64| (300.0 + turn * libm::cos(turn), 300.0 + turn * libm::sin(turn));
    let (x, y): (Vec<f64>, Vec<f64>) = (0..2500).map(|i| spiral(f64::from(i) / 10.0)).collect();
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let field = pool.install(|| density(5.0, 1.0).estimate(&x, &y, None, [600.0; 2]).unwrap());
        (pool.install(|| field.contours(&[field.max() / 50.0])), field)
    });
    assert!(one.0[0].area() > 0.0);
    assert!(one == two && one == seven);
}
