//! Random models, in which every state depends on all that its component has ever seen, and in which order.

use std::collections::VecDeque;

use devs_checkpoint::Registry;
use devs_core::{
    Atomic, ComponentInput, ComponentOutput, Context, Handle, Inputs, Message, Network, Outputs,
    Time, ports,
};
use devs_distributed::{LinkMessage, Partitioned, Ranks};
use devs_dynamic::{Detached, Dynamic, Structure};
use proptest::collection::vec;
use proptest::prelude::*;
use serde::{Deserialize, Serialize};

fn mix(state: u64, word: u64) -> u64 {
    let z = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z ^ (z >> 29)
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Faults {
    None,
    /// A node only notes that it would have failed.
    Noted,
    Fatal,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Node {
    state: u64,
    /// The internal transitions that it has left.
    fuel: u8,
    faults: Faults,
    pub(crate) is_faulty: bool,
}
ports!(Node { in input[2]: u64, out output[2]: u64 });

impl Node {
    fn new(state: u64, faults: Faults) -> Self {
        Self { state, fuel: 12, faults, is_faulty: false }
    }

    fn note(&mut self, kind: u64, context: &Context) {
        self.state = mix(mix(self.state, kind), context.now().ticks() as u64);
        self.is_faulty = self.faults != Faults::None && (self.state >> 40).is_multiple_of(20);
        match self.state % 2 {
            _ if !self.is_faulty || self.faults == Faults::Noted => {}
            0 => context.fail("it broke"),
            _ => std::panic::resume_unwind(Box::new("it broke")),
        }
    }

    fn absorb(&mut self, input: &Inputs<Self>) {
        for port in 0..2 {
            self.state =
                input.bag(Self::input.at(port)).fold(mix(self.state, 7), |s, m| mix(s, *m));
        }
    }
}

impl Atomic for Node {
    fn time_advance(&self) -> Time {
        let advance = [0, 0, 1, 1, 2, 3].get(self.state as usize % 7).filter(|_| self.fuel > 0);
        advance.map_or(Time::INFINITY, |&units| Time::units(units))
    }
    fn output(&self, out: &mut Outputs<Self>) {
        for copy in 0..(self.state >> 8) % 4 {
            let message = mix(self.state, copy);
            out.send(Self::output.at(message as usize % 2), message >> 1);
        }
    }
    fn internal(&mut self, context: &Context) {
        self.fuel -= 1;
        self.note(1, context);
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.absorb(input);
        self.note(mix(2, elapsed.ticks() as u64), input);
    }
    fn confluent(&mut self, input: &Inputs<Self>) {
        self.fuel -= 1;
        self.absorb(input);
        self.note(3, input);
    }
}

/// Makes nodes, takes in those that come, and sends them on. Its `input` comes and goes.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Yard {
    state: u64,
    fuel: u8,
    arriving: Vec<Detached<Node>>,
    present: VecDeque<Handle<Node>>,
    leaving: Option<Detached<Node>>,
}
ports!(Yard { in input: u64, out output: u64, in enter: Detached<Node>, out leave: Detached<Node> });

impl Dynamic for Yard {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.present.push_back(structure.add("founder", Node::new(self.state, Faults::None)));
    }
    fn time_advance(&self) -> Time {
        if self.fuel > 0 { Time::new(self.state % 3) } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::leave, self.leaving.clone());
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        (self.fuel, self.state) = (self.fuel - 1, mix(self.state, structure.now().ticks() as u64));
        self.leaving = self.present.pop_front().map(|node| structure.detach(node));
        match (self.state >> 8) % 5 {
            0 => self.arriving.push(Detached::new("new", Node::new(self.state, Faults::None))),
            1 if structure.has_port(Self::input) => structure.remove_port(Self::input),
            _ if !structure.has_port(Self::input) => structure.add_port(Self::input),
            _ => {}
        }
        for (position, node) in self.arriving.drain(..).enumerate() {
            let node = structure.attach_as(format!("{}.{position}", self.fuel), &node);
            structure.connect(node.output.at(0), Self::output);
            if structure.has_port(Self::input) {
                structure.connect(Self::input, node.input.at(0));
            }
            self.present.push_back(node);
        }
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.arriving.extend(input.bag(Self::enter).cloned());
        self.state = input.bag(Self::input).fold(self.state, |state, it| mix(state, *it));
    }
}

