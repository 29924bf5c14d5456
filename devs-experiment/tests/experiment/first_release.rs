//! The first release wrote the checkpoints and the figures in `fixtures/blocks-1`. A new run and a
//! restored one must give those figures to the last bit.

use std::fmt::Write;

use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{Formalism, Handle, Network, Simulation, Time, ports};
use devs_dynamic::{Dynamic, Structure};
use devs_experiment::blocks::{
    Breakdowns, Delay, Job, Queue, Router, Rule, Server, Sink, Source, TraceSource, feed, offer,
};
use devs_experiment::{Dist, RandomTimes, Streams, Tally, TimeWeighted};
use serde::{Deserialize, Serialize};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/blocks-1");
const FORMALISMS: [(&str, Formalism); 2] =
    [("parallel", Formalism::Parallel), ("classic", Formalism::Classic)];
const SAVED: Time = Time::units(60);
const END: Time = Time::units(400);

#[derive(Clone, Serialize, Deserialize)]
struct ByNumber;

impl Rule<Job, f64> for ByNumber {
    fn apply(&mut self, job: &Job) -> f64 {
        (job.id % 3) as f64
    }
}

impl Rule<Job, usize> for ByNumber {
    fn apply(&mut self, job: &Job) -> usize {
        job.id as usize % 2
    }
}

fn times(purpose: &str, dist: Result<Dist, devs_experiment::Error>) -> RandomTimes {
    Streams::new(17, 0).times(purpose, dist.unwrap())
}

fn exponential(purpose: &str, mean: f64) -> RandomTimes {
    times(purpose, Dist::exponential(mean))
}

/// Every kind of block, and a coupling with a function after those that helpers make.
fn works() -> Network {
    let mut net = Network::new("works");
    let orders = net.add("orders", Source::new(exponential("orders", 0.9)).first_after(0));
    let rush = (0..100_u32).map(|id| (id / 2 * 7, Job::new(id.into(), Time::new(id / 2 * 7))));
    let rush = net.add("rush", TraceSource::new(rush).unwrap());
    let stock = net.add("stock", Queue::bounded(12).ranked(ByNumber).warm_up(20));
    let wear = Breakdowns::after_busy_time(
        exponential("wear", 9.0),
        times("mend", Dist::uniform(0.5, 1.5)),
    );
    let saws = Server::new(3, times("saw", Dist::triangular(0.5, 1.0, 3.0)));
    let saws = net.add("saws", saws.blocking().breakdowns(wear).warm_up(20));
    let rack = net.add("rack", Queue::bounded(1));
    let pick = net.add("pick", Router::least_loaded(2));
    let check =
        net.add("check", Router::random(&[9.0, 1.0], Streams::new(17, 0).get("check")).unwrap());
    let back = net.add("back", Delay::new(exponential("back", 6.0)).warm_up(20));
    let (sort, turn) =
        (net.add("sort", Router::by(2, ByNumber)), net.add("turn", Router::in_turn(2)));
    let [done, lost] = ["done", "lost"].map(|name| net.add(name, Sink::new().warm_up(20)));
    net.connect(orders.output, stock.input);
    net.connect(rush.output, stock.input);
    feed(&mut net, stock, saws);
    offer(&mut net, saws, rack, 0);
    net.connect(rack.output, pick.input);
    for (way, mean) in [1.0, 2.5].into_iter().enumerate() {
        let name = format!("drill {way}");
        let drill = net.add(&name, Server::new(1, exponential(&name, mean)));
        net.connect(pick.output.at(way), drill.input);
        net.connect(drill.ready, pick.ready.at(way));
        net.connect(drill.ready, rack.request);
        net.connect(drill.output, check.input);
    }
    net.connect(check.output.at(1), back.input);
    net.connect_map(back.output, stock.input, |job| Job::new(job.id + 1, job.created));
    net.connect(stock.rejected, lost.input);
    net.connect(check.output.at(0), sort.input);
    net.connect(sort.output.at(0), turn.input);
    net.connect(turn.output.at(0), done.input);
    let wrap = net.add("wrap", Server::new(2, exponential("wrap", 2.0)));
    net.connect(turn.output.at(1), wrap.input);
    net.connect(sort.output.at(1), wrap.input);
    net.connect(wrap.output, done.input);
    net.connect(wrap.rejected, lost.input);
    lanes(&mut net, done, lost);
    clocks(&mut net, done);
    net.add("annex", Annex { opened: false });
    net
}

