//! Values that travel through ports.

use std::any::{Any, TypeId};
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use foldhash::HashMap;

use crate::error::{Error, ErrorKind};

/// A value that can travel through ports. Every `Debug + Send + Sync + 'static` type is one.
///
/// It need not be `Clone`: all receivers read the one value that was sent.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a message",
    note = "a message is `Debug + Send + Sync + 'static`; is `#[derive(Debug)]` missing?"
)]
pub trait Message: Any + Debug + Send + Sync {}

impl<T: Any + Debug + Send + Sync> Message for T {}

impl dyn Message {
    /// The message, if it is a `T`.
    pub fn downcast_ref<T: Message>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

/// A message of any type, which a copy shares and does not clone.
#[derive(Clone, Debug)]
pub(crate) enum AnyMessage<'a> {
    Borrowed(&'a dyn Message),
    Shared(Arc<dyn Message>),
}

impl<'a> AnyMessage<'a> {
    pub(crate) fn new(message: impl Message) -> Self {
        Self::Shared(Arc::new(message))
    }

    pub(crate) fn borrowed(self) -> Option<&'a dyn Message> {
        match self {
            Self::Borrowed(message) => Some(message),
            Self::Shared(_) => None,
        }
    }
}

impl Deref for AnyMessage<'_> {
    type Target = dyn Message;

    fn deref(&self) -> &dyn Message {
        match self {
            Self::Borrowed(message) => *message,
            Self::Shared(message) => &**message,
        }
    }
}

/// A message on a port. A bag is a list of these, sorted by port.
#[derive(Clone, Debug)]
pub(crate) struct PortMessage<'a> {
    pub(crate) port: u32,
    pub(crate) content: AnyMessage<'a>,
}

/// More messages than this in one step are an error, so that a feedback loop that multiplies
/// its messages ends before memory does.
pub(crate) const MOST_MESSAGES: usize = 30_000_000;

#[cold]
pub(crate) fn too_many_messages() -> Error {
    let message = format!(
        "more than {MOST_MESSAGES} messages in one step; do couplings or a zero-time loop multiply them?"
    );
    Error::new(ErrorKind::Limit, message)
}

/// The number of a message type's buffer, the same in every store of the process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BufferId(pub(crate) u32);

impl BufferId {
    /// For messages that come with their type already erased.
    pub(crate) const ANY: Self = Self(u32::MAX);
    /// For messages that have passed a junction.
    pub(crate) const HOPS: Self = Self(u32::MAX - 1);

    pub(crate) fn of(message_type: TypeId) -> Self {
        static KNOWN: LazyLock<Mutex<HashMap<TypeId, BufferId>>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let next = Self(known.len() as u32);
        *known.entry(message_type).or_insert(next)
    }
}
