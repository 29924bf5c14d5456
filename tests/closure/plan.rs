//! A model and its input as plain data.

use devs::{Formalism, Time};

use super::cell::Habits;

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) formalism: Formalism,
    pub(crate) top: Group,
    /// Time, port and value, by rising time.
    pub(crate) inputs: Vec<(Time, usize, u32)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Leaf(Habits),
    Group(Group),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    pub(crate) members: Vec<Plan>,
    pub(crate) couplings: Vec<Coupling>,
    pub(crate) select: Select,
    /// Whether a copy with resultants for some subtrees has one for this.
    pub(crate) collapsible: bool,
}

/// A port of a member or, with `None`, of the group itself.
pub(crate) type End = (Option<usize>, usize);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Coupling {
    pub(crate) from: End,
    pub(crate) to: End,
    /// Applied in order. A plain coupling has none.
    pub(crate) functions: Vec<Function>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Add(u32),
    TripleUnlessMultipleOf(u32),
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Select {
    #[default]
    OrderOfAdding,
    List(Vec<usize>),
    /// A choice that depends on all candidates, so that no list could stand in for it.
    Function(usize),
}

impl Plan {
    /// The numbers of inputs and outputs.
    pub(crate) fn ports(&self) -> (usize, usize) {
        match self {
            Self::Leaf(habits) => (habits.inputs, habits.outputs),
            Self::Group(group) => (group.inputs, group.outputs),
        }
    }
}

impl Group {
    pub(crate) fn leaves(&mut self) -> Vec<&mut Habits> {
        let leaves = self.members.iter_mut().flat_map(|member| match member {
            Plan::Leaf(habits) => vec![habits],
            Plan::Group(group) => group.leaves(),
        });
        leaves.collect()
    }

    /// Visits the groups inside, and then this one.
    pub(crate) fn each_group(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for member in &mut self.members {
            if let Plan::Group(group) = member {
                group.each_group(visit);
            }
        }
        visit(self);
    }

    /// The couplings that lead to a port, in the order in which they were made.
    pub(crate) fn couplings_to(&self, to: End) -> impl Iterator<Item = &Coupling> {
        self.couplings.iter().filter(move |coupling| coupling.to == to)
    }
}

impl Coupling {
    pub(crate) fn plain(from: End, to: End) -> Self {
        Self { from, to, functions: Vec::new() }
    }

    pub(crate) fn apply(&self, value: u32) -> Option<u32> {
        self.functions.iter().try_fold(value, |value, function| match *function {
            Function::Add(term) => Some(value.wrapping_add(term)),
            Function::TripleUnlessMultipleOf(n) => {
                (!value.is_multiple_of(n)).then(|| value.wrapping_mul(3))
            }
        })
    }
}

/// The position that [`Select::Function`] picks among these members.
pub(crate) fn pick(offset: usize, members: &[usize]) -> usize {
    (members.iter().sum::<usize>() + offset) % members.len()
}
