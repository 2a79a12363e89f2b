//! Warns of the rows that a reduction loses, and of placeholders among them. Its result no longer shows either.
//!
//! A large table is not read again unless it is known to have such rows.

use std::io::{Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::extent::{Statistics, beyond};
use super::{Job, name_of};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::mark::audit::{dropped_by_log, lost_rows, placeholder};
use crate::query::{AggregateOp, Engine, Expr, Origin, Predicate, Reduction};
use crate::scale::Transform;
use crate::scene::Dim;
use crate::spec::{Finish, QueryColumn, Reducing, ScaleName, ScaleType};
use crate::table::Column;

/// Files up to this size take only a moment to read again.
const SMALL_BYTES: u64 = 4 << 20;

/// Values of the source that go into the result.
struct Ingredient {
    value: Expr,
    span: Span,
    scale: Option<ScaleName>,
    /// Whether they are binned along the scale.
    is_binned: bool,
    /// Whether a missing one shows as a gap in a line.
    leaves_gap: bool,
}

impl Job<'_, '_, '_> {
    pub(super) fn audit(&mut self, reducer: &Reducing) -> Result<()> {
        // It picks among the groups, so that what is known of all rows says nothing of those drawn.
        if self.find("filter").is_some() {
            return Ok(());
        }
        let mut ingredients: Vec<_> =
            self.columns.iter().flat_map(|(column, _)| ingredients(column, reducer)).collect();
        ingredients.dedup_by_key(|ingredient| ingredient.span);
        let is_small = !ingredients.is_empty() && self.is_small();
        for ingredient in ingredients {
            let log = ingredient.scale.filter(|&scale| ingredient.is_binned && self.is_log(scale));
            let name = if let Expr::Column(name, _) = &ingredient.value { Some(name) } else { None };
            if name.is_none() && log.is_none() {
                continue;
            }
            let Some(found) = self.survey(&ingredient.value, is_small)? else { continue };
            let mut warnings =
                vec![log.map(|scale| self.check_log(&ingredient.value, &found, scale)).transpose()?.flatten()];
            if let Some(name) = name.filter(|_| is_small || self.filters.is_empty()) {
                let counts = [found.rows - found.count, found.rows].map(|count| count as usize);
                warnings.push(lost_rows(self.mark, counts, &[name], self.cx).filter(|_| !ingredient.leaves_gap));
                let (suspect, plot) = (self.placeholder(&ingredient.value, &found, is_small)?, self.cx.plot);
                let scale = ingredient.scale.map(|scale| plot.scale(scale));
                warnings.push(suspect.and_then(|suspect| placeholder::warning(suspect, name, scale)));
            }
            self.cx.warnings.extend(warnings.into_iter().flatten().map(|warning| warning.at(ingredient.span)));
        }
        Ok(())
    }

    fn is_log(&self, scale: ScaleName) -> bool {
        self.cx.plot.scale(scale).r#type.peek() == Some(&ScaleType::Log)
    }

    /// Of a small table's rows that pass the filters. Of a large one, what can be had without reading it.
    fn survey(&mut self, value: &Expr, is_small: bool) -> Result<Option<Statistics>> {
        if is_small && !self.filters.is_empty() {
            return self.measure(value, self.filters.clone()).map(Some);
        }
        let kind = self.streamed_extension().filter(|_| matches!(value, Expr::Column(..)));
        match kind.as_deref() {
            _ if is_small || self.known(value, None).is_some() => self.statistics(value, Transform::Linear).map(Some),
            // These were noted as the column's type was settled.
            Some("csv" | "tsv") => self.statistics(value, Transform::Linear).map(Some),
            // Its footer has the ends, but seldom says how many values are NaN.
            Some("parquet") => Ok(Some(Statistics { ends: self.ends(value, Vec::new())?, count: 0.0, rows: 0.0 })),
            _ => Ok(None),
        }
    }

    fn ends(&mut self, value: &Expr, filters: Vec<Predicate>) -> Result<Column> {
        let ends =
            [AggregateOp::Min, AggregateOp::Max].map(|op| Expr::aggregate(op, vec![value.clone()], self.mark.span));
        let found = self.execute(Reduction::Select(ends.into()), filters)?;
        Column::from_values(&[found[0].get(0), found[1].get(0)])
    }

    fn check_log(&mut self, value: &Expr, found: &Statistics, scale: ScaleName) -> Result<Option<Diagnostic>> {
        let sign = match self.transform(scale, value)? {
            Transform::Log { sign, .. } if found.cross_zero(sign) => sign,
            _ => return Ok(None),
        };
        let lost = match self.known(value, None).zip(self.known(value, Some(sign))) {
            Some((all, shown)) if self.filters.is_empty() => all.count - shown.count,
            _ => self.measure(value, self.filters.iter().cloned().chain([beyond(value, 0.0, -sign)]).collect())?.count,
        };
        Ok(dropped_by_log(scale, sign, lost as usize))
    }

    fn placeholder(&mut self, value: &Expr, found: &Statistics, is_small: bool) -> Result<Option<f64>> {
        let (Column::Number(_), Some(&[least, most])) = (&found.ends, found.ends.numbers()) else { return Ok(None) };
        placeholder::find([least, most], |[low, high]| {
            // Clean counts and codes often end at 999 or 65535, which is no cause to read them again.
            if !is_small && low == f64::MIN && high <= f64::from(u32::MAX) {
                return Ok(None);
            }
            let bounds = [
                (low > f64::MIN).then(|| beyond(value, low, 1.0)),
                (high < f64::MAX).then(|| beyond(value, high, -1.0)),
            ];
            let others =
                self.ends(value, self.filters.iter().cloned().chain(bounds.into_iter().flatten()).collect())?;
            Ok(others.numbers().and_then(crate::grid::extent))
        })
    }

    /// What a query or a server costs is not known.
    fn is_small(&self) -> bool {
        let cx = &self.backing.executor.cx;
        let size = |path: &PathBuf| cx.loader.open(path).and_then(|mut file| file.seek(SeekFrom::End(0))).ok();
        let bytes = match &self.backing.source.origin {
            Origin::Memory(_) => return true,
            // A glob's files are among those that have been read.
            Origin::Files(path, _) => size(path).or_else(|| cx.inputs.iter().map(size).sum()),
            _ => None,
        };
        bytes.is_some_and(|bytes| bytes <= SMALL_BYTES)
    }

    /// That of the file, if the built-in executor has read it as it is.
    fn streamed_extension(&self) -> Option<String> {
        let source = &self.backing.source;
        let Origin::Files(path, options) = &source.origin else { return None };
        let has_sql = |expr: &Expr| expr.has(&|expr| matches!(expr, Expr::Sql(_) | Expr::AggregateSql(_)));
        let is_streamed = self.cx.engine == Engine::Auto
            && source.select.is_empty()
            && source.conditions.is_empty()
            && !self.columns.iter().any(|(_, expr)| has_sql(expr));
        let extension = Path::new(path.to_str()?.trim_end_matches(".gz")).extension()?.to_str()?.to_ascii_lowercase();
        (is_streamed && (extension != "parquet" || options.missing.is_empty())).then_some(extension)
    }
}

