//! The built-in executor. It goes through a table in batches on all cores, and holds only what the result needs.
//!
//! A [`scan`] gives batches of the values that a plan needs. Each reduction folds one part of the rows at a time, and the
//! parts are merged in their order, so that sums are the same on any number of threads.

mod aggregate;
mod filter;
mod grid;
mod groups;
mod hexbin;
mod lines;
mod m4;
mod row;
mod ruler;
mod scan;
mod select;
mod state;
#[cfg(test)]
mod tests;
mod window;

use std::sync::Arc;

use super::{Context, Origin, Plan, Reduction, Source};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::batches::{Access, Rows};
use crate::table::{Column, Field, Shape, Table};
use scan::Job;

#[derive(Default)]
pub(super) struct Executor {
    opened: Vec<(Arc<Source>, Rows)>,
}

impl Executor {
    pub fn run(&mut self, plan: &Plan, cx: &mut Context) -> Result<Table> {
        if let Some(sql) = plan.source.select.iter().chain(&plan.source.conditions).next() {
            return Err(needs_database().at(sql.span));
        }
        run_on(plan, self.open(&plan.source, cx)?, cx)
    }

    pub fn columns(&mut self, source: &Arc<Source>, cx: &mut Context) -> Result<Vec<String>> {
        Ok(self.open(source, cx)?.model().names().map(str::to_owned).collect())
    }

    /// Gives `f` all columns of all rows in order, whatever the source's `select` and `conditions`.
    ///
    /// There is at least one batch, and all have the same types. A column's problem is left for `f` to raise.
    pub(super) fn for_each_batch(
        &mut self,
        source: &Arc<Source>,
        cx: &mut Context,
        mut f: impl FnMut(Table) -> Result<()>,
    ) -> Result<()> {
        let (rows, access) = (self.open(source, cx)?, access(cx));
        let columns: Vec<usize> = (0..rows.model().fields.len()).collect();
        rows.prepare(&columns, access)?;
        let mut is_empty = true;
        for part in rows.parts(&columns, access) {
            part?(&mut |batch| {
                is_empty = false;
                f(batch)
            })?;
        }
        let emptied = |field: &Field| Field { column: field.column.emptied(), ..field.clone() };
        let Table { fields, shape, .. } = rows.model();
        if is_empty { f(Table::new(fields.iter().map(emptied).collect(), 0, *shape)) } else { Ok(()) }
    }

    fn open(&mut self, source: &Arc<Source>, cx: &mut Context) -> Result<&mut Rows> {
        let is_same = |(known, _): &(Arc<Source>, Rows)| match (&known.origin, &source.origin) {
            (Origin::Files(path, options), Origin::Files(other, others)) => path == other && options == others,
            _ => Arc::ptr_eq(known, source),
        };
        let index = self.opened.iter().position(is_same).unwrap_or(self.opened.len());
        if index == self.opened.len() {
            let rows = match &source.origin {
                Origin::Memory(table) => Rows::from(table.clone()),
                Origin::Files(path, options) => {
                    let mut warnings = Vec::new();
                    let rows = Rows::open(path, options, access(cx), &mut warnings);
                    cx.warnings.extend(warnings.into_iter().map(|warning| warning.at(source.span)));
                    rows.map_err(|error| error.at(source.span))?
                }
                _ => return Err(needs_database().at(source.span)),
            };
            let new: Vec<_> = rows.paths().iter().filter(|path| !cx.inputs.contains(path)).cloned().collect();
            cx.inputs.extend(new);
            self.opened.push((source.clone(), rows));
        }
        Ok(&mut self.opened[index].1)
    }
}

/// Runs a plan on these rows in place of its source.
pub(super) fn reduce(plan: &Plan, table: &Table, cx: &mut Context) -> Result<Table> {
    run_on(plan, &mut Rows::from(Arc::new(Table::new(table.fields.clone(), table.rows, table.shape))), cx)
}

fn run_on(plan: &Plan, rows: &mut Rows, cx: &mut Context) -> Result<Table> {
    let job =
        Job { rows, filters: &plan.filters, access: access(cx), formulas: cx.formulas, warnings: &mut cx.warnings };
    let Batch { columns, rows } = match &plan.reduction {
        Reduction::Select(exprs) => select::run(job, exprs),
        Reduction::Grid { axes, keys, values } => grid::run(job, axes, keys, values),
        Reduction::Hexbin { x, y, keys, values } => hexbin::run(job, [x, y], keys, values),
        Reduction::M4 { along, across, keys } => m4::run(job, along, across, keys),
        Reduction::LineDensity { axes, keys, series, normalize } => lines::run(job, axes, keys, series, *normalize),
    }?;
    let fields = columns.into_iter().enumerate().map(|(index, column)| Field::new(&index.to_string(), column));
    Ok(Table::new(fields.collect(), rows, Shape::Records))
}

fn access<'a>(cx: &Context<'a>) -> Access<'a> {
    Access { loader: cx.loader, limits: cx.formulas.limits }
}

fn needs_database() -> Diagnostic {
    Diagnostic::error("SQL can only run on a database")
}

/// Columns of one length.
struct Batch {
    columns: Vec<Column>,
    rows: usize,
}

impl Batch {
    fn take(&self, rows: &[usize]) -> Self {
        Self {
            columns: self.columns.iter().map(|column| column.take(rows.iter().copied())).collect(),
            rows: rows.len(),
        }
    }

    fn filter(self, test: impl Fn(usize) -> bool) -> Self {
        if (0..self.rows).all(&test) {
            self
        } else {
            self.take(&(0..self.rows).filter(|&row| test(row)).collect::<Vec<_>>())
        }
    }

    /// A column that is known not to be text.
    fn numbers(&self, column: usize) -> &[f64] {
        self.columns[column].numbers().unwrap_or_default()
    }
}
