//! Who is who, across diagrams.
//!
//! A participant is known by the name that is shown. A word that its own diagram does not explain
//! means what other diagrams declare it an alias of.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;

use super::diagram::{Diagram, Lifeline, Role};
use super::place::quoted;
use crate::Error;

const MOST_PARTICIPANTS: usize = 1000;

pub(super) struct Participant {
    pub(super) name: String,
    pub(super) is_actor: bool,
    pub(super) boxes: Vec<String>,
}

pub(super) struct Cast {
    /// By falling priority: in the order of declaration, with the members of a box together.
    pub(super) participants: Vec<Participant>,
    /// The participant of each lifeline of each diagram.
    pub(super) of_lifeline: Vec<Vec<usize>>,
}

impl Cast {
    pub(super) fn new(diagrams: &[Diagram]) -> Result<Self, Error> {
        let names = names(diagrams)?;
        let mut known = IndexMap::<&str, (Option<Role>, &[String])>::new();
        let lifelines = diagrams.iter().flat_map(|diagram| diagram.lifelines.values());
        for (&name, lifeline) in names.iter().flatten().zip(lifelines) {
            let (role, boxes) = known.entry(name).or_default();
            if lifeline.role.is_some_and(|own| *role.get_or_insert(own) != own) {
                let problem = "is an actor in one diagram and a participant in another";
                return Err(lifeline.place.mistake(format!("{} {problem}", quoted(name))));
            }
            if boxes.is_empty() {
                *boxes = &lifeline.boxes;
            }
            if known.len() > MOST_PARTICIPANTS {
                let problem = format!("the participants pass the limit of {MOST_PARTICIPANTS}");
                return Err(lifeline.place.limit(problem));
            }
        }
        let (mut first_member, mut position) = (HashMap::new(), 0);
        let ranks: HashMap<&str, Vec<usize>> = (known.iter())
            .map(|(&name, &(_, boxes))| {
                position += 1;
                let levels = (1..=boxes.len()).map(|depth| &boxes[..depth]);
                let rank = levels.map(|level| *first_member.entry(level).or_insert(position));
                (name, rank.chain([position]).collect())
            })
            .collect();
        known.sort_by(|one, _, other, _| ranks[one].cmp(&ranks[other]));
        let numbers =
            |names: &Vec<&str>| names.iter().filter_map(|name| known.get_index_of(name)).collect();
        let participant = |(name, (role, boxes)): (&&str, &(_, &[String]))| Participant {
            name: (*name).to_owned(),
            is_actor: *role == Some(Role::Actor),
            boxes: boxes.to_vec(),
        };
        Ok(Self {
            of_lifeline: names.iter().map(numbers).collect(),
            participants: known.iter().map(participant).collect(),
        })
    }
}

/// The name of each lifeline of each diagram.
fn names(diagrams: &[Diagram]) -> Result<Vec<Vec<&str>>, Error> {
    // A label that two lifelines of one diagram show cannot tell them apart, so their words do.
    let mut shared = BTreeSet::new();
    for diagram in diagrams {
        let mut shown = BTreeSet::new();
        let labels = diagram.lifelines.iter().map(|(word, own)| own.label.as_ref().unwrap_or(word));
        shared.extend(labels.filter(|&label| !shown.insert(label)));
    }
    let mut aliases = HashMap::<_, BTreeSet<_>>::new();
    for (word, lifeline) in diagrams.iter().flat_map(|diagram| &diagram.lifelines) {
        let label = lifeline.label.as_ref().filter(|label| !shared.contains(label));
        aliases.entry(word).or_default().extend(label);
    }
    let mut names = Vec::new();
    for diagram in diagrams {
        let (mut own, mut seen) = (Vec::new(), BTreeSet::new());
        for (word, Lifeline { label, place, .. }) in &diagram.lifelines {
            let meanings = &aliases[word];
            let name = match label {
                Some(label) if shared.contains(label) => word,
                Some(label) => label,
                None if meanings.len() <= 1 => meanings.first().copied().unwrap_or(word),
                None => {
                    let problem =
                        "stands for several participants in other diagrams; declare it here";
                    return Err(place.mistake(format!("{} {problem}", quoted(word))));
                }
            };
            if !seen.insert(name) {
                let problem = "has two lifelines in this diagram; use one word for it";
                return Err(place.mistake(format!("{} {problem}", quoted(name))));
            }
            own.push(name.as_str());
        }
        names.push(own);
    }
    Ok(names)
}
