//! Small models whose edits a test writes as closures.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::sync::Arc;

use devs::prelude::*;
use devs::{Engine, Model};

pub(super) fn setups() -> impl Iterator<Item = Options> {
    [Formalism::Parallel, Formalism::Classic].into_iter().flat_map(|formalism| {
        [Engine::Fast, Engine::Abstract].map(|engine| Options::from(formalism).engine(engine))
    })
}

/// The ports of every model in these tests, so that any can stand in for another.
#[derive(Default)]
pub(super) struct Node;

ports!(Node { in input: i64, in arrive: Detached<Node>, out output: i64, out leave: Detached<Node> });

/// Sends its number once, when its time is up. Input makes it note the elapsed time.
#[derive(Clone, Debug)]
pub(super) struct Alarm {
    left: Time,
    number: i64,
    pub(super) heard: Vec<(Time, Vec<i64>)>,
}

ports!(Alarm as Node);

pub(super) fn alarm(due: u32, number: i64) -> Alarm {
    Alarm { left: Time::new(due), number, heard: Vec::new() }
}

impl Atomic for Alarm {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Node::output, self.number);
    }

    fn internal(&mut self, _: &Context) {
        self.left = Time::INFINITY;
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.left -= elapsed;
        self.heard.push((elapsed, input.bag(Node::input).copied().collect()));
    }
}

/// A static coupled model around one component.
pub(super) struct Shell(pub(super) Box<Fill>);

type Fill = dyn FnOnce(&mut Network<Shell>) -> Handle<Node> + Send;

ports!(Shell as Node);

pub(super) fn shell<K>(model: impl Model<K, Interface = Node>) -> Shell {
    Shell(Box::new(|net| net.add("inside", model).interface()))
}

impl Coupled for Shell {
    fn build(self, net: &mut Network<Self>) {
        let inside = self.0(net);
        net.connect(Node::input, inside.input);
        net.connect(inside.output, Node::output);
    }
}

type Edit = Arc<dyn Fn(&mut Host, &mut Structure<Host>) + Send + Sync>;

/// Makes given edits at given times. It takes in whatever arrives, and sends what is put in its
/// `outgoing` lists at once.
#[derive(Clone, Default)]
pub(super) struct Host {
    first: Option<Edit>,
    edits: VecDeque<(Time, Edit)>,
    now: Time,
    pub(super) handles: BTreeMap<String, Handle<Node>>,
    pub(super) arrived: Vec<Detached<Node>>,
    pub(super) leaving: Vec<Detached<Node>>,
    pub(super) saying: Vec<i64>,
    pub(super) telling: Vec<(Handle<Node>, i64)>,
    pub(super) log: Vec<String>,
}

ports!(Host as Node);

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.log.fmt(f)
    }
}

pub(super) fn host(
    first: impl Fn(&mut Host, &mut Structure<Host>) + Send + Sync + 'static,
) -> Host {
    Host { first: Some(Arc::new(first)), ..Host::default() }
}

impl Host {
    pub(super) fn at(
        mut self,
        time: impl devs::IntoTime,
        edit: impl Fn(&mut Self, &mut Structure<Self>) + Send + Sync + 'static,
    ) -> Self {
        self.edits.push_back((Time::new(time), Arc::new(edit)));
        self
    }

    /// Adds a component between this model's input and output.
    pub(super) fn plug<K>(
        &mut self,
        structure: &mut Structure<Self>,
        name: &str,
        model: impl Model<K, Interface = Node>,
    ) -> Handle<Node> {
        let handle = structure.add(name, model).interface();
        self.wire(structure, name, handle);
        handle
    }

    pub(super) fn wire(
        &mut self,
        structure: &mut Structure<Self>,
        name: &str,
        handle: Handle<Node>,
    ) {
        structure.connect(Node::input, handle.input);
        structure.connect(handle.output, Node::output);
        self.handles.insert(name.to_owned(), handle);
    }

    fn is_busy(&self) -> bool {
        self.arrived.len() + self.leaving.len() + self.saying.len() + self.telling.len() > 0
    }
}

impl Dynamic for Host {
    fn build(&mut self, structure: &mut Structure<Self>) {
        if let Some(first) = self.first.take() {
            first(self, structure);
        }
    }

    fn time_advance(&self) -> Time {
        match self.edits.front() {
            _ if self.is_busy() => Time::ZERO,
            Some((time, _)) => *time - self.now,
            None => Time::INFINITY,
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Node::leave, self.leaving.iter().cloned());
        out.send_all(Node::output, self.saying.iter().copied());
        self.telling.iter().for_each(|(handle, number)| out.send_to(handle.input, *number));
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.now += self.time_advance();
        (self.leaving, self.saying, self.telling) = Default::default();
        for component in std::mem::take(&mut self.arrived) {
            let handle = structure.attach(&component);
            self.wire(structure, component.name(), handle);
        }
        if let Some((_, edit)) = self.edits.pop_front_if(|(time, _)| *time == self.now) {
            edit(self, structure);
        }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.now += elapsed;
        self.arrived.extend(input.bag(Node::arrive).cloned());
        let name = |handle| {
            self.handles.iter().find(|(_, known)| **known == handle).map_or("?", |(name, _)| name)
        };
        let own = input.bag(Node::input).map(|number| format!("own {number}"));
        let received = input
            .observed_from(Node::input)
            .map(|(to, number)| format!("{number} to {}", name(to)));
        let sent = input
            .observed_from(Node::output)
            .map(|(from, number)| format!("{number} from {}", name(from)));
        let seen: Vec<_> = own.chain(received).chain(sent).collect();
        self.log.push(format!("{}: {}", input.now(), seen.join(", ")));
    }
}

/// Two hosts that hand components to each other. The second's output is marked by adding `mark`.
pub(super) struct Twins {
    pub(super) hosts: [Host; 2],
    pub(super) mark: i64,
}

ports!(Twins as Node);

impl Coupled for Twins {
    fn build(self, net: &mut Network<Self>) {
        let Self { hosts: [left, right], mark } = self;
        let (left, right) = (net.add("left", left), net.add("right", right));
        for (one, other) in [(left, right), (right, left)] {
            net.connect(Node::input, one.input);
            net.connect(one.leave, other.arrive);
        }
        net.connect(left.output, Node::output);
        net.connect_map(right.output, Node::output, move |number| number + mark);
    }
}

pub(super) fn start<K>(
    model: impl Model<K, Interface = Node>,
    options: Options,
    inputs: &[(u32, i64)],
) -> Simulation {
    let mut sim = Simulation::with(model, options).unwrap();
    inputs.iter().for_each(|&(time, number)| sim.inject(time, Node::input, number).unwrap());
    sim
}

/// Runs to the end, and returns the output as whole times and numbers.
pub(super) fn outputs(sim: &mut Simulation) -> Vec<(u32, i64)> {
    let recording = sim.record(Node::output).unwrap();
    sim.run().unwrap();
    sim.recorded(recording)
        .iter()
        .map(|(time, number)| (time.to_string().parse().unwrap(), *number))
        .collect()
}

/// Every path and every coupling.
pub(super) fn shape(sim: &Simulation) -> Vec<String> {
    let couplings = sim.top().descendants().flat_map(|component| component.couplings());
    sim.top()
        .descendants()
        .map(|component| component.path())
        .chain(couplings.map(|c| format!("{c:?}")))
        .collect()
}
