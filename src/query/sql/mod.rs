//! The sql executor.

use std::sync::Arc;

use super::{Context, Plan, Source};
use crate::diagnostic::{Diagnostic, Result};
use crate::table::Table;

#[derive(Default)]
pub(super) struct Executor {}

impl Executor {
    pub fn run(&mut self, _: &Plan, _: &mut Context) -> Result<Table> {
        Err(Diagnostic::error("this executor cannot run plans yet"))
    }

    pub fn columns(&mut self, _: &Arc<Source>, _: &mut Context) -> Result<Vec<String>> {
        Err(Diagnostic::error("this executor cannot run plans yet"))
    }
}
