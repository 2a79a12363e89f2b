//! From the text of a spec to its typed mark tree.

mod channel;
mod css;
mod data;
mod expr;
mod field;
mod interpolation;
mod map;
mod mark;
mod params;
mod plot;
mod read;
#[cfg(test)]
mod reference;
mod scale;
mod setting;
mod shapes;
mod tree;
mod value;
mod yaml;

pub(crate) use channel::{ChannelSource, ChannelSpec, ScaleName};
pub(crate) use css::{paint, parse_paint};
pub(crate) use data::{DataSpec, SourceOptions};
pub(crate) use expr::Expr;
pub(crate) use field::{
    ContourOptions, ContourShape, DensityOptions, GridOptions, LabelOptions, Levels, RasterOptions, ShadeOptions,
    Thresholds,
};
pub(crate) use interpolation::Interpolation;
pub(crate) use map::{ClipTo, GeoOptions, GraticuleOptions, MapDomain, ProjectionOptions};
pub(crate) use mark::{FacetAnchor, FacetMode, MarkKind, MarkSpec, StyleOptions};
pub(crate) use plot::{Insets, PlotSpec};
pub(crate) use scale::{Arrow, AxisPlace, GridLines, LabelAnchor, LegendKind, ScaleOptions, ScaleType};
pub(crate) use setting::{Ledger, Setting};
pub(crate) use shapes::{
    Corners, DotOptions, FrameOptions, LineOptions, Markers, Position, RectOptions, RuleXOptions, RuleYOptions,
    TextOptions,
};
pub(crate) use value::{Switch, date};

use crate::diagnostic::{Diagnostic, Result};
use crate::formula;

/// Reads a spec, with the given names and YAML values in place of its params' own.
pub(crate) fn parse(
    text: &str,
    overrides: &[(String, String)],
    formulas: &formula::Context,
) -> Result<(PlotSpec, Ledger)> {
    const HINT: &str = "the smallest spec is `marks: [{mark: frame}]`";

    let root = yaml::parse(text, formulas.limits)?;
    let mut params = params::Params::new(&root, overrides, formulas.limits)?;
    let values = params.values()?;
    let root = params.expand(&root)?;
    let Some(entries) = root.entries() else {
        let message = format!("a spec is a mapping of options, but this is {}", root.summary());
        return Err(Diagnostic::error(message).with_hint(HINT).at(root.span));
    };
    let mut reader = read::Reader { text, formulas, params: &values, ledger: Ledger::default() };
    let plot: PlotSpec = reader.options(entries, &["params", "$schema"])?;
    if plot.marks.get().is_none() {
        return Err(Diagnostic::error("the spec has no `marks`").with_hint(HINT).at(root.span));
    }
    Ok((plot, reader.ledger))
}
