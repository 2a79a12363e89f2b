//! Plots samples with an interpolator of one's own: `cargo run --example own_interpolator > cones.svg`.

use isopleth::grid::Grid;
use isopleth::grid::interpolate::{Interpolator, Samples};
use isopleth::{Renderer, Spec};

/// The lowest surface through the samples that is nowhere steeper than `slope` for each cell.
struct Cones {
    slope: f64,
}

impl Interpolator for Cones {
    fn interpolate(&self, samples: &Samples, width: usize, height: usize) -> isopleth::Result<Grid<'static>> {
        let surface = |cell: usize| {
            let (x, y) = ((cell % width) as f64 + 0.5, (cell / width) as f64 + 0.5);
            let cone = |sample: usize| {
                let (dx, dy) = (samples.x()[sample] - x, samples.y()[sample] - y);
                samples.values()[sample] - self.slope * (dx * dx + dy * dy).sqrt()
            };
            (0..samples.len()).map(cone).fold(f64::NAN, f64::max)
        };
        Grid::new(width, height, (0..width * height).map(surface).collect::<Vec<f64>>())
    }
}

const SPEC: &str = "
inset: 60
marks:
  - {mark: contour, data: [[0, 0, 50], [3, 1, 80], [1, 2, 65]], fill: value, interpolate: cones}
";

fn main() -> isopleth::Result<()> {
    print!("{}", Renderer::new().interpolator("cones", Cones { slope: 0.5 }).render(&Spec::new(SPEC))?.svg());
    Ok(())
}
