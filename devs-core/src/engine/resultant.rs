//! Closure under coupling: the atomic model that behaves as a coupled one.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::error::{Context, Error};
use crate::mail::{Inputs, Outbox, Outputs, RawInputs};
use crate::model::{
    Atomic, Behaviour, Body, Composite, Formalism, MOST_RECURSIVE_LEVELS, Model, OWN, Part,
    Received, Rules, Sent, Timing, Transaction, Transition,
};
use crate::port::{ComponentKey, Interface, PortMessage, Ports};
use crate::time::{PastTime, Time};

/// Turns a coupled model, static or dynamic, into an atomic model with the same ports and behaviour.
///
/// It follows the proof of closure under coupling, and uses no engine. The state is the components'
/// states s<sub>d</sub> with their elapsed times e<sub>d</sub>, and
///
/// - ta is the least ta<sub>d</sub>(s<sub>d</sub>) − e<sub>d</sub>;
/// - λ is the imminent components' output, through the external output couplings;
/// - a transition routes that output and the input to the components, makes the transition of each
///   one that is imminent or has input, and adds the elapsed time to the others' e<sub>d</sub>.
///
/// Run the resultant under the formalism that it was made for.
///
/// # Errors
///
/// If the structure has a mistake, nests more than 200 deep, or has a hybrid component.
pub fn resultant<K, M: Model<K>>(model: M, formalism: Formalism) -> Result<Resultant<M>, Error> {
    let (name, mut part) = (model.__name(), model.__into_part());
    let rules = Rules {
        formalism,
        now: Time::ZERO,
        depth: 0,
        most_levels: MOST_RECURSIVE_LEVELS,
        drivable: false,
    };
    let levels = part.prepare(rules, None).map_err(|error| error.within(&name))?.levels;
    Ok(Resultant { name, part, rules, levels, marker: PhantomData })
}

/// The atomic model that [`resultant`] makes of an `M`.
pub struct Resultant<M> {
    name: String,
    part: Part,
    rules: Rules,
    levels: usize,
    marker: PhantomData<fn() -> M>,
}

impl<M: Ports> Atomic for Resultant<M> {
    fn time_advance(&self) -> Time {
        time_advance(&self.part)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match output(&self.part, Rules { now: out.now(), ..self.rules }) {
            Ok(bag) => bag.into_iter().for_each(|letter| out.raw.forward(letter)),
            Err(error) => out.report(error),
        }
    }

    fn internal(&mut self, context: &Context) {
        self.act(context, self.time_advance(), true, &[]);
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.act(input, elapsed, false, &input.raw.messages());
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        match self.rules.formalism {
            Formalism::Parallel => {
                self.act(input, self.time_advance(), true, &input.raw.messages())
            }
            Formalism::Classic => {
                self.internal(input);
                self.external(Time::ZERO, input);
            }
        }
    }

    fn __hidden_levels(&self) -> usize {
        self.levels
    }
}

impl<M> Resultant<M> {
    pub(crate) fn contents(&self) -> (&str, &Part) {
        (&self.name, &self.part)
    }

    fn act(&mut self, context: &Context, elapsed: Time, imminent: bool, input: &[PortMessage]) {
        let rules = Rules { now: context.now(), ..self.rules };
        pass(&mut self.part, elapsed);
        if let Err(error) = transition(&mut self.part, rules, imminent, input) {
            context.report(error);
        }
    }
}

fn time_advance(part: &Part) -> Time {
    part.children().map(|(_, child)| time_advance(child)).fold(part.timer.remaining, Time::min)
}

/// Adds to the elapsed time of every component.
fn pass(part: &mut Part, time: Time) {
    if part.timer != Timing::UNSET {
        part.timer =
            Timing { elapsed: part.timer.elapsed + time, remaining: part.timer.remaining - time };
    }
    if let Body::Coupled(inside) = &mut part.body {
        inside.parts.0.iter_mut().flatten().for_each(|child| pass(child, time));
    }
}

fn output(part: &Part, rules: Rules) -> Result<Vec<PortMessage<'static>>, Error> {
    match &part.body {
        Body::Coupled(inside) => {
            inside.wiring.output(&mail(part, inside, &imminent(part, inside, rules)?, rules)?)
        }
        _ => Ok(own_output(part, rules)?.messages),
    }
}

fn own_output(part: &Part, rules: Rules) -> Result<Outbox, Error> {
    let fill =
        |model: &dyn Behaviour| Outbox::fill(&part.interface, rules.now, |out| model.output(out));
    part.contents().behaviour.map_or_else(|| Ok(Outbox::default()), fill)
}

