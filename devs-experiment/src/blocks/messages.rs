//! What a server and the block that feeds it tell each other, beside items and requests.

use serde::{Deserialize, Serialize};

/// From a [`Server`](super::Server) to the block that it asks for items.
///
/// [`feed`](super::feed) couples it. Only a queue of your own has to read it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Notice {
    /// So many requests are to be left unanswered for now, because their units cannot work.
    Withdraw(usize),
    /// So many of those count again.
    Renew(usize),
    /// An item of a rank below this one is to be sent unasked, and pre-empts another. It holds for
    /// one item, or until the next such notice.
    Preempt(Option<f64>),
}

impl Notice {
    /// The notice that takes the number of withdrawn requests from one value to another.
    pub(super) fn between(before: usize, after: usize) -> Option<Self> {
        let more = (after > before).then(|| Self::Withdraw(after - before));
        more.or_else(|| (after < before).then(|| Self::Renew(before - after)))
    }

    pub(super) fn apply(self, withdrawn: &mut usize) {
        match self {
            Self::Withdraw(count) => *withdrawn = withdrawn.saturating_add(count),
            Self::Renew(count) => *withdrawn = withdrawn.saturating_sub(count),
            Self::Preempt(_) => {}
        }
    }
}

/// The rank of an item that a [`Queue`](super::Queue) sends to a pre-emptive server in the same step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rank {
    pub(super) value: f64,
    /// Whether the item answers a request, and not a [`Notice::Preempt`].
    pub(super) requested: bool,
}
