//! The root coordinator, which keeps the time.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use super::Processor;
use crate::engine::disorder::Disorder;
use crate::engine::executor::{Actor, Executor, MessageVisitor, Place};
use crate::error::Error;
use crate::model::{
    Behaviour, Changes, Formalism, MOST_RECURSIVE_LEVELS, Model, Part, PartRef, Rules,
};
use crate::port::{AnyMessage, ComponentId, Direction, PortMessage, Scope};
use crate::time::{PastTime, Time};

/// Drives the processor of the top model from event to event.
///
/// On its own it runs a closed, discrete model and watches for no zero-time loop.
///
/// ```
/// # use devs_core::{Atomic, Formalism, Time, ports, textbook::RootCoordinator};
/// #[derive(Debug)]
/// struct Metronome;
/// ports!(Metronome {});
///
/// impl Atomic for Metronome {
///     fn time_advance(&self) -> Time { Time::new(0.5) }
/// }
///
/// let mut root = RootCoordinator::new(Metronome, Formalism::Parallel)?;
/// root.step()?;
/// assert_eq!(root.processor().next_time(), Time::new(1));
/// # Ok::<(), devs_core::Error>(())
/// ```
pub struct RootCoordinator {
    name: String,
    top: Processor,
    /// Holds the time of the current step.
    rules: Rules,
    last_id: ComponentId,
    output: Vec<PortMessage<'static>>,
    /// The dynamic coupled models that have yet to act in this step, from the last to the first.
    executives: Vec<Place>,
    /// Where each component is in the tree: its parent, and its number there.
    parents: BTreeMap<ComponentId, (ComponentId, u32)>,
    owners: BTreeMap<Scope, ComponentId>,
    /// Set only by tests of whether a model relies on the order in a bag or on `select`.
    disorder: Option<Disorder>,
}

impl RootCoordinator {
    /// Checks the model and sends it the init message, at time zero.
    pub fn new<K>(model: impl Model<K>, formalism: Formalism) -> Result<Self, Error> {
        let (name, mut part) = (model.__name(), model.__into_part());
        let rules = Rules {
            formalism,
            now: Time::ZERO,
            depth: 0,
            most_levels: MOST_RECURSIVE_LEVELS,
            drivable: false,
        };
        let mut last_id = ComponentId::UNSET;
        part.prepare(rules, Some(&mut last_id)).map_err(|error| error.within(&name))?;
        Ok(Self { name, ..Self::init(part, rules, last_id) })
    }

    pub(crate) fn init(part: Part, rules: Rules, last_id: ComponentId) -> Self {
        let (name, output, executives, parents, owners, disorder) = Default::default();
        let top = Processor::init(part, rules.now);
        let mut root =
            Self { name, top, rules, last_id, output, executives, parents, owners, disorder };
        root.survey();
        root
    }

    /// The processor of the top model.
    pub fn processor(&self) -> &Processor {
        &self.top
    }

    /// Executes the next event and returns its time, or `None` if there is none.
    pub fn step(&mut self) -> Result<Option<Time>, Error> {
        let t = self.top.next_time();
        if !t.is_finite() {
            return Ok(None);
        }
        let mut step = || {
            self.select(t)?;
            self.collect(false)?;
            self.deliver(&mut Vec::new())?;
            self.transition()?;
            while let Some(place) = self.next_executive() {
                self.restructure(place)?;
            }
            Ok::<_, Error>(())
        };
        step().map(|()| Some(t)).map_err(|error| error.within(&self.name).at(t))
    }

    fn survey(&mut self) {
        (self.parents, self.owners) = Default::default();
        let mut waiting = vec![&self.top];
        while let Some(processor) = waiting.pop() {
            if let Some(wiring) = processor.contents().wiring {
                let owner = self.owners.entry(wiring.scope).or_insert(processor.id());
                *owner = processor.id().min(*owner);
            }
            for (d, child) in processor.members() {
                self.parents.insert(child.id(), (processor.id(), d));
                waiting.push(child);
            }
        }
    }

    fn path(&self, place: Place) -> Vec<u32> {
        let up = |id: &ComponentId| self.parents.get(id);
        let steps = std::iter::successors(up(&ComponentId(place.0)), |(parent, _)| up(parent));
        let mut path: Vec<_> = steps.map(|&(_, d)| d).collect();
        path.reverse();
        path
    }

    fn find(&self, place: Place) -> &Processor {
        self.path(place).into_iter().fold(&self.top, Processor::member)
    }
}

impl Executor for RootCoordinator {
    fn next_time(&mut self) -> Time {
        self.top.next_time()
    }

    fn select(&mut self, t: Time) -> Result<(), Error> {
        self.rules.now = t;
        self.output.clear();
        if self.top.next_time() == t {
            self.disorder.iter().for_each(|disorder| disorder.before_select(&mut self.top));
            self.top.select(t, self.rules.formalism)?;
        }
        Ok(())
    }

