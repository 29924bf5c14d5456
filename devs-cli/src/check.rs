//! `devs check`.

use std::collections::HashSet;

use devs_core::Time;
use devs_tsm::{Cycle, Definition, Lifetime, Machine, TsmNetwork};

use crate::console::{Stdout, count, list, plain};
use crate::source::Source;
use crate::status::{Outcome, Status};

/// The size up to which a network's table is built to look for cycles.
const MAX_STATES: usize = 10_000;

pub(crate) fn execute(source: &Source, out: &mut Stdout) -> Outcome {
    let model = source.load()?;
    let whole = match &model {
        Definition::Machine(machine) => Some(machine.clone()),
        Definition::Network(network) => check_network(network, out)?,
    };
    for part in model.parts() {
        if let Definition::Machine(machine) = part {
            check_machine(machine, matches!(model, Definition::Network(_)), out)?;
        }
    }
    match whole.as_ref().and_then(reachable_loop) {
        Some(state) => {
            Err(Status::No
                .because(format!("{} reaches a zero-time loop at {state:?}", model.name())))
        }
        None => Ok(Status::Yes),
    }
}

fn reachable_loop(machine: &Machine) -> Option<&str> {
    let unreachable: HashSet<_> = machine.unreachable_states().into_iter().collect();
    let loops = machine.autonomous_cycles().into_iter().filter(|cycle| cycle.period == Time::ZERO);
    loops.map(|cycle| cycle.states[0]).find(|state| !unreachable.contains(state))
}

/// Returns the network's table, if it is small enough.
fn check_network(network: &TsmNetwork, out: &mut Stdout) -> Outcome<Option<Machine>> {
    writeln!(out, "network {}", plain(network.name()))?;
    line(out, "components", format!("{} on {}", network.size(), count(network.depth(), "level")))?;
    line(out, "inputs", or_none(list(network.inputs(), ", ")))?;
    line(out, "outputs", or_none(list(network.outputs(), ", ")))?;
    line(out, "deterministic", "yes".to_owned())?;
    let Ok(table) = network.close(MAX_STATES) else {
        line(out, "as one machine", "too large to check here; try devs close".to_owned())?;
        return Ok(None);
    };
    let condition = if network.inputs().is_empty() { "" } else { ", for slow inputs" };
    line(out, "as one machine", count(table.states().len(), "state") + condition)?;
    let summary =
        |cycle: &Cycle| format!("{} ({})", count(cycle.states.len(), "state"), period(cycle));
    lines(out, "autonomous cycles", table.autonomous_cycles().iter().map(summary))?;
    Ok(Some(table))
}

fn check_machine(machine: &Machine, is_part: bool, out: &mut Stdout) -> Outcome<()> {
    let (gap, setting) = if is_part { ("\n", ", on its own") } else { ("", "") };
    writeln!(out, "{gap}machine {}{setting}", plain(machine.name()))?;
    let all = machine.states().len();
    let is_steady = |state: &&String| machine.lifetime(state) == Some(Lifetime::Steady);
    let steady = machine.states().iter().filter(is_steady).count();
    line(out, "states", format!("{all} ({steady} steady, {} transitory)", all - steady))?;
    line(out, "inputs", or_none(list(machine.inputs(), ", ")))?;
    line(out, "outputs", or_none(list(machine.outputs(), ", ")))?;
    // A file that defines anything else is refused when it is read.
    line(out, "deterministic", "yes".to_owned())?;
    let complete = match machine.unspecified().next() {
        Some((state, input)) => format!("no ({} ignores {}, for one)", plain(state), plain(input)),
        None => "yes".to_owned(),
    };
    line(out, "completely specified", complete)?;
    line(
        out,
        "strongly connected",
        if machine.is_strongly_connected() { "yes" } else { "no" }.to_owned(),
    )?;
    line(out, "unreachable states", or_none(list(machine.unreachable_states(), ", ")))?;
    let spell = |cycle: &Cycle| {
        format!(
            "{} ({})",
            list(cycle.states.iter().chain(&cycle.states[..1]), " -> "),
            period(cycle)
        )
    };
    lines(out, "autonomous cycles", machine.autonomous_cycles().iter().map(spell))?;

    let classes = machine.equivalence_classes();
    let minimal = match classes.is_minimal() {
        Some(true) => "yes",
        Some(false) => "no",
        None => "undecided",
    };
    line(out, "minimal", minimal.to_owned())?;
    let groups =
        classes.groups.iter().filter(|group| group.len() > 1).map(|group| list(group, " = "));
    let doubt = (!classes.exact)
        .then(|| "undecided for the rest, because of silent or \"remaining\" states".to_owned());
    lines(out, "equivalent states", groups.chain(doubt))
}

fn period(cycle: &Cycle) -> String {
    match cycle.period {
        Time::ZERO => "a zero-time loop".to_owned(),
        period => format!("period {period}"),
    }
}

fn or_none(text: String) -> String {
    if text.is_empty() { "none".to_owned() } else { text }
}

fn line(out: &mut Stdout, property: &str, value: String) -> Outcome<()> {
    writeln!(out, "  {property}: {value}")
}

fn lines(out: &mut Stdout, property: &str, values: impl Iterator<Item = String>) -> Outcome<()> {
    line(out, property, or_none(values.collect::<Vec<_>>().join(";\n    ")))
}
