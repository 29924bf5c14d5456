//! A run as plain data, from which it can be started again in another process.
//!
//! A [`View`] shows a component, and a [`Piece`] makes one. What no data can express comes from a
//! model built afresh, and is named by its place in the [`Origin`](crate::model::Origin). Handles and travelling
//! components inside users' states go through [`References`].
//!
//! It may use `engine` and the layers below that.

mod layout;
mod piece;
mod ports;
mod references;
mod view;

pub use layout::{Edits, Layout, LayoutEnd};
pub use piece::Piece;
pub use ports::{PortGroup, declared_ports, interface, port_groups};
pub use references::References;
pub use view::View;
