//! The checks, in the order in which their findings are reported.

mod choices;
mod log;

use super::finding::{Evidence, Finding, FindingKind};
use super::implied::{self, Verdict};
use super::product::{Survey, Timing};
use super::projection::Projection;
use super::scenarios::{ArrowId, Scenarios};
use crate::{Error, ErrorKind};
use log::{Log, MOST_LISTED};

#[derive(Clone, Debug)]
pub(super) struct Report {
    pub(super) findings: Vec<Finding>,
    pub(super) warnings: Vec<Finding>,
    pub(super) notes: Vec<String>,
}

pub(super) fn check(
    scenarios: &Scenarios,
    projections: &[Projection],
    limit: usize,
    mut notes: Vec<String>,
) -> Result<Report, Error> {
    let survey = |timing| Survey::new(scenarios, projections, timing, limit);
    let (mut findings, mut warnings) = (Log::new(scenarios), Log::new(scenarios));
    let mut unfinished = Vec::new();

    let untimed = survey(Timing::Ignored);
    if choices::check(projections, &untimed, limit, &mut findings).is_err() {
        unfinished.push("non-local choices".to_owned());
    }
    let timed = (!untimed.races.is_empty()).then(|| survey(Timing::AnyTies));
    match &timed {
        Some(timed) if timed.races.is_empty() && timed.is_complete => {
            races(&untimed, "; only the durations prevent it", &mut warnings);
        }
        Some(timed) => races(timed, "", &mut findings),
        None => {}
    }
    timed.iter().chain([&untimed]).for_each(|survey| deadlocks(survey, &mut findings));
    if !timed.iter().chain([&untimed]).all(|survey| survey.is_complete) {
        unfinished.push("races and deadlocks".to_owned());
    }
    drop(timed);

    match implied::search(scenarios, projections, limit) {
        Verdict::None => {}
        Verdict::Found(run) => implied_scenario(projections, run, &mut findings),
        Verdict::NoneUpTo(depth) if scenarios.has_cycles => notes.push(format!(
            "there is no implied scenario of up to {depth} messages; longer runs were not searched"
        )),
        Verdict::NoneUpTo(depth) => {
            unfinished.push(format!("implied scenarios of more than {depth} messages"));
        }
    }

    let gave_up = |what: &str| format!("the search for {what} passed the limit of {limit} states");
    if findings.is_empty() {
        if let Some(what) = unfinished.first() {
            let fix = "raise it with --limit, or draw fewer messages that can happen in any order";
            return Err(Error::new(ErrorKind::Limit, format!("{}; {fix}", gave_up(what))));
        }
        match survey(Timing::Select) {
            run if run.is_complete => late(projections, &untimed, &run, &mut warnings),
            _ => unfinished.push("late messages".to_owned()),
        }
    }
    notes.extend(unfinished.iter().map(|what| gave_up(what)));
    Ok(Report {
        findings: findings.finish(&mut notes),
        warnings: warnings.finish(&mut notes),
        notes,
    })
}

fn races(survey: &Survey, remark: &str, log: &mut Log) {
    let scenarios = log.scenarios;
    for &(state, early) in survey.races.values() {
        let receiver = scenarios.message(early).to;
        let local = survey.locals(state)[receiver];
        let instead: Vec<_> = local.moves().map(|own| own.arrow).take(MOST_LISTED).collect();
        let when = match instead.is_empty() {
            true => "after its last message".to_owned(),
            false => format!("before {}", log.list(&instead)),
        };
        let message = format!("{} can arrive {when}{remark}", log.list(&[early]));
        log.add(FindingKind::Race, [vec![early], instead].concat(), message, |evidence| {
            evidence.run = [survey.run_to(state), vec![early]].concat();
            let name = &scenarios.message(early).name;
            evidence.notes.push((receiver, format!("not ready for {name}")));
        });
    }
}

fn deadlocks(survey: &Survey, log: &mut Log) {
    let scenarios = log.scenarios;
    for &state in &survey.deadlocks {
        let stuck = survey.locals(state).into_iter().filter(|local| !local.is_end);
        let awaited: Vec<_> =
            stuck.flat_map(|local| local.moves()).map(|own| own.arrow).take(MOST_LISTED).collect();
        let message = format!("nothing can move, and {} never comes", log.list(&awaited));
        log.add(
            FindingKind::Deadlock,
            awaited,
            message,
            |Evidence { arrows, run, notes, .. }| {
                *run = survey.run_to(state);
                let messages = arrows.iter().map(|&arrow| scenarios.message(arrow));
                notes.extend(
                    messages.map(|message| (message.to, format!("waits for {}", message.name))),
                );
            },
        );
    }
}

/// Its lines are those of the last message, and of the latest choices on the way there.
fn implied_scenario(projections: &[Projection], run: Vec<ArrowId>, log: &mut Log) {
    let (scenarios, last) = (log.scenarios, run[run.len() - 1]);
    let (mut states, mut chosen) = (vec![0; projections.len()], Vec::new());
    for &arrow in &run {
        let [from, to] = scenarios.message(arrow).ends();
        let [sender, receiver] = [from, to].map(|end| &projections[end][states[end]]);
        if sender.is_end || sender.moves().count() > 1 {
            chosen.push(arrow);
        }
        let send = sender.sends.iter().find(|send| send.arrow == arrow);
        let moves = [(from, send), (to, receiver.reception(scenarios.arrow(arrow).message))];
        for (participant, own) in moves {
            states[participant] = own.map_or(states[participant], |own| own.target);
        }
    }
    let arrows = chosen.into_iter().chain([last]).rev().take(MOST_LISTED).collect();
    let message = format!("no diagram has {} after the rest of this run", log.list(&[last]));
    let receiver = scenarios.message(last).to;
    log.add(FindingKind::ImpliedScenario, arrows, message, |evidence| {
        evidence.run = run;
        evidence.notes.push((receiver, "in no diagram".to_owned()));
    });
}

/// The messages that are overtaken, and then the moves that can be made only without time.
fn late(projections: &[Projection], untimed: &Survey, timed: &Survey, log: &mut Log) {
    let mut missed: Vec<_> = (untimed.taken.difference(&timed.taken))
        .filter_map(|&(participant, state, arrow)| {
            // Where no move is made at all, the cause lies earlier and has a warning of its own.
            let mut moves = projections[participant][state].moves().map(|own| own.arrow);
            let first = moves.find(|&other| timed.taken.contains(&(participant, state, other)))?;
            Some((timed.visits[participant][state]?, arrow, first))
        })
        .collect();
    missed.sort_unstable();
    for (state, arrow, first) in timed.overtaken.values().copied().chain(missed) {
        let (late, early) = (log.list(&[arrow]), log.list(&[first]));
        let message = format!("{late} cannot follow this run, since {early} comes first");
        log.add(FindingKind::LateMessage, vec![arrow], message, |evidence| {
            (evidence.run, evidence.rivals) = (timed.run_to(state), vec![arrow, first]);
        });
    }
}
