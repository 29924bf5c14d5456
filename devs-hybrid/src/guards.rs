//! The conditions of state events.

use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::sync::Arc;

use devs_core::Message;

use crate::side::Direction;

/// The list in which a model names the crossings that it waits for.
///
/// A guard compares a value with a level, and has an event of the model's own type `E`. It fires
/// once for each crossing, at the first tick at which the value has reached or passed the level. A
/// jump that a transition causes counts as a crossing too.
///
/// | guard | fires on the way | fires if it is there from the start |
/// |---|---|---|
/// | [`rising`](Self::rising) | up | no |
/// | [`falling`](Self::falling) | down | no |
/// | [`crossing`](Self::crossing) | up or down | no |
/// | [`at_least`](Self::at_least) | up | yes |
/// | [`at_most`](Self::at_most) | down | yes |
///
/// Which guards there are may depend on the discrete state. A guard starts when it first appears in
/// the list, and is the same guard for as long as its event and its kind stay in it.
pub struct Guards<'a, E> {
    raw: RawGuards<'a>,
    marker: PhantomData<fn(E)>,
}

impl<E: Message + PartialEq> Guards<'_, E> {
    /// Fires when `value` comes up to `level` from below.
    #[inline]
    pub fn rising(&mut self, event: E, value: f64, level: f64) {
        self.add(event, Direction::Rising, false, value - level);
    }

    /// Fires when `value` comes down to `level` from above.
    #[inline]
    pub fn falling(&mut self, event: E, value: f64, level: f64) {
        self.add(event, Direction::Falling, false, value - level);
    }

    /// Fires when `value` comes to `level` from either side.
    #[inline]
    pub fn crossing(&mut self, event: E, value: f64, level: f64) {
        self.add(event, Direction::Either, false, value - level);
    }

    /// Like [`rising`](Self::rising), but fires at once if it starts with `value >= level`.
    #[inline]
    pub fn at_least(&mut self, event: E, value: f64, level: f64) {
        self.add(event, Direction::Rising, true, value - level);
    }

    /// Like [`falling`](Self::falling), but fires at once if it starts with `value <= level`.
    #[inline]
    pub fn at_most(&mut self, event: E, value: f64, level: f64) {
        self.add(event, Direction::Falling, true, value - level);
    }

    #[inline]
    fn add(&mut self, event: E, direction: Direction, is_eager: bool, value: f64) {
        match &mut self.raw {
            RawGuards::Declare(list) => {
                list.push((Guard { event: Arc::new(event), direction, is_eager }, value));
            }
            RawGuards::Evaluate { known, values, count } => {
                let is_known = known.get(**count).is_some_and(|guard| {
                    guard.direction == direction && guard.event.matches(&event)
                });
                match values.get_mut(**count) {
                    Some(place) if is_known => (*place, **count) = (value, **count + 1),
                    _ => **count = usize::MAX,
                }
            }
        }
    }
}

impl<E> Debug for Guards<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guards").finish_non_exhaustive()
    }
}

/// [`Guards`] without the event's type.
pub(crate) enum RawGuards<'a> {
    Declare(&'a mut Vec<(Guard, f64)>),
    /// `count` ends at the length of `known` only if the list is still the same.
    Evaluate {
        known: &'a [Guard],
        values: &'a mut [f64],
        count: &'a mut usize,
    },
}

impl<'a> RawGuards<'a> {
    pub(crate) fn typed<E>(self) -> Guards<'a, E> {
        Guards { raw: self, marker: PhantomData }
    }
}

/// What identifies a guard from one transition to the next.
#[derive(Clone)]
pub(crate) struct Guard {
    pub(crate) event: Arc<dyn AnyEvent>,
    pub(crate) direction: Direction,
    /// Whether it fires if it starts on its far side.
    pub(crate) is_eager: bool,
}

impl Guard {
    pub(crate) fn is(&self, other: &Self) -> bool {
        (self.direction, self.is_eager) == (other.direction, other.is_eager)
            && self.event.matches(&*other.event)
    }

    pub(crate) fn name(&self) -> String {
        format!("{:?}", self.event)
    }
}

pub(crate) trait AnyEvent: Message {
    fn matches(&self, other: &dyn Message) -> bool;
}

impl<E: Message + PartialEq> AnyEvent for E {
    fn matches(&self, other: &dyn Message) -> bool {
        other.downcast_ref() == Some(self)
    }
}
