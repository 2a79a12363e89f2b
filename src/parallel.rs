//! Loops that use threads only when the work repays starting them.
//!
//! Callers split work by its size and never by the number of threads, so results do not depend on that number.
//! `work` is a rough count of simple operations, about a nanosecond each.

use rayon::prelude::*;

const WORTH_THREADS: usize = 500_000;

/// Calls `f` with the number and the items of each chunk.
pub(crate) fn for_each_chunk<T: Send>(items: &mut [T], size: usize, work: usize, f: impl Fn(usize, &mut [T]) + Sync) {
    if work < WORTH_THREADS {
        items.chunks_mut(size.max(1)).enumerate().for_each(|(index, chunk)| f(index, chunk));
    } else {
        items.par_chunks_mut(size.max(1)).enumerate().for_each(|(index, chunk)| f(index, chunk));
    }
}

/// `f` of each item, in order.
pub(crate) fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: usize,
    f: impl Fn(T) -> U + Sync + Send,
) -> Vec<U> {
    if work < WORTH_THREADS {
        items.into_iter().map(f).collect()
    } else {
        items.into_iter().collect::<Vec<T>>().into_par_iter().map(f).collect()
    }
}
