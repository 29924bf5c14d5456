//! The hybrid components of a run, and who reads whose signals.

mod alone;
mod naming;
mod propagation;
mod scene;

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::{Arc, Mutex};

use devs_core::seam::{Place, World};
use devs_core::{ComponentId, ComponentKind, Direction, Time};
use foldhash::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use crate::signals::{Inlets, MemberId, Outlet, Signal};
use crate::wrapper::{Clock, Link, Wrapper, lock};
use scene::Evaluation;
pub(crate) use scene::{Scene, StateSource};

/// One output port of a member.
pub(crate) type Port = (MemberId, usize);

type Order = SmallVec<[Port; 2]>;

/// A hybrid component. Its short lists are inline, to spare an evaluation the wait for memory.
pub(crate) struct Member {
    pub(crate) id: ComponentId,
    pub(crate) place: Place,
    /// Rises in the order in which members came into the run.
    pub(crate) serial: u64,
    pub(crate) inlets: Arc<Inlets>,
    /// The outputs that lead to it, in the order of its feeds.
    pub(crate) sources: SmallVec<[Port; 2]>,
    /// The members that its signals lead to.
    pub(crate) readers: BTreeSet<MemberId>,
    pub(crate) link: Arc<Link>,
    /// How many states it had when they were last read.
    pub(crate) states: usize,
    /// The largest of their magnitudes at that time.
    size: f64,
    /// Whether one of its outputs has ever been computed from an input.
    pub(crate) is_direct: bool,
    /// Whether its guards have read an input since its last restart.
    pub(crate) guards_read_inputs: bool,
    /// The indices of its output ports that are signals.
    outputs: Vec<usize>,
    /// One for each output port, of any type.
    outlets: SmallVec<[Outlet; 1]>,
    /// The evaluation that its fields and outlets belong to.
    evaluation: u64,
    /// An order in which the outputs that it needs could be computed, with the wiring of the time.
    order: (u64, Order),
}

#[derive(Default)]
pub(crate) struct Members {
    table: Table,
    vacant: Vec<MemberId>,
    by_component: HashMap<ComponentId, MemberId>,
    admitted: u64,
    /// Counts the changes of inlets.
    wiring: u64,
    clock: Arc<Mutex<Clock>>,
    evaluation: Evaluation,
}

#[derive(Default)]
struct Table(Vec<Option<Member>>);

impl Index<MemberId> for Table {
    type Output = Member;

    #[inline]
    fn index(&self, id: MemberId) -> &Member {
        self.0[id.0].as_ref().expect("an id is dropped with its member")
    }
}

impl IndexMut<MemberId> for Table {
    #[inline]
    fn index_mut(&mut self, id: MemberId) -> &mut Member {
        self.0[id.0].as_mut().expect("an id is dropped with its member")
    }
}

impl Index<MemberId> for Members {
    type Output = Member;

    #[inline]
    fn index(&self, id: MemberId) -> &Member {
        &self.table[id]
    }
}

impl Members {
    #[inline]
    pub(crate) fn find(&self, component: ComponentId) -> Option<MemberId> {
        self.by_component.get(&component).copied()
    }

    pub(crate) fn contains(&self, id: MemberId) -> bool {
        self.table.0[id.0].is_some()
    }

    pub(crate) fn len(&self) -> usize {
        self.by_component.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = MemberId> {
        (0..).zip(&self.table.0).filter(|(_, member)| member.is_some()).map(|(id, _)| MemberId(id))
    }

    /// Takes in a hybrid component, as yet without inlets.
    pub(crate) fn admit(&mut self, world: &mut World, place: Place) {
        let id = self.vacant.pop().unwrap_or(MemberId(self.table.0.len()));
        let link = Arc::new(Link::new(id, Arc::clone(&self.clock)));
        let now = world.now();
        Wrapper::at(world, place).join(Arc::clone(&link), now);
        // It may have been looked at when it had no clock to tell.
        lock(&self.clock).shown.push(id);

        let component = world.component(place);
        // A dynamic model's signals come from its components.
        let ports = component.ports().filter(|_| component.kind() == ComponentKind::Atomic);
        let signals = ports.filter(|port| port.direction() == Direction::Output);
        let outputs = Vec::from_iter(
            signals.filter(|port| port.carries::<Signal>()).map(|port| port.index()),
        );
        self.admitted += 1;
        let member = Member {
            id: component.id(),
            place,
            serial: self.admitted,
            inlets: Arc::default(),
            sources: SmallVec::new(),
            readers: BTreeSet::new(),
            link,
            states: 0,
            size: 0.0,
            is_direct: false,
            guards_read_inputs: false,
            outlets: smallvec![Outlet::Unset; outputs.last().map_or(0, |last| last + 1)],
            outputs,
            evaluation: 0,
            order: Default::default(),
        };
        self.by_component.insert(member.id, id);
        self.table.0.resize_with(self.table.0.len().max(id.0 + 1), || None);
        self.table.0[id.0] = Some(member);
    }

    /// Drops a member that has left the run. Its readers need new inlets before any evaluation.
    pub(crate) fn dismiss(&mut self, id: MemberId) -> Vec<ComponentId> {
        self.stop_reading(id);
        let Some(member) = self.table.0[id.0].take() else { return Vec::new() };
        member.link.freeze();
        self.by_component.remove(&member.id);
        self.vacant.push(id);
        member.readers.iter().map(|&reader| self.table[reader].id).collect()
    }

    pub(crate) fn set_inlets(&mut self, world: &mut World, id: MemberId, inlets: Inlets) {
        self.stop_reading(id);
        for feed in inlets.feeds() {
            self.table[feed.source].readers.insert(id);
        }
        let member = &mut self.table[id];
        member.sources = inlets.feeds().map(|feed| (feed.source, feed.port)).collect();
        member.inlets = Arc::new(inlets);
        let wrapper = Wrapper::at(world, member.place);
        wrapper.inlets = Arc::clone(&member.inlets);
        // With no sources these readings hold for good.
        wrapper.readings.gather(&member.inlets, |_| None);
    }

    fn stop_reading(&mut self, id: MemberId) {
        self.wiring += 1;
        for (source, _) in std::mem::take(&mut self.table[id].sources) {
            if let Some(source) = &mut self.table.0[source.0] {
                source.readers.remove(&id);
            }
        }
    }

    /// Adds to a list of distinct members all others that they can influence.
    pub(crate) fn add_downstream(&self, list: &mut Vec<MemberId>) {
        if list.iter().all(|&id| self.table[id].readers.is_empty()) {
            return;
        }
        let (mut seen, mut next) = (HashSet::from_iter(list.iter().copied()), 0);
        while let Some(&id) = list.get(next) {
            list.extend(self.table[id].readers.iter().filter(|&&reader| seen.insert(reader)));
            next += 1;
        }
    }

    /// Sets the time that models show when somebody looks at them.
    pub(crate) fn move_clock(&mut self, world: &mut World, now: Time) {
        let mut clock = lock(&self.clock);
        if std::mem::replace(&mut clock.now, now) != now {
            for member in clock.shown.drain(..).filter_map(|id| self.table.0[id.0].as_ref()) {
                Wrapper::at(world, member.place).model.get_mut();
            }
        }
    }
}
