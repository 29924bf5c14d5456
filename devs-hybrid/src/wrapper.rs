//! A hybrid model as a component of the kernel.
//!
//! The kernel knows only timers, so a state event reaches it as an early internal transition, which
//! the wrapper tells from a real one. All that must travel with a detached model is kept here.

mod link;
mod memory;

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::mem;
use std::sync::Arc;

use devs_core::seam::{
    Behaviour, DriverFactory, Editor, Interface, Place, RawInputs, RawOutputs, State, World,
    behaviour_of,
};
use devs_core::{Component, Time, Transition};

use crate::erased::Erased;
use crate::guards::AnyEvent;
use crate::signals::{Inlets, RawSignals, Readings};
use crate::states::{States, Visit};

pub(crate) use link::{Clock, Link, Share, Snapshot, Solution, lock};
pub(crate) use memory::Memory;
pub use memory::saved::Saved;

const ONE_PLACE: &str = "the model is either at work or shown";

/// The user's model, which has to be brought up to date through a shared reference.
pub(crate) struct Holder {
    at_work: RefCell<Option<Box<dyn Erased>>>,
    shown: OnceCell<Box<dyn Erased>>,
}

impl Holder {
    #[inline]
    pub(crate) fn get_mut(&mut self) -> &mut dyn Erased {
        let at_work = self.at_work.get_mut();
        &mut **at_work.get_or_insert_with(|| self.shown.take().expect(ONE_PLACE))
    }

    /// Calls the model as it is.
    fn with<R>(&self, code: impl FnOnce(&dyn Erased) -> R) -> R {
        let at_work = self.at_work.borrow();
        code(&**at_work.as_ref().or(self.shown.get()).expect(ONE_PLACE))
    }
}

pub(crate) struct Wrapper {
    pub(crate) model: Holder,
    pub(crate) interface: Arc<Interface>,
    pub(crate) memory: Memory,
    pub(crate) link: Option<Arc<Link>>,
    /// The time that the model's fields are right for, unless the solver has used them since.
    pub(crate) settled: Option<Time>,
    /// The continuous inputs for the kernel's next call, and the time that they belong to.
    pub(crate) inlets: Arc<Inlets>,
    pub(crate) readings: Readings,
    pub(crate) now: Time,
    /// The model's own time advance. It is kept, since it may depend on a continuous state.
    advance: Cell<Time>,
    /// State events that the model has yet to hear of.
    fired: Vec<Arc<dyn AnyEvent>>,
    /// Whether it is imminent for those alone.
    is_early: bool,
    driver: DriverFactory,
}

impl Wrapper {
    pub(crate) fn new(
        interface: Arc<Interface>,
        model: Box<dyn Erased>,
        driver: DriverFactory,
    ) -> Self {
        Self {
            model: Holder { at_work: RefCell::new(Some(model)), shown: OnceCell::new() },
            interface,
            memory: Memory::default(),
            link: None,
            settled: None,
            inlets: Arc::default(),
            readings: Readings::default(),
            now: Time::ZERO,
            advance: Cell::default(),
            fired: Vec::new(),
            is_early: false,
            driver,
        }
    }

    pub(crate) fn is_in(component: Component) -> bool {
        behaviour_of(component).is_some_and(|behaviour| (behaviour as &dyn Any).is::<Self>())
    }

