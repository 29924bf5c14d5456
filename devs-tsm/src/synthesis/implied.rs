//! The search for a run of the machines that no scenario begins with.
//!
//! Messages that share no participant can happen in either order, so a run may be ahead of the
//! drawing in some parts and behind in others. A *reading* of a run is therefore a path through the
//! graph with gaps: stretches that are drawn before messages which have happened, and so cannot
//! involve the participants of those. A gap stands for all such stretches between two nodes, so
//! that loops need no unrolling. A run is implied when it has no reading left.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::projection::Projection;
use super::scenarios::{ArrowId, Edge, Node, START, Scenarios};
use super::search::{Budget, Exhausted, Search};

/// With loops, runs are followed for twice the messages drawn, and at least this many.
const LEAST_DEPTH: usize = 40;

pub(super) enum Verdict {
    None,
    /// There is none of up to this many messages.
    NoneUpTo(usize),
    Found(Vec<ArrowId>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Gap {
    from: Node,
    to: Node,
    /// Sorted. A gap has at least those of the gaps after it.
    absent: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Reading {
    gaps: Vec<Gap>,
    /// The node after the last message that has happened, in the order of drawing.
    tail: Node,
}

#[derive(Clone, Copy)]
enum Filling {
    Impossible,
    OnlyEmpty,
    Messages,
}

pub(super) fn search(scenarios: &Scenarios, projections: &[Projection], limit: usize) -> Verdict {
    // The product has exactly the orders of a single scenario.
    if scenarios.nodes.iter().all(|edges| edges.len() < 2) {
        return Verdict::None;
    }
    let mut reader = Reader { scenarios, fillings: HashMap::new(), budget: Budget::new(limit) };
    let mut depth = 0;
    reader.explore(projections, &mut depth).unwrap_or(Verdict::NoneUpTo(depth))
}

struct Reader<'a> {
    scenarios: &'a Scenarios,
    fillings: HashMap<Gap, Filling>,
    budget: Budget,
}

impl Reader<'_> {
    /// All runs of `depth` messages have a reading.
    fn explore(
        &mut self,
        projections: &[Projection],
        depth: &mut usize,
    ) -> Result<Verdict, Exhausted> {
        let start = BTreeSet::from([Reading { gaps: Vec::new(), tail: START }]);
        let mut search = Search::new((vec![0; projections.len()], start));
        let mut level_end = 1;
        for number in 0.. {
            let Some((locals, readings)) = search.get(number).cloned() else { break };
            if number == level_end {
                (*depth, level_end) = (*depth + 1, search.len());
                if *depth >= LEAST_DEPTH.max(2 * self.scenarios.arrows.len()) {
                    return Ok(Verdict::NoneUpTo(*depth));
                }
            }
            let local = |participant: usize| &projections[participant][locals[participant]];
            for send in (0..locals.len()).flat_map(|participant| &local(participant).sends) {
                self.budget.look(1)?;
                let [from, to] = self.scenarios.message(send.arrow).ends();
                let reception =
                    if from == to { Some(send) } else { local(to).reception(send.message) };
                let Some(reception) = reception else { continue };
                let (mut moved, mut next) = (locals.clone(), BTreeSet::new());
                (moved[from], moved[to]) = (send.target, reception.target);
                for reading in &readings {
                    self.extend(reading, send.arrow, &mut next)?;
                }
                if next.is_empty() {
                    return Ok(Verdict::Found([search.run_to(number), vec![send.arrow]].concat()));
                }
                let words = moved.len() + next.iter().map(Reading::words).sum::<usize>();
                search.add(((moved, next), words + 48), (number, send.arrow), &mut self.budget)?;
            }
        }
        Ok(Verdict::None)
    }

    /// Adds the readings that place a further message in a gap, or after the tail.
    fn extend(
        &mut self,
        reading: &Reading,
        sent: ArrowId,
        found: &mut BTreeSet<Reading>,
    ) -> Result<(), Exhausted> {
        let (scenarios, ends) = (self.scenarios, self.scenarios.message(sent).ends());
        let without_ends = |absent: &[usize]| {
            absent
                .iter()
                .copied()
                .chain(ends)
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect::<Vec<_>>()
        };
        let mut before = Vec::new();
        for at in 0..=reading.gaps.len() {
            let gap = reading.gaps.get(at);
            let (from, absent) = gap.map_or((reading.tail, &[][..]), |gap| (gap.from, &gap.absent));
            let is_open = !ends.iter().any(|end| absent.contains(end));
            let absent = without_ends(absent);
            let reached = if is_open { self.reach(from, &absent)? } else { HashSet::new() };
            for node in reached.into_iter().map(|(node, _)| node).collect::<BTreeSet<_>>() {
                for &edge in &scenarios.nodes[node.0] {
                    let Edge::Arrow(drawn) = edge else { continue };
                    if scenarios.arrow(drawn).message != scenarios.arrow(sent).message {
                        continue;
                    }
                    let after = self.settled(scenarios.target(edge));
                    let mut gaps = before.clone();
                    gaps.push(Gap { from, to: node, absent: absent.clone() });
                    gaps.extend(gap.map(|gap| Gap { from: after, ..gap.clone() }));
                    gaps.extend(reading.gaps.iter().skip(at + 1).cloned());
                    let tail = if gap.is_some() { reading.tail } else { after };
                    found.extend(self.simplified(Reading { gaps, tail })?);
                }
            }
            if let Some(gap) = gap {
                before.push(Gap { absent, ..*gap });
                if matches!(self.filling(&before[at])?, Filling::Impossible) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Drops the gaps that can hold nothing, or only what the next one could hold as well.
    fn simplified(&mut self, reading: Reading) -> Result<Option<Reading>, Exhausted> {
        self.budget.look(reading.words() * 4)?;
        let mut gaps: Vec<Gap> = Vec::new();
        for gap in reading.gaps.into_iter().rev() {
            let next = gaps.last().map_or(reading.tail, |next| next.from);
            match self.filling(&gap)? {
                Filling::Impossible => return Ok(None),
                Filling::Messages if (gap.from, gap.to) != (next, next) => gaps.push(gap),
                Filling::Messages | Filling::OnlyEmpty => {}
            }
        }
        gaps.reverse();
        Ok(Some(Reading { gaps, tail: reading.tail }))
    }

    fn filling(&mut self, gap: &Gap) -> Result<Filling, Exhausted> {
        self.budget.look(8 + gap.absent.len())?;
        if let Some(&filling) = self.fillings.get(gap) {
            return Ok(filling);
        }
        let reached = self.reach(gap.from, &gap.absent)?;
        let filling = match [true, false].map(|passed| reached.contains(&(gap.to, passed))) {
            [true, _] => Filling::Messages,
            [false, true] => Filling::OnlyEmpty,
            [false, false] => Filling::Impossible,
        };
        self.budget.keep(gap.absent.len())?;
        self.fillings.insert(gap.clone(), filling);
        Ok(filling)
    }

    /// The nodes that can be reached without some participants, and whether past a message.
    fn reach(&mut self, from: Node, absent: &[usize]) -> Result<HashSet<(Node, bool)>, Exhausted> {
        let (mut reached, mut waiting) = (HashSet::new(), vec![(from, false)]);
        while let Some((node, passed)) = waiting.pop() {
            if !reached.insert((node, passed)) {
                continue;
            }
            self.budget.look(8 + self.scenarios.nodes[node.0].len())?;
            for &edge in &self.scenarios.nodes[node.0] {
                let target = self.scenarios.target(edge);
                match edge {
                    Edge::Arrow(arrow) => {
                        let ends = self.scenarios.message(arrow).ends();
                        let is_free = ends.iter().all(|end| absent.binary_search(end).is_err());
                        waiting.extend(is_free.then_some((target, true)));
                    }
                    Edge::Empty(_) | Edge::Join(..) => waiting.push((target, passed)),
                }
            }
        }
        Ok(reached)
    }

    /// The first node from this one on at which something can happen.
    fn settled(&self, mut node: Node) -> Node {
        while let [Edge::Empty(next)] = self.scenarios.nodes[node.0][..] {
            node = next;
        }
        node
    }
}

impl Reading {
    fn words(&self) -> usize {
        4 + self.gaps.iter().map(|gap| 7 + gap.absent.len()).sum::<usize>()
    }
}
