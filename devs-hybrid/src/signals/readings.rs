//! Where a model's signals come from, and their values at one time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use devs_core::ComponentOutput;
use smallvec::SmallVec;

use super::Signal;

/// A hybrid component's number in the driver's table. It is used again once the component has left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MemberId(pub(crate) usize);

/// The function on a coupling.
pub(crate) type Function = Arc<dyn Fn(&Signal) -> Option<Signal> + Send + Sync>;

/// One way from a hybrid atomic's output to an inlet.
#[derive(Clone)]
pub(crate) struct Feed {
    pub(crate) source: MemberId,
    pub(crate) port: usize,
    /// From the inlet back to the source.
    pub(crate) functions: Vec<Function>,
}

/// An input port, or a component's output that a dynamic model observes.
#[derive(Default)]
pub(crate) struct Inlet {
    pub(crate) name: String,
    pub(crate) feeds: SmallVec<[Feed; 1]>,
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
    values: Vec<f64>,
    /// For each inlet, its part of `values`, unless a source is still to be computed.
    ranges: Vec<Option<Range<usize>>>,
}

impl Readings {
    /// Readings in which no inlet is known.
    pub(crate) const BLANK: &Self = &Self { values: Vec::new(), ranges: Vec::new() };

    /// Takes in the value at the source of each feed, where that is known.
    #[inline]
    pub(crate) fn gather(&mut self, inlets: &Inlets, source: impl Fn(&Feed) -> Option<f64>) {
        self.values.clear();
        self.ranges.clear();
        for inlet in &inlets.all {
            let (start, mut is_ready) = (self.values.len(), true);
            for feed in &inlet.feeds {
                let Some(value) = source(feed) else {
                    is_ready = false;
                    break;
                };
                let mut functions = feed.functions.iter().rev();
                if let Some(signal) = functions.try_fold(Signal(value), |signal, map| map(&signal))
                {
                    self.values.push(signal.0);
                }
            }
            self.ranges.push(is_ready.then_some(start..self.values.len()));
        }
    }

    pub(crate) fn first(&self) -> Option<f64> {
        self.values(0)?.first().copied()
    }

    #[inline]
    pub(super) fn values(&self, inlet: usize) -> Option<&[f64]> {
        Some(&self.values[self.ranges.get(inlet)?.clone()?])
    }
}
