//! A machine as an atomic model.

use std::fmt;

use devs_core::{Atomic, Context, Input, Inputs, IntoTime, Output, Outputs, Time, ports};

use crate::error::Within;
use crate::machine::Row;
use crate::{Error, Lifetime, Machine};

/// A [`Machine`] as an atomic model: one of its states, with the time that the state has left.
///
/// Each event is a port that carries `()`; [`Machine::input`] and [`Machine::output`] find them by
/// name. Under Parallel DEVS, inputs that arrive together are taken in the order of their declaration.
///
/// ```
/// use devs_core::{Network, Simulation, Time};
/// use devs_tsm::{Machine, State};
///
/// let crane = Machine::builder("crane")
///     .inputs(["go"])
///     .outputs(["done"])
///     .state("waiting", State::steady().on("go", "working"))
///     .state("working", State::transitory(50, "waiting").output("done"))
///     .build()?;
///
/// let mut yard = Network::new("yard");
/// let first = yard.add("first", crane.start_in("working")?);
/// let second = yard.add("second", crane.start());
/// yard.connect(first.port(crane.output("done")?), second.port(crane.input("go")?));
///
/// let mut sim = Simulation::new(yard)?;
/// sim.run_until(60)?;
/// assert_eq!(sim[second].state(), "working");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Tsm {
    machine: Machine,
    pub(crate) state: usize,
    pub(crate) left: Time,
    strict: bool,
}

ports!(Tsm {
    /// The input events, in the order of [`Machine::inputs`].
    in inputs[self.machine.0.inputs.list]: (),
    /// The output events, in the order of [`Machine::outputs`].
    out outputs[self.machine.0.outputs.list]: (),
});

impl Atomic for Tsm {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if let Some(event) = self.row().output {
            out.send(Self::outputs.at(event), ());
        }
    }

    fn internal(&mut self, _: &Context) {
        self.expire();
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.left -= elapsed;
        for (event, ()) in input.each(Self::inputs) {
            if let Err(message) = self.receive(event) {
                return input.fail(message);
            }
        }
    }
}

impl Machine {
    /// The port of an input event.
    pub fn input(&self, event: &str) -> Result<Input<(), Tsm>, Error> {
        Ok(Tsm::inputs.at(self.0.inputs.find(event).within(self.name())?))
    }

    /// The port of an output event.
    pub fn output(&self, event: &str) -> Result<Output<(), Tsm>, Error> {
        Ok(Tsm::outputs.at(self.0.outputs.find(event).within(self.name())?))
    }

    /// The machine as a model, in its initial state.
    pub fn start(&self) -> Tsm {
        let initial = self.0.initial;
        self.start_at(initial, self.0.rows[initial].lifetime.timer().unwrap_or(Time::INFINITY))
    }

    /// The machine as a model, having just entered a state that is not "remaining".
    pub fn start_in(&self, state: &str) -> Result<Tsm, Error> {
        let number = self.0.states.find(state).within(self.name())?;
        let message = || format!("the \"remaining\" state {state:?} needs a timer; use `resume`");
        let left = self.0.rows[number].lifetime.timer().ok_or_else(|| Error::invalid(message()));
        Ok(self.start_at(number, left.within(self.name())?))
    }

    /// The machine as a model, in a transitory state that has so much time left.
    pub fn resume(&self, state: &str, left: impl IntoTime) -> Result<Tsm, Error> {
        let number = self.0.states.find(state).within(self.name())?;
        let left = Time::try_new(left).map_err(Error::invalid).within(self.name())?;
        match self.0.rows[number].lifetime {
            Lifetime::Fixed(lifetime) if left <= lifetime => Ok(self.start_at(number, left)),
            Lifetime::Remaining if left.is_finite() => Ok(self.start_at(number, left)),
            lifetime => {
                let message =
                    format!("{state:?} cannot have {left} left: its lifetime is {lifetime}");
                Err(Error::invalid(message).within(self.name()))
            }
        }
    }

    pub(crate) fn start_at(&self, state: usize, left: Time) -> Tsm {
        Tsm { machine: self.clone(), state, left, strict: false }
    }
}

impl Tsm {
    /// Makes it an error, or not, when an input arrives in a state with no transition for it.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// The definition.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The present state.
    pub fn state(&self) -> &str {
        &self.machine.0.states[self.state]
    }

    fn row(&self) -> &Row {
        &self.machine.0.rows[self.state]
    }

    fn enter(&mut self, state: usize) {
        self.state = state;
        self.left = self.row().lifetime.timer().unwrap_or(self.left);
    }

    pub(crate) fn expire(&mut self) {
        if let Some(next) = self.row().next {
            self.enter(next);
        }
    }

    pub(crate) fn receive(&mut self, input: usize) -> Result<(), String> {
        match self.row().target(input) {
            Some(target) => self.enter(target),
            None if self.strict => {
                let (state, input) = (self.state(), &self.machine.0.inputs[input]);
                return Err(format!(
                    "the state {state:?} has no transition for the input {input:?}"
                ));
            }
            None => {}
        }
        Ok(())
    }
}

/// Prints the state's name alone, which is what traces and timelines show.
impl fmt::Debug for Tsm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::names::printable(self.state()))
    }
}
