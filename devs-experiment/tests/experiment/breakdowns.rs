//! Units that cannot work: breakdowns, shifts and crews. The expected times are worked out by hand.

use devs_core::{Formalism, Network, Simulation, Time, resultant};
use devs_experiment::blocks::{
    Breakdowns, Interruption, Job, Queue, Repair, Router, Server, Shifts, Source, feed, lane,
    maintain, share, summary,
};
use devs_experiment::rand_distr::Uniform;
use devs_experiment::{Dist, Streams};

use crate::blocks::{jobs_at, watch};
use crate::{assert_near, assert_refused};

/// Servers that work for the first 8 of every 24, in both ways to say so.
fn by_day(units: usize) -> [Server<Job, i32>; 2] {
    let shifts = Shifts::new([(8, units), (16, 0)]).unwrap();
    let breakdowns = Breakdowns::after_clock_time(8, 16);
    [Server::new(units, 1).breakdowns(breakdowns), Server::new(units, 1).shifts(shifts)]
}

#[test]
fn items_wait_in_the_queue_for_units_that_went_down_while_idle() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        for server in by_day(2) {
            let mut net = Network::new("test");
            let source = net.add("source", jobs_at(&[10, 11]));
            let (queue, server) = (net.add("queue", Queue::unbounded()), net.add("server", server));
            net.connect(source.output, queue.input);
            feed(&mut net, queue, server);
            let mut sim = Simulation::with(net, formalism).unwrap();
            sim.run_until(30).unwrap();
            assert_eq!(sim[queue].waits().mean(), 13.5);
            assert_near(sim[queue].length().mean(sim.now()), 0.9, 1e-12);
        }
    }
}

#[test]
fn a_shared_queue_passes_over_a_server_that_is_down() {
    for first in by_day(1) {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[8, 10, 24]));
        let queue = net.add("queue", Queue::unbounded());
        let router = net.add("router", Router::least_loaded(2));
        let (first, second) = (net.add("first", first), net.add("second", Server::new(1, 1)));
        net.connect(source.output, queue.input);
        share(&mut net, queue, router, 0, first);
        share(&mut net, queue, router, 1, second);
        let [first, second] = watch(net, [first.output, second.output]);
        assert_eq!((first, second), (vec![(25.0, 2)], vec![(9.0, 0), (11.0, 1)]));
    }
}

/// Under Classic DEVS the units can fail after the queue has let the items go, and before the
/// router has passed them on.
#[test]
fn items_that_cross_the_withdrawal_of_their_requests_go_to_the_server_that_asked() {
    for day in by_day(2) {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[1, 1, 1, 8, 8]));
        let queue = net.add("queue", Queue::unbounded());
        let (slow, day) = (net.add("slow", Server::new(1, 50)), net.add("day", day));
        let router = net.add("router", Router::least_loaded(2));
        net.connect(source.output, queue.input);
        share(&mut net, queue, router, 0, slow);
        share(&mut net, queue, router, 1, day);
        let mut sim = Simulation::with(net, Formalism::Classic).unwrap();
        sim.run_until(25).unwrap();
        assert_eq!(summary(&sim).get("day", "served").unwrap(), 4.0);
        assert_eq!(summary(&sim).get("slow", "rejected").unwrap(), 0.0);
    }
}

#[test]
fn the_shortest_line_is_not_that_of_a_server_that_is_down() {
    for first in by_day(1) {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[10, 10]));
        let router = net.add("router", Router::least_loaded(2));
        net.connect(source.output, router.input);
        let outputs = [(0, first), (1, Server::new(1, 1))].map(|(way, server)| {
            let queue = net.add(format!("queue {way}"), Queue::unbounded());
            let server = net.add(format!("server {way}"), server);
            lane(&mut net, router, way, queue, server);
            server.output
        });
        assert_eq!(watch(net, outputs), [vec![], vec![(11.0, 0), (12.0, 1)]]);
    }
}

#[test]
fn ranks_hold_among_the_items_that_come_while_the_unit_is_down() {
    for server in by_day(1) {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[10, 11]));
        let queue = Queue::unbounded().ranked(|job: &Job| [9.0, 1.0][job.id as usize]);
        let (queue, server) = (net.add("queue", queue), net.add("server", server));
        net.connect(source.output, queue.input);
        feed(&mut net, queue, server);
        assert_eq!(watch(net, [server.output]), [[(25.0, 1), (26.0, 0)]]);
    }
}

