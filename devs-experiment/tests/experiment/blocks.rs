//! The expected times are worked out by hand.

use devs_core::{ComponentOutput, Network, Simulation, Time};
use devs_experiment::blocks::{
    Breakdowns, Delay, Job, Queue, Router, Server, Sink, Source, TraceSource, feed, offer,
};
use devs_experiment::{Dist, RandomTimes, Streams};
use devs_input::Text;

use crate::{assert_refused, restored};

fn always(time: f64) -> RandomTimes {
    Streams::new(0, 0).times("", Dist::constant(time).unwrap())
}

pub(crate) fn jobs_at(times: &[u32]) -> TraceSource<Job> {
    TraceSource::new((0..).zip(times).map(|(id, &time)| (time, Job::new(id, Time::new(time)))))
        .unwrap()
}

/// The times and numbers of the jobs that pass each port up to time 100.
pub(crate) fn watch<const N: usize>(
    mut net: Network,
    ports: [ComponentOutput<Job>; N],
) -> [Vec<(f64, u64)>; N] {
    let outputs: [_; N] = std::array::from_fn(|index| net.output::<Job>(index));
    ports.into_iter().zip(outputs).for_each(|(port, output)| net.connect(port, output));
    let mut sim = Simulation::new(net).unwrap();
    let logs = outputs.map(|output| sim.record(output).unwrap());
    sim.run_until(100).unwrap();
    logs.map(|log| sim.recorded(log).iter().map(|(time, job)| (time.as_f64(), job.id)).collect())
}

#[test]
fn a_source_obeys_its_start_its_limit_and_gaps_that_depend_on_the_time() {
    let mut net = Network::new("test");
    let plain = net.add("plain", Source::new(2.5).limit(2));
    let none = net.add("none", Source::new(1).first_after(0).limit(0));
    let gaps = |&now: &Time| if now < Time::new(4) { now + Time::new(1) } else { Time::INFINITY };
    let tens = |job: &Job| Job::new(10 * job.id, job.created);
    let slowing = net.add("slowing", Source::new(gaps).first_after(0).making(tens));
    let [plain, none, slowing] = watch(net, [plain.output, none.output, slowing.output]);
    assert_eq!((plain, none), (vec![(2.5, 0), (5.0, 1)], vec![]));
    assert_eq!(slowing, [(0.0, 0), (1.0, 10), (3.0, 20), (7.0, 30)]);
}

#[test]
fn an_arrival_takes_the_place_that_a_departure_frees_at_the_same_time() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 2, 3, 4]));
    let queue = net.add("queue", Queue::bounded(0));
    let [fed, alone] = ["fed", "alone"].map(|name| net.add(name, Server::new(1, 2)));
    net.connect(source.output, queue.input);
    feed(&mut net, queue, fed);
    net.connect(source.output, alone.input);
    let [fed, turned_away, alone, refused] =
        watch(net, [fed.output, queue.rejected, alone.output, alone.rejected]);
    assert_eq!(fed, [(2.0, 0), (4.0, 1), (6.0, 3)]);
    assert_eq!(turned_away, [(3.0, 2)]);
    assert_eq!((alone, refused), (fed, turned_away));
}

#[test]
fn a_blocked_server_starts_nothing_until_its_item_has_a_place() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0; 5]));
    let stock = net.add("stock", Queue::unbounded());
    let fast = net.add("fast", Server::new(1, 1).blocking());
    let rack = net.add("rack", Queue::bounded(1));
    let slow = net.add("slow", Server::new(1, 10));
    net.connect(source.output, stock.input);
    feed(&mut net, stock, fast);
    offer(&mut net, fast, rack, 0);
    feed(&mut net, rack, slow);
    let [started, done] = watch(net, [stock.output, slow.output]);
    assert_eq!(started, [(0.0, 0), (1.0, 1), (2.0, 2), (11.0, 3), (21.0, 4)]);
    assert_eq!(done, [(11.0, 0), (21.0, 1), (31.0, 2), (41.0, 3), (51.0, 4)]);
}

