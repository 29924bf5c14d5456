//! A hybrid model without its type.

use std::any::Any;

use devs_core::seam::{Editor, RawInputs, RawOutputs, State};
use devs_core::{Message, Time};
use devs_dynamic::Structure;

use crate::dynamic::HybridDynamic;
use crate::guards::RawGuards;
use crate::hybrid::Hybrid;
use crate::signals::{RawSignalOutputs, RawSignals};
use crate::states::{Rates, States};

/// A [`Hybrid`] or a [`HybridDynamic`].
pub(crate) trait Erased: Any + Send {
    fn state(&self) -> &dyn State;
    fn duplicate(&self) -> Option<Box<dyn Erased>>;
    fn states(&mut self, _: &mut States) {}
    fn rates<'a>(&self, _: &'a RawSignals<'a>, _: &mut Rates) {}
    fn signals(&self, _: RawSignalOutputs) {}
    fn guards<'a>(&self, signals: &'a RawSignals<'a>, guards: RawGuards);
    fn state_event<'a>(&mut self, event: &dyn Message, elapsed: Time, signals: &'a RawSignals<'a>);
    fn time_advance(&self) -> Time;
    fn initial_elapsed(&self) -> Time;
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

/// The functions that both traits have, for a model of the type `M` in the field `0`.
macro_rules! shared_functions {
    () => {
        fn state(&self) -> &dyn State {
            &self.0
        }

        fn duplicate(&self) -> Option<Box<dyn Erased>> {
            Some(Box::new(Self(self.0.__duplicate()?)))
        }

        fn guards<'a>(&self, signals: &'a RawSignals<'a>, guards: RawGuards) {
            self.0.guards(&signals.typed(), &mut guards.typed());
        }

        fn state_event<'a>(
            &mut self,
            event: &dyn Message,
            elapsed: Time,
            signals: &'a RawSignals<'a>,
        ) {
            if let Some(event) = event.downcast_ref::<M::Event>() {
                self.0.state_event(event.clone(), elapsed, &signals.typed());
            }
        }

        fn time_advance(&self) -> Time {
            self.0.time_advance()
        }

        fn initial_elapsed(&self) -> Time {
            self.0.initial_elapsed()
        }

        fn output<'a>(&self, outputs: RawOutputs, signals: &'a RawSignals<'a>) {
            let mut out = outputs.typed();
            self.0.output(&mut out, &signals.typed());
            signals.report_to(&out);
        }

        fn external<'a, 'i>(
            &mut self,
            elapsed: Time,
            inputs: &'i RawInputs<'i>,
            signals: &'a RawSignals<'a>,
        ) {
            self.0.external(elapsed, &inputs.typed(), &signals.typed());
        }
    };
}

pub(crate) struct Atom<M>(pub(crate) M);

impl<M: Hybrid> Erased for Atom<M> {
    shared_functions!();

    fn states(&mut self, states: &mut States) {
        self.0.states(states);
    }

    fn rates<'a>(&self, signals: &'a RawSignals<'a>, rates: &mut Rates) {
        self.0.rates(&signals.typed(), rates);
    }

    fn signals(&self, out: RawSignalOutputs) {
        self.0.signals(&mut out.typed());
    }

    fn timed<'a, 'i>(
        &mut self,
        inputs: Option<&'i RawInputs<'i>>,
        _: Option<Editor>,
        signals: &'a RawSignals<'a>,
    ) {
        match inputs {
            Some(inputs) => self.0.confluent(&inputs.typed(), &signals.typed()),
            None => self.0.internal(&signals.typed()),
        }
    }
}

pub(crate) struct Executive<M>(pub(crate) M);

impl<M: HybridDynamic> Erased for Executive<M> {
    shared_functions!();

    fn timed<'a, 'i>(
        &mut self,
        inputs: Option<&'i RawInputs<'i>>,
        editor: Option<Editor>,
        signals: &'a RawSignals<'a>,
    ) {
        let editor = editor.expect("an executive's timed transition comes with an editor");
        let structure = &mut Structure::__new(editor);
        match inputs {
            Some(inputs) => self.0.confluent(&inputs.typed(), structure, &signals.typed()),
            None => self.0.internal(structure, &signals.typed()),
        }
    }
}
