//! Random diagrams, against their scenarios written out one by one.

use std::cell::Cell;
use std::collections::BTreeSet;

use devs_core::Time;
use devs_input::Text;
use devs_tsm::synthesis::{FindingKind, Synthesis};
use devs_tsm::{Event, Run};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::plantuml;
use crate::random::config;

const NAMES: [&str; 5] = ["U", "V", "A", "B", "C"];
const ACTORS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Message {
    from: usize,
    to: usize,
    name: u8,
    wait: Option<u32>,
}

impl Message {
    /// No two pairs of participants share a name, so the network's events keep theirs.
    fn name(self) -> String {
        format!("{}{}{}", NAMES[self.from], NAMES[self.to], self.name)
    }

    fn involves(self, participant: usize) -> bool {
        self.from == participant || self.to == participant
    }
}

#[derive(Clone, Debug)]
enum Item {
    Message(Message),
    Alt(Vec<Item>, Vec<Item>),
    Loop(Option<usize>, Vec<Item>),
}

fn items(wait: BoxedStrategy<Option<u32>>) -> impl Strategy<Value = Vec<Item>> {
    let message = (0..NAMES.len(), 0..NAMES.len(), 0..2_u8, wait)
        .prop_map(|(from, to, name, wait)| Item::Message(Message { from, to, name, wait }));
    let item = message.prop_recursive(2, 8, 3, |item| {
        let block = |least| prop::collection::vec(item.clone(), least..4);
        prop_oneof![
            2 => (block(1), block(0)).prop_map(|(one, other)| Item::Alt(one, other)),
            1 => (prop::option::weighted(0.2, 0..3_usize), block(1))
                .prop_map(|(count, body)| Item::Loop(count, body)),
        ]
    });
    prop::collection::vec(item, 1..4)
}

/// Makes findings rarer: an actor begins most blocks, and the last receiver mostly sends next.
fn tame(items: &mut [Item], mut speaker: usize) {
    for item in items {
        match item {
            Item::Message(message) => {
                if (message.from + message.to) % 5 != 0 {
                    message.from = speaker;
                }
                speaker = message.to;
            }
            Item::Alt(one, other) => {
                tame(one, 0);
                let rival = if other.len() == 1 { speaker } else { 0 };
                tame(other, rival);
                speaker = 0;
            }
            Item::Loop(_, body) => {
                tame(body, 0);
                speaker = 0;
            }
        }
    }
}

fn text(items: &[Item]) -> String {
    let statement = |item: &Item| match item {
        Item::Message(message @ Message { from, to, wait, .. }) => {
            let wait = wait.map(|wait| format!(" {{{wait}}}")).unwrap_or_default();
            format!("{} -> {}: {}{wait}\n", NAMES[*from], NAMES[*to], message.name())
        }
        Item::Alt(one, other) => format!("alt\n{}else\n{}end\n", text(one), text(other)),
        Item::Loop(Some(count), body) => format!("loop {count}\n{}end\n", text(body)),
        Item::Loop(None, body) => format!("loop\n{}end\n", text(body)),
    };
    items.iter().map(statement).collect()
}

fn synthesize(items: &[Item]) -> Option<Synthesis> {
    let text = plantuml(&format!("participant A\nparticipant B\nparticipant C\n{}", text(items)));
    Synthesis::with_limit([Text::new("d", &text)], 2000).ok()
}

type Scenarios = BTreeSet<Vec<Message>>;

/// The scenarios in which no open loop has more than three rounds, unless they are too many.
fn scenarios(items: &[Item]) -> Option<Scenarios> {
    let joined = |heads: &Scenarios, tails: &Scenarios| {
        let pairs =
            heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()));
        (heads.len() * tails.len() <= 300).then(|| pairs.collect::<Scenarios>())
    };
    let empty = || Scenarios::from([Vec::new()]);
    items.iter().try_fold(empty(), |so_far, item| {
        let own = match item {
            Item::Message(message) => Scenarios::from([vec![*message]]),
            Item::Alt(one, other) => &scenarios(one)? | &scenarios(other)?,
            Item::Loop(count, body) => {
                let round =
                    if count.is_some() { scenarios(body)? } else { &scenarios(body)? | &empty() };
                (0..count.unwrap_or(3)).try_fold(empty(), |rounds, _| joined(&rounds, &round))?
            }
        };
        joined(&so_far, &own)
    })
}

