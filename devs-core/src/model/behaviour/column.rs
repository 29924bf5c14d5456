//! Atomic models of one type, side by side, and their turns on the fast engine.
//!
//! The turns are compiled anew for each type, so that the engine's work and the model's melt into
//! each other. One dynamic call then serves a whole stretch of a list of components.

use std::any::Any;
use std::slice;
use std::sync::Arc;

use super::sweep::Sweep;
use super::{Behaviour, Transition};
use crate::error::Context;
use crate::mail::{LiveRow, RawInputs, RawOutputs, Sink};
use crate::model::agenda::{Agenda, Served, StepRow, Turns};
use crate::port::Interface;
use crate::table::{Addresses, Index, append, fetch_item, trim};

/// A sweep fetches so many components ahead. Where the cache is shared, the processor alone is too late.
const AHEAD: u32 = 32;

/// Gives every [`Behaviour`] its kind of column.
pub trait InColumn {
    /// An empty one, for models with these ports.
    fn column(&self, interface: Arc<Interface>) -> Box<dyn Column>;
}

impl<B: Behaviour> InColumn for B {
    fn column(&self, interface: Arc<Interface>) -> Box<dyn Column> {
        Box::new(TypedColumn::<B> { interface, models: Vec::new() })
    }
}

/// Models of one type that have the same ports. A model's position is its *slot*.
pub trait Column: Any + Send {
    fn len(&self) -> u32;

    fn get(&self, slot: u32) -> &dyn Behaviour;

    fn get_mut(&mut self, slot: u32) -> &mut dyn Behaviour;

    /// Borrows the models in these rising slots, each with its ports.
    #[cfg(feature = "threads")]
    fn lend(&mut self, slots: &[u32]) -> Vec<(&mut dyn Behaviour, &Interface)>;

    /// Where the models lie, until the column next changes.
    fn addresses(&self) -> Addresses;

    /// Adds a model of the column's type.
    fn push(&mut self, model: Box<dyn Behaviour>);

    /// Adds the models of another column of that type.
    fn append(&mut self, other: Box<dyn Column>);

    /// Gives back spare room.
    fn trim(&mut self);

    /// Takes a model out, and puts the last one in its slot.
    fn swap_remove(&mut self, slot: u32) -> Box<dyn Behaviour>;

    /// Posts the output of the only imminent component. If the step is a plain one, it also makes the
    /// internal transition, and returns true.
    fn act(&mut self, index: Index, row: &StepRow, agenda: &mut Agenda, context: &Context) -> bool;

    /// Makes the external transition of a component that has input.
    fn receive(&mut self, index: Index, slot: u32, agenda: &mut Agenda, context: &Context);

    /// Posts the outputs of the components [along](Sweep::along) a list.
    fn post_outputs<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index];

    /// Makes the transitions of the imminent components along a list.
    fn act_along<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index];

    /// Makes those of the receivers along a list.
    fn receive_along<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index];
}

pub(crate) struct TypedColumn<B> {
    pub(crate) interface: Arc<Interface>,
    pub(crate) models: Vec<B>,
}

impl<B: Behaviour> Column for TypedColumn<B> {
    fn len(&self) -> u32 {
        self.models.len() as u32
    }

    fn get(&self, slot: u32) -> &dyn Behaviour {
        &self.models[slot as usize]
    }

    fn get_mut(&mut self, slot: u32) -> &mut dyn Behaviour {
        &mut self.models[slot as usize]
    }

    #[cfg(feature = "threads")]
    fn lend(&mut self, slots: &[u32]) -> Vec<(&mut dyn Behaviour, &Interface)> {
        let (mut rest, mut passed, mut lent) = (self.models.iter_mut(), 0, Vec::new());
        for &slot in slots {
            let model = rest.nth((slot - passed) as usize).expect("the slots rise, and are in use");
            lent.push((model as &mut dyn Behaviour, &*self.interface));
            passed = slot + 1;
        }
        lent
    }

    fn addresses(&self) -> Addresses {
        Addresses::of(&self.models)
    }

