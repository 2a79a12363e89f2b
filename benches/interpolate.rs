//! Times each interpolator against `barycentric`: `cargo bench --bench interpolate`, with `-- idw` for one.
//!
//! On 100,000 even samples, none should take over 10 times as long as `barycentric`, and ten times the samples should
//! cost at most 12 times the time.

use std::hint::black_box;
use std::time::{Duration, Instant};

use isopleth::grid::interpolate::{
    Barycentric, Bounded, Distance, Interpolator, InverseDistance, Kriging, NaturalNeighbor, Noise, RandomWalk,
    Samples, ThinPlate,
};

const RUNS: usize = 3;
const SIDE: usize = 1000;

/// Makes a place in the unit square from two random numbers.
type Layout = fn(f64, f64) -> (f64, f64);

const EVEN: Layout = |u, v| (u, v);
const CLUSTERS: Layout = |u, v| {
    let (cluster, turn) = ((u * 30.0).floor(), (u * 30.0).fract() * std::f64::consts::TAU);
    let radius = 0.01 * (-2.0 * libm::log(1.0 - v)).sqrt();
    ((cluster * 0.618).fract() + radius * libm::cos(turn), (cluster + 0.5) / 30.0 + radius * libm::sin(turn))
};
const LINES: Layout = |u, v| (((u * 20.0).floor() + v) / 20.0 + 0.002 * libm::sin(40.0 * v + (u * 20.0).floor()), v);

const INPUTS: [(&str, Layout, usize); 6] = [
    ("even", EVEN, 100_000),
    ("even", EVEN, 1_000_000),
    ("even", EVEN, 10),
    ("even", EVEN, 100),
    ("clusters", CLUSTERS, 100_000),
    ("lines", LINES, 100_000),
];

fn methods() -> Vec<(&'static str, Box<dyn Interpolator>)> {
    let (mut blue, mut bounded) = (RandomWalk::default(), Bounded::new(Barycentric::default()));
    (blue.noise, bounded.max_distance, bounded.extrapolate) = (Noise::Blue, Some(20.0), false);
    vec![
        ("natural-neighbor", Box::new(NaturalNeighbor::default())),
        ("idw", Box::new(InverseDistance::default())),
        ("thin-plate", Box::new(ThinPlate::default())),
        ("kriging", Box::new(Kriging::default())),
        ("distance", Box::new(Distance::default())),
        ("blue-walk", Box::new(blue)),
        ("bounded", Box::new(bounded)),
    ]
}

fn hills(x: f64, y: f64) -> f64 {
    (1..=4).map(f64::from).map(|n| libm::sin(6.0 * n * n * x + n) * libm::cos(5.0 * n * n * y - x) / (n * n)).sum()
}

fn scatter(layout: Layout, count: usize) -> [Vec<f64>; 3] {
    let mut state = 1_u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let places = (0..count).map(|_| layout(random(), random()));
    places.map(|(x, y)| (x * SIDE as f64, y * SIDE as f64, hills(x, y))).collect::<(_, _, _)>().into()
}

/// The best of several runs.
fn time(method: &dyn Interpolator, [x, y, values]: &[Vec<f64>; 3]) -> Duration {
    let run = |_| {
        let start = Instant::now();
        black_box(method.interpolate(&Samples::new(x, y, values).unwrap(), SIDE, SIDE).unwrap());
        start.elapsed()
    };
    (0..RUNS).map(run).min().unwrap()
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let inputs = INPUTS.map(|(_, layout, count)| scatter(layout, count));
    let base = inputs.each_ref().map(|input| time(&Barycentric::default(), input));
    let print = |name: &str, times: [Duration; INPUTS.len()]| {
        let ratios =
            times.iter().zip(base).map(|(time, base)| format!("{time:>10.1?} {:>5.1}×", time.div_duration_f64(base)));
        println!("{name:<16}{} {:>11.1}×", ratios.collect::<String>(), times[1].div_duration_f64(times[0]));
    };
    let titles = INPUTS.map(|(name, _, count)| format!("{:>17}", format!("{count} {name}")));
    println!("{:<16}{} {:>12}", "", titles.concat(), "10× samples");
    print("barycentric", base);
    for (name, method) in
        methods().iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        print(name, inputs.each_ref().map(|input| time(&**method, input)));
    }
}
