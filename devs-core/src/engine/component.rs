//! A look at a running model's components, ports and couplings.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::fmt::{self, Debug, Display};

use super::executor::{Executor, Place};
use crate::mail::Mapping;
use crate::model::{End, OWN, OrderedLink, PartRef, Wiring};
use crate::port::{ComponentId, Declaration, Direction, Interface, Message, PortKey};
use crate::time::Time;

/// What a component consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ComponentKind {
    /// A state.
    Atomic,
    /// Components.
    Coupled,
    /// Components, and a state of its own.
    Dynamic,
}

/// One component of a running model, or the top model itself. It displays as its path.
#[derive(Clone, Copy)]
pub struct Component<'a> {
    pub(crate) engine: &'a dyn Executor,
    pub(crate) top_name: &'a str,
    pub(crate) place: Place,
}

impl<'a> Component<'a> {
    pub(crate) fn contents(&self) -> PartRef<'a> {
        self.engine.contents(self.place)
    }

    #[inline]
    pub(crate) fn at(&self, place: Place) -> Self {
        Self { place, ..*self }
    }

    pub(crate) fn member(&self, member: u32) -> Self {
        if member == OWN { *self } else { self.at(self.engine.child(self.place, member)) }
    }

    pub(crate) fn wiring(&self) -> Option<&'a Wiring> {
        self.contents().wiring
    }

    pub(crate) fn port(&self, direction: Direction, number: u32) -> Port<'a> {
        Port::new(self.contents().interface, direction, number)
    }

    /// The number that the component keeps for the whole run.
    pub fn id(&self) -> ComponentId {
        self.engine.id(self.place)
    }

    /// Its name within its parent.
    pub fn name(&self) -> &'a str {
        let parent = self.engine.parent(self.place);
        parent
            .and_then(|(parent, member)| Some(self.at(parent).wiring()?.name(member)))
            .unwrap_or(self.top_name)
    }

    /// The names from the top model down to it, joined with `/`.
    pub fn path(&self) -> String {
        let mut names: Vec<_> =
            std::iter::successors(Some(*self), Self::parent).map(|outer| outer.name()).collect();
        names.reverse();
        names.join("/")
    }

    /// The full name of its Rust type.
    pub fn type_name(&self) -> &'static str {
        let contents = self.contents();
        let of_state = || contents.behaviour.map_or("", |model| model.state().type_name());
        contents.wiring.map_or_else(of_state, |wiring| wiring.type_name)
    }

    /// Whether it is atomic, coupled or dynamic.
    pub fn kind(&self) -> ComponentKind {
        let contents = self.contents();
        match (contents.wiring, contents.behaviour) {
            (None, _) => ComponentKind::Atomic,
            (Some(_), None) => ComponentKind::Coupled,
            (Some(_), Some(_)) => ComponentKind::Dynamic,
        }
    }

    /// Its state, which a static coupled model does not have.
    pub fn state(&self) -> Option<&'a dyn Debug> {
        Some(self.contents().behaviour?.state())
    }

    /// Its state, if that is an `M`.
    pub fn model<M: Any>(&self) -> Option<&'a M> {
        (self.contents().behaviour?.state() as &dyn Any).downcast_ref()
    }

    /// The time of its last transition. Before the first, that of its start less its
    /// [initial elapsed time](crate::Atomic::initial_elapsed), but at least zero.
    pub fn last_time(&self) -> Time {
        self.engine.times(self.place).0.or_zero()
    }

    /// The time of its own next internal transition, as of the end of its last one.
    pub fn next_time(&self) -> Time {
        self.engine.times(self.place).1
    }

    /// The coupled model around it.
    pub fn parent(&self) -> Option<Self> {
        self.engine.parent(self.place).map(|(parent, _)| self.at(parent))
    }

    /// Its components, in the order in which they were added.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + use<'a> {
        let (parent, wiring) = (*self, self.wiring());
        // A static model may have millions, which are in order as they are.
        let edited = wiring.filter(|wiring| wiring.editable.is_some());
        let order = edited.map(Wiring::members_in_order).unwrap_or_default();
        let positions = 0..wiring.map_or(0, Wiring::fixed_members) + order.len() as u32;
        positions.map(move |at| parent.member(order.get(at as usize).copied().unwrap_or(at)))
    }

    /// The component itself and all inside it, each before its own components.
    pub fn descendants(&self) -> impl Iterator<Item = Self> + use<'a> {
        let mut open = vec![self.children()];
        std::iter::once(*self).chain(std::iter::from_fn(move || {
            loop {
                let Some(next) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                open.extend(next.wiring().map(|_| next.children()));
                return Some(next);
            }
        }))
    }

    /// The component at a path below this one, such as `line/server`.
    pub fn find(&self, path: &str) -> Option<Self> {
        // Names may contain slashes themselves, so more than one child can fit.
        let mut waiting = vec![(*self, path)];
        while let Some((parent, path)) = waiting.pop() {
            let Some(wiring) = parent.wiring() else { continue };
            for member in wiring.members() {
                match path.strip_prefix(wiring.name(member)) {
                    Some("") => return Some(parent.member(member)),
                    rest => {
                        waiting.extend(rest.and_then(|rest| {
                            Some((parent.member(member), rest.strip_prefix('/')?))
                        }))
                    }
                }
            }
        }
        None
    }

    /// The ports that it has at present: inputs, then outputs, each element of an array on its own.
    pub fn ports(&self) -> impl Iterator<Item = Port<'a>> + use<'a> {
        let contents = self.contents();
        [Direction::Input, Direction::Output].into_iter().flat_map(move |direction| {
            (0..contents.interface.count(direction))
                .filter(move |&number| {
                    contents.wiring.is_none_or(|wiring| wiring.has_port(direction, number))
                })
                .map(move |number| Port::new(contents.interface, direction, number))
        })
    }

    /// The couplings inside it between ports that exist at present, in the order in which they were made.
    pub fn couplings(&self) -> impl Iterator<Item = Coupling<'a>> + use<'a> {
        self.all_couplings().filter(Coupling::has_both_ports)
    }

    pub(crate) fn all_couplings(self) -> impl Iterator<Item = Coupling<'a>> {
        self.wiring().into_iter().flat_map(Wiring::couplings).map(move |link| self.coupling(link))
    }

    pub(crate) fn coupling(
        self,
        OrderedLink { link, order, mapping }: OrderedLink<'a>,
    ) -> Coupling<'a> {
        let end = |End { member, port }, direction| {
            let component = self.member(member);
            (component, component.port(direction, port))
        };
        let [from, to] = link.directions();
        Coupling { from: end(link.from, from), to: end(link.to, to), order, mapping }
    }
}

