//! Reads whole files, once for all the specs that share a cache.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Loader, ReadOptions, companions};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::table::Table;

/// Once this many bytes of values are kept, further tables are not.
const MOST_BYTES: u64 = 1 << 30;

/// The way to data files.
#[derive(Clone, Copy)]
pub(crate) struct Access<'a> {
    pub loader: &'a dyn Loader,
    pub limits: &'a Limits,
    pub cache: Option<&'a Cache>,
}

#[derive(Default)]
pub(crate) struct Cache {
    slots: Mutex<Vec<(PathBuf, ReadOptions, Arc<Slot>)>>,
    bytes: AtomicU64,
}

/// Whoever holds the lock of an empty one is reading the file.
type Slot = Mutex<Option<(Arc<Table>, Vec<Diagnostic>)>>;

impl Access<'_> {
    pub fn read(self, path: &Path, options: &ReadOptions, warnings: &mut Vec<Diagnostic>) -> Result<Arc<Table>> {
        let read = |warnings: &mut _| super::read(path, options, self.loader, self.limits, warnings).map(Arc::new);
        // The loader still hears of every file that a spec depends on, and may refuse it.
        let Some(cache) = self.cache.filter(|_| self.loader.open(path).is_ok()) else { return read(warnings) };
        companions(path).iter().for_each(|companion| drop(self.loader.open(companion)));

        let slot = cache.slot(path, options);
        // A thread of the pool may take up another spec while it waits for a loop, and would then wait for itself.
        let kept = if rayon::current_thread_index().is_some() { slot.try_lock().ok() } else { slot.lock().ok() };
        let Some(mut kept) = kept else { return read(warnings) };
        if let Some((table, found)) = &*kept {
            warnings.extend_from_slice(found);
            return Ok(Arc::clone(table));
        }
        let before = warnings.len();
        let table = read(warnings)?;
        let bytes = (8 * table.rows * table.fields.len()) as u64;
        if cache.bytes.fetch_add(bytes, Ordering::Relaxed) < MOST_BYTES {
            *kept = Some((Arc::clone(&table), warnings[before..].to_vec()));
        }
        Ok(table)
    }
}

impl Cache {
    fn slot(&self, path: &Path, options: &ReadOptions) -> Arc<Slot> {
        // Specs in different folders spell one path differently. Sidecars go by the file's own name.
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        let path = folder.zip(path.file_name()).map_or_else(|| path.to_owned(), |(folder, name)| folder.join(name));
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        let index = slots.iter().position(|slot| slot.0 == path && slot.1 == *options).unwrap_or_else(|| {
            slots.push((path, options.clone(), Arc::default()));
            slots.len() - 1
        });
        Arc::clone(&slots[index].2)
    }
}
