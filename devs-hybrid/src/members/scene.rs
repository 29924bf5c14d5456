//! Calling the members' continuous functions.
//!
//! The models' own fields serve as the solver's scratch space. An *evaluation* is for one moment and
//! one set of states. In it a member's states are written when it is first needed, and no output
//! is computed twice. Members that are not needed are not touched.

use std::mem;

use devs_core::Error;
use devs_core::seam::{World, call};

use super::Members;
use crate::erased::Erased;
use crate::guards::{Guard, RawGuards};
use crate::scan::Noise;
use crate::scan::Watch;
use crate::settings::Tolerance;
use crate::side::Side;
use crate::signals::{MemberId, Outlet, RawSignals, Readings};
use crate::span::Moment;
use crate::states::{Rates, States, Visit};
use crate::wrapper::{Memory, Wrapper};

/// Where an evaluation takes the members' states from.
pub(crate) trait StateSource {
    fn states(&mut self, member: MemberId, moment: Moment) -> &[f64];
}

#[derive(Default)]
pub(super) struct Evaluation {
    pub(super) number: u64,
    pub(super) moment: Moment,
    noise: Noise,
    /// Scratch space.
    readings: Readings,
    guards: Vec<(Guard, f64)>,
    values: Vec<f64>,
}

/// The members in their run.
pub(crate) struct Scene<'a, 'w> {
    pub(crate) world: &'a mut World<'w>,
    pub(crate) members: &'a mut Members,
}

/// What a model is called with.
pub(super) struct Call<'a> {
    pub(super) model: &'a dyn Erased,
    pub(super) memory: &'a Memory,
    pub(super) signals: &'a RawSignals<'a>,
    pub(super) outlets: &'a mut [Outlet],
}

/// Whether a model is called with its inputs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inputs {
    Gathered,
    Withheld,
}

impl Scene<'_, '_> {
    /// Starts an evaluation.
    #[inline]
    pub(crate) fn begin(&mut self, moment: impl Into<Moment>) {
        let evaluation = &mut self.members.evaluation;
        evaluation.number += 1;
        (evaluation.moment, evaluation.noise) = (moment.into(), Noise::default());
    }

    /// What the evaluation has depended on so far.
    #[inline]
    pub(crate) fn noise(&self) -> Noise {
        self.members.evaluation.noise
    }

    pub(crate) fn wrapper(&mut self, id: MemberId) -> &mut Wrapper {
        Wrapper::at(self.world, self.members[id].place)
    }

    /// Makes a member's model right for the time on the clock, from the solution that it follows.
    pub(crate) fn catch_up(&mut self, id: MemberId) -> Result<(), Error> {
        let (now, place) = (self.world.now(), self.members[id].place);
        let wrapper = Wrapper::at(self.world, place);
        call(now, |_| wrapper.catch_up(now)).map_err(|error| self.world.blame(place, error))
    }

    /// Appends the states of a member that has [caught up](Self::catch_up), and their tolerances.
    /// `tolerance` is the run's.
    pub(crate) fn read_states(
        &mut self,
        id: MemberId,
        tolerance: Tolerance,
        (values, tolerances): (&mut Vec<f64>, &mut Vec<Tolerance>),
    ) -> Result<(), Error> {
        let (now, start) = (self.world.now(), values.len());
        self.visit(id, Visit::Read { values, tolerances, tolerance })?;
        let member = &mut self.members.table[id];
        member.states = values.len() - start;
        member.size = values[start..].iter().fold(0.0, |most, value| value.abs().max(most));
        for (state, (value, own)) in values[start..].iter().zip(&tolerances[start..]).enumerate() {
            let problem = match value.is_finite() {
                false => format!(" is {value}"),
                true if *own == tolerance => continue,
                true => match own.mistake() {
                    Some(mistake) => format!(" has a bad nominal size or tolerance: {mistake}"),
                    None => continue,
                },
            };
            let name = self.state_name(id, state)?;
            return Err(self.error(id, now, format!("the state {name}{problem}")));
        }
        Ok(())
    }

    /// Takes in the guards that a member has after a transition, and hands over each as the search
    /// is to follow it, and whether it fires at once. It also checks the member's outputs.
    pub(crate) fn renew_guards(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        follow: impl FnMut(Watch, bool),
    ) -> Result<(), Error> {
        let now = self.world.now();
        self.compute_outputs(id, source)?;
        if self.members[id].states == 0 {
            // No solver will ask, so rates whose states were forgotten would go unnoticed.
            self.rates(id, source, &mut [])?;
        }
        let mut list = mem::take(&mut self.members.evaluation.guards);
        let mut reads_inputs = false;
        self.ask(id, source, |it| {
            it.model.guards(it.signals, RawGuards::Declare(&mut list));
            reads_inputs = it.signals.has_read_input();
        })?;
        self.members.table[id].guards_read_inputs = reads_inputs;
        let undefined = list.iter().position(|(_, value)| value.is_nan());
        let noise = self.noise().of_states();
        self.wrapper(id).memory.renew(list.drain(..), (now, noise), follow);
        self.members.evaluation.guards = list;
        undefined.map_or(Ok(()), |guard| Err(self.undefined_guard(id, guard, now)))
    }

    /// Readies a member for a transition. The evaluation must be at the time on the clock, where
    /// its guards are on these sides.
    pub(crate) fn settle(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        sides: &[Side],
    ) -> Result<(), Error> {
        let now = self.world.now();
        let mut values = mem::take(&mut self.members.evaluation.values);
        values.resize(sides.len(), 0.0);
        self.guards_with_inputs(id, source, &mut values)?;
        let wrapper = Wrapper::at(self.world, self.members[id].place);
        wrapper.memory.note(now, sides, Some(&values));
        (wrapper.now, wrapper.settled) = (now, Some(now));
        if !self.members[id].sources.is_empty() {
            mem::swap(&mut wrapper.readings, &mut self.members.evaluation.readings);
        }
        self.members.evaluation.values = values;
        Ok(())
    }

