//! Small whole times, zero among them, make events coincide all the time.

use devs_core::{Engine, Formalism, Network, Options, Simulation, Stop, Time};
use devs_experiment::blocks::{
    Breakdowns, Delay, Queue, Router, Server, TraceSource, feed, lane, offer,
};
use devs_experiment::{Dist, Streams};
use proptest::prelude::*;

use crate::seeded;

/// A number, and a service time for each of four stages.
type Item = (usize, [u8; 4]);

#[derive(Clone, Copy, Debug)]
struct Stage {
    places: usize,
    units: usize,
    breakdowns: Option<(bool, u8, u8)>,
}

fn stage() -> impl Strategy<Value = Stage> {
    (0..3_usize, 1..4_usize, prop::option::of((any::<bool>(), 1..4_u8, 0..3_u8)))
        .prop_map(|(places, units, breakdowns)| Stage { places, units, breakdowns })
}

fn time_in(stage: usize) -> impl FnMut(&Item) -> Time + Send + 'static {
    move |item| Time::new(item.1[stage])
}

/// Two parallel stations that block on a third, and a delay. Gives the timed items that leave by
/// each way: served, or rejected.
fn run(items: &[(u8, [u8; 4])], stages: [Stage; 3], options: Options) -> [Vec<(Time, Item)>; 2] {
    let mut net = Network::new("shop");
    let (served, lost) = (net.output::<Item>("served"), net.output::<Item>("lost"));
    let mut arrivals: Vec<_> =
        items.iter().enumerate().map(|(id, &(time, work))| (time, (id, work))).collect();
    arrivals.sort();
    let source = net.add("source", TraceSource::new(arrivals).unwrap());
    let router = net.add("router", Router::least_loaded(2));
    let stations = [0, 1, 2].map(|index| {
        let Stage { places, units, breakdowns } = stages[index];
        let mut server = Server::new(units, time_in(index));
        if let Some((by_clock, up, repair)) = breakdowns {
            let [up, repair] = [up, repair]
                .map(|time| Streams::new(0, 0).times("", Dist::constant(time.into()).unwrap()));
            let kind =
                if by_clock { Breakdowns::after_clock_time } else { Breakdowns::after_busy_time };
            server = server.breakdowns(kind(up, repair));
        }
        let queue = net.add(format!("queue {index}"), Queue::bounded(places).senders(2));
        let server = if index < 2 { server.blocking() } else { server };
        let server = net.add(format!("server {index}"), server);
        net.connect(queue.rejected, lost);
        (queue, server)
    });
    let delay = net.add("delay", Delay::new(time_in(3)));
    net.connect(source.output, router.input);
    for (way, &(queue, server)) in stations[..2].iter().enumerate() {
        lane(&mut net, router, way, queue, server);
        offer(&mut net, server, stations[2].0, way);
    }
    feed(&mut net, stations[2].0, stations[2].1);
    net.connect(stations[2].1.output, delay.input);
    net.connect(delay.output, served);

    let mut sim = Simulation::with(net, options).unwrap();
    let ways = [served, lost].map(|port| sim.record(port).unwrap());
    let all_left = sim.run_until_condition(1000, |sim| {
        for (stage, &(queue, _)) in stages.iter().zip(&stations) {
            assert!(sim[queue].held() <= stage.places);
        }
        ways.iter().map(|&way| sim.recorded(way).len()).sum::<usize>() >= items.len()
    });
    assert_eq!(all_left.unwrap(), Stop::ConditionMet);
    sim.run_until(sim.now() + Time::new(10)).unwrap();
    assert!(stations.iter().all(|&(queue, server)| sim[queue].held() + sim[server].held() == 0));
    ways.map(|way| sim.take_recorded(way))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_item_is_lost_or_doubled_on_either_engine_or_formalism(
        items in prop::collection::vec((0..8_u8, [0..4_u8, 0..4, 0..3, 0..3]), 1..16),
        stages in [stage(), stage(), stage()],
        formalism in prop::sample::select(&[Formalism::Parallel, Formalism::Classic]),
    ) {
        let options = Options::new().formalism(formalism);
        let left = run(&items, stages, options.clone());
        let mut ids: Vec<_> = left.iter().flatten().map(|(_, item)| item.0).collect();
        ids.sort_unstable();
        prop_assert_eq!(ids, (0..items.len()).collect::<Vec<_>>());
        prop_assert_eq!(left, run(&items, stages, options.engine(Engine::Abstract)));
    }

    #[test]
    fn departures_follow_the_recursion_of_kiefer_and_wolfowitz(
        mut jobs in prop::collection::vec((0..12_u8, 0..5_u8), 1..20),
        units in 1..4_usize,
        formalism in prop::sample::select(&[Formalism::Parallel, Formalism::Classic]),
    ) {
        jobs.sort_by_key(|job| job.0);
        let mut free_at = vec![0; units];
        let expected: Vec<_> = jobs.iter().map(|&(arrival, work)| {
            let unit = free_at.iter_mut().min().unwrap();
            *unit = arrival.max(*unit) + work;
            Time::new(*unit)
        }).collect();

        let mut net = Network::new("station");
        let done = net.output::<Item>("done");
        let items = jobs.iter().enumerate().map(|(id, &(time, work))| (time, (id, [work; 4])));
        let source = net.add("source", TraceSource::new(items).unwrap());
        let queue = net.add("queue", Queue::unbounded());
        let server = net.add("server", Server::new(units, time_in(0)));
        net.connect(source.output, queue.input);
        feed(&mut net, queue, server);
        net.connect(server.output, done);
        let mut sim = Simulation::with(net, formalism).unwrap();
        let done = sim.record(done).unwrap();
        sim.run().unwrap();
        let mut found = sim.take_recorded(done);
        found.sort_by_key(|(_, item)| item.0);
        prop_assert_eq!(found.iter().map(|&(time, _)| time).collect::<Vec<_>>(), expected);
    }
}
