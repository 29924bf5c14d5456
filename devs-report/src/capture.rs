//! Turns what the kernel shows an observer into records.

mod exhibits;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::{self, Debug, Write};

use devs_core::seam::{Rewiring, has_both_ports};
use devs_core::{
    Component, ComponentId, ComponentKind, Departure, Direction, Port, Time, Transition,
};

use crate::error::Problem;
use crate::pipeline::Pipeline;
use crate::record::{self, Coupling, Event, Id, Kind, Ports, Real, Record};

pub(crate) struct Capture {
    pipeline: Pipeline,
    max_text: usize,
    /// Components whose guard has fired, and whose transition for it is still to come.
    fired: HashSet<Id>,
    failure: Option<String>,
}

impl Capture {
    pub(crate) fn start(
        pipeline: Pipeline,
        max_text: usize,
        now: Time,
        top: Component,
    ) -> Result<Self, Problem> {
        let mut capture = Self { pipeline, max_text, fired: HashSet::new(), failure: None };
        describe(top, max_text, |id, event| capture.push(now, id, event))?;
        capture.exhibit_new(now, top)?;
        capture.push(now, id_of(top), Event::Start)?;
        Ok(capture)
    }

    pub(crate) fn event(&mut self, now: Time, event: &devs_core::Event) -> Result<(), Problem> {
        use devs_core::Event as Seen;
        let limit = self.max_text;
        match *event {
            Seen::Failed { error, .. } => {
                self.failure = Some(error.to_string());
                self.pipeline.advance(now.max(self.pipeline.clock()))
            }
            _ if !self.pipeline.wants(now) => self.pipeline.advance(now),
            Seen::Output { component, port, message, .. } => self.note(now, component, || {
                Event::Output { port: port.name().into(), value: debug_text(message, limit) }
            }),
            Seen::Input { component, port, message, .. } => self.note(now, component, || {
                Event::Input { port: port.name().into(), value: debug_text(message, limit) }
            }),
            Seen::Transition { component, kind, elapsed, .. } => {
                let fired = kind != Transition::External && self.fired.remove(&id_of(component));
                let kind = match kind {
                    Transition::Internal if fired => Kind::StateEvent,
                    Transition::Internal => Kind::Internal,
                    Transition::External => Kind::External,
                    Transition::Confluent => Kind::Confluent,
                };
                let state =
                    || component.state().map(|state| debug_text(state, limit)).unwrap_or_default();
                self.note(now, component, || Event::Transition {
                    kind,
                    elapsed,
                    next: component.next_time(),
                    state: state(),
                })?;
                self.exhibit_change(now, component)
            }
            Seen::StateEvent { component, guard, .. } => {
                self.fired.insert(id_of(component));
                self.note(now, component, || Event::Guard { name: guard.to_owned() })
            }
            Seen::Sample { component, name, value, .. } => self.note(now, component, || {
                Event::Sample { name: name.to_owned(), value: Real(value) }
            }),
            Seen::Restructured { component, added, removed, rewiring, .. } => {
                self.restructure(now, component, added, removed, rewiring)
            }
            _ => self.pipeline.advance(now),
        }
    }

    /// Records the end of the run, which the samples before a failure may have put after `now`.
    pub(crate) fn end(&mut self, now: Time) -> Result<(), Problem> {
        let (top, error) = (self.pipeline.structure().top()?, self.failure.take());
        self.push(now.max(self.pipeline.clock()), top, Event::End { error })
    }

    pub(crate) fn into_pipeline(self) -> Pipeline {
        self.pipeline
    }

    fn push(&mut self, time: Time, id: Id, event: Event) -> Result<(), Problem> {
        self.pipeline.push(&Record { time, id, event })
    }

    /// Formatting is most of what a trace costs, so it is left out for components that are filtered out.
    fn note(
        &mut self,
        now: Time,
        component: Component,
        event: impl FnOnce() -> Event,
    ) -> Result<(), Problem> {
        let id = id_of(component);
        if self.pipeline.structure().is_selected(id) {
            self.push(now, id, event())
        } else {
            self.pipeline.advance(now)
        }
    }

    fn restructure(
        &mut self,
        now: Time,
        model: Component,
        added: &[Component],
        removed: &[Departure],
        rewiring: Rewiring,
    ) -> Result<(), Problem> {
        let id = id_of(model);
        let leaving = removed.iter().map(|departure| Id(departure.id().get())).collect();
        let (lost, made) = self.net_couplings(model, rewiring, &leaving)?;
        lost.into_iter()
            .try_for_each(|coupling| self.push(now, id, Event::Disconnect(coupling)))?;
        for departure in removed {
            let gone = Id(departure.id().get());
            self.fired.remove(&gone);
            // One that came and went within the transition was never recorded.
            if self.pipeline.structure().get(gone).is_ok() {
                self.push(
                    now,
                    gone,
                    if departure.is_detached() { Event::Detach } else { Event::Remove },
                )?;
            }
        }
        if let Some(ports) = rewiring.switches_ports().then(|| ports_of(model))
            && ports != self.pipeline.structure().get(id)?.component.ports
        {
            // The parent's couplings to a port count only while the port exists.
            let outside =
                model.parent().map(|parent| self.compare_couplings(parent)).transpose()?;
            let (parent, (lost, made)) =
                (model.parent().map_or(id, id_of), outside.unwrap_or_default());
            lost.into_iter()
                .try_for_each(|coupling| self.push(now, parent, Event::Disconnect(coupling)))?;
            self.push(now, id, Event::Ports(ports))?;
            made.into_iter()
                .try_for_each(|coupling| self.push(now, parent, Event::Connect(coupling)))?;
        }
        for &component in added {
            describe(component, self.max_text, |id, event| self.push(now, id, event))?;
            self.exhibit_new(now, component)?;
        }
        made.into_iter().try_for_each(|coupling| self.push(now, id, Event::Connect(coupling)))
    }

