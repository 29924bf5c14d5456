//! A component outside any engine: before it starts, while it travels, or inside a resultant.

mod audit;
mod like;
mod prepare;

use std::sync::Arc;

pub(crate) use audit::outline;
pub(crate) use like::LikeModels;
pub(crate) use prepare::{MOST_LEVELS, MOST_RECURSIVE_LEVELS, Packing, Rules};

use super::behaviour::{Behaviour, State};
use super::editor::{Editor, Members, Transaction};
use super::wiring::Wiring;
use crate::error::{Context, Error, ErrorKind};
use crate::port::{ComponentId, Interface, Ports};
use crate::table::grow_to;
use crate::time::{PastTime, Time};

/// A model of any kind with its type erased, including its components and timers.
pub struct Part {
    pub(crate) interface: Arc<Interface>,
    pub(crate) id: ComponentId,
    pub(crate) timer: Timing,
    pub(crate) body: Body,
}

/// Where a model stands between two transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Timing {
    pub(crate) elapsed: Time,
    pub(crate) remaining: Time,
}

impl Timing {
    /// Of a model that has not started, or has no state of its own.
    pub(crate) const UNSET: Self = Self { elapsed: Time::INFINITY, remaining: Time::INFINITY };

    pub(crate) const PASSIVE: Self = Self { elapsed: Time::ZERO, remaining: Time::INFINITY };

    pub(crate) fn started(advance: Time) -> Self {
        Self { elapsed: Time::ZERO, remaining: advance }
    }

    /// Of a model that starts in the total state (s, e).
    #[inline(always)]
    pub(crate) fn first(elapsed: Time, advance: Time) -> Result<Self, Error> {
        match advance.checked_sub(elapsed) {
            Some(remaining) => Ok(Self { elapsed, remaining }),
            None => Err(Self::refuse_start(elapsed, advance)),
        }
    }

    #[cold]
    fn refuse_start(elapsed: Time, advance: Time) -> Error {
        let fault = if elapsed.is_finite() {
            format!("is past its time advance of {advance}")
        } else {
            "must be finite".to_owned()
        };
        Error::new(
            ErrorKind::InvalidTime,
            format!("its elapsed time at the start, {elapsed}, {fault}"),
        )
    }

    pub(crate) fn at(now: Time, last: PastTime, next: Time) -> Self {
        Self { elapsed: last.saturating_elapsed(now), remaining: next - now }
    }

    /// The times of the last and the next transition. [`Part::prepare`] has made sure that they exist.
    #[inline]
    pub(crate) fn times(self, now: Time) -> (PastTime, Time) {
        (PastTime::before(now, self.elapsed), now + self.remaining)
    }
}

/// A coupled model that has yet to make its structure.
pub(crate) trait Builder: Send {
    fn build(self: Box<Self>, interface: Arc<Interface>, rules: Rules) -> Result<Composite, Error>;

    /// The state of a dynamic model.
    fn state(&self) -> Option<&dyn State> {
        None
    }
}

impl<F: FnOnce(Arc<Interface>, Rules) -> Result<Composite, Error> + Send> Builder for F {
    fn build(self: Box<Self>, interface: Arc<Interface>, rules: Rules) -> Result<Composite, Error> {
        self(interface, rules)
    }
}

struct DynamicBuilder<M> {
    model: M,
    build: fn(M, Editor<'_>) -> Box<dyn Behaviour>,
}

impl<M: State + Send> Builder for DynamicBuilder<M> {
    fn build(self: Box<Self>, interface: Arc<Interface>, rules: Rules) -> Result<Composite, Error> {
        let mut wiring = Wiring::dynamic(self.model.type_name(), interface);
        let mut parts = Parts::default();
        let transaction = Transaction::building(&mut wiring, &mut parts, rules);
        let (executive, _) = transaction.run(|_, editor| (self.build)(self.model, editor))?;
        Ok(Composite { wiring, executive: Some(executive), parts })
    }

