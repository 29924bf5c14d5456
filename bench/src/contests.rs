//! Which runs are compared with which. Ratios are to the first contender, for each event.

use devs::Options;

use crate::devstone::Shape;
use crate::measure::Outcome;
use crate::ours::{self, Spread, Victim};
use crate::peers::{nexosim, xdevs};
use crate::shapes::parcels::{self, Way};
use crate::shapes::{life, tandem};
use crate::{baseline, fire};

pub(crate) struct Contest {
    pub(crate) title: String,
    /// What every contender must count, if they do the same work.
    pub(crate) counts: Option<Vec<u64>>,
    pub(crate) contenders: Vec<Contender>,
}

pub(crate) struct Contender {
    pub(crate) name: &'static str,
    pub(crate) is_peer: bool,
    pub(crate) run: Box<dyn Fn() -> Outcome>,
}

impl Contest {
    pub(crate) fn new(title: impl Into<String>, counts: &[u64]) -> Self {
        Self {
            title: title.into(),
            counts: (!counts.is_empty()).then(|| counts.to_vec()),
            contenders: Vec::new(),
        }
    }

    pub(crate) fn enter(mut self, name: &'static str, run: impl Fn() -> Outcome + 'static) -> Self {
        self.contenders.push(Contender { name, is_peer: false, run: Box::new(run) });
        self
    }

    fn peer(mut self, name: &'static str, run: impl Fn() -> Outcome + 'static) -> Self {
        self.contenders.push(Contender { name, is_peer: true, run: Box::new(run) });
        self
    }
}

/// Stations, horizon and events. The counts are the baseline's, and adevs gives the same.
type Tokens = (usize, u64, u64);

const THOUSAND: Tokens = (1000, 80_000_000_000, 2_927_947);

/// What the plain loops count.
const PARCELS: [u64; 2] = [2_927_947, 895_944_832];
const LIFE: [u64; 2] = [852_335, 6_397];
const TANDEM: [u64; 2] = [2_000_000, 4_847];

/// Internal and external transitions, messages, and atomics.
const HI_400: [u64; 4] = [31_840_201, 31_840_201, 31_840_201, 159_202];

fn tokens((n, horizon, events): Tokens) -> Contest {
    let contest = Contest::new(format!("tokens, N = {n}"), &[events])
        .enter("baseline", move || baseline::tokens(n, horizon))
        .enter("devs-toolkit", move || ours::tokens(n, horizon))
        .peer("NeXosim", move || nexosim::tokens(n, horizon));
    // xdevs visits every component in every step, so a larger model takes it minutes or days.
    if n < 1000 { contest.peer("xdevs", move || xdevs::tokens(n, horizon)) } else { contest }
}

fn devstone(name: &str, shape: Shape, size: usize, counts: [u64; 4]) -> Contest {
    Contest::new(format!("DEVStone {name} {size} {size}"), &counts)
        .enter("devs-toolkit", move || ours::devstone(shape, size, size, Options::new()))
        .peer("xdevs", move || xdevs::devstone(shape, size, size))
}

fn edits(what: &str, victim: Victim) -> Contest {
    Contest::new(format!("edits by size: add, connect, and remove {what}"), &[1_000_000])
        .enter("1,000", move || ours::edits(1000, victim, 1_000_000))
        .enter("100,000", move || ours::edits(100_000, victim, 1_000_000))
}

fn fire<const N: usize>(offsets: [[isize; 2]; N], counts: [u64; 3]) -> Contest {
    Contest::new(format!("fire on a million cells, {N} neighbours"), &counts)
        .enter("Dijkstra", move || fire::dijkstra(offsets))
        .enter("grid", move || fire::grid(offsets, false))
        .enter("grid, coupled", move || fire::grid(offsets, true))
}

pub(crate) fn all() -> Vec<Contest> {
    let (n, horizon, events) = THOUSAND;
    let mut contests = vec![
        tokens((16, 4_000_000_000_000, 3_272_517)),
        tokens(THOUSAND),
        tokens((100_000, 800_000_000, 3_978_538)),
        tokens((1_000_000, 80_000_000, 5_016_784)),
        Contest::new("shape: parcels", &PARCELS)
            .enter("plain loop", move || parcels::plain(n, horizon))
            .enter("static", move || parcels::ours(n, horizon, Way::Static))
            .enter("with a condition", move || parcels::ours(n, horizon, Way::UntilCondition))
            .enter("dynamic", move || parcels::ours(n, horizon, Way::Dynamic))
            .enter("observed", move || parcels::ours(n, horizon, Way::Observed)),
        Contest::new("shape: life", &LIFE)
            .enter("plain loop", || life::plain(256, 100))
            .enter("devs-toolkit", || life::ours(256, 100)),
        Contest::new("shape: tandem", &TANDEM)
            .enter("plain loop", || tandem::plain(200_000))
            .enter("devs-toolkit", || tandem::ours(200_000)),
        devstone("LI", Shape::Li, 400, [159_202; 4]),
        devstone("HI", Shape::Hi, 400, HI_400),
        devstone("HO", Shape::Ho, 400, HI_400),
        devstone("HOmod", Shape::HoMod, 50, [73_593_052, 73_593_052, 483_237_364, 62_427]),
        Contest::new("depth: 1000 token stations", &[events])
            .enter("flat", move || ours::tokens(n, horizon))
            .enter("20 levels each", move || ours::wrapped_tokens(n, horizon, 20)),
        Contest::new("Classic: components imminent at once", &[2_000_000])
            .enter("1,000", || ours::ties(1000))
            .enter("10,000", || ours::ties(10_000))
            .enter("100,000", || ours::ties(100_000)),
        Contest::new("queue: 100,000 timers", &[])
            .enter("uniform", || ours::timers(Spread::Uniform))
            .enter("equal", || ours::timers(Spread::Equal))
            .enter("skewed", || ours::timers(Spread::Skewed))
            .enter("far apart", || ours::timers(Spread::FarApart)),
        Contest::new("threads: transitions of 20 µs", &[50_000])
            .enter("two", || ours::work(2))
            .enter("one", || ours::work(1)),
        Contest::new("threads: trivial transitions, few at once", &[events])
            .enter("one", move || ours::threaded_tokens(n, horizon, 1))
            .enter("two", move || ours::threaded_tokens(n, horizon, 2)),
        Contest::new("threads: trivial transitions, many at once", &HI_400)
            .enter("one", || ours::devstone(Shape::Hi, 400, 400, Options::new()))
            .enter("two", || ours::devstone(Shape::Hi, 400, 400, Options::new().threads(2))),
        fire(fire::FOUR, fire::WITH_FOUR),
        fire(fire::EIGHT, fire::WITH_EIGHT),
        edits("the same component", Victim::Newest),
        edits("a random component", Victim::Random),
        Contest::new("edits: memory, by number of edits", &[])
            .enter("100,000", || ours::edits(1000, Victim::Random, 100_000))
            .enter("10,000,000", || ours::edits(1000, Victim::Random, 10_000_000)),
    ];
    contests.extend(crate::rooms::contests());
    contests
}
