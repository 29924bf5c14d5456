//! Like atomic models that were added one after another, kept in one column until the run starts.

use std::any::Any;
use std::sync::Arc;

use super::{Body, Part, Parts, Timing};
use crate::model::behaviour::{Behaviour, Column, TypedColumn};
use crate::port::{ComponentId, Interface};

/// So many like models in a row get a part each, before a column is begun.
const SINGLE: usize = 4;

/// Consecutive members. Their part has the id of the first, and the others count on from it.
pub(crate) struct LikeModels {
    pub(crate) models: Box<dyn Column>,
    pub(crate) timers: FirstTimers,
}

/// By slot, once the models are prepared. The list ends at the last that is not passive.
#[derive(Default)]
pub(crate) struct FirstTimers(Vec<Timing>);

impl FirstTimers {
    pub(crate) fn listed(&self) -> &[Timing] {
        &self.0
    }

    fn get(&self, slot: u32) -> Timing {
        self.0.get(slot as usize).copied().unwrap_or(Timing::PASSIVE)
    }

    /// The slots must rise.
    #[inline]
    pub(super) fn set(&mut self, slot: u32, timer: Timing) {
        if timer != Timing::PASSIVE {
            self.0.resize(slot as usize, Timing::PASSIVE);
            self.0.push(timer);
        }
    }
}

impl Part {
    /// The number of members that it stands for.
    #[inline]
    pub(crate) fn count(&self) -> u32 {
        if let Body::Like(like) = &self.body { like.models.len() } else { 1 }
    }

    /// Gives every member a part of its own, at all levels.
    pub(super) fn unpack(&mut self) {
        let mut waiting = vec![self];
        while let Some(part) = waiting.pop() {
            if let Body::Coupled(inside) = &mut part.body {
                inside.parts.unpack();
                waiting.extend(inside.parts.0.iter_mut().flatten());
            }
        }
    }
}

impl Parts {
    /// Adds the next member of a static model. `has_fixed_ports` says that all of its type have the same.
    #[inline]
    pub(crate) fn push_atomic<B: Behaviour>(
        &mut self,
        model: B,
        ports: impl Fn(&B) -> Arc<Interface>,
        has_fixed_ports: bool,
    ) {
        if let Some(Some(Part { body: Body::Like(like), interface, .. })) = self.0.last_mut()
            && let Some(column) =
                (&mut *like.models as &mut dyn Any).downcast_mut::<TypedColumn<B>>()
            && (has_fixed_ports || Arc::ptr_eq(interface, &ports(&model)))
        {
            return column.models.push(model);
        }
        let interface = ports(&model);
        let is_like = |part: &Part| {
            matches!(part.body, Body::Atomic(_)) && Arc::ptr_eq(&part.interface, &interface)
        };
        let body =
            if self.0.last_chunk::<SINGLE>().is_some_and(|it| it.iter().flatten().all(is_like)) {
                let column = TypedColumn { interface: Arc::clone(&interface), models: vec![model] };
                Body::Like(Box::new(LikeModels {
                    models: Box::new(column),
                    timers: FirstTimers::default(),
                }))
            } else {
                Body::Atomic(Box::new(model))
            };
        self.0.push(Some(Part::new(interface, body)));
    }

    /// For a static model that is complete.
    pub(crate) fn trim(&mut self) {
        for part in self.0.iter_mut().flatten() {
            if let Body::Like(like) = &mut part.body {
                like.models.trim();
            }
        }
    }

    /// Gives every member a part of its own.
    pub(crate) fn unpack(&mut self) {
        if !self.0.iter().flatten().any(|part| matches!(part.body, Body::Like(_))) {
            return;
        }
        for part in std::mem::take(&mut self.0) {
            let Some(Part { body: Body::Like(mut like), interface, id, .. }) = part else {
                self.0.push(part);
                continue;
            };
            let first = self.0.len();
            for slot in (0..like.models.len()).rev() {
                let mut part = Part::atomic(Arc::clone(&interface), like.models.swap_remove(slot));
                if id != ComponentId::UNSET {
                    (part.id, part.timer) =
                        (ComponentId(id.0 + u64::from(slot)), like.timers.get(slot));
                }
                self.0.push(Some(part));
            }
            self.0[first..].reverse();
        }
    }
}
