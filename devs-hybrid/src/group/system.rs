//! The equations of a group in closed form: one vector of states, of rates and of guards.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use devs_core::seam::{Place, World, call};
use devs_core::{ComponentId, ComponentKind, Direction, Error, ErrorKind, Time};

use crate::guards::{Guard, RawGuards};
use crate::signals::{Inlets, Moment, Outlet, RawSignals};
use crate::states::Visit;
use crate::trajectory::Equations;
use crate::wrapper::{Erased, Memory, Wrapper};
use crate::{Rates, Signal, States};

/// A component's share of the system.
pub(super) struct Member {
    pub(super) id: ComponentId,
    pub(super) place: Place,
    pub(super) states: Range<usize>,
    pub(super) guards: Range<usize>,
    /// One for each output port, of any type.
    pub(super) outlets: Range<usize>,
    /// The outlet behind each feed.
    pub(super) sources: Vec<usize>,
    pub(super) inlets: Arc<Inlets>,
}

pub(super) struct System {
    pub(super) members: Vec<Member>,
    pub(super) outlets: Vec<Outlet>,
    /// The outlets that are signals, in an order that has worked.
    pub(super) order: Vec<usize>,
    /// Why the latest evaluation that failed did so.
    pub(super) fault: Option<Error>,
    /// Scratch space.
    pub(super) own_outlets: Vec<Outlet>,
    guard_values: Vec<Option<f64>>,
}

impl System {
    /// Every source of a component must be among the components.
    pub(super) fn new(world: &mut World, components: Vec<(Place, Arc<Inlets>)>) -> Self {
        let (mut members, mut order, mut count) = (Vec::new(), Vec::new(), 0);
        for (place, inlets) in components {
            Wrapper::at(world, place).readings.inlets = Arc::clone(&inlets);
            let (component, start) = (world.component(place), count);
            // A dynamic model's signals come from its components.
            let ports = component.ports().filter(|_| component.kind() == ComponentKind::Atomic);
            for port in ports.filter(|port| port.direction() == Direction::Output) {
                order.extend(port.carries::<Signal>().then_some(count));
                count += 1;
            }
            let (id, outlets, (states, guards, sources)) =
                (component.id(), start..count, Default::default());
            members.push(Member { id, place, states, guards, outlets, sources, inlets });
        }
        let starts: HashMap<_, _> = members.iter().map(|m| (m.id, m.outlets.start)).collect();
        for Member { inlets, sources, .. } in &mut members {
            sources.extend(inlets.feeds().map(|feed| starts[&feed.source] + feed.port));
        }
        let outlets = vec![Outlet::Unset; count];
        Self {
            members,
            outlets,
            order,
            fault: None,
            own_outlets: Vec::new(),
            guard_values: Vec::new(),
        }
    }

    /// The member whose range holds an index, and the index within that range.
    pub(super) fn owner(
        &self,
        range: fn(&Member) -> &Range<usize>,
        index: usize,
    ) -> (&Member, usize) {
        let member =
            &self.members[self.members.partition_point(|member| range(member).end <= index)];
        (member, index - range(member).start)
    }

    /// Reads the states out of the models.
    pub(super) fn gather_states(&mut self, world: &mut World) -> Result<Vec<f64>, Error> {
        let mut states = Vec::new();
        for member in &mut self.members {
            let start = states.len();
            member.visit(world, world.now(), Visit::Read(&mut states))?;
            member.states = start..states.len();
        }
        Ok(states)
    }

    /// Writes the states into the models.
    pub(super) fn scatter_states(
        &self,
        world: &mut World,
        now: Time,
        states: &[f64],
    ) -> Result<(), Error> {
        for member in self.members.iter().filter(|member| !member.states.is_empty()) {
            let (values, mut count) = (&states[member.states.clone()], 0);
            member.visit(world, now, Visit::Write { values, count: &mut count })?;
            if count != values.len() {
                return Err(member.error(
                    world,
                    now,
                    "its list of states changed without a transition",
                ));
            }
        }
        Ok(())
    }

    /// Puts the models in a state, and works out all signals.
    pub(super) fn load(
        &mut self,
        world: &mut World,
        moment: Moment,
        states: &[f64],
    ) -> Result<(), Error> {
        self.scatter_states(world, moment.now, states)?;
        self.propagate(world, moment)
    }

    /// The guards that a member has now, with their values. The signals must be known.
    pub(super) fn declare_guards(
        &self,
        world: &mut World,
        member: &Member,
    ) -> Result<Vec<(Guard, f64)>, Error> {
        let mut list = Vec::new();
        member.ask(world, world.now().into(), &self.outlets, |model, _, signals| {
            model.guards(signals, RawGuards::Declare(&mut list));
        })?;
        Ok(list)
    }

