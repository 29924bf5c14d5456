//! Choosing a dump's time scale. One unit of model time is written as one second.

use std::fmt;

use devs_core::Time;

/// The power of ten that makes ticks one unit.
const UNIT: u32 = 15;

/// The coarsest power of ten, in ticks, that divides every time so far.
pub(super) struct Timescale(u32);

pub(super) struct Scale {
    power: u32,
    pub(super) exact: bool,
}

impl Default for Timescale {
    fn default() -> Self {
        Self(UNIT)
    }
}

impl Timescale {
    pub(super) fn admit(&mut self, time: Time) {
        while !time.ticks().is_multiple_of(10_u128.pow(self.0)) {
            self.0 -= 1;
        }
    }

    /// The exact scale, unless `end` would then overflow a reader's signed 64 bits.
    pub(super) fn choose(&self, end: Time) -> Scale {
        let fits = |power: &u32| end.ticks() / 10_u128.pow(*power) < i64::MAX as u128;
        let power = (self.0..UNIT).find(fits).unwrap_or(UNIT);
        Scale { power, exact: power == self.0 }
    }
}

impl Scale {
    pub(super) fn steps(&self, ticks: u128) -> u128 {
        let step = 10_u128.pow(self.power);
        (ticks + step / 2) / step
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = ["fs", "ps", "ns", "us", "ms", "s"][self.power as usize / 3];
        write!(f, "{} {unit}", 10_u32.pow(self.power % 3))
    }
}
