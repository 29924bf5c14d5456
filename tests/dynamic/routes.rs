//! Edits to couplings that messages have already taken, and that the fast engine has compiled.

use std::sync::{Arc, Mutex};

use devs::prelude::*;

use super::models::{Alarm, Host, Node, Shell, alarm, host, setups, shell};

/// Sends the time, at each whole time.
#[derive(Debug)]
struct Beacon(i64);

ports!(Beacon as Node);

impl Atomic for Beacon {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Node::output, self.0 + 1);
    }

    fn internal(&mut self, _: &Context) {
        self.0 += 1;
    }
}

/// A beacon that is coupled to `old` and not to `idle`, with an edit after its second message.
fn edited(edit: fn(&mut Structure<Host>, [Handle<Node>; 3])) -> Host {
    let first = host(|host, structure| {
        let beacon = structure.add("beacon", Beacon(0)).interface();
        let [old, idle] = ["old", "idle"].map(|name| structure.add(name, alarm(99, 0)).interface());
        structure.connect(beacon.output, old.input);
        host.handles.extend(
            ["beacon", "old", "idle"].map(String::from).into_iter().zip([beacon, old, idle]),
        );
    });
    first.at(2.5, move |host, structure| {
        edit(structure, ["beacon", "old", "idle"].map(|it| host.handles[it]))
    })
}

/// What the components at some paths have heard by time 4, and how often the host has.
fn check(model: Host, expected: &[(&str, &[i64])], observations: usize) {
    for options in setups() {
        let mut sim = Simulation::with(model.clone(), options).unwrap();
        sim.run_until(4).unwrap();
        for &(path, numbers) in expected {
            let heard = sim.find::<Alarm>(path).unwrap().heard.iter();
            assert_eq!(Vec::from_iter(heard.flat_map(|(_, bag)| bag.clone())), numbers, "{path}");
        }
        assert_eq!(sim.find::<Host>("").unwrap().log.len(), observations);
    }
}

#[test]
fn a_new_coupling_carries_the_next_message_and_a_cut_one_does_not() {
    let add = edited(|it, [beacon, _, idle]| it.connect(beacon.output, idle.input));
    check(add, &[("old", &[1, 2, 3, 4]), ("idle", &[3, 4])], 0);
    check(
        edited(|it, [beacon, old, _]| it.disconnect(beacon.output, old.input)),
        &[("old", &[1, 2])],
        0,
    );
}

#[test]
fn a_component_in_the_place_of_a_removed_one_gets_none_of_its_messages() {
    let model = edited(|it, [_, old, _]| {
        it.remove(old);
        it.add("new", alarm(99, 0));
    });
    check(model, &[("new", &[])], 0);
}

#[test]
fn a_replacement_of_either_kind_gets_the_messages() {
    check(edited(|it, [_, old, _]| _ = it.replace(old, alarm(99, 0))), &[("old", &[3, 4])], 0);
    check(
        edited(|it, [_, old, _]| _ = it.replace(old, shell(alarm(99, 0)))),
        &[("old/inside", &[3, 4])],
        0,
    );
}

#[test]
fn observing_either_end_of_a_used_coupling_takes_effect_at_once() {
    check(edited(|it, [beacon, ..]| it.observe(beacon.output)), &[("old", &[1, 2, 3, 4])], 2);
    check(edited(|it, [_, old, _]| it.observe(old.input)), &[("old", &[1, 2, 3, 4])], 2);
}

#[test]
fn a_compiled_coupling_keeps_its_place_in_a_bag_among_those_that_are_looked_up() {
    let model = edited(|it, [beacon, old, _]| {
        let (early, late) = (it.add("early", Beacon(10)), it.add("late", Beacon(20)));
        let new = it.replace(old, alarm(99, 0));
        it.remove(beacon);
        it.connect_map(late.output, new.input, |number| -number);
        it.connect(early.output, new.input);
    });
    let mut sim = Simulation::new(model).unwrap();
    sim.run_until(5).unwrap();
    let bags = sim.find::<Alarm>("old").unwrap().heard.iter().map(|(_, bag)| bag.clone());
    assert_eq!(Vec::from_iter(bags), [[-21, 11], [-22, 12]]);
}

/// Sends three numbers once, and the second on another port.
#[derive(Debug)]
struct Burst(Time);

ports!(Burst { out long: i64, out short: i64 });

impl Atomic for Burst {
    fn time_advance(&self) -> Time {
        self.0
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::long, 1);
        out.send(Self::short, 2);
        out.send(Self::long, 3);
    }

    fn internal(&mut self, _: &Context) {
        self.0 = Time::INFINITY;
    }
}

/// Its two ways out differ in length.
struct Fork;

ports!(Fork as Node);

impl Coupled for Fork {
    fn build(self, net: &mut Network<Self>) {
        let burst = net.add("burst", Burst(Time::new(1)));
        net.connect(burst.short, Node::output);
        net.connect_map(burst.long, Node::output, |number| 10 * number);
    }
}

#[test]
fn the_first_messages_along_a_coupling_keep_their_order_while_it_is_compiled() {
    let model = host(|_, structure| {
        let (listener, fork) =
            (structure.add("listener", alarm(99, 0)), structure.add("fork", Fork));
        structure.connect(fork.output, listener.input);
    });
    check(model, &[("listener", &[2, 10, 30])], 0);
}

/// Sends the time on its second output, at each whole time.
#[derive(Debug, Default)]
struct TwoWays(i64);

ports!(TwoWays { out first: i64, out second: i64 });

impl Atomic for TwoWays {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::second, self.0 + 1);
    }

    fn internal(&mut self, _: &Context) {
        self.0 += 1;
    }
}

#[test]
fn a_coupling_from_a_later_output_can_be_cut_too() {
    let sender = Arc::new(Mutex::new(None::<Handle<TwoWays>>));
    let noted = sender.clone();
    let model = host(move |host, structure| {
        let old = structure.add("old", alarm(99, 0)).interface();
        let sender = structure.add("sender", TwoWays::default());
        structure.connect(sender.second, old.input);
        host.handles.insert("old".into(), old);
        *noted.lock().unwrap() = Some(sender);
    });
    let model = model.at(2.5, move |host, structure| {
        structure.disconnect(sender.lock().unwrap().unwrap().second, host.handles["old"].input)
    });
    check(model, &[("old", &[1, 2])], 0);
}

#[test]
fn each_static_component_keeps_its_own_like_models_and_functions() {
    let scaling = |factor: i64| {
        Shell(Box::new(move |net| {
            let quiet = Vec::from_iter((0..9).map(|it| net.add(it, alarm(99, 0))));
            let beacon = net.add("beacon", Beacon(0));
            net.connect_map(beacon.output, quiet[7].input, move |time| factor * time);
            net.connect_map(beacon.output, quiet[8].input, move |time| -factor * time);
            beacon.interface()
        }))
    };
    let model = host(move |_, structure| {
        [10, 100].into_iter().for_each(|factor| _ = structure.add(factor, scaling(factor)));
    });
    let (tens, hundreds) = ([10, 20, 30, 40], [-100, -200, -300, -400]);
    check(model, &[("10/6", &[]), ("10/7", &tens), ("100/8", &hundreds)], 0);
}
