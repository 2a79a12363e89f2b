//! Prints each interpolator's cross-validated error on two real fields: `cargo run --example cross_validate`.

use isopleth::grid::interpolate::{
    Barycentric, Interpolator, InverseDistance, Kriging, NaturalNeighbor, Nearest, RandomWalk, Samples, ThinPlate,
};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::{Rng, SeedableRng};

const SAMPLES: usize = 500;
const FOLDS: usize = 10;

/// Cells of a grid, picked at random.
struct Survey {
    width: usize,
    height: usize,
    /// Each is the index of a cell and its value.
    samples: Vec<(usize, f64)>,
}

impl Survey {
    fn of(json: &str) -> Self {
        let grid: serde_json::Value = serde_json::from_str(json).expect("the gallery's grids are JSON");
        let [width, height] = ["width", "height"].map(|key| grid[key].as_u64().unwrap_or(0) as usize);
        let values = grid["values"].as_array().into_iter().flatten();
        let mut samples: Vec<_> =
            values.enumerate().filter_map(|(cell, value)| Some((cell, value.as_f64()?))).collect();
        let mut random = Pcg32::seed_from_u64(0);
        samples.sort_by_cached_key(|_| random.next_u64());
        samples.truncate(SAMPLES);
        Self { width, height, samples }
    }

    /// The root mean square error when each fold of the samples is predicted from the others.
    fn error(&self, method: &dyn Interpolator) -> isopleth::Result<f64> {
        let mut sum = 0.0;
        for hidden in self.samples.chunks(SAMPLES / FOLDS) {
            let (x, y, values): (Vec<_>, Vec<_>, Vec<_>) = (self.samples.iter())
                .filter(|sample| !hidden.contains(sample))
                .map(|&(cell, value)| ((cell % self.width) as f64 + 0.5, (cell / self.width) as f64 + 0.5, value))
                .collect();
            let grid = method.interpolate(&Samples::new(&x, &y, &values)?, self.width, self.height)?;
            sum += hidden.iter().map(|&(cell, value)| grid.values()[cell] - value).map(|miss| miss * miss).sum::<f64>();
        }
        Ok((sum / SAMPLES as f64).sqrt())
    }
}

fn table() -> isopleth::Result<String> {
    let heights = Survey::of(include_str!("../specs/data/volcano.json"));
    let rain = Survey::of(include_str!("../specs/data/annual-precip.json"));
    let methods: [(&str, &dyn Interpolator); 7] = [
        ("nearest", &Nearest::default()),
        ("random-walk", &RandomWalk::default()),
        ("barycentric", &Barycentric::default()),
        ("natural-neighbor", &NaturalNeighbor::default()),
        ("idw", &InverseDistance::default()),
        ("thin-plate", &ThinPlate::default()),
        ("kriging", &Kriging::default()),
    ];
    let mut table = String::from("| `interpolate` | Heights (m) | Precipitation (mm) |\n| --- | ---: | ---: |\n");
    for (name, method) in methods {
        table += &format!("| `{name}` | {:.2} | {:.0} |\n", heights.error(method)?, rain.error(method)?);
    }
    Ok(table)
}

fn main() -> isopleth::Result<()> {
    table().map(|table| print!("{table}"))
}

#[test]
fn the_manual_has_this_table() {
    let table = table().unwrap();
    assert!(include_str!("../docs/interpolators.md").replace('\r', "").contains(&table), "{table}");
}
