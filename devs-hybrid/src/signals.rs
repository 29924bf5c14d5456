//! Continuous inputs and outputs.

mod outputs;
mod readings;

use std::cell::Cell;
use std::fmt::{self, Debug};
use std::marker::PhantomData;

use devs_core::seam::{HasComponents, Interface, port_index};
use devs_core::{BoxError, ComponentOutput, Context, Input, Model, Ports, Time};

use crate::span::Moment;

pub use outputs::SignalOutputs;
pub(crate) use outputs::{Outlet, RawSignalOutputs};
pub(crate) use readings::{Feed, Function, Inlet, Inlets, MemberId, Readings};

/// The message type of a continuous port, as in `ports!(Tank { in inflow: Signal })`.
///
/// Signal ports are coupled like any others, but have a value at every time instead of messages.
/// The number itself is seen only by a function on a coupling:
/// `net.connect_map(a.out, b.inflow, |flow| Signal(-flow.0))`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal(pub f64);

/// The continuous inputs of a model `M`, and the time that they belong to.
///
/// In a transition they have the values that they had just before the step.
pub struct Signals<'a, M> {
    raw: &'a RawSignals<'a>,
    marker: PhantomData<fn() -> M>,
}

impl<'a, M: Ports> Signals<'a, M> {
    /// The value of an input. It is an error unless exactly one source leads to it.
    #[inline]
    pub fn get(&self, port: Input<Signal, M::Interface>) -> f64 {
        self.inlet(port).map_or(0.0, |inlet| self.raw.single(inlet))
    }

    /// The sum of all sources of an input, or zero if it has none.
    #[inline]
    pub fn sum(&self, port: Input<Signal, M::Interface>) -> f64 {
        self.all(port).iter().fold(0.0, |sum, value| sum + value)
    }

    /// The value of each source of an input, in the order in which the couplings were made.
    #[inline]
    pub fn all(&self, port: Input<Signal, M::Interface>) -> &'a [f64] {
        self.inlet(port).and_then(|inlet| self.raw.values(inlet)).unwrap_or_default()
    }

    /// The value of a component's output that a dynamic coupled model
    /// [observes](devs_dynamic::Structure::observe).
    pub fn observed<K: HasComponents>(&self, port: ComponentOutput<Signal>) -> f64
    where
        M: Model<K>,
    {
        let inlet = self.raw.inlets.observed.get(&port);
        inlet.map(|&inlet| self.raw.single(inlet)).unwrap_or_else(|| {
            self.fail(
                "it reads a component's signal that it does not observe; call `observe` on that \
                 port, and stop reading it once the component has left",
            );
            0.0
        })
    }

    /// The time as a float, for use in equations.
    #[inline]
    pub fn time(&self) -> f64 {
        self.raw.moment().as_f64()
    }

    /// The time: exact in a transition, and rounded between the solver's steps.
    pub fn now(&self) -> Time {
        self.raw.moment().tick()
    }

    /// Stops the run with this error or message.
    ///
    /// The solver tries out states that the run may never reach. A failure in one of those has no
    /// effect.
    #[cold]
    pub fn fail(&self, error: impl Into<BoxError>) {
        self.raw.fail(error.into());
    }

    #[inline]
    fn inlet(&self, port: Input<Signal, M::Interface>) -> Option<usize> {
        let index = port_index::<M::Interface>(self.raw.interface, port);
        index.inspect_err(|_| self.fail("it reads a signal past the end of a port array")).ok()
    }
}

impl<M> Debug for Signals<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signals").field("time", &self.raw.moment.as_f64()).finish_non_exhaustive()
    }
}

/// [`Signals`] without the model's type, for one call of the model.
pub(crate) struct RawSignals<'a> {
    interface: &'a Interface,
    inlets: &'a Inlets,
    readings: &'a Readings,
    moment: Moment,
    has_read_time: Cell<bool>,
    has_read_input: Cell<bool>,
    /// The first inlet that was read before its sources had been computed.
    missing: Cell<Option<usize>>,
    failure: Cell<Option<BoxError>>,
}

impl<'a> RawSignals<'a> {
    #[inline]
    pub(crate) fn new(
        interface: &'a Interface,
        inlets: &'a Inlets,
        readings: &'a Readings,
        moment: Moment,
    ) -> Self {
        let (has_read_time, has_read_input, missing, failure) = Default::default();
        Self {
            interface,
            inlets,
            readings,
            moment,
            has_read_time,
            has_read_input,
            missing,
            failure,
        }
    }

    /// The time, with a note that the model depends on it.
    #[inline]
    fn moment(&self) -> Moment {
        self.has_read_time.set(true);
        self.moment
    }

    #[inline]
    pub(crate) fn has_read_time(&self) -> bool {
        self.has_read_time.get()
    }

    #[inline]
    pub(crate) fn has_read_input(&self) -> bool {
        self.has_read_input.get()
    }

    pub(crate) fn typed<M>(&'a self) -> Signals<'a, M> {
        Signals { raw: self, marker: PhantomData }
    }

    #[inline]
    pub(crate) fn has_failed(&self) -> bool {
        self.failure.take().is_some()
    }

    /// Hands a failure on to the kernel.
    #[inline]
    pub(crate) fn report_to(&self, context: &Context) {
        if let Some(error) = self.failure.take() {
            context.fail(error);
        }
    }

    /// Keeps the first error, unless it may come of a value that is not there yet.
    fn fail(&self, error: BoxError) {
        if self.missing.get().is_none() {
            self.failure.set(self.failure.take().or(Some(error)));
        }
    }

    #[inline]
    fn values(&self, inlet: usize) -> Option<&'a [f64]> {
        self.has_read_input.set(true);
        let values = self.readings.values(inlet);
        if values.is_none() {
            self.missing.set(self.missing.get().or(Some(inlet)));
        }
        values
    }

    #[inline]
    fn single(&self, inlet: usize) -> f64 {
        match self.values(inlet) {
            Some(&[value]) => return value,
            Some(values) => self.refuse(inlet, values.len()),
            None => {}
        }
        0.0
    }

    #[cold]
    fn refuse(&self, inlet: usize, sources: usize) {
        let name = &self.inlets.all[inlet].name;
        let message = match sources {
            0 => format!("the signal {name} has no source; couple one, or read it with `sum`"),
            _ => format!("the signal {name} has {sources} sources; read it with `sum` or `all`"),
        };
        self.fail(message.into());
    }
}
