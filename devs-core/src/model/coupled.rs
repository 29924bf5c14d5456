//! The coupled model as a type.

use super::kind::Lift;
use super::network::Network;
use super::part::Part;
use crate::port::Ports;

/// A coupled model ⟨X, Y, D, {Md}, EIC, EOC, IC, select⟩ that is reused like an atomic one.
///
/// ```
/// use devs_core::{Atomic, Coupled, Network, ports};
///
/// #[derive(Debug)]
/// struct Stage;
/// ports!(Stage { in job: u32, out done: u32 });
/// impl Atomic for Stage {}
///
/// struct Tandem;
/// ports!(Tandem { in job: u32, out done: u32 });
///
/// impl Coupled for Tandem {
///     fn build(self, net: &mut Network<Self>) {
///         let first = net.add("first", Stage);
///         let second = net.add("second", Stage);
///         net.connect(Self::job, first.job);
///         net.connect(first.done, second.job);
///         net.connect(second.done, Self::done);
///     }
/// }
/// ```
pub trait Coupled: Ports {
    /// Adds the components and couplings. It is called once, just before the model starts.
    fn build(self, net: &mut Network<Self>);
}

/// The kind of the models that implement [`Coupled`].
#[derive(Debug)]
pub enum CoupledKind {}

impl<C: Coupled> Lift<CoupledKind, C> for () {
    fn lift(model: C) -> Part {
        Part::unbuilt(model.__interface(), move |interface, _| {
            let mut net = Network::inside(interface);
            model.build(&mut net);
            Ok(net.into_composite())
        })
    }
}
