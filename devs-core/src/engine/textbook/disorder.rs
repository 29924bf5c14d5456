//! Applies a [`Disorder`] to the tree of processors.

use std::sync::Arc;

use super::Processor;
use crate::engine::disorder::Disorder;
use crate::model::Candidate;
use crate::time::Time;

impl Disorder {
    /// It is applied before each step, because an edit can bring a new `select`.
    pub(super) fn before_select(&self, processor: &mut Processor) {
        if let (Self::Select(choice), Processor::Coordinator(coordinator)) = (self, processor) {
            let choice = Arc::clone(choice);
            coordinator.wiring.select.function =
                Some(Arc::new(move |all: &[Candidate]| choice(all)));
            coordinator
                .children
                .processors
                .values_mut()
                .for_each(|child| self.before_select(child));
        }
    }

    pub(super) fn after_delivery(&self, processor: &mut Processor, t: Time) {
        let Self::Bags(rank) = self else { return };
        let id = processor.id();
        if let Some(simulator) = processor.simulator_mut() {
            sort(&mut simulator.input, |at, letter| (letter.port, rank(t, id, at)));
        }
        if let Processor::Coordinator(coordinator) = processor {
            sort(&mut coordinator.observed, |at, _| rank(t, id, at));
            for d in coordinator.active.clone() {
                self.after_delivery(processor.member_mut(d), t);
            }
        }
    }
}

fn sort<T, K: Ord>(items: &mut Vec<T>, key: impl Fn(usize, &T) -> K) {
    let mut numbered: Vec<_> = items.drain(..).enumerate().collect();
    numbered.sort_by_cached_key(|(at, item)| key(*at, item));
    items.extend(numbered.into_iter().map(|(_, item)| item));
}
