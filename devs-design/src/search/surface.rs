//! Search by response surfaces in a moving window.
//!
//! A round has four steps.
//! 1. Choose designs in the window that determine a quadratic well, and run them.
//! 2. Fit each measure, and find the best allowed setting of the fits.
//! 3. Run that setting against the round's best design. Unless it is clearly worse, it is the next
//!    centre. If it is, the quadratic was misleading: move to the best design, and narrow the window.
//! 4. Widen the window where the centre has reached its edge, or if the designs hardly differed
//!    beside their noise. Narrow it elsewhere if they differed clearly, since a quadratic fits a
//!    narrow window better.

mod quadratic;

use std::collections::HashSet;

use self::quadratic::{Basis, Surface};
use super::goal::{Goal, Score};
use super::runner::{Batch, Found, Runner};
use super::space::{Halvings, Space, Window};
use crate::error::Result;
use crate::factors::Factor;
use crate::point;

const LEAST_ROUNDS: u64 = 3;
const MOST_ROUNDS: u64 = 12;
/// Interactions are fitted if the budget then allows so many rounds, and they are not too many.
const ROUNDS_WITH_INTERACTIONS: u64 = 5;
const MOST_COEFFICIENTS: usize = 300;
/// Ratios of the variance between designs to that of the noise.
const FAINT: f64 = 3.0;
const CLEAR: f64 = 15.0;

/// The runs of the smallest round for so many coefficients, with those of step 3.
fn round_runs(coefficients: usize, replications: u64) -> u64 {
    (coefficients + coefficients / 4 + 4) as u64 * replications.max(2)
}

pub(super) fn least_runs(space: &Space, replications: u64) -> u64 {
    LEAST_ROUNDS * round_runs(Basis::size(space.free().len(), false), replications)
}

/// Each finalist will have `final_replications`, with which it must be seen to meet the limits.
pub(super) fn search(
    space: &mut Space,
    runner: &mut Runner,
    start: Vec<f64>,
    budget: u64,
    final_replications: u64,
) -> Result<Found> {
    let (goal, least) = (runner.goal, runner.settings.replications.max(2));
    // A limit is about a measure's level, whose noise would not average out if designs shared it.
    let independent = runner.settings.independent || !goal.limits.is_empty();
    let free = space.free();
    let full = Basis::size(free.len(), true);
    let interactions =
        full <= MOST_COEFFICIENTS && budget >= ROUNDS_WITH_INTERACTIONS * round_runs(full, least);
    let size = Basis::size(free.len(), interactions);
    let rounds = (budget / round_runs(size, least)).min(MOST_ROUNDS);

    let mut widths: Vec<_> = space.factors.iter().map(Factor::span).collect();
    let (mut centre, mut centres, mut ranked) = (start, Vec::new(), Vec::new());
    for rounds_left in (1..=rounds).rev() {
        let runs = (budget - runner.spent) / rounds_left;
        let checks = (runs / 20).max(least);
        let window = window_around(space.factors, &centre, &widths);
        let basis = Basis::new(&free, &window, interactions);
        let count = (((runs - 2 * checks) / least) as usize).min(3 * size);
        let pool = pool(space, &centre, &window, 5 * count + 20);
        let designs = basis.most_telling(&pool, count);
        if designs.len() == 1 {
            centres.push(centre.clone());
            continue;
        }
        let batch =
            runner.batch(&designs, (runs - 2 * checks) / designs.len() as u64, independent)?;

        let surfaces = basis.fit(&designs, &batch.values, independent);
        let margin = |m: usize| {
            2.5 * surfaces[m].standard_error(final_replications) + 1e-4 * surfaces[m].spread
        };
        let proposal = best_of_fits(space, &window, &pool, &|levels| {
            let row = basis.row(levels);
            goal.score(|m| surfaces[m].at(&row), margin)
        });
        let mut order: Vec<_> = (0..designs.len()).collect();
        order.sort_by(|&a, &b| batch.score(goal, a, margin).order(&batch.score(goal, b, margin)));
        ranked = order.into_iter().map(|design| designs[design].clone()).collect();

        let pair = [proposal, ranked[0].clone()];
        let misled = pair[0] != pair[1]
            && is_worse(goal, &runner.batch(&pair, checks, independent)?, &surfaces, checks);
        centre.clone_from(&pair[usize::from(misled)]);
        centres.push(centre.clone());

        for (position, factor) in space.factors.iter().enumerate() {
            let ((low, high), at) = (window[position], centre[position]);
            let near =
                |edge: f64, end: f64| edge != end && (at - edge).abs() <= 0.02 * (high - low);
            let change = match surfaces[0].signal {
                _ if misled => 0.5,
                signal if signal < FAINT || near(low, factor.low) || near(high, factor.high) => 1.5,
                signal if signal > CLEAR => 0.5,
                _ => 1.0,
            };
            let narrowest = if factor.integer { 2.0 } else { 0.0 };
            widths[position] = (widths[position] * change).max(narrowest).min(factor.span());
        }
    }
    let mut visits: Vec<(Vec<f64>, u64)> = Vec::new();
    for centre in centres.into_iter().rev() {
        match visits.iter_mut().find(|(known, _)| *known == centre) {
            Some((_, count)) => *count += 1,
            None => visits.push((centre, 1)),
        }
    }
    // The latest centres take turns with the best designs of the last round.
    let turn = |rank: usize| {
        visits.get(rank).map(|(centre, _)| centre).into_iter().chain(ranked.get(rank))
    };
    let candidates = (0..visits.len().max(ranked.len())).flat_map(turn).cloned().collect();
    visits.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    Ok(Found { visits, candidates })
}

