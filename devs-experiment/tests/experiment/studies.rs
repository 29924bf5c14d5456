//! Textbook studies against their formulas.

use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{Network, Simulation, Time};
use devs_experiment::blocks::{
    Arrivals, Breakdowns, Container, Delay, Interruption, Job, Queue, Rule, Server, Sink, Source,
    feed, maintain,
};
use devs_experiment::{Dist, Experiment, Streams};

use crate::queueing_theory::{END, WARM_UP, assert_estimates, exponential, replicate};

/// The steady state of a birth and death process on the states 0 to `last`.
fn steady(last: usize, birth: impl Fn(f64) -> f64, death: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    (0..last).for_each(|n| weights.push(weights[n] * birth(n as f64) / death(n as f64 + 1.0)));
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

fn mean(chances: &[f64], value: impl Fn(f64) -> f64) -> f64 {
    chances.iter().enumerate().map(|(n, chance)| chance * value(n as f64)).sum()
}

#[test]
fn patience_gives_erlang_a() {
    let results = replicate(|streams| {
        let mut net = Network::new("centre");
        let calls = net.add("calls", Source::new(exponential(streams, "calls", 0.5)));
        let line = Queue::unbounded().patience(exponential(streams, "patience", 2.0));
        let line = net.add("line", line.warm_up(WARM_UP));
        let agents = net.add("agents", Server::new(2, exponential(streams, "talk", 1.0)));
        net.connect(calls.output, line.input);
        feed(&mut net, line, agents);
        let mut sim = Simulation::new(net)?;
        sim.run_until(END)?;
        Ok(vec![("Lq", sim[line].length().mean(END)), ("reneged", sim[line].share_reneged())])
    });
    let waiting = |n: f64| (n - 2.0).max(0.0);
    let length = mean(&steady(80, |_| 2.0, |n| n.min(2.0) + 0.5 * waiting(n)), waiting);
    assert_estimates(&results, &[("Lq", length), ("reneged", 0.5 * length / 2.0)]);
}

#[test]
fn balking_by_chance_gives_its_birth_and_death_process() {
    let results = replicate(|streams| {
        let mut chance = streams.get("balking");
        let balks = move |&(_, ahead): &(Job, usize)| !chance.chance(1.0 / (ahead as f64 + 2.0));
        let mut net = Network::new("shop");
        let door = net.add("door", Source::new(exponential(streams, "door", 0.5)));
        let line = net.add("line", Queue::unbounded().balking(balks).detailed(&[0.0]));
        let desk = net.add("desk", Server::new(1, exponential(streams, "desk", 1.0)));
        net.connect(door.output, line.input);
        feed(&mut net, line, desk);
        let mut sim = Simulation::new(net)?;
        sim.run_until(END)?;
        let at_once = sim[line].waits().share_up_to(0.0)?;
        Ok(vec![("lost", sim[line].losses().mean()), ("at once", at_once)])
    });
    // The number inside is Poisson with the mean 2.
    let (empty, joined) = (f64::exp(-2.0), (1.0 - f64::exp(-2.0)) / 2.0);
    assert_estimates(&results, &[("lost", 1.0 - joined), ("at once", empty / joined)]);
}

/// Two classes arrive at the rate 0.3 each. Gives the mean time in the system of each.
fn priorities(service: Dist, interruption: Interruption) -> devs_experiment::Results {
    replicate(|streams| {
        let mut net = Network::new("station");
        let line = net.add("line", Queue::unbounded().ranked(|job: &Job| job.id as f64));
        let desk = Server::new(1, streams.times("service", service)).preemptive(interruption);
        let desk = net.add("desk", desk);
        feed(&mut net, line, desk);
        let sinks = [0, 1].map(|class| {
            let source = Source::new(exponential(streams, &format!("class {class}"), 1.0 / 0.3));
            let source = source.making(move |job: &Job| Job::new(class, job.created));
            let source = net.add(format!("source {class}"), source);
            let sink = net.add(format!("sink {class}"), Sink::new().warm_up(WARM_UP));
            net.connect(source.output, line.input);
            let own = move |job: &Job| (job.id == class).then_some(*job);
            net.connect_filter_map(desk.output, sink.input, own);
            sink
        });
        let mut sim = Simulation::new(net)?;
        sim.run_until(END * 2)?;
        Ok(vec![("high", sim[sinks[0]].ages().mean()), ("low", sim[sinks[1]].ages().mean())])
    })
}

#[test]
fn pre_emption_gives_the_times_of_preemptive_priority_mm1() {
    let results = priorities(Dist::exponential(1.0).unwrap(), Interruption::Resume);
    assert_estimates(&results, &[("high", 1.0 / 0.7), ("low", 1.0 / (0.7 * 0.4))]);
}

#[test]
fn a_shared_crew_gives_the_machine_repairmen_model() {
    let results = replicate(|streams| {
        let mut net = Network::new("shop");
        let (calls, crew) =
            (net.add("calls", Queue::unbounded()), net.add("crew", Server::crew(2)));
        feed(&mut net, calls, crew);
        let halls = [(0, 2), (1, 4)].map(|(number, machines)| {
            let own = &streams.within(&number.to_string());
            let (up, repair) = (exponential(own, "up", 6.0), exponential(own, "repair", 2.0));
            let breakdowns = Breakdowns::after_clock_time(up, repair).by_crew(number);
            let hall = net.add(number, Server::<Job, _>::new(machines, 1).breakdowns(breakdowns));
            maintain(&mut net, hall, calls, crew);
            hall
        });
        let mut sim = Simulation::new(net)?;
        sim.run_until(END)?;
        let down = halls.iter().map(|&hall| sim[hall].down().mean(END)).sum();
        Ok(vec![("down", down), ("crew", sim[crew].busy().mean(END))])
    });
    let chances = steady(6, |n| (6.0 - n) / 6.0, |n| n.min(2.0) / 2.0);
    let theory = [("down", mean(&chances, |n| n)), ("crew", mean(&chances, |n| n.min(2.0)))];
    assert_estimates(&results, &theory);
}

/// The number sent by time 16, and the number inside a delay of mean 1 at times 8 and 9.
fn infinite_servers<G: Rule<Time, Time>>(
    gaps: impl Fn(&Streams) -> G + Sync,
) -> devs_experiment::Results {
    let plan = Experiment::single().replications(800).quiet();
    let results = plan.run(|(), streams| {
        let mut net = Network::new("ward");
        let source = net.add("source", Source::new(gaps(streams)));
        let beds = net.add("beds", Delay::new(exponential(streams, "stay", 1.0)));
        net.connect(source.output, beds.input);
        let mut sim = Simulation::new(net)?;
        let [at_8, at_9, _] = [8, 9, 16].map(|time| sim.run_until(time).map(|_| sim[beds].held()));
        Ok([("sent", sim[source].sent() as f64), ("8", at_8? as f64), ("9", at_9? as f64)])
    });
    results.unwrap()
}

#[test]
fn a_rate_table_and_a_rate_function_give_the_means_of_mt_m_infinity() {
    let table = |it: &Streams| Arrivals::by_table(it.get("table"), [(8, 0.5), (8, 10.0)]).unwrap();
    let at_8 = 0.5 * (1.0 - f64::exp(-8.0));
    let at_9 = 10.0 + (at_8 - 10.0) * f64::exp(-1.0);
    assert_estimates(&infinite_servers(table), &[("sent", 84.0), ("8", at_8), ("9", at_9)]);

    // m′ = 3 + 2 sin t − m, from 0.
    let rate = |time: f64| 3.0 + 2.0 * time.sin();
    let wave = |it: &Streams| Arrivals::by_function(it.get("wave"), rate, 5.0, 16).unwrap();
    let inside = |t: f64| 3.0 + t.sin() - t.cos() - 2.0 * f64::exp(-t);
    let sent = 48.0 + 2.0 * (1.0 - f64::cos(16.0));
    assert_estimates(
        &infinite_servers(wave),
        &[("sent", sent), ("8", inside(8.0)), ("9", inside(9.0))],
    );
}

#[test]
fn a_quiet_night_does_not_swallow_the_busy_day() {
    let rows = [(8, 0.05), (8, 10.0)];
    let results = infinite_servers(|it| Arrivals::by_table(it.get("calls"), rows).unwrap());
    assert_estimates(&results, &[("sent", 80.4)]);
}

#[test]
fn batches_give_the_wait_of_the_batch_mm1_queue() {
    let results = replicate(|streams| {
        let sizes = streams.times("sizes", Dist::discrete([(0.0, 1.0), (1.0, 1.0), (3.0, 2.0)])?);
        let mut net = Network::new("shop");
        let door = net.add("door", Source::new(exponential(streams, "door", 3.5)).batches(sizes));
        let line = net.add("line", Queue::unbounded());
        let desk = net.add("desk", Server::new(1, exponential(streams, "desk", 1.0)));
        net.connect(door.output, line.input);
        feed(&mut net, line, desk);
        let mut sim = Simulation::new(net)?;
        sim.run_until(END * 2)?;
        Ok(vec![("Wq", sim[line].waits().mean())])
    });
    // W = (1 + E X² / E X) / (2 (1 − ρ)), with ρ = 1/2.
    assert_estimates(&results, &[("Wq", (1.0 + 4.75 / 1.75) / (2.0 * 0.5) - 1.0)]);
}

#[test]
fn an_s_s_inventory_has_the_stock_and_backlog_of_hadley_and_whitin() {
    let results = replicate(|streams| {
        let mut net = Network::new("store");
        let demand = net.add("demand", Source::new(exponential(streams, "demand", 1.0)));
        let stock = net.add("stock", Container::new(6.0)?.reorder(2.0, 6.0)?.warm_up(WARM_UP));
        let lead = net.add("lead", Delay::new(4));
        net.connect(demand.output, stock.take);
        net.connect(stock.order, lead.input);
        net.connect(lead.output, stock.put);
        let mut sim = Simulation::new(net)?;
        sim.run_until(END)?;
        let stock = &sim[stock];
        let (level, backlog) = (stock.level().mean(END), stock.backlog().mean(END));
        Ok(vec![("level", level), ("backlog", backlog), ("orders", stock.orders().rate(END))])
    });
    // The position is uniform on 3 to 6, and the demand within a lead time is Poisson.
    let demand = steady(60, |_| 4.0, |n| n);
    let short = |position: f64| mean(&demand, |n| (n - position).max(0.0));
    let backlog = [3.0, 4.0, 5.0, 6.0].map(short).iter().sum::<f64>() / 4.0;
    assert_estimates(&results, &[("backlog", backlog), ("level", 0.5 + backlog), ("orders", 0.25)]);
}

#[test]
fn replications_from_one_warm_checkpoint_differ_and_agree_with_theory() {
    let build = || {
        let streams = &Streams::new(1, 0);
        let mut net = Network::new("shop");
        let door = net.add("door", Source::new(exponential(streams, "door", 2.0)));
        let line = net.add("line", Queue::unbounded().warm_up(WARM_UP));
        let desk = net.add("desk", Server::new(1, exponential(streams, "desk", 1.0)));
        net.connect(door.output, line.input);
        feed(&mut net, line, desk);
        (net, line)
    };
    let registry = Registry::new()
        .atomic::<Source>("source")
        .atomic::<Queue>("queue")
        .atomic::<Server>("server");
    let mut sim = Simulation::new(build().0).unwrap();
    sim.run_until(WARM_UP).unwrap();
    let warm = Checkpoint::capture(&sim, &registry).unwrap();
    let results = replicate(|streams| {
        let (net, line) = build();
        let mut sim = streams.reseed(|| warm.restore(net, &registry))?;
        sim.run_until(END)?;
        Ok(vec![("Wq", sim[line].waits().mean())])
    });
    let mut waits = results.values("model", "Wq").unwrap();
    waits.dedup();
    assert_eq!(waits.len(), 12);
    assert_estimates(&results, &[("Wq", 1.0)]);
}
