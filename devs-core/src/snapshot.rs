//! A run as plain data, from which it can be started again in another process.
//!
//! A [`View`] shows a component, and a [`Piece`] makes one. What no data can express comes from a
//! model built afresh, and is named by its place in the [`Origin`]. Handles and travelling
//! components inside users' states go through [`References`].

mod function;
mod layout;
mod origin;
mod piece;
mod ports;
mod references;
mod view;

pub use function::Function;
pub(crate) use function::Signature;
pub use layout::{Edits, End, Layout};
pub use origin::{Founder, Origin, Seat};
pub use piece::Piece;
pub use ports::{PortGroup, declared_ports, interface, port_groups};
pub use references::References;
pub(crate) use references::tag;
pub use view::View;
