//! One sequence diagram, in either notation.

use devs_core::Time;
use devs_output::sequence::Notation;
use indexmap::IndexMap;

use super::place::Place;

/// How deep blocks, boxes and references can be nested, since they are walked by recursion.
pub(super) const MOST_LEVELS: usize = 100;

pub(super) struct Diagram {
    pub(super) notation: Notation,
    pub(super) place: Place,
    /// What a reference can call it: the name after `@startuml`, and its title.
    pub(super) names: Vec<String>,
    /// By the word that the messages use. Items refer to them by position.
    pub(super) lifelines: IndexMap<String, Lifeline>,
    pub(super) items: Vec<Item>,
}

pub(super) struct Lifeline {
    pub(super) place: Place,
    /// The name that is shown, where the word is an alias.
    pub(super) label: Option<String>,
    /// None unless it is declared.
    pub(super) role: Option<Role>,
    /// From the outermost.
    pub(super) boxes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Machine,
    Actor,
}

pub(super) struct Item {
    pub(super) place: Place,
    pub(super) kind: ItemKind,
}

pub(super) enum ItemKind {
    Message { from: usize, to: usize, name: String, wait: Option<Time> },
    Choice(Vec<Vec<Item>>),
    Repetition(Count, Vec<Item>),
    Reference(String),
    State { lifeline: usize, name: String },
}

#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) least: usize,
    pub(super) most: Option<usize>,
}
