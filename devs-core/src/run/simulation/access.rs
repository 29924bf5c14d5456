//! Reading components' states, and attaching observers.

use std::any::{Any, type_name};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Index;

use super::Simulation;
use crate::engine::Component;
use crate::error::{Error, ErrorKind};
use crate::port::{ComponentKey, Handle, Ports};
use crate::run::observer::{Observer, Observers};

/// The key to an observer that a simulation [owns](Simulation::observe).
pub struct ObserverHandle<O> {
    position: usize,
    marker: PhantomData<fn() -> O>,
}

impl Simulation {
    /// The state of an atomic or dynamic component, at any depth. `sim[handle]` is the same, but panics on an error.
    ///
    /// A clone of a coupled model shares its original's handles; reach into it with [`find`](Self::find).
    pub fn model<M: Ports>(&self, handle: Handle<M>) -> Result<&M, Error> {
        self.typed(self.component(handle)?)
    }

    /// The component that a handle stands for.
    pub fn component(&self, handle: impl Into<ComponentKey>) -> Result<Component<'_>, Error> {
        let key = handle.into();
        let owner = self.engine.owner(key.scope).map(|place| self.top().at(place));
        let Some((owner, wiring)) = owner.and_then(|owner| Some((owner, owner.wiring()?))) else {
            return Err(self.missing("the handle belongs to no coupled model in this simulation"));
        };
        wiring
            .resolve(key)
            .map(|member| owner.member(member))
            .map_err(|error| error.within(&owner.path()).at(self.now()))
    }

    /// The state of the component at a path, with or without the top model's name in front.
    pub fn find<M: Any>(&self, path: &str) -> Result<&M, Error> {
        let top = self.top();
        let below = path.strip_prefix(&self.name).and_then(|rest| rest.strip_prefix('/'));
        let found = below.and_then(|below| top.find(below)).or_else(|| top.find(path));
        let found = found.or((path.is_empty() || path == self.name).then_some(top));
        self.typed(found.ok_or_else(|| self.nothing_at(path, below.unwrap_or(path)))?)
    }

    /// Says what there is where a path goes astray.
    fn nothing_at(&self, path: &str, below_top: &str) -> Error {
        const SHOWN: usize = 8;
        let mut parent = self.top();
        for name in below_top.split('/') {
            let Some(child) = parent.find(name) else { break };
            parent = child;
        }
        let names: Vec<_> = parent.children().take(SHOWN).map(|child| child.name()).collect();
        let holds = match parent.children().len() {
            0 => "no components".to_owned(),
            1..=SHOWN => names.join(", "),
            all => format!("{} and {} more", names.join(", "), all - SHOWN),
        };
        self.missing(format!("there is no component at {path}; {parent} holds {holds}"))
    }

    /// The state of every component of type `M`, each before those inside it, in the order of adding.
    pub fn models<M: Any>(&self) -> impl Iterator<Item = &M> {
        self.top().descendants().filter_map(|component| component.model())
    }

    fn typed<'a, M: Any>(&self, component: Component<'a>) -> Result<&'a M, Error> {
        component.model().ok_or_else(|| match component.state() {
            Some(_) => self.missing(format!("{component} is a {}, not a {}", component.type_name(), type_name::<M>())),
            None => self.missing(format!("{component} is a static coupled model, which has no state; ask for one of its components")),
        })
    }

    fn missing(&self, message: impl fmt::Display) -> Error {
        self.complete(Error::new(ErrorKind::NoSuchComponent, message))
    }

    /// Attaches an observer, which at once sees the model as it is. A run without any pays nothing.
    pub fn observe<O: Observer>(&mut self, mut observer: O) -> Result<ObserverHandle<O>, Error> {
        Observers::call(|| observer.start(self.now(), self.top()))
            .map_err(|error| self.complete(error))?;
        self.observers.0.push(Box::new(observer));
        Ok(ObserverHandle { position: self.observers.0.len() - 1, marker: PhantomData })
    }

    /// An attached observer.
    ///
    /// # Panics
    ///
    /// May panic if the handle is another simulation's.
    #[track_caller]
    pub fn observer<O: Observer>(&self, handle: ObserverHandle<O>) -> &O {
        let found = self
            .observers
            .0
            .get(handle.position)
            .and_then(|observer| (&**observer as &dyn Any).downcast_ref());
        found.expect("the observer belongs to another simulation")
    }

    /// Like [`observer`](Self::observer), to change it.
    #[track_caller]
    pub fn observer_mut<O: Observer>(&mut self, handle: ObserverHandle<O>) -> &mut O {
        let found = self
            .observers
            .0
            .get_mut(handle.position)
            .and_then(|observer| (&mut **observer as &mut dyn Any).downcast_mut());
        found.expect("the observer belongs to another simulation")
    }

    /// Tells every observer that the run is over, so that it completes its files. Returns the first
    /// failure to do so.
    pub fn finish(&mut self) -> Result<(), Error> {
        let (now, top) = (self.now(), super::top(&*self.engine, &self.name));
        let results: Vec<_> = self
            .observers
            .0
            .iter_mut()
            .map(|observer| {
                Observers::call(|| observer.__last_look(now, top).and(observer.finish(now)))
            })
            .collect();
        results.into_iter().collect::<Result<(), _>>().map_err(|error| self.complete(error))
    }
}

impl<M: Ports> Index<Handle<M>> for Simulation {
    type Output = M;

    #[track_caller]
    fn index(&self, handle: Handle<M>) -> &M {
        match self.model(handle) {
            Ok(model) => model,
            Err(error) => panic!("{error}"),
        }
    }
}

impl<O> Copy for ObserverHandle<O> {}

impl<O> Clone for ObserverHandle<O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O> fmt::Debug for ObserverHandle<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ObserverHandle").field(&self.position).finish()
    }
}