    fn state(&self) -> Option<&dyn State> {
        Some(&self.model)
    }
}

pub(crate) enum Body {
    Atomic(Box<dyn Behaviour>),
    Coupled(Box<Composite>),
    /// Several members of a static model. Only the fast engine takes them as they are, at the start
    /// of a run; for all else, preparing unpacks them.
    Like(Box<LikeModels>),
    /// Building is put off, so that types which nest one another do not recurse. It is `None` only
    /// while it runs.
    Unbuilt(Option<Box<dyn Builder>>),
}

pub(crate) struct Composite {
    pub(crate) wiring: Wiring,
    pub(crate) executive: Option<Box<dyn Behaviour>>,
    pub(crate) parts: Parts,
}

/// The components of a coupled model, at their members' numbers once they are [unpacked](Self::unpack).
#[derive(Default)]
pub struct Parts(pub(crate) Vec<Option<Part>>);

/// One component's own contents, borrowed from wherever it lives.
#[derive(Clone, Copy)]
pub(crate) struct PartRef<'a> {
    pub(crate) interface: &'a Arc<Interface>,
    pub(crate) behaviour: Option<&'a dyn Behaviour>,
    pub(crate) wiring: Option<&'a Wiring>,
}

/// A component's ports, its state if it has one, and its inside if it is coupled.
type Contents = (Arc<Interface>, Option<Box<dyn Behaviour>>, Option<(Wiring, Parts)>);

impl Part {
    #[inline]
    fn new(interface: Arc<Interface>, body: Body) -> Self {
        Self { interface, id: ComponentId::UNSET, timer: Timing::UNSET, body }
    }

    /// An atomic model.
    #[inline]
    pub fn atomic(interface: Arc<Interface>, model: Box<dyn Behaviour>) -> Self {
        Self::new(interface, Body::Atomic(model))
    }

