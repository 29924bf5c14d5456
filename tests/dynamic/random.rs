//! Random hierarchies that edit themselves by random scripts.

use std::collections::BTreeSet;

use devs::prelude::*;
use proptest::collection::vec;
use proptest::prelude::*;

use super::models::Node;

/// Folds a value into a hash, so that any difference in a history shows in all later output.
fn mix(hash: i64, value: i64) -> i64 {
    (hash.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(value) >> 20).rem_euclid(1_000_003)
}

pub(super) fn tenths(count: impl Into<u64>) -> Time {
    Time::new(0.1) * count.into()
}

/// Its delays and outputs depend on all that has happened to it.
#[derive(Clone, Debug)]
pub(super) struct Worker {
    hash: i64,
    left: Time,
    /// How many more outputs it may make, which rules out loops without end.
    fuel: u8,
}

ports!(Worker as Node);

impl Worker {
    fn stir(&mut self, value: i64) {
        self.hash = mix(self.hash, value);
        self.left = tenths([0, 1, 1, 2, 3, 5][self.hash as usize % 6] as u8);
    }
}

impl Atomic for Worker {
    fn time_advance(&self) -> Time {
        if self.fuel == 0 { Time::INFINITY } else { self.left }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Node::output, (0..=self.hash % 2).map(|n| self.hash + n));
    }

    fn internal(&mut self, _: &Context) {
        self.fuel -= 1;
        self.stir(1);
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        let kept = self.left.checked_sub(elapsed);
        input.bag(Node::input).for_each(|&number| self.stir(number));
        self.stir((elapsed.ticks() / tenths(1_u8).ticks()) as i64);
        self.left = kept.filter(|_| self.hash % 2 == 0).unwrap_or(self.left);
    }

    fn confluent(&mut self, input: &Inputs<Self>) {
        self.external(self.left, input);
        self.internal(input);
    }
}

#[derive(Clone, Debug)]
pub(super) enum Spec {
    Worker(i64),
    Static(Layout),
    /// A first structure, and edits after delays in tenths.
    Dynamic(Layout, Vec<(u8, Vec<Edit>)>),
}

/// Components, and couplings between them. Numbers that pick a component wrap around, and one
/// more than there are stands for the coupled model's own port.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub(super) components: Vec<Spec>,
    couplings: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(super) enum Edit {
    Add(Spec),
    Copy(usize),
    Replace(usize, Spec),
    Remove(usize),
    /// Detaches a component and sends it to the next model that takes any.
    SendAway(usize),
    /// Detaches and attaches a component, and rebuilds every coupling and `select`.
    Reseat(usize),
    Toggle(usize, usize),
    Map(usize, usize),
    Observe(usize),
    Tell(usize),
    ToggleOutputPort,
    Select(usize),
    SelectLast,
}

/// Does the same with whichever model a spec describes.
macro_rules! with_model {
    ($spec:expr, |$model:ident| $body:expr) => {
        match $spec.clone() {
            Spec::Worker(seed) => {
                let $model = super::random::worker(seed);
                $body
            }
            Spec::Static($model) => $body,
            Spec::Dynamic(layout, script) => {
                let $model = super::random::Scripted::new(layout, script);
                $body
            }
        }
    };
}

pub(super) use with_model;

pub(super) fn worker(seed: i64) -> Worker {
    Worker { hash: seed, left: tenths(seed as u8 % 4), fuel: 8 }
}

/// A coupling by the components' positions; `None` is the coupled model's own port.
type Ends = (Option<usize>, Option<usize>);

fn ends((from, to): (usize, usize), count: usize) -> Option<Ends> {
    let [from, to] = [from, to].map(|end| Some(end % (count + 1)).filter(|&end| end < count));
    (from != to).then_some((from, to))
}

/// Calls a method of a network or a structure with the two ports of a coupling.
macro_rules! between {
    ($builder:ident.$method:ident($from:expr, $to:expr $(, $map:expr)?)) => {
        match ($from, $to) {
            (Some::<Handle<Node>>(from), Some::<Handle<Node>>(to)) => $builder.$method(from.output, to.input $(, $map)?),
            (None, Some(to)) => $builder.$method(Node::input, to.input $(, $map)?),
            (Some(from), None) => $builder.$method(from.output, Node::output $(, $map)?),
            (None, None) => {}
        }
    };
}

impl Layout {
    /// The first component is always coupled to both own ports, so that much reaches the top.
    fn distinct_couplings(&self) -> Vec<Ends> {
        let given = self.couplings.iter().filter_map(|&pair| ends(pair, self.components.len()));
        let mut seen = BTreeSet::new();
        given.chain([(None, Some(0)), (Some(0), None)]).filter(|&ends| seen.insert(ends)).collect()
    }
}

ports!(Layout as Node);

