//! Times whole runs of the command on six kinds of work: `cargo bench`, or `cargo bench -- contour` for one.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const RUNS: usize = 5;
const ESCAPE: &str = "let a = 0, b = 0; for (let n = 0; n < 200; n++) \
    { [a, b] = [a * a - b * b + x, 2 * a * b + y]; if (a * a + b * b > 4) return n; }";

/// Writes any data into the folder, and returns the spec.
type Workload = fn(&Path) -> String;

const WORKLOADS: [(&str, Workload); 6] = [
    ("small", |_| {
        let data = concat!(env!("CARGO_MANIFEST_DIR"), "/specs/data/volcano.json");
        format!(
            "data: {{v: '{data}'}}\nmarks: [{{mark: raster, data: v}}, {{mark: contour, data: v}}, {{mark: frame}}]"
        )
    }),
    ("samples", |folder| scattered(folder, 5_000, "barycentric", 600)),
    ("barycentric", |folder| scattered(folder, 1_000_000, "barycentric", 2000)),
    ("walk", |folder| scattered(folder, 100_000, "random-walk", 1500)),
    ("formula", |_| bare(2000, &format!("mark: raster, fill: {{expr: '{ESCAPE}'}}, x1: -2, x2: 1, y1: -1.5, y2: 1.5"))),
    ("contour", |folder| {
        write_grid(&folder.join("grid.npy"), 4000);
        bare(1000, "mark: contour, data: grid.npy, fill: value, thresholds: 20")
    }),
];

fn hills(x: f64, y: f64) -> f64 {
    (1..=4).map(f64::from).map(|n| libm::sin(6.0 * n * n * x + n) * libm::cos(5.0 * n * n * y - x) / (n * n)).sum()
}

fn bare(side: usize, mark: &str) -> String {
    format!("width: {side}\nheight: {side}\nmargin: 0\naxis: null\nmarks: [{{{mark}}}]")
}

fn scattered(folder: &Path, count: usize, method: &str, side: usize) -> String {
    let mut state = 1_u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let mut table = String::from("x,y,z\n");
    for _ in 0..count {
        let (x, y) = (random(), random());
        writeln!(table, "{x:.6},{y:.6},{:.6}", hills(x, y)).unwrap();
    }
    std::fs::write(folder.join("samples.csv"), table).unwrap();
    bare(side, &format!("mark: raster, data: samples.csv, x: x, y: y, fill: z, interpolate: {method}"))
}

fn write_grid(path: &Path, side: usize) {
    let header =
        format!("{:<117}\n", format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({side}, {side}), }}"));
    let mut bytes = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    let share = |index: usize| index as f64 / side as f64;
    bytes.extend((0..side * side).flat_map(|cell| hills(share(cell % side), share(cell / side)).to_le_bytes()));
    std::fs::write(path, bytes).unwrap();
}

/// The best of several runs. Zero threads means all cores.
fn time(folder: &Path, threads: usize) -> Duration {
    let run = |_| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isopleth"));
        command
            .current_dir(folder)
            .args(["render", "spec.yaml", "--strict"])
            .env("RAYON_NUM_THREADS", threads.to_string());
        let start = Instant::now();
        assert!(command.status().unwrap().success());
        start.elapsed()
    };
    (0..RUNS).map(run).min().unwrap()
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    println!("{:<12} {:>10} {:>10} {:>9}", "workload", "1 thread", "all cores", "speed-up");
    for (name, workload) in
        WORKLOADS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("spec.yaml"), workload(folder.path())).unwrap();
        let [one, all] = [1, 0].map(|threads| time(folder.path(), threads));
        println!("{name:<12} {one:>10.1?} {all:>10.1?} {:>8.2}×", one.as_secs_f64() / all.as_secs_f64());
    }
}
