//! A run as plain data, from which it can be started again in another process.
//!
//! A [`PartView`] shows a component, and a [`PartData`] makes one. What no data can express comes from a
//! model built afresh, and is named by its place in the [`Origin`](crate::model::Origin). Handles and travelling
//! components inside users' states go through [`References`].
//!
//! It may use `engine` and the layers below that.

mod layout;
mod part_data;
mod part_view;
mod ports;
mod references;

pub use layout::{Edits, Layout, LayoutEnd};
pub use part_data::PartData;
pub use part_view::PartView;
pub use ports::{PortGroup, declared_ports, interface, port_groups};
pub use references::References;