    /// The couplings that an edit has lost and made, without a look at the others. A component that
    /// is `leaving` loses all of its own, even if it comes straight back.
    fn net_couplings(
        &self,
        model: Component,
        rewiring: Rewiring,
        leaving: &HashSet<Id>,
    ) -> Result<(Vec<Coupling>, Vec<Coupling>), Problem> {
        let end = |(id, port): (ComponentId, Port)| (Id(id.get()), port.name().into());
        let cut = rewiring.cut(model).map(|cut| Coupling { from: end(cut.from), to: end(cut.to) });
        let made = rewiring.made(model).filter(has_both_ports).map(coupling_of);
        self.cancel(model, cut, made, leaving)
    }

    /// The couplings that a model has lost and made since they were last recorded.
    fn compare_couplings(
        &self,
        model: Component,
    ) -> Result<(Vec<Coupling>, Vec<Coupling>), Problem> {
        let known = self.pipeline.structure().get(id_of(model))?.couplings();
        self.cancel(model, known.into_iter().cloned(), couplings_of(model), &HashSet::new())
    }

    /// Strikes out what is both old and new. The rest of the old, as far as it has been recorded,
    /// comes in the order of that.
    fn cancel(
        &self,
        model: Component,
        old: impl Iterator<Item = Coupling>,
        new: impl Iterator<Item = Coupling>,
        leaving: &HashSet<Id>,
    ) -> Result<(Vec<Coupling>, Vec<Coupling>), Problem> {
        let mut unmatched = HashMap::<_, usize>::new();
        old.for_each(|coupling| *unmatched.entry(coupling).or_default() += 1);
        let is_new = |coupling: &Coupling| {
            let renewed = leaving.contains(&coupling.from.0) || leaving.contains(&coupling.to.0);
            let twins = unmatched.get_mut(coupling).filter(|count| !renewed && **count > 0);
            twins.map(|count| *count -= 1).is_none()
        };
        let made = new.filter(is_new).collect();
        let node = self.pipeline.structure().get(id_of(model))?;
        let mut lost = BTreeMap::new();
        for (coupling, count) in unmatched {
            let serials = node.serials(&coupling).iter().take(count);
            lost.extend(serials.map(|serial| (serial, coupling.clone())));
        }
        Ok((lost.into_values().collect(), made))
    }
}

/// Gives the events that build a component with all inside it.
pub(crate) fn describe(
    whole: Component,
    max_text: usize,
    mut push: impl FnMut(Id, Event) -> Result<(), Problem>,
) -> Result<(), Problem> {
    for component in whole.descendants() {
        let state = component.state().map(|state| debug_text(state, max_text));
        let added = record::Component {
            parent: component.parent().map(id_of),
            name: component.name().to_owned(),
            model: without_modules(component.type_name()),
            coupled: component.kind() != ComponentKind::Atomic,
            ports: ports_of(component),
            next: state.is_some().then(|| component.next_time()),
            state,
        };
        push(id_of(component), Event::Add(added))?;
    }
    whole.descendants().try_for_each(|model| {
        couplings_of(model).try_for_each(|coupling| push(id_of(model), Event::Connect(coupling)))
    })
}

fn id_of(component: Component) -> Id {
    Id(component.id().get())
}

fn ports_of(component: Component) -> Ports {
    let mut ports = Ports::default();
    for port in component.ports() {
        let side = if port.direction() == Direction::Input {
            &mut ports.inputs
        } else {
            &mut ports.outputs
        };
        side.push(port.name().into());
        // By name, because depending on `devs-hybrid` would bring its solvers into every build.
        if port.type_name().starts_with("devs_hybrid::") {
            ports.signals.push(port.name().into());
        }
    }
    ports
}

fn couplings_of(model: Component<'_>) -> impl Iterator<Item = Coupling> {
    model.couplings().map(coupling_of)
}

fn coupling_of(coupling: devs_core::Coupling) -> Coupling {
    let end = |(component, port): (Component, Port)| (id_of(component), port.name().into());
    Coupling { from: end(coupling.from()), to: end(coupling.to()) }
}

/// `shop::Queue<alloc::string::String>` becomes `Queue<String>`.
fn without_modules(type_name: &str) -> String {
    let in_name = |letter: char| letter.is_alphanumeric() || "_{}".contains(letter);
    let (paths, last) = type_name.rsplit_once("::").unwrap_or(("", type_name));
    paths.split("::").map(|piece| piece.trim_end_matches(in_name)).chain([last]).collect()
}

/// A value's `Debug` text. Formatting stops at the limit, so that a huge state costs no more than that.
fn debug_text(value: &dyn Debug, limit: usize) -> String {
    struct Bounded {
        text: String,
        room: Option<usize>,
    }

    impl Write for Bounded {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            let room = self.room.ok_or(fmt::Error)?;
            self.text.push_str(&piece[..piece.floor_char_boundary(room)]);
            self.room = room.checked_sub(piece.len());
            self.room.map(drop).ok_or(fmt::Error)
        }
    }

    let mut bounded = Bounded { text: String::new(), room: Some(limit) };
    if write!(bounded, "{value:?}").is_err() {
        bounded.text.push('…');
    }
    bounded.text
}
