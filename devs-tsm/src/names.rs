//! Ordered sets of names.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

use devs_input::did_you_mean;

use crate::Error;

pub(crate) const LONGEST_NAME: usize = 1000;

/// The states, inputs, outputs or components of one definition, numbered in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Names {
    /// What a message calls one of them.
    noun: &'static str,
    pub(crate) list: Arc<[String]>,
    numbers: HashMap<String, usize>,
}

impl Names {
    /// Names that a file gives as a list, so that a mistake is placed by its position.
    pub(crate) fn events(noun: &'static str, list: Vec<String>) -> Result<Self, Error> {
        // A table's cells lose the spaces around them, so no input file could name such an event.
        if let Some(position) = list.iter().position(|name| name.trim() != name) {
            let message = format!("remove the spaces around the {noun} {:?}", list[position]);
            return Err(Error::invalid(message).within(position));
        }
        Self::new(noun, list).map_err(|(position, _, error)| error.within(position))
    }

    /// Names that a file gives as the keys of an object.
    pub(crate) fn keys(noun: &'static str, list: Vec<String>) -> Result<Self, Error> {
        Self::new(noun, list).map_err(|(_, name, error)| error.within(name))
    }

    fn new(noun: &'static str, list: Vec<String>) -> Result<Self, (usize, String, Error)> {
        let mut numbers = HashMap::with_capacity(list.len());
        for (number, name) in list.iter().enumerate() {
            let problem = match name.len() {
                0 => format!("the {noun} has no name; give it one"),
                length if length > LONGEST_NAME => {
                    format!("the {noun}'s name is over {LONGEST_NAME} bytes long; shorten it")
                }
                _ if numbers.insert(name.clone(), number).is_none() => continue,
                _ => format!("duplicate {noun} {name:?}; rename or remove one"),
            };
            return Err((number, name.clone(), Error::invalid(problem)));
        }
        Ok(Self { noun, list: list.into(), numbers })
    }

    /// Names that are known to be sound and all different.
    pub(crate) fn trusted(noun: &'static str, list: Vec<String>) -> Self {
        Self { noun, numbers: list.iter().cloned().zip(0..).collect(), list: list.into() }
    }

    /// These names and then the new ones of `other`, with the number that each of `other`'s has there.
    pub(crate) fn union(&self, other: &Self) -> (Self, Vec<usize>) {
        let new = other.list.iter().filter(|name| self.get(name).is_none());
        let union = Self::trusted(self.noun, self.list.iter().chain(new).cloned().collect());
        let numbers = other.list.iter().map(|name| union.numbers[name]).collect();
        (union, numbers)
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize, Error> {
        self.get(name).ok_or_else(|| {
            let (short, fix) = (format!("{name:.60}"), did_you_mean(name, self.list.iter()));
            Error::invalid(format!("unknown {} {short:?}; {fix}", self.noun))
        })
    }
}

impl Index<usize> for Names {
    type Output = str;

    fn index(&self, number: usize) -> &str {
        &self.list[number]
    }
}

/// Hands out names that are all different, by numbering the repeats.
#[derive(Default)]
pub(crate) struct Unique(HashMap<String, usize>);

impl Unique {
    pub(crate) fn name(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while self.0.contains_key(&name) {
            let repeats = self.0.entry(wish.to_owned()).or_default();
            *repeats += 1;
            name = format!("{wish}#{repeats}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

pub(crate) fn strings(names: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    names.into_iter().map(|name| name.as_ref().to_owned()).collect()
}

/// A name that cannot break the line or steer the terminal.
pub(crate) fn printable(name: &str) -> String {
    if name.contains(char::is_control) { name.escape_debug().to_string() } else { name.to_owned() }
}
