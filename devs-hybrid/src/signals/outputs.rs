//! The values that a model puts on its continuous outputs.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use devs_core::seam::port_index;
use devs_core::{Output, Ports};

use super::{RawSignals, Signal, Signals};
use crate::span::Moment;

/// The continuous outputs of a model `M`. Each must be given a value, once.
pub struct SignalOutputs<'a, M> {
    raw: RawSignalOutputs<'a>,
    marker: PhantomData<fn() -> M>,
}

impl<M: Ports> SignalOutputs<'_, M> {
    /// Gives an output a value that follows from the model's state and the time.
    #[inline]
    pub fn set(&mut self, port: Output<Signal, M::Interface>, value: f64) {
        self.compute(port, |_| value);
    }

    /// Gives an output a value that follows from continuous inputs too.
    ///
    /// Outputs are computed in the order of their dependencies, which is found by trying: the
    /// function may be called with zero in place of an input that is not known yet, and its result
    /// is then dropped. An output that depends on itself is an algebraic loop, and an error.
    #[inline]
    pub fn compute(
        &mut self,
        port: Output<Signal, M::Interface>,
        value: impl FnOnce(&Signals<M>) -> f64,
    ) {
        let signals = self.raw.signals;
        let Ok(index) = port_index::<M::Interface>(signals.interface, port) else {
            return signals.fail("it sets a signal past the end of a port array".into());
        };
        let outlet = &mut self.raw.outlets[index];
        if outlet.value().is_none() {
            let value = value(&signals.typed());
            *outlet = signals.missing.take().map_or(Outlet::Known(value), Outlet::Awaits);
        }
    }

    /// The time as a float, for use in equations.
    #[inline]
    pub fn time(&self) -> f64 {
        self.raw.signals.moment().as_f64()
    }

    /// The exact time, for a model that tells its readers itself what steps to take.
    pub(crate) fn moment_unnoted(&self) -> Moment {
        self.raw.signals.moment
    }
}

impl<M> Debug for SignalOutputs<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&*self.raw.outlets).finish()
    }
}

/// How far an output has got in one evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outlet {
    Unset,
    /// It needs this inlet of its model.
    Awaits(usize),
    Known(f64),
}

impl Outlet {
    #[inline]
    pub(crate) fn value(self) -> Option<f64> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }
}

/// [`SignalOutputs`] without the model's type.
pub(crate) struct RawSignalOutputs<'a> {
    pub(crate) signals: &'a RawSignals<'a>,
    /// By the index of the output port.
    pub(crate) outlets: &'a mut [Outlet],
}

impl<'a> RawSignalOutputs<'a> {
    pub(crate) fn typed<M>(self) -> SignalOutputs<'a, M> {
        SignalOutputs { raw: self, marker: PhantomData }
    }
}