    /// A dynamic coupled model. `build` makes its first structure and returns its executive.
    pub fn dynamic<M: Ports + State>(
        model: M,
        build: fn(M, Editor<'_>) -> Box<dyn Behaviour>,
    ) -> Self {
        Self::new(
            model.__interface(),
            Body::Unbuilt(Some(Box::new(DynamicBuilder { model, build }))),
        )
    }

    pub(crate) fn coupled(composite: Composite) -> Self {
        Self::new(Arc::clone(&composite.wiring.interface), Body::Coupled(Box::new(composite)))
    }

    pub(crate) fn unbuilt(
        interface: Arc<Interface>,
        build: impl FnOnce(Arc<Interface>, Rules) -> Result<Composite, Error> + Send + 'static,
    ) -> Self {
        Self::new(interface, Body::Unbuilt(Some(Box::new(build))))
    }

    /// A part without its components, from its own contents.
    pub(crate) fn from_contents(
        interface: Arc<Interface>,
        behaviour: Option<Box<dyn Behaviour>>,
        wiring: Option<Wiring>,
    ) -> Self {
        match (behaviour, wiring) {
            (executive, Some(wiring)) => {
                Self::coupled(Composite { wiring, executive, parts: Parts::default() })
            }
            (Some(model), None) => Self::atomic(interface, model),
            (None, None) => unreachable!("a component has a state or a structure"),
        }
    }

    /// Takes a prepared part apart.
    #[inline]
    pub(crate) fn into_contents(self) -> Contents {
        match self.body {
            Body::Atomic(model) => (self.interface, Some(model), None),
            Body::Coupled(inside) => {
                (self.interface, inside.executive, Some((inside.wiring, inside.parts)))
            }
            Body::Like(_) | Body::Unbuilt(_) => unreachable!("a part is prepared before it runs"),
        }
    }

    pub(crate) fn contents(&self) -> PartRef<'_> {
        let (behaviour, wiring) = match &self.body {
            Body::Atomic(model) => (Some(&**model), None),
            Body::Coupled(inside) => (inside.executive.as_deref(), Some(&inside.wiring)),
            Body::Like(_) | Body::Unbuilt(_) => (None, None),
        };
        PartRef { interface: &self.interface, behaviour, wiring }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = (u32, &Self)> {
        let parts = match &self.body {
            Body::Coupled(inside) => &inside.parts.0[..],
            _ => &[],
        };
        (0..).zip(parts).filter_map(|(member, part)| Some((member, part.as_ref()?)))
    }

    /// Builds a tree without recursion. `open` gives a node's own part, and its children by member.
    pub(crate) fn assemble<N, E>(
        root: N,
        mut open: impl FnMut(N) -> Result<(Self, Vec<(u32, N)>), E>,
    ) -> Result<Self, E> {
        let (mut top, children) = open(root)?;
        let mut waiting: Vec<_> = children.into_iter().map(|child| (None, child)).collect();
        let mut opened = Vec::<(Option<usize>, u32, Self)>::new();
        while let Some((parent, (member, node))) = waiting.pop() {
            let (part, children) = open(node)?;
            waiting.extend(children.into_iter().map(|child| (Some(opened.len()), child)));
            opened.push((parent, member, part));
        }
        // A child stands after its parent, so each is complete when it is popped.
        while let Some((parent, member, part)) = opened.pop() {
            let parent = parent.map_or(&mut top, |parent| &mut opened[parent].2);
            if let Body::Coupled(inside) = &mut parent.body {
                inside.parts.insert(member, part);
            }
        }
        Ok(top)
    }

    pub(crate) fn duplicate(&self) -> Result<Self, Error> {
        Self::assemble(self, |part| {
            Ok((part.contents().duplicate(part.timer)?, part.children().collect()))
        })
    }
}

impl PartRef<'_> {
    /// A copy of the component without its children.
    pub(crate) fn duplicate(self, timer: Timing) -> Result<Part, Error> {
        let copy = |model: &dyn Behaviour| {
            Context::call(Time::ZERO, |_| model.duplicate())?.ok_or_else(|| {
                let name = model.state().type_name();
                Error::new(ErrorKind::Edit, format!("{name} does not implement Clone"))
            })
        };
        let behaviour = self.behaviour.map(copy).transpose()?;
        Ok(Part {
            timer,
            ..Part::from_contents(Arc::clone(self.interface), behaviour, self.wiring.cloned())
        })
    }
}

impl Parts {
    /// The parts with their members' numbers. A long list gives its memory back as they leave, so
    /// that a large model is not held twice while an engine takes it in.
    #[inline]
    pub(crate) fn into_members(mut self) -> impl Iterator<Item = (u32, Part)> {
        const SPARE: usize = 1 << 15;
        self.0.reverse();
        let places = std::iter::from_fn(move || {
            if self.0.capacity() - self.0.len() > SPARE && self.0.len().is_multiple_of(SPARE) {
                self.0.shrink_to_fit();
            }
            self.0.pop()
        });
        let mut next = 0;
        places.filter_map(move |part| {
            let member = next;
            next += part.as_ref().map_or(1, Part::count);
            Some((member, part?))
        })
    }
}

impl Members for Parts {
    fn insert(&mut self, member: u32, part: Part) {
        *grow_to(&mut self.0, member) = Some(part);
    }

    fn take(&mut self, member: u32) -> Part {
        self.0[member as usize].take().expect("the wiring lists only members that exist")
    }

    fn duplicate(&self, member: u32) -> Result<Part, Error> {
        self.0[member as usize]
            .as_ref()
            .expect("the wiring lists only members that exist")
            .duplicate()
    }
}

/// Dropping level by level keeps a deep hierarchy off the stack.
impl Drop for Parts {
    fn drop(&mut self) {
        while let Some(part) = self.0.pop() {
            if let Some(Part { body: Body::Coupled(mut inside), .. }) = part {
                self.0.append(&mut inside.parts.0);
            }
        }
    }
}