impl Display for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.path())
    }
}

impl Debug for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Component").field(&self.path()).finish()
    }
}

/// One port of a [`Component`]. It displays as its name.
#[derive(Clone, Copy)]
pub struct Port<'a> {
    interface: &'a Interface,
    direction: Direction,
    number: u32,
}

impl<'a> Port<'a> {
    #[inline]
    pub(crate) fn new(interface: &'a Interface, direction: Direction, number: u32) -> Self {
        Self { interface, direction, number }
    }

    pub(crate) fn key(&self) -> PortKey {
        self.interface.key(self.direction, self.number)
    }

    fn declaration(&self) -> &'a Declaration {
        &self.interface.declarations[self.key().declaration as usize]
    }

    /// Its name; for an element of an array, `lanes[2]` or the name given to that element.
    pub fn name(&self) -> Cow<'a, str> {
        let declaration = self.declaration();
        declaration.element_name(self.number - declaration.first)
    }

    /// Whether it is an input or an output.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// Its position among the component's declared ports of the same direction.
    pub fn index(&self) -> usize {
        self.number as usize
    }

    /// The full name of its message type.
    pub fn type_name(&self) -> &'static str {
        self.declaration().message_name
    }

    /// Whether its message type is `T`.
    pub fn carries<T: Message>(&self) -> bool {
        self.declaration().message_type == TypeId::of::<T>()
    }
}

impl Display for Port<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

impl Debug for Port<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Port").field(&self.name()).finish()
    }
}

/// One coupling inside a [`Component`].
#[derive(Clone, Copy)]
pub struct Coupling<'a> {
    from: (Component<'a>, Port<'a>),
    to: (Component<'a>, Port<'a>),
    pub(crate) order: u64,
    pub(crate) mapping: Option<&'a Mapping>,
}

impl<'a> Coupling<'a> {
    /// Where it starts: at a component's output, or at an input of the coupled model.
    pub fn from(&self) -> (Component<'a>, Port<'a>) {
        self.from
    }

    /// Where it ends: at a component's input, or at an output of the coupled model.
    pub fn to(&self) -> (Component<'a>, Port<'a>) {
        self.to
    }

    /// Whether it carries a function that maps or filters messages.
    pub fn has_function(&self) -> bool {
        self.mapping.is_some()
    }

    pub(crate) fn has_both_ports(&self) -> bool {
        [self.from, self.to].iter().all(|(component, port)| {
            component.wiring().is_none_or(|it| it.has_port(port.direction(), port.index() as u32))
        })
    }
}

impl Debug for Coupling<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{} -> {}.{}", self.from.0, self.from.1, self.to.0, self.to.1)
    }
}
