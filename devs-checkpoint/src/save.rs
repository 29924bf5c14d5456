//! From a run to records.

mod functions;
pub(crate) mod travellers;

use std::any::Any;
use std::collections::{HashMap, VecDeque};
use std::fmt::Display;
use std::sync::Arc;

use devs_core::Simulation;
use devs_core::seam::Interface;
use devs_core::seam::snapshot::{
    self, InitialModel, Layout, PartView, References, Snapshot, port_groups,
};
use serde_bytes::ByteBuf;

use crate::cbor::Fault;
use crate::format::{
    Component, Coupling, Detached, Edits, Input, Inside, Kind, Member, Port, Run, Scope,
};
use crate::registry::through;
use crate::{Error, ErrorKind, Registry};
use functions::Functions;

/// Also returns the scopes that its numbers stand for.
pub(crate) fn record(
    simulation: &Simulation,
    registry: &Registry,
) -> Result<(Run, Vec<snapshot::Scope>), Error> {
    registry.check()?;
    let snapshot =
        Snapshot::of(simulation).map_err(|why| unsupported(format!("cannot save: {why}")))?;
    let (progress, origin) = (snapshot.progress(), snapshot.origin());
    let (components, interfaces, scopes, detached, inputs) = Default::default();
    let run = Run {
        name: simulation.top().name().to_owned(),
        formalism: simulation.formalism().into(),
        time: progress.now,
        steps: progress.steps,
        first_ids: origin.components,
        last_id: progress.last_id,
        components,
        interfaces,
        scopes,
        detached,
        inputs,
    };
    let mut recorder = Recorder {
        run,
        registry,
        references: References::for_saving(origin),
        functions: Functions::new(origin, registry),
        founders: origin.founders.iter().map(|founder| (founder.id, founder)).collect(),
        interfaces: HashMap::new(),
        port_lists: HashMap::new(),
        missing: Vec::new(),
    };
    recorder.tree(snapshot.top())?;
    recorder.inputs(snapshot)?;
    recorder.detached()?;
    recorder.finish()
}

/// The ports of an interface, as records.
pub(crate) fn ports(interface: &Interface, registry: &Registry) -> Vec<Port> {
    let ports = port_groups(interface).map(|group| Port {
        name: group.name.to_owned(),
        direction: group.direction.into(),
        size: group.elements.into(),
        message: registry.messages.by_key(&group.message).map(|(name, _)| name.to_owned()),
    });
    ports.collect()
}

fn unsupported(message: String) -> Error {
    Error::new(ErrorKind::Unsupported, message)
}

struct Recorder<'a> {
    run: Run,
    registry: &'a Registry,
    references: References,
    functions: Functions<'a>,
    founders: HashMap<u64, &'a InitialModel>,
    /// The positions of the interfaces recorded so far, by address for speed, and by content so
    /// that one run always gives the same bytes.
    interfaces: HashMap<*const Interface, usize>,
    port_lists: HashMap<Vec<Port>, usize>,
    /// Types that the registry lacks. They are gathered, so that one error names them all.
    missing: Vec<Missing>,
}

struct Missing {
    type_name: &'static str,
    /// The method that registers it.
    method: &'static str,
    /// The first component that needs it.
    component: usize,
}

