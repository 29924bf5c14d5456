//! The messages of one step, each stored once, in a buffer for its type.

use std::any::{Any, TypeId};
use std::cmp::Ordering;
use std::mem::needs_drop;

use crate::port::{AnyMessage, BufferId, Message};
use crate::table::grow_to;

/// A reference to a message in a [`Store`], with the way by which it came.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub(crate) struct MessageId(u64);

impl MessageId {
    #[inline(always)]
    fn new(buffer: BufferId, position: usize) -> Self {
        Self(u64::from(buffer.0) << 32 | position as u64)
    }

    #[inline(always)]
    fn buffer(self) -> BufferId {
        BufferId((self.0 >> 32) as u32)
    }

    #[inline(always)]
    fn position(self) -> u32 {
        self.0 as u32
    }
}

/// A stretch of a message's way, from one junction to the next.
#[derive(Clone, Copy)]
struct Hop {
    /// The rank of this stretch among those that end where it does.
    rank: u64,
    /// The message before the stretch, and its content after it.
    before: MessageId,
    content: MessageId,
}

struct TypedBuffer<T> {
    messages: Vec<T>,
    /// The step in which they were sent.
    step: u64,
}

trait Buffer: Any + Send {
    fn clear(&mut self);
    fn message(&self, position: u32) -> &dyn Message;
}

impl<T: Message> Buffer for TypedBuffer<T> {
    fn clear(&mut self) {
        self.messages.clear();
    }

    fn message(&self, position: u32) -> &dyn Message {
        &self.messages[position as usize]
    }
}

/// Messages without content are all alike, so the first ever sent serves for all.
#[inline(always)]
pub(crate) const fn is_blank<T>() -> bool {
    size_of::<T>() == 0 && !needs_drop::<T>()
}

struct Blank(TypeId, MessageId);

/// Of a type that is no message.
impl Default for Blank {
    fn default() -> Self {
        Self(TypeId::of::<Self>(), MessageId::default())
    }
}

#[derive(Default)]
pub(crate) struct Store {
    blank: Blank,
    buffers: Vec<Option<Box<dyn Buffer>>>,
    step: u64,
    /// The buffers whose messages have to be dropped on time. The others are emptied when next used.
    to_drop: Vec<BufferId>,
    any_messages: Vec<AnyMessage<'static>>,
    hops: Vec<Hop>,
    /// Whether any of the last three has something in it.
    untidy: bool,
}

impl Store {
    /// A [blank](is_blank) message, if the last such that was put has this type.
    #[inline(always)]
    pub(crate) fn blank<T: Message>(&self) -> Option<MessageId> {
        (self.blank.0 == TypeId::of::<T>()).then_some(self.blank.1)
    }

    #[inline(always)]
    pub(crate) fn put<T: Message>(&mut self, buffer: BufferId, message: T) -> MessageId {
        let erased: &mut dyn Any = match self.buffers.get_mut(buffer.0 as usize) {
            Some(Some(_)) if is_blank::<T>() => {
                self.blank = Blank(TypeId::of::<T>(), MessageId::new(buffer, 0));
                return self.blank.1;
            }
            Some(Some(erased)) => &mut **erased,
            _ => return self.put_first(buffer, message),
        };
        let typed: &mut TypedBuffer<T> = erased.downcast_mut().expect("a buffer serves one type");
        if typed.step != self.step {
            typed.step = self.step;
            typed.messages.clear();
            if needs_drop::<T>() {
                self.to_drop.push(buffer);
                self.untidy = true;
            }
        }
        let position = typed.messages.len();
        typed.messages.push(message);
        MessageId::new(buffer, position)
    }

    #[cold]
    #[inline(never)]
    fn put_first<T: Message>(&mut self, buffer: BufferId, message: T) -> MessageId {
        *grow_to(&mut self.buffers, buffer.0) =
            Some(Box::new(TypedBuffer { messages: vec![message], step: self.step }));
        if needs_drop::<T>() {
            self.to_drop.push(buffer);
            self.untidy = true;
        }
        MessageId::new(buffer, 0)
    }