    #[inline]
    pub(crate) fn at<'w>(world: &'w mut World, place: Place) -> &'w mut Self {
        let behaviour = world.behaviour_mut(place).map(|behaviour| behaviour as &mut dyn Any);
        behaviour.and_then(|any| any.downcast_mut()).expect("only hybrid components are members")
    }

    /// Notes a state event, and whether the model's own timer has yet to run out.
    pub(crate) fn fire(&mut self, guard: usize, is_early: bool) {
        if self.fired.is_empty() {
            self.is_early = is_early;
        }
        self.fired.push(Arc::clone(&self.memory.guards()[guard].event));
        self.memory.note_firing(guard);
    }

    /// Makes the model's fields and its guards' memory right for `now`, which is on the clock.
    pub(crate) fn catch_up(&mut self, now: Time) {
        let is_current = self.settled == Some(now) && self.memory.as_of() == Some(now);
        if !is_current && let Some(snapshot) = self.snapshot() {
            write(self.model.get_mut(), self.settled, &snapshot);
            note(&mut self.memory, &snapshot);
        }
        self.settled = Some(now);
    }

    /// Takes over from the link that the model had, if any.
    pub(crate) fn join(&mut self, link: Arc<Link>, now: Time) {
        if let Some(snapshot) = self.snapshot() {
            write(self.model.get_mut(), self.settled, &snapshot);
            note(&mut self.memory, &snapshot);
        }
        (self.link, self.settled) = (Some(link), Some(now));
    }

    fn snapshot(&self) -> Option<Snapshot> {
        self.link.as_ref()?.read()
    }

    fn present_memory(&self) -> Memory {
        let mut memory = self.memory.clone();
        self.snapshot().inspect(|snapshot| note(&mut memory, snapshot));
        memory
    }

    /// The model, with its states up to date.
    fn shown(&self) -> &dyn Erased {
        &**self.model.shown.get_or_init(|| {
            let mut at_work = self.model.at_work.borrow_mut();
            if let (Some(model), Some(snapshot)) = (&mut *at_work, self.snapshot()) {
                write(&mut **model, self.settled, &snapshot);
            }
            self.link.as_ref().inspect(|link| link.note_shown());
            at_work.take().expect(ONE_PLACE)
        })
    }

    fn act<'i>(
        &mut self,
        kind: Transition,
        mut elapsed: Time,
        inputs: &'i RawInputs<'i>,
        editor: Option<Editor>,
    ) -> Time {
        let signals =
            RawSignals::new(&self.interface, &self.inlets, &self.readings, self.now.into());
        let model = self.model.get_mut();
        let mut input = Some(inputs).filter(|_| kind != Transition::Internal);
        // Under Classic DEVS input can come first, and then the state events wait for their turn.
        if kind != Transition::External {
            if !self.is_early {
                model.timed(input.take(), editor, &signals);
                elapsed = Time::ZERO;
            }
            for event in self.fired.drain(..) {
                model.state_event(&*event, mem::take(&mut elapsed), &signals);
            }
        }
        if let Some(input) = input {
            model.external(elapsed, input, &signals);
        }
        signals.report_to(inputs.context());
        self.advance.set(model.time_advance());
        self.is_early = !self.fired.is_empty() && self.advance.get() > Time::ZERO;
        if self.is_early { Time::ZERO } else { self.advance.get() }
    }
}

/// A model that is settled may have made a transition, and then knows better than the solution.
fn write(model: &mut dyn Erased, settled: Option<Time>, snapshot: &Snapshot) {
    if settled != Some(snapshot.time) {
        model.states(&mut States(Visit::Write { values: &snapshot.states, count: &mut 0 }));
    }
}

fn note(memory: &mut Memory, snapshot: &Snapshot) {
    if memory.as_of() != Some(snapshot.time) {
        memory.note(snapshot.time, &snapshot.sides, None);
    }
}

impl Behaviour for Wrapper {
    fn state(&self) -> &dyn State {
        self.shown().state()
    }

    fn time_advance(&self) -> Time {
        self.advance.set(self.model.with(Erased::time_advance));
        self.advance.get()
    }

    fn initial_elapsed(&self) -> Time {
        self.model.with(Erased::initial_elapsed)
    }

    fn output(&self, outputs: RawOutputs<'_>) {
        if !self.is_early {
            let signals =
                RawSignals::new(&self.interface, &self.inlets, &self.readings, self.now.into());
            self.model.with(|model| model.output(outputs, &signals));
        }
    }

    fn transition<'a>(
        &mut self,
        kind: Transition,
        elapsed: Time,
        inputs: &'a RawInputs<'a>,
    ) -> Time {
        self.act(kind, elapsed, inputs, None)
    }

    fn restructure<'a>(
        &mut self,
        kind: Transition,
        elapsed: Time,
        inputs: &'a RawInputs<'a>,
        editor: Editor<'_>,
    ) -> Time {
        self.act(kind, elapsed, inputs, Some(editor))
    }

    fn duplicate(&self) -> Option<Box<dyn Behaviour>> {
        Some(Box::new(Self {
            memory: self.present_memory(),
            advance: self.advance.clone(),
            fired: self.fired.clone(),
            is_early: self.is_early,
            ..Self::new(Arc::clone(&self.interface), self.shown().duplicate()?, self.driver)
        }))
    }

    fn driver(&self) -> Option<DriverFactory> {
        Some(self.driver)
    }
}
