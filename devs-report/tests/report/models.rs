//! Small models whose traces can be worked out on paper.

use devs_core::{
    Atomic, Context, Handle, Inputs, Network, Options, Outputs, Simulation, Time, ports,
};
use devs_dynamic::{Detached, Dynamic, Structure};

/// Sends 0, 1, 2, … every two units, and fails after the tenth if it is fragile.
#[derive(Debug, Default)]
pub(crate) struct Ticker {
    sent: u32,
    fragile: bool,
}

ports!(Ticker { out tick: u32 });

impl Atomic for Ticker {
    fn time_advance(&self) -> Time {
        Time::units(2)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::tick, self.sent);
    }

    fn internal(&mut self, context: &Context) {
        self.sent += 1;
        if self.fragile && self.sent == 10 {
            context.fail("worn out");
        }
    }
}

/// Busy for two units after each input.
#[derive(Debug)]
pub(crate) enum Worker {
    Idle,
    Busy,
}

ports!(Worker { in job: u32 });

impl Atomic for Worker {
    fn time_advance(&self) -> Time {
        if matches!(self, Self::Busy) { Time::units(2) } else { Time::INFINITY }
    }

    fn internal(&mut self, _: &Context) {
        *self = Self::Idle;
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        *self = Self::Busy;
    }
}

/// `line/ticker` feeds `line/cell/worker`.
pub(crate) fn line(fragile: bool) -> Simulation {
    let mut cell = Network::new("cell");
    let (jobs, worker) = (cell.input::<u32>("jobs"), cell.add("worker", Worker::Idle));
    cell.connect(jobs, worker.job);
    let mut line = Network::new("line");
    let (ticker, cell) = (line.add("ticker", Ticker { sent: 0, fragile }), line.add("cell", cell));
    line.connect(ticker.tick, cell.port(jobs));
    Simulation::new(line).unwrap()
}

/// Keeps a ticker for three units, then sends it on.
#[derive(Debug, Default)]
struct Host {
    founder: bool,
    guest: Option<Handle<Ticker>>,
    arriving: Option<Detached<Ticker>>,
    leaving: Option<Detached<Ticker>>,
}

ports!(Host { in enter: Detached<Ticker>, out leave: Detached<Ticker>, out tick: u32 });

impl Dynamic for Host {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.arriving = self.founder.then(|| Detached::new("guest", Ticker::default()));
        self.internal(structure);
    }

    fn time_advance(&self) -> Time {
        match (&self.guest, self.arriving.is_some() || self.leaving.is_some()) {
            (_, true) => Time::ZERO,
            (Some(_), _) => Time::units(3),
            (None, _) => Time::INFINITY,
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        self.leaving.iter().for_each(|guest| out.send(Self::leave, guest.clone()));
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.leaving = self.guest.take().map(|guest| structure.detach(guest));
        self.guest = self.arriving.take().map(|guest| structure.attach(&guest));
        match self.guest {
            Some(guest) => {
                if !structure.has_port(Self::tick) {
                    structure.add_port(Self::tick);
                }
                structure.connect(guest.tick, Self::tick);
            }
            None if structure.has_port(Self::tick) => structure.remove_port(Self::tick),
            None => {}
        }
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.arriving = input.bag(Self::enter).next().cloned();
    }
}

/// A guest moves between `town/east` and `town/west` at 3, 6, 9, …. A host has its port `tick`,
/// which leads to `town/worker`, only while it has the guest.
pub(crate) fn town(options: impl Into<Options>) -> Simulation {
    let mut town = Network::new("town");
    let east = town.add("east", Host { founder: true, ..Host::default() });
    let (west, worker) = (town.add("west", Host::default()), town.add("worker", Worker::Idle));
    for (from, to) in [(east, west), (west, east)] {
        town.connect(from.leave, to.enter);
        town.connect(from.tick, worker.job);
    }
    Simulation::with(town, options).unwrap()
}

/// Edits itself once a unit, by a script of numbers that it repeats.
#[derive(Debug)]
pub(crate) struct Editor {
    script: Vec<u8>,
    pairs: Vec<(Handle<Ticker>, Handle<Worker>)>,
    made: u32,
}

ports!(Editor {});

pub(crate) fn editor(script: Vec<u8>) -> Simulation {
    Simulation::new(Editor { script, pairs: Vec::new(), made: 0 }).unwrap()
}

impl Dynamic for Editor {
    fn time_advance(&self) -> Time {
        Time::units(1)
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        for _ in 0..3 {
            self.script.rotate_left(1);
            self.made += 1;
            let name = |kind| format!("{kind}{}", self.made);
            let (ticker, worker) = match (self.script[0] % 5, self.pairs.pop()) {
                (0, last) | (_, last @ None) => {
                    self.pairs.extend(last);
                    (
                        structure.add(name("ticker"), Ticker::default()),
                        structure.add(name("worker"), Worker::Idle),
                    )
                }
                (1, Some((ticker, worker))) => {
                    structure.remove(ticker);
                    structure.remove(worker);
                    continue;
                }
                (2, Some((ticker, worker))) => {
                    let away = structure.detach(ticker);
                    (structure.attach_as(name("back"), &away), worker)
                }
                (3, Some((ticker, worker))) => {
                    self.pairs.insert(0, (ticker, structure.replace(worker, Worker::Idle)));
                    continue;
                }
                (_, Some(pair)) => pair,
            };
            structure.connect_map(ticker.tick, worker.job, |tick| tick + 1);
            self.pairs.push((ticker, worker));
        }
    }
}
