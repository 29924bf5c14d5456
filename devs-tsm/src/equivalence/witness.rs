//! From a path of zones to one sequence with round times.

use devs_core::Time;

use super::zone::{Shifted, Zone};
use crate::Event;

/// A timed distinguishing sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The inputs. If there are none, waiting is enough.
    pub inputs: Vec<Event>,
    /// When the difference shows. Until then the two sides agree.
    pub time: Time,
    /// What the first and the second side do then.
    pub responses: [Response; 2],
    /// What a "remaining" state has left at the start, if one was compared.
    pub timer: Option<Time>,
}

/// What one side does at the end of a [`Witness`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// The events that it sends, in order.
    pub outputs: Vec<String>,
    /// Whether it is then caught in a zero-time loop.
    pub loops: bool,
    /// Whether it ignores an input.
    pub ignores: bool,
}

/// One step of the search.
pub(super) struct Leg<'a> {
    /// The instants of the node before it, then the instant of the step.
    pub(super) zone: Zone,
    pub(super) input: Option<&'a str>,
    /// The instants of the node after it.
    pub(super) reached: Vec<Shifted>,
}

impl Witness {
    /// Chooses a point in each leg, from the last back to the first.
    ///
    /// Every point of a node's zone is reached from some point of the zone before it, so no choice
    /// has to be undone. This fails only if the sequence would end past the largest time.
    pub(super) fn along<'a>(
        legs: impl Iterator<Item = &'a Leg<'a>>,
        responses: [Response; 2],
        starts_with_timer: bool,
    ) -> Option<Self> {
        let (mut point, mut inputs, mut before_end) = (Vec::new(), Vec::new(), 0);
        for leg in legs {
            inputs.extend(leg.input.map(|input| (before_end, input)));
            let delay;
            (delay, point) = leg.source_of(&point)?;
            before_end += delay;
        }
        let time = |ticks: i128| Time::from_ticks(ticks.try_into().ok()?);
        let event =
            |&(ahead, name): &(i128, &str)| Some(Event::new(time(before_end - ahead)?, name));
        let inputs = inputs.iter().rev().map(event).collect::<Option<_>>()?;
        let timer = point.get(1).and_then(|&left| time(left)).filter(|_| starts_with_timer);
        Some(Self { inputs, time: time(before_end)?, responses, timer })
    }
}

impl Leg<'_> {
    /// How long the leg takes and where it starts, if it ends at `point`.
    fn source_of(&self, point: &[i128]) -> Option<(i128, Vec<i128>)> {
        let (mut zone, then) = (self.zone.clone(), self.zone.instants() - 1);
        for (&(instant, shift), &left) in self.reached.iter().zip(point) {
            zone = zone.exactly(instant, then, left - shift)?;
        }
        // The timers are chosen as young as can be, so that the earlier legs have least to do.
        let mut source = vec![0];
        for deadline in 1..then {
            let (least, most) = zone.range(deadline, 0);
            source.push(-roundest(-most?, Some(-least)));
            zone = zone.exactly(deadline, 0, source[deadline])?;
        }
        let (least, most) = zone.range(then, 0);
        Some((roundest(least, most), source))
    }
}

/// The lowest of the values in a range that have the fewest decimal places.
fn roundest(least: i128, most: Option<i128>) -> i128 {
    std::iter::successors(Some(Time::units(1).ticks() as i128), |grain| Some(grain / 10))
        .take_while(|&grain| grain > 0)
        .map(|grain| least + (-least).rem_euclid(grain))
        .find(|&value| most.is_none_or(|most| value <= most))
        .unwrap_or(least)
}
