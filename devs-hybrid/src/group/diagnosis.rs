//! Putting into words why a group cannot go on.

use devs_core::seam::World;
use devs_core::{Error, Time};

use super::system::System;
use crate::scan::Obstacle;
use crate::trajectory::{Cause, Failure};
use crate::wrapper::Wrapper;

const STIFF_REMEDY: &str = if cfg!(feature = "stiff") {
    "use the solver of the feature `stiff`: `Ode::new().method(Method::Esdirk34)`"
} else {
    "enable the feature `stiff` and use `Ode::new().method(Method::Esdirk34)`"
};

const SWITCH_REMEDY: &str = "let a guard switch between smooth equations";

impl System {
    /// `states` are those at `time`, where the obstacle stands.
    pub(super) fn explain(
        &mut self,
        world: &mut World,
        obstacle: Obstacle,
        time: Time,
        states: &[f64],
    ) -> Error {
        match obstacle {
            Obstacle::LostRebound { guard } => self.zeno(world, guard, time),
            Obstacle::Undefined { guard } => {
                let mut values = vec![0.0; self.members.last().map_or(0, |last| last.guards.end)];
                let loaded = self.load(world, time.into(), states);
                let evaluated = loaded.and_then(|()| self.guards(world, time.into(), &mut values));
                evaluated.err().unwrap_or_else(|| self.undefined_guard(world, guard, time))
            }
            Obstacle::Solver(failure) => {
                let fault = self.fault.take().filter(|_| failure.cause == Cause::Undefined);
                fault.unwrap_or_else(|| self.solver_failure(world, failure, states))
            }
        }
    }

    fn solver_failure(&self, world: &mut World, failure: Failure, states: &[f64]) -> Error {
        let (member, state) = self.owner(|member| &member.states, failure.state);
        let name = match member.state_names(world) {
            Ok(mut names) => names.swap_remove(state),
            Err(error) => return error,
        };
        let value = states[failure.state];
        let message = match failure.cause {
            Cause::Undefined if !value.is_finite() => format!("the state {name} is {value}"),
            Cause::Undefined | Cause::BlowUp => format!(
                "the solution blows up: {name} is {value:.3e}, and changes too fast for any step"
            ),
            Cause::Stiff => format!(
                "the equations are stiff, and {name} keeps the solver's steps tiny; {STIFF_REMEDY}, \
                 or raise `Ode::stiffness_limit` (if a rate jumps here, {SWITCH_REMEDY})"
            ),
            Cause::Chatter => format!("the rate of {name} jumps back and forth; {SWITCH_REMEDY}"),
        };
        member.error(world, failure.time, message)
    }

    pub(super) fn undefined_state(&self, world: &mut World, state: usize, states: &[f64]) -> Error {
        let failure = Failure { time: world.now(), cause: Cause::Undefined, state };
        self.solver_failure(world, failure, states)
    }

    pub(super) fn undefined_guard(&self, world: &mut World, guard: usize, time: Time) -> Error {
        self.guard_error(world, guard, time, |name| format!("the guard {name} is NaN"))
    }

    pub(super) fn zeno(&self, world: &mut World, guard: usize, time: Time) -> Error {
        self.guard_error(world, guard, time, |name| {
            format!(
                "Zeno behaviour: the guard {name} fires faster than its crossings can be told \
                 apart; let the model come to rest, give it hysteresis, or lower `Ode::resolution`"
            )
        })
    }

    pub(super) fn never_fires(&self, world: &mut World, time: Time) -> Error {
        self.guard_error(world, 0, world.now(), |name| {
            format!(
                "the guard {name} has not fired by time {:.6e}, and nothing else is due; run to a \
                 horizon, or raise `Ode::search_limit`",
                time.as_f64()
            )
        })
    }

    fn guard_error(
        &self,
        world: &mut World,
        guard: usize,
        time: Time,
        message: impl Fn(&str) -> String,
    ) -> Error {
        let (member, guard) = self.owner(|member| &member.guards, guard);
        let name = Wrapper::at(world, member.place).memory.guards()[guard].name();
        member.error(world, time, message(&name))
    }
}