impl Recorder<'_> {
    /// Records a component and all inside it, level by level.
    fn tree(&mut self, top: PartView) -> Result<(), Error> {
        let mut waiting = VecDeque::from([top]);
        while let Some(view) = waiting.pop_front() {
            let component = self.component(view, &mut waiting);
            let index = self.run.components.len();
            let component = component.map_err(|error| error.at(self.run.path(index)))?;
            self.run.components.push(component);
        }
        Ok(())
    }

    fn component<'v>(
        &mut self,
        view: PartView<'v>,
        waiting: &mut VecDeque<PartView<'v>>,
    ) -> Result<Component, Error> {
        let kind = Kind::of(view, |tag| self.references.number_tag(tag));
        let entry = self.registry.model_of(view);
        if entry.is_none() {
            self.unregistered(view, kind)?;
        }
        let state = entry.and_then(|(_, entry)| entry.codec.as_ref()).zip(view.state());
        let state = state.map(|(codec, model)| self.value("its state", || (codec.save)(model)));
        let guards = entry.and_then(|(_, entry)| entry.guards).zip(view.behaviour());
        let guards = guards.map(|(save, model)| self.value("its guards", || save(model)));
        let layout =
            view.layout().map_err(|error| Error::new(ErrorKind::Model, error.message()))?;
        let inside = layout.map(|layout| self.inside(view, layout, waiting)).transpose()?;
        Ok(Component {
            id: view.id(),
            kind,
            model: entry.map(|(name, _)| name.to_owned()),
            ports: self.interface(view.interface()),
            timer: view.timer(),
            state: state.transpose()?,
            guards: guards.transpose()?,
            inside: inside.map(Box::new),
        })
    }

    fn value(
        &mut self,
        what: impl Display,
        encode: impl FnOnce() -> Result<Vec<u8>, Fault>,
    ) -> Result<ByteBuf, Error> {
        through(&mut self.references, encode)
            .map(ByteBuf::from)
            .map_err(|fault| Error::new(ErrorKind::Value, format!("cannot save {what}: {fault}")))
    }

    /// Notes what has to be registered for a component whose own type is not.
    fn unregistered(&mut self, view: PartView, kind: Kind) -> Result<(), Error> {
        if view.behaviour().is_some_and(|behaviour| behaviour.hidden_levels() > 0) {
            let message = "a resultant cannot be saved; run the coupled model itself";
            return Err(unsupported(message.to_owned()));
        }
        let is_hybrid = view.behaviour().is_some_and(|behaviour| behaviour.driver().is_some());
        let index = self.run.components.len();
        match kind {
            Kind::Atomic if is_hybrid => self.miss(view.type_name(), "hybrid", index),
            Kind::Dynamic if is_hybrid => self.miss(view.type_name(), "hybrid_dynamic", index),
            Kind::Atomic => self.miss(view.type_name(), "atomic", index),
            Kind::Dynamic => self.miss(view.type_name(), "dynamic", index),
            _ if self.run.is_first(view.id()) => {}
            Kind::Coupled => self.miss(view.type_name(), "coupled", index),
            Kind::Network(_) => {
                for group in port_groups(view.interface()) {
                    if self.registry.messages.by_key(&group.message).is_none() {
                        self.miss(group.message_name, "message", index);
                    }
                }
            }
        }
        Ok(())
    }

    fn miss(&mut self, type_name: &'static str, method: &'static str, component: usize) {
        if !self.missing.iter().any(|it| (it.type_name, it.method) == (type_name, method)) {
            self.missing.push(Missing { type_name, method, component });
        }
    }

    fn interface(&mut self, interface: &Arc<Interface>) -> usize {
        *self.interfaces.entry(Arc::as_ptr(interface)).or_insert_with(|| {
            let listed = self.port_lists.entry(ports(interface, self.registry));
            *listed.or_insert_with_key(|ports| {
                self.run.interfaces.push(ports.clone());
                self.run.interfaces.len() - 1
            })
        })
    }

    fn inside<'v>(
        &mut self,
        view: PartView<'v>,
        layout: Layout,
        waiting: &mut VecDeque<PartView<'v>>,
    ) -> Result<Inside, Error> {
        let couplings = layout.couplings.iter().map(|(from, to, function)| {
            let place = || format!("the coupling from {}", view.describe_coupling(*from, *to));
            let function = function.as_ref().map(|it| self.functions.name(it, place));
            Ok(Coupling { from: *from, to: *to, function: function.transpose()? })
        });
        let couplings = couplings.collect::<Result<_, Error>>()?;
        let select = layout.select.map(|it| self.functions.name(&it, || "its select".to_owned()));
        let members = layout.members.into_iter().map(|(slot, name)| {
            waiting.extend(view.member(slot));
            Member { name, slot, component: self.run.components.len() + waiting.len() }
        });
        let edits = layout.edits.map(|edits| Edits {
            first_members: view.id().and_then(|id| Some(self.founders.get(&id)?.members)),
            generations: edits.generations,
            vacant: edits.vacant,
            observed: edits.observed.into_iter().map(|(way, end)| (way.into(), end)).collect(),
            absent: edits.absent.into_iter().map(|(way, port)| (way.into(), port)).collect(),
        });
        Ok(Inside {
            members: members.collect(),
            scope: self.references.number_scope(layout.scope),
            couplings,
            priority: layout.priority,
            select: select.transpose()?,
            edits,
        })
    }

    fn inputs(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        for (time, port, message) in snapshot.inputs() {
            let message = message as &dyn Any;
            let Some((name, entry)) = self.registry.messages.by_key(&message.type_id()) else {
                self.miss(port.type_name(), "message", 0);
                continue;
            };
            let what = format_args!("the input for {port} at time {time}");
            let value = self.value(what, || (entry.save)(message));
            let value = value.map_err(|error| error.at(self.run.path(0)))?;
            let port = port.index() as u32;
            self.run.inputs.push(Input { time, port, message: name.to_owned(), value });
        }
        Ok(())
    }

    /// Records the detached components met in values so far, and those that they hold in turn.
    fn detached(&mut self) -> Result<(), Error> {
        while let Some(transit) = self.references.transits.get(self.run.detached.len()).cloned() {
            let (position, root) = (self.run.detached.len(), self.run.components.len());
            let name = transit.name().to_owned();
            self.run.detached.push(Detached { name, component: Some(root) });
            match transit.view(|view| self.tree(view)) {
                Ok(Some(recorded)) => recorded?,
                Ok(None) => self.run.detached[position].component = None,
                Err(error) => {
                    return Err(
                        Error::new(ErrorKind::Model, error.message()).at(self.run.path(root))
                    );
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<(Run, Vec<snapshot::Scope>), Error> {
        if let Some(unnamed) = self.missing.iter().find(|it| it.type_name.contains("{{closure}}")) {
            let message = format!(
                "cannot save the type {}, which holds a closure; put a type of your own that is \
                 `Serialize` and `Deserialize` in the closure's place (for a block, one that \
                 implements `Rule`), and register the model with that",
                unnamed.type_name
            );
            let path = self.run.path(unnamed.component);
            return Err(Error::new(ErrorKind::Registry, message).at(path));
        }
        if let Some(first) = self.missing.first() {
            let calls =
                self.missing.iter().map(|it| format!(".{}::<{}>(..)", it.method, it.type_name));
            let calls = calls.collect::<Vec<_>>().join(", ");
            let message = format!(
                "cannot save the type {}, which is not registered; the registry needs {calls}",
                first.type_name
            );
            return Err(Error::new(ErrorKind::Registry, message).at(self.run.path(first.component)));
        }
        // Clones share a scope, and any of them stands for it.
        let mut founders = Vec::from_iter(self.founders.values());
        founders.sort_unstable_by_key(|founder| std::cmp::Reverse(founder.id));
        let first: HashMap<_, _> = founders.iter().map(|it| (it.scope, it.id)).collect();
        let mut by_age = self.references.scopes.clone();
        by_age.sort_unstable();
        let scopes = self.references.scopes.iter().map(|scope| match first.get(scope) {
            Some(&id) => Scope::First(id),
            None => Scope::Later(by_age.partition_point(|older| older < scope)),
        });
        self.run.scopes = scopes.collect();
        Ok((self.run, std::mem::take(&mut self.references.scopes)))
    }
}
