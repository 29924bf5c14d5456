//! The simulator of an atomic model.

use std::fmt::{self, Debug};
use std::mem::take;
use std::sync::Arc;

use crate::error::{Context, Error};
use crate::mail::{Outbox, RawInputs};
use crate::model::{Behaviour, Part, Timing, Transition};
use crate::port::{ComponentId, Interface, PortMessage};
use crate::time::{PastTime, Time};

/// Runs one atomic model, or the own state of a dynamic coupled model.
pub struct Simulator {
    pub(super) id: ComponentId,
    pub(super) interface: Arc<Interface>,
    pub(super) model: Box<dyn Behaviour>,
    pub(super) last_time: PastTime,
    pub(super) next_time: Time,
    /// Whether it acts by itself in this step. Under Classic DEVS that takes more than tn = t.
    pub(super) imminent: bool,
    pub(super) input: Vec<PortMessage<'static>>,
    pub(super) output: Vec<PortMessage<'static>>,
}

impl Simulator {
    /// The init message: tl = t − e and tn = tl + ta(s).
    pub(super) fn init(
        id: ComponentId,
        interface: Arc<Interface>,
        model: Box<dyn Behaviour>,
        timer: Timing,
        t: Time,
    ) -> Self {
        let (last_time, next_time) = timer.times(t);
        Self {
            id,
            interface,
            model,
            last_time,
            next_time,
            imminent: false,
            input: Vec::new(),
            output: Vec::new(),
        }
    }

    /// tl: the time of the last transition, or zero if that lies before the run.
    #[doc(alias = "tl")]
    pub fn last_time(&self) -> Time {
        self.last_time.or_zero()
    }

    /// tn: the time of the next internal transition.
    #[doc(alias = "tn")]
    pub fn next_time(&self) -> Time {
        self.next_time
    }

    /// s: the model's state.
    pub fn state(&self) -> &dyn Debug {
        self.model.state()
    }

    /// The collect message, answered with the output message y = λ(s).
    pub(super) fn collect(&mut self, t: Time) -> Result<Outbox, Error> {
        let y = Outbox::fill(&self.interface, t, |out| self.model.output(out))?;
        self.output.clone_from(&y.messages);
        Ok(y)
    }

    /// The transition that follows the input message.
    pub(super) fn transition(&mut self, t: Time) -> Result<(), Error> {
        let x = take(&mut self.input);
        let kind = Transition::of(self.imminent, !x.is_empty());
        let next_time = Context::call(t, |context| {
            t + self.model.transition(
                kind,
                self.last_time.elapsed(t),
                &RawInputs::listed(&self.interface, context, &x),
            )
        })?;
        self.reschedule(t, next_time);
        Ok(())
    }

    pub(super) fn reschedule(&mut self, t: Time, next_time: Time) {
        (self.last_time, self.next_time) = (PastTime::at(t), next_time);
        self.imminent = false;
        self.output.clear();
    }

    pub(super) fn timer(&self, t: Time) -> Timing {
        Timing::at(t, self.last_time, self.next_time)
    }

    pub(super) fn into_part(self, t: Time) -> Part {
        Part { id: self.id, timer: self.timer(t), ..Part::atomic(self.interface, self.model) }
    }
}

impl Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Simulator");
        f.field("s", self.state())
            .field("tl", &self.last_time)
            .field("tn", &self.next_time)
            .finish()
    }
}
