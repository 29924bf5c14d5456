//! Example 13.1 of Banks, Carson, Nelson and Nicol: a machine that breaks down. By its Markov chain,
//! the mean queue is 3.8007 if it fails only while busy, and 4.0304 if it fails at any time.

use devs_core::{Network, Simulation};
use devs_design::{Metamodel, Terms};
use devs_experiment::blocks::{Breakdowns, Queue, Server, Source, feed};
use devs_experiment::{Dist, Experiment};

#[test]
fn the_queue_at_a_machine_that_fails_is_that_of_its_markov_chain() {
    let plan = Experiment::sweep("fails", ["busy", "always"]).replications(12).quiet();
    let results = plan.run(|&fails, streams| {
        let times =
            |purpose, mean| Dist::exponential(mean).map(|dist| streams.times(purpose, dist));
        let (life, repair) = (times("life", 1000.0)?, times("repair", 50.0)?);
        let breakdowns = match fails {
            "busy" => Breakdowns::after_busy_time(life, repair),
            _ => Breakdowns::after_clock_time(life, repair),
        };
        let mut shop = Network::new("shop");
        let parts = shop.add("parts", Source::new(times("arrivals", 10.0)?));
        let queue = shop.add("queue", Queue::unbounded().warm_up(2000));
        let machine =
            shop.add("machine", Server::new(1, times("work", 7.5)?).breakdowns(breakdowns));
        shop.connect(parts.output, queue.input);
        feed(&mut shop, queue, machine);
        let mut sim = Simulation::new(shop)?;
        sim.run_until(100_000)?;
        Ok([("queue", sim[queue].length().mean(sim.now()))])
    });
    let model = Metamodel::fit(&results.unwrap(), "queue", Terms::linear()).unwrap();
    for (fails, exact) in [("busy", 3.8007), ("always", 4.0304)] {
        let interval = model.predict([("fails", fails)], 0.99).unwrap().interval;
        println!("{fails}: {interval}");
        assert!(interval.contains(exact) && interval.half_width() < 0.7, "{fails}: {interval}");
    }
}