#[test]
fn without_a_queue_an_item_is_rejected_while_the_unit_is_down_also_in_a_resultant() {
    for server in by_day(1) {
        let build = || {
            let mut net = Network::new("test");
            let source = net.add("source", jobs_at(&[8, 10, 24]));
            let (server, lost) = (net.add("server", server.clone()), net.output::<Job>("lost"));
            net.connect(source.output, server.input);
            net.connect(server.rejected, lost);
            (net, server, lost)
        };
        let (net, server, _) = build();
        let [done, lost] = watch(net, [server.output, server.rejected]);
        assert_eq!((done, lost), (vec![(25.0, 2)], vec![(8.0, 0), (10.0, 1)]));

        let (net, _, lost) = build();
        let mut sim = Simulation::new(resultant(net, Formalism::Parallel).unwrap()).unwrap();
        let lost = sim.record(lost).unwrap();
        sim.run_until(30).unwrap();
        assert_eq!(sim.recorded(lost).len(), 2);
    }
}

#[test]
fn the_item_in_hand_at_the_end_of_a_shift_is_finished_resumed_or_restarted() {
    let day = Shifts::new([(8, 1), (16, 0)]).unwrap();
    let [resume, restart] =
        [Interruption::Resume, Interruption::Restart].map(|it| day.clone().interrupting(it));
    for (shifts, done) in [(day, [11.0, 29.0]), (resume, [27.0, 32.0]), (restart, [29.0, 53.0])] {
        let mut net = Network::new("test");
        let source = net.add("source", jobs_at(&[6, 7]));
        let queue = net.add("queue", Queue::unbounded());
        let server = net.add("server", Server::new(1, 5).shifts(shifts));
        net.connect(source.output, queue.input);
        feed(&mut net, queue, server);
        assert_eq!(watch(net, [server.output]), [[(done[0], 0), (done[1], 1)]]);
    }
}

#[test]
fn utilisation_with_shifts_is_of_the_time_on_duty_with_its_overtime() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[6, 6]));
    let shifts = Shifts::new([(8, 2), (16, 0)]).unwrap();
    let server = net.add("server", Server::new(3, 4).shifts(shifts));
    net.connect(source.output, server.input);
    let mut sim = Simulation::new(net).unwrap();
    sim.run_until(24).unwrap();
    assert_near(sim[server].utilisation(sim.now()), 8.0 / 20.0, 1e-12);
}

#[test]
fn a_unit_fails_after_its_count_of_items() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 0, 0, 20, 22]));
    let queue = net.add("queue", Queue::unbounded());
    let server = net.add("server", Server::new(1, 1).breakdowns(Breakdowns::after_items(2, 5)));
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    let [started] = watch(net, [queue.output]);
    assert_eq!(started, [(0.0, 0), (1.0, 1), (7.0, 2), (20.0, 3), (26.0, 4)]);
}

#[test]
fn servers_wait_for_one_crew_which_puts_down_its_chore() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0]));
    let chores = net.add("chores", Source::new(0).limit(1).making(|_: &Job| Repair::chore(4)));
    let calls = Queue::unbounded().ranked(|call: &Repair| f64::from(call.is_chore()));
    let calls = net.add("calls", calls);
    let crew = net.add("crew", Server::crew(1).preemptive(Interruption::Resume));
    net.connect(chores.output, calls.input);
    feed(&mut net, calls, crew);
    let servers = [(0, 3), (1, 4)].map(|(number, life)| {
        let breakdowns = Breakdowns::after_busy_time(life, 10).by_crew(number);
        let server = net.add(number, Server::new(1, 5).breakdowns(breakdowns));
        net.connect(source.output, server.input);
        maintain(&mut net, server, calls, crew);
        server
    });
    let mut sim = Simulation::new(net).unwrap();
    let ends = servers.map(|server| {
        sim.run_until_condition(100, |sim| sim.now() > Time::ZERO && sim[server].held() == 0)
            .unwrap();
        sim.now().as_f64()
    });
    assert_eq!(ends, [15.0, 24.0]);
    sim.run_until(30).unwrap();
    let figure = |name| summary(&sim).get("crew", name).unwrap();
    assert_eq!([figure("served"), figure("interruptions")], [3.0, 1.0]);
    assert_near(figure("mean interrupted"), 20.0 / 30.0, 1e-12);
}

#[test]
fn breakdowns_take_any_distribution_but_save_only_their_own() {
    let streams = Streams::new(1, 0);
    let listed = streams.times("listed", Dist::discrete([(2.0, 1.0)]).unwrap());
    let foreign = streams.times("foreign", Uniform::new(1.0, 2.0).unwrap());
    let saved = serde_json::to_string(&Breakdowns::after_items(listed.clone(), 0.5)).unwrap();
    let again: Breakdowns = serde_json::from_str(&saved).unwrap();
    assert_eq!(serde_json::to_string(&again).unwrap(), saved);
    assert_refused(serde_json::to_string(&Breakdowns::after_items(listed, foreign)), "`Dist`");
    assert_refused(Shifts::new([(0, 1)]), "sum of the spans");
    assert_refused(Shifts::new([(8, 1), (-1, 0)]), "index 1");
}