#[test]
fn blocking_reaches_through_a_router() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0; 5]));
    let stock = net.add("stock", Queue::unbounded());
    let fast = net.add("fast", Server::new(1, 1).blocking());
    let router = net.add("router", Router::in_turn(2));
    net.connect(source.output, stock.input);
    feed(&mut net, stock, fast);
    net.connect(fast.output, router.input);
    for way in 0..2 {
        let rack = net.add(format!("rack {way}"), Queue::bounded(0));
        let slow = net.add(format!("slow {way}"), Server::new(1, 10));
        net.connect(router.output.at(way), rack.offer.at(0));
        net.connect(rack.accepted.at(0), fast.accepted);
        feed(&mut net, rack, slow);
    }
    assert_eq!(watch(net, [stock.output]), [[(0.0, 0), (1.0, 1), (2.0, 2), (11.0, 3), (12.0, 4)]]);
}

#[test]
fn service_goes_on_after_a_repair_and_a_finished_item_beats_a_failure() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 7, 30]));
    let servers = [Breakdowns::after_busy_time, Breakdowns::after_clock_time]
        .map(|kind| Server::new(1, 3).breakdowns(kind(always(6.0), always(2.0))));
    let mut names = ["busy", "clock"].into_iter();
    let outputs = servers.map(|server| {
        let name = names.next().unwrap();
        let (queue, server) =
            (net.add(format!("{name} queue"), Queue::unbounded()), net.add(name, server));
        net.connect(source.output, queue.input);
        feed(&mut net, queue, server);
        server.output
    });
    let [by_use, by_clock] = watch(net, outputs);
    assert_eq!(by_use, [(3.0, 0), (10.0, 1), (33.0, 2)]);
    // Down from 6 to 8, and every 8 after that.
    assert_eq!(by_clock, [(3.0, 0), (11.0, 1), (35.0, 2)]);
}

#[test]
fn a_ranked_queue_serves_the_lowest_rank_first_and_equals_in_order() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 1, 1, 2, 2]));
    let queue = net.add("queue", Queue::unbounded().ranked(|job: &Job| (job.id % 2) as f64));
    let server = net.add("server", Server::new(1, 5));
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    let [done] = watch(net, [server.output]);
    assert_eq!(done, [(5.0, 0), (10.0, 2), (15.0, 4), (20.0, 1), (25.0, 3)]);
}

#[test]
fn unlike_servers_share_a_queue_through_a_router() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0; 5]));
    let queue = net.add("queue", Queue::unbounded());
    let router = net.add("router", Router::least_loaded(2));
    net.connect(source.output, queue.input);
    net.connect(queue.output, router.input);
    let outputs = [(0, 5), (1, 2)].map(|(way, service)| {
        let server = net.add(way, Server::new(1, service));
        net.connect(router.output.at(way), server.input);
        net.connect(server.ready, router.ready.at(way));
        net.connect(server.ready, queue.request);
        server.output
    });
    let [slow, fast] = watch(net, outputs);
    assert_eq!((slow, fast), (vec![(5.0, 0), (10.0, 4)], vec![(2.0, 1), (4.0, 2), (6.0, 3)]));
}

#[test]
fn items_overtake_in_a_delay_and_a_router_takes_turns() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 1, 2]));
    let delay = net.add("delay", Delay::new(|job: &Job| Time::new([5, 0, 3][job.id as usize])));
    let router = net.add("router", Router::in_turn(2));
    net.connect(source.output, delay.input);
    net.connect(delay.output, router.input);
    let [first, second] = watch(net, [router.output.at(0), router.output.at(1)]);
    assert_eq!((first, second), (vec![(1.0, 1), (5.0, 2)], vec![(5.0, 0)]));
}

