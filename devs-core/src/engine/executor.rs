//! What [`Simulation`](crate::Simulation) asks of an engine.

use super::clock::Clock;
use super::disorder::Disorder;
use crate::error::{Error, ErrorKind};
use crate::model::{Behaviour, Changes, PartRef, Transition};
use crate::port::{ComponentId, PortMessage, Scope};
use crate::time::{PastTime, Time};

/// Where a component is in its engine. It holds until the component, or a model around it, is
/// removed, replaced or detached; after that it may stand for another component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place(pub(crate) u64);

/// One component of a running model.
#[derive(Clone, Copy)]
pub(crate) struct ComponentData<'a> {
    pub(crate) id: ComponentId,
    /// The coupled model around it, and its number there.
    pub(crate) parent: Option<(Place, u32)>,
    pub(crate) depth: u32,
    pub(crate) contents: PartRef<'a>,
    /// The times of its own last and next transition.
    pub(crate) last: PastTime,
    pub(crate) next: Time,
}

/// A step is `select`, `collect`, `deliver`, `transition`, and then `restructure` for each of the
/// `executives`. Errors carry the path below the top model.
pub(crate) trait Executor: Send {
    /// The time of the next internal event.
    fn next_time(&mut self) -> Time;

    /// Starts a step, no later than [`Self::next_time`], and chooses the imminent components that act.
    fn select(&mut self, now: Time) -> Result<(), Error>;

    /// Calls their output functions. With `keep`, [`Self::outputs`] can be asked afterwards.
    fn collect(&mut self, keep: bool) -> Result<(), Error>;

    /// Routes the outputs, and these inputs of the top model, to their receivers.
    fn deliver(&mut self, inputs: Vec<PortMessage<'static>>) -> Result<(), Error>;

    /// Makes the transitions of the atomic components, and returns their number.
    fn transition(&mut self) -> Result<usize, Error>;

    /// The dynamic coupled models that have still to make their own transition.
    fn executives(&self) -> Vec<Place>;

    /// Makes one such transition, with its edits.
    fn restructure(&mut self, place: Place) -> Result<Changes, Error>;

    /// The components that are known so far to act in this step.
    fn acting(&self) -> Vec<(Place, Transition)>;

    fn inputs(&self, place: Place) -> Vec<PortMessage<'_>>;

    fn outputs(&self, place: Place) -> Vec<PortMessage<'_>>;

    /// What the top model sent in the latest step, all borrowed.
    fn top_outputs(&self) -> Vec<PortMessage<'_>>;

    fn top(&self) -> Place;

    fn node(&self, place: Place) -> ComponentData<'_>;

    fn child(&self, place: Place, member: u32) -> Place;

    /// The oldest coupled model whose handles have this scope; its clones share it.
    fn owner(&self, scope: Scope) -> Option<Place>;

    /// The last id given to a component.
    fn last_id(&self) -> ComponentId;

    fn new_id(&mut self) -> ComponentId;

    /// The number of components.
    fn size(&self) -> usize;

    fn behaviour_mut(&mut self, place: Place) -> Option<&mut dyn Behaviour>;

    /// Moves a component's next internal event to `time`, between two steps.
    fn wake(&mut self, place: Place, time: Time);

    /// Departs from the documented order from now on.
    fn disturb(&mut self, _: Disorder) -> Result<(), Error> {
        let message = "only the abstract simulator can change the order in a step";
        Err(Error::new(ErrorKind::Unsupported, message))
    }

    /// The executives in the order of their transitions: inner ones first, so that a model is done
    /// before its parent can remove it.
    fn executives_in_order(&self) -> Vec<Place> {
        let mut places = self.executives();
        places.sort_by_key(|&place| {
            let node = self.node(place);
            (std::cmp::Reverse(node.depth), node.id)
        });
        places
    }

    /// Makes whole steps without input up to `horizon`, as a short cut for a run that nobody
    /// observes. It may stop before any step, and does once the clock grows suspicious. With
    /// `pause_on_output` it stops after a step in which the top model sent something.
    fn sprint(
        &mut self,
        clock: &mut Clock,
        horizon: Time,
        pause_on_output: bool,
    ) -> Result<(), Error> {
        let _ = (clock, horizon, pause_on_output);
        Ok(())
    }
}
