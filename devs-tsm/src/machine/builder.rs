//! Writing a machine, and the rules that it must keep.

use std::sync::Arc;

use devs_core::{IntoTime, Time, TimeError};

use super::{Lifetime, Machine, Row, Tables};
use crate::Error;
use crate::error::Within;
use crate::names::{Names, strings};

/// A state of a machine under construction.
#[derive(Clone, Debug)]
#[must_use]
pub struct State {
    pub(crate) lifetime: Result<Lifetime, TimeError>,
    pub(crate) next: Option<String>,
    pub(crate) output: Option<String>,
    pub(crate) on: Vec<(String, String)>,
}

impl State {
    /// A state that lasts until an input ends it.
    pub fn steady() -> Self {
        Self { lifetime: Ok(Lifetime::Steady), next: None, output: None, on: Vec::new() }
    }

    /// A state that gives way to `next` after its lifetime.
    pub fn transitory(lifetime: impl IntoTime, next: impl Into<String>) -> Self {
        Self { lifetime: Time::try_new(lifetime).map(Lifetime::Fixed), ..Self::remaining(next) }
    }

    /// A transitory state that keeps the timer of the state from which it is entered.
    pub fn remaining(next: impl Into<String>) -> Self {
        Self { lifetime: Ok(Lifetime::Remaining), next: Some(next.into()), ..Self::steady() }
    }

    /// Sends an event when the lifetime ends. Without one, a transitory state is silent.
    pub fn output(mut self, event: impl Into<String>) -> Self {
        self.output = Some(event.into());
        self
    }

    /// Goes to `target` on an input. Its lifetime starts afresh, also if it is this state.
    pub fn on(mut self, input: impl Into<String>, target: impl Into<String>) -> Self {
        self.on.push((input.into(), target.into()));
        self
    }

    fn checked_lifetime(&self) -> Result<Lifetime, Error> {
        let refuse = |key, message: &str| Err(Error::invalid(message).within(key));
        match (&self.lifetime, &self.next, &self.output) {
            (Err(error), ..) => refuse("lifetime", &error.to_string()),
            (Ok(Lifetime::Fixed(Time::INFINITY)), ..) => {
                refuse("lifetime", "a lifetime must be finite; leave it out for a steady state")
            }
            (Ok(Lifetime::Steady), Some(_), _) => {
                refuse("next", "a steady state has no next state; give it a \"lifetime\"")
            }
            (Ok(Lifetime::Steady), _, Some(_)) => {
                refuse("output", "a steady state has no output; give it a \"lifetime\"")
            }
            (Ok(Lifetime::Fixed(_) | Lifetime::Remaining), None, _) => {
                refuse("lifetime", "a state with a lifetime needs a \"next\" state; add one")
            }
            (Ok(lifetime), ..) => Ok(*lifetime),
        }
    }
}

/// A [`Machine`] under construction. Every mistake is reported by [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct MachineBuilder {
    name: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    initial: Option<String>,
    states: Vec<(String, State)>,
}

impl MachineBuilder {
    pub(super) fn new(name: String) -> Self {
        let (inputs, outputs, initial, states) = Default::default();
        Self { name, inputs, outputs, initial, states }
    }

    /// Declares input events.
    pub fn inputs(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.inputs.extend(strings(events));
        self
    }

    /// Declares output events.
    pub fn outputs(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.outputs.extend(strings(events));
        self
    }

    /// Adds a state.
    pub fn state(mut self, name: impl Into<String>, state: State) -> Self {
        self.states.push((name.into(), state));
        self
    }

    /// Names the initial state. By default it is the first.
    pub fn initial(mut self, state: impl Into<String>) -> Self {
        self.initial = Some(state.into());
        self
    }

    /// Checks the definition. A machine that passes is deterministic.
    pub fn build(self) -> Result<Machine, Error> {
        let name = self.name.clone();
        self.tables().map(|tables| Machine(Arc::new(tables))).within(name)
    }

    fn tables(self) -> Result<Tables, Error> {
        if self.states.is_empty() {
            return Err(Error::invalid("a machine needs a state; add one").within("states"));
        }
        let (names, states): (Vec<_>, Vec<_>) = self.states.into_iter().unzip();
        let mut tables = Tables {
            name: self.name,
            inputs: Names::events("input", self.inputs).within("inputs")?,
            outputs: Names::events("output", self.outputs).within("outputs")?,
            states: Names::keys("state", names).within("states")?,
            rows: Vec::new(),
            initial: 0,
        };
        let resolver = Resolver { tables: &tables, states: &states };
        let initial = self.initial.as_deref().unwrap_or(&tables.states[0]);
        let initial = resolver.with_own_timer(initial).within("initial")?;
        let rows = (states.iter().zip(tables.states.list.iter()))
            .map(|(state, name)| resolver.row(state).within(name).within("states"))
            .collect::<Result<_, _>>()?;
        (tables.initial, tables.rows) = (initial, rows);
        Ok(tables)
    }
}

/// Turns names into numbers.
struct Resolver<'a> {
    tables: &'a Tables,
    states: &'a [State],
}

impl Resolver<'_> {
    fn row(&self, state: &State) -> Result<Row, Error> {
        let lifetime = state.checked_lifetime()?;
        let next = state.next.as_ref().map(|next| self.with_own_timer(next));
        let output = state.output.as_ref().map(|output| self.tables.outputs.find(output));
        let mut on = Vec::with_capacity(state.on.len());
        for (input, target) in &state.on {
            on.push(self.transition(lifetime, input, target).within(input).within("on")?);
        }
        on.sort_unstable();
        if let Some(twins) = on.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let message = "two transitions on one input are not deterministic; remove one";
            return Err(Error::invalid(message)
                .within(&self.tables.inputs[twins[0].0])
                .within("on"));
        }
        let (next, output) =
            (next.transpose().within("next")?, output.transpose().within("output")?);
        Ok(Row { lifetime, next, output, on })
    }

    fn transition(&self, from: Lifetime, input: &str, to: &str) -> Result<(usize, usize), Error> {
        let input = self.tables.inputs.find(input)?;
        match from {
            Lifetime::Steady => Ok((input, self.with_own_timer(to)?)),
            _ => Ok((input, self.tables.states.find(to)?)),
        }
    }

    /// A state that is entered while no timer runs.
    fn with_own_timer(&self, name: &str) -> Result<usize, Error> {
        let state = self.tables.states.find(name)?;
        if self.states[state].lifetime == Ok(Lifetime::Remaining) {
            return Err(Error::invalid(format!(
                "the \"remaining\" state {name:?} has no timer to keep here; enter it only \
                 through the \"on\" of a transitory state, or give it a lifetime of its own"
            )));
        }
        Ok(state)
    }
}
