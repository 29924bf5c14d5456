//! Pools, containers, conveyors, batches and joins. Expected times are worked out by hand unless
//! they are said to be SimPy's.

use devs_core::{Network, Simulation, Time};
use devs_experiment::blocks::{
    Arrivals, Batch, Container, Conveyor, Delay, Job, Join, Pool, Queue, Server, Source, Split,
    TraceSource, convey, feed, timed,
};
use devs_experiment::{Draws, Streams};

use crate::blocks::{jobs_at, watch};
use crate::{assert_near, assert_refused};

/// Job k comes at 1.37·k with the rank k mod 3. It takes one of two machines, is set up by the one
/// operator for 0.9, runs for 2.11 + 0.53·(k mod 4), and is unloaded by the operator for 0.31.
#[test]
fn jobs_that_need_a_machine_and_an_operator_finish_when_they_do_in_simpy() {
    let rank = |job: &Job| (job.id % 3) as f64;
    let mut net = Network::new("test");
    let source = net.add("source", Source::new(1.37).first_after(0).limit(12));
    let machines = net.add("machines", Pool::new(2).ranked(rank));
    let operator = net.add("operator", Pool::new(1).ranked(rank).ways(2));
    let (set_up, unload) =
        (net.add("set-up", Delay::new(0.9)), net.add("unload", Delay::new(0.31)));
    let run = net.add("run", Delay::new(timed(|job: &Job| 2.11 + 0.53 * (job.id % 4) as f64)));
    net.connect(source.output, machines.seize.at(0));
    net.connect(machines.seized.at(0), operator.seize.at(0));
    for (way, task) in [set_up, unload].into_iter().enumerate() {
        net.connect(operator.seized.at(way), task.input);
        net.connect(task.output, operator.release.at(way));
    }
    net.connect(operator.released.at(0), run.input);
    net.connect(run.output, operator.seize.at(1));
    net.connect(operator.released.at(1), machines.release.at(0));
    let expected = [
        (3.32, 0),
        (5.22, 1),
        (7.7, 2),
        (10.13, 3),
        (11.34, 4),
        (14.51, 6),
        (16.25, 7),
        (18.36, 9),
        (20.63, 10),
        (22.21, 5),
        (23.95, 8),
        (27.12, 11),
    ];
    assert_eq!(watch(net, [machines.released.at(0)]), [expected]);
}

/// A tank of 10 starts at 4. Job k comes at 1.3·k and takes 2 + 2·(k mod 3); 6 are delivered at
/// 0.5 and after every 2.3.
#[test]
fn a_tank_serves_its_items_when_it_does_in_simpy() {
    let mut net = Network::new("test");
    let source = net.add("source", Source::new(1.3).first_after(0).limit(14));
    let supply = net.add("supply", Source::new(2.3).first_after(0.5).making(|_: &Job| 6.0));
    let tank = Container::new(4.0).and_then(|tank| tank.capacity(10.0)).unwrap();
    let tank = net.add("tank", tank.taking(|job: &Job| (2 + 2 * (job.id % 3)) as f64));
    net.connect(source.output, tank.take);
    net.connect(supply.output, tank.put);
    let expected = [
        (0.0, 0),
        (1.3, 1),
        (2.8, 2),
        (3.9, 3),
        (5.2, 4),
        (7.4, 5),
        (7.8, 6),
        (9.7, 7),
        (12.0, 8),
        (12.0, 9),
        (14.3, 10),
        (16.6, 11),
        (16.6, 12),
        (18.9, 13),
    ];
    assert_eq!(watch(net, [tank.taken]), [expected]);
}

#[test]
fn amounts_are_exact_and_lost_sales_are_rejected() {
    let mut net = Network::new("test");
    let source = net.add("source", Source::new(1).limit(11));
    let tank = net.add("tank", Container::new(1.0).unwrap().taking(Draws::from(0.1)).rejecting());
    net.connect(source.output, tank.take);
    let [taken, rejected] = watch(net, [tank.taken, tank.rejected]);
    assert_eq!((taken.len(), rejected), (10, vec![(11.0, 10)]));
}

#[test]
fn a_periodic_review_orders_up_to_the_target_and_counts_what_is_on_order() {
    let mut net = Network::new("test");
    let orders = net.output::<f64>("orders");
    let source = net.add("source", Source::new(1));
    let stock = Container::new(2.0).and_then(|it| it.reorder(2.0, 6.0)?.reviewed_every(3));
    let (stock, lead) = (net.add("stock", stock.unwrap()), net.add("lead", Delay::new(7)));
    net.connect(source.output, stock.take);
    net.connect(stock.order, lead.input);
    net.connect(lead.output, stock.put);
    net.connect(stock.order, orders);
    let mut sim = Simulation::new(net).unwrap();
    let orders = sim.record(orders).unwrap();
    sim.run_until(13).unwrap();
    assert_eq!(
        sim.recorded(orders),
        [(0, 4.0), (6, 6.0), (12, 6.0)].map(|(t, x)| (Time::new(t), x))
    );
    assert_eq!((sim[stock].level().level(), sim[stock].backlog().level()), (0.0, 1.0));
}