#[test]
fn a_trace_comes_from_a_file_as_a_spreadsheet_saves_it() {
    #[derive(Clone, Debug, serde::Deserialize)]
    struct Order {
        time: Time,
        work: Time,
    }
    let read = |text| TraceSource::<Order>::from_csv(&Text::new("orders.csv", text));
    let mut net = Network::new("test");
    let source = net.add("source", read("Monday\r\nWork;Time\r\n2,5;0\r\n1;0,5\r\n").unwrap());
    let delay = net.add("delay", Delay::new(|order: &Order| order.work));
    let sink = net.add("sink", Sink::born(|order: &Order| order.time));
    net.connect(source.output, delay.input);
    net.connect(delay.output, sink.input);
    let mut sim = Simulation::new(net).unwrap();
    sim.run().unwrap();
    assert_eq!((sim.now(), sim[sink].ages().mean()), (Time::new(2.5), 1.75));

    assert_refused(read("time,work\n2,1\n1,1\n"), "line 3");
    assert_refused(read("time,work\n2,-1\n"), "negative");
    assert_refused(read("time,work\ninf,1\n"), "line 2");
    assert_refused(read("time,wrok\n2,1\n"), "work");
    assert_refused(TraceSource::new([(2, ()), (1, ())]), "index 1 must be finite and at least 2");
    assert_refused(TraceSource::new([(-1, ())]), "negative");
}

#[test]
fn mistakes_stop_the_run_and_name_the_block() {
    fn fails(words: &str, build: impl FnOnce(&mut Network, ComponentOutput<Job>)) {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[1]));
        build(&mut net, source.output);
        let error = Simulation::new(net).unwrap().run().unwrap_err();
        assert!(error.to_string().contains("test/block"), "{error}");
        assert_refused(Err::<(), _>(error), words);
    }
    fails("units, not 0", |net, _| _ = net.add("block", Server::<Job, _>::new(0, 1)));
    fails("units, not", |net, _| _ = net.add("block", Server::<Job, _>::new(usize::MAX, 1)));
    fails("negative", |net, _| _ = net.add("block", Source::new(-1)));
    fails("zero-time loop", |net, _| _ = net.add("block", Source::new(0)));
    fails("output 2, but there are 2", |net, jobs| {
        let router = net.add("block", Router::by(2, |_: &Job| 2));
        net.connect(jobs, router.input);
    });
    fails("is `.blocking()` missing", |net, jobs| {
        let (server, queue) = (net.add("block", Server::new(1, 1)), Queue::unbounded());
        let queue = net.add("queue", queue);
        net.connect(jobs, server.input);
        offer(net, server, queue, 0);
    });
    let stream = Streams::new(0, 0).get("");
    assert_refused(Router::<Job>::random(&[0.0, 0.0], stream.clone()), "sum");
    assert_refused(Router::<Job>::random(&[2.0, f64::NAN], stream), "0 or more");
}

#[test]
fn blocks_in_the_middle_of_a_run_survive_serde() {
    let streams = Streams::new(1, 0);
    let times = |purpose, mean| streams.times(purpose, Dist::exponential(mean).unwrap());
    let mut net = Network::new("test");
    let source = net.add("source", Source::new(times("arrivals", 1.0)));
    let trace = net.add("trace", jobs_at(&[1, 1000]));
    let queue = net.add("queue", Queue::unbounded());
    let breakdowns = Breakdowns::after_clock_time(times("up", 5.0), times("repair", 1.0));
    let server = net.add("server", Server::new(2, times("service", 3.0)).breakdowns(breakdowns));
    let delay = net.add("delay", Delay::new(times("delay", 20.0)));
    let router = net.add("router", Router::random(&[1.0], streams.get("router")).unwrap());
    let sink = net.add("sink", Sink::new());
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    net.connect(server.output, delay.input);
    net.connect(delay.output, router.input);
    net.connect(router.output.at(0), sink.input);
    let mut sim = Simulation::new(net).unwrap();
    sim.run_until(50).unwrap();
    assert!(sim[queue].held() > 0 && sim[server].held() > 0 && sim[delay].held() > 0);
    macro_rules! compare {
        ($($block:ident)*) => {$(
            let json = |block| serde_json::to_string(block).unwrap();
            let copy = restored(&sim[$block].clone());
            assert_eq!(json(&copy), json(&sim[$block]));
        )*};
    }
    compare!(source trace queue server delay router sink);
}
