//! Where the messages go that start at an *outlet*: a component's output, or a place on the way at
//! which routes are joined.

use std::ops::Range;

use super::mapping::Mapping;
use crate::table::{Arena, Index};

/// A port, and a route's rank among those that lead to it. A bag is sorted by it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(4))]
pub(crate) struct Spot(u64);

impl Spot {
    #[inline(always)]
    pub(crate) fn new(port: u32, rank: u32) -> Self {
        Self(u64::from(port) << 32 | u64::from(rank))
    }

    #[inline(always)]
    pub(crate) fn port(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn rank(self) -> u32 {
        self.0 as u32
    }
}

/// What happens to a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Route {
    /// It arrives at an atomic component.
    To(Index, Spot),
    /// It takes each route in a range of the fan-outs.
    Many { start: u32, end: u32 },
    /// It goes on from another outlet.
    Onward { outlet: u32, rank: u32 },
    /// It passes one of the [`Routes::functions`].
    Through { function: u32, rank: u32 },
    /// It leaves the top model.
    Out(Spot),
    /// It enters a dynamic model.
    Into { host: Index, port: u32 },
    /// It leaves a component of a dynamic model, whose couplings from there have not been compiled.
    Uncompiled { sender: Index, port: u32 },
    /// The same, where they cannot be, and are looked up for each message.
    LookedUp { sender: Index, port: u32 },
}

/// A [`Route`] in three words. All but [`Route::To`] have a target that no component has.
#[derive(Clone, Copy)]
pub(crate) struct PackedRoute {
    pub(crate) target: u32,
    pub(crate) spot: Spot,
}

const MANY: u32 = u32::MAX;
const ONWARD: u32 = MANY - 1;
const THROUGH: u32 = MANY - 2;
const OUT: u32 = MANY - 3;
const INTO: u32 = MANY - 4;
const UNCOMPILED: u32 = MANY - 5;
const LOOKED_UP: u32 = MANY - 6;

impl Route {
    #[inline(always)]
    pub(crate) fn pack(self) -> PackedRoute {
        let (target, port, rank) = match self {
            Self::To(target, spot) => (target, spot.port(), spot.rank()),
            Self::Many { start, end } => (MANY, start, end),
            Self::Onward { outlet, rank } => (ONWARD, outlet, rank),
            Self::Through { function, rank } => (THROUGH, function, rank),
            Self::Out(spot) => (OUT, spot.port(), spot.rank()),
            Self::Into { host, port } => (INTO, port, host),
            Self::Uncompiled { sender, port } => (UNCOMPILED, port, sender),
            Self::LookedUp { sender, port } => (LOOKED_UP, port, sender),
        };
        PackedRoute { target, spot: Spot::new(port, rank) }
    }
}

impl PackedRoute {
    #[inline(always)]
    pub(crate) fn unpack(self) -> Route {
        let (port, rank) = (self.spot.port(), self.spot.rank());
        match self.target {
            MANY => Route::Many { start: port, end: rank },
            ONWARD => Route::Onward { outlet: port, rank },
            THROUGH => Route::Through { function: port, rank },
            OUT => Route::Out(self.spot),
            INTO => Route::Into { host: rank, port },
            UNCOMPILED => Route::Uncompiled { sender: rank, port },
            LOOKED_UP => Route::LookedUp { sender: rank, port },
            target => Route::To(target, self.spot),
        }
    }

    /// The start and the end of its fan-outs, if it is a [`Route::Many`].
    #[inline(always)]
    pub(crate) fn fan_outs(self) -> Option<Range<u32>> {
        (self.target == MANY).then_some(self.spot.port()..self.spot.rank())
    }

    /// Moves the end of a [`Route::Many`].
    #[inline(always)]
    pub(crate) fn lengthen(&mut self, more: u32) {
        self.spot = Spot(self.spot.0 + u64::from(more));
    }

    /// For a route that has a rank.
    #[inline(always)]
    pub(crate) fn ranked(self, rank: u32) -> Self {
        Self { spot: Spot::new(self.spot.port(), rank), ..self }
    }
}

/// It leads nowhere.
impl Default for PackedRoute {
    #[inline]
    fn default() -> Self {
        Route::Many { start: 0, end: 0 }.pack()
    }
}

/// The function of a static model's coupling.
#[derive(Clone)]
pub(crate) struct RouteFunction {
    pub(crate) mapping: Mapping,
    /// The model to blame, and where the result goes on.
    pub(crate) owner: Index,
    pub(crate) outlet: u32,
}

/// The routes of a whole model, or of an island that is yet to be [adopted](Self::adopt).
#[derive(Default)]
pub(crate) struct Routes {
    pub(crate) outlets: Arena<PackedRoute>,
    pub(crate) fan_outs: Arena<PackedRoute>,
    pub(crate) functions: Arena<Option<RouteFunction>>,
}

/// The ranges that an island has in each list of the [`Routes`].
#[derive(Default)]
pub(crate) struct Island {
    pub(crate) outlets: Range<u32>,
    fan_outs: Range<u32>,
    functions: Range<u32>,
}

impl Routes {
    /// Takes in an island's routes, whose numbers start at zero.
    pub(crate) fn adopt(&mut self, new: Self) -> Island {
        let island = Island {
            outlets: self.outlets.allocate(new.outlets.items.len() as u32),
            fan_outs: self.fan_outs.allocate(new.fan_outs.items.len() as u32),
            functions: self.functions.allocate(new.functions.items.len() as u32),
        };
        let moved = |route: PackedRoute| match route.unpack() {
            Route::Many { start, end } => Route::Many {
                start: start + island.fan_outs.start,
                end: end + island.fan_outs.start,
            },
            Route::Onward { outlet, rank } => {
                Route::Onward { outlet: outlet + island.outlets.start, rank }
            }
            Route::Through { function, rank } => {
                Route::Through { function: function + island.functions.start, rank }
            }
            other => other,
        };
        let outlets =
            self.outlets.slice_mut(island.outlets.clone()).iter_mut().zip(new.outlets.items);
        let fan_outs =
            self.fan_outs.slice_mut(island.fan_outs.clone()).iter_mut().zip(new.fan_outs.items);
        outlets.chain(fan_outs).for_each(|(place, route)| *place = moved(route).pack());
        let functions = self.functions.slice_mut(island.functions.clone()).iter_mut();
        for (place, function) in functions.zip(new.functions.items) {
            *place =
                function.map(|it| RouteFunction { outlet: it.outlet + island.outlets.start, ..it });
        }
        island
    }

    pub(crate) fn release(&mut self, island: Island) {
        self.outlets.release(island.outlets);
        self.fan_outs.release(island.fan_outs);
        self.functions.release(island.functions);
    }

    /// Gives an outlet these routes in place of its own, which are not those of an island.
    pub(crate) fn set(&mut self, outlet: u32, routes: &[PackedRoute]) {
        if let Some(old) = self.outlets.items[outlet as usize].fan_outs() {
            self.fan_outs.release(old);
        }
        self.outlets.items[outlet as usize] = match *routes {
            [only] => only,
            _ => {
                let range = self.fan_outs.allocate(routes.len() as u32);
                self.fan_outs.slice_mut(range.clone()).copy_from_slice(routes);
                Route::Many { start: range.start, end: range.end }.pack()
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_that_are_compiled_again_and_again_take_bounded_room() {
        let mut routes = Routes::default();
        let outlet = routes.outlets.allocate(1).start;
        (0..100).for_each(|round| routes.set(outlet, &vec![PackedRoute::default(); 2 + round % 2]));
        assert_eq!(routes.fan_outs.items.len(), 2 + 3);
    }
}
