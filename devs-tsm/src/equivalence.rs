//! Equivalence of states and machines, with shortest distinguishing sequences.

mod classes;
mod effort;
mod links;
mod matching;
mod reaction;
mod refinement;
mod search;
mod witness;
mod zone;

pub use classes::Classes;
pub use matching::Matching;
pub(crate) use refinement::refine;
pub use witness::{Response, Witness};

use devs_core::Time;

use crate::error::Within;
use crate::machine::Setting;
use crate::{Definition, Error, Machine};
use effort::Effort;
use search::{Question, Search};

/// The input sequences that a [`Comparison`] tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stimuli {
    /// All of them. An input that one side does not declare is one that it ignores.
    #[default]
    All,
    /// Those whose every input arrives while both sides are steady.
    Slow,
    /// Those of which the first side ignores nothing. The second must ignore nothing of them either,
    /// so that it has every execution of the first: this is quasi-equivalence.
    Specified,
}

/// The answer of a [`Comparison`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No input sequence tells the two apart.
    Equivalent,
    /// This sequence tells them apart, and none with fewer inputs does.
    Different(Witness),
    /// The search gave up before it found a difference or a proof.
    Undecided,
}

/// Asks whether two machines or networks give the same timed outputs for the same timed inputs.
///
/// Machines without silent or "remaining" states are always decided, unless the stimuli are
/// [specified](Stimuli::Specified) ones. For the rest the search has a limit of time and one of
/// memory, and past either the verdict is [`Verdict::Undecided`], never a guess.
///
/// ```
/// use devs_tsm::{Comparison, Event, Machine, State, Verdict};
///
/// let timer = |busy: State| {
///     let machine = Machine::builder("timer").inputs(["kick"]).outputs(["ring"]);
///     machine.state("busy", busy.output("ring")).state("done", State::steady()).build()
/// };
/// let ignores = timer(State::transitory(5, "done"))?;
/// let restarts = timer(State::transitory(5, "done").on("kick", "busy"))?;
///
/// let comparison = Comparison::new(&ignores, &restarts);
/// let Verdict::Different(witness) = comparison.verdict() else { panic!() };
/// assert_eq!(witness.inputs, [Event::new(1, "kick")]);
/// assert_eq!(comparison.at_most(0).verdict(), Verdict::Equivalent);
/// # Ok::<(), devs_tsm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparison {
    sides: [Definition; 2],
    states: [Option<usize>; 2],
    stimuli: Stimuli,
    max_inputs: Option<usize>,
    limit: Option<usize>,
    memory_limit: Option<usize>,
}

impl Comparison {
    /// Compares two machines or networks from their initial states.
    pub fn new(first: impl Into<Definition>, second: impl Into<Definition>) -> Self {
        let (states, stimuli, max_inputs, limit, memory_limit) = Default::default();
        Self {
            sides: [first.into(), second.into()],
            states,
            stimuli,
            max_inputs,
            limit,
            memory_limit,
        }
    }

    /// Compares two states, just entered, of two machines or of the same one.
    ///
    /// A "remaining" state is tried with every timer up to the machines' longest lifetime.
    pub fn of_states(first: (&Machine, &str), second: (&Machine, &str)) -> Result<Self, Error> {
        let find = |(machine, state): (&Machine, &str)| {
            machine.0.states.find(state).within(machine.name())
        };
        Ok(Self {
            states: [Some(find(first)?), Some(find(second)?)],
            ..Self::new(first.0, second.0)
        })
    }

    /// Tries only some input sequences.
    pub fn stimuli(mut self, stimuli: Stimuli) -> Self {
        self.stimuli = stimuli;
        self
    }

    /// Tries only sequences of at most `k` inputs, which decides k-equivalence.
    #[doc(alias = "k-equivalence")]
    pub fn at_most(mut self, k: usize) -> Self {
        self.max_inputs = Some(k);
        self
    }

    /// Limits the search to about this many symbolic states of two machines; the default is 250,000.
    pub fn limit(mut self, states: usize) -> Self {
        self.limit = Some(states);
        self
    }

    /// Limits what the search keeps to about this many bytes, also where it would always decide. The
    /// default is 512 MiB, and 2 KiB for each state of the machines.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// Searches.
    pub fn verdict(&self) -> Verdict {
        let (mut is_plain, mut is_pair) = (false, false);
        match &self.sides {
            [Definition::Machine(first), Definition::Machine(second)] => {
                let blocks = refine(&first.beside(second), Setting::Alone);
                let start =
                    |side: usize, machine: &Machine| self.states[side].unwrap_or(machine.0.initial);
                let alike =
                    blocks[start(0, first)] == blocks[first.states().len() + start(1, second)];
                if alike && self.stimuli != Stimuli::Specified {
                    return Verdict::Equivalent;
                }
                (is_plain, is_pair) = (first.is_plain() && second.is_plain(), true);
            }
            [first, second] if first == second => return Verdict::Equivalent,
            _ => {}
        }
        // Slow inputs depend on both sides, but plain machines that agree are steady together.
        let is_transitive = match self.stimuli {
            Stimuli::All => is_pair,
            Stimuli::Slow => is_plain,
            Stimuli::Specified => false,
        };
        let states = match (is_plain, is_transitive) {
            (true, true) => usize::MAX,
            (true, false) => self.limit.unwrap_or(Effort::PLAIN_STATES),
            (false, _) => self.limit.unwrap_or(Effort::STATES),
        };
        let search = Search::new(&self.sides, self.stimuli);
        let mut effort = Effort::new(states, search.rows());
        effort.bytes = self.memory_limit.unwrap_or(effort.bytes);
        let question = Question { states: self.states, max_inputs: self.max_inputs };
        search.ask_once(question, is_transitive, &mut effort)
    }
}

impl Machine {
    /// Whether no state is silent or "remaining". Two such machines keep their timers in step until
    /// they differ, so the search visits each pair of states twice at most, and it needs fewer pairs
    /// than there are states.
    ///
    /// A lifetime of one tick counts as an exception, since restarting it cannot be seen.
    fn is_plain(&self) -> bool {
        let has_own_timer = |timer: Option<Time>| timer.is_some_and(|time| time != Time::TICK);
        self.0.rows.iter().all(|row| !row.is_silent() && has_own_timer(row.lifetime.timer()))
    }
}
