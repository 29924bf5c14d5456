//! A short cut for a member whose rates or guards need no other member.
//!
//! Most evaluations are of this kind, and here they take none of an evaluation's bookkeeping. What
//! is at all out of the ordinary gives `None`, and is left to the general way to explain.

use devs_core::Time;
use devs_core::seam::{Place, call};

use super::Scene;
use crate::erased::Erased;
use crate::guards::RawGuards;
use crate::signals::{RawSignals, Readings};
use crate::span::Moment;
use crate::states::{Rates, States, Visit};
use crate::wrapper::{Memory, Wrapper};

impl Scene<'_, '_> {
    /// The rates of a member that has no sources. Returns whether they have read the time.
    #[inline]
    pub(crate) fn rates_alone(
        &mut self,
        place: Place,
        moment: Moment,
        states: &[f64],
        values: &mut [f64],
    ) -> Option<bool> {
        self.call_alone(place, moment, states, false, |model, _, signals| {
            let mut rates = Rates { values, count: 0 };
            model.rates(signals, &mut rates);
            rates.count == rates.values.len() && rates.values.iter().all(|rate| rate.is_finite())
        })
    }

    /// The values of guards that read no input. Returns whether they have read the time.
    #[inline(always)]
    pub(crate) fn guards_alone(
        &mut self,
        place: Place,
        moment: Moment,
        states: &[f64],
        values: &mut [f64],
    ) -> Option<bool> {
        self.call_alone(place, moment, states, true, |model, memory, signals| {
            let (mut count, known) = (0, values.len());
            let list = RawGuards::Evaluate { known: memory.guards(), values, count: &mut count };
            model.guards(signals, list);
            count == known && !signals.has_read_input()
        })
    }

    #[inline(always)]
    fn call_alone(
        &mut self,
        place: Place,
        moment: Moment,
        values: &[f64],
        is_withheld: bool,
        question: impl for<'a> FnOnce(&dyn Erased, &Memory, &'a RawSignals<'a>) -> bool,
    ) -> Option<bool> {
        let wrapper = Wrapper::at(self.world, place);
        wrapper.settled = None;
        let readings = if is_withheld { Readings::BLANK } else { &wrapper.readings };
        let signals = RawSignals::new(&wrapper.interface, &wrapper.inlets, readings, moment);
        let model = wrapper.model.get_mut();
        let is_sound = call(Time::ZERO, |_| {
            let mut count = 0;
            model.states(&mut States(Visit::Write { values, count: &mut count }));
            count == values.len() && question(model, &wrapper.memory, &signals)
        });
        (is_sound.unwrap_or(false) && !signals.has_failed()).then(|| signals.has_read_time())
    }
}
