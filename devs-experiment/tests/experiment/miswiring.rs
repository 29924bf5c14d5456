//! Mistakes in coupling blocks, and what says where items have got stuck.

use std::process::Command;

use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{ComponentOutput, Handle, Network, Simulation, Time, ports};
use devs_dynamic::{Dynamic, Structure};
use devs_experiment::blocks::{
    Batch, Breakdowns, Conveyor, Interruption, Job, Pool, Queue, Router, Server, Shifts, Sink,
    Source, feed, lane, maintain, offer, share, stuck, timed,
};
use devs_experiment::rand_distr::Normal;
use devs_experiment::{Dist, Experiment, Streams};

use crate::assert_refused;
use crate::blocks::{jobs_at, watch};

type Plain = Server<Job, i32>;

fn by_day() -> Plain {
    Server::new(1, 1).breakdowns(Breakdowns::after_clock_time(8, 16))
}

/// Builds on the jobs of a source, and gives the error of running that.
#[track_caller]
fn error_of(times: &[u32], build: impl FnOnce(&mut Network, ComponentOutput<Job>)) -> String {
    let mut net = Network::new("shop");
    let source = net.add("source", jobs_at(times));
    build(&mut net, source.output);
    Simulation::new(net).and_then(|mut sim| sim.run_until(200)).unwrap_err().to_string()
}

/// The same with a queue `line` after the source, and a server `desk` that is not coupled yet.
#[track_caller]
fn refuses(
    server: Plain,
    words: &[&str],
    couple: impl FnOnce(&mut Network, Handle<Queue>, Handle<Plain>),
) {
    let error = error_of(&[1, 10], |net, jobs| {
        let (line, desk) = (net.add("line", Queue::unbounded()), net.add("desk", server));
        net.connect(jobs, line.input);
        couple(net, line, desk);
    });
    assert!(words.iter().all(|words| error.contains(words)), "{error:?} lacks one of {words:?}");
}

fn plain() -> Plain {
    Server::new(1, 1)
}

#[test]
fn a_missing_half_of_feed_or_offer_is_named() {
    refuses(plain(), &["shop/line", "desk", "line.request", "`feed`"], |net, line, desk| {
        net.connect(line.output, desk.input);
    });
    refuses(plain(), &["desk", "line.output", "`feed`"], |net, line, desk| {
        net.connect(desk.ready, line.request);
    });
    let with_rack =
        |server, words: &[&str], couple: fn(&mut Network, Handle<Plain>, Handle<Queue>)| {
            refuses(server, words, |net, line, desk| {
                feed(net, line, desk);
                let rack = net.add("rack", Queue::bounded(1));
                couple(net, desk, rack);
            });
        };
    with_rack(plain().blocking(), &["desk.accepted", "rack", "`offer`"], |net, desk, rack| {
        net.connect(desk.output, rack.input);
    });
    with_rack(plain().blocking(), &["desk", "rack.offer[0]"], |net, desk, rack| {
        net.connect(desk.output, rack.input);
        net.connect(rack.accepted.at(0), desk.accepted);
    });
    with_rack(plain(), &["desk", "`.blocking()`"], |net, desk, rack| {
        net.connect(desk.output, rack.offer.at(0));
    });
    with_rack(plain().blocking(), &["desk", "other", "`.senders(n)`"], |net, desk, rack| {
        let other = net.add("other", plain().blocking());
        offer(net, desk, rack, 0);
        offer(net, other, rack, 0);
    });
    refuses(plain(), &["belt.accepted", "`convey`"], |net, _, _| {
        net.add("belt", Conveyor::<Job>::new(2, 1).unwrap());
    });
}

#[test]
fn couplings_that_would_double_items_are_refused_at_any_depth() {
    refuses(plain(), &["shop/line", "desk and other", "`share`"], |net, line, desk| {
        let other = net.add("other", plain());
        feed(net, line, desk);
        feed(net, line, other);
    });
    refuses(plain(), &["shop/desk", "line and other"], |net, line, desk| {
        let other = net.add("other", Queue::unbounded());
        feed(net, line, desk);
        feed(net, other, desk);
    });
    refuses(plain(), &["desk and room/other"], |net, line, desk| {
        let mut room = Network::new("room");
        let (input, ready) = (room.input::<Job>("input"), room.output::<()>("ready"));
        let other = room.add("other", plain());
        room.connect(input, other.input);
        room.connect(other.ready, ready);
        let room = net.add("room", room);
        feed(net, line, desk);
        net.connect(line.output, room.port(input));
        net.connect(room.port(ready), line.request);
    });
}

