//! The files that lie beside a data file and share its name, such as its `.prj`.

use std::path::{Path, PathBuf};

use super::stream::Stream;
use super::{Format, Loader, decode_text};
use crate::diagnostic::Result;
use crate::limits::Limits;

/// Every other file that reading `path` may open, whether or not it exists.
pub(crate) fn companions(path: &Path) -> Vec<PathBuf> {
    let extensions: &[&str] = match Format::by_extension(path) {
        Some(Format::Shapefile) | None => &["dbf", "prj", "cpg"],
        Some(Format::Asc) => &["prj"],
        Some(_) => &[],
    };
    extensions.iter().flat_map(|extension| candidates(path, extension)).collect()
}

/// The sidecars of the file at `path`.
#[derive(Clone, Copy)]
pub(super) struct Sidecars<'a> {
    pub path: &'a Path,
    pub loader: &'a dyn Loader,
}

impl Sidecars<'_> {
    pub fn open(self, extension: &str) -> Result<Option<Stream>> {
        let mut paths = candidates(self.path, extension).into_iter();
        paths.find_map(|path| Stream::open_optional(&path, self.loader).transpose()).transpose()
    }

    /// The text of a sidecar, unless it is absent or blank.
    pub fn text(self, extension: &str, limits: &Limits) -> Result<Option<String>> {
        let Some(stream) = self.open(extension)? else { return Ok(None) };
        let text = decode_text(stream.into_bytes(limits)?);
        Ok(Some(text.trim_matches(|c: char| c.is_whitespace() || c == '\0').to_owned()).filter(|text| !text.is_empty()))
    }
}

/// In either letter case, and compressed too if the file itself is.
fn candidates(path: &Path, extension: &str) -> Vec<PathBuf> {
    let is_compressed = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_compressed { path.with_extension("") } else { path.to_owned() };
    let suffixes: &[&str] = if is_compressed { &["", ".gz"] } else { &[""] };
    let spellings = |suffix| [format!("{extension}{suffix}"), format!("{}{suffix}", extension.to_uppercase())];
    suffixes.iter().flat_map(spellings).map(|extension| plain.with_extension(extension)).collect()
}
