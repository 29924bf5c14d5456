//! Ten M/M/1 queues in a row, at a load of 0.8, from the ready-made blocks.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::hint::black_box;

use devs::experiment::blocks::{Job, Queue, Server, Sink, Source, feed};
use devs::experiment::{Dist, Stream, Streams};
use devs::prelude::*;

use crate::measure::{Outcome, measure};

const STAGES: usize = 10;
const MEAN_GAP: f64 = 1.25;

/// The services, and the mean time in the system in hundredths.
fn counts(jobs: u64, mean_age: f64) -> Vec<u64> {
    vec![jobs * STAGES as u64, (100.0 * mean_age).round() as u64]
}

/// A queue with its server, and the measures that the blocks keep.
struct Stage {
    random: Stream,
    /// When each job was made and when it came here. The first is in service.
    jobs: VecDeque<(f64, f64)>,
    changed: f64,
    length_area: f64,
    busy_area: f64,
    waits: f64,
}

impl Stage {
    fn account(&mut self, now: f64) {
        let span = now - std::mem::replace(&mut self.changed, now);
        self.length_area += span * self.jobs.len().saturating_sub(1) as f64;
        self.busy_area += span * self.jobs.len().min(1) as f64;
    }

    /// Returns the end of the service. Positive floats are ordered as their bits are.
    fn start(&mut self, now: f64, service: Dist) -> u64 {
        self.waits += now - self.jobs[0].1;
        (now + self.random.sample(service)).to_bits()
    }
}

/// It draws from the same streams, and keeps time in a float.
pub(crate) fn plain(jobs: u64) -> Outcome {
    let (gap, service) = (Dist::exponential(MEAN_GAP)?, Dist::exponential(1.0)?);
    let streams = Streams::new(1, 0);
    let stage = |number: usize| Stage {
        random: streams.get(&number.to_string()),
        jobs: VecDeque::new(),
        changed: 0.0,
        length_area: 0.0,
        busy_area: 0.0,
        waits: 0.0,
    };
    measure(
        || Ok((Vec::from_iter((0..STAGES).map(stage)), 0, 0.0)),
        |(stages, done, ages)| {
            // An event is the time, and the stage that a job moves to.
            let (mut arrivals, mut made) = (streams.get("arrivals"), 0);
            let mut events = BinaryHeap::from([Reverse((arrivals.sample(gap).to_bits(), 0_usize))]);
            while let Some(Reverse((now, to))) = events.pop() {
                let now = f64::from_bits(now);
                let mut born = now;
                if let Some(from) = to.checked_sub(1).map(|from| &mut stages[from]) {
                    from.account(now);
                    born = from.jobs.pop_front().ok_or("a service without a job")?.0;
                    if !from.jobs.is_empty() {
                        events.push(Reverse((from.start(now, service), to)));
                    }
                } else {
                    made += 1;
                    if made < jobs {
                        events.push(Reverse(((now + arrivals.sample(gap)).to_bits(), 0)));
                    }
                }
                let Some(stage) = stages.get_mut(to) else {
                    (*done, *ages) = (*done + 1, *ages + now - born);
                    continue;
                };
                stage.account(now);
                stage.jobs.push_back((born, now));
                if stage.jobs.len() == 1 {
                    events.push(Reverse((stage.start(now, service), to + 1)));
                }
            }
            Ok(())
        },
        |(stages, done, ages)| {
            black_box(
                stages.iter().map(|it| it.length_area + it.busy_area + it.waits).sum::<f64>(),
            );
            counts(done, ages / done as f64)
        },
    )
}

pub(crate) fn ours(jobs: u64) -> Outcome {
    let build = || {
        let (streams, mut net) = (Streams::new(1, 0), Network::new("tandem"));
        let arrivals = streams.times("arrivals", Dist::exponential(MEAN_GAP)?);
        let mut previous = net.add("source", Source::new(arrivals).limit(jobs)).output;
        for number in 0..STAGES {
            let service = streams.times(&number.to_string(), Dist::exponential(1.0)?);
            let queue = net.add(format_args!("queue {number}"), Queue::<Job>::unbounded());
            let server = net.add(format_args!("server {number}"), Server::new(1, service));
            net.connect(std::mem::replace(&mut previous, server.output), queue.input);
            feed(&mut net, queue, server);
        }
        let sink = net.add("sink", Sink::new());
        net.connect(previous, sink.input);
        Ok((Simulation::new(net)?, sink))
    };
    measure(
        build,
        |(sim, _)| Ok(sim.run().map(drop)?),
        |(sim, sink)| counts(sim[sink].received(), sim[sink].ages().mean()),
    )
}