    fn push(&mut self, model: Box<dyn Behaviour>) {
        // Many columns only ever hold one model.
        if self.models.is_empty() {
            self.models.reserve_exact(1);
        }
        self.models.push(*(model as Box<dyn Any>).downcast().expect("a column holds one type"));
    }

    fn append(&mut self, other: Box<dyn Column>) {
        let other = (other as Box<dyn Any>).downcast::<Self>();
        self.models.append(&mut other.expect("a column holds one type").models);
    }

    fn trim(&mut self) {
        trim(&mut self.models);
    }

    fn swap_remove(&mut self, slot: u32) -> Box<dyn Behaviour> {
        Box::new(self.models.swap_remove(slot as usize))
    }

    fn act(&mut self, index: Index, row: &StepRow, agenda: &mut Agenda, context: &Context) -> bool {
        let (model, interface) = (&mut self.models[row.slot as usize], &*self.interface);
        let sink = Sink::Post(&mut agenda.post, row.outlets);
        model.output(RawOutputs { interface, context, sink });
        if agenda.post.is_unusual() || context.failed() || agenda.post.inbox(index).count() > 0 {
            return false;
        }
        agenda.turn(index, |turns, row| {
            take_turn(model, Transition::Internal, interface, index, row, turns, context)
        });
        true
    }

    fn receive(&mut self, index: Index, slot: u32, agenda: &mut Agenda, context: &Context) {
        let model = &mut self.models[slot as usize];
        agenda.post.make_bag(index);
        agenda.turn(index, |turns, row| {
            take_turn(model, Transition::External, &self.interface, index, row, turns, context)
        });
    }

    fn post_outputs<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        let (interface, rows) = (&*self.interface, sweep.rows);
        sweep.along(
            list,
            &mut self.models,
            rows,
            context,
            |_| (),
            |index, model, row| {
                // The receivers of a run mostly lie near its senders.
                fetch_item(&agenda.post.live, index + AHEAD);
                let sink = Sink::Post(&mut agenda.post, row.outlets);
                model.output(RawOutputs { interface, context, sink });
                Served::Ready
            },
        )
    }

    fn act_along<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        self.turns_along::<true>(list, sweep, agenda, context)
    }

    fn receive_along<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        self.turns_along::<false>(list, sweep, agenda, context)
    }
}

impl<B: Behaviour> TypedColumn<B> {
    /// Makes the transitions along a list. The constant gives each kind of list a loop of its own.
    #[inline(always)]
    fn turns_along<'a, const IMMINENT: bool>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        agenda.post.make_bag(list[0]);
        let (interface, (mut turns, ready)) = (&*self.interface, agenda.turns());
        let (rows, list_ready) = (&turns.post.live, |run| append(ready, run));
        sweep.along(list, &mut self.models, rows, context, list_ready, |index, model, row| {
            fetch_item(slice::from_ref(model), AHEAD);
            fetch_item(slice::from_ref(row), AHEAD);
            let inbox = row.inbox.get();
            if IMMINENT && inbox.count() == 0 {
                take_turn(model, Transition::Internal, interface, index, row, &mut turns, context)
            } else if turns.post.has_bag_for(inbox) {
                let kind = if IMMINENT { Transition::Confluent } else { Transition::External };
                take_turn(model, kind, interface, index, row, &mut turns, context)
            } else {
                Served::NotYet
            }
        })
    }
}

#[inline(always)]
fn take_turn(
    model: &mut impl Behaviour,
    kind: Transition,
    interface: &Interface,
    index: Index,
    row: &LiveRow,
    turns: &mut Turns,
    context: &Context,
) -> Served {
    let (now, last) = (context.now(), row.last.get());
    let elapsed =
        if kind == Transition::External { last.elapsed(now) } else { last.saturating_elapsed(now) };
    let advance = if kind == Transition::Internal {
        model.transition(kind, elapsed, &RawInputs::listed(interface, context, &[]))
    } else {
        let inbox = turns.post.read(index, row.inbox.get());
        model.transition(kind, elapsed, &RawInputs::posted(interface, context, inbox))
    };
    turns.reschedule(index, row, now, advance)
}
