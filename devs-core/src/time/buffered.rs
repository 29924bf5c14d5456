//! The times behind the floats in serde's buffers.
//!
//! For a flattened struct or a tagged enum, serde reads a number before it knows the field's type,
//! and keeps it as a float. A reader that has all the digits notes them here, and a [`Time`] that
//! is later made from that float finds them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::Time;

/// The least and the greatest time for the bits of each float.
type Notes = BTreeMap<u64, [Time; 2]>;

thread_local! {
    static NOTES: RefCell<Notes> = const { RefCell::new(Notes::new()) };
}

/// Holds the notes that are made while one value is read.
pub struct BufferedTimes {
    outer: Notes,
}

impl BufferedTimes {
    /// Sets aside the notes of the value around this one, until it is dropped.
    pub fn open() -> Self {
        Self { outer: NOTES.take() }
    }

    /// Notes that a float stands for a time.
    pub fn note(float: f64, time: Time) {
        NOTES.with_borrow_mut(|notes| match notes.entry(float.to_bits()) {
            Entry::Vacant(place) => _ = place.insert([time; 2]),
            Entry::Occupied(mut it) => {
                _ = it.insert([it.get()[0].min(time), it.get()[1].max(time)])
            }
        });
    }

    pub(super) fn find(float: f64) -> Option<Result<Time, String>> {
        let [least, greatest] = NOTES.with_borrow(|notes| notes.get(&float.to_bits()).copied())?;
        Some(if least == greatest {
            Ok(least)
        } else {
            Err(format!(
                "{least} and {greatest} cannot be told apart in a flattened struct or a tagged \
                 enum; read them into plain fields, or in JSON put them in quotes"
            ))
        })
    }
}

impl Drop for BufferedTimes {
    fn drop(&mut self) {
        NOTES.set(std::mem::take(&mut self.outer));
    }
}
