//! A queue by time whose entries can be moved.

use devs_core::Time;

/// A binary heap of numbered items by time, in which an item's time can be changed.
#[derive(Default)]
pub(crate) struct Heap {
    /// A time's ticks above an item's number, so that one comparison orders both.
    keys: Vec<u128>,
    /// For each item, one more than its place in `keys`, or zero.
    places: Vec<u32>,
}

fn entry(key: u128) -> (Time, usize) {
    (Time::from_ticks(key >> 32).unwrap_or(Time::MAX), key as u32 as usize)
}

impl Heap {
    #[inline]
    pub(crate) fn first(&self) -> Option<(Time, usize)> {
        self.keys.first().copied().map(entry)
    }

    /// Appends the items whose time is at most `limit`, in no particular order.
    pub(crate) fn due(&self, limit: Time, found: &mut Vec<usize>) {
        self.due_below(0, limit, found);
    }

    fn due_below(&self, place: usize, limit: Time, found: &mut Vec<usize>) {
        if let Some((time, item)) = self.keys.get(place).copied().map(entry)
            && time <= limit
        {
            found.push(item);
            self.due_below(2 * place + 1, limit, found);
            self.due_below(2 * place + 2, limit, found);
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
    pub(crate) fn settle(&mut self, mut place: usize, key: u128) {
        while place > 0 && key < self.keys[(place - 1) / 2] {
            self.put(place, self.keys[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        while let Some(&left) = self.keys.get(2 * place + 1) {
            let right = self.keys.get(2 * place + 2).copied().unwrap_or(u128::MAX);
            if key <= left.min(right) {
                break;
            }
            self.put(place, left.min(right));
            place = 2 * place + 1 + usize::from(right < left);
        }
        self.put(place, key);
    }

    #[inline]
    fn put(&mut self, place: usize, key: u128) {
        self.keys[place] = key;
        self.places[key as u32 as usize] = place as u32 + 1;
    }
}
