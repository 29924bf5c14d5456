//! Input into the top model, and output from it.

use std::any::{Any, TypeId};
use std::fmt;
use std::marker::PhantomData;

use super::Simulation;
use crate::engine::Port;
use crate::error::{Error, ErrorKind};
use crate::model::Formalism;
use crate::port::{
    AnyMessage, Direction, Input, Message, Output, PortKey, PortMessage, foreign_port,
};
use crate::time::{IntoTime, Time};

/// The key to the messages that a simulation has [recorded](Simulation::record) on one port.
pub struct Recording<T> {
    position: usize,
    marker: PhantomData<fn() -> T>,
}

pub(super) trait Recorder: Any + Send {
    fn record(&mut self, now: Time, outputs: &[PortMessage]);
}

struct PortRecorder<T> {
    port: u32,
    messages: Vec<(Time, T)>,
}

impl<T: Message + Clone> Recorder for PortRecorder<T> {
    fn record(&mut self, now: Time, outputs: &[PortMessage]) {
        let bag = outputs.iter().filter(|letter| letter.port == self.port);
        self.messages.extend(
            bag.filter_map(|letter| Some((now, letter.content.downcast_ref::<T>()?.clone()))),
        );
    }
}

impl Simulation {
    /// Schedules a message for an input of the top model, now or later.
    ///
    /// Under Parallel DEVS all messages for one time arrive together, in the first step at that time
    /// that is still to come. Under Classic DEVS they arrive one by one in the order of injection,
    /// each after all internal events due by then.
    pub fn inject<T: Message, M: 'static>(
        &mut self,
        time: impl IntoTime,
        port: Input<T, M>,
        message: T,
    ) -> Result<(), Error> {
        self.schedule(time, |simulation| simulation.own_port::<M>(port.key), message)
    }

    /// Injects a message on the input whose number `port` finds.
    pub(crate) fn schedule(
        &mut self,
        time: impl IntoTime,
        port: impl FnOnce(&Self) -> Result<u32, Error>,
        message: impl Message,
    ) -> Result<(), Error> {
        let time = self.not_before_now(time, "input")?;
        if !time.is_finite() {
            return Err(self.complete(Error::new(
                ErrorKind::InvalidTime,
                "input at infinity would never arrive",
            )));
        }
        let port = port(self)?;
        self.injected += 1;
        self.inputs
            .insert((time, self.injected), PortMessage { port, content: AnyMessage::new(message) });
        Ok(())
    }

    /// What the top model sent on a port in the latest step.
    pub fn output<T: Message, M: 'static>(&self, port: Output<T, M>) -> Result<Vec<&T>, Error> {
        let number = self.own_port::<M>(port.key)? as usize;
        let bag = self.outputs().into_iter().filter(|(port, _)| port.index() == number);
        Ok(bag.filter_map(|(_, message)| message.downcast_ref()).collect())
    }

    /// What the top model sent on all its ports in the latest step, port by port.
    pub fn outputs(&self) -> Vec<(Port<'_>, &dyn Message)> {
        let messages = self.engine.top_outputs().into_iter();
        messages
            .filter_map(|letter| {
                Some((self.top().port(Direction::Output, letter.port), letter.content.borrowed()?))
            })
            .collect()
    }

    /// From now on keeps a clone of each message that the top model sends on a port.
    ///
    /// To record a component's output, couple it to one of the top model's.
    pub fn record<T: Message + Clone, M: 'static>(
        &mut self,
        port: Output<T, M>,
    ) -> Result<Recording<T>, Error> {
        let port = self.own_port::<M>(port.key)?;
        self.recorders.push(Box::new(PortRecorder::<T> { port, messages: Vec::new() }));
        Ok(Recording { position: self.recorders.len() - 1, marker: PhantomData })
    }

    /// The messages recorded so far, with their times.
    ///
    /// # Panics
    ///
    /// May panic if the recording is another simulation's.
    #[track_caller]
    pub fn recorded<T: Message>(&self, recording: Recording<T>) -> &[(Time, T)] {
        let log = self
            .recorders
            .get(recording.position)
            .and_then(|log| (&**log as &dyn Any).downcast_ref::<PortRecorder<T>>());
        &log.expect("the recording belongs to another simulation").messages
    }

    /// Like [`recorded`](Self::recorded), but takes the messages out, so that a long run needs little memory.
    #[track_caller]
    pub fn take_recorded<T: Message>(&mut self, recording: Recording<T>) -> Vec<(Time, T)> {
        let log = self
            .recorders
            .get_mut(recording.position)
            .and_then(|log| (&mut **log as &mut dyn Any).downcast_mut::<PortRecorder<T>>());
        std::mem::take(&mut log.expect("the recording belongs to another simulation").messages)
    }

    fn own_port<M: 'static>(&self, key: PortKey) -> Result<u32, Error> {
        let interface = self.top().contents().interface;
        let found = if interface.owner == TypeId::of::<M>() {
            interface.resolve(key)
        } else {
            Err(foreign_port())
        };
        found.map(|(_, number)| number).map_err(|error| {
            self.complete(error.doing("use this port, as only the top model's own can be reached"))
        })
    }

    #[inline]
    pub(super) fn next_input(&self) -> Time {
        self.inputs.first_key_value().map_or(Time::INFINITY, |(&(time, _), _)| time)
    }

    /// Takes out the input for the current step, as a bag.
    pub(super) fn take_due_inputs(&mut self, internal: bool) {
        let most =
            if self.formalism == Formalism::Classic { usize::from(!internal) } else { usize::MAX };
        while self.due_inputs.len() < most && self.next_input() == self.clock.now {
            self.due_inputs.extend(self.inputs.pop_first().map(|(_, message)| message));
            self.clock.note_input();
        }
        self.due_inputs.sort_by_key(|message| message.port);
    }

    #[inline]
    pub(super) fn record_outputs(&mut self) {
        if !self.recorders.is_empty() {
            let outputs = self.engine.top_outputs();
            self.recorders
                .iter_mut()
                .for_each(|recorder| recorder.record(self.clock.now, &outputs));
        }
    }
}

impl<T> Copy for Recording<T> {}

impl<T> Clone for Recording<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> fmt::Debug for Recording<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Recording").field(&self.position).finish()
    }
}
