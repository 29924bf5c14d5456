//! The messages of one step, each stored once, in a buffer for its type.

use std::any::{Any, TypeId};
use std::sync::{LazyLock, Mutex, PoisonError};

use foldhash::HashMap;

use crate::Message;
use crate::editor::place;
use crate::message::Parcel;

/// The number of a message type's buffer, the same in every store of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BufferId(u32);

impl BufferId {
    /// For messages that come with their type already erased.
    const PARCELS: Self = Self(u32::MAX);

    pub(crate) fn of(message_type: TypeId) -> Self {
        static KNOWN: LazyLock<Mutex<HashMap<TypeId, BufferId>>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let next = Self(known.len() as u32);
        *known.entry(message_type).or_insert(next)
    }
}

/// A reference to a message in a [`Store`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stored {
    buffer: BufferId,
    position: u32,
}

trait Buffer: Any + Send {
    fn clear(&mut self);
    fn message(&self, position: u32) -> &dyn Message;
}

impl<T: Message> Buffer for Vec<T> {
    fn clear(&mut self) {
        self.clear();
    }

    fn message(&self, position: u32) -> &dyn Message {
        &self[position as usize]
    }
}

#[derive(Default)]
pub(crate) struct Store {
    buffers: Vec<Option<Box<dyn Buffer>>>,
    /// The buffers that are not empty.
    used: Vec<BufferId>,
    parcels: Vec<Parcel<'static>>,
}

impl Store {
    #[inline]
    pub(crate) fn put<T: Message>(&mut self, buffer: BufferId, message: T) -> Stored {
        let erased: &mut dyn Any = match self.buffers.get_mut(buffer.0 as usize) {
            Some(Some(erased)) => &mut **erased,
            _ => return self.put_first(buffer, message),
        };
        let messages: &mut Vec<T> = erased.downcast_mut().expect("a buffer serves one type");
        let position = messages.len() as u32;
        messages.push(message);
        if position == 0 {
            self.used.push(buffer);
        }
        Stored { buffer, position }
    }

    #[cold]
    #[inline(never)]
    fn put_first<T: Message>(&mut self, buffer: BufferId, message: T) -> Stored {
        *place(&mut self.buffers, buffer.0) = Some(Box::new(vec![message]));
        self.used.push(buffer);
        Stored { buffer, position: 0 }
    }

    pub(super) fn put_parcel(&mut self, parcel: Parcel<'static>) -> Stored {
        self.parcels.push(parcel);
        Stored { buffer: BufferId::PARCELS, position: self.parcels.len() as u32 - 1 }
    }

    #[inline]
    pub(crate) fn get<T: Message>(&self, stored: Stored) -> Option<&T> {
        match self.buffers.get(stored.buffer.0 as usize) {
            Some(Some(buffer)) => {
                (&**buffer as &dyn Any).downcast_ref::<Vec<T>>()?.get(stored.position as usize)
            }
            _ => self.parcels[stored.position as usize].downcast_ref(),
        }
    }

    pub(super) fn parcel(&self, stored: Stored) -> Parcel<'_> {
        Parcel::Borrowed(match self.buffers.get(stored.buffer.0 as usize) {
            Some(Some(buffer)) => buffer.message(stored.position),
            _ => &*self.parcels[stored.position as usize],
        })
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        while let Some(buffer) = self.used.pop() {
            self.buffers[buffer.0 as usize].iter_mut().for_each(|buffer| buffer.clear());
        }
        if !self.parcels.is_empty() {
            self.parcels.clear();
        }
    }
}
