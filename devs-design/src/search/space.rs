//! The settings that a search may run, and how to draw them.

use std::sync::Arc;

use devs_experiment::{Stream, Streams};
use rand::seq::index;

use crate::error::{Error, Result, find_factor, require};
use crate::factors::{Factor, Factors};
use crate::point::Point;

/// How many random numbers the hunt for one allowed setting may use.
const PATIENCE: usize = 2_000_000;
/// How often each pair in a total shares out its sum anew. Among three factors, each sweep leaves
/// an eighth of the bias of the start.
const SWEEPS: usize = 8;

type Rule<'a> = Box<dyn Fn(&Point) -> bool + 'a>;

#[derive(Default)]
pub(super) struct Constraints<'a> {
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) totals: Vec<(Vec<String>, f64)>,
}

struct Total {
    members: Vec<usize>,
    sum: f64,
}

/// The least and greatest level of each factor, within which each total can be met.
pub(super) type Window = Vec<(f64, f64)>;

pub(super) struct Space<'a> {
    pub(super) names: Arc<[String]>,
    pub(super) factors: &'a [Factor],
    rules: &'a [Rule<'a>],
    totals: Vec<Total>,
    /// The total that each factor is in.
    total_of: Vec<Option<usize>>,
    random: Stream,
}

impl<'a> Space<'a> {
    pub(super) fn new(
        factors: &'a Factors,
        constraints: &'a Constraints<'a>,
        seed: u64,
    ) -> Result<Self> {
        let names = factors.checked_names()?;
        let (factors, mut totals, mut total_of) =
            (&factors.all, Vec::new(), vec![None; names.len()]);
        for (among, sum) in &constraints.totals {
            let members = among.iter().map(|name| find_factor(&names, name));
            let members = members.collect::<Result<Vec<_>>>()?;
            require!(
                members.len() >= 2,
                "a total needs at least two factors, but it has {among:?}"
            );
            for &member in &members {
                let earlier = total_of[member].replace(totals.len());
                require!(
                    earlier.is_none(),
                    "the factor {:?} stands twice in the totals",
                    names[member]
                );
            }
            let integer = factors[members[0]].integer;
            require!(
                members.iter().all(|&member| factors[member].integer == integer),
                "the factors {among:?} of a total must be all integer or all continuous"
            );
            let least: f64 = members.iter().map(|&member| factors[member].low).sum();
            let most: f64 = members.iter().map(|&member| factors[member].high).sum();
            require!((most - least).is_finite(), "the ranges of {among:?} are too wide to add up");
            if !(least..=most).contains(sum) || integer && sum.fract() != 0.0 {
                let kind = if integer { "whole numbers" } else { "numbers" };
                return Err(Error::Infeasible(format!(
                    "{among:?} cannot add up to {sum}, only to {kind} from {least} to {most}"
                )));
            }
            totals.push(Total { members, sum: *sum });
        }
        // No replication has this index.
        let random = Streams::new(seed, u64::MAX).get("search");
        Ok(Self { names, factors, rules: &constraints.rules, totals, total_of, random })
    }

    pub(super) fn whole(&self) -> Window {
        self.factors.iter().map(|factor| (factor.low, factor.high)).collect()
    }

    /// The factors that determine a setting: all but one of each total.
    pub(super) fn free(&self) -> Vec<usize> {
        let follows = |factor: usize| self.totals.iter().any(|total| total.members[0] == factor);
        (0..self.factors.len()).filter(|&factor| !follows(factor)).collect()
    }

    pub(super) fn chance(&mut self, probability: f64) -> bool {
        self.random.chance(probability)
    }

    pub(super) fn pick(&mut self, count: usize) -> usize {
        self.random.random_range(0..count)
    }

    fn allows(&self, levels: &[f64]) -> bool {
        self.rules.is_empty() || {
            let point = Point::new(&self.names, levels);
            self.rules.iter().all(|rule| rule(&point))
        }
    }

    /// The user's setting, checked, or else any that is allowed.
    pub(super) fn start(&mut self, given: Option<&[(String, f64)]>) -> Result<Vec<f64>> {
        let Some(given) = given else {
            return self.hunt(|_| true).ok_or_else(|| {
                Error::Infeasible(format!(
                    "none of {} random settings meets the constraints; if one does, give it as the \
                     start, and write an equation as a total",
                    self.tries()
                ))
            });
        };
        let mut levels = vec![f64::NAN; self.factors.len()];
        for (name, level) in given {
            let position = find_factor(&self.names, name)?;
            let Factor { low, high, integer, .. } = self.factors[position];
            require!(levels[position].is_nan(), "the start sets {name:?} twice");
            require!(
                (low..=high).contains(level) && (!integer || level.fract() == 0.0),
                "the start has {name:?} at {level}, which is not among its levels from {low} to {high}"
            );
            levels[position] = *level;
        }
        for (name, level) in self.names.iter().zip(&levels) {
            require!(!level.is_nan(), "the start lacks the factor {name:?}");
        }
        for Total { members, sum } in &self.totals {
            let parts = members.iter().map(|&member| levels[member]);
            let (found, size) = (parts.clone().sum::<f64>(), parts.map(f64::abs).sum::<f64>());
            require!(
                (found - sum).abs() <= 1e-15 * size,
                "the start adds up to {found} and not to {sum}"
            );
        }
        require!(self.allows(&levels), "the start does not meet the constraints");
        Ok(levels)
    }

