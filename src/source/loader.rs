//! The one way in which data files are opened.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;

/// Opens the data files that a spec names. Implement it to serve data from memory, or to confine what specs can read.
///
/// ```
/// use std::io::{self, Cursor};
/// use std::path::Path;
///
/// use isopleth::{Input, Loader};
///
/// struct Bundled;
///
/// impl Loader for Bundled {
///     fn open(&self, path: &Path) -> io::Result<Box<dyn Input>> {
///         if path.ends_with("wells.csv") {
///             Ok(Box::new(Cursor::new("x,y,depth\n0,0,12.5\n")))
///         } else {
///             Err(io::ErrorKind::NotFound.into())
///         }
///     }
/// }
///
/// assert!(Bundled.open(Path::new("data/wells.csv")).is_ok());
/// assert!(Bundled.open(Path::new("notes.txt")).is_err());
/// ```
pub trait Loader: Send + Sync {
    /// The folders, as canonical paths, in which DuckDB may read files without [`open`](Self::open): those that a
    /// spec's SQL names, and Parquet files, which then need not be copied. By default there are none.
    fn readable_folders(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Whether a spec may connect to the database servers that it names. By default it may not.
    fn allows_databases(&self) -> bool {
        false
    }

    /// Opens the file at `path`, to be read from its start.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Input>>;

    /// The names of the files and folders in `folder`, in any order. Only globs need it, and by default they fail.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let _ = folder;
        Err(io::Error::new(io::ErrorKind::Unsupported, "files cannot be listed here"))
    }
}

macro_rules! load_through {
    ($($pointer:ty),*) => {$(
        impl<L: Loader + ?Sized> Loader for $pointer {
            fn readable_folders(&self) -> Vec<PathBuf> {
                (**self).readable_folders()
            }

            fn allows_databases(&self) -> bool {
                (**self).allows_databases()
            }

            fn open(&self, path: &Path) -> io::Result<Box<dyn Input>> {
                (**self).open(path)
            }

            fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
                (**self).list(folder)
            }
        }
    )*};
}

load_through!(&L, Box<L>, Arc<L>);

/// An open data file: anything that can be read and can seek, such as a [`File`] or an [`io::Cursor`].
pub trait Input: Read + Seek + Send {}

impl<T: Read + Seek + Send> Input for T {}

/// The [`Loader`] of the file system. It opens regular files only: a pipe or a device might never end.
///
/// ```
/// use isopleth::{FileLoader, Loader};
///
/// assert!(FileLoader::default().open(&std::env::temp_dir()).is_err());
/// ```
#[derive(Clone, Debug, Default)]
pub struct FileLoader {
    /// Canonical.
    root: Option<PathBuf>,
    refuses_databases: bool,
}

impl FileLoader {
    /// A loader for specs from strangers. No read leaves `root`, by a symbolic link or through SQL, and no database
    /// server is connected to.
    ///
    /// # Errors
    /// If there is no such folder.
    pub fn within(root: impl AsRef<Path>) -> io::Result<Self> {
        let root = root.as_ref().canonicalize()?;
        fs::read_dir(&root)?;
        Ok(Self { root: Some(root), refuses_databases: true })
    }

    /// Sets whether specs may connect to database servers, and read the environment for their addresses.
    #[must_use]
    pub fn databases(self, are_allowed: bool) -> Self {
        Self { refuses_databases: !are_allowed, ..self }
    }

    /// The path to open. The answer is the same whether or not a file outside the root exists.
    fn confine<'a>(&self, path: &'a Path) -> io::Result<Cow<'a, Path>> {
        let Some(root) = &self.root else { return Ok(path.into()) };
        let absolute = std::path::absolute(path)?;
        let nearest = absolute.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok());
        match nearest.and_then(|nearest| nearest.canonicalize().ok()).filter(|real| real.starts_with(root)) {
            Some(real) if nearest == Some(&absolute) => Ok(real.into()),
            Some(_) => Err(io::ErrorKind::NotFound.into()),
            None => {
                let error = Diagnostic::error(format!("`{}` is outside the folder that may be read", path.display()));
                let error = error.with_hint("move the file into the folder that `--root` names");
                Err(io::Error::new(io::ErrorKind::PermissionDenied, error))
            }
        }
    }
}

impl Loader for FileLoader {
    fn readable_folders(&self) -> Vec<PathBuf> {
        match &self.root {
            // DuckDB takes `link/..` for the folder that holds the link, and then lets the system go elsewhere.
            Some(root) if has_link_to_far_folder(root).unwrap_or(true) => Vec::new(),
            Some(root) => vec![root.clone()],
            None => std::path::absolute("/").into_iter().collect(),
        }
    }

    fn allows_databases(&self) -> bool {
        !self.refuses_databases
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Input>> {
        let path = &*self.confine(path)?;
        // Asked before opening, because opening a pipe waits for its writer.
        let kind = fs::metadata(path)?.file_type();
        if kind.is_dir() {
            Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a directory"))
        } else if kind.is_file() {
            Ok(Box::new(File::open(path)?))
        } else {
            Err(io::Error::new(io::ErrorKind::InvalidInput, "it is a pipe, socket or device, not a regular file"))
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        fs::read_dir(self.confine(folder)?)?.map(|entry| Ok(entry?.file_name().into())).collect()
    }
}

/// Whether a link anywhere under the canonical `folder` leads to a folder that does not lie beside it.
fn has_link_to_far_folder(folder: &Path) -> io::Result<bool> {
    for entry in fs::read_dir(folder)? {
        let (kind, path) = entry.and_then(|entry| Ok((entry.file_type()?, entry.path())))?;
        let is_far = kind.is_symlink() && path.is_dir() && path.canonicalize()?.parent() != Some(folder);
        if is_far || kind.is_dir() && has_link_to_far_folder(&path)? {
            return Ok(true);
        }
    }
    Ok(false)
}
