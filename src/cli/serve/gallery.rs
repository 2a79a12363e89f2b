//! The figures of a preview, each redrawn when it is asked for after its files have changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use isopleth::{Diagnostic, Figure, FileLoader, Renderer, Result};

use crate::cli::messages::Messages;
use crate::cli::options::Options;
use crate::cli::tracking::{Stamper, Stamps, Tracker};
use crate::cli::{folder, unreadable};

pub struct Gallery<'a> {
    root: &'a Path,
    renderer: Renderer,
    files: FileLoader,
    options: &'a Options,
    messages: &'a Messages,
    /// By their paths.
    entries: BTreeMap<PathBuf, Entry>,
    /// It starts at the time, so that an open page also notices a new server.
    last_version: u64,
}

#[derive(Default)]
pub struct Entry {
    /// Its path in the folder, without the extension unless another spec has that name.
    pub name: String,
    /// The last one that could be drawn.
    pub figure: Option<Figure>,
    pub messages: Vec<Diagnostic>,
    pub version: u64,
    is_spec: bool,
    is_drawn: bool,
    stamps: Stamps,
}

/// Times of change are enough here, and cost nothing to ask for often.
struct Times;

impl Stamper for Times {
    fn stamp(&self, path: &Path) -> Option<String> {
        Path::new(".").join(path).metadata().ok().map(|file| format!("{:?}", (file.modified().ok(), file.len())))
    }
}

impl Entry {
    fn is_current(&self) -> bool {
        !self.stamps.is_empty() && self.stamps.iter().all(|(path, stamp)| Times.stamp(path) == *stamp)
    }
}

impl<'a> Gallery<'a> {
    pub fn new(root: &'a Path, renderer: Renderer, options: &'a Options, messages: &'a Messages) -> Result<Self> {
        root.metadata().map_err(|error| unreadable(root, &error))?;
        let last_version = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_micros() as u64);
        Ok(Self {
            root,
            renderer,
            files: options.access.loader()?,
            options,
            messages,
            entries: BTreeMap::new(),
            last_version,
        })
    }

    pub fn title(&self) -> String {
        self.root.display().to_string()
    }

    pub fn is_folder(&self) -> bool {
        self.root.is_dir()
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.values().any(|entry| entry.is_spec && entry.name == name)
    }

    /// What has once been a spec stays one, since an editor may empty the file as it saves.
    pub fn find_specs(&mut self) {
        let found: BTreeMap<PathBuf, PathBuf> = match self.is_folder() {
            true => folder::candidates(self.root, None)
                .into_iter()
                .flatten()
                .map(|own| (self.root.join(&own), own))
                .collect(),
            false => [(self.root.to_owned(), self.root.file_name().unwrap_or_default().into())].into(),
        };
        self.entries.retain(|path, _| found.contains_key(path));
        for (path, own) in found {
            if self.entries.get(&path).is_some_and(|entry| entry.is_spec || entry.is_current()) {
                continue;
            }
            let stem = folder::portable(&own.with_extension(""));
            let entry = Entry {
                name: if self.has(&stem) { folder::portable(&own) } else { stem },
                stamps: [(path.clone(), Times.stamp(&path))].into(),
                is_spec: path == self.root || self.options.holds_spec(&path),
                ..Entry::default()
            };
            self.entries.insert(path, entry);
        }
    }

    /// The figure of this name, or all.
    pub fn current(&mut self, name: Option<&str>) -> Vec<&Entry> {
        let renderer = self.renderer.clone().share_data();
        let is_wanted = |entry: &Entry| entry.is_spec && name.is_none_or(|name| entry.name == name);
        for (path, entry) in self.entries.iter_mut().filter(|(_, entry)| is_wanted(entry)) {
            if entry.is_drawn && entry.is_current() {
                continue;
            }
            let tracker = Tracker::new(self.files.clone(), Arc::new(Times));
            tracker.note(path);
            match self.options.read_spec(path).and_then(|spec| renderer.clone().loader(tracker.clone()).render(&spec)) {
                Ok(figure) => {
                    let verdict = self.messages.judge(figure.warnings().len()).err();
                    entry.messages = figure.warnings().iter().cloned().chain(verdict).collect();
                    entry.figure = Some(figure);
                }
                Err(error) => entry.messages = vec![error],
            }
            entry.messages.iter().for_each(|message| self.messages.tell(message, Some(path)));
            self.last_version += 1;
            (entry.stamps, entry.version, entry.is_drawn) = (tracker.stamps(), self.last_version, true);
        }
        self.entries.values().filter(|entry| is_wanted(entry)).collect()
    }
}
