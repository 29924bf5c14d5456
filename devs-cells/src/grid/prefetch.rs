//! The cells of a step lie far apart in memory, so it pays to ask for many before using any.

/// So many cells are asked for at once. They must all fit the processor's nearest cache.
pub(super) const LOOK_AHEAD: usize = 128;

/// Starts to load an item. A position past the end does no harm.
#[inline(always)]
pub(super) fn prefetch<T>(items: &[T], position: usize) {
    branches::prefetch_read_data::<T, 0>(items.as_ptr().wrapping_add(position));
}
