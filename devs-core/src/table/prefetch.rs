//! Asking the processor for memory before it is needed. No address is ever read, so any will do.

/// Asks the processor to fetch a value into its cache.
#[inline(always)]
pub fn fetch<T: ?Sized>(value: &T) {
    fetch_address(std::ptr::from_ref(value).addr());
}

/// The same for an item of a list, which may lie past the end.
#[inline(always)]
pub(crate) fn fetch_item<T>(list: &[T], index: u32) {
    fetch_address(list.as_ptr().wrapping_add(index as usize).addr());
}

#[inline(always)]
fn fetch_address(address: usize) {
    branches::prefetch_read_data::<u8, 0>(std::ptr::without_provenance(address));
}

/// Where the items of a list lie in memory, to fetch them without knowing their type.
#[derive(Clone, Copy)]
pub struct Addresses {
    start: usize,
    stride: usize,
}

impl Addresses {
    #[inline(always)]
    pub(crate) fn of<T>(list: &[T]) -> Self {
        Self { start: list.as_ptr().addr(), stride: size_of::<T>() }
    }

    #[inline(always)]
    pub(crate) fn fetch_start(self, index: u32) {
        fetch_address(self.start + self.stride * index as usize);
    }

    /// The end of an item may lie in the next cache line.
    #[inline(always)]
    pub(crate) fn fetch_both_ends(self, index: u32) {
        self.fetch_start(index);
        fetch_address(self.start + self.stride * (index as usize + 1) - 1);
    }
}
