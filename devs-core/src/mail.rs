//! Messages under way, from a model's [`Outputs`] to the [`Bag`]s of another's [`Inputs`].
//!
//! It may use `port` and the layers below that.

mod bag;
mod inputs;
mod mapping;
mod outputs;
mod post;
mod raw_inputs;
mod route;
mod signature;
mod store;

pub use bag::Bag;
pub use inputs::Inputs;
pub(crate) use mapping::Mapping;
pub(crate) use outputs::{Outbox, Sink};
pub use outputs::{Outputs, RawOutputs};
pub(crate) use post::{Delivery, Inbox, InboxRef, LiveRow, Post};
pub(crate) use raw_inputs::ObservedMessage;
pub use raw_inputs::RawInputs;
pub(crate) use route::{Island, PackedRoute, Route, RouteFunction, Routes, Spot};
pub(crate) use signature::Signature;
pub(crate) use store::MessageId;
