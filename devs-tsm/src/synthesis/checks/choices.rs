//! Choices that no machine can make: non-determinism and non-local choice.

use std::collections::{BTreeSet, HashSet, VecDeque};

use super::log::{Log, MOST_LISTED};
use crate::synthesis::finding::FindingKind;
use crate::synthesis::product::Survey;
use crate::synthesis::projection::Projection;
use crate::synthesis::scenarios::{ArrowId, Edge, Node, START, Scenarios};
use crate::synthesis::search::{Budget, Exhausted};

pub(super) fn check(
    projections: &[Projection],
    survey: &Survey,
    limit: usize,
    log: &mut Log,
) -> Result<(), Exhausted> {
    let scenarios = log.scenarios;
    let machines =
        (0..projections.len()).filter(|&number| !scenarios.participants[number].is_actor);
    let mut states: Vec<_> = machines
        .flat_map(|machine| (0..projections[machine].len()).map(move |state| (machine, state)))
        .collect();
    states.sort_by_key(|&(machine, state)| survey.visits[machine][state].unwrap_or(usize::MAX));
    for (machine, state) in states {
        let local = &projections[machine][state];
        let run = || match survey.visits[machine][state] {
            Some(visit) => survey.run_to(visit),
            None => own_run(&projections[machine], state),
        };
        let sends: Vec<_> = local.sends.iter().map(|send| send.arrow).take(MOST_LISTED).collect();
        if sends.len() + usize::from(local.is_end) > 1 {
            let (name, stop) = (log.name(machine), if local.is_end { ", or stop" } else { "" });
            let message = format!(
                "{name} can send {}{stop}, and no message tells it which",
                log.list(&sends)
            );
            log.add(FindingKind::NonDeterminism, sends.clone(), message, |evidence| {
                (evidence.run, evidence.rivals) = (run(), sends.clone());
            });
        }
        let untimed = |&arrow: &ArrowId| !is_timeout(scenarios, arrow);
        let rival = local.receptions.iter().map(|own| own.arrow).find(untimed);
        if let (Some(send), Some(rival)) = (sends.into_iter().find(untimed), rival) {
            non_local([send, rival], run, log);
        }
    }
    between_machines(&mut Budget::new(limit), log)
}

/// A machine's send with a written duration may compete with other messages.
fn is_timeout(scenarios: &Scenarios, arrow: ArrowId) -> bool {
    scenarios.arrow(arrow).wait.is_some()
        && !scenarios.participants[scenarios.message(arrow).from].is_actor
}

fn non_local(mut rivals: [ArrowId; 2], run: impl FnOnce() -> Vec<ArrowId>, log: &mut Log) {
    rivals.sort_unstable();
    let message = format!(
        "either {} can come next, and no one participant decides; a timeout needs a duration",
        log.list(&rivals)
    );
    log.add(FindingKind::NonLocalChoice, rivals.to_vec(), message, |evidence| {
        (evidence.run, evidence.rivals) = (run(), rivals.to_vec());
    });
}

/// Finds the choices whose branches different machines begin, which need not hear of each other.
fn between_machines(budget: &mut Budget, log: &mut Log) -> Result<(), Exhausted> {
    let scenarios = log.scenarios;
    // By the number of messages on the way to each node, with the last edge of that way.
    let mut reached: Vec<Option<(Node, Edge)>> = vec![None; scenarios.nodes.len()];
    let mut waiting = VecDeque::from([(START, (START, Edge::Empty(START)))]);
    while let Some((node, way)) = waiting.pop_front() {
        if reached[node.0].is_some() {
            continue;
        }
        reached[node.0] = Some(way);
        for &edge in &scenarios.nodes[node.0] {
            match edge {
                Edge::Empty(next) => waiting.push_front((next, (node, edge))),
                Edge::Arrow(_) => waiting.push_back((scenarios.target(edge), (node, edge))),
                Edge::Join(..) => {}
            }
        }
        if scenarios.nodes[node.0].len() < 2 {
            continue;
        }
        let sender = |arrow| scenarios.message(arrow).from;
        let mut firsts = first_arrows(scenarios, node, budget)?.into_iter().filter(|&arrow| {
            scenarios.arrow(arrow).wait.is_none() && !scenarios.participants[sender(arrow)].is_actor
        });
        let Some(one) = firsts.next() else { continue };
        let Some(other) = firsts.find(|&other| sender(other) != sender(one)) else { continue };
        let run = || {
            let nodes = std::iter::successors(Some(node), |node| Some(reached[node.0]?.0));
            let edges = nodes.take_while(|&node| node != START).filter_map(|node| reached[node.0]);
            let arrows = edges.filter_map(|(_, edge)| match edge {
                Edge::Arrow(arrow) => Some(arrow),
                _ => None,
            });
            causes(scenarios, [one, other], arrows)
        };
        non_local([one, other], run, log);
    }
    Ok(())
}

fn first_arrows(
    scenarios: &Scenarios,
    from: Node,
    budget: &mut Budget,
) -> Result<BTreeSet<ArrowId>, Exhausted> {
    let (mut arrows, mut seen, mut waiting) = (BTreeSet::new(), HashSet::new(), vec![from]);
    while let Some(node) = waiting.pop() {
        budget.look(8 * scenarios.nodes[node.0].len())?;
        for &edge in &scenarios.nodes[node.0] {
            match edge {
                Edge::Empty(next) if seen.insert(next) => waiting.push(next),
                Edge::Arrow(arrow) => _ = arrows.insert(arrow),
                Edge::Empty(_) | Edge::Join(..) => {}
            }
        }
    }
    Ok(arrows)
}

/// Of the `earlier` messages, which come latest first, those that must happen before the rivals.
fn causes(
    scenarios: &Scenarios,
    rivals: [ArrowId; 2],
    earlier: impl Iterator<Item = ArrowId>,
) -> Vec<ArrowId> {
    let ends = |arrow| scenarios.message(arrow).ends();
    let mut involved: HashSet<_> = rivals.into_iter().flat_map(ends).collect();
    let mut run = Vec::new();
    for arrow in earlier {
        if ends(arrow).iter().any(|end| involved.contains(end)) {
            involved.extend(ends(arrow));
            run.push(arrow);
        }
    }
    run.reverse();
    run
}

/// A machine's own messages on the way to a state that the search of the product did not reach.
fn own_run(projection: &Projection, state: usize) -> Vec<ArrowId> {
    // States are numbered breadth first, so the first move to each is on a shortest way.
    let mut ways = vec![None; projection.len()];
    for (from, local) in projection.iter().enumerate() {
        for own in local.moves().filter(|own| own.target > from) {
            ways[own.target].get_or_insert((from, own.arrow));
        }
    }
    let steps = std::iter::successors(ways[state], |&(from, _)| ways[from]);
    let mut run: Vec<_> = steps.map(|(_, arrow)| arrow).collect();
    run.reverse();
    run
}
