//! What a check finds, and the diagram that shows it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use devs_output::sequence::Drawing;

use super::place::Place;
use super::scenarios::{ArrowId, Scenarios};
use crate::names::printable;

/// One way in which diagrams are ambiguous. It prints as one line, with its places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Which check found it.
    pub kind: FindingKind,
    /// What can happen, in words.
    pub message: String,
    /// The lines of the messages concerned, in order.
    pub places: Vec<Place>,
    /// A shortest run that shows it, as a diagram in the notation of those lines.
    pub diagram: String,
}

/// The class of a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// A machine's state has two sends, or may both send and stop.
    NonDeterminism,
    /// Different participants can begin the branches of one choice, and no timeout settles it.
    NonLocalChoice,
    /// A message can come when its receiver has no transition for it.
    Race,
    /// Nothing can move, and some participant is not at an end.
    Deadlock,
    /// The machines can do what no diagram allows.
    ImpliedScenario,
    /// A scenario cannot run at the times drawn, since another message is due first. Only a warning.
    LateMessage,
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NonDeterminism => "non-determinism",
            Self::NonLocalChoice => "non-local choice",
            Self::Race => "race",
            Self::Deadlock => "deadlock",
            Self::ImpliedScenario => "implied scenario",
            Self::LateMessage => "late message",
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for places in self.places.chunk_by(|one, next| one.file == next.file) {
            let lines: Vec<_> = places.iter().map(|place| place.line.to_string()).collect();
            let noun = if lines.len() == 1 { "line" } else { "lines" };
            write!(f, "{}: {noun} {}: ", printable(&places[0].file), lines.join(", "))?;
        }
        write!(f, "{}: {}", self.kind, self.message)
    }
}

/// What a finding is made from.
pub(super) struct Evidence {
    pub(super) kind: FindingKind,
    pub(super) message: String,
    /// Never empty.
    pub(super) arrows: Vec<ArrowId>,
    pub(super) run: Vec<ArrowId>,
    /// What can follow the run, as the branches of an `alt`.
    pub(super) rivals: Vec<ArrowId>,
    /// Notes that end the diagram, each over a participant.
    pub(super) notes: Vec<(usize, String)>,
}

impl Evidence {
    pub(super) fn finding(self, scenarios: &Scenarios) -> Finding {
        let notation = scenarios.arrow(self.arrows[0]).notation;
        let mut drawing = Drawing::new(notation, &self.kind.to_string());
        let ends = self.run.iter().chain(&self.rivals).flat_map(|&id| scenarios.message(id).ends());
        let cast: BTreeSet<_> = ends.chain(self.notes.iter().map(|&(over, _)| over)).collect();
        let lifelines: BTreeMap<_, _> = (cast.into_iter())
            .map(|number| match &scenarios.participants[number] {
                actor if actor.is_actor => (number, drawing.actor(&actor.name)),
                machine => (number, drawing.participant(&machine.name)),
            })
            .collect();
        let draw = |drawing: &mut Drawing, id: ArrowId| {
            let message = scenarios.message(id);
            let ends = message.ends().map(|end| &lifelines[&end]);
            drawing.message(ends, &message.name, scenarios.arrow(id).wait);
        };
        self.run.iter().for_each(|&id| draw(&mut drawing, id));
        for (position, &id) in self.rivals.iter().enumerate() {
            let keyword = match position {
                0 if self.rivals.len() == 1 => "opt",
                0 => "alt",
                _ => "else",
            };
            drawing.line(format_args!("{keyword} line {}", scenarios.arrow(id).place.line));
            draw(&mut drawing, id);
        }
        if !self.rivals.is_empty() {
            drawing.line("end");
        }
        self.notes.iter().for_each(|(over, text)| drawing.note(&lifelines[over], text));
        drawing.close();
        let places: BTreeSet<_> =
            self.arrows.iter().map(|&id| &scenarios.arrow(id).place).collect();
        let places = places.into_iter().cloned().collect();
        Finding { kind: self.kind, message: self.message, places, diagram: drawing.take() }
    }
}
