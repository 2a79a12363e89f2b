//! Decoders that others wrote may panic on a damaged file.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::diagnostic::{Diagnostic, Result};

/// Turns a panic in `work` into an error about the file `name`. The command's panic hook prints nothing.
pub(crate) fn guarded<T>(name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Diagnostic::error(format!("`{name}` is damaged: it cannot be decoded"))
            .with_hint("copy it or write it again"))
    })
}
