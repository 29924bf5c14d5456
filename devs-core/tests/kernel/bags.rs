use devs_core::{Atomic, Coupled, Inputs, Network, Outputs, Simulation, Time, ports};

use crate::models::{Sink, bags, bottleneck, script};
use crate::{all_setups, engines};

/// Feeds both its inputs to one sink.
struct Fork;

ports!(Fork { in left: i64, in right: i64 });

impl Coupled for Fork {
    fn build(self, net: &mut Network<Self>) {
        let sink = net.add("sink", Sink::default());
        net.connect(Self::left, sink.input);
        net.connect(Self::right, sink.input);
    }
}

#[test]
fn two_paths_to_one_port_deliver_two_copies() {
    for options in all_setups() {
        let mut net = Network::new("top");
        let (source, fork) = (net.add("source", script(&[(1, &[7])])), net.add("fork", Fork));
        net.connect(source.output, fork.left);
        net.connect(source.output, fork.right);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(sim.find::<Sink>("fork/sink").unwrap().0, bags(&[(1, &[7, 7])]));
    }
}

#[test]
fn each_coupling_maps_the_value_that_was_sent() {
    for options in all_setups() {
        let mut net = Network::new("top");
        let source = net.add("source", script(&[(1, &[1]), (2, &[-1])]));
        let (both, positive) =
            (net.add("both", Sink::default()), net.add("positive", Sink::default()));
        net.connect_map(source.output, both.input, |value| value * 2);
        net.connect_map(source.output, both.input, |value| value * 3);
        net.connect_filter_map(source.output, positive.input, |&value| {
            (value > 0).then_some(value)
        });
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(sim[both].0, bags(&[(1, &[2, 3]), (2, &[-2, -3])]));
        assert_eq!(sim[positive].0, bags(&[(1, &[1])]));
    }
}

#[test]
fn a_bag_follows_the_order_of_the_couplings_level_by_level() {
    for options in engines() {
        let mut net = Network::new("top");
        let [a, b, c] = [1, 2, 3].map(|n| net.add(n, script(&[(1, &[n * 10, n * 10 + 1])])));
        let fork = net.add("fork", Fork);
        net.connect(a.output, fork.right);
        net.connect(c.output, fork.left);
        net.connect(b.output, fork.left);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(
            sim.find::<Sink>("top/fork/sink").unwrap().0,
            bags(&[(1, &[30, 31, 20, 21, 10, 11])])
        );
    }
}

/// Not `Clone`, and tells by its address whether receivers share it.
#[derive(Debug)]
struct Unique(#[expect(dead_code)] u8);

#[derive(Debug)]
struct Sender;

ports!(Sender { out output: Unique });

impl Atomic for Sender {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::output, Unique(0));
    }
}

#[derive(Debug)]
struct Address(usize);

ports!(Address { in input: Unique });

impl Atomic for Address {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 = input.bag(Self::input).map(|message| std::ptr::from_ref(message).addr()).sum();
    }
}

#[test]
fn a_fan_out_shares_one_message() {
    for options in engines() {
        let mut net = Network::new("top");
        let sender = net.add("sender", Sender);
        let receivers = [0, 1].map(|n| net.add(n, Address(n)));
        receivers.iter().for_each(|receiver| net.connect(sender.output, receiver.input));
        let mut sim = Simulation::with(net, options).unwrap();
        sim.step().unwrap();
        assert_eq!(sim[receivers[0]].0, sim[receivers[1]].0);
    }
}

#[derive(Debug, Default)]
struct Lanes {
    width: usize,
    seen: Vec<(usize, i64)>,
    counts: Vec<usize>,
    backward: String,
}

ports!(Lanes { in before: i64, in lanes[self.width]: i64, in after: i64 });

impl Atomic for Lanes {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.counts = (0..self.width).map(|lane| input.bag(Self::lanes.at(lane)).count()).collect();
        self.seen = input.each(Self::lanes).map(|(lane, value)| (lane, *value)).collect();
        let mut bag = input.bag(Self::lanes.at(0));
        let last = bag.next_back();
        self.backward = format!("{last:?} after {bag:?}, {} left", bag.len());
    }
}

#[test]
fn port_arrays_are_sized_by_each_model() {
    for options in engines() {
        let mut net = Network::new("top");
        let source = net.add("source", script(&[(1, &[5, 6])]));
        let models = [2, 7].map(|width| net.add(width, Lanes { width, ..Lanes::default() }));
        for (model, last) in models.iter().zip([1, 6]) {
            for port in [model.after, model.lanes.at(last), model.lanes.at(0), model.before] {
                net.connect(source.output, port);
            }
        }
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(sim[models[0]].counts, [2, 2]);
        assert_eq!(sim[models[1]].counts, [2, 0, 0, 0, 0, 0, 2]);
        assert_eq!(sim[models[1]].seen, [(0, 5), (0, 6), (6, 5), (6, 6)]);
        assert_eq!(sim[models[1]].backward, "Some(6) after [5], 1 left");
    }
}

#[test]
fn many_senders_reach_many_receivers_through_one_port_in_order() {
    for options in engines() {
        let (net, sinks) = bottleneck(20, (0..20).rev());
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        for sink in sinks {
            assert_eq!(sim[sink].0, [(Time::new(1), (0..20).rev().collect())]);
        }
    }
}

#[test]
fn a_model_can_ask_which_of_its_ports_have_messages() {
    #[derive(Debug, Default)]
    struct Asker(Vec<[bool; 2]>);
    ports!(Asker { in left: i64, in right: i64 });
    impl Atomic for Asker {
        fn external(&mut self, _: Time, input: &Inputs<Self>) {
            self.0.push([input.has(Self::left), input.has(Self::right)]);
        }
    }
    for options in engines() {
        let mut net = Network::new("top");
        let asker = net.add("asker", Asker::default());
        let left = net.add("left", script(&[(1, &[7]), (3, &[7])]));
        let right = net.add("right", script(&[(2, &[8]), (3, &[8])]));
        net.connect(left.output, asker.left);
        net.connect(right.output, asker.right);
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run().unwrap();
        assert_eq!(sim[asker].0, [[true, false], [false, true], [true, true]]);
    }
}
