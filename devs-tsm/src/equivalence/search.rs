//! The search for a distinguishing sequence.
//!
//! Two models run side by side. A node of the search holds their states and a zone: every value
//! that the present instant and their timers' deadlines can have there. From a node,
//!
//! 1. time passes until some of the timers are due, in each way that the zone allows, or
//! 2. an input arrives at any instant before the first deadline.
//!
//! Both models then do all that is due in that instant, and their outputs are compared. Nodes are
//! visited in order of the number of inputs, so the first difference has the fewest. A node whose
//! zone lies within an earlier one is dropped. When none is left, the models are equivalent.
//!
//! States whose rows agree count as one, so the search is that of the reduced machines, while its
//! witness is one of the machines as they are.

use std::collections::HashMap;
use std::ptr;
use std::rc::Rc;

use devs_core::Time;

use super::effort::{Effort, Exhausted};
use super::links::Links;
use super::reaction::Reaction;
use super::refinement::{Ignoring, blocks};
use super::witness::{Leg, Witness};
use super::zone::{Shifted, Zone};
use super::{Stimuli, Verdict};
use crate::Definition;
use crate::machine::Setting;
use crate::network::{Flat, Slot, Timer, enter};

/// The first instant of a node's zone is the present; the deadlines follow in the machines' order.
const NOW: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct Question {
    /// Where each side, if it is a machine, starts in place of its initial state.
    pub(super) states: [Option<usize>; 2],
    pub(super) max_inputs: Option<usize>,
}

struct Node<'a> {
    /// The machines of the first side, then those of the second.
    states: Vec<usize>,
    zone: Zone,
    parent: Option<usize>,
    leg: Leg<'a>,
}

impl Node<'_> {
    /// With its entry in the index, and room for the tables to grow.
    fn bytes(&self) -> usize {
        let zones = Zone::bytes(self.zone.instants()) + Zone::bytes(self.leg.zone.instants());
        4 * size_of::<Self>()
            + zones
            + 2 * size_of_val(&*self.states)
            + size_of_val(&*self.leg.reached)
    }
}

enum Stop {
    Different(Box<Witness>),
    Undecided,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Undecided
    }
}

