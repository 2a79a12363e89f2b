//! A whole spec: its data, its plots, and how they are set out on the page.

use super::css::CssLength;
use super::data::DataSpec;
use super::plot::{Headings, PageStyle, PlotSpec};
use super::query::DatabaseOptions;
use super::read::{Options, Reader, options};
use super::setting::Setting;
use super::tree::{Entry, Node};
use super::value::Named;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::scene::Dim;

const HINT: &str = "the smallest spec is `marks: [{mark: frame}]`";

/// The sources under the top-level `data`, by name.
pub(crate) type NamedData = [(String, Setting<DataSpec>)];

pub(crate) struct Document {
    pub options: DocumentOptions,
    /// In the order in which they are written. There is at least one.
    pub plots: Vec<PlotSpec>,
    pub root: Component,
    /// What a diagnostic with no better place points at.
    pub span: Span,
}

options! {
    /// The top level of a spec, which is also a plot or a concatenation.
    DocumentOptions {
        /// Data that marks can use by name.
        data: Named<DataSpec>,
        /// Database servers that data can use by name.
        databases: Named<DatabaseOptions>,
    }
}

/// A part of the page.
pub(crate) enum Component {
    /// An index into [`Document::plots`].
    Plot(usize),
    Concat(Box<Concat>),
    Space(Dim, f64),
}

pub(crate) struct Concat {
    pub dim: Dim,
    pub parts: Vec<Component>,
    pub options: ConcatOptions,
}

options! {
    /// What may stand beside `hconcat` or `vconcat`.
    ConcatOptions + headings: Headings {
        /// The background, text colour and font, also of the plots inside.
        style: PageStyle,
    }
}

impl Document {
    pub(super) fn read(root: &Node, reader: &mut Reader) -> Result<Self> {
        let Some(entries) = root.entries() else {
            let message = format!("a spec is a mapping of options, but this is {}", root.summary());
            return Err(Diagnostic::error(message).with_hint(HINT).at(root.span));
        };
        let (mut options, mut rest) = (DocumentOptions::default(), Vec::new());
        for entry in entries.iter().filter(|entry| !["params", "$schema"].contains(&&*entry.key)) {
            if !options.accept(entry, reader)? {
                rest.push(entry.clone());
            }
        }
        let mut parts = Parts { reader, plots: Vec::new() };
        let (component, plots) = (parts.component(&rest, root.span)?, parts.plots);
        if plots.is_empty() {
            return Err(Diagnostic::error("the spec has no plot to draw").with_hint(HINT).at(root.span));
        }
        Ok(Self { options, plots, root: component, span: root.span })
    }

    pub fn data(&self) -> &NamedData {
        // Each source that no mark uses gets a warning of its own.
        self.options.data.get().map(Vec::as_slice).unwrap_or_default()
    }

    pub fn databases(&self) -> &[(String, Setting<DatabaseOptions>)] {
        self.options.databases.get().map(Vec::as_slice).unwrap_or_default()
    }

    /// The look of the figure as a whole.
    pub fn style(&self) -> &PageStyle {
        match &self.root {
            Component::Concat(concat) => concat.options.style.or_default(),
            _ => self.plots[0].style.or_default(),
        }
    }
}

/// Reads components, and gathers their plots.
struct Parts<'a, 'r> {
    reader: &'a mut Reader<'r>,
    plots: Vec<PlotSpec>,
}

impl Parts<'_, '_> {
    fn component(&mut self, entries: &[Entry], span: Span) -> Result<Component> {
        for entry in entries {
            match &*entry.key {
                "hconcat" => return self.concat(Dim::X, entry, entries),
                "vconcat" => return self.concat(Dim::Y, entry, entries),
                "hspace" => return self.space(Dim::X, entry, entries),
                "vspace" => return self.space(Dim::Y, entry, entries),
                _ => {}
            }
        }
        let plot: PlotSpec = self.reader.options(entries, &[])?;
        if plot.marks.get().is_none() {
            return Err(Diagnostic::error("the spec has no `marks`").with_hint(HINT).at(span));
        }
        self.plots.push(plot);
        Ok(Component::Plot(self.plots.len() - 1))
    }

    fn concat(&mut self, dim: Dim, list: &Entry, entries: &[Entry]) -> Result<Component> {
        let wrong = |node: &Node| {
            Diagnostic::error(format!("`{}` is a list of plots, but this is {}", list.key, node.summary()))
                .at(node.span)
        };
        let part = |item: &Node| self.component(item.entries().ok_or_else(|| wrong(item))?, item.span);
        let parts = list.value.list().ok_or_else(|| wrong(&list.value))?.iter().map(part).collect::<Result<_>>()?;
        Ok(Component::Concat(Box::new(Concat { dim, parts, options: self.reader.options(entries, &[&list.key])? })))
    }

    fn space(&mut self, dim: Dim, length: &Entry, entries: &[Entry]) -> Result<Component> {
        self.reader.options::<()>(entries, &[&length.key])?;
        let length = self.reader.setting::<CssLength>(length, " The room between two parts of the figure.")?;
        Ok(Component::Space(dim, length.unwrap_or(0.0)))
    }
}
