//! Finds where two runs first part.

use devs_core::Time;

use crate::Failure;
use crate::debug_text::{alike, canonical};
use crate::recorder::Line;
use crate::trial::Run;

/// How many lines of each trace are shown from where they part.
const AFTER: usize = 4;

pub(crate) fn same_trace(left: &Run, right: &Run) -> Result<(), Failure> {
    match Parting::of(&left.trace, &right.trace) {
        Some(parting) => {
            Err(parting.show(Failure::violation(parting.time), "The traces", [left, right]))
        }
        None => same_ending(left, right),
    }
}

pub(crate) fn same_ending(left: &Run, right: &Run) -> Result<(), Failure> {
    let Some(parting) = Parting::of(&left.ending, &right.ending) else { return Ok(()) };
    let parting = Parting { common: &[], ..parting };
    Err(parting.show(Failure::violation(parting.time), "The final states", [left, right]))
}

/// The order of the messages within an instant is no part of a result.
pub(crate) fn same_result(left: &Run, right: &Run) -> Result<(), Failure> {
    if left.is_hybrid || right.is_hybrid {
        let reason = "A result leaves out the continuous signals of a hybrid model, so equal results would prove too little.";
        return Err(Failure::not_checked(reason));
    }
    let [left_bags, right_bags] = [left, right].map(|run| {
        let mut lines = run.result.clone();
        lines.sort_by_cached_key(|line| (line.time, canonical(&line.text)));
        lines
    });
    let Some(Parting { time, .. }) = Parting::of(&left_bags, &right_bags) else { return Ok(()) };
    let mut failure =
        Failure::violation(time).paragraph(format!("The results first differ at time {time}."));
    for run in [left, right] {
        let bag: Vec<_> = run.result.iter().filter(|line| line.time == time).cloned().collect();
        failure = failure.excerpt(format!("From {}:", run.label), &bag, "no output");
    }
    // Traces that start alike are of one model, and show the cause where they part.
    let starts_alike = |parting: &Parting| parting.common.len() >= left.opening.max(right.opening);
    Err(match Parting::of(&left.trace, &right.trace).filter(starts_alike) {
        Some(parting) => parting.show(failure, "The traces", [left, right]),
        None => [left, right].into_iter().fold(failure, |failure, run| {
            let so_far = &run.trace[..run.trace.partition_point(|line| line.time <= time)];
            failure.history(format!("The trace of {} up to then:", run.label), so_far)
        }),
    })
}

#[derive(Clone, Copy)]
struct Parting<'a> {
    time: Time,
    common: &'a [Line],
    rests: [&'a [Line]; 2],
}

impl<'a> Parting<'a> {
    fn of(left: &'a [Line], right: &'a [Line]) -> Option<Self> {
        let same = |(left, right): &(&Line, &Line)| {
            left.time == right.time && alike(&left.text, &right.text)
        };
        let at = left.iter().zip(right).take_while(same).count();
        let rests = [&left[at..], &right[at..]];
        let time = rests.iter().filter_map(|rest| Some(rest.first()?.time)).min()?;
        Some(Self { time, common: &left[..at], rests })
    }

    fn show(self, failure: Failure, what: &str, runs: [&Run; 2]) -> Failure {
        let sentence = format!("{what} first part at time {}", self.time);
        let failure = match self.common {
            [] => failure.paragraph(sentence + "."),
            common => failure.history(sentence + ", after:", common),
        };
        runs.into_iter().zip(self.rests).fold(failure, |failure, (run, rest)| {
            let title = format!("Then, in {}:", run.label);
            failure.excerpt(title, &rest[..rest.len().min(AFTER)], "nothing more")
        })
    }
}
