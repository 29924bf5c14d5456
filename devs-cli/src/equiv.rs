//! `devs equiv`.

use std::path::PathBuf;

use devs_tsm::{
    Comparison, Definition, Event, Machine, Matching, Response, Stimuli, Verdict, Witness,
};

use crate::console::{Stdout, count, list, plain, tell};
use crate::source::{Reader, choose};
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
pub(crate) struct Equiv {
    /// The first model; - for standard input
    a: PathBuf,
    /// The second model; leave it out to compare two --states of the first
    #[arg(required_unless_present_any = ["states", "top"])]
    b: Option<PathBuf>,
    /// Compare these states of A and B in place of the initial ones
    #[arg(long, num_args = 2, value_names = ["OF_A", "OF_B"], action = clap::ArgAction::Set)]
    states: Vec<String>,
    /// Try only sequences of at most K inputs (k-equivalence)
    #[arg(short = 'k', long, value_name = "K")]
    max_inputs: Option<usize>,
    /// Try only slow inputs: those that arrive while both models are steady
    #[arg(long, conflicts_with = "quasi")]
    slow: bool,
    /// Ask whether each state of either machine has an equivalent in the other, reachable or not
    #[arg(long, conflicts_with_all = ["states", "max_inputs", "slow", "quasi", "limit"])]
    all_states: bool,
    /// Ask whether for each state of A some state of B has all its executions (quasi-equivalence)
    #[arg(long, conflicts_with_all = ["states", "max_inputs", "limit"])]
    quasi: bool,
    /// Give up after about N symbolic states, where a verdict is not guaranteed [default: 250000]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Give up when the search holds about this many MiB [default: 512, and 2 KiB for each state]
    #[arg(long, value_name = "MIB", conflicts_with_all = ["all_states", "quasi"])]
    memory_limit: Option<usize>,
    /// Use this machine or network in place of "top"; give it twice for one of A and one of B
    #[arg(long, value_name = "NAME")]
    top: Vec<String>,
    #[command(flatten)]
    reader: Reader,
}

impl Equiv {
    pub(crate) fn execute(&self, out: &mut Stdout) -> Outcome {
        let [a, b] = self.load()?;
        for (side, own, other) in [("A", &a, &b), ("B", &b, &a)] {
            let known: std::collections::HashSet<_> = own.inputs().iter().collect();
            let foreign = list(other.inputs().iter().filter(|input| !known.contains(input)), ", ");
            if !foreign.is_empty() {
                tell("note", format!("{side} does not declare, and is taken to ignore: {foreign}"));
            }
        }
        if self.all_states || self.quasi {
            return self.match_states(machine(&a)?, machine(&b)?, out);
        }
        let comparison = self.comparison(&a, &b)?;
        match comparison.verdict() {
            Verdict::Equivalent => {
                let slow = if self.slow { " for slow inputs" } else { "" };
                let bound = self.max_inputs.map(|k| format!(" up to {}", count(k, "input")));
                writeln!(out, "equivalent{slow}{}", bound.unwrap_or_default()).map(|()| Status::Yes)
            }
            Verdict::Undecided => undecided("raise --limit or --memory-limit", out),
            Verdict::Different(witness) => {
                print_witness(&witness, out)?;
                let has_network =
                    [&a, &b].iter().any(|side| matches!(side, Definition::Network(_)));
                if has_network
                    && !self.slow
                    && comparison.stimuli(Stimuli::Slow).verdict() == Verdict::Equivalent
                {
                    tell("note", "they are equivalent for slow inputs, which --slow asks about");
                }
                Ok(Status::No)
            }
        }
    }

    fn load(&self) -> Outcome<[Definition; 2]> {
        if self.top.len() > 2 {
            return Err(Status::Mistake.because("give --top once for both models, or twice"));
        }
        if self.b.is_none() && self.states.is_empty() && self.top.len() < 2 {
            return Err(
                Status::Mistake.because("give a second model, two --states, or --top twice")
            );
        }
        let a = self.reader.model(&self.a)?;
        let b =
            self.b.as_ref().filter(|b| **b != self.a).map(|b| self.reader.model(b)).transpose()?;
        let [first, second] =
            [self.top.first(), self.top.last()].map(|name| name.map(String::as_str));
        Ok([choose(&a, first)?, choose(b.as_ref().unwrap_or(&a), second)?])
    }

    fn comparison(&self, a: &Definition, b: &Definition) -> Outcome<Comparison> {
        let comparison = match &self.states[..] {
            [first, second] => Comparison::of_states((machine(a)?, first), (machine(b)?, second))?,
            _ => Comparison::new(a, b),
        };
        let comparison = comparison.stimuli(if self.slow { Stimuli::Slow } else { Stimuli::All });
        let comparison = self.max_inputs.into_iter().fold(comparison, Comparison::at_most);
        let bytes = self.memory_limit.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
        let comparison = bytes.into_iter().fold(comparison, Comparison::memory_limit);
        Ok(self.limit.into_iter().fold(comparison, Comparison::limit))
    }

    fn match_states(&self, a: &Machine, b: &Machine, out: &mut Stdout) -> Outcome {
        let (relation, matching) = match self.quasi {
            true => ("quasi-equivalent", a.quasi_equivalence(b)),
            false => ("equivalent", a.equivalence(b)),
        };
        let (state, own, other) = match matching {
            Matching::Complete => return writeln!(out, "{relation}").map(|()| Status::Yes),
            Matching::Undecided => return undecided("compare single --states", out),
            Matching::OnlyInFirst(state) => (state, "A", "B"),
            Matching::OnlyInSecond(state) => (state, "B", "A"),
        };
        writeln!(
            out,
            "not {relation}\nThe state {} of {own} has no counterpart in {other}.",
            plain(&state)
        )?;
        Ok(Status::No)
    }
}

fn machine(model: &Definition) -> Outcome<&Machine> {
    match model {
        Definition::Machine(machine) => Ok(machine),
        Definition::Network(network) => Err(Status::Mistake.because(format!(
            "{} is a network, and has no states of its own; choose a machine with --top, or use devs close",
            network.name()
        ))),
    }
}

fn undecided(advice: &str, out: &mut Stdout) -> Outcome {
    writeln!(out, "undecided")?;
    tell("note", format!("the search reached its limit before a difference or a proof; {advice}"));
    Ok(Status::NoAnswer)
}

/// The words come first, where a reader of input tables takes them for a title.
fn print_witness(witness: &Witness, out: &mut Stdout) -> Outcome<()> {
    let [a, b] = witness.responses.each_ref().map(describe);
    let cause = if witness.inputs.is_empty() { "With no input" } else { "With the inputs below" };
    writeln!(out, "not equivalent\n{cause}: at time {} A {a} and B {b}.", witness.time)?;
    if let Some(timer) = witness.timer {
        writeln!(out, "A \"remaining\" state starts with {timer} left.")?;
    }
    writeln!(out, "{}", Event::HEADER)?;
    witness.inputs.iter().try_for_each(|event| writeln!(out, "{event}"))?;
    out.flush()
}

fn describe(response: &Response) -> String {
    let sent = if response.outputs.is_empty() {
        "nothing".to_owned()
    } else {
        list(&response.outputs, " then ")
    };
    format!("sends {sent}{}", if response.loops { " in a zero-time loop" } else { "" })
}
