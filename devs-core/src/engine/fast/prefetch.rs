//! Asks the processor for what coming events will need.
//!
//! In a large model an event is a chain of cache misses, each of which gives the address of the
//! next: slot, outlets, receiver's slot, receiver. Each call moves several coming events
//! one link along that chain, so that their misses overlap with one another and with useful work.

use super::{Fast, ModelRow};
use crate::mail::Route;
use crate::model::StepRow;
use crate::schedule::LOOK_AHEAD;
use crate::table::Index;

/// A component with more outputs than this would fetch too many receivers that get nothing.
const MOST_OUTPUTS: usize = 6;

#[inline(always)]
fn fetch<T: ?Sized>(value: &T) {
    branches::prefetch_read_data::<u8, 0>(std::ptr::from_ref(value).cast());
}

/// Fetches the start of a value and its end, which may lie in the next cache line.
#[inline(always)]
fn fetch_both_ends<T: ?Sized>(value: &T) {
    fetch(value);
    let last =
        std::ptr::from_ref(value).cast::<u8>().wrapping_add(size_of_val(value).saturating_sub(1));
    branches::prefetch_read_data::<u8, 0>(last);
}

/// Fetches ahead of a sweep over a long list of components.
#[inline(always)]
pub(super) fn along(slots: &[ModelRow], list: &[Index], position: usize, direction: isize) {
    let ahead = |distance: isize| {
        slots.get(*list.get(position.wrapping_add_signed(distance * direction))? as usize)
    };
    ahead(32).into_iter().for_each(fetch);
    ahead(16).and_then(|slot| slot.model.as_deref()).into_iter().for_each(fetch);
}

impl Fast {
    #[inline(never)]
    pub(super) fn prefetch(&self, coming: [Index; LOOK_AHEAD]) {
        let [first, _, third, _, fifth, _, _, eighth] = coming;
        self.fetch_slot(eighth);
        self.fetch_model(fifth);
        fetch_both_ends(self.few_outlets(fifth));
        self.few_outlets(third).iter().for_each(|route| self.fetch_slot(route.target));
        self.few_outlets(first).iter().for_each(|route| self.fetch_model(route.target));
    }

    #[inline(always)]
    fn fetch_slot(&self, index: Index) {
        self.slots.get(index as usize).into_iter().for_each(fetch);
        self.agenda.post.inboxes.get(index as usize).into_iter().for_each(fetch);
    }

    #[inline(always)]
    fn fetch_model(&self, index: Index) {
        self.slots
            .get(index as usize)
            .and_then(|slot| slot.model.as_deref())
            .into_iter()
            .for_each(fetch_both_ends);
    }

    #[inline(always)]
    fn few_outlets(&self, index: Index) -> &[Route] {
        let StepRow { interface, outlets, .. } = &self.slots[index as usize].station;
        let count = interface.outputs as usize;
        let all = &self.agenda.post.islands[outlets.island as usize].outlets;
        all.get(outlets.first as usize..)
            .and_then(|own| own.get(..count))
            .filter(|_| count <= MOST_OUTPUTS)
            .unwrap_or_default()
    }
}
