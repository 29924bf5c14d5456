//! Typed ports.
//!
//! A model names its own ports with an [`Input`] or an [`Output`], such as `Self::job`. Its parent
//! names the same ports, through a handle, with a [`ComponentInput`] or a [`ComponentOutput`], such
//! as `server.job`.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::interface::{Declaration, Interface, PortKey};
use super::key::ComponentKey;
use super::message::Message;
use crate::error::Context;

/// A type with ports. Implement it with [`ports!`](crate::ports).
#[diagnostic::on_unimplemented(
    message = "`{Self}` has not declared its ports",
    note = "declare them with `ports!(MyModel {{ in job: Job, out done: Job }});`, or `ports!(MyModel {{}});` if it has none"
)]
pub trait Ports: Send + Sized + 'static {
    /// The type whose constants name the ports: `Self`, unless it shares another type's ports.
    type Interface: Ports;

    /// The fields that a [`Handle`](crate::Handle) dereferences to.
    #[doc(hidden)]
    type Ends: Copy + Send + Sync;

    /// For each declaration, the number of its port if that is the same in every model of the type.
    #[doc(hidden)]
    const __FIXED_NUMBERS: &'static [Option<u32>] = &[];

    /// Whether every model of the type has just one input.
    #[doc(hidden)]
    const __HAS_ONE_INPUT: bool = false;

    #[doc(hidden)]
    fn __ends(component: ComponentKey) -> Self::Ends;

    #[doc(hidden)]
    fn __interface(&self) -> Arc<Interface>;

    /// The ports that every model of the type has, without the sizes of arrays.
    #[doc(hidden)]
    fn __declarations() -> Vec<Declaration> {
        Vec::new()
    }

    /// A clone, if the type is `Clone`.
    #[doc(hidden)]
    fn __duplicate(&self) -> Option<Self> {
        None
    }

    /// The name of the model when it is at the top.
    #[doc(hidden)]
    fn __name(&self) -> String {
        let name = std::any::type_name::<Self>();
        let name = name.split('<').next().unwrap_or(name);
        name.rsplit("::").next().unwrap_or(name).to_owned()
    }
}

/// Stands for the ports that a [`Network`](crate::Network) is given at run time.
impl Ports for () {
    type Interface = ();
    type Ends = ();

    fn __ends(_: ComponentKey) {}

    fn __interface(&self) -> Arc<Interface> {
        Interface::of::<(), 0>([], Vec::new)
    }
}

/// The number of a port that a running `M` names, unless it is missing. For most ports that is a constant.
#[inline(always)]
pub(crate) fn own_port<M: Ports>(
    interface: &Interface,
    key: PortKey,
    context: &Context,
) -> Option<u32> {
    match M::Interface::__FIXED_NUMBERS.get(key.declaration as usize) {
        Some(&Some(number)) if key.element == 0 => Some(number),
        _ => interface.own_port(key, context),
    }
}

/// An input port of the model type `M`, such as `Processor::job`.
#[derive(Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Input<T, M = ()> {
    pub(crate) key: PortKey,
    marker: PhantomData<fn() -> (T, M)>,
}

/// An output port of the model type `M`, such as `Processor::done`.
#[derive(Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Output<T, M = ()> {
    pub(crate) key: PortKey,
    marker: PhantomData<fn() -> (T, M)>,
}

/// An input port of one component, such as `server.job`, where a coupling can end.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct ComponentInput<T> {
    component: ComponentKey,
    key: PortKey,
    marker: PhantomData<fn() -> T>,
}

/// An output port of one component, such as `server.done`, where a coupling can start.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct ComponentOutput<T> {
    component: ComponentKey,
    key: PortKey,
    marker: PhantomData<fn() -> T>,
}

impl<T> ComponentOutput<T> {
    pub(crate) fn new(component: ComponentKey, key: PortKey) -> Self {
        Self { component, key, marker: PhantomData }
    }
}

impl<T> Hash for ComponentOutput<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.component, self.key).hash(state);
    }
}

/// An array of ports, whose length each model sets for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PortArray<P>(pub(crate) P);

impl<P> PortArray<P> {
    #[doc(hidden)]
    pub const fn __new(first: P) -> Self {
        Self(first)
    }
}

impl<P: AnyPort> PortArray<P> {
    /// One port of the array. An index past the end is an error where the port is used.
    #[inline]
    pub fn at(self, index: usize) -> P {
        self.0.element(index.try_into().unwrap_or(u32::MAX))
    }
}

/// A port as the user named it, not yet checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    /// `None` for the coupled model's own port.
    pub(crate) component: Option<ComponentKey>,
    pub(crate) key: PortKey,
}

mod sealed {
    use super::Address;