/// Each message with its time. None if the times contradict the order on some lifeline.
fn timed(scenario: &[Message]) -> Option<Vec<(u32, Message)>> {
    let mut clocks = [0; NAMES.len()];
    let mut time = |&message: &Message| {
        let time = clocks[message.from] + message.wait.unwrap_or(1);
        let is_in_order = time >= clocks[message.to];
        (clocks[message.from], clocks[message.to]) = (time, time);
        is_in_order.then_some((time, message))
    };
    scenario.iter().map(&mut time).collect()
}

#[test]
fn without_a_finding_every_scenario_runs_strictly_at_the_times_drawn() {
    let (with_choices, config) = (Cell::new(0), config(600));
    let cases = config.cases;
    let waits = prop::option::weighted(0.5, 0..6_u32).boxed();
    let outcome = TestRunner::new(config).run(&items(waits), |mut items| {
        tame(&mut items, 0);
        let (Some(synthesis), Some(scenarios)) = (synthesize(&items), scenarios(&items)) else {
            return Ok(());
        };
        let Ok(network) = synthesis.network() else { return Ok(()) };
        if synthesis.warnings().iter().any(|warning| warning.kind == FindingKind::LateMessage) {
            return Ok(());
        }
        with_choices.set(with_choices.get() + u32::from(scenarios.len() > 1));
        for mut timed in scenarios.iter().filter_map(|scenario| timed(scenario)) {
            timed.sort_by_key(|&(time, _)| time);
            let crossing = |inward: bool| {
                let crosses = move |message: &Message| {
                    (message.from < ACTORS, message.to < ACTORS) == (inward, !inward)
                };
                let events = timed.iter().filter(move |(_, message)| crosses(message));
                events.map(|&(time, message)| Event::new(time, message.name()))
            };
            let run = Run::new(network).strict(true).inputs(crossing(true));
            let sorted = |mut events: Vec<Event>| {
                events.sort_by_key(|event| (event.time, event.name.clone()));
                events
            };
            let outputs = run.outputs_until(Time::MAX).map(sorted);
            prop_assert_eq!(
                outputs,
                Ok(sorted(crossing(false).collect())),
                "{:?} of\n{}",
                timed,
                text(&items)
            );
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(with_choices.get() >= cases / 50, "only {with_choices:?} diagrams had a choice");
}

/// The length of the shortest run of up to three messages that each participant has seen in some
/// scenario, but not all in the same.
fn shortest_implied(scenarios: &Scenarios) -> Option<usize> {
    let agrees = |run: &[Message], scenario: &[Message], participant| {
        let mut drawn = scenario.iter().filter(|message| message.involves(participant));
        run.iter()
            .filter(|message| message.involves(participant))
            .all(|own| drawn.next() == Some(own))
    };
    let alphabet: BTreeSet<_> = scenarios.iter().flatten().copied().collect();
    let mut runs = vec![Vec::new()];
    (1..=3).find(|_| {
        let longer = runs
            .iter()
            .flat_map(|run| alphabet.iter().map(move |&next| [&run[..], &[next]].concat()));
        runs = longer
            .filter(|run| {
                (0..NAMES.len())
                    .all(|one| scenarios.iter().any(|scenario| agrees(run, scenario, one)))
            })
            .collect();
        !runs.iter().all(|run| {
            scenarios.iter().any(|scenario| (0..NAMES.len()).all(|one| agrees(run, scenario, one)))
        })
    })
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_shortest_implied_scenario_is_that_of_brute_force(items in items(Just(None).boxed())) {
        if let (Some(synthesis), Some(scenarios)) = (synthesize(&items), scenarios(&items)) {
            let mut findings = synthesis.findings().iter();
            let implied = findings.find(|finding| finding.kind == FindingKind::ImpliedScenario);
            let length = implied.map(|finding| finding.diagram.matches(" -> ").count());
            prop_assert_eq!(length.filter(|&length| length <= 3), shortest_implied(&scenarios), "{}", text(&items));
        }
    }
}
