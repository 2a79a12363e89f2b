//! What the `interpolate` option names.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result};
use crate::grid::interpolate::{self, Interpolator};
use crate::grid::resample::Kernel;
use crate::limits::Limit;
use crate::mark::Context;
use crate::spec::Interpolation;

const NAMES: [&str; 6] = ["none", "nearest", "barycentric", "random-walk", "bilinear", "bicubic"];

/// A program's own interpolators, by name.
pub(crate) type Interpolators = Vec<(String, Arc<dyn Interpolator>)>;

#[derive(Clone)]
pub(super) enum Method {
    /// Treats the data as samples, even if it is a grid.
    Samples(Arc<dyn Interpolator>),
    /// Reads between the cells of a grid.
    Grid(Kernel),
}

impl Method {
    pub fn named(name: &str, options: &Interpolation, cx: &Context) -> Result<Self> {
        if let Some((_, own)) = cx.interpolators.iter().rfind(|(own, _)| own == name) {
            return Ok(Self::Samples(Arc::clone(own)));
        }
        Ok(Self::Samples(match name.to_ascii_lowercase().as_str() {
            "bilinear" => return Ok(Self::Grid(Kernel::Bilinear)),
            "bicubic" => return Ok(Self::Grid(Kernel::Bicubic)),
            "none" => Arc::new(interpolate::Cells::default()),
            "nearest" => Arc::new(interpolate::Nearest::default()),
            "barycentric" => Arc::new(interpolate::Barycentric::default()),
            "random-walk" => Arc::new(random_walk(options, cx)?),
            _ => {
                let known = NAMES.into_iter().chain(cx.interpolators.iter().map(|(name, _)| name.as_str()));
                let unknown = Diagnostic::error(format!("unknown interpolator `{name}`")).suggesting(name, known);
                return Err(options.method.blame(unknown));
            }
        }))
    }
}

fn random_walk(options: &Interpolation, cx: &Context) -> Result<interpolate::RandomWalk> {
    let (walk, default) = (&options.walk, interpolate::RandomWalk::default());
    let steps = walk.max_steps.value().map(|steps| steps as f64);
    cx.formulas.limits.check(Limit::LoopSteps, steps.unwrap_or(0.0)).map_err(|error| walk.max_steps.blame(error))?;
    Ok(interpolate::RandomWalk {
        min_distance: walk.min_distance.unwrap_or(default.min_distance),
        max_steps: steps.map_or(default.max_steps, |steps| steps as u32),
        seed: walk.seed.value().map_or(default.seed, |seed| seed as u64),
    })
}
