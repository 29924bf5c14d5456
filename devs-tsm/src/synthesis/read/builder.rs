//! What the two notations share: lifelines, messages, notes and blocks.

use devs_output::sequence::Notation;

use super::label;
use crate::Error;
use crate::synthesis::diagram::{Count, Diagram, Item, ItemKind, Lifeline, MOST_LEVELS, Role};
use crate::synthesis::place::{Place, quoted};

/// In bytes. A port's name holds three of these, and must stay within the limit on names.
const LONGEST_LABEL: usize = 300;

/// A line without the space around it.
pub(super) struct Line<'a> {
    pub(super) text: &'a str,
    pub(super) place: Place,
}

#[derive(Clone, Copy)]
enum BlockKind {
    Alt,
    Opt,
    Loop(Count),
    /// A frame that means nothing.
    Group,
    Box,
}

struct Block {
    kind: BlockKind,
    place: Place,
    /// The items before the block.
    outside: Vec<Item>,
    /// Those before its latest `else`.
    branches: Vec<Vec<Item>>,
}

/// A diagram so far. Its items are those of the innermost open block.
pub(super) struct Builder {
    /// The line that is being read.
    pub(super) place: Place,
    diagram: Diagram,
    blocks: Vec<Block>,
    boxes: Vec<String>,
    unnamed_boxes: usize,
}

impl Builder {
    pub(super) fn new(notation: Notation, place: &Place) -> Self {
        let (names, lifelines, items, blocks, boxes) = Default::default();
        let diagram = Diagram { notation, place: place.clone(), names, lifelines, items };
        Self { place: place.clone(), diagram, blocks, boxes, unnamed_boxes: 0 }
    }

    pub(super) fn finish(self) -> Result<Diagram, Error> {
        match self.blocks.last() {
            Some(block) => Err(block.place.mistake("this block has no \"end\"")),
            None => Ok(self.diagram),
        }
    }

    pub(super) fn unsupported(&self, what: &str, fix: &str) -> Error {
        self.place.mistake(format!("{what} is not supported; {fix}"))
    }

    fn plain(&self, text: &str) -> String {
        label::plain(self.diagram.notation, text)
    }

    fn checked(&self, name: String) -> Result<String, Error> {
        match name.len() {
            0 => Err(self.place.mistake("a name is missing")),
            1..=LONGEST_LABEL => Ok(name),
            _ => Err(self.place.limit(format!(
                "the name {} passes the limit of {LONGEST_LABEL} bytes; shorten it",
                quoted(&name)
            ))),
        }
    }

    fn push(&mut self, kind: ItemKind) {
        self.diagram.items.push(Item { place: self.place.clone(), kind });
    }

    pub(super) fn title(&mut self, text: &str) {
        self.diagram.names.extend(Some(self.plain(text)).filter(|name| !name.is_empty()));
    }

    /// The number of a lifeline, which its first mention makes.
    pub(super) fn lifeline(&mut self, word: &str) -> Result<usize, Error> {
        let entry = self.diagram.lifelines.entry(self.checked(self.plain(word))?);
        let (number, place) = (entry.index(), self.place.clone());
        entry.or_insert(Lifeline { place, label: None, role: None, boxes: Vec::new() });
        Ok(number)
    }

    pub(super) fn declare(
        &mut self,
        word: &str,
        label: Option<&str>,
        role: Option<Role>,
    ) -> Result<usize, Error> {
        let number = self.lifeline(word)?;
        let label = label.map(|label| self.plain(label)).filter(|label| !label.is_empty());
        let label = label.map(|label| self.checked(label)).transpose()?;
        let lifeline = &mut self.diagram.lifelines[number];
        if role.is_some() && lifeline.role.is_some_and(|earlier| Some(earlier) != role) {
            let problem = "is declared both as an actor and as a participant";
            return Err(self.place.mistake(format!("{} {problem}", quoted(word))));
        }
        (lifeline.label, lifeline.role) = (label.or(lifeline.label.take()), role.or(lifeline.role));
        if role.is_some() && lifeline.boxes.is_empty() {
            lifeline.boxes.clone_from(&self.boxes);
        }
        Ok(number)
    }

    pub(super) fn message(&mut self, from: usize, to: usize, text: &str) -> Result<(), Error> {
        let (name, wait) = label::message(self.diagram.notation, text)
            .map_err(|problem| self.place.mistake(problem))?;
        self.push(ItemKind::Message { from, to, name: self.checked(name)?, wait });
        Ok(())
    }

    pub(super) fn reference(&mut self, text: &str) -> Result<(), Error> {
        self.push(ItemKind::Reference(self.checked(self.plain(text))?));
        Ok(())
    }

