//! The builder of coupled models.

use std::any::{TypeId, type_name};
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::sync::Arc;

use compact_str::ToCompactString;

use super::kind::{Lift, Model};
use super::part::{Composite, Part, Parts};
use super::wiring::{Candidate, Select, Wiring};
use crate::error::{BoxError, Error, ErrorKind};
use crate::mail::Mapping;
use crate::port::{
    ArraySize, ComponentKey, CouplingEnd, CouplingStart, Declaration, Direction, Elements, Handle,
    Input, Interface, Message, Output, PortArray, PortKey, Ports, Scope,
};

/// A coupled model under construction.
///
/// A `Network` from [`Network::new`] is itself a model, for the top level and for generated
/// structures. A `Network<M>` is the inside of the [`Coupled`](crate::Coupled) type `M`.
///
/// A wrong message type or direction does not compile. Other mistakes, such as a name used twice,
/// are reported when the [`Simulation`](crate::Simulation) is made.
pub struct Network<M = ()> {
    name: String,
    wiring: Wiring,
    parts: Parts,
    marker: PhantomData<fn() -> M>,
}

impl Network {
    /// An empty coupled model. The name starts every path if the network is at the top.
    pub fn new(name: impl Display) -> Self {
        let scope = Scope::new();
        let interface = Arc::new(Interface::empty(TypeId::of::<()>(), scope.tag()));
        let wiring = Wiring::fixed(scope, "Network", interface);
        Self { name: name.to_string(), wiring, parts: Parts::default(), marker: PhantomData }
    }

    /// Gives the network an input. Its parent reaches it with [`Handle::port`].
    pub fn input<T: Message>(&mut self, name: impl Display) -> Input<T> {
        Input::new(self.declare::<T>(name, Direction::Input, Elements::Single))
    }

    /// Gives the network an output. Its parent reaches it with [`Handle::port`].
    pub fn output<T: Message>(&mut self, name: impl Display) -> Output<T> {
        Output::new(self.declare::<T>(name, Direction::Output, Elements::Single))
    }

    /// Gives the network an array of inputs.
    pub fn inputs<T: Message>(
        &mut self,
        name: impl Display,
        size: impl ArraySize,
    ) -> PortArray<Input<T>> {
        PortArray(Input::new(self.declare::<T>(name, Direction::Input, size.elements())))
    }

    /// Gives the network an array of outputs.
    pub fn outputs<T: Message>(
        &mut self,
        name: impl Display,
        size: impl ArraySize,
    ) -> PortArray<Output<T>> {
        PortArray(Output::new(self.declare::<T>(name, Direction::Output, size.elements())))
    }

    fn declare<T: Message>(
        &mut self,
        name: impl Display,
        direction: Direction,
        elements: Elements,
    ) -> PortKey {
        let declaration = Declaration::new::<T>(name.to_string(), direction);
        Arc::make_mut(&mut self.wiring.interface).declare(declaration, elements)
    }
}

impl<M: Ports> Network<M> {
    pub(crate) fn inside(interface: Arc<Interface>) -> Self {
        let wiring = Wiring::fixed(Scope::new(), type_name::<M>(), interface);
        Self { name: String::new(), wiring, parts: Parts::default(), marker: PhantomData }
    }

    /// Adds a component, and returns the handle to couple it with.
    pub fn add<K, C: Model<K>>(&mut self, name: impl Display, model: C) -> Handle<C> {
        model.__add_to(&mut self.parts);
        let part = self.parts.0.last().and_then(Option::as_ref).expect("it has just been added");
        Handle::new(self.wiring.push(&name.to_compact_string(), &part.interface))
    }

