//! Finds the table that a mark asks for, reading each source once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result};
use crate::mark::Context;
use crate::source::{self, Loader, ReadOptions};
use crate::spec::{DataSpec, Setting, SourceOptions};
use crate::table::Table;

pub(super) struct Tables<'a> {
    /// The folder that paths are relative to.
    base: &'a Path,
    loader: &'a dyn Loader,
    files: Vec<(PathBuf, ReadOptions, Arc<Table>)>,
    named: Vec<(String, Arc<Table>)>,
}

impl<'a> Tables<'a> {
    pub fn new(base: &'a Path, loader: &'a dyn Loader) -> Self {
        Self { base, loader, files: Vec::new(), named: Vec::new() }
    }

    /// The files that have been read.
    pub fn into_paths(self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = self.files.into_iter().map(|(path, ..)| path).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    pub fn get(&mut self, data: &Setting<DataSpec>, cx: &mut Context) -> Result<Option<Arc<Table>>> {
        let names = cx.plot.data.get().map(Vec::as_slice).unwrap_or_default();
        let Some(DataSpec::Word(word)) = data.get() else { return self.load(data, cx) };
        if let Some((_, table)) = self.named.iter().find(|(name, _)| name == word) {
            return Ok(Some(Arc::clone(table)));
        }
        match names.iter().find(|(name, _)| name == word) {
            Some((name, source)) => {
                let empty = || source.blame(Diagnostic::error(format!("the data `{name}` has no source")));
                let table = self.load(source, cx)?.ok_or_else(empty)?;
                self.named.push((name.clone(), Arc::clone(&table)));
                Ok(Some(table))
            }
            None if word.contains(['.', '/', '\\']) => self.load(data, cx),
            None => Err(data.blame(
                Diagnostic::error(format!("no data is named `{word}`"))
                    .with_hint("name it under the top-level `data:`, or give the path of a file")
                    .suggesting(word, names.iter().map(|(name, _)| name.as_str())),
            )),
        }
    }

    fn load(&mut self, data: &Setting<DataSpec>, cx: &mut Context) -> Result<Option<Arc<Table>>> {
        let (mut warnings, plain) = (Vec::new(), ReadOptions::default());
        let table = match data.get() {
            None => return Ok(None),
            Some(DataSpec::Word(path)) => self.file(path, plain, cx, &mut warnings),
            Some(DataSpec::Inline(rows)) => source::inline(&rows.to_json(), &plain, &mut warnings).map(Arc::new),
            Some(DataSpec::Source(source)) => match (source.file.get(), read_options(source)?) {
                (Some(path), options) => {
                    self.file(path, options, cx, &mut warnings).map_err(|error| source.file.blame(error))
                }
                (None, options) => source::inline(&inline_values(source), &options, &mut warnings).map(Arc::new),
            },
        };
        cx.warnings.extend(warnings.into_iter().map(|warning| data.blame(warning)));
        table.map(Some).map_err(|error| data.blame(error))
    }

    fn file(
        &mut self,
        path: &str,
        options: ReadOptions,
        cx: &Context,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Arc<Table>> {
        // An address is left whole, so that the reader can say why it is refused.
        let path = if path.contains("://") { PathBuf::from(path) } else { self.base.join(path).components().collect() };
        if let Some((.., table)) = self.files.iter().find(|(known, with, _)| *known == path && *with == options) {
            return Ok(Arc::clone(table));
        }
        let table = Arc::new(source::read(&path, &options, self.loader, cx.formulas.limits, warnings)?);
        self.files.push((path, options, Arc::clone(&table)));
        Ok(table)
    }
}

fn read_options(source: &SourceOptions) -> Result<ReadOptions> {
    let decimal = match source.decimal.get().map(String::as_str) {
        None => None,
        Some(".") => Some('.'),
        Some(",") => Some(','),
        Some(_) => return Err(source.decimal.blame(Diagnostic::error("the decimal mark must be \".\" or \",\""))),
    };
    let types = source.types.get().into_iter().flatten();
    Ok(ReadOptions {
        format: source.r#type.value(),
        missing: source.missing.get().cloned().unwrap_or_default(),
        delimiter: source.delimiter.get().cloned(),
        decimal,
        skip: source.skip.value(),
        header: source.header.value(),
        types: types.filter_map(|(name, kind)| Some((name.clone(), kind.get()?.clone()))).collect(),
        ..ReadOptions::default()
    })
}

fn inline_values(source: &SourceOptions) -> serde_json::Value {
    let values = source.values.get().map(|values| values.to_json()).unwrap_or_default();
    match (source.width.value(), source.height.value()) {
        (None, None) => values,
        (width, height) => serde_json::json!({"width": width, "height": height, "values": values}),
    }
}
