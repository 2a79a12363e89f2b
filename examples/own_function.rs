//! Plots a Rust closure: `cargo run --example own_function > gravity.svg`.

use isopleth::{Renderer, Spec};

const SPEC: &str = r#"
title: The potential around two orbiting stars
aspectRatio: 1
color: {scheme: magma, legend: true}
marks:
  - {mark: contour, fill: {expr: "max(-3, potential(x, y))"}, x1: -2, x2: 2, y1: -1.4, y2: 1.4, interval: 0.05}
"#;

fn main() -> isopleth::Result<()> {
    let stars = [(-0.25, 0.75), (0.75, 0.25)];
    let potential = move |x: f64, y: f64| {
        let gravity: f64 = stars.iter().map(|(at, mass)| mass / ((x - at) * (x - at) + y * y).sqrt()).sum();
        -gravity - (x * x + y * y) / 2.0
    };
    print!("{}", Renderer::new().function("potential", potential).render(&Spec::new(SPEC))?.svg());
    Ok(())
}
