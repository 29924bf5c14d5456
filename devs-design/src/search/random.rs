//! Random search, after Andradóttir.
//!
//! A chain runs its current design and a rival afresh, keeps the better, and counts a visit to it.
//! No result is used twice, or a lucky one would stay for ever. Several chains start from different
//! places and step together, so that their runs share the cores.

use std::collections::BTreeMap;

use super::runner::{Found, Runner};
use super::space::{Halvings, Space};
use crate::error::Result;
use crate::point;

const MOST_CHAINS: u64 = 4;
/// A further chain is started only if each then has so many steps for each factor.
const STEPS_PER_FACTOR: u64 = 60;

pub(super) fn least_runs(replications: u64) -> u64 {
    10 * 2 * replications
}

pub(super) fn search(
    space: &mut Space,
    runner: &mut Runner,
    start: Vec<f64>,
    budget: u64,
    nearby: bool,
) -> Result<Found> {
    let (replications, independent) = (runner.settings.replications, runner.settings.independent);
    let steps = budget / (2 * replications);
    let count = (steps / (STEPS_PER_FACTOR * space.free().len() as u64)).clamp(1, MOST_CHAINS);
    let mut rivals = Rivals { nearby, rare: false };
    let mut chains = vec![start.clone()];
    chains.extend((1..count).filter_map(|_| rivals.draw(space, &start, false)));

    let mut visits = BTreeMap::new();
    while runner.spent + 2 * chains.len() as u64 * replications <= budget {
        let pair = |current: &Vec<f64>| {
            let near = rivals.nearby && space.chance(0.8);
            Some([current.clone(), rivals.draw(space, current, near)?])
        };
        // With no rival there is one design, as far as can be found.
        let Some(pairs) = chains.iter().map(pair).collect::<Option<Vec<_>>>() else { break };
        let batch = runner.batch(pairs.as_flattened(), replications, independent)?;
        for (chain, (current, [_, rival])) in chains.iter_mut().zip(pairs).enumerate() {
            let score = |side| batch.score(runner.goal, 2 * chain + side, |_| 0.0);
            if score(1) < score(0) {
                *current = rival;
            }
            visits.entry(point::key(current)).or_insert_with(|| (current.clone(), 0)).1 += 1;
        }
    }
    let mut visits: Vec<(Vec<f64>, u64)> = visits.into_values().collect();
    visits.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    // A good design that was found late has few visits, so the chains' last ones are finalists too.
    let mut candidates: Vec<_> = visits.iter().map(|(design, _)| design.clone()).collect();
    let second = candidates.len().min(1);
    candidates.splice(second..second, chains);
    Ok(Found { visits, candidates })
}

struct Rivals {
    nearby: bool,
    /// Allowed settings proved too rare to be hit by chance, so from now on rivals are near.
    rare: bool,
}

impl Rivals {
    fn draw(&mut self, space: &mut Space, current: &[f64], near: bool) -> Option<Vec<f64>> {
        let whole = space.whole();
        let step =
            |space: &mut Space| (0..10_000).find_map(|_| space.step(current, &whole, Halvings(5)));
        if let Some(rival) = near.then(|| step(space)).flatten() {
            return Some(rival);
        }
        let far = (!self.rare).then(|| space.hunt(|levels| levels != current)).flatten();
        self.rare = far.is_none();
        far.or_else(|| step(space))
    }
}