    fn tries(&self) -> usize {
        let pairs: usize = self.totals.iter().map(|total| total.members.len().pow(2) / 2).sum();
        (PATIENCE / (self.factors.len() + SWEEPS * pairs)).clamp(100, 100_000)
    }

    /// A setting drawn evenly from all that are allowed and `wanted`, unless those are too rare.
    pub(super) fn hunt(&mut self, wanted: impl Fn(&[f64]) -> bool) -> Option<Vec<f64>> {
        let whole = self.whole();
        (0..self.tries()).find_map(|_| self.draw(&whole, false).filter(|levels| wanted(levels)))
    }

    /// One try at an allowed setting. A `coarse` one has factors at the ends and the middle.
    pub(super) fn draw(&mut self, window: &Window, coarse: bool) -> Option<Vec<f64>> {
        let mut levels = Vec::with_capacity(window.len());
        for (position, &(low, high)) in window.iter().enumerate() {
            let level = if self.total_of[position].is_some() {
                low
            } else if coarse {
                [low, low.midpoint(high), high][self.pick(3)]
            } else {
                between(&mut self.random, self.factors[position].integer, low, high)
            };
            levels.push(self.tidy(position, level, window));
        }
        for total in &self.totals {
            total.share_out(
                &mut levels,
                window,
                self.factors[total.members[0]].integer,
                &mut self.random,
            );
        }
        Some(levels).filter(|levels| self.allows(levels))
    }

    /// One try at another allowed setting near `from`. Its distance is a share of the window between
    /// a half and `finest`, as often of one order of magnitude as of another.
    pub(super) fn step(
        &mut self,
        from: &[f64],
        window: &Window,
        finest: Halvings,
    ) -> Option<Vec<f64>> {
        let reach = 1.0 / f64::from(2 << self.pick(finest.0));
        let moves = [1, 2, from.len()][self.pick(3)];
        let mut levels = from.to_vec();
        for moved in index::sample(&mut self.random, from.len(), moves.min(from.len())) {
            let (low, high) = window[moved];
            let mut shift = (2.0 * self.random.uniform() - 1.0) * reach * (high - low);
            if self.factors[moved].integer {
                shift = shift.abs().ceil().copysign(shift);
            }
            let Some(total) = self.total_of[moved] else {
                levels[moved] = self.tidy(moved, (levels[moved] + shift).clamp(low, high), window);
                continue;
            };
            let members = &self.totals[total].members;
            let other = members[self.random.random_range(0..members.len())];
            if other != moved {
                let level = levels[moved] + shift;
                transfer(&mut levels, window, [moved, other], |least, most| {
                    level.clamp(least, most)
                });
            }
        }
        Some(levels).filter(|levels| levels != from && self.allows(levels))
    }

    fn tidy(&self, factor: usize, level: f64, window: &Window) -> f64 {
        let (low, high) = window[factor];
        if level == low || level == high {
            return level;
        }
        self.factors[factor].tidy(level, (high - low) * 1e-5).clamp(low, high)
    }
}

/// A share of one in two to the power of this.
#[derive(Clone, Copy)]
pub(super) struct Halvings(pub(super) usize);

impl Total {
    /// Raises the members from their least levels to the sum, and then mixes by Gibbs sampling. That
    /// makes all ways to share equally likely, which drawing member by member does not.
    fn share_out(&self, levels: &mut [f64], window: &Window, integer: bool, random: &mut Stream) {
        let mut left = self.sum - self.members.iter().map(|&member| levels[member]).sum::<f64>();
        for &member in &self.members {
            let raised = (levels[member] + left).clamp(window[member].0, window[member].1);
            left -= raised - std::mem::replace(&mut levels[member], raised);
        }
        for _ in 0..SWEEPS {
            for (position, &first) in self.members.iter().enumerate() {
                for &second in &self.members[..position] {
                    transfer(levels, window, [first, second], |low, high| {
                        between(random, integer, low, high)
                    });
                }
            }
        }
    }
}

/// Sets one factor by `choose(least, most)`, and another so that their sum stays.
fn transfer(
    levels: &mut [f64],
    window: &Window,
    [a, b]: [usize; 2],
    choose: impl FnOnce(f64, f64) -> f64,
) {
    let sum = levels[a] + levels[b];
    let least = (sum - window[b].1).clamp(window[a].0, window[a].1);
    let most = (sum - window[b].0).clamp(window[a].0, window[a].1);
    levels[a] = choose(least, most);
    levels[b] = (sum - levels[a]).clamp(window[b].0, window[b].1);
}

fn between(random: &mut Stream, integer: bool, low: f64, high: f64) -> f64 {
    if integer {
        random.random_range(low as i64..=high as i64) as f64
    } else {
        (low + (high - low) * random.uniform()).min(high)
    }
}