/// The shortest of two lines, coupled by hand, and whole times that keep coinciding.
fn lanes(net: &mut Network, done: Handle<Sink>, lost: Handle<Sink>) {
    let door = net.add("door", Source::new(exponential("door", 1.0)));
    let shortest = net.add("shortest", Router::least_loaded(2));
    net.connect(door.output, shortest.input);
    for way in 0..2 {
        let name = format!("till {way}");
        let lane = net.add(format!("lane {way}"), Queue::unbounded());
        let till = net.add(&name, Server::new(1, exponential(&name, 1.7)));
        net.connect(shortest.output.at(way), lane.input);
        feed(net, lane, till);
        net.connect(till.ready, shortest.ready.at(way));
        net.connect(till.output, done.input);
    }
    let beat = net.add("beat", Source::new(times("beat", Dist::constant(1.0))));
    let tray = net.add("tray", Queue::bounded(1));
    let press = net.add("press", Server::new(2, times("press", Dist::constant(3.0))));
    net.connect(beat.output, tray.input);
    feed(net, tray, press);
    net.connect(press.output, done.input);
    net.connect(tray.rejected, lost.input);
}

/// Units that fail by the clock: some that are never idle, and some for which nothing comes while
/// they are down, of which one is coupled by hand.
fn clocks(net: &mut Network, done: Handle<Sink>) {
    let flood = net.add("flood", Source::new(exponential("flood", 0.2)).first_after(0));
    let heap = net.add("heap", Queue::bounded(20));
    let storms = Breakdowns::after_clock_time(exponential("calm", 20.0), exponential("storm", 3.0));
    let pumps = net.add("pumps", Server::new(2, exponential("pump", 2.0)).breakdowns(storms));
    net.connect(flood.output, heap.input);
    feed(net, heap, pumps);
    net.connect(pumps.output, done.input);
    let post = net.add("post", Source::new(times("post", Dist::constant(24.0))).first_after(2));
    for name in ["fed", "by hand"] {
        let [up, down] = [8.0, 16.0].map(|hours| times("", Dist::constant(hours)));
        let clerk = Server::new(1, times(name, Dist::uniform(1.0, 2.0)));
        let clerk = clerk.breakdowns(Breakdowns::after_clock_time(up, down));
        let (inbox, clerk) =
            (net.add(format!("inbox {name}"), Queue::unbounded()), net.add(name, clerk));
        net.connect(post.output, inbox.input);
        if name == "fed" {
            feed(net, inbox, clerk);
        } else {
            net.connect(inbox.output, clerk.input);
            net.connect(clerk.ready, inbox.request);
        }
        net.connect(clerk.output, done.input);
    }
}

/// Makes its blocks during the run.
#[derive(Debug, Serialize, Deserialize)]
struct Annex {
    opened: bool,
}
ports!(Annex {});

impl Dynamic for Annex {
    fn time_advance(&self) -> Time {
        if self.opened { Time::INFINITY } else { Time::new(10) }
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.opened = true;
        let gate = structure.add("gate", Source::new(exponential("gate", 1.0)));
        let fork = structure.add("fork", Router::in_turn(1));
        let line = structure.add("line", Queue::unbounded().warm_up(10));
        let desk = structure.add("desk", Server::new(1, exponential("desk", 0.8)).warm_up(10));
        structure.connect(gate.output, fork.input);
        structure.connect(fork.output.at(0), line.input);
        structure.connect(line.output, desk.input);
        structure.connect(desk.ready, line.request);
    }
}

