//! Dynamic-structure DEVS: coupled models that add, remove, move and recouple their components.
//!
//! Implement [`Dynamic`] for a type, and edit its [`Structure`] in its internal transition. A
//! component travels between coupled models as a [`Detached`].

mod detached;
mod dynamic;
mod structure;

pub use detached::Detached;
pub use dynamic::Dynamic;
#[doc(hidden)]
pub use dynamic::{DynamicKind, executive};
pub use structure::Structure;
