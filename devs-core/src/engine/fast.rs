//! The fast engine.
//!
//! The hierarchy is kept as data, but no step walks it:
//!
//! 1. Each *island*, a largest subtree of static coupled models, is compiled once into routes that
//!    lead straight from sender to receiver ([`island`]). The couplings of a dynamic model are
//!    compiled port by port when a message first takes them, and an edit drops only the routes
//!    that it touches ([`relay`], [`executive`]).
//! 2. One queue holds the finite, positive timers ([`Queue`]). Zero delays wait in a plain list, and
//!    passive components nowhere. Under Classic DEVS, ties go through [`choice`].
//! 3. A message is stored once, in a buffer for its type, and each receiver gets a reference to it
//!    ([`Post`]). A bag is put in order only if its model reads it.
//! 4. Atomic models lie in a column for each type ([`columns`]). One dynamic call serves a whole
//!    stretch of like components that act together, and a plain loop each *run* of consecutive ones
//!    ([`Sweep`](crate::model::Sweep)).
//!
//! [`step`] has the phases of a step. When nobody watches, [`sprint`] runs them in one loop.
//! All buffers are reused, so a model in steady state allocates nothing unless an executive acts.

mod choice;
mod columns;
mod executive;
mod executor;
mod hierarchy;
mod island;
mod prefetch;
mod relay;
mod sprint;
mod step;
#[cfg(feature = "threads")]
mod threads;
mod tree;

use std::collections::BTreeMap;
use std::sync::Arc;

use columns::Columns;
#[cfg(feature = "threads")]
pub(crate) use threads::Workers;
use tree::{CoupledRow, Tree, TreeRow};

use super::component::ComponentKind;
use crate::error::Error;
use crate::mail::Post;
use crate::model::{Agenda, Formalism, Part, Rules, StepRow};
use crate::port::{ComponentId, Interface, Scope};
use crate::schedule::{Queue, Sorter};
use crate::table::{Index, NONE};
use crate::time::Time;

/// The top model is installed first.
const TOP: Index = 0;

pub(crate) struct Fast {
    /// Holds the time of the current step.
    rules: Rules,
    last_id: ComponentId,
    rows: Vec<StepRow>,
    columns: Columns,
    tree: Tree,
    /// Compiling routes asks this of every receiver, and the rows are too large to stay in the cache.
    kinds: Vec<ComponentKind>,
    vacant: Vec<Index>,
    owners: BTreeMap<(Scope, ComponentId), Index>,
    dynamic_models: usize,
    agenda: Agenda,
    /// Whether an edit or a driver may have left stale or repeated components in the ready list.
    ready_needs_check: bool,
    /// The atomic components that act by themselves in this step.
    imminent: Vec<Index>,
    /// The dynamic models that have yet to act in this step.
    executives: Vec<Index>,
    choice: Option<choice::Choice>,
    sorter: Sorter,
    /// The outputs, by component and port, that messages have just left by an uncompiled route.
    to_compile: Vec<(Index, u32)>,
    #[cfg(feature = "threads")]
    pub(crate) workers: Option<Workers>,
}

impl Fast {
    pub(crate) fn new(part: Part, rules: Rules, last_id: ComponentId) -> Self {
        // A fresh model's components have all been numbered, so this is their count.
        let expected = if rules.now == Time::ZERO { last_id.0 as usize } else { 0 };
        let first_timer = TOP + Index::from(part.contents().behaviour.is_none());
        let mut engine = Self {
            rules,
            last_id,
            rows: Vec::with_capacity(expected),
            columns: Columns::default(),
            tree: Tree::with_capacity(expected),
            kinds: Vec::with_capacity(expected),
            vacant: Vec::new(),
            owners: BTreeMap::new(),
            dynamic_models: 0,
            agenda: Agenda {
                post: Post::default(),
                queue: Queue::new(expected, first_timer),
                ready: Vec::new(),
            },
            ready_needs_check: false,
            imminent: Vec::new(),
            executives: Vec::new(),
            choice: (rules.formalism == Formalism::Classic).then(choice::Choice::default),
            sorter: Sorter::default(),
            to_compile: Vec::new(),
            #[cfg(feature = "threads")]
            workers: None,
        };
        engine.agenda.post.live.reserve(expected);
        engine.install(part, NONE, 0);
        engine
    }

    #[inline]
    fn interface(&self, index: Index) -> &Arc<Interface> {
        match self.columns.rows.get(self.rows[index as usize].column as usize) {
            Some(column) => column.interface(),
            None => &self.tree.coupled(index).wiring.interface,
        }
    }

    /// Gives an error the path of a component.
    #[cold]
    fn blame(&self, mut index: Index, mut error: Error) -> Error {
        while index != TOP {
            let row = &self.tree.rows[index as usize];
            error = error.within(self.tree.coupled(row.parent).wiring.name(row.member));
            index = row.parent;
        }
        error
    }
}