fn ingredients(column: &QueryColumn, reducer: &Reducing) -> Vec<Ingredient> {
    let dim = Dim::BOTH.into_iter().find(|&dim| column.name.trim_end_matches(['1', '2']) == name_of(dim));
    let scale = dim.map(ScaleName::position).or(match column.name.as_str() {
        "fill" | "stroke" | "value" => Some(ScaleName::Color),
        "fillOpacity" | "strokeOpacity" | "opacity" => Some(ScaleName::Opacity),
        "r" => Some(ScaleName::R),
        "length" => Some(ScaleName::Length),
        _ => None,
    });
    let is_binned = matches!(column.finish, Finish::Bin(..))
        || match reducer {
            Reducing::Grid { .. } | Reducing::DenseLine(..) | Reducing::Cells(..) | Reducing::Hexbin(_) => {
                dim.is_some()
            }
            Reducing::Curve(along, _) => dim == Some(*along),
            _ => false,
        };
    let is_summed = match reducer {
        Reducing::Regression(..) => dim.is_some(),
        Reducing::ErrorBar(along, _) => dim == Some(*along),
        _ => column.name == "weight",
    };
    let ingredient = |value: &Expr, is_binned, leaves_gap| Ingredient {
        value: value.clone(),
        span: column.span,
        scale,
        is_binned,
        leaves_gap,
    };
    match &column.expr {
        Expr::Aggregate(aggregate) if aggregate.op != AggregateOp::Count && scale.is_some() => {
            let leaves_gap = matches!(reducer, Reducing::Series { .. })
                || matches!(aggregate.op, AggregateOp::First | AggregateOp::Last);
            aggregate.arguments.iter().filter(|it| it.is_key()).map(|it| ingredient(it, false, leaves_gap)).collect()
        }
        value if value.is_key() && (is_binned || is_summed) => {
            vec![ingredient(value, is_binned, matches!(reducer, Reducing::DenseLine(..)))]
        }
        _ => Vec::new(),
    }
}
