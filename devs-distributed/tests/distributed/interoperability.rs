//! The interoperability reference models of SISO, under the conditions that Pedrielli, Tolio,
//! Terkaj and Sacco give in *Distributed Modeling of Discrete Event Systems*.

use std::collections::BTreeMap;

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use devs_distributed::{LinkMessage, Partitioned};

use crate::models::{Log, Script, logged};
use crate::on_ranks;

#[test]
fn a1_an_entity_arrives_once_at_its_place_when_or_after_it_leaves() {
    on_ranks(|ranks| {
        for travel in [0, 7] {
            let mut model = Partitioned::new("a1", ranks);
            let east = model.add("east", 0, || Script::new([(0, 'a'), (3, 'b'), (3, 'c')]));
            let west = model.add("west", 2, || Script::new([(3, 'x')]));
            let [north, south] =
                [("north", 1), ("south", 3)].map(|(name, rank)| model.add(name, rank, Log::new));
            model.link_delayed(east.output, north.input, travel);
            model.link_delayed(west.output, south.input, travel);
            let mut run = model.start().unwrap();
            run.run().unwrap();
            assert_eq!(logged(&run, north), [(travel, 'a'), (3 + travel, 'b'), (3 + travel, 'c')]);
            assert_eq!(logged(&run, south), [(3 + travel, 'x')]);
        }
    });
}

/// Works 2 on each of four entities, and keeps a finished one until it is granted a place.
#[derive(Debug)]
struct Station {
    stage: Stage,
    starts: Vec<Time>,
}

#[derive(Debug, PartialEq)]
enum Stage {
    Working,
    Blocked,
    Sending,
}
ports!(Station { out request: (), in grant: (), out entity: usize });

impl Atomic for Station {
    fn time_advance(&self) -> Time {
        match self.stage {
            Stage::Working => Time::new(2),
            Stage::Blocked => Time::INFINITY,
            Stage::Sending => Time::ZERO,
        }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        match self.stage {
            Stage::Working => out.send(Self::request, ()),
            _ => out.send(Self::entity, self.starts.len()),
        }
    }
    fn internal(&mut self, context: &Context) {
        let takes_next = self.stage == Stage::Sending && self.starts.len() < 4;
        self.starts.extend(takes_next.then_some(context.now()));
        self.stage = if takes_next { Stage::Working } else { Stage::Blocked };
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>) {
        self.stage = Stage::Sending;
    }
}

/// Has two places, and is told when one frees.
#[derive(Debug)]
struct Buffer {
    free: usize,
    is_asked: bool,
}
ports!(Buffer { in request: (), in freed: (), out grant: () });

impl Atomic for Buffer {
    fn time_advance(&self) -> Time {
        if self.is_asked && self.free > 0 { Time::ZERO } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::grant, ());
    }
    fn internal(&mut self, _: &Context) {
        (self.free, self.is_asked) = (self.free - 1, false);
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.free += input.bag(Self::freed).len();
        self.is_asked |= input.has(Self::request);
    }
}

#[test]
fn a2_a_sender_is_blocked_while_the_queue_is_full_and_the_rest_of_its_model_runs_on() {
    on_ranks(|ranks| {
        for travel in [0, 1] {
            let mut model = Partitioned::new("a2", ranks);
            let station = model
                .add("station", 0, || Station { stage: Stage::Working, starts: vec![Time::ZERO] });
            let (rest, heard) = (
                model.add("rest", 0, || Script::new([(7, ()), (9, ())])),
                model.add("heard", 0, Log::new),
            );
            let buffer = model.add("buffer", 1, || Buffer { free: 2, is_asked: false });
            let arrivals = model.add("arrivals", 1, Log::new);
            let machine = model.add("machine", 2, || Script::new([(12, ()), (22, ())]));
            model.link(rest.output, heard.input);
            model.link(station.request, buffer.request);
            model.link(buffer.grant, station.grant);
            model.link(machine.output, buffer.freed);
            model.link_delayed(station.entity, arrivals.input, travel);
            let mut run = model.start().unwrap();

            run.run_until(11).unwrap();
            assert!(
                run.read(station, |it| it.stage == Stage::Blocked && it.starts.len() == 3).unwrap()
            );
            assert_eq!(logged(&run, heard), [(7, ()), (9, ())]);
            run.run().unwrap();
            assert_eq!(
                run.read(station, |it| it.starts.clone()).unwrap(),
                [0, 2, 4, 12].map(Time::units)
            );
            assert_eq!(
                logged(&run, arrivals),
                [(2, 1), (4, 2), (12, 3), (22, 4)].map(|(time, it)| (time + travel, it))
            );
        }
    });
}

/// Queues entities that arrive together in the order of their links, or by a rule once it is told one.
#[derive(Debug, Default)]
struct Line {
    favourite: Option<char>,
    entities: String,
}
ports!(Line { in entity: char, in favour: char });

