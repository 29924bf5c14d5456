//! What all blocks tell the summary and the audit, whatever their items and rules.

use std::any::Any;
use std::fmt::{self, Debug};
use std::sync::{Mutex, PoisonError};

use devs_core::Time;
use devs_core::seam::Audited;
use serde::{Deserialize, Serialize};

use crate::Stream;

/// A name and a value, which is NaN if it is not known.
pub(super) type Figure = (&'static str, f64);

pub(super) trait Block: Any {
    fn figures(&self, now: Time) -> Vec<Figure>;

    fn kind(&self) -> Kind<'_> {
        Kind::Other
    }

    /// The stream of each of its rules, with the purpose if that is known.
    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        Vec::new()
    }

    /// What it has to be sent before it moves an item.
    fn awaits(&self) -> Awaits {
        Awaits::AnyInput
    }

    /// The items that leave only if another block acts.
    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        Vec::new()
    }
}

/// What the audit needs to know of a block.
#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Queue { senders: usize, is_bounded: bool, is_ranked: bool, findings: &'a Findings },
    Server(ServerKind<'a>),
    Router { width: usize, by_load: bool, findings: &'a Findings },
    Conveyor,
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct ServerKind<'a> {
    pub(super) blocking: bool,
    pub(super) preemptive: bool,
    /// Its number, if a crew repairs it.
    pub(super) crew: Option<usize>,
    pub(super) withdrawn: usize,
    pub(super) findings: &'a Findings,
}

pub(super) enum Awaits {
    /// Nothing, if it has an event to come, and else a message on any port.
    AnyInput,
    /// A message on one of these ports, whatever events it has to come.
    Ports(&'static [&'static str]),
}

pub(super) struct WaitingItem<'a> {
    pub(super) item: &'a dyn Debug,
    /// The sender's number, if the item is only on offer.
    pub(super) sender: Option<usize>,
}

impl<'a> WaitingItem<'a> {
    pub(super) fn inside(item: &'a impl Debug) -> Self {
        Self { item, sender: None }
    }
}

/// What the audit has found out about a block's couplings. The audit only reads the model, hence
/// the lock, and a block looks here only in rare moments.
#[derive(Default)]
pub(super) struct Findings(Mutex<Found>);

#[derive(Clone, Default)]
pub(super) struct Found {
    pub(super) supply: Supply,
    /// The requests that a queue's servers take to be withdrawn.
    pub(super) withdrawn: usize,
    /// The error for rejecting an item, if a router would go on counting it.
    pub(super) on_rejecting: Option<String>,
    /// The same for an item that reneges.
    pub(super) on_reneging: Option<String>,
    /// The error for an item that waits for a withdrawn unit, which a router took to be free.
    pub(super) on_waiting: Option<String>,
    /// Whether a router's items are other than those that servers have asked a queue for.
    pub(super) routes_new_items: bool,
}

/// How items come to a server.
#[derive(Clone, Default)]
pub(super) enum Supply {
    /// It was added on its own during a run, where no audit sees its couplings.
    #[default]
    Unknown,
    /// Nothing that answers its requests holds items.
    Unasked,
    /// From something that hears its requests and its notices.
    Asked,
    /// From something that hears its requests only. This is the error.
    Deaf(String),
}

impl Findings {
    pub(super) fn read<R>(&self, read: impl FnOnce(&Found) -> R) -> R {
        read(&self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn set(&self, found: Found) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = found;
    }

    /// Fails if the audit has left an error for this moment.
    pub(super) fn allow(&self, error: fn(&Found) -> &Option<String>) -> Result<(), String> {
        self.read(|found| error(found).clone()).map_or(Ok(()), Err)
    }
}

impl Clone for Findings {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.read(Found::clone)))
    }
}

/// A number of events after the warm-up. The default is unknown, for a block from a checkpoint
/// that did not count them.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Count(Option<(Time, u64)>);

impl Count {
    pub(super) fn new() -> Self {
        Self(Some((Time::ZERO, 0)))
    }

    /// Like that of a tally, a warm-up of 0 leaves nothing out.
    pub(super) fn warm_up(self, end: Time) -> Self {
        let first = if end == Time::ZERO { Some(end) } else { end.checked_add(Time::TICK) };
        Self(self.0.map(|(_, count)| (first.unwrap_or(Time::INFINITY), count)))
    }

    #[inline]
    pub(super) fn add(&mut self, now: Time, events: usize) {
        if let Some((first, count)) = &mut self.0
            && now >= *first
        {
            *count += events as u64;
        }
    }

    pub(super) fn get(self) -> f64 {
        self.0.map_or(f64::NAN, |(_, count)| count as f64)
    }
}

/// Shows the first hundred of the values. With more, the trace of a long line would be huge.
pub(super) fn listed(values: impl IntoIterator<Item: Debug> + Clone) -> impl Debug {
    fmt::from_fn(move |f| {
        let (mut values, mut list) = (values.clone().into_iter(), f.debug_list());
        list.entries(values.by_ref().take(100));
        if values.next().is_some() { list.finish_non_exhaustive() } else { list.finish() }
    })
}

pub(super) type Caster = fn(&dyn Any) -> Option<&dyn Block>;

/// The block that the kernel knows only as an audited model.
pub(super) fn block_of(model: &dyn Audited) -> Option<&dyn Block> {
    model.caster().downcast_ref::<Caster>()?(model)
}

/// With a type, it shows that [`Block`] to the kernel. Without, it is the method for `Atomic`.
macro_rules! exhibit {
    () => {
        fn __exhibit(&self) -> Option<devs_core::seam::Exhibit<'_>> {
            Some(devs_core::seam::Exhibit::Figures(self))
        }
    };
    ($block:ident<$($parameter:ident),+>) => {
        #[doc(hidden)]
        impl<$($parameter: 'static),+> devs_core::seam::Figures for $block<$($parameter),+>
        where
            Self: Block,
        {
            fn figures(&self, now: Time) -> Vec<(String, f64)> {
                let figures = Block::figures(self, now).into_iter();
                figures.map(|(name, value)| (name.to_owned(), value)).collect()
            }

            fn audited(&self) -> Option<&dyn devs_core::seam::Audited> {
                Some(self)
            }
        }

        #[doc(hidden)]
        impl<$($parameter: 'static),+> devs_core::seam::Audited for $block<$($parameter),+>
        where
            Self: Block,
        {
            fn audit(&self) -> devs_core::seam::Audit {
                $crate::blocks::audit::audit
            }

            fn caster(&self) -> Box<dyn std::any::Any> {
                let caster: $crate::blocks::block::Caster =
                    |model| Some(model.downcast_ref::<Self>()?);
                Box::new(caster)
            }
        }
    };
}

pub(super) use exhibit;