    pub(crate) fn put_any(&mut self, message: AnyMessage<'static>) -> MessageId {
        self.any_messages.push(message);
        self.untidy = true;
        MessageId::new(BufferId::ANY, self.any_messages.len() - 1)
    }

    /// The message `before` after a stretch of this rank, on which it may have been mapped to `after`.
    #[inline]
    pub(crate) fn put_hop(&mut self, rank: u64, before: MessageId, after: MessageId) -> MessageId {
        self.hops.push(Hop { rank, before, content: self.content(after) });
        self.untidy = true;
        MessageId::new(BufferId::HOPS, self.hops.len() - 1)
    }

    #[inline]
    fn hop(&self, stored: MessageId) -> Option<&Hop> {
        (stored.buffer() == BufferId::HOPS).then(|| &self.hops[stored.position() as usize])
    }

    #[inline]
    fn content(&self, stored: MessageId) -> MessageId {
        self.hop(stored).map_or(stored, |hop| hop.content)
    }

    /// Orders two messages at one place by their ways there, read backward. One that starts there comes first.
    #[inline]
    pub(crate) fn compare_ways(&self, mut left: MessageId, mut right: MessageId) -> Ordering {
        loop {
            match (self.hop(left), self.hop(right)) {
                (Some(this), Some(that)) if this.rank == that.rank => {
                    (left, right) = (this.before, that.before)
                }
                (this, that) => return this.map(|hop| hop.rank).cmp(&that.map(|hop| hop.rank)),
            }
        }
    }

    #[inline(never)]
    pub(crate) fn get<T: Message>(&self, id: MessageId) -> Option<&T> {
        self.reader(id)(id)
    }

    #[inline]
    pub(crate) fn any(&self, stored: MessageId) -> &dyn Message {
        let content = self.content(stored);
        let (buffer, position) = (content.buffer(), content.position());
        match self.buffers.get(buffer.0 as usize) {
            Some(Some(buffer)) => buffer.message(position),
            _ => &*self.any_messages[position as usize],
        }
    }

    /// A quicker [`Self::get`] for messages that are likely to share a buffer with this one.
    #[inline(always)]
    pub(crate) fn reader<'a, T: Message>(
        &'a self,
        like: MessageId,
    ) -> impl Fn(MessageId) -> Option<&'a T> {
        let erased = self.buffers.get(like.buffer().0 as usize).and_then(Option::as_deref);
        let typed = erased.and_then(|it| (it as &dyn Any).downcast_ref::<TypedBuffer<T>>());
        let messages = typed.map_or(&[][..], |typed| &typed.messages);
        // An id in another buffer lies far out of range.
        let first = MessageId::new(like.buffer(), 0).0;
        move |id| {
            let position = usize::try_from(id.0.wrapping_sub(first)).unwrap_or(usize::MAX);
            messages.get(position).or_else(|| self.get_rarely(id))
        }
    }

    /// For a message that has come by a longer way, or without its type.
    #[cold]
    #[inline(never)]
    fn get_rarely<T: Message>(&self, id: MessageId) -> Option<&T> {
        self.any(id).downcast_ref()
    }

    /// Whether some message of this step has a way to be compared.
    #[inline]
    pub(crate) fn has_hops(&self) -> bool {
        !self.hops.is_empty()
    }

    /// Counts the steps.
    pub(crate) fn step(&self) -> u64 {
        self.step
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.step += 1;
        if self.untidy {
            self.tidy();
        }
    }

    #[inline(never)]
    fn tidy(&mut self) {
        while let Some(buffer) = self.to_drop.pop() {
            self.buffers[buffer.0 as usize].iter_mut().for_each(|buffer| buffer.clear());
        }
        self.any_messages.clear();
        self.hops.clear();
        self.untidy = false;
    }
}
