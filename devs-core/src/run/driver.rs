//! The hook through which something outside the kernel makes components imminent between time events.

use std::any::Any;
use std::fmt::Display;

use super::observer::{Event, Observers};
use crate::engine::{Component, Coupling, Executor, Place, Rewiring};
use crate::error::{Context, Error, ErrorKind};
use crate::model::{AnyDriver, Behaviour, Departure, DriverFactory};
use crate::port::Message;
use crate::time::Time;

/// Runs what happens between steps, such as the continuous part of a hybrid model.
///
/// A run has at most one. It calls `start` once, then `advance` before each step, and in a step
/// `prepare` twice (for the imminent components, then for all that act), `restructured` after each
/// change of structure, and `stepped` at the end. Lists of places are by rising id.
pub trait Driver: Any + Send {
    /// Takes in the model as it is: at the start, or after the edit that first made a driver necessary.
    fn start(&mut self, world: &mut World<'_>) -> Result<(), Error>;

    /// Goes on from [`World::now`] to `limit` at most, which is the next time event, input or
    /// horizon, and may be now or infinity. If something happens by then, it [wakes](World::wake) the
    /// components concerned and returns the time, which the clock then moves to.
    fn advance(&mut self, world: &mut World<'_>, limit: Time) -> Result<Option<Time>, Error>;

    /// Whether something may still happen without a time event.
    fn is_active(&self) -> bool;

    /// These components are about to be called, so their states must be up to date. A dynamic model
    /// among them may go on to detach or clone anything inside it.
    fn prepare(&mut self, world: &mut World<'_>, places: &[Place]) -> Result<(), Error>;

    /// A dynamic model has been edited. The places of all that it lost are void.
    fn restructured(
        &mut self,
        world: &mut World<'_>,
        model: Place,
        added: &[Place],
        removed: &[Departure],
    ) -> Result<(), Error>;

    /// Follows `restructured`, with what the same edits did to the model's couplings.
    fn rewired(
        &mut self,
        world: &mut World<'_>,
        model: Place,
        rewiring: Rewiring<'_>,
    ) -> Result<(), Error> {
        let _ = (world, model, rewiring);
        Ok(())
    }

    /// The step is over. These components made a transition in it; those that were removed,
    /// replaced or detached afterwards, alone or inside another, are left out.
    fn stepped(&mut self, world: &mut World<'_>, places: &[Place]) -> Result<(), Error>;

    /// The user is about to look at the model, so every state must be up to date. This must not
    /// change the course of the run.
    fn settle(&mut self, world: &mut World<'_>) -> Result<(), Error>;
}

impl<D: Driver> AnyDriver for D {
    fn into_any(self: Box<Self>) -> Box<dyn Any> {
        Box::new(self as Box<dyn Driver>)
    }
}

pub(crate) fn make_driver(factory: DriverFactory) -> Box<dyn Driver> {
    *factory().into_any().downcast().expect("only drivers implement `AnyDriver`")
}

/// A run, as its [`Driver`] sees it.
pub struct World<'a> {
    pub(crate) engine: &'a mut dyn Executor,
    pub(crate) observers: &'a mut Observers,
    pub(crate) top_name: &'a str,
    pub(crate) now: Time,
}

impl World<'_> {
    /// The time on the clock.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// The top model.
    pub fn top(&self) -> Component<'_> {
        self.component(self.engine.top())
    }

    /// The component at a place.
    #[inline]
    pub fn component(&self, place: Place) -> Component<'_> {
        Component { engine: &*self.engine, top_name: self.top_name, place }
    }

    /// The erased model at a place, unless that is a static coupled model.
    #[inline]
    pub fn behaviour_mut(&mut self, place: Place) -> Option<&mut dyn Behaviour> {
        self.engine.behaviour_mut(place)
    }

    /// Makes a component imminent at the time that [`Driver::advance`] is about to return. Its own
    /// timer is lost, so its next transition has to return the time advance that is left.
    pub fn wake(&mut self, place: Place, time: Time) {
        self.engine.wake(place, time);
    }

    /// Whether any observer is attached.
    pub fn is_observed(&self) -> bool {
        self.observers.any()
    }

    /// Tells the observers that a guard fired.
    pub fn state_event(&mut self, time: Time, place: Place, guard: &str) -> Result<(), Error> {
        let component = Component { engine: &*self.engine, top_name: self.top_name, place };
        self.observers.tell(time, &Event::StateEvent { component, guard })
    }

    /// Tells the observers of a sampled value.
    pub fn sample(
        &mut self,
        time: Time,
        place: Place,
        name: &str,
        value: f64,
    ) -> Result<(), Error> {
        let component = Component { engine: &*self.engine, top_name: self.top_name, place };
        self.observers.tell(time, &Event::Sample { component, name, value })
    }

    /// An error of a component, at a time.
    pub fn error(&self, place: Place, time: Time, kind: ErrorKind, message: impl Display) -> Error {
        self.blame(place, Error::new(kind, message).at(time))
    }

    /// Gives an error from [`call`] the path of a component.
    pub fn blame(&self, place: Place, error: Error) -> Error {
        let below_top = std::iter::successors(Some(self.component(place)), Component::parent);
        below_top
            .filter(|outer| outer.parent().is_some())
            .fold(error, |error, outer| error.within(outer.name()))
    }
}

/// Runs a model's code at a time. Its failure, panic or invalid time comes back as an error without a path.
#[inline]
pub fn call<R>(now: Time, code: impl FnOnce(&Context) -> R) -> Result<R, Error> {
    Context::call(now, code).map_err(|error| error.at(now))
}

/// Where a component is in its engine.
pub fn place_of(component: Component<'_>) -> Place {
    component.place
}

/// The erased model of a component, unless that is a static coupled model.
pub fn behaviour_of(component: Component<'_>) -> Option<&dyn Behaviour> {
    component.contents().behaviour
}

/// The function on a coupling, if it has one and both its ports carry `T`.
pub fn function_of<T: Message + Clone>(
    coupling: &Coupling<'_>,
) -> Option<impl Fn(&T) -> Option<T> + Clone + Send + Sync + use<T>> {
    let mapping = coupling
        .mapping
        .filter(|_| coupling.from().1.carries::<T>() && coupling.to().1.carries::<T>())?
        .clone();
    Some(move |message: &T| mapping.apply_uncaught(message)?.downcast_ref::<T>().cloned())
}
