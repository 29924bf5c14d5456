//! What can be known of a user's function without calling it.

use std::any::{TypeId, type_name};

/// What the type of a function says about it.
pub(crate) struct Signature {
    pub(crate) name: &'static str,
    /// Known only if the function captures nothing, so that its type determines it.
    pub(crate) identity: Option<TypeId>,
    /// What a coupling's function takes and gives.
    pub(crate) messages: Option<[TypeId; 2]>,
}

impl Signature {
    /// Of the user's function `U`, which the kernel holds as a `Held`.
    pub(crate) fn of<U, Held: 'static>(messages: Option<[TypeId; 2]>) -> Self {
        let identity = (size_of::<U>() == 0).then(TypeId::of::<Held>);
        Self { name: type_name::<U>(), identity, messages }
    }
}
