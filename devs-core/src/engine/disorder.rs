//! Deliberate departures from the documented order, which show whether a model relies on it.

use std::sync::Arc;

use crate::model::Candidate;
use crate::port::ComponentId;
use crate::time::Time;

type Rank = dyn Fn(Time, ComponentId, usize) -> u64 + Send + Sync;
type Selector = dyn Fn(&[Candidate]) -> usize + Send + Sync;

/// An order that replaces the model's own.
#[derive(Clone)]
pub enum Disorder {
    /// Sorts every bag by this rank of the time, the receiver and a message's position in its input.
    Bags(Arc<Rank>),
    /// Stands in for the `select` of every coupled model. Candidates come by falling priority.
    Select(Arc<Selector>),
}
