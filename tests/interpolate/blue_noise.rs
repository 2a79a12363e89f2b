//! Blue noise keeps the means of white noise, with less error in small patches.

use isopleth::grid::Grid;
use isopleth::grid::interpolate::Noise;

use super::*;

const SIDE: usize = 160;

/// The root mean square and the mean of the differences, as an eye that blurs a little sees them.
fn local_error(drawn: &[f64], expected: &[f64]) -> (f64, f64) {
    let differences: Vec<f64> = drawn.iter().zip(expected).map(|(a, b)| a - b).collect();
    let errors = Grid::new(SIDE, SIDE, differences).unwrap().blur(2.0).into_values();
    let mean = |f: fn(f64) -> f64| errors.iter().map(|&error| f(error)).sum::<f64>() / errors.len() as f64;
    (mean(|error| error * error).sqrt(), mean(|error| error))
}

fn classes() -> Vec<Point> {
    scatter(4, 14, |[u, v, z]| [u * SIDE as f64, v * SIDE as f64, (z * 3.0).floor()])
}

#[test]
fn categories_mix_more_evenly() {
    for code in [0.0, 1.0, 2.0] {
        let marked: Vec<Point> = classes().iter().map(|&[x, y, z]| [x, y, f64::from(z == code)]).collect();
        let shares = run(&Barycentric::default(), &marked, SIDE, SIDE);
        let [white, blue] = [Noise::White, Noise::Blue].map(|noise| {
            let mut method = Barycentric::default();
            method.noise = noise;
            let drawn = run_with(&method, &classes(), SIDE, SIDE, true);
            local_error(&drawn.iter().map(|&z| f64::from(z == code)).collect::<Vec<_>>(), &shares)
        });
        assert!(blue.0 < 0.5 * white.0 && blue.1.abs() < 0.005, "{blue:?} against {white:?}");
    }
}

#[test]
fn walks_come_nearer_to_their_mean() {
    let walk = |noise, seed| {
        let mut walk = RandomWalk::default();
        (walk.noise, walk.seed) = (noise, seed);
        run(&walk, &classes(), SIDE, SIDE)
    };
    let mut mean = vec![0.0; SIDE * SIDE];
    for seed in 100..164 {
        mean.iter_mut().zip(walk(Noise::White, seed)).for_each(|(mean, value)| *mean += value / 64.0);
    }
    for seed in 0..3 {
        let [white, blue] = [Noise::White, Noise::Blue].map(|noise| local_error(&walk(noise, seed), &mean));
        assert!(blue.0 < 0.85 * white.0 && blue.1.abs() < 0.01, "{blue:?} against {white:?}");
    }
    assert_ne!(walk(Noise::Blue, 0), walk(Noise::Blue, 1));
}
