//! Interpolates and contours plain slices: `cargo run --example without_a_plot`.

use isopleth::grid::interpolate::{Barycentric, Interpolator, Samples};

fn main() -> isopleth::Result<()> {
    // A pyramid, 10 high, on a square of 100 by 100 cells.
    let (x, y) = ([0.0, 100.0, 100.0, 0.0, 50.0], [0.0, 0.0, 100.0, 100.0, 50.0]);
    let heights = [0.0, 0.0, 0.0, 0.0, 10.0];
    let grid = Barycentric::default().interpolate(&Samples::new(&x, &y, &heights)?, 100, 100)?;
    for contour in grid.contours(&[2.0, 5.0, 8.0]) {
        println!("{:>4.0} cells are at least {} high", contour.area(), contour.level);
    }
    Ok(())
}
