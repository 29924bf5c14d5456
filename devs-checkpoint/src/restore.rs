//! From records to a run.

mod check;
mod comparison;
mod interfaces;
mod later_ports;

use std::collections::HashMap;
use std::sync::Arc;

use devs_core::seam::snapshot::{
    Edits, Fresh, Function, FunctionSite, Layout, Origin, PartData, PartView, Progress, References,
    Scope,
};
use devs_core::seam::{Part, Transit};
use devs_core::{Message, Model, Options, Simulation, Time};

pub(crate) use check::check;

use crate::cbor::Fault;
use crate::format::{self, Component, Inside, Kind, Run};
use crate::registry::{ModelType, Stored, through};
use crate::{Error, ErrorKind, Registry};
use interfaces::Interfaces;

/// Also returns the scopes that the records' numbers now stand for.
pub(crate) fn resume<K>(
    run: &Run,
    model: impl Model<K>,
    registry: &Registry,
    options: Options,
) -> Result<(Simulation, Vec<Scope>), Error> {
    registry.check()?;
    let fresh = Fresh::new(model, options, run.formalism.into()).map_err(Error::model)?;
    resume_from(&later_ports::add(run, &fresh, registry), fresh, registry)
}

fn resume_from(
    run: &Run,
    fresh: Fresh,
    registry: &Registry,
) -> Result<(Simulation, Vec<Scope>), Error> {
    let counterparts = comparison::pair(run, &fresh, registry)?;
    let functions = fresh.origin().functions.iter().cloned().collect();
    let scopes = scopes(run, fresh.origin())?;
    let mut builder = Builder::of_all(run, registry, scopes, functions, &counterparts)?;
    let inputs = run.inputs.iter().map(|input| builder.input(input)).collect::<Result<_, _>>();
    let inputs = inputs.map_err(|error| error.at(run.path(0)))?;
    let progress = Progress { now: run.time, steps: run.steps, last_id: run.last_id };
    let simulation = fresh.resume(builder.take(0), progress, inputs).map_err(Error::model)?;
    Ok((simulation, std::mem::take(&mut builder.references.scopes)))
}

/// The table that holds the detached components of a run without a model.
pub(crate) fn travellers(
    run: &Run,
    scopes: Vec<Scope>,
    registry: &Registry,
) -> Result<References, Error> {
    let counterparts = vec![None; run.components.len()];
    Ok(Builder::of_all(run, registry, scopes, HashMap::new(), &counterparts)?.references)
}

/// The fresh model's scopes where it has them, so that its handles fit, and else new ones.
fn scopes(run: &Run, origin: &Origin) -> Result<Vec<Scope>, Error> {
    let first: HashMap<_, _> = origin.founders.iter().map(|it| (it.id, it.scope)).collect();
    let later: Vec<_> = run.scopes.iter().map(|_| Scope::new()).collect();
    let scopes = run.scopes.iter().map(|scope| match *scope {
        format::Scope::First(id) => first.get(&id).copied().ok_or_else(|| {
            Error::different(format!("the component with the id {id} was coupled at the start"))
        }),
        format::Scope::Later(rank) => Ok(later[rank]),
    });
    scopes.collect()
}

fn misfit(what: &str, fault: Fault) -> Error {
    Error::new(ErrorKind::Value, format!("cannot restore {what}: {fault}"))
}

/// It relies on what [`check`] has made sure of.
struct Builder<'a> {
    registry: &'a Registry,
    references: References,
    functions: HashMap<FunctionSite, Function>,
    interfaces: Interfaces<'a>,
    /// The components that are built and not yet inside another.
    parts: Vec<Option<Part>>,
}

impl<'a> Builder<'a> {
    /// Builds every component, and puts the detached ones in their places.
    fn of_all(
        run: &'a Run,
        registry: &'a Registry,
        scopes: Vec<Scope>,
        functions: HashMap<FunctionSite, Function>,
        counterparts: &[Option<PartView>],
    ) -> Result<Self, Error> {
        let transits = run.detached.iter().map(|it| Transit::new(it.name.clone(), None)).collect();
        let mut builder = Self {
            registry,
            references: References::for_restoring(scopes, transits),
            functions,
            interfaces: Interfaces::new(run, registry),
            parts: run.components.iter().map(|_| None).collect(),
        };
        // From the back, so that a coupled model finds its components ready.
        for (index, saved) in run.components.iter().enumerate().rev() {
            let part = builder.part(saved, counterparts[index]);
            builder.parts[index] = Some(part.map_err(|error| error.at(run.path(index)))?);
        }
        for (position, detached) in run.detached.iter().enumerate() {
            if let Some(index) = detached.component {
                let part = builder.take(index);
                builder.references.transits[position].fill(part);
            }
        }
        Ok(builder)
    }

