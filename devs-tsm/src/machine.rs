//! The Temporal Sequential Machine ⟨X, Y, S, δext, δint, λ⟩.

mod builder;

use std::fmt;
use std::sync::Arc;

use devs_core::Time;

use crate::names::Names;
pub use builder::{MachineBuilder, State};

/// How long a state lasts without input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lifetime {
    /// For ever.
    Steady,
    /// This long, counted afresh whenever the state is entered.
    Fixed(Time),
    /// As long as the state from which it was entered had left.
    Remaining,
}

impl Lifetime {
    /// The timer of a state just entered, unless it keeps the one that was running.
    pub(crate) fn timer(self) -> Option<Time> {
        match self {
            Self::Steady => Some(Time::INFINITY),
            Self::Fixed(time) => Some(time),
            Self::Remaining => None,
        }
    }
}

impl fmt::Display for Lifetime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.timer() {
            Some(time) => time.fmt(f),
            None => f.pad("remaining"),
        }
    }
}

/// The definition of a Temporal Sequential Machine. It never changes, and a clone shares it.
///
/// [`Machine::start`] makes a model of it.
///
/// ```
/// use devs_tsm::{Machine, State};
///
/// let crane = Machine::builder("crane")
///     .inputs(["in-position"])
///     .outputs(["done"])
///     .state("waiting", State::steady().on("in-position", "working"))
///     .state("working", State::transitory(50, "waiting").output("done"))
///     .build()?;
/// assert_eq!(crane.external("waiting", "in-position"), Some("working"));
/// # Ok::<(), devs_tsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine(pub(crate) Arc<Tables>);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Tables {
    pub(crate) name: String,
    pub(crate) inputs: Names,
    pub(crate) outputs: Names,
    pub(crate) states: Names,
    pub(crate) rows: Vec<Row>,
    pub(crate) initial: usize,
}

/// One state's row of the transition table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub(crate) lifetime: Lifetime,
    /// Present exactly if the state is transitory.
    pub(crate) next: Option<usize>,
    pub(crate) output: Option<usize>,
    /// Inputs and their targets, sorted.
    pub(crate) on: Vec<(usize, usize)>,
}

impl Row {
    pub(crate) fn target(&self, input: usize) -> Option<usize> {
        let position = self.on.binary_search_by_key(&input, |&(input, _)| input).ok()?;
        Some(self.on[position].1)
    }

    pub(crate) fn is_instant(&self) -> bool {
        self.lifetime == Lifetime::Fixed(Time::ZERO)
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.next.is_some() && self.output.is_none()
    }

    /// The external transitions that can happen in a setting.
    pub(crate) fn usable(&self, setting: Setting) -> &[(usize, usize)] {
        if setting == Setting::Alone && self.is_instant() { &[] } else { &self.on }
    }

    pub(crate) fn successors(&self, setting: Setting) -> impl Iterator<Item = usize> {
        self.usable(setting).iter().map(|&(_, target)| target).chain(self.next)
    }
}

/// Where a machine runs, which decides whether an input can meet a timer that is due.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setting {
    /// At the top, where inputs wait for every internal event that is due.
    Alone,
    /// In a network, where `select` can let a neighbour's output go first.
    Coupled,
}

impl Machine {
    /// Starts the definition of a machine.
    pub fn builder(name: impl Into<String>) -> MachineBuilder {
        MachineBuilder::new(name.into())
    }

    /// The machine's name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// X: the input events.
    pub fn inputs(&self) -> &[String] {
        &self.0.inputs.list
    }

    /// Y: the output events.
    pub fn outputs(&self) -> &[String] {
        &self.0.outputs.list
    }

    /// S: the states.
    pub fn states(&self) -> &[String] {
        &self.0.states.list
    }

    /// The state in which the machine starts.
    pub fn initial(&self) -> &str {
        &self.0.states[self.0.initial]
    }

    /// The lifetime of a state, if there is such a state.
    pub fn lifetime(&self, state: &str) -> Option<Lifetime> {
        Some(self.row(state)?.lifetime)
    }

    /// δext: the state after an input, where one is specified.
    #[doc(alias("δext", "delta_ext"))]
    pub fn external(&self, state: &str, input: &str) -> Option<&str> {
        Some(&self.0.states[self.row(state)?.target(self.0.inputs.get(input)?)?])
    }

    /// δint: the state after the lifetime of a transitory state.
    #[doc(alias("δint", "delta_int"))]
    pub fn internal(&self, state: &str) -> Option<&str> {
        Some(&self.0.states[self.row(state)?.next?])
    }

    /// λ: the event sent when the lifetime of a state ends, unless the state is steady or silent.
    #[doc(alias("λ", "lambda"))]
    pub fn output_of(&self, state: &str) -> Option<&str> {
        Some(&self.0.outputs[self.row(state)?.output?])
    }

    fn row(&self, state: &str) -> Option<&Row> {
        Some(&self.0.rows[self.0.states.get(state)?])
    }

    /// A bound on what a timer can have left, and so on the lifetime of a "remaining" state.
    pub(crate) fn longest_lifetime(&self) -> Time {
        let timers = self.0.rows.iter().filter_map(|row| row.lifetime.timer());
        timers.filter(|time| time.is_finite()).fold(Time::TICK, Time::max)
    }
}