/// A window that would stick out of a factor's range is pushed back in.
fn window_around(factors: &[Factor], centre: &[f64], widths: &[f64]) -> Window {
    let ends = |((factor, &at), &width): ((&Factor, &f64), &f64)| {
        let half = if factor.integer { (width / 2.0).ceil() } else { width / 2.0 };
        if width >= factor.span() {
            (factor.low, factor.high)
        } else if at - half <= factor.low {
            (factor.low, (factor.low + 2.0 * half).clamp(at, factor.high))
        } else if at + half >= factor.high {
            ((factor.high - 2.0 * half).clamp(factor.low, at), factor.high)
        } else {
            let tidy = |level| factor.tidy(level, width * 1e-3);
            (tidy(at - half).clamp(factor.low, at), tidy(at + half).clamp(at, factor.high))
        }
    };
    factors.iter().zip(centre).zip(widths).map(ends).collect()
}

/// Up to `count` different allowed settings in the window, of which the centre is the first.
fn pool(space: &mut Space, centre: &[f64], window: &Window, count: usize) -> Vec<Vec<f64>> {
    let (mut pool, mut seen) = (vec![centre.to_vec()], HashSet::from([point::key(centre)]));
    for attempt in 0..20 * count {
        // Where draws are seldom allowed, steps from settings that are allowed fill the pool.
        let found = space.draw(window, attempt % 2 == 0).or_else(|| {
            let from = space.pick(pool.len());
            space.step(&pool[from], window, Halvings(6))
        });
        pool.extend(found.filter(|levels| seen.insert(point::key(levels))));
        if pool.len() == count {
            break;
        }
    }
    pool
}

/// Climbs from the best of the pool by random steps, which need no gradient of the constraints.
fn best_of_fits(
    space: &mut Space,
    window: &Window,
    pool: &[Vec<f64>],
    score: &dyn Fn(&[f64]) -> Score,
) -> Vec<f64> {
    let scored = pool.iter().map(|levels| (score(levels), levels));
    let (mut least, best) = scored.min_by(|a, b| a.0.order(&b.0)).expect("the pool has the centre");
    let mut best = best.clone();
    for _ in 0..300 * window.len() {
        let Some(next) = space.step(&best, window, Halvings(12)) else { continue };
        let found = score(&next);
        if found < least {
            (least, best) = (found, next);
        }
    }
    best
}

/// Whether the first of two designs is worse than the second by more than noise explains.
fn is_worse(goal: &Goal, pair: &Batch, surfaces: &[Surface], replications: u64) -> bool {
    let noise = |measure: usize| 3.0 * surfaces[measure].standard_error(replications);
    // A setting that aims at a limit may miss it by a little, which the next round mends.
    let [first, second] =
        [0, 1].map(|d| pair.score(goal, d, |m| -noise(m) - 0.1 * surfaces[m].spread));
    let second_is_safe = pair.score(goal, 1, noise).violation == 0.0;
    first.violation > second.violation || second_is_safe && first.cost > second.cost + noise(0)
}
