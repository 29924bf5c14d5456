//! All that the participants can do together.
//!
//! A message moves its sender and its receiver at once. With time, each participant also has a
//! clock that starts at its latest event. An actor takes any of its sends at the time drawn, or
//! none if it can also receive or stop.

use std::collections::HashSet;

use devs_core::Time;
use indexmap::IndexMap;

use super::place::Place;
use super::projection::{Local, Move, Projection};
use super::scenarios::{ArrowId, Scenarios};
use super::search::{Budget, Exhausted, Search};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// Any send can come next. A run ends at a lost message.
    Ignored,
    /// The durations hold, and machines that are due together go in any order.
    AnyTies,
    /// As the network runs: `select` orders the machines that are due together.
    Select,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Global {
    /// Each participant's state and clock. A clock that no longer matters is at infinity.
    locals: Vec<(usize, Time)>,
    has_lost: bool,
}

/// What a search of the product has met. States go by their numbers in the search.
pub(super) struct Survey<'a> {
    scenarios: &'a Scenarios,
    projections: &'a [Projection],
    timing: Timing,
    search: Search<Global>,
    /// For each state of each participant, the first state of the product in which it occurs.
    pub(super) visits: Vec<Vec<Option<usize>>>,
    /// The moves that were made: a participant, its state and the move's arrow.
    pub(super) taken: HashSet<(usize, usize, ArrowId)>,
    /// For each line, the first state in which its message is the first to be lost.
    pub(super) races: IndexMap<&'a Place, (usize, ArrowId)>,
    /// Those without a lost message; with time, only the first after one.
    pub(super) deadlocks: Vec<usize>,
    /// Under `select`, for each line, the first state in which its message could be received but
    /// is due too late, with the message that takes its place.
    pub(super) overtaken: IndexMap<&'a Place, (usize, ArrowId, ArrowId)>,
    pub(super) is_complete: bool,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        scenarios: &'a Scenarios,
        projections: &'a [Projection],
        timing: Timing,
        limit: usize,
    ) -> Self {
        let start = Global { locals: vec![(0, Time::ZERO); projections.len()], has_lost: false };
        let visits = projections.iter().map(|states| vec![None; states.len()]).collect();
        let (search, (taken, races, deadlocks, overtaken, is_complete)) =
            (Search::new(start), Default::default());
        let mut survey = Self {
            scenarios,
            projections,
            timing,
            search,
            visits,
            taken,
            races,
            deadlocks,
            overtaken,
            is_complete,
        };
        survey.is_complete = survey.explore(&mut Budget::new(limit)).is_ok();
        survey
    }

    pub(super) fn run_to(&self, number: usize) -> Vec<ArrowId> {
        self.search.run_to(number)
    }

    /// Each participant's state in a state of the product.
    pub(super) fn locals(&self, number: usize) -> Vec<&'a Local> {
        let locals = self.search.get(number).into_iter().flat_map(|global| &global.locals);
        locals.zip(self.projections).map(|(&(state, _), states)| &states[state]).collect()
    }

    fn explore(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        for number in 0.. {
            let Some(global) = self.search.get(number).cloned() else { break };
            if global.has_lost && !self.deadlocks.is_empty() {
                continue;
            }
            let locals = self.locals(number);
            budget.look(locals.iter().map(|local| local.sends.len()).sum())?;
            for (visits, &(state, _)) in self.visits.iter_mut().zip(&global.locals) {
                visits[state].get_or_insert(number);
            }
            if locals.iter().all(|local| local.sends.is_empty())
                && !locals.iter().all(|local| local.is_end)
                && global.has_lost == (self.timing != Timing::Ignored)
            {
                self.deadlocks.push(number);
            }
            let sends = self.next_sends(&global, &locals);
            if self.timing == Timing::Select {
                self.note_overtaken(number, &locals, &sends);
            }
            for (send, delay) in sends {
                let (mut next, message) =
                    (self.later(&global, &locals, delay), self.scenarios.message(send.arrow));
                let reception = locals[message.to].reception(send.message);
                if reception.is_none() && message.from != message.to {
                    if !global.has_lost {
                        let place = &self.scenarios.arrow(send.arrow).place;
                        self.races.entry(place).or_insert((number, send.arrow));
                    }
                    if self.timing != Timing::AnyTies {
                        continue;
                    }
                    next.has_lost = true;
                }
                for (participant, own) in [(message.from, Some(send)), (message.to, reception)] {
                    let Some(own) = own else { continue };
                    self.taken.insert((participant, global.locals[participant].0, own.arrow));
                    next.locals[participant] = (own.target, Time::ZERO);
                }
                self.search.add((next, 3 * locals.len()), (number, send.arrow), budget)?;
            }
        }
        Ok(())
    }

    /// The sends that can come next, each with the time until then.
    fn next_sends(&self, global: &Global, locals: &[&'a Local]) -> Vec<(&'a Move, Time)> {
        if self.timing == Timing::Ignored {
            return locals
                .iter()
                .flat_map(|local| &local.sends)
                .map(|send| (send, Time::ZERO))
                .collect();
        }
        // Sends go by their time, and then by a rank. Inputs come after all that is due.
        let (mut sends, mut deadline) = (Vec::new(), (Time::INFINITY, 0));
        for (participant, (local, &(_, clock))) in locals.iter().zip(&global.locals).enumerate() {
            let is_actor = self.scenarios.participants[participant].is_actor;
            let rank = match self.timing {
                _ if is_actor => usize::MAX,
                Timing::Select => participant,
                _ => 0,
            };
            let before = sends.len();
            let ahead = local.sends.iter().filter(|send| send.wait >= clock);
            sends.extend(ahead.map(|send| (send, (send.wait - clock, rank))));
            let may_pass = self.may_pass(participant, local);
            let last = sends[before..].iter().map(|&(_, turn)| turn).max().filter(|_| !may_pass);
            deadline = deadline.min(last.unwrap_or(deadline));
        }
        let in_time = sends.into_iter().filter(|&(_, turn)| turn <= deadline);
        in_time.map(|(send, (delay, _))| (send, delay)).collect()
    }

    /// Looks for messages that share a participant with one that is certain to come before them.
    fn note_overtaken(&mut self, number: usize, locals: &[&'a Local], sends: &[(&Move, Time)]) {
        let scenarios = self.scenarios;
        let Some(first) = sends.iter().map(|(send, _)| send.arrow).find(|&arrow| {
            let sender = scenarios.message(arrow).from;
            !self.may_pass(sender, locals[sender]) && locals[sender].sends.len() == 1
        }) else {
            return;
        };
        let in_time: HashSet<_> = sends.iter().map(|(send, _)| send.arrow).collect();
        for late in locals.iter().flat_map(|local| &local.sends) {
            let [from, to] = scenarios.message(late.arrow).ends();
            let is_expected = from == to || locals[to].reception(late.message).is_some();
            let competes =
                scenarios.message(first).ends().iter().any(|end| [from, to].contains(end));
            if is_expected && competes && !in_time.contains(&late.arrow) {
                let place = &scenarios.arrow(late.arrow).place;
                self.overtaken.entry(place).or_insert((number, late.arrow, first));
            }
        }
    }

    /// Whether a participant can let the times of all its sends go by.
    fn may_pass(&self, participant: usize, local: &Local) -> bool {
        let is_actor = self.scenarios.participants[participant].is_actor;
        local.is_end || (is_actor && !local.receptions.is_empty())
    }

    fn later(&self, global: &Global, locals: &[&Local], delay: Time) -> Global {
        let mut later = global.clone();
        if self.timing != Timing::Ignored {
            for ((_, clock), local) in later.locals.iter_mut().zip(locals) {
                let matters = |&clock: &Time| local.sends.iter().any(|send| send.wait >= clock);
                *clock = clock.checked_add(delay).filter(matters).unwrap_or(Time::INFINITY);
            }
        }
        later
    }
}
