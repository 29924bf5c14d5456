//! The ports of a model as data: the sets X and Y.

use std::any::{TypeId, type_name};
use std::borrow::Cow;
use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::message::{BufferId, Message};
use crate::error::{Context, Error, ErrorKind};

/// The most inputs, and the most outputs, that one model can have.
const MOST_PORTS: u32 = 1 << 24;

/// Whether a port receives or sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Direction {
    /// The port receives.
    Input,
    /// The port sends.
    Output,
}

/// How many ports a declaration stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Elements {
    /// One.
    Single,
    /// An array of this length.
    Numbered(usize),
    /// An array with a name for each element.
    Named(Arc<[String]>),
}

/// The size of a port array: a `usize`, or a list with a name for each element. It is never
/// implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the size of a port array",
    note = "give a `usize`, or a list of names"
)]
pub trait ArraySize {
    #[doc(hidden)]
    fn elements(&self) -> Elements;
}

impl ArraySize for usize {
    fn elements(&self) -> Elements {
        Elements::Numbered(*self)
    }
}

impl ArraySize for Arc<[String]> {
    fn elements(&self) -> Elements {
        Elements::Named(Arc::clone(self))
    }
}

impl<S: AsRef<str>> ArraySize for [S] {
    fn elements(&self) -> Elements {
        Elements::Named(self.iter().map(|name| name.as_ref().to_owned()).collect())
    }
}

impl<S: AsRef<str>, const N: usize> ArraySize for [S; N] {
    fn elements(&self) -> Elements {
        self[..].elements()
    }
}

impl<S: AsRef<str>> ArraySize for Vec<S> {
    fn elements(&self) -> Elements {
        self[..].elements()
    }
}

impl<A: ArraySize + ?Sized> ArraySize for &A {
    fn elements(&self) -> Elements {
        (**self).elements()
    }
}

/// One port, or one array of ports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// Inputs are numbered from zero, and so are outputs. This is the first element's number.
    pub(crate) first: u32,
    pub(crate) len: u32,
    pub(crate) buffer: BufferId,
    pub(crate) direction: Direction,
    pub(crate) name: Cow<'static, str>,
    pub(crate) elements: Elements,
    pub(crate) message_type: TypeId,
    pub(crate) message_name: &'static str,
}

impl Declaration {
    /// Declares a port that carries `T`.
    pub fn new<T: Message>(name: impl Into<Cow<'static, str>>, direction: Direction) -> Self {
        Self {
            first: 0,
            len: 1,
            buffer: BufferId::of(TypeId::of::<T>()),
            direction,
            name: name.into(),
            elements: Elements::Single,
            message_type: TypeId::of::<T>(),
            message_name: type_name::<T>(),
        }
    }

    pub(crate) fn element_name(&self, element: u32) -> Cow<'_, str> {
        match &self.elements {
            Elements::Named(names) if element < self.len => Cow::from(&names[element as usize]),
            Elements::Single => Cow::from(&*self.name),
            _ => Cow::from(format!("{}[{element}]", self.name)),
        }
    }
}

/// Says which port of an [`Interface`] a typed port stands for.
// The names and meanings of its fields are part of the checkpoint format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct PortKey {
    /// The interface's tag.
    #[serde(with = "super::scope::tag")]
    pub(crate) tag: u32,
    pub(crate) declaration: u32,
    pub(crate) element: u32,
}

/// All ports of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// The type whose constants name the ports.
    pub(crate) owner: TypeId,
    /// Tells apart networks, which share one type. Zero for ports declared with the macro.
    pub(crate) tag: u32,
    pub(crate) inputs: u32,
    pub(crate) outputs: u32,
    pub(crate) declarations: Vec<Declaration>,
    /// For each direction, the positions of its declarations.
    positions: [Vec<u32>; 2],
}

/// Of the declarations, it reads only what can differ between two models of one type.
impl Hash for Interface {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.tag.hash(state);
        let arrays = self.declarations.iter().filter(|it| it.elements != Elements::Single);
        arrays.for_each(|array| array.elements.hash(state));
    }
}

thread_local! {
    /// The interface last made for each type, which the next model of that type most likely shares.
    static LATEST: RefCell<HashMap<TypeId, Arc<Interface>>> = RefCell::default();
}

impl Interface {
    pub(crate) fn empty(owner: TypeId, tag: u32) -> Self {
        let (declarations, positions) = Default::default();
        Self { owner, tag, inputs: 0, outputs: 0, declarations, positions }
    }

