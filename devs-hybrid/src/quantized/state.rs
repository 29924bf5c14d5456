//! One state with its quantized copy, and where each method puts that copy.

use super::cubic::Cubic;
use crate::settings::{Method, Tolerance};

/// A quantized-state method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    /// The degree of a state. That of its copy is one less.
    pub(super) order: usize,
    /// Whether the copy is put where the state is heading.
    pub(super) is_implicit: bool,
}

impl Scheme {
    pub(crate) fn of(method: Method) -> Option<Self> {
        let (order, is_implicit) = match method {
            Method::Qss1 => (1, false),
            Method::Qss2 => (2, false),
            Method::Qss3 => (3, false),
            Method::Liqss1 => (1, true),
            Method::Liqss2 => (2, true),
            _ => return None,
        };
        Some(Self { order, is_implicit })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub(super) x: Cubic,
    /// The copy, which is all that rates ever see.
    pub(super) q: Cubic,
    tolerance: Tolerance,
    pub(super) quantum: f64,
    /// The side of the state on which the copy waits for it, as ±1, or else zero.
    lead: f64,
    /// The time until its next step.
    pub(super) wait: f64,
}

/// A state's rate near its present value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Linearisation {
    /// f: with the copy held at the state's value.
    pub(super) rate: f64,
    /// g: the change of that in time.
    pub(super) drift: f64,
    /// a: its change with the copy, or zero if that is positive.
    pub(super) feedback: f64,
}

impl State {
    pub(super) fn new(value: f64, tolerance: Tolerance) -> Self {
        let x = Cubic::line(value, 0.0);
        Self { x, q: x, tolerance, quantum: tolerance.at(value), lead: 0.0, wait: 0.0 }
    }

    pub(super) fn value(&self) -> f64 {
        self.x.0[0]
    }

    /// The quantum for a step from here.
    pub(super) fn next_quantum(&self) -> f64 {
        self.tolerance.at(self.value())
    }

    /// The step of QSS: the copy takes the state's first terms.
    pub(super) fn copy(&mut self, terms: usize) {
        (self.q, self.quantum, self.lead) = (self.x.first_terms(terms), self.next_quantum(), 0.0);
    }

    /// The step of LIQSS: the copy goes where the state would run parallel to it, if that is within
    /// a quantum. Otherwise it goes a quantum ahead, where the state is to meet it.
    pub(super) fn anticipate(&mut self, order: usize, near: Linearisation) {
        let Linearisation { rate: f, drift: g, feedback: a } = near;
        let quantum = self.next_quantum();
        let (offset, slope) = if order == 1 {
            let offset = if f.abs() > -a * quantum { quantum.copysign(f) } else { -f / a };
            (if f == 0.0 { 0.0 } else { offset }, 0.0)
        } else {
            let bend = a * f + g;
            let excess = bend.abs() / quantum - a * a;
            if excess > 0.0 {
                let (offset, span) =
                    (-quantum.copysign(bend), ((a * a + 2.0 * excess).sqrt() - a) / excess);
                (offset, f + a * offset - 2.0 * offset / span)
            } else {
                let offset = if bend == 0.0 { 0.0 } else { -bend / (a * a) };
                (offset, f + a * offset)
            }
        };
        // A copy that is as good as there is not waited for, or rounding would cause steps.
        let lead = if offset.abs() > quantum / 64.0 { offset.signum() } else { 0.0 };
        (self.q, self.quantum, self.lead) =
            (Cubic::line(self.value() + offset, slope), quantum, lead);
    }

    /// Works out the time until its next step, as far as `horizon`.
    #[inline]
    pub(super) fn schedule(&mut self, scheme: Scheme, horizon: f64) -> f64 {
        let gap = self.x - self.q;
        let band = if scheme.is_implicit { 2.0 * self.quantum } else { self.quantum };
        let low = if self.lead < 0.0 { 0.0 } else { -band };
        let high = if self.lead > 0.0 { 0.0 } else { band };
        self.wait = gap.exit(low, high, horizon);
        if scheme.is_implicit && scheme.order == 2 {
            self.wait = self.wait.min(gap.closest_approach(self.quantum / 8.0));
        }
        self.wait
    }
}