    /// The rates of a member's states, which are all finite.
    #[inline]
    pub(crate) fn rates(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        values: &mut [f64],
    ) -> Result<(), Error> {
        let mut rates = Rates { values, count: 0 };
        self.ask(id, source, |it| it.model.rates(it.signals, &mut rates))?;
        if rates.count == rates.values.len() && rates.values.iter().all(|rate| rate.is_finite()) {
            return Ok(());
        }
        Err(self.bad_rates(id, &rates))
    }

    /// The values of a member's known guards.
    #[inline]
    pub(crate) fn guards(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        values: &mut [f64],
    ) -> Result<(), Error> {
        let (member, moment) = (&self.members[id], self.members.evaluation.moment);
        if !member.guards_read_inputs {
            let (place, states) = (member.place, source.states(id, moment));
            if let Some(reads_time) = self.guards_alone(place, moment, states, values) {
                let noise = &mut self.members.evaluation.noise;
                noise.add_states(states);
                noise.reads_time |= reads_time;
                return Ok(());
            }
            self.members.table[id].guards_read_inputs = true;
        }
        self.guards_with_inputs(id, source, values)
    }

    fn guards_with_inputs(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        values: &mut [f64],
    ) -> Result<(), Error> {
        let (mut count, known) = (0, values.len());
        self.ask(id, source, |it| {
            let list = RawGuards::Evaluate { known: it.memory.guards(), values, count: &mut count };
            it.model.guards(it.signals, list);
        })?;
        if count == known {
            return Ok(());
        }
        let message = "its list of guards changed without a transition; which guards there are \
                       may depend on the discrete state only";
        Err(self.error(id, self.moment(), message))
    }

    /// The first value on a member's first inlet.
    pub(crate) fn input(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
    ) -> Result<f64, Error> {
        self.ask(id, source, |_| ())?;
        let first = self.members.evaluation.readings.first();
        Ok(first.filter(|_| !self.members[id].sources.is_empty()).unwrap_or(f64::NAN))
    }

    /// Shows the observers these members' states and signals.
    pub(crate) fn sample(
        &mut self,
        ids: &[MemberId],
        source: &mut impl StateSource,
    ) -> Result<(), Error> {
        // An observer that looks at a model changes its fields, so all is computed first.
        ids.iter().try_for_each(|&id| self.compute_outputs(id, source))?;
        ids.iter().try_for_each(|&id| self.show(id, source))
    }

    fn show(&mut self, id: MemberId, source: &mut impl StateSource) -> Result<(), Error> {
        let (moment, names) = (self.members.evaluation.moment, self.state_names(id)?);
        let member = &self.members[id];
        for (name, &value) in names.iter().zip(source.states(id, moment)) {
            self.world.sample(moment.tick(), member.place, name, value)?;
        }
        for &port in &member.outputs {
            let Some(value) = member.outlets[port].value() else { continue };
            let name = self.output_name((id, port));
            let name = if names.contains(&name) { name + ".out" } else { name };
            self.world.sample(moment.tick(), member.place, &name, value)?;
        }
        Ok(())
    }

    /// Calls a model with all its inputs.
    #[inline]
    fn ask(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        question: impl FnOnce(Call),
    ) -> Result<(), Error> {
        if !self.members[id].sources.is_empty() {
            self.compute_inputs(id, source)?;
        }
        self.call(id, source, Inputs::Gathered, question)
    }

    /// Calls a model, after writing its states unless it has them.
    #[inline]
    pub(super) fn call(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
        inputs: Inputs,
        question: impl FnOnce(Call),
    ) -> Result<(), Error> {
        let Members { table, evaluation, .. } = &mut *self.members;
        let Evaluation { number, moment, noise, readings, .. } = evaluation;
        let place = table[id].place;
        let wrapper = Wrapper::at(self.world, place);
        let outcome = call(moment.tick(), |context| {
            let (model, member) = (wrapper.model.get_mut(), &mut table[id]);
            if mem::replace(&mut member.evaluation, *number) != *number {
                member.outlets.fill(Outlet::Unset);
                if member.states > 0 && !moment.is(wrapper.settled) {
                    let (values, mut count) = (source.states(id, *moment), 0);
                    noise.add_states(values);
                    wrapper.settled = None;
                    model.states(&mut States(Visit::Write { values, count: &mut count }));
                    if count != values.len() {
                        return false;
                    }
                } else {
                    noise.add_states(&[member.size]);
                }
            }
            let inlets = &*wrapper.inlets;
            let readings = if member.sources.is_empty() {
                &wrapper.readings
            } else if inputs == Inputs::Withheld {
                Readings::BLANK
            } else {
                readings.gather(inlets, |feed| table.value((feed.source, feed.port), *number));
                &*readings
            };
            let signals = &RawSignals::new(&wrapper.interface, inlets, readings, *moment);
            let outlets = &mut table[id].outlets;
            question(Call { model, memory: &wrapper.memory, signals, outlets });
            noise.reads_time |= signals.has_read_time();
            signals.report_to(context);
            true
        });
        match outcome {
            Ok(true) => Ok(()),
            outcome => Err(self.failed_call(id, outcome.err())),
        }
    }

    pub(super) fn visit(&mut self, id: MemberId, visit: Visit) -> Result<(), Error> {
        let (now, place) = (self.world.now(), self.members[id].place);
        let wrapper = Wrapper::at(self.world, place);
        let outcome = call(now, |_| wrapper.model.get_mut().states(&mut States(visit)));
        outcome.map_err(|error| self.world.blame(place, error))
    }
}