#[test]
fn a_feature_without_its_couplings_is_refused() {
    let preemptive = || plain().preemptive(Interruption::Resume);
    refuses(preemptive(), &["line is not `ranked`"], feed);
    refuses(preemptive(), &["pre-emptive", "`feed`"], |_, _, _| {});
    let by_crew = || plain().breakdowns(Breakdowns::after_items(1, 1).by_crew(3));
    refuses(by_crew(), &["desk.failed", "`maintain`"], feed);
    let with_other = |other: Plain, words| {
        refuses(by_crew(), words, |net, _, desk| {
            let (calls, crew) = (net.add("calls", Queue::unbounded()), Server::crew(1));
            let (crew, other) = (net.add("crew", crew), net.add("other", other));
            feed(net, calls, crew);
            maintain(net, desk, calls, crew);
            maintain(net, other, calls, crew);
        });
    };
    with_other(by_crew(), &["shop/other", "number 3", "desk"]);
    with_other(by_day(), &["shop/other", "not `by_crew`"]);
    refuses(plain(), &["shop/router", "least_loaded"], |net, line, desk| {
        let router = net.add("router", Router::in_turn(1));
        share(net, line, router, 0, desk);
    });
    let shifts = Shifts::new([(8, 1), (8, 2)]).unwrap();
    refuses(plain().shifts(shifts), &["shop/desk", "2 units on duty"], feed);
}

#[test]
fn couplings_by_hand_end_in_an_error_when_an_item_comes_for_a_unit_that_is_down() {
    refuses(by_day(), &["shop/desk at time 10", "desk.notice", "`feed`"], |net, line, desk| {
        net.connect(line.output, desk.input);
        net.connect(desk.ready, line.request);
    });
    refuses(by_day(), &["shop/desk at time 10", "`share`"], |net, line, desk| {
        let (router, other) =
            (net.add("router", Router::least_loaded(2)), net.add("other", plain()));
        net.connect(line.output, router.input);
        for (way, server) in [desk, other].into_iter().enumerate() {
            net.connect(router.output.at(way), server.input);
            net.connect(server.ready, router.ready.at(way));
            net.connect(server.ready, line.request);
        }
    });
}

/// Two lanes of 0 and 5 places, with five jobs at 1 and two at 100.
fn lanes(
    net: &mut Network,
    jobs: ComponentOutput<Job>,
    first: Plain,
    by_hand: bool,
) -> [Handle<Plain>; 2] {
    let router = net.add("router", Router::least_loaded(2));
    net.connect(jobs, router.input);
    [(0, 0, first), (1, 5, Server::new(1, 10))].map(|(way, places, server)| {
        let queue = net.add(format!("lane {way}"), Queue::bounded(places));
        let server = net.add(format!("till {way}"), server);
        if by_hand {
            net.connect(router.output.at(way), queue.input);
            feed(net, queue, server);
            net.connect(server.ready, router.ready.at(way));
        } else {
            lane(net, router, way, queue, server);
        }
        server
    })
}

#[test]
fn rejected_items_do_not_count_as_load() {
    const TIMES: [u32; 7] = [1, 1, 1, 1, 1, 80, 80];
    let mut net = Network::new("shop");
    let source = net.add("source", jobs_at(&TIMES));
    let tills = lanes(&mut net, source.output, Server::new(1, 10), false);
    let [first, second] = watch(net, tills.map(|till| till.output));
    assert_eq!([first.last(), second.last()], [Some(&(90.0, 5)), Some(&(90.0, 6))]);

    let error = error_of(&TIMES, |net, jobs| _ = lanes(net, jobs, Server::new(1, 10), true));
    assert!(error.contains("shop/lane 0 at time 1") && error.contains("`lane`"), "{error}");
}

/// Adds a server at time 1, and sends it a job at time 12.
#[derive(Debug)]
struct Late {
    in_a_network: bool,
    is_open: bool,
}
ports!(Late { in job: Job });

impl Dynamic for Late {
    fn time_advance(&self) -> Time {
        if self.is_open { Time::INFINITY } else { Time::new(1) }
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.is_open = true;
        if self.in_a_network {
            let mut room = Network::new("room");
            let (input, desk) = (room.input::<Job>("input"), room.add("desk", by_day()));
            room.connect(input, desk.input);
            let room = structure.add("room", room);
            structure.connect(Self::job, room.port(input));
        } else {
            let desk = structure.add("desk", by_day());
            structure.connect(Self::job, desk.input);
        }
    }
}

#[test]
fn a_server_added_during_the_run_does_not_guess_whether_it_has_a_queue() {
    let run = |in_a_network| {
        let mut sim = Simulation::new(Late { in_a_network, is_open: false }).unwrap();
        sim.inject(12, Late::job, Job::new(0, Time::ZERO)).unwrap();
        sim.run_until(13).map(|_| sim.find::<Plain>("room/desk").unwrap().held())
    };
    assert_refused(run(false), "inside a `Network`");
    assert_eq!(run(true).unwrap(), 0);
}

#[test]
fn a_bad_draw_names_the_block_and_the_cure() {
    let error = error_of(&[1; 50], |net, jobs| {
        let service = Streams::new(1, 0).times("cut", Normal::new(0.0, 3.0).unwrap());
        let saw = net.add("saw", Server::new(50, service));
        net.connect(jobs, saw.input);
    });
    assert!(error.starts_with("shop/saw at time 1: the distribution for \"cut\""), "{error}");
    assert!(error.contains("Dist::truncated_normal") && !error.contains(".rs"), "{error}");
    let error = error_of(&[1], |net, jobs| {
        let saw = net.add("saw", Server::new(1, timed(|job: &Job| job.id as f64 - 0.5)));
        net.connect(jobs, saw.input);
    });
    assert!(error.starts_with("shop/saw") && error.ends_with("-0.5"), "{error}");
}

