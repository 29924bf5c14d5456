//! The edits that a dynamic coupled model can make.

use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use devs_core::seam::Editor;
use devs_core::{
    Candidate, ComponentKey, ComponentPort, Context, CouplingEnd, CouplingStart, Handle, Model,
    OwnPort, Ports,
};

use crate::Detached;

/// The components, couplings, ports and `select` of the dynamic coupled model `M`.
///
/// Each edit sees those before it. A bad one (a stale handle, a name that is taken, a component
/// attached twice, an illegal coupling) stops the run with an error, and all edits of that
/// transition are undone. It dereferences to the [`Context`], for `now` and `fail`.
pub struct Structure<'a, M> {
    editor: Editor<'a>,
    marker: PhantomData<fn() -> M>,
}

impl<'a, M: Ports> Structure<'a, M> {
    #[doc(hidden)]
    pub fn __new(editor: Editor<'a>) -> Self {
        Self { editor, marker: PhantomData }
    }

    /// Adds a new component, which starts now.
    #[doc(alias = "create")]
    pub fn add<K, C: Model<K>>(&mut self, name: impl Display, model: C) -> Handle<C> {
        self.editor.add(name, model.__into_part())
    }

    /// Adds a copy of a component, with its state and timer but without its couplings.
    ///
    /// Every model with a state in it must be `Clone`; a generic one needs that to follow from the
    /// bounds in its `ports!`.
    pub fn add_clone<C: Ports>(&mut self, name: impl Display, original: Handle<C>) -> Handle<C> {
        self.editor.duplicate(name, original)
    }

    /// Puts a new component with the same ports in an old one's place. It takes over the name, the
    /// couplings and the rank in `select`, and the old handle goes stale.
    pub fn replace<K, C: Model<K>>(
        &mut self,
        old: Handle<impl Ports<Interface = C::Interface>>,
        model: C,
    ) -> Handle<C> {
        self.editor.replace(old.key(), model.__into_part())
    }

    /// Removes a component with its couplings and its timer.
    pub fn remove(&mut self, component: impl Into<ComponentKey>) {
        self.editor.remove(component.into());
    }

    /// Takes a component out alive, and removes its couplings.
    #[doc(alias = "move")]
    pub fn detach<C: Ports>(&mut self, component: Handle<C>) -> Detached<C::Interface> {
        Detached::holding(self.editor.detach(component.key()))
    }

    /// Takes in a detached component under its own name.
    pub fn attach<C: Ports>(&mut self, component: &Detached<C>) -> Handle<C> {
        self.attach_as(component.name(), component)
    }

    /// Takes in a detached component under another name.
    pub fn attach_as<C: Ports>(
        &mut self,
        name: impl Display,
        component: &Detached<C>,
    ) -> Handle<C> {
        self.editor.attach(name, &component.transit)
    }

    /// Couples a component's output or an own input to a component's input or an own output.
    pub fn connect<F, T>(&mut self, from: F, to: T)
    where
        F: CouplingStart<M::Interface>,
        T: CouplingEnd<M::Interface, Message = F::Message>,
    {
        self.editor.connect(from, to);
    }

    /// Couples two ports through a function, which must depend on the message alone.
    pub fn connect_map<F, T>(
        &mut self,
        from: F,
        to: T,
        map: impl Fn(&F::Message) -> T::Message + Send + Sync + 'static,
    ) where
        F: CouplingStart<M::Interface>,
        T: CouplingEnd<M::Interface>,
    {
        self.editor.connect_map(from, to, map);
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
        self.editor.connect_filter_map(from, to, map);
    }

    /// Removes every coupling from one port to another. It is an error if there is none.
    pub fn disconnect(
        &mut self,
        from: impl CouplingStart<M::Interface>,
        to: impl CouplingEnd<M::Interface>,
    ) {
        self.editor.disconnect(from, to);
    }

    /// Shows this model the messages on a component's input or output, except those that it sends itself.
    ///
    /// They cause an external transition in the same step, and are read there with
    /// [`observed`](devs_core::Inputs::observed) or [`observed_from`](devs_core::Inputs::observed_from).
    pub fn observe(&mut self, port: impl ComponentPort) {
        self.editor.observe(port);
    }

    /// Ends [`observe`](Self::observe).
    pub fn unobserve(&mut self, port: impl ComponentPort) {
        self.editor.unobserve(port);
    }

    /// Removes one of the model's own ports, with the couplings inside that use it.
    ///
    /// No message passes the port until it is [added](Self::add_port) again. The couplings outside
    /// are the parent's, and lie idle meanwhile.
    pub fn remove_port(&mut self, port: impl OwnPort<M::Interface>) {
        self.editor.remove_port(port);
    }

    /// Adds one of the model's own ports.
    ///
    /// `ports!` declares every port that the model can ever have, so that couplings stay typed. All
    /// exist at first: remove in [`build`](crate::Dynamic::build) those that are to come later.
    pub fn add_port(&mut self, port: impl OwnPort<M::Interface>) {
        self.editor.add_port(port);
    }

    /// Whether one of the model's own ports exists at present.
    pub fn has_port(&self, port: impl OwnPort<M::Interface>) -> bool {
        self.editor.has_port(port)
    }

    /// Sets Classic DEVS's `select` to a list by falling priority. Those left out follow: the model
    /// [itself](Self::itself), then its components in the order in which they were added.
    pub fn select(&mut self, priority: impl IntoIterator<Item = impl Into<ComponentKey>>) {
        self.editor.select(priority.into_iter().map(Into::into));
    }

    /// Sets `select` to a function, as [`Network::select_with`](devs_core::Network::select_with) does.
    pub fn select_with(&mut self, select: impl Fn(&[Candidate]) -> usize + Send + Sync + 'static) {
        self.editor.select_with(select);
    }

    /// The key by which `select` ranks this model among its components.
    pub fn itself(&self) -> ComponentKey {
        self.editor.itself()
    }

    /// Whether a handle stands for one of the present components.
    pub fn contains(&self, component: impl Into<ComponentKey>) -> bool {
        self.name(component).is_some()
    }

    /// The name of a present component.
    pub fn name(&self, component: impl Into<ComponentKey>) -> Option<&str> {
        self.editor.name(component.into())
    }

    /// The present components, in the order in which they were added.
    pub fn components(&self) -> impl Iterator<Item = ComponentKey> + use<M> {
        self.editor.keys().into_iter()
    }

    /// The number of components.
    pub fn len(&self) -> usize {
        self.editor.count()
    }

    /// Whether there is no component.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<M> Deref for Structure<'_, M> {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.editor
    }
}

impl<M> fmt::Debug for Structure<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.editor.keys().into_iter().filter_map(|key| self.editor.name(key)))
            .finish()
    }
}
