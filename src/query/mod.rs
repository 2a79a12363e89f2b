//! Reduces a table to what a mark draws: one plan a mark, and two executors.

mod expr;
mod plan;
mod sql;
mod stream;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use expr::{
    Aggregate, AggregateOp, Bin, DatePart, Exclude, Expr, Frame, FrameUnit, Match, Predicate, Reach, Regression, Sql,
    SqlPart, Window, WindowOp,
};
pub(crate) use plan::{Axis, CellValues, Database, Lattice, Origin, Plan, Reduction, Source};

use crate::diagnostic::{Diagnostic, Result};
use crate::formula;
use crate::source::Loader;
use crate::table::Table;

/// Where plans on files and inline data run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// On the built-in executor, unless they have SQL text.
    #[default]
    Auto,
    /// On DuckDB.
    DuckDb,
}

/// What both executors work with, and what they leave behind.
pub(crate) struct Context<'a> {
    pub loader: &'a dyn Loader,
    pub formulas: formula::Context<'a>,
    /// The named sources, which SQL can use.
    pub catalog: Vec<Arc<Source>>,
    pub warnings: Vec<Diagnostic>,
    /// The files that have been read.
    pub inputs: Vec<PathBuf>,
    /// Each plan that has been run, in words and with any SQL.
    pub explanations: Vec<String>,
}

/// Runs the plans of one spec.
pub(crate) struct Executor<'a> {
    pub cx: Context<'a>,
    engine: Engine,
    stream: stream::Executor,
    sql: sql::Executor,
}

impl<'a> Executor<'a> {
    pub fn new(loader: &'a dyn Loader, formulas: formula::Context<'a>, engine: Engine) -> Self {
        let (catalog, warnings, inputs, explanations) = Default::default();
        let cx = Context { loader, formulas, catalog, warnings, inputs, explanations };
        Self { cx, engine, stream: stream::Executor::default(), sql: sql::Executor::default() }
    }

    pub fn run(&mut self, plan: &Plan) -> Result<Table> {
        self.stream.run(plan, &mut self.cx).map_err(|error| error.at(plan.span))
    }

    /// The names of a source's columns.
    pub fn columns(&mut self, source: &Arc<Source>) -> Result<Vec<String>> {
        self.stream.columns(source, &mut self.cx).map_err(|error| error.at(source.span))
    }
}
