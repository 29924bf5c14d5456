//! A model with a state of its own, as the engines see it.

mod column;
mod sweep;

use std::any::{Any, type_name};
use std::fmt::{self, Debug};

pub(crate) use column::{Column, TypedColumn};
pub(crate) use sweep::Sweep;

use super::editor::Editor;
use super::exhibit::Exhibit;
use crate::mail::{RawInputs, RawOutputs};
use crate::time::Time;

/// Which transition function a component applies in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Transition {
    /// δint: it is imminent, by its timer or by a state event, and has no input.
    Internal,
    /// δext: it has input, and is not imminent or was not selected.
    External,
    /// δcon: it is imminent and has input.
    Confluent,
}

impl Transition {
    #[inline]
    pub(crate) fn of(imminent: bool, has_input: bool) -> Self {
        match (imminent, has_input) {
            (true, true) => Self::Confluent,
            (true, false) => Self::Internal,
            (false, _) => Self::External,
        }
    }
}

impl fmt::Display for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Internal => "internal",
            Self::External => "external",
            Self::Confluent => "confluent",
        })
    }
}

/// The user's own value inside a [`Behaviour`].
pub trait State: Any + Debug {
    /// The full name of its type.
    fn type_name(&self) -> &'static str;
}

impl<T: Any + Debug> State for T {
    fn type_name(&self) -> &'static str {
        type_name::<T>()
    }
}

/// A [`Driver`](crate::seam::Driver), which a model can ask for but cannot call.
pub trait AnyDriver {
    /// The `Box<dyn Driver>`.
    fn into_any(self: Box<Self>) -> Box<dyn Any>;
}

/// Makes a driver with its default settings.
pub type DriverFactory = fn() -> Box<dyn AnyDriver>;

/// An atomic model, or the own state of a dynamic coupled model (its executive), with the type erased.
pub trait Behaviour: Any + Send + column::InColumn {
    /// The user's model.
    fn state(&self) -> &dyn State;

    /// ta. It is asked once, at the start; later ones are returned by the transitions.
    fn time_advance(&self) -> Time;

    /// e at the start. It is asked once, beside ta.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// λ.
    fn output(&self, outputs: RawOutputs<'_>);

    /// Makes a transition and returns the new time advance. An executive is called here only for
    /// its external transition.
    fn transition<'a>(
        &mut self,
        kind: Transition,
        elapsed: Time,
        inputs: &'a RawInputs<'a>,
    ) -> Time;

    /// An executive's internal or confluent transition, which may edit the structure.
    fn restructure<'a>(
        &mut self,
        kind: Transition,
        elapsed: Time,
        inputs: &'a RawInputs<'a>,
        editor: Editor<'_>,
    ) -> Time {
        let _ = editor;
        self.transition(kind, elapsed, inputs)
    }

    /// A copy, if the model is `Clone`.
    fn duplicate(&self) -> Option<Box<dyn Behaviour>>;

    /// The driver that this model cannot run without.
    fn driver(&self) -> Option<DriverFactory> {
        None
    }

    /// What it shows a trace beyond its state.
    fn exhibit(&self) -> Option<Exhibit<'_>> {
        None
    }

    /// How many levels of coupled models its functions recurse through, if it is a resultant.
    fn hidden_levels(&self) -> usize {
        0
    }
}