#[derive(Clone, Copy, Debug)]
enum Delay {
    Fixed(u32),
    /// From this to two more, by the message.
    Varying(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Blueprint {
    /// The rank and the first state of each.
    nodes: Vec<(usize, u64)>,
    /// Also the next yard, and the delay on the way there.
    yards: Vec<(usize, u64, usize, u32)>,
    /// Positions among all outputs and all inputs.
    links: Vec<(usize, usize, Delay)>,
    /// Whether links between ranks get a delay if they have none, so that the run has windows.
    is_windowed: bool,
}

pub(crate) fn blueprints() -> impl Strategy<Value = Blueprint> {
    let delay = prop_oneof![3 => Just(Delay::Fixed(0)), 2 => (1..4_u32).prop_map(Delay::Fixed), 1 => (1..3_u32).prop_map(Delay::Varying)];
    let nodes = vec((0..4_usize, any::<u64>()), 1..8);
    let yards = vec((0..4_usize, any::<u64>(), 0..6_usize, 0..3_u32), 0..4);
    (nodes, yards, vec((0..420_usize, 0..420_usize, delay), 0..30), any::<bool>()).prop_map(
        |(nodes, yards, links, is_windowed)| Blueprint { nodes, yards, links, is_windowed },
    )
}

/// What a blueprint is built into.
trait Site {
    fn node(&mut self, name: String, rank: usize, node: Node) -> Handle<Node>;
    fn yard(&mut self, name: String, rank: usize, yard: Yard) -> Handle<Yard>;
    fn join<T: LinkMessage>(
        &mut self,
        from: ComponentOutput<T>,
        to: ComponentInput<T>,
        delay: Delay,
    );
}

fn varying(least: u32, message: &impl Message) -> Time {
    Time::new(
        u64::from(least) + (message as &dyn Message).downcast_ref::<u64>().map_or(0, |it| it % 3),
    )
}

impl Site for Partitioned {
    fn node(&mut self, name: String, rank: usize, node: Node) -> Handle<Node> {
        self.add(name, rank, || node)
    }
    fn yard(&mut self, name: String, rank: usize, yard: Yard) -> Handle<Yard> {
        self.add(name, rank, || yard)
    }
    fn join<T: LinkMessage>(
        &mut self,
        from: ComponentOutput<T>,
        to: ComponentInput<T>,
        delay: Delay,
    ) {
        match delay {
            Delay::Fixed(units) => self.link_delayed(from, to, units),
            Delay::Varying(least) => {
                self.link_delayed_by(from, to, least, move |it| varying(least, it))
            }
        }
    }
}

/// A delayed link, written without the crate.
#[derive(Debug)]
struct Wire<T>(Delay, Vec<(Time, T)>);
ports!(Wire<T: LinkMessage> { in input: T, out output: T });

impl<T: LinkMessage> Atomic for Wire<T> {
    fn time_advance(&self) -> Time {
        self.1.iter().map(|(left, _)| *left).min().unwrap_or(Time::INFINITY)
    }
    fn output(&self, out: &mut Outputs<Self>) {
        let due = self.1.iter().filter(|(left, _)| *left == self.time_advance());
        out.send_all(Self::output, due.map(|(_, message)| message.clone()));
    }
    fn internal(&mut self, _: &Context) {
        let elapsed = self.time_advance();
        self.1.retain(|(left, _)| *left > elapsed);
        self.1.iter_mut().for_each(|(left, _)| *left -= elapsed);
    }
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.1.iter_mut().for_each(|(left, _)| *left -= elapsed);
        self.1.extend(input.bag(Self::input).map(|message| match self.0 {
            Delay::Fixed(units) => (Time::new(units), message.clone()),
            Delay::Varying(least) => (varying(least, message), message.clone()),
        }));
    }
}

impl Site for (Network, usize) {
    fn node(&mut self, name: String, _: usize, node: Node) -> Handle<Node> {
        self.0.add(name, node)
    }
    fn yard(&mut self, name: String, _: usize, yard: Yard) -> Handle<Yard> {
        self.0.add(name, yard)
    }
    fn join<T: LinkMessage>(
        &mut self,
        from: ComponentOutput<T>,
        to: ComponentInput<T>,
        delay: Delay,
    ) {
        if matches!(delay, Delay::Fixed(0)) {
            return self.0.connect(from, to);
        }
        self.1 += 1;
        let wire = self.0.add(format!("link {}", self.1), Wire(delay, Vec::new()));
        self.0.connect(from, wire.input);
        self.0.connect(wire.output, to);
    }
}

impl Blueprint {
    pub(crate) fn network(&self, faults: Faults) -> Network {
        let mut site = (Network::new("top"), 0);
        self.build(&mut site, faults);
        site.0
    }

    pub(crate) fn partitioned(&self, ranks: &Ranks, faults: Faults) -> Partitioned {
        let mut model = Partitioned::new("top", ranks);
        model.registry(Registry::new().atomic::<Node>("node").dynamic::<Yard>("yard"));
        self.build(&mut model, faults);
        model
    }

    fn build(&self, site: &mut impl Site, faults: Faults) {
        let (mut outputs, mut inputs, mut yards) = (Vec::new(), Vec::new(), Vec::new());
        for (number, &(rank, state)) in self.nodes.iter().enumerate() {
            let node = site.node(format!("node {number}"), rank, Node::new(state, faults));
            outputs.extend([0, 1].map(|port| (rank, node.output.at(port))));
            inputs.extend([0, 1].map(|port| (rank, node.input.at(port))));
        }
        for (number, &(rank, state, ..)) in self.yards.iter().enumerate() {
            let yard = Yard {
                state,
                fuel: 10,
                arriving: Vec::new(),
                present: VecDeque::new(),
                leaving: None,
            };
            let yard = site.yard(format!("yard {number}"), rank, yard);
            outputs.push((rank, yard.output));
            inputs.push((rank, yard.input));
            yards.push((rank, yard));
        }
        let between = |from: usize, to: usize, delay| match delay {
            Delay::Fixed(0) if self.is_windowed && from != to => Delay::Fixed(2),
            _ => delay,
        };
        let mut made = Vec::new();
        for &(from, to, delay) in &self.links {
            let ((start, from), (finish, to)) =
                (outputs[from % outputs.len()], inputs[to % inputs.len()]);
            if !made.contains(&(from, to)) {
                site.join(from, to, between(start, finish, delay));
                made.push((from, to));
            }
        }
        for (&(.., next, delay), &(start, from)) in self.yards.iter().zip(&yards) {
            let (finish, to) = yards[next % yards.len()];
            site.join(from.leave, to.enter, between(start, finish, Delay::Fixed(delay)));
        }
    }
}
