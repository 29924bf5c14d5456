//! The hierarchy, which no plain step reads.

use crate::mail::{Island, MessageId};
use crate::model::{Behaviour, Watch, Wiring};
use crate::port::ComponentId;
use crate::table::{Index, IndexList, grow_to};

/// Who a component is, and where.
pub(super) struct TreeRow {
    pub(super) id: ComponentId,
    pub(super) parent: Index,
    pub(super) member: u32,
}

/// A coupled model.
pub(super) struct CoupledRow {
    pub(super) wiring: Wiring,
    pub(super) children: IndexList,
    pub(super) depth: u32,
    /// The routes of the island whose root it is, if it is a component of a dynamic model.
    pub(super) island: Island,
    /// A dynamic model's own state, and what that has received or observed in this step.
    pub(super) executive: Option<Box<dyn Behaviour>>,
    pub(super) mail: Vec<ExecutiveDelivery>,
    pub(super) imminent: bool,
    /// By member, whether it may have compiled routes. An edit need not look at those of the others,
    /// which in a large model takes three misses of the cache.
    pub(super) has_compiled: Vec<bool>,
}

/// A message for a dynamic model's own state: on its own input, or on a port that it observes.
#[derive(Clone, Copy)]
pub(super) struct ExecutiveDelivery {
    pub(super) watch: Watch,
    pub(super) message: MessageId,
}

pub(super) struct Tree {
    pub(super) rows: Vec<TreeRow>,
    /// It ends at the last coupled model.
    insides: Vec<Option<Box<CoupledRow>>>,
}

impl Tree {
    pub(super) fn with_capacity(components: usize) -> Self {
        Self { rows: Vec::with_capacity(components), insides: Vec::new() }
    }

    #[inline]
    pub(super) fn inside(&self, index: Index) -> Option<&CoupledRow> {
        self.insides.get(index as usize)?.as_deref()
    }

    #[inline]
    pub(super) fn coupled(&self, index: Index) -> &CoupledRow {
        self.inside(index).expect("only coupled models are asked for their structure")
    }

    #[inline]
    pub(super) fn coupled_mut(&mut self, index: Index) -> &mut CoupledRow {
        self.insides[index as usize]
            .as_mut()
            .expect("only coupled models are asked for their structure")
    }

    #[inline(never)]
    pub(super) fn executive_mut(&mut self, index: Index) -> Option<&mut dyn Behaviour> {
        self.insides.get_mut(index as usize)?.as_mut()?.executive.as_deref_mut()
    }

    pub(super) fn put_inside(&mut self, index: Index, inside: CoupledRow) {
        *grow_to(&mut self.insides, index) = Some(Box::new(inside));
    }

    pub(super) fn take_inside(&mut self, index: Index) -> Option<Box<CoupledRow>> {
        self.insides.get_mut(index as usize)?.take()
    }
}
