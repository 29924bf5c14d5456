//! Lists that are indexed by a `u32`, and fetching from them ahead of time. It uses no other layer.

mod prefetch;

use std::ops::Range;

pub use prefetch::fetch;
pub(crate) use prefetch::{Addresses, fetch_item};

/// The position of a component in the fast engine's tables.
pub(crate) type Index = u32;

/// No index.
pub(crate) const NONE: u32 = u32::MAX;

/// An item of a list that grows as needed.
#[inline]
pub(crate) fn grow_to<T: Default>(list: &mut Vec<T>, index: u32) -> &mut T {
    if list.len() == index as usize {
        list.push(T::default());
    } else if list.len() < index as usize {
        list.resize_with(index as usize + 1, T::default);
    }
    &mut list[index as usize]
}

/// Puts an item in a vacant place of a table, or at its end.
#[inline]
pub(crate) fn put<T>(table: &mut Vec<T>, index: u32, item: T) {
    match table.get_mut(index as usize) {
        Some(place) => *place = item,
        None => table.push(item),
    }
}

/// Gives back the room of a list that has stopped growing, if that is worth the call.
#[inline]
pub(crate) fn trim<T>(list: &mut Vec<T>) {
    if (list.capacity() - list.len()) * size_of::<T>() >= 256 {
        list.shrink_to_fit();
    }
}

/// A push that keeps its caller's registers free, as long as the list has room.
#[inline(always)]
pub(crate) fn push_quickly<T>(list: &mut Vec<T>, item: T) {
    if list.len() < list.capacity() { list.push(item) } else { push_rarely(list, item) }
}

#[cold]
#[inline(never)]
pub(crate) fn push_rarely<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
}

/// An `extend` that is quick for the shortest runs.
#[inline(always)]
pub(crate) fn append(list: &mut Vec<Index>, run: Range<Index>) {
    match run.end - run.start {
        0 => {}
        1 => push_quickly(list, run.start),
        _ => append_many(list, run),
    }
}

#[inline(never)]
fn append_many(list: &mut Vec<Index>, run: Range<Index>) {
    list.extend(run);
}

/// A list of indices that takes no memory for as long as they are consecutive.
#[derive(Default)]
pub(crate) struct IndexList {
    consecutive: Range<Index>,
    /// All of them, once they are not.
    listed: Vec<Index>,
}

impl IndexList {
    #[inline]
    pub(crate) fn len(&self) -> u32 {
        self.listed.len() as u32 + (self.consecutive.end - self.consecutive.start)
    }

    #[inline]
    pub(crate) fn is_consecutive(&self) -> bool {
        self.listed.is_empty()
    }

    /// Where an index stands, as long as they are consecutive.
    #[inline(always)]
    pub(crate) fn consecutive_position(&self, index: Index) -> Option<u32> {
        self.consecutive.contains(&index).then(|| index - self.consecutive.start)
    }

    /// The position must have been set.
    #[inline]
    pub(crate) fn at(&self, position: u32) -> Index {
        self.listed.get(position as usize).copied().unwrap_or(self.consecutive.start + position)
    }

    /// Sets the positions from `first` on. Any that are passed over mean nothing.
    #[inline]
    pub(crate) fn set(&mut self, first: u32, indices: Range<Index>) {
        if self.len() == 0 && first == 0 {
            self.consecutive = indices;
        } else if self.listed.is_empty()
            && (first, indices.start) == (self.len(), self.consecutive.end)
        {
            self.consecutive.end = indices.end;
        } else {
            self.listed.extend(std::mem::take(&mut self.consecutive));
            (first..).zip(indices).for_each(|(at, index)| *grow_to(&mut self.listed, at) = index);
        }
    }

    /// Puts the last index in a position, and returns it unless it was that one's own.
    pub(crate) fn swap_remove(&mut self, position: u32) -> Option<Index> {
        self.listed.extend(std::mem::take(&mut self.consecutive));
        self.listed.swap_remove(position as usize);
        self.listed.get(position as usize).copied()
    }
}

/// A list from which ranges are lent and taken back.
pub(crate) struct Arena<T> {
    pub(crate) items: Vec<T>,
    /// For each [size class](size_class), where its free ranges start.
    free: Vec<Vec<u32>>,
}

/// The class of a length, and the room that its ranges take: short ones exactly, and others up to
/// the next power of two.
#[inline]
fn size_class(len: u32) -> (u32, u32) {
    if len <= 16 {
        (len, len)
    } else {
        (12 + len.next_power_of_two().ilog2(), len.next_power_of_two())
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

/// These items are there for good.
impl<T> From<Vec<T>> for Arena<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items, free: Vec::new() }
    }
}

impl<T: Clone + Default> Arena<T> {
    /// Lends a range of default items.
    pub(crate) fn allocate(&mut self, len: u32) -> Range<u32> {
        let (class, room) = size_class(len);
        let start = self.free.get_mut(class as usize).and_then(Vec::pop).unwrap_or_else(|| {
            let start = self.items.len();
            self.items.resize(start + room as usize, T::default());
            start as u32
        });
        start..start + len
    }

    pub(crate) fn release(&mut self, range: Range<u32>) {
        if !range.is_empty() {
            self.slice_mut(range.clone()).fill(T::default());
            grow_to(&mut self.free, size_class(range.len() as u32).0).push(range.start);
        }
    }

    pub(crate) fn slice_mut(&mut self, range: Range<u32>) -> &mut [T] {
        &mut self.items[range.start as usize..range.end as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::{Arena, IndexList};

    #[test]
    fn an_index_list_takes_memory_only_once_its_indices_are_not_consecutive() {
        let all = |list: &IndexList| Vec::from_iter((0..list.len()).map(|at| list.at(at)));
        let mut list = IndexList::default();
        list.set(0, 7..9);
        list.set(2, 9..11);
        assert_eq!((all(&list), list.listed.capacity()), (vec![7, 8, 9, 10], 0));
        list.set(4, 20..22);
        list.set(1, 3..4);
        assert_eq!(all(&list), [7, 3, 9, 10, 20, 21]);
        assert_eq!([list.swap_remove(5), list.swap_remove(0)], [None, Some(20)]);
        assert_eq!(all(&list), [20, 3, 9, 10]);
    }

    #[test]
    fn ranges_in_use_never_overlap_and_released_ones_are_used_again() {
        let mut arena = Arena::<u32>::default();
        let mut sizes = Vec::new();
        for round in 0..2 {
            // Each length gets the place of another in its class, the second time.
            let lengths = (0..70).map(|len| if round == 0 { len } else { 69 - len });
            let ranges: Vec<_> = lengths.map(|len| arena.allocate(len)).collect();
            for range in &ranges {
                arena.slice_mut(range.clone()).iter_mut().for_each(|uses| *uses += 1);
            }
            assert_eq!(arena.items.iter().filter(|&&uses| uses == 1).count(), 69 * 70 / 2);
            ranges.into_iter().for_each(|range| arena.release(range));
            sizes.push(arena.items.len());
        }
        assert_eq!(sizes, [16 * 17 / 2 + 16 * 32 + 32 * 64 + 5 * 128; 2]);
    }
}
