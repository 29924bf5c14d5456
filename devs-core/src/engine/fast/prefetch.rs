//! Asks the processor for what coming events will need.
//!
//! In a large model an event is a chain of cache misses, each of which gives the address of the
//! next: row, outlets, receiver's row, receiver. Each call moves several coming events
//! one link along that chain, so that their misses overlap with one another and with useful work.

use super::{Fast, ModelRow};
use crate::mail::PackedRoute;
use crate::model::StepRow;
use crate::schedule::{Coming, LOOK_AHEAD};
use crate::table::Index;

/// Up to about so many atomic models stay in the processor's cache.
const CACHED: usize = 3000;

/// A component with more outputs than this would fetch too many receivers that get nothing.
const MOST_OUTPUTS: usize = 6;

#[inline(always)]
pub(super) fn fetch<T: ?Sized>(value: &T) {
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

/// Fetches ahead of a sweep over a list of components, and returns the one whose model it has fetched.
#[inline(always)]
pub(super) fn along(
    rows: &[ModelRow],
    list: &[Index],
    position: usize,
    direction: isize,
) -> Option<Index> {
    let ahead =
        |distance: isize| list.get(position.wrapping_add_signed(distance * direction)).copied();
    let near = ahead(16)?;
    branches::prefetch_read_data::<u8, 0>(
        rows.as_ptr().wrapping_add(ahead(32).unwrap_or(near) as usize).cast(),
    );
    fetch(rows.get(near as usize)?.model.as_deref()?);
    Some(near)
}

impl Fast {
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        match self.agenda.queue.coming() {
            Coming::Unknown => {}
            Coming::One(index) => {
                let Some(ModelRow { model: Some(model), step }) = self.rows.get(index as usize)
                else {
                    return;
                };
                fetch(&**model);
                self.agenda
                    .post
                    .routes
                    .outlets
                    .items
                    .get(step.outlets as usize)
                    .into_iter()
                    .for_each(fetch);
            }
            // Coupled models make the queue large, but take no room in the cache.
            Coming::Several(_) if self.rows.len() - self.owners.len() <= CACHED => {}
            Coming::Several(coming) => self.prefetch_chains(coming),
        }
    }

    #[inline(never)]
    fn prefetch_chains(&self, coming: [Index; LOOK_AHEAD]) {
        let [first, _, third, _, fifth, _, _, eighth] = coming;
        self.fetch_row(eighth);
        self.fetch_model(fifth);
        fetch_both_ends(self.few_outlets(fifth));
        self.few_outlets(third).iter().for_each(|route| self.fetch_row(route.target));
        self.few_outlets(first).iter().for_each(|route| self.fetch_model(route.target));
    }

    #[inline(always)]
    fn fetch_row(&self, index: Index) {
        self.rows.get(index as usize).into_iter().for_each(fetch);
        self.agenda.post.inboxes.get(index as usize).into_iter().for_each(fetch);
    }

    #[inline(always)]
    fn fetch_model(&self, index: Index) {
        self.rows
            .get(index as usize)
            .and_then(|row| row.model.as_deref())
            .into_iter()
            .for_each(fetch_both_ends);
    }

    #[inline(always)]
    fn few_outlets(&self, index: Index) -> &[PackedRoute] {
        let StepRow { interface, outlets, .. } = &self.rows[index as usize].step;
        let count = interface.outputs as usize;
        let all = &self.agenda.post.routes.outlets.items;
        all.get(*outlets as usize..)
            .and_then(|own| own.get(..count))
            .filter(|_| count <= MOST_OUTPUTS)
            .unwrap_or_default()
    }
}