    pub trait Sealed: Copy {
        fn address(self) -> Address;
        fn element(self, element: u32) -> Self;
    }
}

pub(crate) use sealed::Sealed;

/// Any single port: an [`Input`], an [`Output`], a [`ComponentOutput`] or a [`ComponentInput`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a single port",
    note = "choose one port of an array with `.at(index)`"
)]
pub trait AnyPort: Sealed {
    /// What the port carries.
    type Message: Message;
}

/// Where a coupling inside an `M` can start: a component's output, or an input of `M` itself.
#[diagnostic::on_unimplemented(
    message = "a coupling cannot start at `{Self}`",
    label = "not a component's output or this coupled model's own input",
    note = "couplings run from `component.output` or `Self::input` to `component.input` or `Self::output`",
    note = "choose one port of an array with `.at(index)`"
)]
pub trait CouplingStart<M>: AnyPort {}

/// Where a coupling inside an `M` can end: a component's input, or an output of `M` itself.
#[diagnostic::on_unimplemented(
    message = "a coupling cannot end at `{Self}`",
    label = "not a component's input or this coupled model's own output",
    note = "couplings run from `component.output` or `Self::input` to `component.input` or `Self::output`",
    note = "choose one port of an array with `.at(index)`"
)]
pub trait CouplingEnd<M>: AnyPort {}

/// A port as the model type `M` names it: an [`Input`] or an [`Output`].
#[diagnostic::on_unimplemented(message = "`{Self}` is not one of `{M}`'s own ports")]
pub trait OwnPort<M>: AnyPort {
    /// The same port as the parent names it: a [`ComponentInput`] or a [`ComponentOutput`].
    type Outside: AnyPort;

    #[doc(hidden)]
    fn __outside(self, component: ComponentKey) -> Self::Outside;
}

/// A port of one component: a [`ComponentOutput`] or a [`ComponentInput`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a component's port",
    note = "name it through the component's handle, as in `server.done`"
)]
pub trait ComponentPort: AnyPort {}

macro_rules! port_pair {
    ($own:ident is $own_role:ident, $outside:ident is $outside_role:ident) => {
        port_pair!(@value $own<T, M>, |port| Address { component: None, key: port.key });
        port_pair!(@value $outside<T>, |port| Address { component: Some(port.component), key: port.key });

        impl<T, M> $own<T, M> {
            #[doc(hidden)]
            pub const fn __declared(declaration: u32) -> Self {
                Self::new(PortKey { tag: 0, declaration, element: 0 })
            }

            pub(crate) const fn new(key: PortKey) -> Self {
                Self { key, marker: PhantomData }
            }
        }

        impl<T> $outside<T> {
            #[doc(hidden)]
            #[inline]
            pub const fn __declared(component: ComponentKey, declaration: u32) -> Self {
                let key = PortKey { tag: 0, declaration, element: 0 };
                Self { component, key, marker: PhantomData }
            }
        }

        impl<T: Message, M> OwnPort<M> for $own<T, M> {
            type Outside = $outside<T>;

            fn __outside(self, component: ComponentKey) -> $outside<T> {
                $outside { component, key: self.key, marker: PhantomData }
            }
        }

        impl<T: Message> ComponentPort for $outside<T> {}
        #[diagnostic::do_not_recommend]
        impl<T: Message, M> $own_role<M> for $own<T, M> {}
        #[diagnostic::do_not_recommend]
        impl<T: Message, M> $outside_role<M> for $outside<T> {}
    };
    // Deriving these would demand the same of the message and the model.
    (@value $name:ident<T $(, $model:ident)?>, |$port:ident| $address:expr) => {
        impl<T $(, $model)?> Copy for $name<T $(, $model)?> {}
        impl<T $(, $model)?> Eq for $name<T $(, $model)?> {}

        impl<T $(, $model)?> Clone for $name<T $(, $model)?> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T $(, $model)?> PartialEq for $name<T $(, $model)?> {
            fn eq(&self, other: &Self) -> bool {
                self.address() == other.address()
            }
        }

        impl<T $(, $model)?> fmt::Debug for $name<T $(, $model)?> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({}, {})", stringify!($name), self.key.declaration, self.key.element)
            }
        }

        impl<T $(, $model)?> Sealed for $name<T $(, $model)?> {
            #[inline]
            fn address(self) -> Address {
                let $port = self;
                $address
            }

            #[inline]
            fn element(self, element: u32) -> Self {
                Self { key: PortKey { element, ..self.key }, ..self }
            }
        }

        impl<T: Message $(, $model)?> AnyPort for $name<T $(, $model)?> {
            type Message = T;
        }
    };
}

port_pair!(Input is CouplingStart, ComponentInput is CouplingEnd);
port_pair!(Output is CouplingEnd, ComponentOutput is CouplingStart);
