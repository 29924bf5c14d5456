//! Gathering items that come one after another.

use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::Job;
use super::block::{Block, Figure, WaitingItem, exhibit, listed};
use crate::Tally;

/// Gathers items, and sends so many on as one. [`Split::batches`](super::Split::batches) undoes that.
#[derive(Clone, Serialize, Deserialize)]
pub struct Batch<T = Job> {
    size: usize,
    timeout: Time,
    /// The items so far, with their times of arrival.
    items: Vec<(T, Time)>,
    /// The time until they leave as they are.
    left: Time,
    leaving: Vec<Vec<T>>,
    waits: Tally,
    sizes: Tally,
}

ports!(Batch<T> {
    /// Items to gather.
    in input: T,
    /// Batches, with their items in order of arrival.
    out output: Vec<T>,
});

impl<T> Batch<T> {
    /// Makes batches of `size` items. A size of 0 stops the run.
    pub fn new(size: usize) -> Self {
        let (items, leaving, waits, sizes) = Default::default();
        Self { size, timeout: Time::INFINITY, items, left: Time::INFINITY, leaving, waits, sizes }
    }

    /// Sends a batch as it is, once its first item has waited so long. Items that come in that very
    /// step still get in.
    #[must_use]
    #[track_caller]
    pub fn timeout(self, wait: impl IntoTime) -> Self {
        Self { timeout: Time::new(wait), ..self }
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let end = Time::new(end);
        Self { waits: self.waits.warm_up(end), sizes: self.sizes.warm_up(end), ..self }
    }

    /// The number of items gathered for the next batch.
    pub fn held(&self) -> usize {
        self.items.len()
    }

    /// How long each item waited for its batch to leave.
    pub fn waits(&self) -> &Tally {
        &self.waits
    }

    /// The number of items in each batch.
    pub fn sizes(&self) -> &Tally {
        &self.sizes
    }

    fn close(&mut self, now: Time) {
        self.sizes.record(now, self.items.len() as f64);
        self.items.iter().for_each(|&(_, since)| self.waits.record(now, (now - since).as_f64()));
        self.leaving.push(self.items.drain(..).map(|(item, _)| item).collect());
        self.left = Time::INFINITY;
    }
}

impl<T: Message + Clone> Atomic for Batch<T> {
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { self.left } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.leaving.iter().cloned());
    }

    fn internal(&mut self, context: &Context) {
        if self.leaving.is_empty() { self.close(context.now()) } else { self.leaving.clear() }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if self.size == 0 {
            return input.fail("a batch has at least 1 item, not 0");
        }
        self.left -= elapsed;
        for item in input.bag(Self::input) {
            if self.items.is_empty() {
                self.left = self.timeout;
            }
            self.items.push((item.clone(), input.now()));
            if self.items.len() == self.size {
                self.close(input.now());
            }
        }
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        let elapsed = self.time_advance();
        self.leaving.clear();
        self.external(elapsed, input);
    }

    exhibit!();
}

exhibit!(Batch<T>);

impl<T: Message> Block for Batch<T> {
    fn figures(&self, _: Time) -> Vec<Figure> {
        vec![
            ("batches", self.sizes.count() as f64),
            ("inside", self.held() as f64),
            ("mean size", self.sizes.mean()),
            ("mean wait", self.waits.mean()),
            ("max wait", self.waits.max()),
        ]
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        self.items.iter().map(|(item, _)| WaitingItem::inside(item)).collect()
    }
}

impl<T: fmt::Debug> fmt::Debug for Batch<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = listed(self.items.iter().map(|(item, _)| item));
        f.debug_struct("Batch").field("held", &self.held()).field("items", &items).finish()
    }
}
