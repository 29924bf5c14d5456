//! Lists that are indexed by a `u32`. It uses no other layer.

/// The position of a component in the fast engine's tables.
pub(crate) type Index = u32;

/// No index.
pub(crate) const NONE: u32 = u32::MAX;

/// An item of a list that grows as needed.
pub(crate) fn grow_to<T: Default>(list: &mut Vec<T>, index: u32) -> &mut T {
    if list.len() <= index as usize {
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
