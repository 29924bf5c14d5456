//! Where a model's signals come from, and their values at one time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use devs_core::{ComponentId, ComponentOutput};

use super::Signal;

/// The function on a coupling.
pub(crate) type Function = Arc<dyn Fn(&Signal) -> Option<Signal> + Send + Sync>;

/// One way from a hybrid atomic's output to an inlet.
#[derive(Clone)]
pub(crate) struct Feed {
    pub(crate) source: ComponentId,
    pub(crate) port: usize,
    /// From the inlet back to the source.
    pub(crate) functions: Vec<Function>,
}

/// An input port, or a component's output that a dynamic model observes.
#[derive(Default)]
pub(crate) struct Inlet {
    pub(crate) name: String,
    pub(crate) feeds: Vec<Feed>,
}

#[derive(Default)]
pub(crate) struct Inlets {
    /// The input ports by index, with no feeds where they are discrete, and then the observed ones.
    pub(crate) all: Vec<Inlet>,
    pub(crate) observed: HashMap<ComponentOutput<Signal>, usize>,
}

impl Inlets {
    pub(crate) fn feeds(&self) -> impl Iterator<Item = &Feed> {
        self.all.iter().flat_map(|inlet| &inlet.feeds)
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        let same_feed = |(a, b): (&Feed, &Feed)| {
            (a.source, a.port, a.functions.len()) == (b.source, b.port, b.functions.len())
                && a.functions.iter().zip(&b.functions).all(|(a, b)| Arc::ptr_eq(a, b))
        };
        let lengths = |inlets: &Self| Vec::from_iter(inlets.all.iter().map(|i| i.feeds.len()));
        lengths(self) == lengths(other)
            && self.observed == other.observed
            && self.feeds().zip(other.feeds()).all(same_feed)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Readings {
    pub(crate) inlets: Arc<Inlets>,
    values: Vec<f64>,
    /// For each inlet, its part of `values`, unless a source is still to be computed.
    ranges: Vec<Option<Range<usize>>>,
}

impl Readings {
    /// Takes in the value at the source of each feed, in the order of [`Inlets::feeds`].
    pub(crate) fn gather(&mut self, mut sources: impl Iterator<Item = Option<f64>>) {
        self.values.clear();
        self.ranges.clear();
        for inlet in &self.inlets.all {
            let (start, mut is_ready) = (self.values.len(), true);
            for (feed, value) in inlet.feeds.iter().zip(&mut sources) {
                is_ready &= value.is_some();
                let mut functions = feed.functions.iter().rev();
                let apply = |value| functions.try_fold(Signal(value), |signal, map| map(&signal));
                self.values.extend(value.and_then(apply).map(|signal| signal.0));
            }
            self.ranges.push(is_ready.then_some(start..self.values.len()));
        }
    }

    #[inline]
    pub(super) fn values(&self, inlet: usize) -> Option<&[f64]> {
        Some(&self.values[self.ranges.get(inlet)?.clone()?])
    }
}
