//! Sorts a list of components and drops its repeats, in linear time if the list is dense.

use crate::table::Index;

/// The order of a list up to this length makes no difference to the cache.
pub(crate) const SHORT: usize = 256;

#[derive(Default)]
pub(crate) struct Sorter {
    /// A bit for each component, all clear between calls.
    marks: Vec<u64>,
}

impl Sorter {
    #[inline(never)]
    pub(crate) fn sort(&mut self, list: &mut Vec<Index>, components: usize) {
        // It does not stop early, so that the compiler can compare many at once, and that signed.
        let pairs = list.iter().zip(list.get(1..).unwrap_or_default());
        if pairs.fold(true, |rises, (earlier, later)| {
            rises & (earlier.cast_signed() < later.cast_signed())
        }) {
            return;
        }
        let words = components.div_ceil(64);
        if words > 4 * list.len() {
            list.sort_unstable();
            list.dedup();
            return;
        }
        self.marks.resize(words, 0);
        list.drain(..).for_each(|index| self.marks[index as usize / 64] |= 1 << (index % 64));
        for (first, word) in (0..).step_by(64).zip(&mut self.marks) {
            let mut word = std::mem::take(word);
            list.extend((0..word.count_ones()).map(|_| {
                let bit = word.trailing_zeros();
                word &= word - 1;
                first + bit
            }));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Sorter;

    #[test]
    fn dense_and_sparse_lists_come_out_sorted_and_without_repeats() {
        let mut sorter = Sorter::default();
        for (length, components) in [(2, 1), (500, 300), (500, 1000), (3, 100_000), (70, 65)] {
            let mut list: Vec<_> = (0..length).map(|n| n * n * 7919 % components).rev().collect();
            let expected = Vec::from_iter(BTreeSet::from_iter(list.clone()));
            sorter.sort(&mut list, components as usize);
            assert_eq!(list, expected);
        }
    }
}
