//! From polynomials to a signal, and back.

use std::collections::VecDeque;

use devs_core::{Inputs, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::segment::{at_once_if, received};
use super::{Crossing, Polynomial};
use crate::{Guards, Hybrid, Signal, SignalOutputs, Signals};

/// A higher degree swings too far beyond the points that it goes through.
const MOST_DEGREE: usize = 4;

/// Gives the curve on its `input` as the signal `output`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ToSignal {
    polynomial: Polynomial,
    since: f64,
}
ports!(ToSignal { in input: Polynomial, out output: Signal });

impl ToSignal {
    /// A bridge whose signal is zero until its first input.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Hybrid for ToSignal {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::output, self.polynomial.value(out.time() - self.since));
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>, signals: &Signals<Self>) {
        if let Some(polynomial) = received(input.bag(Self::input), input) {
            (self.polynomial, self.since) = (polynomial.clone(), signals.time());
        }
    }
}

/// Follows the signal `input` with polynomials on its `output`, each until it is a tolerance away.
///
/// A polynomial goes through the signal's values at the last few events. After a jump, as at the
/// start, the first is a constant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FromSignal {
    degree: usize,
    tolerance: f64,
    /// Times and values, the latest first.
    points: VecDeque<(Time, f64)>,
    polynomial: Polynomial,
    since: f64,
    has_news: bool,
}
ports!(FromSignal { in input: Signal, out output: Polynomial });

impl FromSignal {
    /// A bridge that sends polynomials of at most `degree`, which is from 0 to 4.
    pub fn new(degree: usize, tolerance: f64) -> Self {
        let (points, polynomial, since, has_news) = Default::default();
        Self { degree, tolerance, points, polynomial, since, has_news }
    }

    fn gap(&self, signals: &Signals<Self>) -> f64 {
        signals.get(Self::input) - self.polynomial.value(signals.time() - self.since)
    }

    fn fit(&mut self, signals: &Signals<Self>) {
        let now = signals.now();
        let is_jump = self.gap(signals).abs() > 1.01 * self.tolerance
            || self.points.front().is_some_and(|last| last.0 == now);
        self.points.truncate(if is_jump { 0 } else { self.degree });
        self.points.push_front((now, signals.get(Self::input)));

        // Newton's divided differences, and then his form multiplied out.
        let ages = Vec::from_iter(self.points.iter().map(|point| (now - point.0).as_f64()));
        let mut differences = Vec::from_iter(self.points.iter().map(|point| point.1));
        for order in 1..ages.len() {
            for at in (order..ages.len()).rev() {
                differences[at] =
                    (differences[at] - differences[at - 1]) / (ages[at - order] - ages[at]);
            }
        }
        let nest = |inner: Polynomial, (&age, &difference)| {
            let raised = std::iter::once(difference).chain(inner.coefficients().iter().copied());
            &Polynomial::new(raised) + &(&inner * age)
        };
        self.polynomial = ages.iter().zip(&differences).rev().fold(Polynomial::default(), nest);
        (self.since, self.has_news) = (signals.time(), true);
    }
}

impl Hybrid for FromSignal {
    type Event = Crossing;

    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<Crossing>) {
        if !self.points.is_empty() && !self.has_news {
            let gap = self.gap(signals);
            guards.at_least(Crossing::Rising, gap, self.tolerance);
            guards.at_most(Crossing::Falling, gap, -self.tolerance);
        }
    }

    fn state_event(&mut self, _: Crossing, _: Time, signals: &Signals<Self>) {
        self.fit(signals);
    }

    fn time_advance(&self) -> Time {
        at_once_if(self.has_news || self.points.is_empty())
    }

    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send_all(Self::output, self.has_news.then(|| self.polynomial.clone()));
    }

    fn internal(&mut self, signals: &Signals<Self>) {
        let Self { degree, tolerance, .. } = *self;
        if degree > MOST_DEGREE {
            signals.fail(format!("its degree must be at most {MOST_DEGREE}, not {degree}"));
        } else if tolerance <= 0.0 || !tolerance.is_finite() {
            signals.fail(format!("its tolerance must be positive, not {tolerance:?}"));
        } else if !std::mem::take(&mut self.has_news) {
            self.fit(signals);
        }
    }
}
