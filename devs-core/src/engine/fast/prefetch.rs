//! Asks the processor for what coming events will need.
//!
//! In a large model an event is a chain of cache misses, each of which gives the address of the
//! next: row, outlets, receiver's row, receiver. Each call moves several coming events
//! one link along that chain, so that their misses overlap with one another and with useful work.

use super::Fast;
use super::columns::ColumnRow;
use crate::mail::PackedRoute;
use crate::model::StepRow;
use crate::schedule::{Coming, LOOK_AHEAD};
use crate::table::{Addresses, Index, fetch, fetch_item};

/// Up to about so many atomic models stay in the processor's cache.
const CACHED: usize = 3000;

/// A component with more outputs than this would fetch too many receivers that get nothing.
const MOST_OUTPUTS: usize = 6;

/// A sweep over scattered components fetches so many at a time.
const PORTION: usize = 16;

/// Where they lie close together, the processor is left to fetch ahead by itself for so many.
const STREAM: usize = 512;

/// What a sweep does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Work {
    Outputs,
    Transitions,
}

impl Fast {
    /// Splits off what a sweep serves next, and fetches ahead of that.
    #[inline(always)]
    pub(super) fn portion<'a>(&self, list: &'a [Index], work: Work) -> (&'a [Index], &'a [Index]) {
        if list.len() <= PORTION || self.is_cached() {
            (list, &[])
        } else {
            self.long_portion(list, work)
        }
    }

    #[inline(never)]
    fn long_portion<'a>(&self, list: &'a [Index], work: Work) -> (&'a [Index], &'a [Index]) {
        let stream = list.len().min(STREAM);
        let is_dense = list[0].abs_diff(list[stream - 1]) as usize <= stream + stream / 4;
        if is_dense || list[PORTION] == list[0] + PORTION as Index {
            return list.split_at(stream);
        }
        let (portion, rest) = list.split_at(PORTION);
        let (post, mut coming) = (&self.agenda.post, rest.chunks(PORTION));
        let [near, far, farthest] = [(); 3].map(|()| coming.next().unwrap_or_default());
        for &index in near {
            let row = &self.rows[index as usize];
            self.columns.rows[row.column as usize].addresses.fetch_start(row.slot);
            match work {
                Work::Outputs => post.fetch_fan_outs(row.outlets),
                Work::Transitions => post.fetch_latest_delivery(index),
            }
        }
        if work == Work::Transitions {
            far.iter().for_each(|&index| self.fetch_row(index));
        } else {
            let outlets = &post.routes.outlets.items;
            far.iter().for_each(|&index| fetch_item(outlets, self.rows[index as usize].outlets));
            farthest.iter().for_each(|&index| fetch_item(&self.rows, index));
        }
        (portion, rest)
    }

    /// Coupled models make the tables large, but take no room in the cache.
    #[inline(always)]
    fn is_cached(&self) -> bool {
        self.rows.len() - self.owners.len() <= CACHED
    }

    #[inline(always)]
    pub(super) fn prefetch(&self) {
        match self.agenda.queue.coming() {
            Coming::Unknown => {}
            Coming::One(index) => {
                let Some(row) = self.rows.get(index as usize) else { return };
                let Some(column) = self.columns.rows.get(row.column as usize) else { return };
                column.addresses.fetch_start(row.slot);
                fetch_item(&self.agenda.post.live, index);
                fetch_item(&self.agenda.post.routes.outlets.items, row.outlets);
            }
            Coming::Several(_) if self.is_cached() => {}
            Coming::Several(coming) => self.prefetch_chains(coming),
        }
    }

    #[inline(never)]
    fn prefetch_chains(&self, coming: [Index; LOOK_AHEAD]) {
        let [first, _, third, _, fifth, _, _, eighth] = coming;
        self.fetch_row(eighth);
        if let Some((column, outlets)) = self.few_outlets(fifth) {
            column.addresses.fetch_both_ends(self.rows[fifth as usize].slot);
            outlets.first().into_iter().chain(outlets.last()).for_each(fetch);
        }
        let Some((column, outlets)) = self.few_outlets(third) else { return };
        let mut needs_rows = false;
        for route in outlets {
            if let Some(slot) = column.indices.consecutive_position(route.target) {
                Addresses::of(&self.agenda.post.live).fetch_both_ends(route.target);
                column.addresses.fetch_both_ends(slot);
            } else {
                self.fetch_row(route.target);
                needs_rows = true;
            }
        }
        // The components of a model are mostly alike in that.
        if needs_rows && let Some((_, outlets)) = self.few_outlets(first) {
            outlets.iter().for_each(|route| self.fetch_model(route.target));
        }
    }

    #[inline(always)]
    fn fetch_row(&self, index: Index) {
        if let Some(row) = self.rows.get(index as usize) {
            fetch(row);
            Addresses::of(&self.agenda.post.live).fetch_both_ends(index);
        }
    }

    #[inline(always)]
    fn fetch_model(&self, index: Index) {
        if let Some(row) = self.rows.get(index as usize)
            && let Some(column) = self.columns.rows.get(row.column as usize)
        {
            column.addresses.fetch_both_ends(row.slot);
        }
    }

    /// An atomic component's column, and its outlets unless they are too many.
    #[inline(always)]
    fn few_outlets(&self, index: Index) -> Option<(&ColumnRow, &[PackedRoute])> {
        let StepRow { column, outlets, .. } = self.rows[index as usize];
        let column = self.columns.rows.get(column as usize)?;
        let (first, count) = (outlets as usize, column.interface().outputs as usize);
        let own = self.agenda.post.routes.outlets.items.get(first..first + count);
        Some((column, own.filter(|_| count <= MOST_OUTPUTS).unwrap_or_default()))
    }
}
