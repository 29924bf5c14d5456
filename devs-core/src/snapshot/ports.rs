//! A model's ports as plain data.

use std::any::TypeId;
use std::sync::Arc;

use crate::port::{Declaration, Direction, Elements, Interface, Ports};

/// One port, or one array of ports.
pub struct PortGroup<'a> {
    /// Its name.
    pub name: &'a str,
    /// Whether it receives or sends.
    pub direction: Direction,
    /// How many ports it stands for.
    pub elements: &'a Elements,
    /// The type of its messages.
    pub message: TypeId,
    /// The compiler's name for that type.
    pub message_name: &'static str,
}

impl<'a> From<&'a Declaration> for PortGroup<'a> {
    fn from(declaration: &'a Declaration) -> Self {
        let Declaration { name, direction, elements, message_type, message_name, .. } = declaration;
        Self { name, direction: *direction, elements, message: *message_type, message_name }
    }
}

/// The ports of an interface, in the order of their declaration.
pub fn port_groups(interface: &Interface) -> impl Iterator<Item = PortGroup<'_>> {
    interface.declarations.iter().map(PortGroup::from)
}

/// The type that names the ports of every `M`, and their declarations without sizes.
pub fn declared_ports<M: Ports>() -> (TypeId, Vec<Declaration>) {
    (TypeId::of::<M::Interface>(), M::Interface::__declarations())
}

/// Puts an interface together. A network has the owner `()` and a tag; any other model's tag is zero.
pub fn interface(
    owner: TypeId,
    tag: u32,
    ports: impl IntoIterator<Item = (Declaration, Elements)>,
) -> Arc<Interface> {
    let mut interface = Interface::empty(owner, tag);
    for (declaration, elements) in ports {
        interface.declare(declaration, elements);
    }
    Arc::new(interface)
}
