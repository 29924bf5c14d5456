//! A component to be read, whether it runs, travels or has not started.

use std::any::TypeId;
use std::sync::Arc;

use super::layout::{Layout, LayoutEnd};
use crate::engine::Component;
use crate::error::{Error, ErrorKind, catch_panic};
use crate::model::{
    Behaviour, Body, Formalism, MOST_LEVELS, OWN, Part, PartRef, Rules, State, Timing, Transit,
};
use crate::port::{Address, ComponentId, Direction, Interface};
use crate::time::Time;

/// One component, with all that is needed to make it again.
#[derive(Clone, Copy)]
pub struct PartView<'a>(Source<'a>);

#[derive(Clone, Copy)]
enum Source<'a> {
    Running(Component<'a>, Time),
    Held(&'a Part),
}

impl<'a> PartView<'a> {
    pub(crate) fn running(component: Component<'a>, now: Time) -> Self {
        Self(Source::Running(component, now))
    }

    pub(crate) fn held(part: &'a Part) -> Self {
        Self(Source::Held(part))
    }

    fn contents(self) -> PartRef<'a> {
        match self.0 {
            Source::Running(component, _) => component.contents(),
            Source::Held(part) => part.contents(),
        }
    }

    /// Its id, once it has started.
    pub fn id(self) -> Option<u64> {
        let id = match self.0 {
            Source::Running(component, _) => component.id(),
            Source::Held(part) => part.id,
        };
        (id != ComponentId::UNSET).then_some(id.0)
    }

    /// The time since its last transition and the time to its next, if it has a state and has started.
    pub fn timer(self) -> Option<(Time, Time)> {
        self.behaviour()?;
        let timer = match self.0 {
            Source::Running(component, now) => {
                Timing::at(now, component.engine.times(component.place).0, component.next_time())
            }
            Source::Held(part) => part.timer,
        };
        (timer != Timing::UNSET).then_some((timer.elapsed, timer.remaining))
    }

    /// Its ports.
    pub fn interface(self) -> &'a Arc<Interface> {
        self.contents().interface
    }

    /// The tag of its ports, if it is a network.
    pub fn network_tag(self) -> Option<u32> {
        let PartRef { interface, behaviour, .. } = self.contents();
        (behaviour.is_none() && interface.owner == TypeId::of::<()>()).then_some(interface.tag)
    }

    /// Whether it has a state and can have no components.
    pub fn is_atomic(self) -> bool {
        self.behaviour().is_some() && self.contents().wiring.is_none()
    }

    /// Its erased model, if it is atomic, or dynamic and built.
    pub fn behaviour(self) -> Option<&'a dyn Behaviour> {
        self.contents().behaviour
    }

    /// The user's model, unless it is a static coupled one.
    pub fn state(self) -> Option<&'a dyn State> {
        match self.0 {
            Source::Held(Part { body: Body::Unbuilt(Some(builder)), .. }) => builder.state(),
            _ => self.behaviour().map(Behaviour::state),
        }
    }

    /// The compiler's name for its type.
    pub fn type_name(self) -> &'static str {
        let of_wiring = || self.contents().wiring.map_or("", |wiring| wiring.type_name);
        self.state().map_or_else(of_wiring, State::type_name)
    }

    /// Its structure, if it is coupled and built. A mistake made in building it is an error.
    pub fn layout(self) -> Result<Option<Layout>, Error> {
        self.contents().wiring.map(Layout::of).transpose()
    }

    /// Names two ports inside it, as in `source.job to server.job`.
    pub fn describe_coupling(self, from: LayoutEnd, to: LayoutEnd) -> String {
        let name = |(slot, port): LayoutEnd, [own, inner]: [Direction; 2]| {
            let wiring = self.contents().wiring?;
            let (member, direction) = slot.map_or((OWN, own), |slot| (slot, inner));
            let interface = wiring.interface_of(member);
            let key =
                (port < interface.count(direction)).then(|| interface.key(direction, port))?;
            let address = Address { component: slot.map(|slot| wiring.key(slot)), key };
            Some(wiring.describe(address)?[1..].to_owned())
        };
        let [from, to] = [
            name(from, [Direction::Input, Direction::Output]),
            name(to, [Direction::Output, Direction::Input]),
        ]
        .map(|name| name.unwrap_or_else(|| "an unknown port".to_owned()));
        format!("{from} to {to}")
    }

    /// The component in a slot that its [`Layout`] lists.
    pub fn member(self, slot: u32) -> Option<Self> {
        match self.0 {
            Source::Running(component, now) => Some(Self::running(component.member(slot), now)),
            Source::Held(Part { body: Body::Coupled(inside), .. }) => {
                inside.parts.0.get(slot as usize)?.as_ref().map(Self::held)
            }
            Source::Held(_) => None,
        }
    }
}

impl Transit {
    /// Reads the component, unless it has been attached.
    ///
    /// Static coupled models that were to be built on arrival are built now, since their structure
    /// depends on neither time nor place.
    pub fn view<R>(&self, read: impl FnOnce(PartView<'_>) -> R) -> Result<Option<R>, Error> {
        let mut held = self.lock();
        let Some(part) = held.as_mut() else { return Ok(None) };
        catch_panic(|| build_static(part))??;
        Ok(Some(read(PartView::held(part))))
    }

    /// Puts a restored component in.
    pub fn fill(&self, part: Part) {
        *self.lock() = Some(part);
    }
}

fn build_static(top: &mut Part) -> Result<(), Error> {
    let (formalism, now, most_levels) = (Formalism::Parallel, Time::ZERO, MOST_LEVELS);
    let rules = Rules { formalism, now, depth: 0, most_levels, drivable: true };
    let mut waiting = vec![(top, 0)];
    while let Some((part, depth)) = waiting.pop() {
        if depth > MOST_LEVELS {
            let message = format!("coupled models nest more than {MOST_LEVELS} deep");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        if PartView::held(part).state().is_none() {
            part.build(rules)?;
        }
        if let Body::Coupled(inside) = &mut part.body {
            inside.parts.unpack();
            waiting.extend(inside.parts.0.iter_mut().flatten().map(|child| (child, depth + 1)));
        }
    }
    Ok(())
}
