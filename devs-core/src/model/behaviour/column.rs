//! Atomic models of one type, side by side, and their turns on the fast engine.
//!
//! The turns are compiled anew for each type, so that the engine's work and the model's melt into
//! each other. One dynamic call then serves a whole stretch of a list of components.

use std::any::Any;
use std::sync::Arc;

use super::{Behaviour, Transition};
use crate::error::Context;
use crate::mail::{RawInputs, RawOutputs, Sink};
use crate::model::agenda::{Agenda, StepRow, Turns};
use crate::port::Interface;
use crate::table::{AHEAD, Addresses, Index, fetch_beyond};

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

/// What the turns of a list of components work on.
pub struct Sweep<'a> {
    pub(crate) rows: &'a [StepRow],
    /// The component to blame for a failure.
    pub(crate) current: &'a mut Index,
}

impl Sweep<'_> {
    /// Serves the components of a list, from the first for as long as they share its column and
    /// `serve` returns true. It returns the rest.
    #[inline(always)]
    fn along<'a>(
        &mut self,
        list: &'a [Index],
        context: &Context,
        mut serve: impl FnMut(Index, &StepRow) -> bool,
    ) -> &'a [Index] {
        let (rows, current) = (self.rows, &mut *self.current);
        let column = rows[list[0] as usize].column;
        let mut rest = list.iter();
        while let Some(&index) = rest.as_slice().first() {
            let row = &rows[index as usize];
            if row.column != column {
                break;
            }
            *current = index;
            if !serve(index, row) {
                break;
            }
            if context.failed() {
                return &[];
            }
            rest.next();
        }
        rest.as_slice()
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

    /// Takes a model out, and puts the last one in its slot.
    fn swap_remove(&mut self, slot: u32) -> Box<dyn Behaviour>;

    /// Posts the output of the only imminent component. If the step is a plain one, it also makes the
    /// internal transition, and returns true.
    fn act(&mut self, index: Index, row: &StepRow, agenda: &mut Agenda, context: &Context) -> bool;

    /// Makes the external transition of a component that has input.
    fn receive(&mut self, index: Index, slot: u32, agenda: &mut Agenda, context: &Context);

    /// Posts the outputs of the components [along](Sweep::along) a list.
    fn post_outputs<'a>(
        &self,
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
        take_turn(model, Transition::Internal, interface, index, &mut agenda.turns(), context);
        true
    }

    fn receive(&mut self, index: Index, slot: u32, agenda: &mut Agenda, context: &Context) {
        let model = &mut self.models[slot as usize];
        agenda.post.make_bag(index);
        take_turn(
            model,
            Transition::External,
            &self.interface,
            index,
            &mut agenda.turns(),
            context,
        );
    }

    fn post_outputs<'a>(
        &self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        let (models, interface) = (&self.models[..], &*self.interface);
        sweep.along(list, context, |_, row| {
            let (model, sink) =
                (&models[row.slot as usize], Sink::Post(&mut agenda.post, row.outlets));
            fetch_beyond(model, AHEAD);
            model.output(RawOutputs { interface, context, sink });
            true
        })
    }

    fn act_along<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        agenda.post.make_bag(list[0]);
        let (models, interface, mut turns) =
            (&mut self.models[..], &*self.interface, agenda.turns());
        sweep.along(list, context, |index, row| {
            let (model, inbox) =
                (&mut models[row.slot as usize], turns.live[index as usize].inbox.get());
            fetch_beyond(model, -AHEAD);
            fetch_beyond(&turns.live[index as usize], -AHEAD);
            if inbox.count() == 0 {
                take_turn(model, Transition::Internal, interface, index, &mut turns, context);
            } else if turns.post.has_bag_for(inbox) {
                take_turn(model, Transition::Confluent, interface, index, &mut turns, context);
            } else {
                return false;
            }
            true
        })
    }

    fn receive_along<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        agenda: &mut Agenda,
        context: &Context,
    ) -> &'a [Index] {
        agenda.post.make_bag(list[0]);
        let (models, interface, mut turns) =
            (&mut self.models[..], &*self.interface, agenda.turns());
        sweep.along(list, context, |index, row| {
            let (model, inbox) =
                (&mut models[row.slot as usize], turns.live[index as usize].inbox.get());
            fetch_beyond(model, AHEAD);
            fetch_beyond(&turns.live[index as usize], AHEAD);
            let has_bag = turns.post.has_bag_for(inbox);
            if has_bag {
                take_turn(model, Transition::External, interface, index, &mut turns, context);
            }
            has_bag
        })
    }
}

#[inline(always)]
fn take_turn(
    model: &mut impl Behaviour,
    kind: Transition,
    interface: &Interface,
    index: Index,
    turns: &mut Turns,
    context: &Context,
) {
    let (now, last) = (context.now(), turns.live[index as usize].last.get());
    let elapsed =
        if kind == Transition::External { last.elapsed(now) } else { last.saturating_elapsed(now) };
    let advance = if kind == Transition::Internal {
        model.transition(kind, elapsed, &RawInputs::listed(interface, context, &[]))
    } else {
        let inbox = turns.post.read(index, turns.live[index as usize].inbox.get());
        model.transition(kind, elapsed, &RawInputs::posted(interface, context, inbox))
    };
    turns.reschedule(index, now, advance);
}