    fn take(&mut self, index: usize) -> Part {
        self.parts[index].take().expect("a component has one owner, which stands before it")
    }

    fn part(&mut self, saved: &'a Component, fresh: Option<PartView>) -> Result<Part, Error> {
        // The fresh model has all that is needed of a static coupled model's type.
        let name = saved.model.as_ref().filter(|_| fresh.is_none() || saved.state.is_some());
        let entry = name.map(|name| self.entry(name, saved.kind)).transpose()?;
        let (interface, type_name) = match (fresh, entry, saved.kind) {
            (Some(fresh), ..) => (Arc::clone(fresh.interface()), fresh.type_name()),
            (_, Some(entry), _) => (self.interfaces.of_type(saved.ports, entry)?, entry.type_name),
            (_, _, Kind::Network(tag)) => {
                let tag =
                    self.references.tag(tag).ok_or_else(|| Error::damaged("it has no scope"))?;
                (self.interfaces.of_network(saved.ports, tag)?, "Network")
            }
            _ => return Err(Error::damaged("it has no type")),
        };
        let mut behaviour = None;
        if let Some((entry, state)) = entry.zip(saved.state.as_ref()) {
            let misfit = |fault| misfit(&format!("its state as a {type_name}"), fault);
            if let Some(unbuilt) = entry.unbuilt.filter(|_| saved.inside.is_none()) {
                return through(&mut self.references, || unbuilt(state)).map_err(misfit);
            }
            let guards = match (&saved.guards, entry.guards) {
                (Some(guards), Some(_)) => &guards[..],
                (None, None) => &[],
                (Some(_), None) => return Err(Error::different("it is no longer hybrid")),
                (None, Some(_)) => return Err(Error::different("it was not hybrid")),
            };
            let fresh = fresh.and_then(PartView::state);
            let stored = Stored { state, guards, interface: &interface, fresh };
            let restore = || entry.codec.as_ref().map(|codec| (codec.restore)(stored)).transpose();
            behaviour = through(&mut self.references, restore).map_err(misfit)?;
        }
        let inside = saved.inside.as_ref().map(|inside| self.inside(inside)).transpose()?;
        let piece =
            PartData { id: saved.id, timer: saved.timer, interface, type_name, behaviour, inside };
        piece.into_part().map_err(Error::different)
    }

    fn entry(&self, name: &str, kind: Kind) -> Result<&'a ModelType, Error> {
        let entry = self.registry.models.by_name("model of the type", name)?;
        if entry.kind == kind {
            return Ok(entry);
        }
        Err(Error::different(format!("{name:?} was {kind}, and is now {}", entry.kind)))
    }

    fn inside(&mut self, inside: &Inside) -> Result<(Layout, Vec<Part>), Error> {
        let couplings = inside.couplings.iter().map(|coupling| {
            Ok((coupling.from, coupling.to, self.function(coupling.function.as_ref())?))
        });
        let edits = inside.edits.as_ref().map(|edits| Edits {
            generations: edits.generations.clone(),
            vacant: edits.vacant.clone(),
            observed: edits.observed.iter().map(|&(way, end)| (way.into(), end)).collect(),
            absent: edits.absent.iter().map(|&(way, port)| (way.into(), port)).collect(),
        });
        let layout = Layout {
            scope: self.references.scopes[inside.scope as usize],
            members: inside.members.iter().map(|it| (it.slot, it.name.clone())).collect(),
            couplings: couplings.collect::<Result<_, Error>>()?,
            priority: inside.priority.clone(),
            select: self.function(inside.select.as_ref())?,
            edits,
        };
        Ok((layout, inside.members.iter().map(|member| self.take(member.component)).collect()))
    }

    fn function(&self, saved: Option<&format::Function>) -> Result<Option<Function>, Error> {
        let found = saved.map(|saved| match *saved {
            format::Function::Registered(ref name) => {
                self.registry.functions.by_name("function", name)
            }
            format::Function::First { model, coupling } => {
                self.functions.get(&FunctionSite { model, coupling }).ok_or_else(|| {
                    Error::different("it needs a function that the model no longer starts with")
                })
            }
        });
        Ok(found.transpose()?.cloned())
    }

    fn input(&mut self, input: &format::Input) -> Result<(Time, u32, Arc<dyn Message>), Error> {
        let entry = self.registry.messages.by_name("message of the type", &input.message)?;
        let message = through(&mut self.references, || (entry.restore)(&input.value));
        let message =
            message.map_err(|it| misfit(&format!("the input at time {}", input.time), it))?;
        Ok((input.time, input.port, message))
    }
}