    /// The interface of an `M` whose arrays have these sizes.
    #[inline]
    pub fn of<M: 'static, const N: usize>(
        sizes: [Elements; N],
        declare: fn() -> Vec<Declaration>,
    ) -> Arc<Self> {
        let owner = TypeId::of::<M>();
        LATEST.with_borrow_mut(|latest| {
            let fits =
                |known: &&Arc<Self>| known.declarations.iter().map(|d| &d.elements).eq(&sizes);
            if let Some(known) = latest.get(&owner).filter(fits) {
                return Arc::clone(known);
            }
            let mut interface = Self::empty(owner, 0);
            for (declaration, elements) in declare().into_iter().zip(sizes) {
                interface.declare(declaration, elements);
            }
            Arc::clone(latest.entry(owner).insert_entry(Arc::new(interface)).get())
        })
    }

    pub(crate) fn declare(&mut self, declaration: Declaration, elements: Elements) -> PortKey {
        let len = match &elements {
            Elements::Single => 1,
            Elements::Numbered(len) => *len,
            Elements::Named(names) => names.len(),
        };
        let count = match declaration.direction {
            Direction::Input => &mut self.inputs,
            Direction::Output => &mut self.outputs,
        };
        let first = *count;
        *count = first.saturating_add(len.try_into().unwrap_or(u32::MAX));
        let position = self.declarations.len() as u32;
        self.positions[declaration.direction as usize].push(position);
        self.declarations.push(Declaration { first, len: *count - first, elements, ..declaration });
        PortKey { tag: self.tag, declaration: position, element: 0 }
    }

    pub(crate) fn count(&self, direction: Direction) -> u32 {
        match direction {
            Direction::Input => self.inputs,
            Direction::Output => self.outputs,
        }
    }

    #[inline]
    pub(crate) fn declaration(&self, key: PortKey) -> Option<&Declaration> {
        self.declarations.get(key.declaration as usize).filter(|_| key.tag == self.tag)
    }

    /// The declaration and the number of a port.
    #[inline]
    pub(crate) fn resolve(&self, key: PortKey) -> Result<(&Declaration, u32), Error> {
        match self.declaration(key) {
            Some(found) if key.element < found.len => Ok((found, found.first + key.element)),
            _ => Err(self.no_such_port(key)),
        }
    }

    /// Like [`Self::resolve`], for a port that a running model names. Its type vouches for the key's tag.
    #[inline(always)]
    pub(crate) fn own_port(&self, key: PortKey, context: &Context) -> Option<u32> {
        match self.declarations.get(key.declaration as usize) {
            Some(found) if key.element < found.len => Some(found.first + key.element),
            _ => {
                self.report_missing(key.declaration, key.element, context);
                None
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn report_missing(&self, declaration: u32, element: u32, context: &Context) {
        context.report(self.no_such_port(PortKey { tag: self.tag, declaration, element }));
    }

    #[cold]
    fn no_such_port(&self, key: PortKey) -> Error {
        let Some(array) = self.declaration(key) else { return foreign_port() };
        let (name, len) = (array.element_name(key.element), array.len);
        Error::new(
            ErrorKind::Port,
            format!("there is no port {name}: the array has {len} elements"),
        )
    }

    /// The inverse of [`Self::resolve`].
    #[inline]
    pub(crate) fn key(&self, direction: Direction, port: u32) -> PortKey {
        let positions = &self.positions[direction as usize];
        let first = |position: u32| self.declarations[position as usize].first;
        let declaration = positions[positions.partition_point(|&p| first(p) <= port) - 1];
        PortKey { tag: self.tag, declaration, element: port - first(declaration) }
    }

    /// The type that a port carries, if there is such a port.
    pub(crate) fn message_type(&self, direction: Direction, port: u32) -> Option<TypeId> {
        let key = (port < self.count(direction)).then(|| self.key(direction, port))?;
        Some(self.declaration(key)?.message_type)
    }

    #[inline]
    pub(crate) fn check_size(&self) -> Result<(), Error> {
        if self.inputs.max(self.outputs) <= MOST_PORTS {
            return Ok(());
        }
        let message = format!("a model can have at most {MOST_PORTS} inputs and as many outputs");
        Err(Error::new(ErrorKind::Limit, message))
    }

    pub(crate) fn check_names(&self) -> Result<(), Error> {
        let mut seen = HashSet::default();
        match self.declarations.iter().find(|d| !seen.insert((d.direction, &d.name))) {
            Some(twin) => {
                Err(Error::new(ErrorKind::Name, format!("two ports are named {}", twin.name)))
            }
            None => Ok(()),
        }
    }
}

pub(crate) fn foreign_port() -> Error {
    Error::new(ErrorKind::Port, "the port belongs to another model")
}
