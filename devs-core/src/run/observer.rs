//! The hook through which a run is watched.

use std::any::Any;

use crate::engine::{Component, Port, Rewiring};
use crate::error::{BoxError, Error, ErrorKind};
use crate::model::{Departure, Transition};
use crate::port::Message;
use crate::time::Time;

/// Watches a run. Attach one with [`Simulation::observe`](crate::Simulation::observe).
///
/// A closure `|time, event: &Event| { .. }` is an observer too. An error from any method stops the run.
pub trait Observer: Any + Send {
    /// Called when the observer is attached, with the model as it then is.
    fn start(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        let _ = (now, top);
        Ok(())
    }

    /// Called for each event.
    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError>;

    /// Called just before `finish`, with the model as the run leaves it.
    #[doc(hidden)]
    fn __last_look(&mut self, now: Time, top: Component<'_>) -> Result<(), BoxError> {
        let _ = (now, top);
        Ok(())
    }

    /// Called by [`Simulation::finish`](crate::Simulation::finish), also after a failed run.
    fn finish(&mut self, now: Time) -> Result<(), BoxError> {
        let _ = now;
        Ok(())
    }
}

impl<F: FnMut(Time, &Event<'_>) + Send + 'static> Observer for F {
    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        self(now, event);
        Ok(())
    }
}

/// Something that happens in a run.
///
/// A step reports its outputs, its inputs, the transitions of atomic models, and those of dynamic
/// models, inner ones first, each followed by its change of structure. Within each of these,
/// components come by rising [`ComponentId`](crate::ComponentId), whatever the engine and the number of threads.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An atomic or dynamic model sends a message, or one leaves the top model.
    #[non_exhaustive]
    Output {
        /// The sender.
        component: Component<'a>,
        /// Its port.
        port: Port<'a>,
        /// The message.
        message: &'a dyn Message,
    },
    /// An atomic or dynamic model receives a message, or one is injected into the top model.
    #[non_exhaustive]
    Input {
        /// The receiver, still in its old state.
        component: Component<'a>,
        /// Its port.
        port: Port<'a>,
        /// The message.
        message: &'a dyn Message,
    },
    /// An atomic or dynamic model has made a transition.
    #[non_exhaustive]
    Transition {
        /// The model, in its new state.
        component: Component<'a>,
        /// Which transition it was.
        kind: Transition,
        /// The time since its previous one.
        elapsed: Time,
    },
    /// A dynamic model has changed its components, couplings, ports or `select`.
    #[non_exhaustive]
    Restructured {
        /// The model, with its new structure.
        component: Component<'a>,
        /// Its new components. One that has travelled here has its old id.
        added: &'a [Component<'a>],
        /// The components that it lost, which took all inside them along.
        removed: &'a [Departure],
        #[doc(hidden)]
        rewiring: Rewiring<'a>,
    },
    /// A guard of a hybrid model has fired. The model is imminent in a step at this time.
    #[non_exhaustive]
    StateEvent {
        /// The model.
        component: Component<'a>,
        /// The guard's name.
        guard: &'a str,
    },
    /// A continuous state or signal has been sampled.
    #[non_exhaustive]
    Sample {
        /// The model that it belongs to.
        component: Component<'a>,
        /// Its name.
        name: &'a str,
        /// Its value.
        value: f64,
    },
    /// A step is complete.
    #[non_exhaustive]
    StepEnd {
        /// The top model.
        top: Component<'a>,
    },
    /// The run has stopped with an error.
    #[non_exhaustive]
    Failed {
        /// The error.
        error: &'a Error,
    },
}

/// The observers of a run.
#[derive(Default)]
pub(crate) struct Observers(pub(crate) Vec<Box<dyn Observer>>);

impl Observers {
    #[inline]
    pub(crate) fn any(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn tell(&mut self, now: Time, event: &Event) -> Result<(), Error> {
        for observer in &mut self.0 {
            Self::call(|| observer.event(now, event))?;
        }
        Ok(())
    }

    pub(crate) fn call(method: impl FnOnce() -> Result<(), BoxError>) -> Result<(), Error> {
        // A panic here is the observer's own, such as a failed assertion, and is left to unwind.
        method().map_err(|cause| Error::caused_by(ErrorKind::Observer, cause))
    }
}