    /// The values of the known guards. The signals must be known. Like [`Self::declare_guards`],
    /// this leaves every model with its present inputs.
    pub(super) fn guards(
        &mut self,
        world: &mut World,
        moment: Moment,
        out: &mut [f64],
    ) -> Result<(), Error> {
        for member in &self.members {
            let values = &mut self.guard_values;
            values.clear();
            member.ask(world, moment, &self.outlets, |model, memory, signals| {
                model.guards(signals, RawGuards::Evaluate { known: memory.guards(), values });
            })?;
            if values.len() != member.guards.len() || values.contains(&None) {
                let message = "its list of guards changed without a transition; which guards \
                               there are may depend on the discrete state only";
                return Err(member.error(world, moment.now, message));
            }
            for (out, value) in out[member.guards.clone()].iter_mut().zip(values.iter().flatten()) {
                *out = *value;
            }
        }
        Ok(())
    }

    pub(super) fn rates(
        &self,
        world: &mut World,
        moment: Moment,
        out: &mut [f64],
    ) -> Result<(), Error> {
        for member in &self.members {
            let mut rates = Rates { values: &mut out[member.states.clone()], count: 0 };
            member.ask(world, moment, &self.outlets, |model, _, signals| {
                model.rates(signals, &mut rates)
            })?;
            let Rates { values, count } = rates;
            if count != values.len() {
                let message = format!(
                    "it needs one rate for each state, but `states` lists {} and `rates` gives {count}",
                    values.len()
                );
                return Err(member.error(world, moment.now, message));
            }
            if let Some(state) = values.iter().position(|rate| !rate.is_finite()) {
                let name = member.state_names(world)?.swap_remove(state);
                let message = format!("the rate of {name} is {}", values[state]);
                return Err(member.error(world, moment.now, message));
            }
        }
        Ok(())
    }
}

impl Member {
    /// Calls the model with its inputs taken from `outlets`.
    #[inline]
    pub(super) fn ask(
        &self,
        world: &mut World,
        moment: Moment,
        outlets: &[Outlet],
        question: impl for<'a> FnOnce(&dyn Erased, &Memory, &'a RawSignals<'a>),
    ) -> Result<(), Error> {
        let wrapper = Wrapper::at(world, self.place);
        wrapper.now = moment.now;
        let answer = call(moment.now, |context| {
            wrapper.readings.gather(self.sources.iter().map(|&source| outlets[source].value()));
            let signals = RawSignals::new(&wrapper.interface, &wrapper.readings, moment);
            question(&*wrapper.model, &wrapper.memory, &signals);
            signals.report_to(context);
        });
        answer.map_err(|error| world.blame(self.place, error))
    }

    fn visit(&self, world: &mut World, now: Time, visit: Visit) -> Result<(), Error> {
        let model = &mut Wrapper::at(world, self.place).model;
        call(now, |_| model.states(&mut States(visit)))
            .map_err(|error| world.blame(self.place, error))
    }

    pub(super) fn state_names(&self, world: &mut World) -> Result<Vec<String>, Error> {
        let mut names = Vec::new();
        self.visit(world, world.now(), Visit::Name(&mut names))?;
        names.resize(self.states.len(), String::new());
        Ok(names)
    }

    pub(super) fn output_names(&self, world: &World) -> Vec<String> {
        let ports = world.component(self.place).ports();
        let outputs = ports.filter(|port| port.direction() == Direction::Output);
        outputs.take(self.outlets.len()).map(|port| port.name().into_owned()).collect()
    }

    pub(super) fn error(
        &self,
        world: &World,
        time: Time,
        message: impl std::fmt::Display,
    ) -> Error {
        world.error(self.place, time, ErrorKind::Continuous, message)
    }
}

/// A system as the solver sees it. An error is put aside, since the run may never get there.
pub(super) struct Trial<'a, 'w> {
    pub(super) system: &'a mut System,
    pub(super) world: &'a mut World<'w>,
}

impl Trial<'_, '_> {
    fn evaluate(
        &mut self,
        (moment, states): (Moment, &[f64]),
        out: &mut [f64],
        function: impl FnOnce(&mut System, &mut World, Moment, &mut [f64]) -> Result<(), Error>,
    ) {
        // Such states come of an earlier fault, which is the one to report.
        if states.iter().any(|state| !state.is_finite()) {
            return out.fill(f64::NAN);
        }
        let loaded = self.system.load(self.world, moment, states);
        if let Err(error) = loaded.and_then(|()| function(self.system, self.world, moment, out)) {
            self.system.fault = Some(error);
            out.fill(f64::NAN);
        }
    }
}

impl Equations for Trial<'_, '_> {
    fn rates(&mut self, time: f64, states: &[f64], rates: &mut [f64]) {
        let function = |system: &mut System, world: &mut World, moment, out: &mut [f64]| {
            system.rates(world, moment, out)
        };
        self.evaluate((time.into(), states), rates, function);
    }

    fn guards(&mut self, time: Time, states: &[f64], values: &mut [f64]) {
        self.evaluate((time.into(), states), values, System::guards);
    }
}
