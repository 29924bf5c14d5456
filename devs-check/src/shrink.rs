//! Makes a failing case as short and simple as it can.

use devs_core::Time;

use crate::Failure;
use crate::attempt::{Counterexample, Property};
use crate::messages::Draw;
use crate::schedule::{Case, Cue, Timing, round_between};
use crate::subject::Subject;

/// An edit also changes which random order a seed gives, so it is tried with so many other seeds.
const OTHER_CHANCES: u64 = 8;

pub(crate) struct Shrinker<'a> {
    pub(crate) subject: &'a Subject<'a>,
    pub(crate) property: Property<'a>,
    pub(crate) messages: &'a mut [Box<dyn Draw>],
    /// For each lane, the position in `messages` of the simplest one that its strategy gives.
    pub(crate) simplest: Vec<usize>,
    pub(crate) case: Case,
    /// What the latest failing attempt showed. It is never derived anew, as a model need not be deterministic.
    pub(crate) found: Counterexample,
    pub(crate) budget: u32,
}

impl Shrinker<'_> {
    /// Inputs first stay tied to the model's events, and then to their times. Each way keeps
    /// coincidences that the other loses.
    pub(crate) fn shrink(mut self) -> Failure {
        self.case.cues.truncate(self.found.inputs.len());
        self.settle();
        for (cue, input) in self.case.cues.iter_mut().zip(&self.found.inputs) {
            cue.timing = Timing::At(input.time);
        }
        self.settle();
        self.found.failure
    }

    fn settle(&mut self) {
        while self.drop_inputs()
            | self.simplify_timings()
            | self.level_messages()
            | self.simplify_messages()
        {}
    }

    /// Keeps an edit after which the case still fails in the same way.
    fn try_edit(&mut self, edit: impl FnOnce(&mut Case)) -> bool {
        let mut case = self.case.clone();
        edit(&mut case);
        let others = if self.found.used_chance { OTHER_CHANCES } else { 0 };
        let mut chances = std::iter::once(case.chance).chain(0..others);
        chances.any(|chance| self.try_case(Case { chance, ..case.clone() }))
    }

    fn try_case(&mut self, mut case: Case) -> bool {
        let Some(budget) = self.budget.checked_sub(1) else { return false };
        self.budget = budget;
        match self.subject.attempt(&case, self.messages, self.property) {
            Err(found) if found.failure.is_like(&self.found.failure) => {
                case.cues.truncate(found.inputs.len());
                (self.case, self.found) = (case, found);
                true
            }
            _ => false,
        }
    }

    /// Drops ever shorter stretches, from the back.
    fn drop_inputs(&mut self) -> bool {
        let before = self.case.cues.len();
        let sizes = std::iter::successors(Some(before), |size| Some(size / 2));
        for size in sizes.take_while(|&size| size > 2).chain([2, 1]) {
            let stride = if size > 2 { size } else { 1 };
            for first in (0..self.case.cues.len()).step_by(stride).rev() {
                self.drop_stretch(first, size);
            }
        }
        self.case.cues.len() < before
    }

    fn drop_stretch(&mut self, first: usize, size: usize) {
        let Some(stretch) = self.case.cues.get(first..first + size) else { return };
        let (vacated, next) = (stretch[0].timing, self.case.cues.get(first + size));
        let can_move_up = next.is_some_and(|next| next.timing != vacated);
        if !self.try_edit(|case| drop(case.cues.drain(first..first + size))) && can_move_up {
            self.try_edit(|case| {
                case.cues.drain(first..first + size);
                retime(case, first, vacated);
            });
        }
    }

    fn simplify_timings(&mut self) -> bool {
        let (mut at, mut progress) = (0, false);
        while let Some(cue) = self.case.cues.get(at) {
            let previous = self.found.inputs[..at].last().map_or(Time::ZERO, |input| input.time);
            progress |= simpler(cue.timing, previous).into_iter().any(|timing| {
                self.try_edit(|case| retime(case, at, timing))
                    || matches!(timing, Timing::At(_))
                        && self.try_edit(|case| case.cues[at].timing = timing)
            });
            at += 1;
        }
        progress
    }

    /// Replaces equal messages by the simplest all at once, for faults that need them to be equal.
    fn level_messages(&mut self) -> bool {
        let (mut at, mut progress) = (0, false);
        while let Some(&Cue { lane, message, .. }) = self.case.cues.get(at) {
            let (simplest, text) = (self.simplest[lane], self.messages[message].text());
            let is_equal = |cue: &Cue| {
                self.simplest[cue.lane] == simplest && self.messages[cue.message].text() == text
            };
            let equal: Vec<_> = self.case.cues.iter().map(is_equal).collect();
            progress |= self.messages[simplest].text() != text
                && message != simplest
                && self.try_edit(|case| {
                    let chosen = case.cues.iter_mut().zip(equal).filter(|(_, equal)| *equal);
                    chosen.for_each(|(cue, _)| cue.message = simplest);
                });
            at += 1;
        }
        progress
    }

    /// Follows proptest's protocol: after a step too far, `complicate` leads back toward the failure.
    fn simplify_messages(&mut self) -> bool {
        let mut progress = false;
        for message in self.case.cues.iter().map(|cue| cue.message).collect::<Vec<_>>() {
            let before = self.messages[message].text();
            let mut changed = self.messages[message].simplify();
            while changed && self.budget > 0 {
                let fails = self.try_edit(|_| {});
                let message = &mut self.messages[message];
                changed = if fails { message.simplify() } else { message.complicate() };
            }
            progress |= self.budget > 0 && self.messages[message].text() != before;
        }
        progress
    }
}

/// Gives an input another timing. Where times are fixed, the later inputs move up with it.
fn retime(case: &mut Case, at: usize, timing: Timing) {
    let old = std::mem::replace(&mut case.cues[at].timing, timing);
    let (Timing::At(old), Timing::At(new)) = (old, timing) else { return };
    for cue in &mut case.cues[at + 1..] {
        if let Timing::At(time) = &mut cue.timing {
            *time = *time - old + new;
        }
    }
}

/// Timings to try in place of one, simplest first.
fn simpler(timing: Timing, previous: Time) -> Vec<Timing> {
    let mut candidates = match timing {
        Timing::At(time) => {
            let first = |end| round_between(previous, end, 0);
            let last = round_between(previous, time, u32::MAX);
            let times = [previous, first(time), last].into_iter();
            times
                .filter(|&other| other == previous || places(other) <= places(time))
                .map(Timing::At)
                .collect()
        }
        _ => {
            let on_events = (0..3).map(|skip| Timing::OnEvent { skip });
            let early = [Timing::Together, Timing::BeforeEvent { skip: 0, pick: 0 }];
            on_events.chain(early).chain([Timing::Later { pick: 0 }]).collect::<Vec<_>>()
        }
    };
    candidates.retain(|&candidate| candidate < timing);
    candidates.sort_unstable();
    candidates.dedup();
    candidates
}

/// The number of decimal places.
fn places(time: Time) -> usize {
    time.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len())
}
