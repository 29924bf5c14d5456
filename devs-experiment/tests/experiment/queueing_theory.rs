//! Each estimate must hold the formula's value in an interval that is narrow enough to mean something.

use devs_core::{Network, Simulation, Time};
use devs_experiment::blocks::{
    Breakdowns, Delay, Queue, Router, Server, Sink, Source, feed, offer,
};
use devs_experiment::{Dist, Experiment, Outcome, RandomTimes, Results, Streams};

use crate::assert_near;

pub(crate) const WARM_UP: Time = Time::units(100);
pub(crate) const END: Time = Time::units(2100);

type Measures = Vec<(&'static str, f64)>;

pub(crate) fn exponential(streams: &Streams, purpose: &str, mean: f64) -> RandomTimes {
    streams.times(purpose, Dist::exponential(mean).unwrap())
}

pub(crate) fn replicate(model: impl Fn(&Streams) -> Outcome<Measures> + Sync) -> Results {
    Experiment::single().replications(12).quiet().run(|(), streams| model(streams)).unwrap()
}

#[track_caller]
pub(crate) fn assert_estimates(results: &Results, theory: &[(&str, f64)]) {
    for &(measure, value) in theory {
        let interval = results.interval("model", measure, 0.999).unwrap();
        assert!(interval.contains(value), "{measure} is {interval}, not {value}");
        assert!(interval.half_width() <= 0.25 * value, "{measure} is only known to {interval}");
    }
}

/// Poisson arrivals at `rate` to a queue and a server.
fn station(rate: f64, places: usize, server: impl Fn(&Streams) -> Server + Sync) -> Results {
    replicate(|streams| {
        let mut net = Network::new("station");
        let source = net.add("source", Source::new(exponential(streams, "arrivals", 1.0 / rate)));
        let queue = net.add("queue", Queue::bounded(places).warm_up(WARM_UP));
        let server = net.add("server", server(streams).warm_up(WARM_UP));
        let sink = net.add("sink", Sink::new().warm_up(WARM_UP));
        net.connect(source.output, queue.input);
        feed(&mut net, queue, server);
        net.connect(server.output, sink.input);
        let mut sim = Simulation::new(net)?;
        sim.run_until(END)?;
        let (queue, server, sink) = (&sim[queue], &sim[server], &sim[sink]);
        Ok(vec![
            ("Lq", queue.length().mean(END)),
            ("Wq", queue.waits().mean()),
            ("W", sink.ages().mean()),
            ("loss", queue.losses().mean()),
            ("throughput", sink.ages().rate(END)),
            ("utilisation", server.utilisation(END)),
            ("down", server.down().mean(END)),
        ])
    })
}

fn markov(units: usize) -> impl Fn(&Streams) -> Server {
    move |streams| Server::new(units, exponential(streams, "service", 1.0))
}

#[test]
fn mm1_agrees_with_theory() {
    let rho = 0.6;
    let (wq, w) = (rho / (1.0 - rho), 1.0 / (1.0 - rho));
    let theory = [("Lq", rho * wq), ("Wq", wq), ("W", w), ("utilisation", rho), ("loss", 0.0)];
    assert_estimates(&station(rho, usize::MAX, markov(1)), &theory);
}

#[test]
fn mmc_agrees_with_erlangs_delay_formula() {
    // Three servers and an offered load of 2: the chance of waiting is 4/9.
    let wq = 4.0 / 9.0 / (3.0 - 2.0);
    let theory = [("Wq", wq), ("Lq", 2.0 * wq), ("W", wq + 1.0), ("utilisation", 2.0 / 3.0)];
    assert_estimates(&station(2.0, usize::MAX, markov(3)), &theory);
}

#[test]
fn mm1k_agrees_with_theory_under_overload() {
    let (rho, k) = (1.25_f64, 4);
    let p = |n: i32| rho.powi(n) * (1.0 - rho) / (1.0 - rho.powi(k + 1));
    let l: f64 = (0..=k).map(|n| f64::from(n) * p(n)).sum();
    let throughput = rho * (1.0 - p(k));
    let theory =
        [("loss", p(k)), ("throughput", throughput), ("W", l / throughput), ("Lq", l - 1.0 + p(0))];
    assert_estimates(&station(rho, 3, markov(1)), &theory);
}

#[test]
fn no_waiting_room_gives_erlangs_loss_formula() {
    let loss = 2.0 / (1.0 + 2.0 + 2.0);
    assert_estimates(&station(2.0, 0, markov(2)), &[("loss", loss), ("W", 1.0)]);
}

#[test]
fn breakdowns_in_service_give_the_pollaczek_khinchine_wait_of_the_completion_time() {
    let results = station(0.4, usize::MAX, |streams| {
        let (up, repair) = (exponential(streams, "up", 2.0), exponential(streams, "repair", 0.5));
        markov(1)(streams).breakdowns(Breakdowns::after_busy_time(up, repair))
    });
    // With failure rate f and repair R: E C = E S·(1 + f·E R), E C² = E S²·(1 + f·E R)² + f·E S·E R².
    let (mean, square) = (1.25, 2.0 * 1.25 * 1.25 + 0.5 * 0.5);
    let wq = 0.4 * square / (2.0 * (1.0 - 0.4 * mean));
    assert_estimates(
        &results,
        &[("Wq", wq), ("W", wq + mean), ("down", 0.1), ("utilisation", 0.4)],
    );
}

#[test]
fn breakdowns_by_the_clock_give_the_availability_of_each_unit() {
    let results = station(0.5, usize::MAX, |streams| {
        let (up, repair) = (exponential(streams, "up", 6.0), exponential(streams, "repair", 2.0));
        markov(2)(streams).breakdowns(Breakdowns::after_clock_time(up, repair))
    });
    assert_estimates(&results, &[("down", 2.0 * 0.25), ("utilisation", 0.25), ("throughput", 0.5)]);
}

#[test]
fn two_stations_with_blocking_have_the_throughput_of_their_markov_chain() {
    for places in [0, 2] {
        let results = replicate(|streams| {
            let mut net = Network::new("tandem");
            let source = net.add("source", Source::new(0.5));
            let stock = net.add("stock", Queue::unbounded());
            let first = net.add("first", markov(1)(&streams.within("first")).blocking());
            let buffer = net.add("buffer", Queue::bounded(places));
            let second = net.add("second", markov(1)(&streams.within("second")));
            net.connect(source.output, stock.input);
            feed(&mut net, stock, first);
            offer(&mut net, first, buffer, 0);
            feed(&mut net, buffer, second);
            let mut sim = Simulation::new(net)?;
            sim.run_until(END)?;
            let blocked = sim[first].blocked().mean(END);
            Ok(vec![("throughput", sim[buffer].waits().rate(END)), ("blocked", blocked)])
        });
        // The chain has places + 3 states, all equally likely.
        let state = 1.0 / (places + 3) as f64;
        assert_estimates(&results, &[("throughput", 1.0 - state), ("blocked", state)]);
    }
}

#[test]
fn littles_law_holds_exactly_once_a_network_with_rework_has_drained() {
    let streams = &Streams::new(3, 0);
    let mut net = Network::new("shop");
    let source = net.add("source", Source::new(exponential(streams, "arrivals", 1.0)).limit(2000));
    let queue = net.add("queue", Queue::unbounded());
    let server = net.add("server", markov(2)(streams));
    let check = net.add("check", Router::random(&[3.0, 0.0, 1.0], streams.get("check")).unwrap());
    let back = net.add("back", Delay::new(exponential(streams, "back", 5.0)));
    let sink = net.add("sink", Sink::new());
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    net.connect(server.output, check.input);
    net.connect(check.output.at(0), sink.input);
    net.connect(check.output.at(2), back.input);
    net.connect(back.output, queue.input);
    let mut sim = Simulation::new(net).unwrap();
    sim.run().unwrap();

    let (end, ages, waits) = (sim.now(), sim[sink].ages(), sim[queue].waits());
    let levels = [sim[queue].length(), sim[server].busy(), sim[back].content()];
    let inside: f64 = levels.iter().map(|level| level.mean(end)).sum();
    assert_eq!(ages.count(), 2000);
    assert_near(inside, ages.rate(end) * ages.mean(), 1e-10);
    assert_near(levels[0].mean(end), waits.rate(end) * waits.mean(), 1e-10);
    // Visits are geometric, with mean 4/3 and standard deviation 2/3.
    assert_near(waits.count() as f64 / 2000.0, 4.0 / 3.0, 4.0 * (2.0 / 3.0) / 2000_f64.sqrt());
}
