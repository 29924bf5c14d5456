//! One component's share of a step.
//!
//! These functions are compiled anew for each model type, behind one dynamic call, so that the
//! engine's work and the model's melt into each other.

use super::{Behaviour, Transition};
use crate::error::Context;
use crate::mail::{Inbox, InboxRef, Messages, RawInputs, RawOutputs, Sink};
use crate::model::agenda::{Agenda, StepRow};
use crate::table::Index;

/// Calls a model's output function, which posts its messages at once.
#[inline(always)]
pub(super) fn post_output(
    model: &(impl Behaviour + ?Sized),
    station: &StepRow,
    agenda: &mut Agenda,
    context: &Context,
) {
    let sink = Sink::Post(&mut agenda.post, station.outlets);
    model.output(RawOutputs { interface: &station.interface, context, sink });
}

/// Makes an atomic model's transition, empties its inbox and sets its timer.
#[inline(always)]
pub(super) fn take_turn(
    model: &mut (impl Behaviour + ?Sized),
    station: &mut StepRow,
    agenda: &mut Agenda,
    context: &Context,
    (index, imminent): (Index, bool),
) {
    let inbox: Inbox = std::mem::take(&mut agenda.post.inboxes[index as usize]);
    let messages = Messages::InboxRef(InboxRef { post: &agenda.post, index, inbox });
    let inputs = RawInputs { interface: &station.interface, context, messages };
    let kind = Transition::of(imminent, inbox.count() > 0);
    let advance = model.transition(kind, station.last.elapsed(context.now()), &inputs);
    agenda.reschedule(station, index, context.now(), advance);
}

/// Both of the above for the only imminent component, unless its output has failed, or has come
/// or may yet come back to it. Returns whether it made the transition.
#[inline(always)]
pub(super) fn act_alone(
    model: &mut (impl Behaviour + ?Sized),
    station: &mut StepRow,
    agenda: &mut Agenda,
    context: &Context,
    index: Index,
) -> bool {
    post_output(model, station, agenda, context);
    let post = &agenda.post;
    if context.failed()
        || post.flooded
        || !post.pending.is_empty()
        || post.inboxes[index as usize].count() > 0
    {
        return false;
    }
    let inputs = RawInputs::listed(&station.interface, context, &[]);
    let advance =
        model.transition(Transition::Internal, station.last.elapsed(context.now()), &inputs);
    agenda.reschedule(station, index, context.now(), advance);
    true
}
