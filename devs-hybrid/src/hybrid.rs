//! The hybrid atomic model.

use std::fmt::Debug;

use devs_core::{Inputs, Message, Outputs, Ports, Time};

use crate::guards::Guards;
use crate::signals::{SignalOutputs, Signals};
use crate::states::{Rates, States};

/// An atomic model with continuous states, after Praehofer: ⟨X, Y, S, f, cse, λc, δx&s, δint, λd, ta⟩.
///
/// It has the functions of an [`Atomic`](devs_core::Atomic), which here can also read its
/// [`Signals`], and five more. Write only those that the model needs.
///
/// ```
/// use devs_core::{Simulation, Time, ports};
/// use devs_hybrid::{Guards, Hybrid, Rates, Signals, States};
///
/// #[derive(Debug)]
/// struct Ball { height: f64, velocity: f64 }
/// ports!(Ball {});
///
/// #[derive(Clone, Debug, PartialEq)]
/// struct Impact;
///
/// impl Hybrid for Ball {
///     type Event = Impact;
///
///     fn states(&mut self, states: &mut States) {
///         states.add("height", &mut self.height);
///         states.add("velocity", &mut self.velocity);
///     }
///     fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
///         rates.add_all([self.velocity, -10.0]);
///     }
///     fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Impact>) {
///         guards.falling(Impact, self.height, 0.0);
///     }
///     fn state_event(&mut self, _: Impact, _: Time, _: &Signals<Self>) {
///         self.velocity *= -0.5;
///     }
/// }
///
/// let mut sim = Simulation::new(Ball { height: 5.0, velocity: 0.0 })?;
/// sim.run_until(1.5)?;
/// assert!((sim.find::<Ball>("Ball")?.height - 1.25).abs() < 1e-9);
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// The solver calls `rates`, `signals` and `guards` many times, out of order and ahead of the
/// clock, so they must depend on their arguments alone. Its steps are no transitions.
pub trait Hybrid: Ports + Debug {
    /// Tells the model's guards apart: an enum, a unit struct, or `()` if it has none. Its `Debug`
    /// text names the guard in traces and errors.
    type Event: Message + Clone + PartialEq;

    /// Names the fields that change continuously. A transition may change the list.
    fn states(&mut self, states: &mut States) {
        let _ = states;
    }

    /// f: the rate of change of each state.
    ///
    /// Between two events the rates should be smooth. Where the equations switch, use a guard and
    /// keep the mode in the discrete state.
    #[doc(alias("f", "derivative"))]
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        let _ = (signals, rates);
    }

    /// λc: the value of each continuous output.
    #[doc(alias("λc", "lambda_c"))]
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        let _ = out;
    }

    /// cse: the crossings that cause a state event.
    #[doc(alias("cse", "zero_crossing"))]
    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<Self::Event>) {
        let _ = (signals, guards);
    }

    /// δs: the transition when a guard has fired, `elapsed` after the last transition.
    ///
    /// As after input, the time advance starts afresh. To send a message, make it zero.
    ///
    /// If several guards fire at once, it is called for each in the order of [`guards`](Self::guards).
    /// In one step it comes after an internal or confluent transition, and before an external one;
    /// it comes even if that internal transition has taken the guard out of the list.
    #[doc(alias("δs", "delta_s"))]
    fn state_event(&mut self, event: Self::Event, elapsed: Time, signals: &Signals<Self>) {
        let _ = (event, elapsed, signals);
    }

    /// ta: the time from the last transition, of any kind, to the next internal one.
    #[doc(alias = "ta")]
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    /// e in the total state that the model starts in, as for an
    /// [`Atomic`](devs_core::Atomic::initial_elapsed). The continuous states are those at the start,
    /// and are not moved on by it.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// λd: the discrete output, just before an internal or confluent transition.
    #[doc(alias("λ", "λd", "lambda"))]
    fn output(&self, out: &mut Outputs<Self>, signals: &Signals<Self>) {
        let _ = (out, signals);
    }

    /// δint: the transition when the time advance has passed.
    #[doc(alias("δint", "delta_int"))]
    fn internal(&mut self, signals: &Signals<Self>) {
        let _ = signals;
    }

    /// δext: the transition on discrete input, `elapsed` after the last transition.
    #[doc(alias("δext", "delta_ext"))]
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>, signals: &Signals<Self>) {
        let _ = (elapsed, input, signals);
    }

    /// δcon: by default the internal transition, then the external one with no time elapsed.
    #[doc(alias("δcon", "delta_con"))]
    fn confluent(&mut self, input: &Inputs<Self>, signals: &Signals<Self>) {
        self.internal(signals);
        self.external(Time::ZERO, input, signals);
    }
}
