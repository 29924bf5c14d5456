//! Asks the processor for what coming events will need.
//!
//! In a large model an event is a chain of cache misses, each of which gives the address of the
//! next: row, outlets, receiver's row, receiver. Each call moves several coming events
//! one link along that chain, so that their misses overlap with one another and with useful work.

use super::Fast;
use super::columns::Columns;
use crate::mail::PackedRoute;
use crate::model::StepRow;
use crate::schedule::{Coming, LOOK_AHEAD};
use crate::table::{Addresses, Index, fetch, fetch_item};

/// Up to about so many atomic models stay in the processor's cache.
const CACHED: usize = 3000;

/// A component with more outputs than this would fetch too many receivers that get nothing.
const MOST_OUTPUTS: usize = 6;

impl Columns {
    /// Fetches ahead of a sweep whose components change columns often. A column fetches only its own.
    #[inline(always)]
    pub(super) fn fetch_ahead(&self, rows: &[StepRow], list: &[Index]) {
        if let Some(&near) = list.get(16) {
            let row = &rows[near as usize];
            self.rows[row.column as usize].addresses.fetch_start(row.slot);
        }
    }
}

impl Fast {
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        match self.agenda.queue.coming() {
            Coming::Unknown => {}
            Coming::One(index) => {
                let Some(row) = self.rows.get(index as usize) else { return };
                let Some(column) = self.columns.rows.get(row.column as usize) else { return };
                column.addresses.fetch_start(row.slot);
                fetch_item(&self.agenda.post.routes.outlets.items, row.outlets);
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
        let outlets = self.few_outlets(fifth);
        outlets.first().into_iter().chain(outlets.last()).for_each(fetch);
        self.few_outlets(third).iter().for_each(|route| self.fetch_row(route.target));
        self.few_outlets(first).iter().for_each(|route| self.fetch_model(route.target));
    }

    #[inline(always)]
    fn fetch_row(&self, index: Index) {
        if (index as usize) < self.rows.len() {
            Addresses::of(&self.rows).fetch_both_ends(index);
        }
        self.agenda.post.inboxes.get(index as usize).into_iter().for_each(fetch);
    }

    #[inline(always)]
    fn fetch_model(&self, index: Index) {
        if let Some(row) = self.rows.get(index as usize)
            && let Some(column) = self.columns.rows.get(row.column as usize)
        {
            column.addresses.fetch_both_ends(row.slot);
        }
    }

    #[inline(always)]
    fn few_outlets(&self, index: Index) -> &[PackedRoute] {
        let StepRow { column, outlets, .. } = &self.rows[index as usize];
        let column = self.columns.rows.get(*column as usize);
        let count = column.map_or(0, |column| column.interface().outputs as usize);
        let all = &self.agenda.post.routes.outlets.items;
        all.get(*outlets as usize..)
            .and_then(|own| own.get(..count))
            .filter(|_| count <= MOST_OUTPUTS)
            .unwrap_or_default()
    }
}
