use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use devs_check::{Check, FailureKind, Verdict};
use devs_core::{Atomic, Context, ErrorKind, Formalism, Inputs, Network, Outputs, Time, ports};

use crate::models::{Line, Register, Relay, Server, Ticker};
use crate::{failure, inputs};

#[test]
fn a_sound_model_passes_under_both_formalisms() -> Verdict {
    let check = Check::new(|| Line).input(Line::job, 0..30_u32).until(20).cases(48);
    check.soundness()?;
    check.formalism(Formalism::Classic).soundness()
}

/// Jobs that the filter lets through go round two relays for ever, in so many copies each time.
fn ring(copies: usize) -> Network {
    let mut net = Network::new("ring");
    let job = net.input::<u32>("job");
    let [a, b] = ["a", "b"].map(|name| net.add(name, Relay::default()));
    net.connect(job, a.job);
    net.connect(a.done, b.job);
    for _ in 0..copies {
        net.connect_filter_map(b.done, a.job, |&job| (job >= 40).then_some(job));
    }
    net
}

#[test]
fn a_zero_time_loop_shrinks_to_the_least_message_that_starts_it() {
    let verdict = Check::new(|| ring(1)).input("job", 0..100_u32).until(10).no_zero_time_loop();
    let failure = failure(verdict, FailureKind::Error, &["ring/a, ring/b"]);
    assert_eq!(failure.error().map(|error| error.kind()), Some(ErrorKind::ZeroTimeLoop));
    assert_eq!(inputs(&failure), ["0 job 40"]);
}

#[test]
fn a_loop_that_doubles_its_messages_is_stopped_by_the_limit_on_events() {
    let check = Check::new(|| ring(2)).input("job", 0..100_u32).until(10).max_events(2000);
    let failure = failure(check.no_zero_time_loop(), FailureKind::Violation, &["zero-time loop"]);
    assert_eq!(inputs(&failure), ["0 job 40"]);
}

#[derive(Debug, Default)]
struct Pool {
    members: HashSet<u32>,
    sends_any: bool,
}
ports!(Pool { in join: u32, out chosen: u32 });

impl Atomic for Pool {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        let mut members = self.members.iter().copied();
        out.send_all(Self::chosen, if self.sends_any { members.next() } else { members.min() });
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.members.extend(input.bag(Self::join));
    }
}

#[test]
fn a_hash_set_is_deterministic_until_its_order_is_used() {
    let check = |sends_any| {
        let pool = move || Pool { sends_any, ..Pool::default() };
        Check::new(pool).input(Pool::join, 0..50_u32).until(10).cases(32)
    };
    check(false).soundness().unwrap();
    let words = ["determinism", "traces first part", "in the second run", "chosen !"];
    assert!(failure(check(true).determinism(), FailureKind::Violation, &words).inputs().len() >= 2);
}

/// Two components that take numbers from one counter when they get a message.
#[derive(Debug)]
struct Customer {
    counter: Counter,
    ticket: u32,
}
ports!(Customer { in enter: u32 });

#[derive(Clone, Default)]
struct Counter(Arc<AtomicU32>);

impl std::fmt::Debug for Counter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Counter")
    }
}

impl Atomic for Customer {
    fn time_advance(&self) -> Time {
        if self.ticket == 100 { Time::new(1) } else { Time::INFINITY }
    }
    fn internal(&mut self, _: &Context) {
        self.ticket = self.counter.0.fetch_add(1, Relaxed);
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        self.ticket = self.counter.0.fetch_add(1, Relaxed);
    }
}

#[test]
fn components_that_share_state_make_the_engines_disagree() {
    // The abstract simulator calls components in the order of adding, and the fast engine calls the
    // imminent ones first.
    let shop = || {
        let (mut net, counter) = (Network::new("shop"), Counter::default());
        let enter = net.input::<u32>("enter");
        let called = net.add("called", Customer { counter: counter.clone(), ticket: 0 });
        net.add("timed", Customer { counter, ticket: 100 });
        net.connect(enter, called.enter);
        net
    };
    let check = Check::new(shop).input("enter", 0..9_u32).until(10);
    check.determinism().unwrap();
    let words = ["first part at time 1", "the abstract simulator", "the fast engine"];
    let failure = failure(check.engine_agreement(), FailureKind::Violation, &words);
    assert_eq!(inputs(&failure), ["1 enter 0"]);
}

#[test]
fn an_output_function_with_a_side_effect_breaks_closure_even_in_a_model_without_outputs() {
    let model = || {
        let (mut net, calls) = (Network::new("closed"), AtomicU32::new(1));
        let ticker = net.add("ticker", Ticker::of(move || calls.fetch_add(1, Relaxed)));
        let register = net.add("register", Register::default());
        net.connect(ticker.tick, register.value);
        net
    };
    let check = Check::new(model).until(5);
    check.engine_agreement().unwrap();
    let words = ["closure under coupling", "no input", "closed/register", "last: 1,", "last: 2,"];
    assert_eq!(failure(check.closure(), FailureKind::Violation, &words).time(), Some(Time::new(1)));
}

#[test]
fn models_of_different_structure_can_be_equivalent() -> Verdict {
    Check::new(|| Line).input(Line::job, 0..30_u32).until(20).equivalence(Server::default)
}

#[test]
fn a_fault_that_needs_input_exactly_on_an_event_shrinks_to_two_least_jobs() {
    for seed in 0..8 {
        let check =
            Check::new(Server::default).input(Server::job, 7..300_u32).until(200).seed(seed);
        let words = ["differ at time 1.4", "done ! 7", "(no output)"];
        let failure =
            failure(check.equivalence(Server::deaf_when_done), FailureKind::Violation, &words);
        assert_eq!(inputs(&failure), ["0 job 7", "0.7 job 7"]);
    }
}

#[derive(Debug)]
struct Fragile;
ports!(Fragile { in text: String });

impl Atomic for Fragile {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        if input.bag(Self::text).any(|text| text.len() > 2) {
            input.fail("too long\n\u{1b}[2J");
        }
    }
}

#[test]
fn a_models_error_fails_any_property_and_its_text_stays_on_one_line() {
    let check = Check::new(|| Fragile).input(Fragile::text, "[a-z]{0,8}").until(10);
    let words = ["Fragile at time 0: too long\\n\\u{1b}[2J"];
    assert_eq!(inputs(&failure(check.closure(), FailureKind::Error, &words)), ["0 text \"aaa\""]);
}