/// The members, the model itself among them, that act at its next internal event, in rising order.
fn imminent(part: &Part, inside: &Composite, rules: Rules) -> Result<Vec<u32>, Error> {
    let advance = time_advance(part);
    let all = part
        .children()
        .map(|(member, child)| (member, time_advance(child)))
        .chain([(OWN, part.timer.remaining)]);
    let due: Vec<_> = all.filter(|&(_, left)| left == advance).map(|(member, _)| member).collect();
    match rules.formalism {
        Formalism::Parallel => Ok(due),
        Formalism::Classic => Ok(vec![inside.wiring.choose(due)?]),
    }
}

fn mail(part: &Part, inside: &Composite, imminent: &[u32], rules: Rules) -> Result<Sent, Error> {
    let mut mail = Sent::default();
    for (member, child) in
        part.children().filter(|(member, _)| imminent.binary_search(member).is_ok())
    {
        let bag = output(child, rules).map_err(|error| error.within(inside.wiring.name(member)))?;
        mail.components.insert(member, bag);
    }
    if imminent.last() == Some(&OWN) {
        mail.executive = own_output(part, rules)?;
    }
    Ok(mail)
}

/// The transition of a part that is imminent or has input, after the time has been [passed](pass).
fn transition(
    part: &mut Part,
    rules: Rules,
    is_imminent: bool,
    input: &[PortMessage],
) -> Result<(), Error> {
    let (imminent, mut deliveries) = match &part.body {
        Body::Coupled(inside) => {
            let imminent = if is_imminent { imminent(part, inside, rules)? } else { Vec::new() };
            let deliveries =
                inside.wiring.distribute(&mail(part, inside, &imminent, rules)?, input)?;
            (imminent, deliveries)
        }
        _ => Default::default(),
    };
    match &mut part.body {
        Body::Atomic(model) => {
            let kind = Transition::of(is_imminent, !input.is_empty());
            part.timer = atomic_transition(
                &mut **model,
                &part.interface,
                (kind, part.timer.elapsed),
                input,
                rules.now,
            )?;
        }
        Body::Coupled(inside) => {
            let rules = Rules { depth: rules.depth + 1, ..rules };
            for (member, child) in (0..).zip(&mut inside.parts.0) {
                let is_imminent = imminent.binary_search(&member).is_ok();
                let input = deliveries.components.remove(&member).unwrap_or_default();
                if let Some(child) = child.as_mut().filter(|_| is_imminent || !input.is_empty()) {
                    transition(child, rules, is_imminent, &input)
                        .map_err(|error| error.within(inside.wiring.name(member)))?;
                }
            }
            own_transition(
                inside,
                &mut part.timer,
                rules,
                imminent.last() == Some(&OWN),
                &deliveries,
            )?;
        }
        Body::Like(_) | Body::Unbuilt(_) => {}
    }
    Ok(())
}

fn atomic_transition(
    model: &mut dyn Behaviour,
    interface: &Interface,
    (kind, elapsed): (Transition, Time),
    input: &[PortMessage],
    now: Time,
) -> Result<Timing, Error> {
    Context::call(now, |context| {
        Timing::started(model.transition(
            kind,
            elapsed,
            &RawInputs::listed(interface, context, input),
        ))
    })
}

/// The transition of a dynamic coupled model's own state, with its edits.
fn own_transition(
    inside: &mut Composite,
    timer: &mut Timing,
    rules: Rules,
    imminent: bool,
    input: &Received,
) -> Result<(), Error> {
    let has_input = !input.own.is_empty() || !input.observed.is_empty();
    if let Some(executive) = inside.executive.as_deref_mut().filter(|_| imminent || has_input) {
        let edits = Transaction::new(&mut inside.wiring, &mut inside.parts, rules, None);
        let transition =
            (Transition::of(imminent, has_input), PastTime::before(rules.now, timer.elapsed));
        let (next, _) = edits.transition(executive, transition, &input.own, &input.observed)?;
        *timer = Timing::started(next - rules.now);
    }
    Ok(())
}

impl<M: Ports> Ports for Resultant<M> {
    type Interface = M::Interface;
    type Ends = M::Ends;

    fn __ends(component: ComponentKey) -> M::Ends {
        M::__ends(component)
    }

    fn __interface(&self) -> Arc<Interface> {
        Arc::clone(&self.part.interface)
    }

    fn __duplicate(&self) -> Option<Self> {
        Some(Self { name: self.name.clone(), part: self.part.duplicate().ok()?, ..*self })
    }

    fn __name(&self) -> String {
        self.name.clone()
    }
}

/// Prints each component's state with its elapsed time.
impl<M> fmt::Debug for Resultant<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        TotalState(&self.part).fmt(f)
    }
}

struct TotalState<'a>(&'a Part);

impl fmt::Debug for TotalState<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let contents = self.0.contents();
        if let Some(model) = contents.behaviour {
            write!(f, "({:?}, e = {})", model.state(), self.0.timer.elapsed)?;
        }
        let Some(wiring) = contents.wiring else { return Ok(()) };
        f.debug_map()
            .entries(
                self.0.children().map(|(member, child)| (wiring.name(member), TotalState(child))),
            )
            .finish()
    }
}
