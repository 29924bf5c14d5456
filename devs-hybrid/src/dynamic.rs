//! The dynamic coupled model with guards.

use std::fmt::Debug;

use devs_core::{Inputs, Message, Outputs, Ports, Time};
use devs_dynamic::Structure;

use crate::guards::Guards;
use crate::signals::Signals;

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

    /// e in the total state that the model starts in, as for an
    /// [`Atomic`](devs_core::Atomic::initial_elapsed).
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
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