    /// Couples a component's output or an own input to a component's input or an own output.
    ///
    /// ```
    /// # use devs_core::{Atomic, Network, ports};
    /// # #[derive(Debug)] struct Stage;
    /// # ports!(Stage { in job: u32, in name: String, out done: u32 });
    /// # impl Atomic for Stage {}
    /// # let mut net = Network::new("net");
    /// # let (first, second) = (net.add("first", Stage), net.add("second", Stage));
    /// # let (own_input, own_output) = (net.input::<u32>("in"), net.output::<u32>("out"));
    /// net.connect(own_input, first.job);
    /// net.connect(first.done, second.job);
    /// net.connect(second.done, own_output);
    /// ```
    ///
    /// A wrong message type does not compile:
    ///
    /// ```compile_fail,E0271
    /// # use devs_core::{Atomic, Network, ports};
    /// # #[derive(Debug)] struct Stage;
    /// # ports!(Stage { in job: u32, in name: String, out done: u32 });
    /// # impl Atomic for Stage {}
    /// # let mut net = Network::new("net");
    /// # let (first, second) = (net.add("first", Stage), net.add("second", Stage));
    /// # let (own_input, own_output) = (net.input::<u32>("in"), net.output::<u32>("out"));
    /// net.connect(first.done, second.name);
    /// ```
    ///
    /// Nor does a wrong direction at either end:
    ///
    /// ```compile_fail,E0277
    /// # use devs_core::{Atomic, Network, ports};
    /// # #[derive(Debug)] struct Stage;
    /// # ports!(Stage { in job: u32, in name: String, out done: u32 });
    /// # impl Atomic for Stage {}
    /// # let mut net = Network::new("net");
    /// # let (first, second) = (net.add("first", Stage), net.add("second", Stage));
    /// # let (own_input, own_output) = (net.input::<u32>("in"), net.output::<u32>("out"));
    /// net.connect(first.job, second.job);
    /// ```
    ///
    /// ```compile_fail,E0277
    /// # use devs_core::{Atomic, Network, ports};
    /// # #[derive(Debug)] struct Stage;
    /// # ports!(Stage { in job: u32, in name: String, out done: u32 });
    /// # impl Atomic for Stage {}
    /// # let mut net = Network::new("net");
    /// # let (first, second) = (net.add("first", Stage), net.add("second", Stage));
    /// # let (own_input, own_output) = (net.input::<u32>("in"), net.output::<u32>("out"));
    /// net.connect(first.done, own_input);
    /// ```
    #[inline]
    pub fn connect<F, T>(&mut self, from: F, to: T)
    where
        F: CouplingStart<M::Interface>,
        T: CouplingEnd<M::Interface, Message = F::Message>,
    {
        self.wiring.couple(from.address(), to.address());
    }

    /// Couples two ports through a function (the formalism's Z), which must depend on the message alone.
    pub fn connect_map<F, T>(
        &mut self,
        from: F,
        to: T,
        map: impl Fn(&F::Message) -> T::Message + Send + Sync + 'static,
    ) where
        F: CouplingStart<M::Interface>,
        T: CouplingEnd<M::Interface>,
    {
        self.wiring.couple_with(from.address(), to.address(), Some(Mapping::map(map)));
    }

    /// Like [`connect_map`](Self::connect_map), but drops the messages for which the function gives `None`.
    pub fn connect_filter_map<F, T>(
        &mut self,
        from: F,
        to: T,
        map: impl Fn(&F::Message) -> Option<T::Message> + Send + Sync + 'static,
    ) where
        F: CouplingStart<M::Interface>,
        T: CouplingEnd<M::Interface>,
    {
        self.wiring.couple_with(from.address(), to.address(), Some(Mapping::filter_map(map)));
    }

    /// Sets Classic DEVS's `select` to a list by falling priority, as in `[a.key(), b.key()]`.
    ///
    /// Components left out follow in the order in which they were added.
    pub fn select(&mut self, priority: impl IntoIterator<Item = impl Into<ComponentKey>>) {
        match self.wiring.priority(priority.into_iter().map(Into::into)) {
            Ok(select) => self.wiring.select = select,
            Err(error) => self.wiring.refuse(error),
        }
    }

    /// Sets Classic DEVS's `select` to a function. It gets two or more imminent components, in the
    /// order in which they were added, and returns the position of the one that acts.
    pub fn select_with(&mut self, select: impl Fn(&[Candidate]) -> usize + Send + Sync + 'static) {
        self.wiring.select = Select::function(select);
    }

    /// Refuses the model, for instance for a bad parameter. Making the [`Simulation`](crate::Simulation)
    /// then gives this error, with the model's path.
    pub fn fail(&mut self, error: impl Into<BoxError>) {
        self.wiring.refuse(Error::caused_by(ErrorKind::Model, error.into()));
    }

    pub(crate) fn into_composite(mut self) -> Composite {
        self.wiring.trim();
        self.parts.trim();
        Composite { wiring: self.wiring, executive: None, parts: self.parts }
    }
}

impl<M> fmt::Debug for Network<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let components: Vec<_> =
            self.wiring.members().map(|member| self.wiring.name(member)).collect();
        f.debug_struct("Network")
            .field("name", &self.name)
            .field("components", &components)
            .finish()
    }
}

impl Ports for Network {
    type Interface = ();
    type Ends = ();

    fn __ends(_: ComponentKey) {}

    fn __interface(&self) -> Arc<Interface> {
        Arc::clone(&self.wiring.interface)
    }

    fn __name(&self) -> String {
        self.name.clone()
    }
}

/// The kind of [`Network`].
#[derive(Debug)]
pub enum NetworkKind {}

impl Lift<NetworkKind, Network> for () {
    fn lift(network: Network) -> Part {
        Part::coupled(network.into_composite())
    }
}
