//! A hybrid model as a component of the kernel.
//!
//! The kernel knows only timers, so a state event reaches it as an early internal transition, which
//! the wrapper tells from a real one. All that must travel with a detached model is kept here.

mod memory;

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::sync::Arc;

use devs_core::seam::{
    Behaviour, DriverFactory, Editor, Interface, Place, RawInputs, RawOutputs, State, World,
    behaviour_of,
};
use devs_core::{Component, Message, Time, Transition};

use crate::driver::OdeWrapper;
use crate::guards::{AnyEvent, RawGuards};
use crate::signals::{Moment, RawSignalOutputs, RawSignals, Readings};
use crate::{Ode, Rates, States};

pub(crate) use memory::Memory;
pub use memory::saved::Saved;

/// A [`Hybrid`](crate::Hybrid) or a [`HybridDynamic`](crate::HybridDynamic) without its type.
pub(crate) trait Erased: Send {
    fn state(&self) -> &dyn State;
    fn duplicate(&self) -> Option<Box<dyn Erased>>;
    fn states(&mut self, _: &mut States) {}
    fn rates<'a>(&self, _: &'a RawSignals<'a>, _: &mut Rates) {}
    fn signals(&self, _: RawSignalOutputs) {}
    fn guards<'a>(&self, signals: &'a RawSignals<'a>, guards: RawGuards);
    fn state_event<'a>(&mut self, event: &dyn Message, elapsed: Time, signals: &'a RawSignals<'a>);
    fn time_advance(&self) -> Time;
    fn output<'a>(&self, outputs: RawOutputs, signals: &'a RawSignals<'a>);

    /// The internal transition, or with input the confluent one.
    fn timed<'a, 'i>(
        &mut self,
        inputs: Option<&'i RawInputs<'i>>,
        editor: Option<Editor>,
        signals: &'a RawSignals<'a>,
    );

    fn external<'a, 'i>(
        &mut self,
        elapsed: Time,
        inputs: &'i RawInputs<'i>,
        signals: &'a RawSignals<'a>,
    );
}

pub(crate) struct Wrapper {
    pub(crate) model: Box<dyn Erased>,
    pub(crate) interface: Arc<Interface>,
    pub(crate) readings: Readings,
    pub(crate) memory: Memory,
    /// The time that the readings belong to, when the kernel calls.
    pub(crate) now: Time,
    /// The model's own time advance. It is kept, since it may depend on a continuous state.
    advance: Cell<Time>,
    /// State events that the model has yet to hear of.
    fired: Vec<Arc<dyn AnyEvent>>,
    /// Whether it is imminent for those alone.
    is_early: bool,
}

impl Wrapper {
    pub(crate) fn new(interface: Arc<Interface>, model: Box<dyn Erased>) -> Self {
        let (readings, memory, now, advance, fired, is_early) = Default::default();
        Self { model, interface, readings, memory, now, advance, fired, is_early }
    }

    pub(crate) fn is_in(component: Component) -> bool {
        behaviour_of(component).is_some_and(|behaviour| (behaviour as &dyn Any).is::<Self>())
    }

    pub(crate) fn at<'w>(world: &'w mut World, place: Place) -> &'w mut Self {
        let behaviour = world.behaviour_mut(place).map(|behaviour| behaviour as &mut dyn Any);
        behaviour.and_then(|any| any.downcast_mut()).expect("a group lists only hybrid components")
    }

    /// Notes a state event, `elapsed` after the last transition.
    pub(crate) fn fire(&mut self, guard: usize, elapsed: Time) {
        self.fired.push(Arc::clone(&self.memory.guards()[guard].event));
        self.memory.note_firing(guard);
        self.is_early = elapsed < self.advance.get();
    }

    fn act<'i>(
        &mut self,
        kind: Transition,
        mut elapsed: Time,
        inputs: &'i RawInputs<'i>,
        editor: Option<Editor>,
    ) -> Time {
        let signals = RawSignals::new(&self.interface, &self.readings, Moment::from(self.now));
        let mut input = Some(inputs).filter(|_| kind != Transition::Internal);
        // Under Classic DEVS input can come first, and then the state events wait for their turn.
        if kind != Transition::External {
            if !self.is_early {
                self.model.timed(input.take(), editor, &signals);
                elapsed = Time::ZERO;
            }
            for event in self.fired.drain(..) {
                self.model.state_event(&*event, mem::take(&mut elapsed), &signals);
            }
        }
        if let Some(input) = input {
            self.model.external(elapsed, input, &signals);
        }
        signals.report_to(inputs.context());
        self.time_advance_after_transition()
    }

    fn time_advance_after_transition(&mut self) -> Time {
        let advance = self.time_advance();
        self.is_early = !self.fired.is_empty() && advance > Time::ZERO;
        if self.is_early { Time::ZERO } else { advance }
    }
}

impl Behaviour for Wrapper {
    fn state(&self) -> &dyn State {
        self.model.state()
    }

    fn time_advance(&self) -> Time {
        self.advance.set(self.model.time_advance());
        self.advance.get()
    }

    fn output(&self, outputs: RawOutputs<'_>) {
        if !self.is_early {
            let signals = RawSignals::new(&self.interface, &self.readings, Moment::from(self.now));
            self.model.output(outputs, &signals);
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
            memory: self.memory.clone(),
            advance: self.advance.clone(),
            fired: self.fired.clone(),
            is_early: self.is_early,
            ..Self::new(Arc::clone(&self.interface), self.model.duplicate()?)
        }))
    }

    fn driver(&self) -> Option<DriverFactory> {
        Some(|| Box::new(OdeWrapper::new(Ode::new())))
    }
}
