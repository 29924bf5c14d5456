//! Every release opens `fixtures/blocks-2.checkpoint`, which has each feature that the blocks gained
//! after the first release in the middle of its work.

use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{Handle, Network, Simulation};
use devs_experiment::blocks::{
    Arrivals, Batch, Breakdowns, Container, Conveyor, Delay, Interruption, Job, Join, Pool, Queue,
    Repair, Router, Rule, Server, Shifts, Sink, Source, Split, Standard, convey, feed, maintain,
    share, summary,
};
use devs_experiment::{Dist, Draws, Streams};
use serde::{Deserialize, Serialize};

use crate::assert_near;
use crate::queueing_theory::exponential;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/blocks-2.checkpoint");

#[derive(Clone, Serialize, Deserialize)]
struct ByNumber;

impl Rule<Job, f64> for ByNumber {
    fn apply(&mut self, job: &Job) -> f64 {
        (job.id % 3) as f64
    }
}

fn works() -> Result<(Network, Handle<Sink>), devs_experiment::Error> {
    let (streams, mut net) = (&Streams::new(2, 0), Network::new("works"));
    let arrivals = Arrivals::by_table(streams.get("orders"), [(8, 0.4), (4, 2.0)])?;
    let sizes = streams.times("sizes", Dist::discrete([(1.0, 2.0), (2.0, 1.0)])?);
    let orders = net.add("orders", Source::new(arrivals).batches(sizes));
    let line = Queue::bounded(9).ranked(ByNumber).patience(exponential(streams, "patience", 9.0));
    let line = net.add("line", line.pushing_out());
    let shifts = Shifts::new([(7, 3), (4, 1)])?.interrupting(Interruption::Restart);
    let saws = Server::new(3, streams.times("saw", Dist::pareto(3.0, 1.2)?)).shifts(shifts);
    let saws = saws.breakdowns(Breakdowns::after_items(6, 2.5).by_crew(0));
    let saws = net.add("saws", saws.preemptive(Interruption::Resume));
    let (calls, crew) = (net.add("calls", Queue::unbounded()), net.add("crew", Server::crew(1)));
    net.connect(orders.output, line.input);
    feed(&mut net, line, saws);
    feed(&mut net, calls, crew);
    maintain(&mut net, saws, calls, crew);

    let (from, to) = (net.add("from", Queue::unbounded()), net.add("to", Queue::bounded(1)));
    let (belt, pick) =
        (net.add("belt", Conveyor::new(4, 2)?), net.add("pick", Router::least_loaded(2)));
    let join = net.add("join", Join::new(2));
    net.connect(saws.output, from.input);
    convey(&mut net, from, belt, to, 0);
    for way in 0..2 {
        let drill = Server::new(1, exponential(streams, &format!("drill {way}"), 1.5));
        let drill = drill.breakdowns(Breakdowns::after_clock_time(9 - way, 3));
        let drill = net.add(format!("drill {way}"), drill);
        share(&mut net, to, pick, way, drill);
        net.connect(drill.output, join.input.at(way));
    }

    let [apart, unpack] = ["apart", "unpack"].map(|name| net.add(name, Split::batches()));
    let paint =
        Container::new(3.0)?.taking(Draws::from(0.7)).reorder(2.0, 6.0)?.reviewed_every(4)?;
    let (paint, lead) = (net.add("paint", paint), net.add("lead", Delay::new(3)));
    let dry = streams.times("dry", Dist::triangular(1.0, 2.0, 3.0)?);
    let (racks, dry) = (net.add("racks", Pool::new(2)), net.add("dry", Delay::new(dry)));
    let pack = net.add("pack", Batch::new(3).timeout(5));
    let done = net.add("done", Sink::new().detailed(&[20.0]));
    net.connect(join.output, apart.input);
    net.connect(apart.output, paint.take);
    net.connect(paint.order, lead.input);
    net.connect(lead.output, paint.put);
    net.connect(paint.taken, racks.seize.at(0));
    net.connect(racks.seized.at(0), dry.input);
    net.connect(dry.output, racks.release.at(0));
    net.connect(racks.released.at(0), pack.input);
    net.connect(pack.output, unpack.input);
    net.connect(unpack.output, done.input);
    Ok((net, done))
}

fn registry() -> Registry {
    Registry::new()
        .atomic::<Source<Job, Arrivals>>("source")
        .atomic::<Queue>("queue")
        .atomic::<Queue<Job, ByNumber>>("ranked queue")
        .atomic::<Queue<Repair>>("calls")
        .atomic::<Server>("server")
        .atomic::<Server<Repair, Standard>>("crew")
        .atomic::<Conveyor>("conveyor")
        .atomic::<Router>("router")
        .atomic::<Join>("join")
        .atomic::<Split>("split")
        .atomic::<Container>("container")
        .atomic::<Delay<f64, i32>>("lead")
        .atomic::<Delay>("delay")
        .atomic::<Pool>("pool")
        .atomic::<Batch>("batch")
        .atomic::<Sink>("sink")
}

#[test]
fn the_sample_goes_on_as_an_unbroken_run_does() {
    let checkpoint = Checkpoint::read(SAMPLE).unwrap();
    let ((first, done), (second, also_done)) = (works().unwrap(), works().unwrap());
    let mut unbroken = Simulation::new(first).unwrap();
    let mut restored = checkpoint.restore(second, &registry()).unwrap();
    unbroken.run_until(300).unwrap();
    restored.run_until(300).unwrap();
    assert_eq!(summary(&restored).to_string(), summary(&unbroken).to_string());
    let (expected, found) = (unbroken[done].ages(), restored[also_done].ages());
    assert!(expected.count() > 150);
    assert_eq!(found.histogram().unwrap(), expected.histogram().unwrap());
    assert_eq!(found.batch_means(5).unwrap(), expected.batch_means(5).unwrap());
    assert_near(found.quantile(0.2).unwrap(), expected.quantile(0.2).unwrap(), 1e-9);
}
