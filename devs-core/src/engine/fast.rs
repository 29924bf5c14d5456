//! The fast engine.
//!
//! The hierarchy is kept as data, but no step walks it:
//!
//! 1. Each *island*, a largest subtree without a dynamic model in its interior, is compiled once
//!    into routes that lead straight from sender to receiver ([`routes`]). Dynamic models look their
//!    own couplings up as messages pass, so an edit recompiles nothing but what it adds ([`relay`]).
//! 2. One queue holds the finite, positive timers ([`Queue`]). Zero delays wait in a plain list, and
//!    passive components nowhere. Under Classic DEVS, ties go through [`choice`].
//! 3. A message is stored once, in a buffer for its type (`mail::store`), and each receiver gets a
//!    reference to it ([`Post`]). A bag is put in order only if its model reads it.
//!
//! [`step`] has the phases of a step. When nobody watches, [`sprint`] runs them in one loop.
//! All buffers are reused, so a static model in steady state allocates nothing.

mod choice;
mod executor;
mod hierarchy;
mod prefetch;
mod relay;
mod routes;
mod sprint;
mod step;
#[cfg(feature = "threads")]
mod threads;

use std::collections::BTreeMap;

use foldhash::HashMap;

#[cfg(feature = "threads")]
pub(crate) use threads::Workers;

use crate::error::Error;
use crate::mail::Post;
use crate::model::{Agenda, Behaviour, Formalism, Part, Rules, StepRow, Wiring};
use crate::port::{ComponentId, PortMessage, Scope};
use crate::schedule::{Queue, Sorter};
use crate::table::{Index, NONE};
use crate::time::Time;

/// The top model is installed first.
const TOP: Index = 0;

/// What a step needs of a component: one cache line.
#[repr(align(64))]
struct ModelRow {
    /// `None` for a static coupled model and for a vacant slot.
    model: Option<Box<dyn Behaviour>>,
    station: StepRow,
}

/// The rest of what is known of a component.
struct TreeRow {
    id: ComponentId,
    parent: Index,
    member: u32,
    group: Option<Box<CoupledRow>>,
}

/// A coupled model.
struct CoupledRow {
    wiring: Wiring,
    children: Vec<Index>,
    depth: u32,
    /// What a dynamic model has received or observed in this step.
    mail: Vec<relay::ExecutiveDelivery>,
    imminent: bool,
}

pub(crate) struct Fast {
    /// Holds the time of the current step.
    rules: Rules,
    last_id: ComponentId,
    slots: Vec<ModelRow>,
    entries: Vec<TreeRow>,
    /// Which components are static coupled models. Compiling routes asks that of every receiver, and
    /// the slots are too large to stay in the cache.
    stateless: Vec<bool>,
    vacant: Vec<Index>,
    owners: BTreeMap<(Scope, ComponentId), Index>,
    /// The number of components with a state, and of the dynamic models among them.
    timers: usize,
    dynamic_models: usize,
    agenda: Agenda,
    /// Whether an edit or a driver may have left stale or repeated components in the ready list.
    ready_needs_check: bool,
    /// The atomic components that act by themselves in this step.
    imminent: Vec<Index>,
    /// The dynamic models that act in this step.
    executives: Vec<Index>,
    choice: Option<choice::Choice>,
    sorter: Sorter,
    /// Outputs kept for observers.
    kept: HashMap<Index, Vec<PortMessage<'static>>>,
    #[cfg(feature = "threads")]
    pub(crate) workers: Option<Workers>,
}

impl Fast {
    pub(crate) fn new(part: Part, rules: Rules, last_id: ComponentId) -> Self {
        // A fresh model's components have all been numbered, so this is their count.
        let expected = if rules.now == Time::ZERO { last_id.0 as usize } else { 0 };
        let mut engine = Self {
            rules,
            last_id,
            slots: Vec::with_capacity(expected),
            entries: Vec::with_capacity(expected),
            stateless: Vec::with_capacity(expected),
            vacant: Vec::new(),
            owners: BTreeMap::new(),
            timers: 0,
            dynamic_models: 0,
            agenda: Agenda { post: Post::default(), queue: Queue::new(), ready: Vec::new() },
            ready_needs_check: false,
            imminent: Vec::new(),
            executives: Vec::new(),
            choice: (rules.formalism == Formalism::Classic).then(choice::Choice::default),
            sorter: Sorter::default(),
            kept: HashMap::default(),
            #[cfg(feature = "threads")]
            workers: None,
        };
        engine.agenda.post.inboxes.reserve(expected);
        engine.install(part, NONE, 0);
        engine
    }

    /// Gives an error the path of a component.
    #[cold]
    fn blame(&self, mut index: Index, mut error: Error) -> Error {
        while index != TOP {
            let entry = &self.entries[index as usize];
            error = error.within(group(&self.entries, entry.parent).wiring.name(entry.member));
            index = entry.parent;
        }
        error
    }
}

fn group(entries: &[TreeRow], index: Index) -> &CoupledRow {
    entries[index as usize]
        .group
        .as_ref()
        .expect("only coupled models are asked for their structure")
}

fn group_mut(entries: &mut [TreeRow], index: Index) -> &mut CoupledRow {
    entries[index as usize]
        .group
        .as_mut()
        .expect("only coupled models are asked for their structure")
}
