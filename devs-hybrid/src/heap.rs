//! A queue by time whose entries can be moved.

use devs_core::Time;

/// The children of a place. Four make half as many levels as two, and fill one cache line.
const CHILDREN: usize = 4;

/// A heap of numbered items by time, in which an item's time can be changed.
#[derive(Default)]
pub(crate) struct Heap {
    /// A time's ticks above an item's number, so that one comparison orders both.
    keys: Vec<u128>,
    /// For each item, one more than its place in `keys`, or zero.
    places: Vec<u32>,
}

#[inline]
fn item_of(key: u128) -> usize {
    key as u32 as usize
}

fn entry(key: u128) -> (Time, usize) {
    (Time::from_ticks(key >> 32).unwrap_or(Time::MAX), item_of(key))
}

impl Heap {
    #[inline]
    pub(crate) fn first(&self) -> Option<(Time, usize)> {
        self.keys.first().copied().map(entry)
    }

    /// Appends the items whose time is at most `limit`, in no particular order.
    pub(crate) fn due(&self, limit: Time, found: &mut Vec<usize>) {
        let (mut next, mut places) = (found.len(), 0..1);
        loop {
            for &key in self.keys.get(places.start..places.end.min(self.keys.len())).unwrap_or(&[])
            {
                if key >> 32 <= limit.ticks() {
                    found.push(item_of(key));
                }
            }
            // Only the children of an item that is due can be.
            let Some(&item) = found.get(next) else { return };
            let first = CHILDREN * (self.places[item] as usize - 1) + 1;
            (next, places) = (next + 1, first..first + CHILDREN);
        }
    }

    #[inline]
    pub(crate) fn set(&mut self, item: usize, time: Option<Time>) {
        if self.places.len() <= item {
            self.places.resize(item + 1, 0);
        }
        let key = time.map(|time| time.ticks() << 32 | item as u128);
        match ((self.places[item] as usize).checked_sub(1), key) {
            (None, None) => {}
            (Some(place), Some(key)) if self.keys[place] == key => {}
            (Some(place), Some(key)) => self.settle(place, key),
            (None, Some(key)) => {
                self.keys.push(key);
                self.settle(self.keys.len() - 1, key);
            }
            (Some(place), None) => {
                self.places[item] = 0;
                if let Some(last) = self.keys.pop().filter(|_| place < self.keys.len()) {
                    self.settle(place, last);
                }
            }
        }
    }

    /// Moves a free place up or down until this key fits there.
    fn settle(&mut self, mut place: usize, key: u128) {
        while place > 0 && key < self.keys[(place - 1) / CHILDREN] {
            self.put(place, self.keys[(place - 1) / CHILDREN]);
            place = (place - 1) / CHILDREN;
        }
        while let Some(rest) = self.keys.get(CHILDREN * place + 1..) {
            let least = match rest.first_chunk::<CHILDREN>() {
                Some(&[a, b, c, d]) => a.min(b).min(c.min(d)),
                None => rest.iter().copied().min().unwrap_or(u128::MAX),
            };
            if key <= least {
                break;
            }
            let below = self.places[item_of(least)] as usize - 1;
            self.put(place, least);
            place = below;
        }
        self.put(place, key);
    }

    #[inline]
    fn put(&mut self, place: usize, key: u128) {
        self.keys[place] = key;
        self.places[item_of(key)] = place as u32 + 1;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_answers_as_a_plain_map_does() {
        let (mut heap, mut map) = (Heap::default(), BTreeMap::new());
        for round in 0..3000_usize {
            let item = round * round / 7 % 101;
            let time = (round % 5 != 0).then(|| Time::new((round * 7919 % 43) as u32));
            heap.set(item, time);
            match time {
                Some(time) => map.insert(item, time),
                None => map.remove(&item),
            };
            assert_eq!(heap.first(), map.iter().map(|(&item, &time)| (time, item)).min());
            let (limit, mut found) = (Time::new((round % 45) as u32), vec![usize::MAX]);
            heap.due(limit, &mut found);
            found.sort_unstable();
            let due = map.iter().filter(|&(_, &time)| time <= limit).map(|(&item, _)| item);
            assert_eq!(found, Vec::from_iter(due.chain([usize::MAX])));
        }
    }
}
