//! Typed ports, the interfaces that list them, the handles that reach them, and messages.
//!
//! It may use `time` and `error`.

mod declare;
mod handle;
mod interface;
mod key;
mod message;
mod scope;
mod typed;

pub use declare::{CloneProbe, NotClone, fixed_numbers, has_one_input};
pub use handle::Handle;
pub use interface::{ArraySize, Declaration, Direction, Elements, Interface};
pub(crate) use interface::{PortKey, foreign_port};
pub use key::{ComponentId, ComponentKey};
pub use message::Message;
pub(crate) use message::{AnyMessage, BufferId, MOST_MESSAGES, PortMessage, too_many_messages};
pub(crate) use scope::lend;
pub use scope::{Scope, ScopeTable};
pub(crate) use typed::{Address, Sealed, own_port};
pub use typed::{
    AnyPort, ComponentInput, ComponentOutput, ComponentPort, CouplingEnd, CouplingStart, Input,
    Output, OwnPort, PortArray, Ports,
};
