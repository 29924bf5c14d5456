//! What a grid is, apart from its rule and its states.

use serde::{Deserialize, Serialize};

use crate::lattice::Lattice;

/// What a cell finds beyond the edge of the grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Border<S> {
    /// Nothing: it has fewer neighbours.
    #[default]
    Open,
    /// The cells at the opposite edge.
    Wrap,
    /// Cells that show this state for ever.
    Fixed(S),
}

/// What a cell's new state does to its earlier ones that are still waiting to be published.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Delay {
    /// They stay, except one that is due at the same time.
    #[default]
    Transport,
    /// They are dropped. So a state is published only if it lasts for its delay.
    Inertial,
    /// Those due at the same time or later are dropped. So states are published in their order.
    Hybrid,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings<S> {
    pub(crate) lattice: Lattice,
    /// The state beyond a fixed border.
    pub(crate) outside: Option<S>,
    pub(crate) delay: Delay,
    pub(crate) seed: Option<u64>,
}