fn registry() -> Registry {
    Registry::new()
        .atomic::<Source>("source")
        .atomic::<TraceSource<Job>>("trace")
        .atomic::<Queue>("queue")
        .atomic::<Queue<Job, ByNumber>>("ranked queue")
        .atomic::<Server>("server")
        .atomic::<Delay>("delay")
        .atomic::<Router>("router")
        .atomic::<Router<Job, ByNumber>>("router by number")
        .atomic::<Sink>("sink")
        .dynamic::<Annex>("annex")
}

/// Runs to the end, and gives a line for each block with statistics.
fn figures(mut sim: Simulation) -> String {
    sim.run_until(END).unwrap();
    let tally = |it: &Tally| format!("{:?}", (it.count(), it.mean(), it.variance(), it.max()));
    let level = |it: &TimeWeighted| format!("{:?}", (it.mean(END), it.variance(END), it.max(END)));
    let mut text = String::new();
    for block in sim.top().descendants() {
        let parts = if let Some(it) = block.model::<Queue>() {
            vec![it.held().to_string(), level(it.length()), tally(it.waits()), tally(it.losses())]
        } else if let Some(it) = block.model::<Queue<Job, ByNumber>>() {
            vec![it.held().to_string(), level(it.length()), tally(it.waits()), tally(it.losses())]
        } else if let Some(it) = block.model::<Server>() {
            vec![it.held().to_string(), level(it.busy()), level(it.blocked()), level(it.down())]
        } else if let Some(it) = block.model::<Delay>() {
            vec![it.held().to_string(), level(it.content())]
        } else if let Some(it) = block.model::<Sink>() {
            vec![it.received().to_string(), tally(it.ages())]
        } else if let Some(it) = block.model::<Source>() {
            vec![it.sent().to_string()]
        } else {
            continue;
        };
        writeln!(text, "{block}: {}", parts.join(" ")).unwrap();
    }
    text
}

fn expected(name: &str) -> String {
    std::fs::read_to_string(format!("{FOLDER}/{name}.txt")).unwrap()
}

#[track_caller]
fn assert_same_lines(found: &str, expected: &str) {
    found.lines().zip(expected.lines()).for_each(|(found, expected)| assert_eq!(found, expected));
    assert_eq!(found.lines().count(), expected.lines().count());
}

#[test]
fn the_same_seed_gives_the_same_figures() {
    for (name, formalism) in FORMALISMS {
        assert_same_lines(&figures(Simulation::with(works(), formalism).unwrap()), &expected(name));
    }
}

#[test]
fn its_checkpoints_go_on_to_the_same_figures_and_can_be_saved_again() {
    for (name, _) in FORMALISMS {
        let checkpoint = Checkpoint::read(format!("{FOLDER}/{name}.checkpoint")).unwrap();
        let mut sim = checkpoint.restore(works(), &registry()).unwrap();
        assert_eq!(sim.now(), SAVED);
        sim.run_until(100).unwrap();
        let again = Checkpoint::capture(&sim, &registry()).unwrap();
        assert_same_lines(&figures(sim), &expected(name));
        assert_same_lines(&figures(again.restore(works(), &registry()).unwrap()), &expected(name));
    }
}

/// Two units are up for 8 and down for 16, jobs come at 10 and 11, and the checkpoint is from 9.
#[test]
fn units_that_were_down_and_idle_in_its_checkpoint_take_no_item() {
    let mut net = Network::new("night");
    let jobs = [10, 11].map(|time| (time, Job::new(0, Time::new(time))));
    let source = net.add("source", TraceSource::new(jobs).unwrap());
    let queue = net.add("queue", Queue::unbounded());
    let [up, down, work] = [8.0, 16.0, 1.0].map(|time| times("", Dist::constant(time)));
    let server = Server::new(2, work).breakdowns(Breakdowns::after_clock_time(up, down));
    let server = net.add("server", server);
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    let checkpoint = Checkpoint::read(format!("{FOLDER}/night.checkpoint")).unwrap();
    let mut sim = checkpoint.restore(net, &registry()).unwrap();
    sim.run_until(30).unwrap();
    assert_eq!(sim[queue].waits().mean(), 13.5);
    assert!(devs_experiment::blocks::summary(&sim).get("queue", "arrived").unwrap().is_nan());
}
