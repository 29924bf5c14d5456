//! Edits among many components, whose models the fast engine moves about in its columns.

use devs::prelude::*;

use super::models::setups;

/// Counts the whole units that it lives. Its ports decide which column it is in.
#[derive(Clone, Debug)]
struct Counter {
    born: u32,
    age: u32,
    width: usize,
}

ports!(Counter { out spare[self.width]: () });

impl Atomic for Counter {
    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn internal(&mut self, _: &Context) {
        self.age += 1;
    }
}

/// A static model of so many like counters.
struct Flock(u32, u32);

ports!(Flock {});

impl Coupled for Flock {
    fn build(self, net: &mut Network<Self>) {
        (0..self.1).for_each(|it| _ = net.add(it, Counter { born: self.0, age: 0, width: 0 }));
    }
}

/// Half past each whole time, it replaces a counter and moves a flock.
#[derive(Debug)]
struct Keeper {
    round: u32,
    /// How many kinds of counter there are.
    kinds: usize,
    counters: Vec<Handle<Counter>>,
    flocks: Vec<Handle<Flock>>,
}

ports!(Keeper {});

impl Dynamic for Keeper {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.flocks = [300, 20, 270].map(|size| structure.add(size, Flock(0, size))).into();
        let counter = |it: usize| Counter { born: 0, age: 0, width: it % self.kinds };
        self.counters =
            (0..90).map(|it| structure.add(format!("first {it}"), counter(it))).collect();
    }

    fn time_advance(&self) -> Time {
        Time::new(if self.round == 0 { 0.5 } else { 1.0 })
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        let round = self.round;
        let (at, width) = (round as usize * 37 % 90, round as usize * 7 % self.kinds);
        structure.remove(self.counters[at]);
        self.counters[at] =
            structure.add(format!("later {round}"), Counter { born: round + 1, age: 0, width });
        let at = round as usize % 3;
        let detached = structure.detach(self.flocks[at]);
        self.flocks[at] = structure.attach(&detached);
        self.round += 1;
    }
}

#[test]
fn every_component_keeps_its_own_state_while_others_come_and_go() {
    for (options, kinds) in setups().flat_map(|it| [1, 5, 200].map(|kinds| (it.clone(), kinds))) {
        let keeper = Keeper { round: 0, kinds, counters: Vec::new(), flocks: Vec::new() };
        let mut sim = Simulation::with(keeper, options).unwrap();
        sim.run_until(12.25).unwrap();
        assert_eq!(sim.models::<Counter>().count(), 590 + 90);
        for component in sim.top().descendants() {
            let Some(counter) = component.model::<Counter>() else { continue };
            let round =
                component.name().strip_prefix("later ").map(|it| it.parse::<u32>().unwrap());
            let born = round.map_or(0, |round| round + 1);
            assert_eq!((counter.born, counter.age), (born, 12 - born), "{}", component.path());
        }
    }
}
