//! Gathering items that come by different ways.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Block, Figure, WaitingItem, exhibit, listed};
use super::{Job, Rule, Standard};
use crate::Tally;

/// Waits for one item on each of its inputs, and sends them on as one: an assembly, or the end of
/// branches that ran side by side.
#[derive(Clone, Serialize, Deserialize)]
#[doc(alias("assemble", "match"))]
pub struct Join<T = Job, K = Standard> {
    width: usize,
    key: K,
    /// By key, the inputs that have items, each with those and their times of arrival.
    groups: BTreeMap<u64, BTreeMap<usize, VecDeque<(T, Time)>>>,
    held: usize,
    leaving: Vec<Vec<T>>,
    waits: Tally,
}

ports!(Join<T, K> {
    /// The ways in.
    in input[self.width]: T,
    /// The oldest item of each input, in the order of the inputs.
    out output: Vec<T>,
});

impl<T> Join<T> {
    /// A join with `width` inputs.
    pub fn new(width: usize) -> Self {
        let (groups, leaving, waits) = Default::default();
        Self { width, key: Standard, groups, held: 0, leaving, waits }
    }

    /// Joins only items with the same key, such as `|job: &Job| job.id`. That is needed wherever
    /// the parts of one job can overtake those of another.
    pub fn matching<K: Rule<T, u64>>(self, key: K) -> Join<T, K> {
        let Self { width, groups, held, leaving, waits, .. } = self;
        Join { width, key, groups, held, leaving, waits }
    }
}

impl<T, K> Join<T, K> {
    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        Self { waits: self.waits.warm_up(end), ..self }
    }

    /// The number of items that wait for others now.
    pub fn held(&self) -> usize {
        self.held
    }

    /// How long each item waited for the others. Waits of 0 are included.
    pub fn waits(&self) -> &Tally {
        &self.waits
    }

    fn items(&self) -> impl Iterator<Item = &T> + Clone {
        self.groups.values().flat_map(BTreeMap::values).flatten().map(|(item, _)| item)
    }
}

impl<T: Message + Clone, K: Rule<T, u64>> Atomic for Join<T, K> {
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.leaving.iter().cloned());
    }

    fn internal(&mut self, _: &Context) {
        self.leaving.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        let now = input.now();
        for (way, item) in input.each(Self::input) {
            let key = self.key.apply(item);
            let group = self.groups.entry(key).or_default();
            group.entry(way).or_default().push_back((item.clone(), now));
            self.held += 1;
            if group.len() < self.width {
                continue;
            }
            let oldest = group.values_mut().filter_map(VecDeque::pop_front).map(|(item, since)| {
                self.waits.record(now, (now - since).as_f64());
                item
            });
            self.leaving.push(oldest.collect());
            self.held -= self.width;
            group.retain(|_, items| !items.is_empty());
            if group.is_empty() {
                self.groups.remove(&key);
            }
        }
    }

    exhibit!();
}

exhibit!(Join<T, K>);

impl<T: Message, K: 'static> Block for Join<T, K> {
    fn figures(&self, _: Time) -> Vec<Figure> {
        vec![
            ("joined", self.waits.count() as f64 / self.width as f64),
            ("inside", self.held as f64),
            ("mean wait", self.waits.mean()),
            ("max wait", self.waits.max()),
        ]
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        self.items().map(WaitingItem::inside).collect()
    }
}

impl<T: fmt::Debug, K> fmt::Debug for Join<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Join");
        f.field("held", &self.held).field("items", &listed(self.items())).finish()
    }
}
