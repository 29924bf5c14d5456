//! Delays, and the atomic models that are hidden in delayed links.
//!
//! Within one rank a [`DelayLine`] holds the messages. That is what a delayed link means. Between
//! ranks an [`Outlet`] stamps them with their time of arrival, for which the far rank injects them.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use devs_checkpoint::Registry;
use devs_core::{Atomic, Context, Inputs, Message, Outputs, Time, ports};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A message that can travel on a link: any that is `Clone`, `Serialize` and `Deserialize`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot travel on a link",
    note = "a message on a link derives `Clone`, `Debug`, `serde::Serialize` and `serde::Deserialize`",
    note = "a continuous signal never can; put the components that share it into one part"
)]
pub trait LinkMessage: Message + Clone + Serialize + DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<T: Message + Clone + Serialize + DeserializeOwned> LinkMessage for T {}

type DelayFunction<T> = Arc<dyn Fn(&T) -> Time + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Delay<T> {
    pub(crate) least: Time,
    /// Without one, the delay is always the least.
    pub(crate) function: Option<DelayFunction<T>>,
}

impl<T: Message> Delay<T> {
    /// When a message that is sent now arrives. A bad delay fails the run.
    fn arrival(&self, message: &T, context: &Context) -> Time {
        let delay = self.function.as_ref().map_or(self.least, |function| function(message));
        if (self.least..Time::INFINITY).contains(&delay) {
            return context.now() + delay;
        }
        let least = self.least;
        context.fail(format!(
            "the delay of {message:?} is {delay}, but must be finite and at least {least}"
        ));
        context.now() + least
    }
}

pub(crate) struct DelayLine<T> {
    delay: Delay<T>,
    held: Held<T>,
}

/// The names and meanings of its fields are part of the checkpoint format.
#[derive(Clone, Debug, Serialize, serde::Deserialize)]
struct Held<T> {
    now: Time,
    taken: u64,
    /// By time of arrival, and then in the order of sending.
    messages: BTreeMap<(Time, u64), T>,
}

ports!(DelayLine<T: LinkMessage> { in input: T, out output: T });

impl<T> DelayLine<T> {
    pub(crate) fn new(delay: Delay<T>) -> Self {
        Self { delay, held: Held { now: Time::ZERO, taken: 0, messages: BTreeMap::new() } }
    }
}

impl<T: LinkMessage> Atomic for DelayLine<T> {
    fn time_advance(&self) -> Time {
        let first = self.held.messages.first_key_value();
        first.map_or(Time::INFINITY, |(&(arrival, _), _)| arrival - self.held.now)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let now = out.now();
        let due = self.held.messages.iter().take_while(|((arrival, _), _)| *arrival == now);
        out.send_all(Self::output, due.map(|(_, message)| message.clone()));
    }

    fn internal(&mut self, context: &Context) {
        self.held.now = context.now();
        while let Some(sent) =
            self.held.messages.first_entry().filter(|it| it.key().0 == context.now())
        {
            sent.remove();
        }
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.held.now = input.now();
        for message in input.bag(Self::input) {
            self.held.taken += 1;
            let key = (self.delay.arrival(message, input), self.held.taken);
            self.held.messages.insert(key, message.clone());
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for DelayLine<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.held.messages.iter().map(|((arrival, _), it)| (arrival, it)))
            .finish()
    }
}

/// A message that waits for the next exchange.
pub(crate) struct Sent {
    pub(crate) destination: Destination,
    pub(crate) departure: Time,
    pub(crate) arrival: Time,
    pub(crate) message: Box<dyn Message>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination {
    /// The link at this position among those that leave the rank.
    Link(usize),
    /// It asks all ranks to stop.
    RunControl,
}

/// What all outlets of a rank have taken in, in the order of sending on each link.
#[derive(Clone, Default)]
pub(crate) struct Outbox(Arc<Mutex<Vec<Sent>>>);

impl Outbox {
    pub(crate) fn with<R>(&self, access: impl FnOnce(&mut Vec<Sent>) -> R) -> R {
        access(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

#[derive(Clone)]
pub(crate) struct Outlet<T> {
    pub(crate) delay: Delay<T>,
    pub(crate) destination: Destination,
    pub(crate) outbox: Outbox,
}

ports!(Outlet<T: LinkMessage> { in input: T });

impl<T: LinkMessage> Atomic for Outlet<T> {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        for message in input.bag(Self::input) {
            let (departure, arrival) = (input.now(), self.delay.arrival(message, input));
            let sent = Sent {
                destination: self.destination,
                departure,
                arrival,
                message: Box::new(message.clone()),
            };
            self.outbox.with(|outbox| outbox.push(sent));
        }
    }
}

impl<T> fmt::Debug for Outlet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Outlet")
    }
}

/// Registers what a checkpoint needs of links that carry `T`, the type with this number in the description.
pub(crate) fn register<T: LinkMessage>(registry: Registry, number: usize) -> Registry {
    const LOST: &str = "the description has no such link";
    let line = |held, fresh: Option<&DelayLine<T>>| {
        Ok(DelayLine { delay: fresh.ok_or(LOST)?.delay.clone(), held })
    };
    let outlet = |(), fresh: Option<&Outlet<T>>| Ok(fresh.ok_or(LOST)?.clone());
    registry
        .message::<T>(&format!("(link message {number})"))
        .atomic_with(
            &format!("(delay line {number})"),
            |line: &DelayLine<T>| line.held.clone(),
            line,
        )
        .atomic_with(&format!("(outlet {number})"), |_: &Outlet<T>| (), outlet)
}
