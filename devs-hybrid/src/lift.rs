//! How a hybrid model, new or saved, becomes a part of the kernel that asks for the driver.

use std::sync::Arc;

use devs_core::Message;
use devs_core::seam::{Behaviour, HasComponents, Interface, Lift, Part};
use devs_dynamic::Structure;

use crate::driver::OdeWrapper;
use crate::dynamic::HybridDynamic;
use crate::erased::{Atom, Erased, Executive};
use crate::hybrid::Hybrid;
use crate::settings::Settings;
use crate::wrapper::{Saved, Wrapper};

/// The kind of the models that implement [`Hybrid`].
#[derive(Debug)]
pub enum HybridKind {}

/// The kind of the models that implement [`HybridDynamic`].
#[derive(Debug)]
pub enum HybridDynamicKind {}

impl HasComponents for HybridDynamicKind {}

fn wrap(model: impl Erased, ports: Arc<Interface>) -> Wrapper {
    Wrapper::new(ports, Box::new(model), || Box::new(OdeWrapper::new(Settings::default())))
}

impl<H: Hybrid> Lift<HybridKind, H> for () {
    fn lift(model: H) -> Part {
        let ports = model.__interface();
        Part::atomic(ports.clone(), Box::new(wrap(Atom(model), ports)))
    }
}

impl<D: HybridDynamic> Lift<HybridDynamicKind, D> for () {
    fn lift(model: D) -> Part {
        Part::dynamic(model, |mut model, editor| {
            let ports = model.__interface();
            model.build(&mut Structure::__new(editor));
            Box::new(wrap(Executive(model), ports))
        })
    }
}

impl<E: Message + Clone + PartialEq> Saved<E> {
    /// The atomic model as it was.
    pub fn atomic<H>(self, model: H, ports: Arc<Interface>) -> Box<dyn Behaviour>
    where
        H: Hybrid<Event = E>,
    {
        self.restore(wrap(Atom(model), ports))
    }

    /// The dynamic model's own state as it was.
    pub fn dynamic<D>(self, model: D, ports: Arc<Interface>) -> Box<dyn Behaviour>
    where
        D: HybridDynamic<Event = E>,
    {
        self.restore(wrap(Executive(model), ports))
    }
}