impl Coupled for Layout {
    fn build(self, net: &mut Network<Self>) {
        let add = |(name, spec): (usize, &Spec)| {
            with_model!(spec, |model| net.add(name, model).interface())
        };
        let handles: Vec<_> = self.components.iter().enumerate().map(add).collect();
        for (from, to) in self.distinct_couplings() {
            between!(net.connect(from.map(|from| handles[from]), to.map(|to| handles[to])));
        }
        // Each hands what leaves it to the next, and the last to the parent.
        handles.windows(2).for_each(|pair| net.connect(pair[0].leave, pair[1].arrive));
        net.connect(Node::arrive, handles[0].arrive);
        net.connect(handles[handles.len() - 1].leave, Node::leave);
    }
}

type Link = (Option<Handle<Node>>, Option<Handle<Node>>);

#[derive(Clone)]
pub(super) struct Scripted {
    layout: Layout,
    script: Vec<(u8, Vec<Edit>)>,
    left: Time,
    names: u32,
    handles: Vec<Handle<Node>>,
    links: Vec<Link>,
    arrived: Vec<Detached<Node>>,
    leaving: Vec<Detached<Node>>,
    telling: Vec<Handle<Node>>,
    /// All that it has seen. It speaks only once an edit has made it observe.
    hash: i64,
    speaks: bool,
}

ports!(Scripted as Node);

impl std::fmt::Debug for Scripted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?}", self.hash, self.handles)
    }
}

impl Scripted {
    pub(super) fn new(layout: Layout, mut script: Vec<(u8, Vec<Edit>)>) -> Self {
        script.reverse();
        let left = script.last().map_or(Time::INFINITY, |(delay, _)| tenths(*delay));
        let (names, handles, links, arrived, leaving, telling, hash, speaks) = Default::default();
        Self {
            layout,
            script,
            left,
            names,
            handles,
            links,
            arrived,
            leaving,
            telling,
            hash,
            speaks,
        }
    }

    fn name(&mut self) -> u32 {
        self.names += 1;
        self.names - 1
    }

    fn link(&mut self, structure: &mut Structure<Self>, link: Link) {
        if link.1.is_some() || structure.has_port(Node::output) {
            between!(structure.connect(link.0, link.1));
            self.links.push(link);
        }
    }

    fn welcome(&mut self, structure: &mut Structure<Self>, handle: Handle<Node>) {
        self.link(structure, (self.handles.last().copied(), Some(handle)));
        self.link(structure, (Some(handle), None));
        self.handles.push(handle);
    }

    fn forget(&mut self, handle: Handle<Node>) {
        self.handles.retain(|&known| known != handle);
        self.telling.retain(|&known| known != handle);
        self.links.retain(|&(from, to)| from != Some(handle) && to != Some(handle));
    }

    fn substitute(&mut self, old: Handle<Node>, new: Handle<Node>) {
        let ends = self.links.iter_mut().flat_map(|(from, to)| from.iter_mut().chain(to));
        ends.chain(&mut self.handles)
            .chain(&mut self.telling)
            .filter(|known| **known == old)
            .for_each(|known| *known = new);
    }

    fn pick_link(&self, from: usize, to: usize) -> Option<Link> {
        ends((from, to), self.handles.len())
            .map(|(from, to)| (from.map(|n| self.handles[n]), to.map(|n| self.handles[n])))
    }

    fn edit(&mut self, structure: &mut Structure<Self>, edit: Edit) -> Option<()> {
        let pick =
            |this: &Self, n: usize| this.handles.get(n.checked_rem(this.handles.len())?).copied();
        match edit {
            Edit::Add(spec) => {
                let handle =
                    with_model!(spec, |model| structure.add(self.name(), model).interface());
                self.welcome(structure, handle);
            }
            Edit::Copy(n) => {
                let original = pick(self, n)?;
                let copy = structure.add_clone(self.name(), original);
                self.welcome(structure, copy);
            }
            Edit::Replace(n, spec) => {
                let old = pick(self, n)?;
                self.substitute(
                    old,
                    with_model!(spec, |model| structure.replace(old, model).interface()),
                );
            }
            Edit::Remove(n) => {
                structure.remove(pick(self, n)?);
                self.forget(pick(self, n)?);
            }
            Edit::SendAway(n) => {
                self.leaving.push(structure.detach(pick(self, n)?));
                self.forget(pick(self, n)?);
            }
            Edit::Reseat(n) => {
                let old = pick(self, n)?;
                self.links.iter().for_each(|link| between!(structure.disconnect(link.0, link.1)));
                let detached = structure.detach(old);
                self.substitute(old, structure.attach(&detached));
                self.links.iter().for_each(|link| between!(structure.connect(link.0, link.1)));
                structure.select(self.handles.iter().copied());
            }
            Edit::Toggle(from, to) => {
                let link = self.pick_link(from, to)?;
                match self.links.iter().position(|known| *known == link) {
                    Some(position) => {
                        between!(structure.disconnect(self.links.remove(position).0, link.1))
                    }
                    None => self.link(structure, link),
                }
            }
            Edit::Map(from, to) => {
                let link = self.pick_link(from, to).filter(|link| link.1.is_some())?;
                between!(
                    structure.connect_filter_map(link.0, link.1, |&n: &i64| (n % 3 > 0)
                        .then_some(n / 2))
                );
            }
            Edit::Observe(n) => {
                self.speaks = true;
                structure.observe(pick(self, n)?.output);
                structure.observe(pick(self, n / 2)?.input);
            }
            Edit::Tell(n) => self.telling.push(pick(self, n)?),
            Edit::ToggleOutputPort if structure.has_port(Node::output) => {
                structure.remove_port(Node::output);
                self.links.retain(|link| link.1.is_some());
            }
            Edit::ToggleOutputPort => structure.add_port(Node::output),
            Edit::Select(n) => structure.select([pick(self, n)?.key(), structure.itself()]),
            Edit::SelectLast => structure.select_with(|candidates| candidates.len() - 1),
        }
        Some(())
    }
}

