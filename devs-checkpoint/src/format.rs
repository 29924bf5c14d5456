//! Version 1 of the body. A released field never changes its name or meaning.
//!
//! Nothing here nests with the model: a component refers to those inside it by their positions in
//! one list. Users' values are encoded on their own, so that the body can be read without their types.

mod describe;
mod kernel;

use devs_core::Time;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    pub(crate) name: String,
    pub(crate) formalism: Formalism,
    pub(crate) time: Time,
    pub(crate) steps: u64,
    /// The ids up to this one are those of the components that the model started with.
    pub(crate) first_ids: u64,
    pub(crate) last_id: u64,
    /// The top model comes first, and every component before those inside it.
    pub(crate) components: Vec<Component>,
    pub(crate) interfaces: Vec<Vec<Port>>,
    /// A handle in a user's value holds a position in this list, and a network's port one more than that.
    pub(crate) scopes: Vec<Scope>,
    /// A `Detached` in a user's value is a position in this list.
    pub(crate) detached: Vec<Detached>,
    /// In the order of arrival.
    pub(crate) inputs: Vec<Input>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Formalism {
    Parallel,
    Classic,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Component {
    /// `None` until it starts.
    pub(crate) id: Option<u64>,
    pub(crate) kind: Kind,
    /// The registered name of its type. A static coupled model from the start needs none.
    pub(crate) model: Option<String>,
    /// A position in [`Run::interfaces`].
    pub(crate) ports: usize,
    /// The time since its last transition, and the time to its next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) timer: Option<(Time, Time)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) state: Option<ByteBuf>,
    /// What the guards of a hybrid model remember.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) guards: Option<ByteBuf>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) inside: Option<Box<Inside>>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Atomic,
    Coupled,
    /// With the number by which its ports are known.
    Network(u64),
    /// It has no inside until it starts.
    Dynamic,
}

/// A component's slot is what handles know it by. `None` is the coupled model itself.
pub(crate) type Slot = Option<u32>;

/// A port, by its index among those of one direction.
pub(crate) type End = (Slot, u32);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Inside {
    /// A position in [`Run::scopes`].
    pub(crate) scope: u64,
    /// In the order of adding.
    pub(crate) members: Vec<Member>,
    /// In the order of making.
    pub(crate) couplings: Vec<Coupling>,
    pub(crate) priority: Vec<Slot>,
    pub(crate) select: Option<Function>,
    pub(crate) edits: Option<Edits>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) slot: u32,
    /// A position in [`Run::components`].
    pub(crate) component: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Coupling {
    pub(crate) from: End,
    pub(crate) to: End,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) function: Option<Function>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Function {
    /// The one that the model with this id starts with, on its coupling at this position or in its `select`.
    First {
        model: u64,
        coupling: Option<usize>,
    },
    Registered(String),
}

/// What only a dynamic model has.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Edits {
    /// How many components it had at the start of the run, if it was there.
    pub(crate) first_members: Option<usize>,
    /// For each slot, how often it has been vacated.
    pub(crate) generations: Vec<u32>,
    /// The last is used first.
    pub(crate) vacant: Vec<u32>,
    pub(crate) observed: Vec<(Direction, End)>,
    /// Own ports that have been removed.
    pub(crate) absent: Vec<(Direction, u32)>,
}

/// One port or one array of ports.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Port {
    pub(crate) name: String,
    pub(crate) direction: Direction,
    pub(crate) size: Size,
    /// The registered name of its message type, if that has one.
    pub(crate) message: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Direction {
    Input,
    Output,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Size {
    Single,
    Numbered(usize),
    Named(Vec<String>),
}

/// What tells one coupled model's handles from another's.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Scope {
    /// That of the model with this id at the start.
    First(u64),
    /// Any other, with its rank by age, on which the order of handles depends.
    Later(usize),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Detached {
    pub(crate) name: String,
    /// `None` once it has been attached.
    pub(crate) component: Option<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Input {
    pub(crate) time: Time,
    pub(crate) port: u32,
    /// The registered name of its type.
    pub(crate) message: String,
    pub(crate) value: ByteBuf,
}

impl Run {
    /// Whether the model started with this component.
    pub(crate) fn is_first(&self, id: Option<u64>) -> bool {
        id.is_some_and(|id| id <= self.first_ids)
    }
}