#[test]
fn impossible_amounts_sizes_and_releases_are_errors() {
    fn run<M: devs_core::Atomic>(
        block: M,
        port: impl FnOnce(devs_core::Handle<M>) -> devs_core::ComponentInput<Job>,
    ) -> Result<devs_core::Stop, devs_core::Error> {
        let mut net = Network::new("test");
        let (source, block) = (net.add("source", jobs_at(&[1])), net.add("block", block));
        net.connect(source.output, port(block));
        Simulation::new(net)?.run()
    }
    let tank = |amount: f64| {
        Container::new(1.0).unwrap().capacity(5.0).unwrap().taking(Draws::from(amount))
    };
    assert_refused(run(tank(6.0), |it| it.take), "from 0 to 5, but it is 6");
    assert_refused(run(tank(f64::NAN), |it| it.take), "NaN");
    assert_refused(run(Pool::new(1), |it| it.release.at(0)), "none is seized");
    assert_refused(run(Batch::new(0), |it| it.input), "at least 1");
    assert_refused(Container::<Job>::new(-1.0), "level");
    assert_refused(Container::<Job>::new(2.0).unwrap().capacity(1.0), "at least 2");
    assert_refused(
        Container::<Job>::new(2.0).unwrap().reorder(3.0, 3.0),
        "above the reorder point",
    );
    assert_refused(Conveyor::<Job>::new(0, 1), "places");
    let stream = Streams::new(1, 0).get("");
    assert_refused(Arrivals::by_table(stream.clone(), [(1, -1.0)]), "rate");
    assert_refused(Arrivals::by_function(stream.clone(), |_| 1.0, 1.0, f64::INFINITY), "finite");
    let steep = Source::new(Arrivals::by_function(stream, |time| time, 2.0, 100).unwrap());
    assert_refused(Simulation::new(steep).unwrap().run(), "highest rate given, 2");
    assert_refused(Simulation::new(Source::new(1).batches(1.5)).unwrap().run(), "whole number");
}

#[test]
fn items_close_up_on_a_conveyor_unless_it_is_rigid() {
    let belt = Conveyor::new(3, 6).unwrap();
    for (belt, entries) in
        [(belt.clone(), [0, 2, 7, 9, 16, 26]), (belt.rigid(), [0, 2, 7, 17, 19, 26])]
    {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[0, 0, 7, 7, 7, 7]));
        let (from, to) = (net.add("from", Queue::unbounded()), net.add("to", Queue::bounded(0)));
        let (belt, server) = (net.add("belt", belt), net.add("server", Server::new(1, 10)));
        net.connect(source.output, from.input);
        convey(&mut net, from, belt, to, 0);
        feed(&mut net, to, server);
        let [entered, done] = watch(net, [from.output, server.output]);
        assert!(entered.iter().map(|it| it.0).eq(entries.map(f64::from)), "{entered:?}");
        assert!(done.into_iter().eq((0..6).map(|id| (16.0 + 10.0 * id as f64, id))));
    }
}

#[test]
fn a_batch_leaves_when_it_is_full_or_its_time_is_up_and_is_split_again() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[1, 2, 2, 2, 7, 20]));
    let (batch, split) =
        (net.add("batch", Batch::new(3).timeout(5)), net.add("split", Split::batches()));
    net.connect(source.output, batch.input);
    net.connect(batch.output, split.input);
    let [left] = watch(net, [split.output]);
    assert_eq!(left, [(2.0, 0), (2.0, 1), (2.0, 2), (7.0, 3), (7.0, 4), (25.0, 5)]);
}

#[test]
fn a_join_takes_the_oldest_of_each_way_or_those_that_match() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 1]));
    let slow = net.add("slow", Delay::new(timed(|job: &Job| [9, 2][job.id as usize])));
    let any = net.add("any", Join::new(2));
    let own = net.add("own", Join::new(2).matching(|job: &Job| job.id));
    let parts = ["any's", "own's"].map(|name| net.add(name, Split::batches()));
    net.connect(source.output, slow.input);
    for (input, output, parts) in
        [(any.input, any.output, parts[0]), (own.input, own.output, parts[1])]
    {
        net.connect(source.output, input.at(0));
        net.connect(slow.output, input.at(1));
        net.connect(output, parts.input);
    }
    let [any, own] = watch(net, parts.map(|it| it.output));
    assert_eq!(any, [(3.0, 0), (3.0, 1), (9.0, 1), (9.0, 0)]);
    assert_eq!(own, [(3.0, 1), (3.0, 1), (9.0, 0), (9.0, 0)]);
}

#[test]
fn a_source_numbers_its_batches_on_and_stops_within_one() {
    let mut net = Network::new("test");
    let source = net.add("source", Source::new(2).batches(2).limit(3));
    let orders = net.add("orders", TraceSource::new([(1, 2_u64)]).unwrap());
    let pieces = |&count: &u64| (0..count).map(|id| Job::new(id, Time::ZERO)).collect();
    let split = net.add("split", Split::new(pieces));
    net.connect(orders.output, split.input);
    let [jobs, pieces] = watch(net, [source.output, split.output]);
    assert_eq!((jobs, pieces), (vec![(2.0, 0), (2.0, 1), (4.0, 2)], vec![(1.0, 0), (1.0, 1)]));
}

#[test]
fn a_rate_table_holds_at_extreme_scales() {
    let count = |rows: &[(f64, f64)], end: f64| {
        let arrivals = Arrivals::by_table(Streams::new(1, 0).get(""), rows.iter().copied());
        let mut sim = Simulation::new(Source::new(arrivals.unwrap())).unwrap();
        sim.run_until(end).unwrap();
        sim.find::<Source<Job, Arrivals>>("").unwrap().sent() as f64
    };
    assert_near(count(&[(1e-6, 2e-6), (1e-6, 0.0)], 2.5e9), 2500.0, 200.0);
    assert_near(count(&[(1e9, 0.0), (1e-6, 2.5e9)], 1.5e9), 2500.0, 200.0);
    assert_near(count(&[(5.0, 500.0), (f64::INFINITY, 0.0)], f64::INFINITY), 2500.0, 200.0);
    assert_eq!(count(&[(5.0, 0.0)], f64::INFINITY) + count(&[(5.0, 1e-300)], f64::INFINITY), 0.0);
}
