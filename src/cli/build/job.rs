//! What a build does for one file that may be a spec.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopleth::{Diagnostic, FileLoader, Format, Renderer, Result};

use super::hashes::{InputHashes, hash, hash_of_file};
use super::manifest::{Manifest, Record};
use super::{Arguments, check_inside};
use crate::cli::folder::portable;
use crate::cli::messages::Messages;
use crate::cli::tracking::{Stamper, Tracker};
use crate::cli::update_file;

/// What all jobs share.
pub struct Builder<'a> {
    pub arguments: &'a Arguments,
    pub messages: &'a Messages,
    pub renderer: Renderer,
    pub files: FileLoader,
    pub hashes: Arc<InputHashes>,
    pub manifest: &'a Manifest,
    /// As in a [`Record`].
    pub source: String,
    pub recipe: String,
}

#[derive(Default)]
pub struct Outcome {
    pub is_spec: bool,
    pub warnings: Vec<Diagnostic>,
    pub error: Option<Diagnostic>,
    /// All that was opened for it, besides the spec.
    pub inputs: Vec<PathBuf>,
    pub outputs: Vec<Output>,
}

pub struct Output {
    /// Its path in the output folder.
    pub name: String,
    pub record: Record,
    pub state: State,
}

pub enum State {
    Unchanged,
    Written,
    /// Not written: this is a check, or the file that is in its place may be another spec's data.
    Pending(Vec<u8>),
}

impl Builder<'_> {
    /// `spec` is a path from the folder of specs. A `rival` is another spec whose figures would have the same names.
    pub fn run(&self, spec: &Path, rival: Option<&Path>) -> Outcome {
        let (path, mut outcome) = (self.arguments.folder.join(spec), Outcome::default());
        let done = match self.unchanged(spec).filter(|_| rival.is_none()) {
            Some(outputs) => {
                let inputs = outputs.iter().take(1).flat_map(|output| output.record.inputs.keys());
                outcome.inputs = inputs.map(|input| self.arguments.folder.join(input)).collect();
                (outcome.is_spec, outcome.outputs) = (true, outputs);
                Ok(())
            }
            None => self.draw(spec, rival, &mut outcome),
        };
        outcome.inputs.retain(|input| *input != path);
        Outcome { error: done.err(), ..outcome }
    }

    /// Whether a file is meant as a spec. One that cannot be read is, so that it is reported.
    pub fn is_spec(&self, spec: &Path) -> bool {
        let was_spec = |name: String| self.manifest.figures.get(&name).is_some_and(|record| self.is_of(record, spec));
        self.names(spec).map(|(_, name)| name).any(was_spec)
            || self.arguments.options.holds_spec(&self.arguments.folder.join(spec))
    }

    fn is_of(&self, record: &Record, spec: &Path) -> bool {
        record.source == self.source && Path::new(&record.spec) == spec
    }

    fn names(&self, spec: &Path) -> impl Iterator<Item = (Format, String)> {
        self.arguments.format.iter().map(|&format| (format, portable(&spec.with_extension(format.extension()))))
    }

    /// A check trusts no record.
    fn unchanged(&self, spec: &Path) -> Option<Vec<Output>> {
        let Arguments { folder, output, check, .. } = self.arguments;
        let kept = |(_, name): (Format, String)| {
            let record = self.manifest.figures.get(&name).filter(|record| !check && self.is_of(record, spec))?;
            let is_current = record.recipe.as_ref() == Some(&self.recipe)
                && record.inputs.iter().all(|(input, hash)| self.hashes.stamp(&folder.join(input)) == *hash)
                && hash_of_file(&FileLoader::default(), &output.join(&name)).as_ref() == Some(&record.hash);
            is_current.then(|| Output { name, record: record.clone(), state: State::Unchanged })
        };
        self.names(spec).map(kept).collect()
    }

    fn draw(&self, spec: &Path, rival: Option<&Path>, outcome: &mut Outcome) -> Result<()> {
        let Arguments { folder, options, .. } = self.arguments;
        outcome.is_spec = self.is_spec(spec);
        if !outcome.is_spec {
            return Ok(());
        } else if let Some(rival) = rival {
            let error = Diagnostic::error(format!("its figure would have the name of that of `{}`", rival.display()));
            return Err(error.with_hint("rename one of the two"));
        }
        let (path, tracker) = (folder.join(spec), Tracker::new(self.files.clone(), self.hashes.clone()));
        tracker.note(&path);
        let figure =
            options.read_spec(&path).and_then(|spec| self.renderer.clone().loader(tracker.clone()).render(&spec));
        let stamps = tracker.stamps();
        outcome.inputs = stamps.keys().cloned().collect();
        let figure = figure?;
        outcome.warnings = figure.warnings().to_vec();
        for warning in self.names(spec).flat_map(|(format, _)| figure.format_warnings(format)) {
            outcome.warnings.extend(Some(warning).filter(|warning| !outcome.warnings.contains(warning)));
        }
        self.messages.judge(outcome.warnings.len())?;

        // A figure with warnings is redrawn, so that they are told every time.
        let recipe = (!figure.used_database() && outcome.warnings.is_empty()).then_some(&self.recipe);
        let relative = |path: &Path| portable(path.strip_prefix(folder).unwrap_or(path));
        for (format, name) in self.names(spec) {
            let bytes = figure.encode(format)?;
            let record = Record {
                source: self.source.clone(),
                spec: portable(spec),
                hash: hash(&bytes),
                recipe: recipe.cloned(),
                inputs: stamps.iter().map(|(path, hash)| (relative(path), hash.clone())).collect(),
            };
            outcome.outputs.push(Output { state: self.deliver(&name, &record, bytes)?, name, record });
        }
        Ok(())
    }

    fn deliver(&self, name: &str, record: &Record, bytes: Vec<u8>) -> Result<State> {
        let path = self.arguments.output.join(name);
        check_inside(&self.arguments.output, name)?;
        let old = hash_of_file(&FileLoader::default(), &path);
        let is_ours = old.is_none() || old.as_ref() == self.manifest.figures.get(name).map(|known| &known.hash);
        Ok(match old {
            Some(old) if old == record.hash => State::Unchanged,
            _ if self.arguments.check || !is_ours => State::Pending(bytes),
            _ => update_file(&path, &bytes).map(|()| State::Written)?,
        })
    }
}
