//! Making several items of one.

use std::fmt;
use std::marker::PhantomData;

use devs_core::{Atomic, Context, Inputs, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Block, Figure, exhibit, listed};
use super::{Job, Rule, Standard};

/// Turns each item of type `T` into any number of type `U`, in no time.
///
/// To send a copy along each of several ways, just couple one output to them all.
#[derive(Clone, Serialize, Deserialize)]
#[doc(alias = "unbatch")]
pub struct Split<T = Vec<Job>, U = Job, R = Standard> {
    parts: R,
    leaving: Vec<U>,
    arrived: u64,
    sent: u64,
    #[serde(skip)]
    item: PhantomData<fn(T)>,
}

ports!(Split<T, U, R> {
    /// Items to split.
    in input: T,
    /// Their parts.
    out output: U,
});

impl<U: Clone> Split<Vec<U>, U> {
    /// Sends on the items of each batch.
    pub fn batches() -> Self {
        Self::new(Standard)
    }
}

impl<T, U, R: Rule<T, Vec<U>>> Split<T, U, R> {
    /// Sends on what `parts` gives for each item, as in `|job: &Job| vec![*job; 3]`.
    pub fn new(parts: R) -> Self {
        Self { parts, leaving: Vec::new(), arrived: 0, sent: 0, item: PhantomData }
    }
}

impl<T: Message, U: Message + Clone, R: Rule<T, Vec<U>>> Atomic for Split<T, U, R> {
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.leaving.iter().cloned());
    }

    fn internal(&mut self, _: &Context) {
        self.sent += self.leaving.len() as u64;
        self.leaving.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for item in input.bag(Self::input) {
            self.arrived += 1;
            self.leaving.append(&mut self.parts.apply(item));
        }
    }

    exhibit!();
}

exhibit!(Split<T, U, R>);

impl<T: 'static, U: 'static, R: 'static> Block for Split<T, U, R> {
    fn figures(&self, _: Time) -> Vec<Figure> {
        vec![("arrived", self.arrived as f64), ("sent", self.sent as f64)]
    }
}

impl<T, U: fmt::Debug, R> fmt::Debug for Split<T, U, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Split");
        f.field("sent", &self.sent).field("items", &listed(&self.leaving)).finish()
    }
}
