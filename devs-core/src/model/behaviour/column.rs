//! Atomic models of one type, side by side, and their turns on the fast engine.
//!
//! The turns are compiled anew for each type, so that the engine's work and the model's melt into
//! each other. One dynamic call then serves a whole stretch of a list of components.

use std::any::Any;
use std::sync::Arc;

use super::{Behaviour, Transition};
use crate::error::Context;
use crate::mail::{Inbox, Post, RawInputs, RawOutputs, Sink};
use crate::model::agenda::{Agenda, StepRow};
use crate::port::Interface;
use crate::table::{Addresses, Index, fetch, fetch_item};

/// How many places ahead in a list a model is fetched into the cache. Its row comes twice as far ahead.
const AHEAD: usize = 16;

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
    pub(crate) rows: &'a mut [StepRow],
    pub(crate) agenda: &'a mut Agenda,
    pub(crate) context: &'a Context,
    /// The component to blame for a failure.
    pub(crate) current: &'a mut Index,
    /// The number of transitions made.
    pub(crate) transitions: usize,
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
    fn act(
        &mut self,
        row: &mut StepRow,
        agenda: &mut Agenda,
        context: &Context,
        index: Index,
    ) -> bool;

    /// Makes the external transition of a component that has input.
    fn receive(&mut self, row: &mut StepRow, agenda: &mut Agenda, context: &Context, index: Index);

    /// Posts the outputs of the components in a list, from the first for as long as they are in this
    /// column. It returns the rest of the list.
    fn post_outputs<'a>(&self, list: &'a [Index], sweep: &mut Sweep) -> &'a [Index];

    /// The same for their transitions.
    fn take_turns<'a>(
        &mut self,
        list: &'a [Index],
        sweep: &mut Sweep,
        imminent: bool,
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
        self.models.append(&mut other.ok().expect("a column holds one type").models);
    }

    fn swap_remove(&mut self, slot: u32) -> Box<dyn Behaviour> {
        Box::new(self.models.swap_remove(slot as usize))
    }

    fn act(
        &mut self,
        row: &mut StepRow,
        agenda: &mut Agenda,
        context: &Context,
        index: Index,
    ) -> bool {
        let (model, interface) = (&mut self.models[row.slot as usize], &*self.interface);
        post_output(model, interface, row, &mut agenda.post, context);
        let is_unusual = agenda.post.is_unusual();
        let inbox = &mut agenda.post.inboxes[index as usize];
        if inbox.count() > 0 || is_unusual || context.failed() {
            return false;
        }
        *inbox = Inbox::default();
        let (now, inputs) = (context.now(), RawInputs::listed(interface, context, &[]));
        let advance =
            model.transition(Transition::Internal, row.last.saturating_elapsed(now), &inputs);
        agenda.reschedule(row, index, now, advance);
        true
    }

    fn receive(&mut self, row: &mut StepRow, agenda: &mut Agenda, context: &Context, index: Index) {
        let model = &mut self.models[row.slot as usize];
        let (now, inbox) = (context.now(), agenda.post.take_inbox(index));
        let inputs = RawInputs::posted(&self.interface, context, agenda.post.read(index, inbox));
        let advance = model.transition(Transition::External, row.last.elapsed(now), &inputs);
        agenda.reschedule(row, index, now, advance);
    }

    fn post_outputs<'a>(&self, mut list: &'a [Index], sweep: &mut Sweep) -> &'a [Index] {
        let (rows, context) = (&*sweep.rows, sweep.context);
        outputs(
            &self.models,
            &self.interface,
            rows,
            &mut list,
            &mut sweep.agenda.post,
            context,
            sweep.current,
        );
        list
    }

    fn take_turns<'a>(
        &mut self,
        mut list: &'a [Index],
        sweep: &mut Sweep,
        imminent: bool,
    ) -> &'a [Index] {
        sweep.transitions += turns(
            &mut self.models,
            &self.interface,
            sweep.rows,
            &mut list,
            sweep.agenda,
            sweep.context,
            sweep.current,
            imminent,
        );
        list
    }
}

#[inline]
fn outputs<B: Behaviour>(
    models: &[B],
    interface: &Interface,
    rows: &[StepRow],
    list: &mut &[Index],
    post: &mut Post,
    context: &Context,
    current: &mut Index,
) {
    let column = rows[list[0] as usize].column;
    while let [index, ref rest @ ..] = **list {
        let row = &rows[index as usize];
        if row.column != column || context.failed() {
            break;
        }
        fetch_ahead(models, rows, rest);
        (*current, *list) = (index, rest);
        post_output(&models[row.slot as usize], interface, row, post, context);
    }
}

#[inline]
fn turns<B: Behaviour>(
    models: &mut [B],
    interface: &Interface,
    rows: &mut [StepRow],
    list: &mut &[Index],
    agenda: &mut Agenda,
    context: &Context,
    current: &mut Index,
    imminent: bool,
) -> usize {
    let (column, now, mut count) = (rows[list[0] as usize].column, context.now(), 0);
    while let [index, ref rest @ ..] = **list {
        let coming = fetch_ahead(models, rows, rest);
        if !imminent {
            coming.and_then(|index| agenda.post.latest_delivery(index)).into_iter().for_each(fetch);
        }
        let row = &mut rows[index as usize];
        if row.column != column || context.failed() {
            break;
        }
        *list = rest;
        // An imminent receiver has had its turn, which emptied its inbox.
        if !imminent && agenda.post.inboxes[index as usize].count() == 0 {
            continue;
        }
        (*current, count) = (index, count + 1);
        let (model, inbox) = (&mut models[row.slot as usize], agenda.post.take_inbox(index));
        let advance = if inbox.count() == 0 {
            let inputs = RawInputs::listed(interface, context, &[]);
            model.transition(Transition::Internal, row.last.saturating_elapsed(now), &inputs)
        } else {
            let inputs = RawInputs::posted(interface, context, agenda.post.read(index, inbox));
            if imminent {
                model.transition(Transition::Confluent, row.last.saturating_elapsed(now), &inputs)
            } else {
                model.transition(Transition::External, row.last.elapsed(now), &inputs)
            }
        };
        agenda.reschedule(row, index, now, advance);
    }
    count
}

#[inline(always)]
fn post_output(
    model: &impl Behaviour,
    interface: &Interface,
    row: &StepRow,
    post: &mut Post,
    context: &Context,
) {
    model.output(RawOutputs { interface, context, sink: Sink::Post(post, row.outlets) });
}

/// Fetches ahead of a sweep, and returns the component whose model it has fetched.
#[inline(always)]
fn fetch_ahead<B>(models: &[B], rows: &[StepRow], coming: &[Index]) -> Option<Index> {
    let (&far, &near) = (coming.get(2 * AHEAD)?, coming.get(AHEAD)?);
    fetch_item(rows, far);
    fetch_item(models, rows.get(near as usize)?.slot);
    Some(near)
}
