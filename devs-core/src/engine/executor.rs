//! What [`Simulation`](crate::Simulation) asks of an engine.

use super::clock::Clock;
use super::disorder::Disorder;
use crate::error::{Error, ErrorKind};
use crate::model::{Behaviour, Changes, PartRef, Transition};
use crate::port::{ComponentId, Direction, Interface, Message, PortMessage, Scope};
use crate::time::{PastTime, Time};

/// Where a component is in its engine. It holds until the component, or a model around it, is
/// removed, replaced or detached; after that it may stand for another component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place(pub(crate) u64);

/// A component that acts in the current step.
#[derive(Clone, Copy)]
pub(crate) struct Actor {
    pub(crate) id: ComponentId,
    pub(crate) place: Place,
    pub(crate) is_atomic: bool,
    pub(crate) kind: Transition,
    pub(crate) last: PastTime,
}

/// Is given a component's ports, the number of one, and a message on it.
pub(crate) type MessageVisitor<'a> =
    dyn FnMut(&Interface, u32, &dyn Message) -> Result<(), Error> + 'a;

/// How far a [sprint](Executor::sprint) may go.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) horizon: Time,
    pub(crate) one_step: bool,
    /// Whether the run has to see what the top model sends.
    pub(crate) is_recorded: bool,
    /// Whether it has to see every step.
    pub(crate) is_observed: bool,
}

/// Where a sprint has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// Before a step that it may not make, or with none left.
    BeforeStep,
    /// In a step that the run has to finish, after `collect`.
    Collected,
    /// After the one step that it was to make.
    AfterStep,
}

/// A step is `select`, `collect`, `deliver`, `transition`, and then `restructure` for each
/// `next_executive`. Errors carry the path below the top model.
pub(crate) trait Executor: Send {
    /// The time of the next internal event.
    fn next_time(&mut self) -> Time;

    /// Starts a step, no later than [`Self::next_time`], and chooses the imminent components that act.
    fn select(&mut self, now: Time) -> Result<(), Error>;

    /// Calls their output functions. With `keep`, their outputs can be visited afterwards.
    fn collect(&mut self, keep: bool) -> Result<(), Error>;

    /// Routes the outputs, and these inputs of the top model, to their receivers. It empties the list.
    fn deliver(&mut self, inputs: &mut Vec<PortMessage<'static>>) -> Result<(), Error>;

    /// Makes the transitions of the atomic components, and returns their number.
    fn transition(&mut self) -> Result<usize, Error>;

    /// The next dynamic coupled model to make its own transition. Inner ones come first, so that a
    /// model is done before its parent can remove it, and those at one depth by rising id.
    fn next_executive(&mut self) -> Option<Place>;

    /// Makes one such transition, with its edits.
    fn restructure(&mut self, place: Place) -> Result<Changes, Error>;

    /// Fills an empty list with the components that are known so far to act in this step, by rising id.
    fn acting(&mut self, actors: &mut Vec<Actor>);

    /// Visits in order what an actor sends or receives.
    fn visit_messages(
        &self,
        place: Place,
        direction: Direction,
        visit: &mut MessageVisitor,
    ) -> Result<(), Error>;

    fn has_top_outputs(&self) -> bool;

    /// What the top model sent in the latest step, all borrowed.
    fn top_outputs(&self) -> Vec<PortMessage<'_>>;

    fn top(&self) -> Place;

    /// It is [`ComponentId::UNSET`] for a place that has been vacated.
    fn id(&self, place: Place) -> ComponentId;

    /// The coupled model around a component, and its number there.
    fn parent(&self, place: Place) -> Option<(Place, u32)>;

    fn contents(&self, place: Place) -> PartRef<'_>;

    /// The times of its own last and next transition.
    fn times(&self, place: Place) -> (PastTime, Time);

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

    /// Makes steps without input, as a short cut for a run without a driver. It may stop before
    /// any step, and does once the clock grows suspicious.
    fn sprint(&mut self, _: &mut Clock, _: &Goal) -> Result<Halt, Error> {
        Ok(Halt::BeforeStep)
    }
}