    fn collect(&mut self, _: bool) -> Result<(), Error> {
        if self.top.next_time() == self.rules.now {
            self.output = self.top.collect(self.rules.now)?;
        }
        Ok(())
    }

    fn deliver(&mut self, x: &mut Vec<PortMessage<'static>>) -> Result<(), Error> {
        self.top.deliver(std::mem::take(x))?;
        if let Some(disorder) = &self.disorder {
            disorder.after_delivery(&mut self.top, self.rules.now);
        }
        Ok(())
    }

    fn transition(&mut self) -> Result<usize, Error> {
        let mut actors = Vec::new();
        self.acting(&mut actors);
        let (atomics, mut executives): (Vec<Actor>, _) = actors.iter().partition(|it| it.is_atomic);
        executives.sort_by_key(|actor| (self.path(actor.place).len(), Reverse(actor.id)));
        self.executives = executives.iter().map(|actor| actor.place).collect();
        self.top.transition(self.rules.now)?;
        Ok(atomics.len())
    }

    fn next_executive(&mut self) -> Option<Place> {
        self.executives.pop()
    }

    fn restructure(&mut self, place: Place) -> Result<Changes, Error> {
        let path = self.path(place);
        let rules = Rules { depth: path.len() + 1, ..self.rules };
        let result = self.top.tell(&path, |processor| match processor {
            Processor::Coordinator(coordinator) => {
                coordinator.restructure(rules, &mut self.last_id)
            }
            Processor::Simulator(_) => Ok(Changes::default()),
        });
        if !result
            .as_ref()
            .is_ok_and(|changes| changes.added.is_empty() && changes.removed.is_empty())
        {
            self.survey();
        }
        result
    }

    fn acting(&mut self, actors: &mut Vec<Actor>) {
        let mut list = Vec::new();
        self.top.list_acting(&mut list);
        list.sort_by_key(|&(id, _)| id);
        actors.extend(list.into_iter().map(|(id, kind)| {
            let place = Place(id.0);
            let is_atomic = matches!(self.find(place), Processor::Simulator(_));
            Actor { id, place, is_atomic, kind, last: self.times(place).0 }
        }));
    }

    fn visit_messages(
        &self,
        place: Place,
        direction: Direction,
        visit: &mut MessageVisitor,
    ) -> Result<(), Error> {
        let Some(simulator) = self.find(place).simulator() else { return Ok(()) };
        let bag = if direction == Direction::Input { &simulator.input } else { &simulator.output };
        bag.iter().try_for_each(|it| visit(&simulator.interface, it.port, &*it.content))
    }

    fn has_top_outputs(&self) -> bool {
        !self.output.is_empty()
    }

    fn top_outputs(&self) -> Vec<PortMessage<'_>> {
        self.output
            .iter()
            .map(|letter| PortMessage {
                port: letter.port,
                content: AnyMessage::Borrowed(&*letter.content),
            })
            .collect()
    }

    fn top(&self) -> Place {
        Place(self.top.id().0)
    }

    fn id(&self, place: Place) -> ComponentId {
        let is_here = place == self.top() || self.parent(place).is_some();
        if is_here { ComponentId(place.0) } else { ComponentId::UNSET }
    }

    fn parent(&self, place: Place) -> Option<(Place, u32)> {
        self.parents.get(&ComponentId(place.0)).map(|&(parent, d)| (Place(parent.0), d))
    }

    fn contents(&self, place: Place) -> PartRef<'_> {
        self.find(place).contents()
    }

    fn times(&self, place: Place) -> (PastTime, Time) {
        let simulator = self.find(place).simulator();
        simulator.map_or((PastTime::default(), Time::INFINITY), |s| (s.last_time, s.next_time))
    }

    fn child(&self, place: Place, member: u32) -> Place {
        Place(self.find(place).member(member).id().0)
    }

    fn owner(&self, scope: Scope) -> Option<Place> {
        self.owners.get(&scope).map(|id| Place(id.0))
    }

    fn last_id(&self) -> ComponentId {
        self.last_id
    }

    fn new_id(&mut self) -> ComponentId {
        self.last_id.advance()
    }

    fn size(&self) -> usize {
        self.parents.len() + 1
    }

    fn behaviour_mut(&mut self, place: Place) -> Option<&mut dyn Behaviour> {
        let processor = self.path(place).into_iter().fold(&mut self.top, Processor::member_mut);
        Some(&mut *processor.simulator_mut()?.model)
    }

    fn disturb(&mut self, disorder: Disorder) -> Result<(), Error> {
        self.disorder = Some(disorder);
        Ok(())
    }

    fn wake(&mut self, place: Place, time: Time) {
        let _ = self.top.tell(&self.path(place), |processor| {
            processor.simulator_mut().into_iter().for_each(|simulator| simulator.next_time = time);
            Ok(())
        });
    }
}

impl fmt::Debug for RootCoordinator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RootCoordinator")
            .field("t", &self.rules.now)
            .field("top", &self.top)
            .finish()
    }
}
