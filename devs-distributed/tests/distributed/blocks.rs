//! Queueing blocks, which check their couplings and report statistics, on both sides of a cut.

use std::fs;

use devs_core::{Network, Simulation, Time};
use devs_distributed::Partitioned;
use devs_experiment::blocks::{Delay, Job, Queue, Server, Sink, Source, feed};
use devs_experiment::{Dist, Streams};
use devs_report::{TraceOptions, TraceWriter};
use serde_json::Value;

use crate::{Scratch, on_ranks};

#[test]
fn a_queue_feeds_a_server_on_another_rank_and_the_final_summaries_agree() {
    let times = |purpose, mean| Streams::new(3, 0).times(purpose, Dist::exponential(mean).unwrap());
    let source = || Source::new(times("arrivals", 1.0)).limit(40);
    let server = || Server::new(1, times("service", 0.9));
    on_ranks(|ranks| {
        for server_rank in [1, 3] {
            let folder = Scratch::new(ranks);
            let files = ["plain", "merged"].map(|name| folder.path.join(format!("{name}.jsonl")));
            folder.change(|| {
                let mut net = Network::new("shop");
                let (source, way) = (net.add("source", source()), net.add("way", Delay::new(5)));
                let (queue, server) =
                    (net.add("queue", Queue::<Job>::unbounded()), net.add("server", server()));
                let sink = net.add("sink", Sink::new());
                net.connect(source.output, way.input);
                net.connect(way.output, queue.input);
                feed(&mut net, queue, server);
                net.connect(server.output, sink.input);
                let mut plain = Simulation::new(net).unwrap();
                plain.observe(TraceWriter::create(&files[0])).unwrap();
                plain.run().unwrap();
                plain.finish().unwrap();
            });

            let mut model = Partitioned::new("shop", ranks);
            let (source, queue) =
                (model.add("source", 0, source), model.add("queue", 1, Queue::<Job>::unbounded));
            let (server, sink) =
                (model.add("server", server_rank, server), model.add("sink", 1, Sink::new));
            model.link_delayed(source.output, queue.input, 5);
            model.link(queue.output, server.input);
            model.link(server.ready, queue.request);
            model.link(server.notice, queue.notice);
            model.link(queue.ranks, server.ranks);
            model.link(server.output, sink.input);
            let mut run = model.start().unwrap();
            run.trace(&files[1], TraceOptions::new()).unwrap();
            run.run().unwrap();
            run.finish().unwrap();

            for block in ["shop/source", "shop/queue", "shop/server", "shop/sink"] {
                let [plain, merged] = files.each_ref().map(|file| {
                    let text = fs::read_to_string(file).unwrap();
                    let mut records =
                        text.lines().rev().map(|line| serde_json::from_str::<Value>(line).unwrap());
                    let last =
                        records.find(|it| it["path"] == block && it["type"] == "summary").unwrap();
                    (
                        last["as_of"].as_str().unwrap().parse::<Time>().unwrap(),
                        last["figures"].clone(),
                    )
                });
                assert_eq!((merged.0, &merged), (run.now(), &plain));
            }
        }
    });
}
