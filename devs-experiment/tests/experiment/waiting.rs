//! Who leaves a queue unserved, and who goes first. The expected times are worked out by hand.

use devs_core::{Handle, Network, Simulation, Time};
use devs_experiment::blocks::{
    Interruption, Job, Queue, Rule, Server, Source, feed, summary, timed,
};

use crate::blocks::{jobs_at, watch};

/// The timed jobs that are served, rejected and that renege.
fn station<P, W, B, S>(
    times: &[u32],
    queue: Queue<Job, P, W, B>,
    server: Server<Job, S>,
) -> [Vec<(f64, u64)>; 3]
where
    P: Rule<Job, f64>,
    W: Rule<Job, Time>,
    B: Rule<(Job, usize), bool>,
    S: Rule<Job, Time>,
{
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(times));
    let (queue, server): (Handle<_>, _) = (net.add("queue", queue), net.add("server", server));
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    watch(net, [server.output, queue.rejected, queue.reneged])
}

fn ranks<const N: usize>(ranks: [f64; N]) -> impl Rule<Job, f64> {
    move |job: &Job| ranks[job.id as usize]
}

#[test]
fn an_item_is_served_at_its_deadline_and_otherwise_leaves_its_place_to_an_arrival() {
    let patience = timed(|job: &Job| [0.0, 5.0, 2.0, 2.5][job.id as usize]);
    let queue = Queue::bounded(2).patience(patience);
    let [done, rejected, reneged] = station(&[1, 1, 2, 4], queue, Server::new(1, 5));
    assert_eq!((done, rejected), (vec![(6.0, 0), (11.0, 1)], vec![]));
    assert_eq!(reneged, [(4.0, 2), (6.5, 3)]);
}

#[test]
fn only_an_item_that_would_wait_can_balk() {
    let queue = Queue::unbounded().balking(|&(job, ahead): &(Job, usize)| job.id != 2 || ahead > 0);
    let [done, balked, _] = station(&[1, 2, 3, 4, 21], queue, Server::new(1, 10));
    assert_eq!((done, balked), (vec![(11.0, 0), (21.0, 2), (31.0, 4)], vec![(2.0, 1), (4.0, 3)]));
}

#[test]
fn a_full_queue_pushes_out_the_last_in_line_for_a_better_rank_only() {
    let queue = Queue::bounded(2).ranked(ranks([9.0, 5.0, 5.0, 5.0, 1.0])).pushing_out();
    let [done, rejected, _] = station(&[0, 1, 2, 3, 4], queue, Server::new(1, 10));
    assert_eq!((done, rejected), (vec![(10.0, 0), (20.0, 4), (30.0, 1)], vec![(3.0, 3), (4.0, 2)]));
}

#[test]
fn a_pre_empted_item_resumes_or_restarts_behind_better_ranks_and_ahead_of_its_own() {
    for (interruption, last) in [(Interruption::Resume, 30.0), (Interruption::Restart, 34.0)] {
        let queue = Queue::unbounded().ranked(ranks([3.0, 3.0, 1.0, 2.0]));
        let [done, ..] = station(&[0, 1, 4, 5], queue, Server::new(1, 10).preemptive(interruption));
        assert_eq!(done, [(14.0, 2), (24.0, 3), (last, 0), (last + 10.0, 1)]);
    }
}

#[test]
fn pre_emption_needs_no_waiting_room_and_spares_an_item_that_is_just_finishing() {
    let queue = Queue::bounded(0).ranked(ranks([3.0, 3.0, 1.0, 0.0]));
    let server = Server::new(1, 10).preemptive(Interruption::Restart);
    let [done, rejected, _] = station(&[1, 2, 3, 23], queue, server);
    assert_eq!((done, rejected), (vec![(13.0, 2), (23.0, 0), (33.0, 3)], vec![(2.0, 1)]));
}

#[test]
fn a_long_line_that_is_joined_and_left_in_the_middle_keeps_its_order() {
    const COUNT: u64 = 30_000;
    let rank = |job: &Job| (job.id * 7919 % 1000) as f64 - 500.0;
    let patience =
        |job: &Job| if job.id % 3 == 1 { Time::new(job.id % 50) } else { Time::INFINITY };
    let mut net = Network::new("test");
    let (open, served) = (net.input::<()>("open"), net.output::<Job>("served"));
    let source = net.add("source", Source::new(0.001).limit(COUNT));
    let queue = net.add("queue", Queue::unbounded().ranked(rank).patience(patience));
    net.connect(source.output, queue.input);
    net.connect(open, queue.request);
    net.connect(queue.output, served);
    let mut sim = Simulation::new(net).unwrap();
    let served = sim.record(served).unwrap();
    (0..COUNT).for_each(|_| sim.inject(100, open, ()).unwrap());
    sim.run().unwrap();
    let mut expected: Vec<_> = (0..COUNT).filter(|id| id % 3 != 1).collect();
    expected.sort_by_key(|id| id * 7919 % 1000);
    assert!(sim.recorded(served).iter().map(|(_, job)| job.id).eq(expected));
    assert_eq!(summary(&sim).get("queue", "reneged").unwrap(), 10_000.0);
}

#[test]
fn a_summary_counts_what_came_what_left_and_what_is_inside() {
    let mut net = Network::new("test");
    let source = net.add("source", jobs_at(&[0, 1, 2, 3, 8, 12]));
    let queue = net.add("queue", Queue::bounded(2).patience(6));
    let server = net.add("server", Server::new(1, 10));
    net.connect(source.output, queue.input);
    feed(&mut net, queue, server);
    let mut sim = Simulation::new(net).unwrap();
    assert!(summary(&sim).get("queue", "mean wait").unwrap().is_nan());
    sim.run_until(16).unwrap();
    let expected = "\
source  sent 6, to come 0
queue   arrived 6, left 2, rejected 1, share rejected 0.1667, reneged 2, share reneged 0.5000, \
inside 1, mean wait 1, max wait 2, mean length 1.125, max length 2
server  served 1, rejected 0, inside 1, utilisation 1, mean busy 1";
    assert_eq!(summary(&sim).to_string(), expected);
    crate::assert_refused(summary(&sim).get("queue", "wait"), "\"mean wait\"");
    let shown = format!("{:?} {:?}", sim[queue], sim[server]);
    assert!(shown.contains("id: 5") && shown.contains("id: 4"), "{shown}");
}
