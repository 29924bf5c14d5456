//! The dynamic coupled model with guards.

use std::fmt::Debug;

use devs_core::seam::{Editor, HasComponents, Lift, Part, RawInputs, RawOutputs, State};
use devs_core::{Inputs, Message, Outputs, Ports, Time};
use devs_dynamic::Structure;

use crate::guards::RawGuards;
use crate::signals::RawSignals;
use crate::wrapper::{Erased, Wrapper};
use crate::{Guards, Signals};

/// A [`Dynamic`](devs_dynamic::Dynamic) coupled model that also has guards, on its own continuous
/// inputs and on the outputs of its components.
///
/// A state event changes the model's own state only. To edit the structure, it makes the time
/// advance zero, as input does. A model that only holds and couples hybrid components needs no
/// more than `Dynamic`.
///
/// To read a component's signal, [`observe`](Structure::observe) the port and ask for it with
/// [`Signals::observed`].
pub trait HybridDynamic: Ports + Debug {
    /// Tells the model's guards apart, as [`Hybrid::Event`](crate::Hybrid::Event) does.
    type Event: Message + Clone + PartialEq;

    /// Makes the first structure, just before the model starts. By default it is empty.
    fn build(&mut self, structure: &mut Structure<Self>) {
        let _ = structure;
    }

    /// cse: the crossings that cause a state event.
    #[doc(alias = "cse")]
    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<Self::Event>);

    /// δs: the transition when a guard has fired, as [`Hybrid::state_event`](crate::Hybrid::state_event).
    #[doc(alias("δs", "delta_s"))]
    fn state_event(&mut self, event: Self::Event, elapsed: Time, signals: &Signals<Self>);

    /// ta: the time from this model's own last transition to its next internal one.
    #[doc(alias = "ta")]
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    /// λ: output on the model's own ports, and [to its components](Outputs::send_to).
    #[doc(alias("λ", "lambda"))]
    fn output(&self, out: &mut Outputs<Self>, signals: &Signals<Self>) {
        let _ = (out, signals);
    }

    /// δint: the transition when the time advance has passed, and the only one that edits.
    ///
    /// The signals are those of the structure before the edits.
    #[doc(alias("δint", "delta_int"))]
    fn internal(&mut self, structure: &mut Structure<Self>, signals: &Signals<Self>) {
        let _ = (structure, signals);
    }

    /// δext: the transition on the model's own input, or on messages that it observes.
    #[doc(alias("δext", "delta_ext"))]
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>, signals: &Signals<Self>) {
        let _ = (elapsed, input, signals);
    }

    /// δcon: by default the internal transition, then the external one with no time elapsed.
    #[doc(alias("δcon", "delta_con"))]
    fn confluent(
        &mut self,
        input: &Inputs<Self>,
        structure: &mut Structure<Self>,
        signals: &Signals<Self>,
    ) {
        self.internal(structure, signals);
        self.external(Time::ZERO, input, signals);
    }
}

/// The kind of the models that implement [`HybridDynamic`].
#[derive(Debug)]
pub enum HybridDynamicKind {}

impl HasComponents for HybridDynamicKind {}

impl<D: HybridDynamic> Lift<HybridDynamicKind, D> for () {
    fn lift(model: D) -> Part {
        Part::dynamic(model, |mut model, editor| {
            let interface = model.__interface();
            model.build(&mut Structure::__new(editor));
            Box::new(Wrapper::new(interface, Box::new(Executive(model))))
        })
    }
}

pub(crate) struct Executive<D>(pub(crate) D);

impl<D: HybridDynamic> Erased for Executive<D> {
    fn state(&self) -> &dyn State {
        &self.0
    }

    fn duplicate(&self) -> Option<Box<dyn Erased>> {
        Some(Box::new(Self(self.0.__duplicate()?)))
    }

    fn guards<'a>(&self, signals: &'a RawSignals<'a>, guards: RawGuards) {
        self.0.guards(&signals.typed(), &mut guards.typed());
    }

    fn state_event<'a>(&mut self, event: &dyn Message, elapsed: Time, signals: &'a RawSignals<'a>) {
        if let Some(event) = event.downcast_ref::<D::Event>() {
            self.0.state_event(event.clone(), elapsed, &signals.typed());
        }
    }

    fn time_advance(&self) -> Time {
        self.0.time_advance()
    }

    fn output<'a>(&self, outputs: RawOutputs, signals: &'a RawSignals<'a>) {
        let mut out = outputs.typed();
        self.0.output(&mut out, &signals.typed());
        signals.report_to(&out);
    }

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

    fn external<'a, 'i>(
        &mut self,
        elapsed: Time,
        inputs: &'i RawInputs<'i>,
        signals: &'a RawSignals<'a>,
    ) {
        self.0.external(elapsed, &inputs.typed(), &signals.typed());
    }
}
