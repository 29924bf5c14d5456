//! The atomic model.

use std::fmt::Debug;

use super::behaviour::{Behaviour, State, Transition};
use super::exhibit::Exhibit;
use super::kind::Lift;
use super::part::{Part, Parts};
use crate::error::Context;
use crate::mail::{Inputs, Outputs, RawInputs, RawOutputs};
use crate::port::Ports;
use crate::time::Time;

/// An atomic model ⟨X, Y, S, δext, δint, δcon, λ, ta⟩.
///
/// The type is the state set S, and [`ports!`](crate::ports) declares X and Y. Write only the
/// functions that the model needs: by default it is passive, silent and unchanging.
///
/// ```
/// use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
///
/// /// Serves one job at a time, and turns away those that arrive meanwhile.
/// #[derive(Debug)]
/// struct Processor { service: Time, job: Option<u32>, left: Time }
/// ports!(Processor { in job: u32, out done: u32 });
///
/// impl Atomic for Processor {
///     fn time_advance(&self) -> Time {
///         self.job.map_or(Time::INFINITY, |_| self.left)
///     }
///     fn output(&self, out: &mut Outputs<Self>) {
///         out.send_all(Self::done, self.job);
///     }
///     fn internal(&mut self, _: &Context) {
///         self.job = None;
///     }
///     fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
///         self.left = self.job.map_or(self.service, |_| self.left - elapsed);
///         self.job = self.job.or(input.first(Self::job).copied());
///     }
/// }
/// ```
pub trait Atomic: Ports + Debug {
    /// ta: the time from the last transition, of any kind, to the next internal one.
    #[doc(alias = "ta")]
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    /// e in the total state (s, e) that the model starts in: how long it has been in s already.
    ///
    /// Its first internal transition comes that much sooner, and an external one before that counts
    /// it in `elapsed`. More than the time advance is an error. It is asked once, at the start.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// λ: the output, just before an internal or confluent transition.
    ///
    /// It must depend on the state alone, because a [`resultant`](crate::resultant()) asks for it
    /// more than once.
    #[doc(alias("λ", "lambda"))]
    fn output(&self, out: &mut Outputs<Self>) {
        let _ = out;
    }

    /// δint: the transition when the time advance has passed.
    #[doc(alias("δint", "delta_int"))]
    fn internal(&mut self, context: &Context) {
        let _ = context;
    }

    /// δext: the transition on input, `elapsed` after the last transition.
    ///
    /// The time advance starts afresh afterwards. To keep a timer going, subtract `elapsed` from it.
    #[doc(alias("δext", "delta_ext"))]
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        let _ = (elapsed, input);
    }

    /// δcon: the transition when input arrives just as the time advance has passed.
    ///
    /// By default it is the internal transition, then the external one with no time elapsed. Classic
    /// DEVS never calls it.
    #[doc(alias("δcon", "delta_con"))]
    #[inline]
    fn confluent(&mut self, input: &Inputs<Self>) {
        self.internal(input);
        self.external(Time::ZERO, input);
    }

    #[doc(hidden)]
    fn __exhibit(&self) -> Option<Exhibit<'_>> {
        None
    }

    #[doc(hidden)]
    fn __hidden_levels(&self) -> usize {
        0
    }
}

/// The kind of the models that implement [`Atomic`].
#[derive(Debug)]
pub enum AtomicKind {}

impl<A: Atomic> Lift<AtomicKind, A> for () {
    #[inline]
    fn lift(model: A) -> Part {
        Part::atomic(model.__interface(), erase(model))
    }

    #[inline]
    fn add(model: A, parts: &mut Parts) {
        // A large model gains nothing, and an unoptimised build copies it on the stack in each call.
        if const { size_of::<A>() > 4096 } {
            return parts.0.push(Some(Part::atomic(model.__interface(), Box::new(Erased(model)))));
        }
        let numbers = A::__FIXED_NUMBERS;
        let has_fixed_ports = !numbers.is_empty() && numbers.iter().all(Option::is_some);
        parts.push_atomic(Erased(model), |model| model.0.__interface(), has_fixed_ports);
    }
}

/// An atomic model as the engines see it.
#[inline]
pub fn erase<A: Atomic>(model: A) -> Box<dyn Behaviour> {
    Box::new(Erased(model))
}

struct Erased<A>(A);

impl<A: Atomic> Behaviour for Erased<A> {
    fn state(&self) -> &dyn State {
        &self.0
    }

    fn time_advance(&self) -> Time {
        self.0.time_advance()
    }

    fn initial_elapsed(&self) -> Time {
        self.0.initial_elapsed()
    }

    #[inline(always)]
    fn output(&self, outputs: RawOutputs<'_>) {
        self.0.output(&mut outputs.typed());
    }

    #[inline(always)]
    fn transition<'a>(
        &mut self,
        kind: Transition,
        elapsed: Time,
        inputs: &'a RawInputs<'a>,
    ) -> Time {
        match kind {
            Transition::External => self.0.external(elapsed, &inputs.typed()),
            Transition::Confluent => self.0.confluent(&inputs.typed()),
            Transition::Internal => self.0.internal(inputs.context()),
        }
        self.0.time_advance()
    }

    fn duplicate(&self) -> Option<Box<dyn Behaviour>> {
        Some(Box::new(Self(self.0.__duplicate()?)))
    }

    fn exhibit(&self) -> Option<Exhibit<'_>> {
        self.0.__exhibit()
    }

    fn hidden_levels(&self) -> usize {
        self.0.__hidden_levels()
    }
}
