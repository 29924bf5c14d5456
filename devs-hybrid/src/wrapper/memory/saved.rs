//! What a checkpoint keeps of a hybrid model besides its state, so that no guard fires twice or is lost.
//!
//! The names and meanings of these records' fields are part of the checkpoint format. The solver's
//! own data is left out: it starts afresh, as it does after any event.

use std::any::Any;
use std::sync::Arc;

use devs_core::seam::Behaviour;
use devs_core::{Message, Time};
use serde::{Deserialize, Serialize};

use super::{Crossing, Mark, Memory};
use crate::guards::{AnyEvent, Guard};
use crate::scan::Rebound;
use crate::side::{Direction, Side};
use crate::wrapper::Wrapper;

/// The guards and waiting state events of a model whose events are `E`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Saved<E> {
    /// The model's own time advance, as of its last transition.
    advance: Time,
    /// Events that it has yet to hear of, and whether it is imminent for those alone.
    fired: Vec<E>,
    early: bool,
    guards: Vec<(SavedGuard<E>, SavedMark)>,
    /// The latest firings, each with the sign of its far side, and how many in a row were chatter.
    recent: Vec<(SavedGuard<E>, f64, Time)>,
    flickers: u32,
}

#[derive(Debug, Serialize, Deserialize)]
struct SavedGuard<E> {
    event: E,
    /// `None` for either way.
    rising: Option<bool>,
    eager: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct SavedMark {
    /// `None` while it has only been zero.
    above: Option<bool>,
    on_zero: bool,
    /// NaN if only its side is known.
    value: f64,
    /// When it last fired by moving, and whether its rebounds were fading.
    crossed: Option<(Time, bool)>,
    due: bool,
}

impl<E: Message + Clone + PartialEq> Saved<E> {
    /// `None` unless the model is hybrid and its events are `E`.
    pub fn of(behaviour: &dyn Behaviour) -> Option<Self> {
        let wrapper: &Wrapper = (behaviour as &dyn Any).downcast_ref()?;
        let Memory { guards, marks, recent, flickers, .. } = &wrapper.present_memory();
        let guards = guards.iter().zip(marks);
        let guards = guards.map(|(guard, &mark)| Some((SavedGuard::of(guard)?, mark.into())));
        let recent = recent.iter().map(|it| Some((SavedGuard::of(&it.guard)?, it.sign, it.time)));
        Some(Self {
            advance: wrapper.advance.get(),
            fired: wrapper.fired.iter().map(|event| typed(&**event)).collect::<Option<_>>()?,
            early: wrapper.is_early,
            guards: guards.collect::<Option<_>>()?,
            recent: recent.collect::<Option<_>>()?,
            flickers: *flickers,
        })
    }

    /// Makes a new wrapper what the saved one was.
    pub(crate) fn restore(self, wrapper: Wrapper) -> Box<dyn Behaviour> {
        let guards = self.guards.into_iter();
        let (guards, marks) =
            guards.map(|(guard, mark)| (guard.restore(), Mark::from(mark))).unzip();
        let crossing =
            |(guard, sign, time)| Crossing { guard: SavedGuard::restore(guard), sign, time };
        let recent = self.recent.into_iter().map(crossing).collect();
        Box::new(Wrapper {
            memory: Memory { guards, marks, recent, flickers: self.flickers, as_of: None },
            advance: self.advance.into(),
            fired: self.fired.into_iter().map(|event| Arc::new(event) as _).collect(),
            is_early: self.early,
            ..wrapper
        })
    }
}

fn typed<E: Message + Clone>(event: &dyn AnyEvent) -> Option<E> {
    (event as &dyn Any).downcast_ref().cloned()
}

impl<E: Message + Clone + PartialEq> SavedGuard<E> {
    fn of(guard: &Guard) -> Option<Self> {
        let rising = match guard.direction {
            Direction::Rising => Some(true),
            Direction::Falling => Some(false),
            Direction::Either => None,
        };
        Some(Self { event: typed(&*guard.event)?, rising, eager: guard.is_eager })
    }

    fn restore(self) -> Guard {
        let direction = match self.rising {
            Some(true) => Direction::Rising,
            Some(false) => Direction::Falling,
            None => Direction::Either,
        };
        Guard { event: Arc::new(self.event), direction, is_eager: self.eager }
    }
}

impl From<Mark> for SavedMark {
    fn from(Mark { side, value, crossed, is_due }: Mark) -> Self {
        let (above, on_zero) = match side {
            Side::Undecided => (None, true),
            Side::Below { on_zero } => (Some(false), on_zero),
            Side::Above { on_zero } => (Some(true), on_zero),
        };
        let crossed = crossed.map(|(time, rebound)| (time, matches!(rebound, Rebound::Likely)));
        Self { above, on_zero, value, crossed, due: is_due }
    }
}

impl From<SavedMark> for Mark {
    fn from(SavedMark { above, on_zero, value, crossed, due }: SavedMark) -> Self {
        let side = match above {
            None => Side::Undecided,
            Some(false) => Side::Below { on_zero },
            Some(true) => Side::Above { on_zero },
        };
        let rebound = |is_fading| if is_fading { Rebound::Likely } else { Rebound::Possible };
        let crossed = crossed.map(|(time, is_fading)| (time, rebound(is_fading)));
        Self { side, value, crossed, is_due: due }
    }
}
