//! Equivalence by brute force: every input at every step of a grid. It shares no code with the crate.

use std::collections::{HashSet, VecDeque};

use devs_tsm::Stimuli;

use crate::random::{Life, Sketch};

/// A state and the steps that it has left.
type Total = (usize, Option<u32>);

/// More transitions in one instant than any of these machines makes unless it loops.
const LOOP: usize = 100;

fn enter(sketch: &Sketch, state: usize, left: Option<u32>) -> Total {
    match sketch.rows[state].life {
        Life::Steady => (state, None),
        Life::Fixed(steps) => (state, Some(steps)),
        Life::Remaining => (state, left),
    }
}

/// The outputs of this instant, and the state after it unless the machine loops.
fn settle(sketch: &Sketch, mut total: Total) -> (Vec<usize>, Option<Total>) {
    let mut outputs = Vec::new();
    for _ in 0..LOOP * sketch.rows.len() {
        if total.1 != Some(0) {
            return (outputs, Some(total));
        }
        let row = &sketch.rows[total.0];
        outputs.extend(row.output);
        total = enter(sketch, row.next, None);
    }
    outputs.truncate(LOOP / 2);
    (outputs, None)
}

/// The fewest inputs that tell two states apart.
pub(crate) fn distance(sides: [&Sketch; 2], states: [usize; 2], stimuli: Stimuli) -> Option<usize> {
    let lives = sides.iter().flat_map(|side| &side.rows).map(|row| row.life);
    let longest = lives.map(|life| if let Life::Fixed(steps) = life { steps } else { 0 }).max();
    let start = |left| (0, [0, 1].map(|side| enter(sides[side], states[side], Some(left))));
    let mut queue: VecDeque<_> = (1..=longest?.max(1)).map(start).collect();
    let (mut seen, mut unspecified) = (HashSet::new(), None);
    while let Some((inputs, pair)) = queue.pop_front() {
        if unspecified.is_some_and(|fewest| fewest <= inputs) {
            break;
        }
        if !seen.insert(pair) {
            continue;
        }
        let [first, second] = [0, 1].map(|side| settle(sides[side], pair[side]));
        if first.0 != second.0 || first.1.is_some() != second.1.is_some() {
            return Some(inputs);
        }
        let (Some(first), Some(second)) = (first.1, second.1) else { continue };
        let pair = [first, second];
        queue.push_front((inputs, pair.map(|(state, left)| (state, left.map(|left| left - 1)))));
        for input in 0..2 {
            let targets = [0, 1].map(|side| sides[side].rows[pair[side].0].on[input]);
            match (stimuli, targets) {
                (Stimuli::Slow, _) if first.1.is_some() || second.1.is_some() => continue,
                (Stimuli::Specified, [None, _]) => continue,
                (Stimuli::Specified, [_, None]) => unspecified = unspecified.or(Some(inputs + 1)),
                _ => {}
            }
            let after = |side: usize| {
                targets[side].map_or(pair[side], |to| enter(sides[side], to, pair[side].1))
            };
            queue.push_back((inputs + 1, [0, 1].map(after)));
        }
    }
    unspecified
}