    /// Takes a note for a named state or a reference, or else skips it.
    pub(super) fn note(&mut self, over: &[&str], text: &str) -> Result<(), Error> {
        let text = self.plain(text);
        match text.split_once(' ') {
            Some(("ref", name)) => self.push(ItemKind::Reference(name.to_owned())),
            Some(("state", _)) if over.is_empty() => {
                return Err(self.place.mistake("say whose state this is, as in \"note over A\""));
            }
            Some(("state", name)) => {
                for word in over {
                    let (lifeline, name) = (self.lifeline(word)?, self.checked(name.to_owned())?);
                    self.push(ItemKind::State { lifeline, name });
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn open_box(&mut self, text: &str) -> Result<(), Error> {
        let mut name = self.plain(text);
        if name.is_empty() {
            self.unnamed_boxes += 1;
            name = format!("box {}", self.unnamed_boxes);
        }
        self.boxes.push(self.checked(name)?);
        self.open(BlockKind::Box)
    }

    pub(super) fn open_group(&mut self) -> Result<(), Error> {
        self.open(BlockKind::Group)
    }

    /// A statement that is the same in both notations. Any other is an error.
    pub(super) fn statement(&mut self, text: &str) -> Result<(), Error> {
        let (keyword, rest) = keyword(text);
        match keyword.as_str() {
            "alt" => self.open(BlockKind::Alt),
            "opt" => self.open(BlockKind::Opt),
            "loop" => self.open(BlockKind::Loop(self.count(rest)?)),
            "else" => self.branch(),
            "end" if !rest.contains(['>', '<']) => self.close(),
            "par" | "par2" | "par_over" | "and" | "critical" | "option" | "break" => {
                Err(self.unsupported(&quoted(&keyword), "draw the cases with \"alt\""))
            }
            "create" | "destroy" => Err(self.lifespan()),
            _ => Err(self.place.mistake(format!(
                "cannot read {} as a message, a declaration or a block of a sequence diagram",
                quoted(text)
            ))),
        }
    }

    pub(super) fn lifespan(&self) -> Error {
        self.unsupported("creating or destroying a participant", "machines last for the whole run")
    }

    pub(super) fn lost_message(&self) -> Error {
        self.unsupported("a lost message", "every message arrives, so draw a plain arrow")
    }

    pub(super) fn two_heads(&self) -> Error {
        self.unsupported("an arrow with two heads", "draw two messages")
    }

    /// A loop's label is a number or a range of rounds, or else only a label.
    fn count(&self, text: &str) -> Result<Count, Error> {
        let rounds = pattern!(
            r"(?i)^[\[(]?\s*(\d+)(?:\s*(?:\.\.|,|-|to)\s*(\d+|\*|n))?",
            r"\s*(?:x|×|times?|iterations?|rounds?)?\s*[\])]?$"
        );
        let text = self.plain(text);
        let Some(found) = rounds.captures(&text) else { return Ok(Count { least: 0, most: None }) };
        let number = |digits: &str| digits.parse().unwrap_or(usize::MAX);
        let least = number(&found[1]);
        let most = match found.get(2).map(|most| most.as_str()) {
            None => Some(least),
            Some("*" | "n" | "N") => None,
            Some(most) => Some(number(most)),
        };
        if most.is_some_and(|most| most < least) {
            let fix = "write one number such as 1000, or a range such as 1..3";
            return Err(self.place.mistake(format!("{} is an empty range; {fix}", quoted(&text))));
        }
        Ok(Count { least, most })
    }

    fn open(&mut self, kind: BlockKind) -> Result<(), Error> {
        if self.blocks.len() == MOST_LEVELS {
            return Err(self.place.limit(format!("blocks pass the limit of {MOST_LEVELS} levels")));
        }
        let outside = std::mem::take(&mut self.diagram.items);
        self.blocks.push(Block { kind, place: self.place.clone(), outside, branches: Vec::new() });
        Ok(())
    }

    fn branch(&mut self) -> Result<(), Error> {
        match self.blocks.last_mut() {
            Some(Block { kind: BlockKind::Alt, branches, .. }) => {
                branches.push(std::mem::take(&mut self.diagram.items));
                Ok(())
            }
            _ => Err(self.place.mistake("this \"else\" is not directly within an \"alt\"")),
        }
    }

    fn close(&mut self) -> Result<(), Error> {
        let Block { kind, place, outside, mut branches } =
            self.blocks.pop().ok_or_else(|| self.place.mistake("this \"end\" closes no block"))?;
        let inside = std::mem::replace(&mut self.diagram.items, outside);
        let kind = match kind {
            BlockKind::Loop(count) => ItemKind::Repetition(count, inside),
            BlockKind::Opt => ItemKind::Choice(vec![inside, Vec::new()]),
            BlockKind::Alt | BlockKind::Group | BlockKind::Box => {
                self.boxes.pop_if(|_| matches!(kind, BlockKind::Box));
                branches.push(inside);
                ItemKind::Choice(branches)
            }
        };
        self.diagram.items.push(Item { place, kind });
        Ok(())
    }
}

/// The first word in lower case, and the rest.
pub(super) fn keyword(text: &str) -> (String, &str) {
    let end = text.find(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word.to_ascii_lowercase(), rest.trim())
}
