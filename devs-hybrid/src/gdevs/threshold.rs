//! The crossings of a curve through a level.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::Polynomial;
use super::segment::{Segment, received, wait};

/// A little more than the relative error of a float that has become a time.
const ROUNDING: f64 = 2e-14;

/// The way in which a curve passes a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Crossing {
    /// From below.
    Rising,
    /// From above.
    Falling,
}

/// Sends on `crossed` whenever the curve on its `input` passes a level, smoothly or in a jump.
///
/// Rising and falling alternate. A curve that comes to rest on the level has crossed it, and one
/// that touches it between two corners has not. Where the curve is at the time of its first event
/// is no crossing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Threshold {
    level: f64,
    /// The input, less the level.
    excess: Segment,
    /// The side after the last crossing that was sent.
    is_above: Option<bool>,
    /// The crossings to come, by the age of `excess`.
    crossings: VecDeque<Time>,
    /// Whether no time has passed since the first event. Zero-time answers may still replace that.
    is_starting: Option<bool>,
}
ports!(Threshold { in input: Polynomial, out crossed: Crossing });

impl Threshold {
    /// A threshold at this level.
    pub fn new(level: f64) -> Self {
        let (excess, is_above, crossings, is_starting) = Default::default();
        Self { level, excess, is_above, crossings, is_starting }
    }

    /// How far rounding may have put the value from where it should be now.
    fn noise(&self) -> f64 {
        let (excess, age) = (&self.excess.polynomial, self.excess.age.as_f64());
        ROUNDING * (self.level.abs() + excess.size(age))
            + excess.derivative().size(age) * Time::TICK.as_f64()
    }
}

impl Atomic for Threshold {
    fn time_advance(&self) -> Time {
        self.crossings.front().map_or(Time::INFINITY, |&next| next - self.excess.age)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let is_above = self.is_above == Some(true);
        out.send(Self::crossed, if is_above { Crossing::Falling } else { Crossing::Rising });
    }

    fn internal(&mut self, _: &Context) {
        self.excess.age = self.crossings.pop_front().unwrap_or_default();
        self.is_above = self.is_above.map(|is_above| !is_above);
        self.is_starting = Some(false);
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        let Some(curve) = received(input.bag(Self::input), input) else { return };
        if !self.level.is_finite() {
            return input.fail(format!("its level must be finite, not {:?}", self.level));
        }
        let is_starting = self.is_starting.is_none_or(|was| was && elapsed == Time::ZERO);
        self.is_starting = Some(is_starting);
        self.excess.age += elapsed;

        // A corner on the level must give one crossing, on whichever side rounding has put it.
        let noise = self.noise();
        let was_on_level = self.excess.value().abs() <= noise;
        let was_due = was_on_level
            && self.time_advance().as_f64() <= ROUNDING * self.excess.age.as_f64() + 2e-15;
        let mut excess = curve.above(self.level);
        if excess.value(0.0).abs() <= noise {
            excess = excess.above(excess.value(0.0));
        }
        let arrives = was_due || !was_on_level;
        let resting_side =
            self.is_above.filter(|_| !is_starting).map(|is_above| is_above != arrives);
        let side = excess.starts_positive().or(resting_side);

        self.crossings = excess.sign_changes().into_iter().map(wait).collect();
        self.excess = Segment::new(excess);
        if is_starting || self.is_above.is_none() {
            self.is_above = side;
        } else if side != self.is_above {
            self.crossings.push_front(Time::ZERO);
        }
    }
}
