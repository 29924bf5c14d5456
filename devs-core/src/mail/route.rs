//! Where the messages of an output go, as the fast engine compiles it.

use super::mapping::Mapping;
use crate::table::Index;

/// Set in a route's target if that is a junction and not a component.
pub(crate) const JUNCTION: u32 = 1 << 31;

#[derive(Clone, Copy, Default)]
pub(crate) struct Route {
    /// An atomic component or, with [`JUNCTION`] set, a junction.
    pub(crate) target: u32,
    pub(crate) spot: Spot,
}

/// A port, and a route's rank among those that lead to it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub(crate) port: u32,
    pub(crate) rank: u32,
}

/// Where a route ends short of an atomic component.
pub(crate) enum Junction {
    /// At an output of the island's root.
    Exit,
    /// At an input of a dynamic model.
    Dynamic(Index),
    /// At a coupling's function, or at a crowded vertex. The message goes on from an outlet.
    Onward { outlet: u32, mapping: Option<(Mapping, Index)> },
}

/// The routes of one island. Its first outlets are the inputs of its root.
#[derive(Default)]
pub(crate) struct Island {
    pub(crate) root: Index,
    /// The only route of each outlet or, with [`FAN_OUT`] as its target, the start and the end of
    /// its routes in `fan_outs`.
    pub(crate) outlets: Vec<Route>,
    pub(crate) fan_outs: Vec<Route>,
    pub(crate) junctions: Vec<Junction>,
}

/// No component or junction has this number.
pub(crate) const FAN_OUT: u32 = u32::MAX;

impl Island {
    #[inline]
    pub(crate) fn routes(&self, outlet: u32) -> &[Route] {
        match &self.outlets[outlet as usize] {
            &Route { target: FAN_OUT, spot: Spot { port: start, rank: end } } => {
                &self.fan_outs[start as usize..end as usize]
            }
            only => std::slice::from_ref(only),
        }
    }
}