pub(super) struct Search<'a> {
    sides: [Flat<'a>; 2],
    stimuli: Stimuli,
    inputs: Vec<&'a str>,
    longest_lifetime: Time,
    starts_with_timer: bool,
    /// Those of the present question, after those of earlier ones that ended in a proof.
    nodes: Vec<Node<'a>>,
    /// For each machine, the block of each state.
    blocks: Vec<Rc<[usize]>>,
    by_blocks: HashMap<Vec<usize>, Vec<usize>>,
    links: Option<Links>,
    rows: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(sides: &'a [Definition; 2], stimuli: Stimuli) -> Self {
        let is_new = |input: &&String| sides[0].input_names().get(input).is_none();
        let inputs = sides[0].inputs().iter().chain(sides[1].inputs().iter().filter(is_new));
        let lifetimes = sides.iter().filter_map(|side| match side {
            Definition::Machine(machine) => Some(machine.longest_lifetime()),
            Definition::Network(_) => None,
        });
        let ignoring =
            if stimuli == Stimuli::Specified { Ignoring::Seen } else { Ignoring::Unseen };
        let (flats, mut all_blocks, mut rows) = (sides.each_ref().map(Flat::new), Vec::new(), 0);
        for (side, flat) in sides.iter().zip(&flats) {
            let is_alone = matches!(side, Definition::Machine(_));
            let setting = if is_alone { Setting::Alone } else { Setting::Coupled };
            let mut known = HashMap::<_, Rc<[usize]>>::new();
            for part in side.parts() {
                if let Definition::Machine(machine) = part {
                    rows += machine.states().len();
                    known.insert(
                        ptr::from_ref(&*machine.0),
                        blocks(machine, setting, ignoring).into(),
                    );
                }
            }
            all_blocks
                .extend(flat.machines().map(|tables| Rc::clone(&known[&ptr::from_ref(tables)])));
        }
        Self {
            sides: flats,
            stimuli,
            inputs: inputs.map(String::as_str).collect(),
            longest_lifetime: lifetimes.fold(Time::TICK, Time::max),
            starts_with_timer: false,
            nodes: Vec::new(),
            blocks: all_blocks,
            by_blocks: HashMap::new(),
            links: None,
            rows,
        }
    }

    /// The number of states in both sides' tables.
    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    /// If the sides are single machines and the relation `is_transitive`, it uses [`Links`], which
    /// cannot be taken back for another question.
    pub(super) fn ask_once(
        mut self,
        question: Question,
        is_transitive: bool,
        effort: &mut Effort,
    ) -> Verdict {
        self.links = is_transitive.then(Links::new);
        self.ask(question, effort)
    }

    pub(super) fn ask(&mut self, question: Question, effort: &mut Effort) -> Verdict {
        let (proven, bytes) = (self.nodes.len(), effort.bytes);
        let verdict = match self.explore(question, effort) {
            Ok(()) if question.max_inputs.is_none() => return Verdict::Equivalent,
            Ok(()) => Verdict::Equivalent,
            Err(Stop::Different(witness)) => Verdict::Different(*witness),
            Err(Stop::Undecided) => Verdict::Undecided,
        };
        while self.nodes.len() > proven
            && let Some(node) = self.nodes.pop()
        {
            let key = self.blocks_of(&node);
            if self
                .by_blocks
                .get_mut(&key)
                .is_some_and(|alike| alike.pop().is_some() && alike.is_empty())
            {
                self.by_blocks.remove(&key);
            }
        }
        effort.bytes = bytes;
        verdict
    }

    fn explore(&mut self, question: Question, effort: &mut Effort) -> Result<(), Stop> {
        let mut layer = self.nodes.len();
        self.start(question.states, effort)?;
        for inputs in 0.. {
            let mut node = layer;
            while node < self.nodes.len() {
                self.wait(node, effort)?;
                node += 1;
            }
            if layer == node || question.max_inputs == Some(inputs) {
                break;
            }
            (layer..node).try_for_each(|node| self.stimulate(node, effort))?;
            layer = node;
        }
        Ok(())
    }

    /// The leg into the first node starts from a zone with one deadline, for "remaining" states.
    fn start(&mut self, states: [Option<usize>; 2], effort: &mut Effort) -> Result<(), Stop> {
        const DEADLINE: usize = 1;
        let mut slots = Vec::new();
        for (side, state) in self.sides.iter().zip(states) {
            match state.zip(side.machines().next()) {
                Some((state, machine)) => {
                    slots.push(enter(machine, state, Timer::Unknown(DEADLINE)))
                }
                None => slots.extend(side.initial()),
            }
        }
        self.starts_with_timer = slots.iter().any(|slot| slot.timer == Timer::Unknown(DEADLINE));
        let zone = (Zone::origin().with_later_instant().at_most(NOW, DEADLINE, -1))
            .and_then(|zone| zone.at_most(DEADLINE, NOW, self.longest_lifetime.ticks() as i128))
            .and_then(|zone| zone.with_later_instant().exactly(DEADLINE + 1, NOW, 0));
        self.step(None, zone.ok_or(Stop::Undecided)?, slots, None, effort)
    }

    /// A node's slots, where the timers of the `due` deadlines have run out.
    fn slots(&self, node: usize, due: &[usize]) -> Vec<Slot> {
        self.slots_of(&self.nodes[node].states, due)
    }

    fn slots_of(&self, states: &[usize], due: &[usize]) -> Vec<Slot> {
        let machines = self.sides.iter().flat_map(Flat::machines);
        let mut deadline = NOW;
        let mut timer = || {
            deadline += 1;
            if due.binary_search(&deadline).is_ok() { Timer::DUE } else { Timer::Unknown(deadline) }
        };
        (machines.zip(states))
            .map(|(machine, &state)| Slot {
                state,
                timer: machine.rows[state].next.map_or(Timer::OFF, |_| timer()),
            })
            .collect()
    }

    fn wait(&mut self, node: usize, effort: &mut Effort) -> Result<(), Stop> {
        let then = self.nodes[node].zone.instants();
        let mut choices = vec![(self.nodes[node].zone.with_later_instant(), NOW + 1, Vec::new())];
        while let Some((zone, deadline, due)) = choices.pop() {
            effort.spend(zone.cost())?;
            effort.afford(Zone::bytes(then + 1).saturating_mul(choices.len() + 2))?;
            if deadline < then {
                let later = zone.clone().at_most(then, deadline, -1);
                choices.extend(later.map(|zone| (zone, deadline + 1, due.clone())));
                let reached = zone.exactly(then, deadline, 0);
                choices.extend(
                    reached.map(|zone| (zone, deadline + 1, [&due[..], &[deadline]].concat())),
                );
            } else if !due.is_empty() {
                self.step(Some(node), zone, self.slots(node, &due), None, effort)?;
            }
        }
        Ok(())
    }

    fn stimulate(&mut self, node: usize, effort: &mut Effort) -> Result<(), Stop> {
        let then = self.nodes[node].zone.instants();
        if self.stimuli == Stimuli::Slow && then > NOW + 1 {
            return Ok(());
        }
        let zone = self.nodes[node].zone.with_later_instant();
        effort.spend(zone.cost() * then)?;
        let zone =
            (NOW + 1..then).try_fold(zone, |zone, deadline| zone.at_most(then, deadline, -1));
        let (zone, slots) = (zone.ok_or(Stop::Undecided)?, self.slots(node, &[]));
        for input in 0..self.inputs.len() {
            self.step(Some(node), zone.clone(), slots.clone(), Some(self.inputs[input]), effort)?;
        }
        Ok(())
    }

    /// Lets both sides react at the last instant of `zone`, and adds the node that they reach.
    fn step(
        &mut self,
        parent: Option<usize>,
        zone: Zone,
        mut slots: Vec<Slot>,
        input: Option<&'a str>,
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        effort.spend(Effort::STEP + slots.len() + zone.cost())?;
        let (first, second) = slots.split_at_mut(self.sides[0].machines().len());
        let first = Reaction::of(&self.sides[0], first, input, effort)?;
        let specified = self.stimuli == Stimuli::Specified;
        if specified && first.ignored {
            return Ok(());
        }
        let second = Reaction::of(&self.sides[1], second, input, effort)?;
        if !first.looks_like(&second) || (specified && second.ignored) {
            let last = Leg { zone, input, reached: Vec::new() };
            let nodes = std::iter::successors(parent, |&node| self.nodes[node].parent);
            let legs = [&last].into_iter().chain(nodes.map(|node| &self.nodes[node].leg));
            let responses = [first.response(), second.response()];
            let witness = Witness::along(legs, responses, self.starts_with_timer);
            return Err(witness.map(Box::new).map_or(Stop::Undecided, Stop::Different));
        }
        if first.loops() {
            return Ok(());
        }
        let then = zone.instants() - 1;
        let deadlines = slots.iter().filter_map(|slot| match slot.timer {
            Timer::Left(left) => left.is_finite().then(|| (then, left.ticks() as i128)),
            Timer::Unknown(deadline) => Some((deadline, 0)),
        });
        let reached: Vec<Shifted> = [(then, 0)].into_iter().chain(deadlines).collect();
        effort.spend(reached.len().saturating_pow(2).saturating_mul(reached.len().div_ceil(8)))?;
        effort.afford(Zone::bytes(reached.len()))?;
        let states = slots.iter().map(|slot| slot.state).collect();
        let node = Node {
            states,
            zone: zone.project(&reached),
            parent,
            leg: Leg { zone, input, reached },
        };
        Ok(self.add(node, effort)?)
    }

    fn blocks_of(&self, node: &Node<'_>) -> Vec<usize> {
        node.states.iter().zip(&self.blocks).map(|(&state, blocks)| blocks[state]).collect()
    }

    /// What each of two machines' timers has left, if the zone leaves no choice.
    fn timers(&self, node: &Node<'_>) -> Option<[Option<i128>; 2]> {
        let (slots, mut timers) = (self.slots_of(&node.states, &[]), [None; 2]);
        for (slot, timer) in slots.iter().zip(&mut timers) {
            if let Timer::Unknown(deadline) = slot.timer {
                let (least, most) = node.zone.range(deadline, NOW);
                *timer = Some(most.filter(|&most| most == least)?);
            }
        }
        Some(timers)
    }

    fn add(&mut self, node: Node<'a>, effort: &mut Effort) -> Result<(), Exhausted> {
        let key = self.blocks_of(&node);
        let alike = self.by_blocks.get(&key).map_or(&[][..], Vec::as_slice);
        effort.spend(alike.len() * node.zone.instants())?;
        if alike.iter().any(|&other| self.nodes[other].zone.includes(&node.zone)) {
            return Ok(());
        }
        let timers = self.links.as_ref().and_then(|_| self.timers(&node));
        if let Some((links, timers)) = self.links.as_mut().zip(timers) {
            if !links.join([0, 1].map(|side| (side, key[side], timers[side]))) {
                return Ok(());
            }
            effort.keep(Links::BYTES)?;
        }
        effort.keep(node.bytes())?;
        self.by_blocks.entry(key).or_default().push(self.nodes.len());
        self.nodes.push(node);
        Ok(())
    }
}