#[test]
fn a_checkpoint_says_what_to_put_in_place_of_a_closure() {
    let mut net = Network::new("shop");
    // The closure's type of result is left to be inferred, as a program may well do.
    net.add("saw", Server::new(1, |job: &Job| [job.created; 2].into_iter().sum()));
    let capture = Checkpoint::capture(&Simulation::new(net).unwrap(), &Registry::new());
    let error = capture.unwrap_err().to_string();
    assert!(error.contains("shop/saw") && error.contains("`Rule`"), "{error}");
    assert!(!error.contains(".atomic::<"), "{error}");
}

#[test]
fn servers_that_block_each_other_are_found_while_the_rest_runs_on() {
    let mut net = Network::new("shop");
    let source = net.add("source", Source::new(1));
    let [(a, saw), (b, drill)] =
        [("a", "saw", 3), ("b", "drill", 5)].map(|(queue, server, time)| {
            let queue = net.add(queue, Queue::bounded(1));
            let server = net.add(server, Server::new(1, time).blocking());
            feed(&mut net, queue, server);
            (queue, server)
        });
    net.connect(source.output, a.input);
    offer(&mut net, saw, b, 0);
    offer(&mut net, drill, a, 0);
    let mut sim = Simulation::new(net).unwrap();
    sim.run_until(8).unwrap();
    assert_eq!(stuck(&sim), []);
    sim.run_until(100).unwrap();
    let found = stuck(&sim);
    let places: Vec<_> = found.iter().map(|it| (&*it.block, it.waits_for.join(" "))).collect();
    let expected = [("a", "saw"), ("drill", "a"), ("b", "drill"), ("saw", "b")];
    assert_eq!(places, expected.map(|(block, other)| (block, other.to_owned())));
    assert!(found[1].to_string().ends_with("} is stuck in drill, and waits for a"), "{}", found[1]);
}

#[test]
fn what_is_left_inside_at_the_end_is_stuck() {
    let mut net = Network::new("shop");
    let source = net.add("source", jobs_at(&[1, 2, 3]));
    let (pool, batch) = (net.add("pool", Pool::new(2)), net.add("batch", Batch::new(3)));
    net.connect(source.output, pool.seize.at(0));
    net.connect(pool.seized.at(0), batch.input);
    net.connect_map(batch.output, pool.release.at(0), |jobs| jobs[0]);
    let mut sim = Simulation::new(net).unwrap();
    sim.run().unwrap();
    let blocks: Vec<_> = stuck(&sim).into_iter().map(|it| it.block).collect();
    assert_eq!(blocks, ["pool", "batch", "batch"]);
}

/// The warning goes to standard error, so the test runs itself again to read that.
#[test]
fn a_stream_with_two_uses_gets_one_warning_that_names_it() {
    const TEST: &str = "miswiring::a_stream_with_two_uses_gets_one_warning_that_names_it";
    if std::env::var_os("DEVS_TEST_WARNS").is_none() {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let run = command.args(["--exact", TEST, "--nocapture"]).env("DEVS_TEST_WARNS", "1");
        let text = String::from_utf8(run.output().unwrap().stderr).unwrap();
        let warnings: Vec<_> = text.lines().filter(|line| line.starts_with("warning")).collect();
        assert_eq!(warnings.len(), 2, "{text}");
        assert!(warnings[0].contains("\"both\" is used by door and by desk"), "{text}");
        assert!(warnings[1].contains("\"twice\" is asked for twice"), "{text}");
        return;
    }
    let (streams, dist) = (Streams::new(1, 0), Dist::exponential(1.0).unwrap());
    let _alive = [["one", "two"], ["one", "two"], ["both", "both"]].map(|[arrivals, service]| {
        let mut net = Network::new("shop");
        net.add("door", Source::new(streams.times(arrivals, dist)));
        net.add("desk", Server::<Job>::new(1, streams.times(service, dist)));
        Simulation::new(net).unwrap()
    });
    let plan = Experiment::sweep("design", [1, 2]).quiet();
    let draws = |streams: &Streams| ["once", "twice", "twice"].map(|it| streams.get(it).uniform());
    plan.run(|_, streams| Ok([("sum", draws(streams).iter().sum())])).unwrap();
}

#[test]
fn a_long_row_of_like_blocks_keeps_its_numbers_and_timers_through_the_audit() {
    let mut net = Network::new("top");
    let sources = Vec::from_iter((1..=12).map(|gap| net.add(gap, Source::new(gap).limit(2))));
    let sink = net.add("sink", Sink::new());
    sources.iter().for_each(|source| net.connect(source.output, sink.input));
    let mut sim = Simulation::new(net).unwrap();
    let ids = Vec::from_iter(sim.top().children().map(|it| it.id().get()));
    assert_eq!(ids, Vec::from_iter(2..15));
    sim.run().unwrap();
    assert_eq!((sim[sink].received(), sim.now()), (24, Time::new(24)));
}
