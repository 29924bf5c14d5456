//! The names of the members' states, outputs and guards, and the errors that hold them.

use std::fmt::Display;

use devs_core::{Direction, Error, ErrorKind, Time};

use super::Scene;
use crate::signals::MemberId;
use crate::states::{Rates, Visit};

impl Scene<'_, '_> {
    #[cold]
    pub(super) fn failed_call(&self, id: MemberId, error: Option<Error>) -> Error {
        match error {
            Some(error) => self.world.blame(self.members[id].place, error),
            None => {
                self.error(id, self.moment(), "its list of states changed without a transition")
            }
        }
    }

    #[cold]
    pub(super) fn bad_rates(&mut self, id: MemberId, Rates { values, count }: &Rates) -> Error {
        let undefined = values.iter().position(|rate| !rate.is_finite());
        let message = match undefined.filter(|_| *count == values.len()) {
            Some(state) => match self.state_name(id, state) {
                Ok(name) => format!("the rate of {name} is {}", values[state]),
                Err(error) => return error,
            },
            None => format!(
                "it needs one rate for each state, but `states` lists {} and `rates` gives {count}",
                values.len()
            ),
        };
        self.error(id, self.moment(), message)
    }

    pub(super) fn state_names(&mut self, id: MemberId) -> Result<Vec<String>, Error> {
        let mut names = Vec::new();
        self.visit(id, Visit::Name(&mut names))?;
        names.resize(self.members[id].states, String::new());
        Ok(names)
    }

    pub(crate) fn state_name(&mut self, id: MemberId, state: usize) -> Result<String, Error> {
        Ok(self.state_names(id)?.swap_remove(state))
    }

    pub(super) fn output_name(&self, (id, index): super::Port) -> String {
        let ports = self.world.component(self.members[id].place).ports();
        let port = ports.filter(|port| port.direction() == Direction::Output).nth(index);
        port.map(|port| port.name().into_owned()).unwrap_or_default()
    }

    pub(super) fn moment(&self) -> Time {
        self.members.evaluation.moment.tick()
    }

    pub(crate) fn error(&self, id: MemberId, time: Time, message: impl Display) -> Error {
        self.world.error(self.members[id].place, time, ErrorKind::Continuous, message)
    }

    /// An error whose message holds the name of one of the member's guards.
    pub(crate) fn guard_error(
        &mut self,
        (id, guard): (MemberId, usize),
        time: Time,
        message: impl FnOnce(&str) -> String,
    ) -> Error {
        let name = self.wrapper(id).memory.guards()[guard].name();
        self.error(id, time, message(&name))
    }

    pub(crate) fn undefined_guard(&mut self, id: MemberId, guard: usize, time: Time) -> Error {
        self.guard_error((id, guard), time, |name| format!("the guard {name} is NaN"))
    }

    pub(crate) fn zeno(&mut self, id: MemberId, guard: usize, time: Time) -> Error {
        self.guard_error((id, guard), time, |name| {
            format!(
                "Zeno behaviour: the guard {name} fires faster than its crossings can be told \
                 apart; let the model come to rest, give it hysteresis, or lower `Ode::resolution`"
            )
        })
    }
}