impl Atomic for Line {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.favourite = input.first(Self::favour).copied().or(self.favourite);
        let mut arrived: Vec<_> = input.bag(Self::entity).copied().collect();
        arrived.sort_by_key(|&entity| Some(entity) != self.favourite);
        self.entities.extend(arrived.into_iter().chain([' ']));
    }
}

#[test]
fn a3_earlier_arrivals_queue_first_and_ties_follow_a_priority_that_can_change() {
    on_ranks(|ranks| {
        for least in [0, 1] {
            let mut model = Partitioned::new("a3", ranks);
            let line = model.add("line", 1, Line::default);
            // They leave at different times, and all arrive at 10, 20 and 30. The last to leave is also the first at 5.
            for (entity, rank, delay, first) in
                [('a', 3, least + 2, 7), ('b', 1, least + 4, 6), ('c', 0, least, 5)]
            {
                let sender = model.add(entity, rank, || {
                    Script::new([first, 10, 20, 30].map(|time| (time - delay, entity)))
                });
                model.link_delayed(sender.output, line.entity, delay);
            }
            let manager =
                model.add("manager", 2, || Script::new([(20 - least, 'c'), (30 - least, 'b')]));
            model.link_delayed(manager.output, line.favour, least);
            let mut run = model.start().unwrap();
            run.run().unwrap();
            assert_eq!(run.read(line, |line| line.entities.clone()).unwrap(), "c b a abc cab bac ");
        }
    });
}

/// Applies the changes that it gets in the order of their links, and tells all copies at once.
#[derive(Debug)]
struct Owner<S, C> {
    shared: S,
    apply: fn(&mut S, &C),
    has_news: bool,
}
ports!(Owner<S: LinkMessage, C: LinkMessage> { in change: C, out state: S });

impl<S: LinkMessage, C: LinkMessage> Atomic for Owner<S, C> {
    fn time_advance(&self) -> Time {
        if self.has_news { Time::ZERO } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::state, self.shared.clone());
    }
    fn internal(&mut self, _: &Context) {
        self.has_news = false;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        input.bag(Self::change).for_each(|change| (self.apply)(&mut self.shared, change));
        self.has_news = true;
    }
}

/// Four models change what one owns. After the last step at each time, every copy has the expected state.
fn share<S: LinkMessage + PartialEq, C: LinkMessage>(
    first: S,
    apply: fn(&mut S, &C),
    changes: [&[(u32, C)]; 4],
    expected: &[(u32, S)],
) {
    on_ranks(|ranks| {
        let mut model = Partitioned::new("shared", ranks);
        let owner =
            model.add("owner", 2, || Owner { shared: first.clone(), apply, has_news: false });
        let copies = [0, 1, 2, 3].map(|rank| {
            let user =
                model.add(format!("user {rank}"), rank, || Script::new(changes[rank].to_vec()));
            let copy = model.add(format!("copy {rank}"), rank, Log::new);
            model.link(user.output, owner.change);
            model.link(owner.state, copy.input);
            copy
        });
        let mut run = model.start().unwrap();
        for (known, (time, _)) in expected.iter().enumerate() {
            run.run_until(*time).unwrap();
            for copy in copies {
                assert_eq!(logged(&run, copy), expected[..=known]);
            }
        }
    });
}

#[test]
fn b_all_copies_of_a_resource_agree_at_the_time_of_a_change() {
    let changes: [&[(u32, i32)]; 4] =
        [&[(1, -3), (5, 2)], &[(5, -4)], &[(8, 4)], &[(5, -1), (8, 1)]];
    share(10, |free, change| *free += change, changes, &[(1, 7), (5, 4), (8, 9)]);
}

#[test]
fn c_every_copy_of_a_shared_event_happens_at_its_time() {
    on_ranks(|ranks| {
        for notice in [0, 2] {
            let mut model = Partitioned::new("c", ranks);
            let alarm =
                model.add("alarm", 1, || Script::new([(4 - notice, 'a'), (9 - notice, 'a')]));
            let shift =
                model.add("shift", 2, || Script::new([(9 - notice, 's'), (9 - notice, 't')]));
            let copies = [0, 1, 2, 3].map(|rank| model.add(rank, rank, Log::new));
            for copy in copies {
                model.link_delayed(alarm.output, copy.input, notice);
                model.link_delayed(shift.output, copy.input, notice);
            }
            let mut run = model.start().unwrap();
            run.run().unwrap();
            for copy in copies {
                assert_eq!(logged(&run, copy), [(4, 'a'), (9, 'a'), (9, 's'), (9, 't')]);
            }
        }
    });
}

#[test]
fn d_all_copies_of_shared_data_agree_and_the_last_link_wins_a_tie() {
    let changes: [&[(u32, (char, u8))]; 4] =
        [&[(2, ('x', 1)), (6, ('y', 5))], &[(6, ('x', 2))], &[], &[(6, ('x', 3))]];
    let expected = [(2, BTreeMap::from([('x', 1)])), (6, BTreeMap::from([('x', 3), ('y', 5)]))];
    share(BTreeMap::new(), |table, &(key, value)| _ = table.insert(key, value), changes, &expected);
}