impl Dynamic for Scripted {
    fn build(&mut self, structure: &mut Structure<Self>) {
        for spec in self.layout.components.clone() {
            let handle = with_model!(spec, |model| structure.add(self.name(), model).interface());
            self.handles.push(handle);
        }
        for (from, to) in self.layout.distinct_couplings() {
            self.link(structure, (from.map(|n| self.handles[n]), to.map(|n| self.handles[n])));
        }
    }

    fn time_advance(&self) -> Time {
        if self.arrived.len() + self.leaving.len() + self.telling.len() > 0 {
            Time::ZERO
        } else {
            self.left
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Node::output, self.speaks.then_some(self.hash));
        out.send_all(Node::leave, self.leaving.iter().cloned());
        self.telling.iter().for_each(|handle| out.send_to(handle.input, self.hash));
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.left -= self.time_advance();
        (self.leaving, self.telling) = Default::default();
        for component in std::mem::take(&mut self.arrived) {
            let handle = structure.attach_as(self.name(), &component);
            self.welcome(structure, handle);
        }
        if let Some((_, edits)) = self.script.pop_if(|_| self.left == Time::ZERO) {
            edits.into_iter().for_each(|edit| _ = self.edit(structure, edit));
            self.left = self.script.last().map_or(Time::INFINITY, |(delay, _)| tenths(*delay));
        }
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.left -= elapsed;
        self.arrived.extend(input.bag(Node::arrive).cloned());
        let each = self.handles.iter().flat_map(|handle| input.observed(handle.input));
        let all = input.observed_from(Node::output).map(|(_, number)| number);
        self.hash = input
            .bag(Node::input)
            .chain(each)
            .chain(all)
            .fold(self.hash, |hash, &number| mix(hash, number));
    }
}

pub(super) fn layout(component: impl Strategy<Value = Spec>) -> impl Strategy<Value = Layout> {
    (vec(component, 1..4), vec((0..12_usize, 0..12_usize), 2..9))
        .prop_map(|(components, couplings)| Layout { components, couplings })
}

/// A model to the given depth. A clone shares the travellers that its original holds, and both
/// would attach them, so scripts either `travel` or copy.
pub(super) fn spec(depth: u32, travel: bool) -> BoxedStrategy<Spec> {
    let worker = (0..1000_i64).prop_map(Spec::Worker);
    if depth == 0 {
        return worker.boxed();
    }
    let (inner, n) = (spec(depth - 1, travel), || 0..12_usize);
    let edit = prop_oneof![
        2 => inner.clone().prop_map(Edit::Add),
        3 => n().prop_map(move |n| if travel { Edit::SendAway(n) } else { Edit::Copy(n) }),
        1 => (n(), inner.clone()).prop_map(|(n, spec)| Edit::Replace(n, spec)),
        1 => n().prop_map(Edit::Remove),
        1 => n().prop_map(Edit::Reseat),
        2 => (n(), n()).prop_map(|(from, to)| Edit::Toggle(from, to)),
        1 => (n(), n()).prop_map(|(from, to)| Edit::Map(from, to)),
        2 => n().prop_map(Edit::Observe),
        1 => n().prop_map(Edit::Tell),
        2 => prop_oneof![Just(Edit::ToggleOutputPort), n().prop_map(Edit::Select), Just(Edit::SelectLast)],
    ];
    let script = vec((0..4_u8, vec(edit, 1..4)), 1..5);
    prop_oneof![
        1 => worker,
        2 => layout(inner.clone()).prop_map(Spec::Static),
        3 => (layout(inner), script).prop_map(|(layout, script)| Spec::Dynamic(layout, script)),
    ]
    .boxed()
}
