//! Tries a property on random cases.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};

use crate::attempt::Property;
use crate::messages::Draw;
use crate::schedule::{Case, Cue, Timing};
use crate::shrink::Shrinker;
use crate::subject::Subject;
use crate::trial::Trial;
use crate::{Coverage, Failure, FailureKind, Verdict};

/// Without input all cases are alike, but a model's own chance may need a few to show.
const CASES_WITHOUT_INPUT: u32 = 16;

const SHRINK_ATTEMPTS: u32 = 4000;

impl Subject<'_> {
    /// Searches for a counterexample.
    pub(crate) fn search(&self, property: impl Fn(&Trial) -> Result<(), Failure>) -> Verdict {
        self.try_cases(&property).map_err(|failure| self.blame(failure))
    }

    fn try_cases(&self, property: Property) -> Verdict {
        let config = contextualize_config(Config {
            cases: self.setup.cases,
            rng_seed: RngSeed::Fixed(self.setup.seed),
            max_shrink_iters: SHRINK_ATTEMPTS,
            failure_persistence: None,
            ..Config::default()
        });
        let varies = self.setup.is_stochastic || !self.lanes.is_empty();
        let most = if varies { u32::MAX } else { CASES_WITHOUT_INPUT };
        let (mut dice, mut coverage) = (Dice(TestRunner::new(config.clone())), Coverage::default());
        for number in 1..=config.cases.min(most) {
            let (case, mut messages) = self.draw(&mut dice)?;
            let found = match self.attempt(&case, &messages, property) {
                Ok((inputs, steps)) => {
                    coverage.add(&inputs, steps);
                    continue;
                }
                Err(found) => found,
            };
            if found.failure.kind() == FailureKind::NotChecked {
                return Err(found.failure);
            }
            let (drawn, budget) = (found.inputs.len(), config.max_shrink_iters);
            let simplest = self.add_simplest(&mut messages, &mut dice)?;
            let messages = &mut messages[..];
            let model_seed = self.setup.is_stochastic.then_some(case.model_seed);
            let shrinker =
                Shrinker { subject: self, property, messages, simplest, case, found, budget };
            return Err(shrinker.shrink().found_in(number, config.rng_seed, model_seed, drawn));
        }
        if coverage.steps() > 0 || self.moves && coverage.cases() > 0 {
            return Ok(coverage);
        }
        Err(Failure::not_checked(format!(
            "Nothing happens by time {} in any of {} cases. Feed the model with `Check::input`, or run it longer.",
            self.horizon,
            coverage.cases()
        )))
    }

    /// Each case has its own mix of ports and timings. An even mix would seldom fill a queue, say.
    fn draw(&self, dice: &mut Dice) -> Result<(Case, Vec<Box<dyn Draw>>), Failure> {
        let feeds: Vec<_> = self.spans.iter().map(|_| dice.pick(&[1, 4, 4, 16])).collect();
        let timings =
            [&[1, 4, 4, 16][..], &[4, 8, 16], &[1, 4, 8], &[1, 2, 4]].map(|w| dice.pick(w));
        let count = if feeds.is_empty() { 0 } else { dice.up_to(self.setup.max_inputs) };
        let (mut cues, mut messages) = (Vec::new(), Vec::new());
        for message in 0..count {
            let (skip, pick) = (dice.pick(&[0, 0, 0, 0, 1, 1, 2, 4]), dice.up_to(20) as u32);
            let pick = if pick < 16 { pick } else { 16 + dice.up_to(99) as u32 };
            let timing = match dice.weighted(&timings) {
                0 => Timing::Together,
                1 => Timing::OnEvent { skip },
                2 => Timing::BeforeEvent { skip, pick },
                _ => Timing::Later { pick },
            };
            let feed = dice.weighted(&feeds);
            let lane = self.spans[feed].start + dice.up_to(self.spans[feed].len() - 1);
            messages.push(self.draw_message(feed, dice)?);
            cues.push(Cue { timing, lane, message });
        }
        let chance = if dice.up_to(3) == 0 { 0 } else { dice.up_to(u32::MAX as usize) as u64 };
        let model_seed =
            if self.setup.is_stochastic { dice.up_to(u32::MAX as usize) as u64 } else { 0 };
        Ok((Case { cues, model_seed, chance }, messages))
    }

    fn draw_message(&self, feed: usize, dice: &mut Dice) -> Result<Box<dyn Draw>, Failure> {
        self.setup.feeds[feed].source.draw(&mut dice.0).map_err(|reason| {
            let port = &self.lanes[self.spans[feed].start].name;
            Failure::not_checked(format!("The strategy for {port} gives no message: {reason}."))
        })
    }

    /// Adds the simplest message of each feed, and returns its position for each lane.
    fn add_simplest(
        &self,
        messages: &mut Vec<Box<dyn Draw>>,
        dice: &mut Dice,
    ) -> Result<Vec<usize>, Failure> {
        let mut positions = Vec::new();
        for (feed, span) in self.spans.iter().enumerate() {
            let mut message = self.draw_message(feed, dice)?;
            let _ = (0..SHRINK_ATTEMPTS).all(|_| message.simplify());
            positions.resize(span.end, messages.len());
            messages.push(message);
        }
        Ok(positions)
    }
}

/// Draws numbers through strategies, which needs no particular version of `rand`.
struct Dice(TestRunner);

impl Dice {
    fn up_to(&mut self, most: usize) -> usize {
        (0..=most).new_tree(&mut self.0).map_or(0, |number| number.current())
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.up_to(items.len() - 1)]
    }

    /// A position, with a probability in proportion to its weight.
    fn weighted(&mut self, weights: &[usize]) -> usize {
        let mut ticket = Some(self.up_to(weights.iter().sum::<usize>() - 1));
        let passed = weights.iter().take_while(|&&weight| {
            ticket = ticket.and_then(|ticket| ticket.checked_sub(weight));
            ticket.is_some()
        });
        passed.count()
    }
}
