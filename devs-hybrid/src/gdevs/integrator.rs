//! The integral of a curve.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::Polynomial;
use super::segment::{Segment, received, wait};

/// Integrates the curve on its `input`, and sends the integral on its `output`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Integrator {
    integral: Segment,
    quantizer: Option<Quantizer>,
    /// The time from the last transition to the next output.
    left: Time,
}
ports!(Integrator { in input: Polynomial, out output: Polynomial });

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Quantizer {
    degree: usize,
    quantum: f64,
    sent: Option<Segment>,
}

impl Integrator {
    /// An exact integrator from the value `start`. It answers each input with a polynomial of one
    /// degree more, so it cannot be part of a feedback loop.
    pub fn new(start: f64) -> Self {
        Self { integral: Segment::new(Polynomial::new([start])), quantizer: None, left: Time::ZERO }
    }

    /// An integrator for feedback loops. It sends polynomials of at most `degree`, and the next one
    /// only when the last is `quantum` away from the integral.
    pub fn quantized(start: f64, degree: usize, quantum: f64) -> Self {
        Self { quantizer: Some(Quantizer { degree, quantum, sent: None }), ..Self::new(start) }
    }

    /// The integral, from the model's last transition on.
    pub fn integral(&self) -> Polynomial {
        self.integral.current()
    }

    fn next_output(&self) -> Polynomial {
        let exact = self.integral.polynomial.shifted((self.integral.age + self.left).as_f64());
        exact.truncated(self.quantizer.as_ref().map_or(usize::MAX, |quantizer| quantizer.degree))
    }
}

impl Quantizer {
    fn time_to_stray(&self, integral: &Segment) -> Time {
        let Some(sent) = &self.sent else { return Time::ZERO };
        let gap = &integral.current() - &sent.current();
        if gap.value(0.0).abs() >= self.quantum {
            return Time::ZERO;
        }
        let exits = [self.quantum, -self.quantum].map(|level| gap.first_crossing(level));
        exits.into_iter().flatten().map(wait).min().unwrap_or(Time::INFINITY)
    }
}

impl Atomic for Integrator {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::output, self.next_output());
    }

    fn internal(&mut self, context: &Context) {
        let sent = Segment::new(self.next_output());
        self.integral.age += self.left;
        self.left = Time::INFINITY;
        match &mut self.quantizer {
            Some(quantizer) if quantizer.quantum > 0.0 => {
                quantizer.sent = Some(sent);
                self.left = quantizer.time_to_stray(&self.integral);
            }
            Some(Quantizer { quantum, .. }) => {
                context.fail(format!("its quantum must be positive, not {quantum:?}"));
            }
            None => {}
        }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        let Some(rate) = received(input.bag(Self::input), input) else { return };
        self.integral.age += elapsed;
        self.integral = Segment::new(rate.integral(self.integral.value()));
        self.left = self.quantizer.as_mut().map_or(Time::ZERO, |quantizer| {
            quantizer.sent.iter_mut().for_each(|sent| sent.age += elapsed);
            quantizer.time_to_stray(&self.integral)
        });
    }
}
