//! An epidemic in a town of hexagons, and an authority that orders lockdowns. Time is in days.
//!
//! ```text
//!                 input ┌──────┐ changes  ┌───────────┐
//! exposure ────────────>│ town │─────────>│ authority │──┬──> orders
//!                    ┌─>└──────┘          └───────────┘  │
//!           new_rule └───────────────────────────────────┘
//! ```

use devs::cells::{Cell, Change, Grid, Neighbourhood, Position, Rule};
use devs::prelude::*;

const INFECTIOUS_DAYS: u8 = 6;
/// From an order to its effect.
const NOTICE: Time = Time::units(3);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Person {
    Susceptible,
    Infectious { day: u8 },
    Recovered,
}

impl Person {
    fn is_infectious(&self) -> bool {
        matches!(self, Self::Infectious { .. })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Disease {
    /// The chance that one infectious neighbour passes it on in a day.
    contagion: f64,
}

impl Rule for Disease {
    type State = Person;
    /// An exposure from outside.
    type Input = ();

    /// The infectious publish each day, so they and their neighbours apply this once a day.
    fn next(&self, cell: &Cell<Self>) -> Option<(Person, Time)> {
        let next = match *cell.published() {
            Person::Susceptible => {
                let mut contacts = cell.neighbours().filter(|person| person.is_infectious());
                let exposed = cell.inputs().len() > 0;
                let caught = exposed || contacts.any(|_| cell.random().chance(self.contagion));
                caught.then_some(Person::Infectious { day: 1 })?
            }
            Person::Infectious { day: INFECTIOUS_DAYS } | Person::Recovered => Person::Recovered,
            Person::Infectious { day } => Person::Infectious { day: day + 1 },
        };
        Some((next, Time::new(1)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    Open,
    Lockdown,
}

/// Locks down when there are `threshold` cases, and opens when half of that is left.
#[derive(Debug)]
pub(crate) struct Authority {
    mode: Order,
    /// The order that has been given, and the time until it takes effect.
    coming: Option<(Order, Time)>,
    threshold: usize,
    cases: usize,
    pub(crate) peak: usize,
}

ports!(Authority { in changes: Change<Person>, out order: Order });

impl Authority {
    fn review(&mut self) {
        let wanted = match self.mode {
            Order::Open if self.cases >= self.threshold => Order::Lockdown,
            Order::Lockdown if self.cases <= self.threshold / 2 => Order::Open,
            _ => return,
        };
        self.coming.get_or_insert((wanted, NOTICE));
    }
}

impl Atomic for Authority {
    fn time_advance(&self) -> Time {
        self.coming.map_or(Time::INFINITY, |(_, left)| left)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::order, self.coming.map(|(order, _)| order));
    }

    fn internal(&mut self, _: &Context) {
        self.mode = self.coming.take().map_or(self.mode, |(order, _)| order);
        self.review();
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.coming = self.coming.map(|(order, left)| (order, left - elapsed));
        for change in input.bag(Self::changes) {
            self.cases += usize::from(change.to.is_infectious());
            self.cases -= usize::from(change.from.is_infectious());
        }
        self.peak = self.peak.max(self.cases);
        self.review();
    }
}

pub(crate) struct Epidemic {
    pub(crate) side: usize,
    pub(crate) contagion: f64,
    pub(crate) contagion_in_lockdown: f64,
    pub(crate) threshold: usize,
    pub(crate) seed: u64,
}

ports!(Epidemic { in exposure: Position, out orders: Order });

impl Coupled for Epidemic {
    fn build(self, net: &mut Network<Self>) {
        let disease = move |order: &Order| match order {
            Order::Open => Disease { contagion: self.contagion },
            Order::Lockdown => Disease { contagion: self.contagion_in_lockdown },
        };
        let town = Grid::builder(disease(&Order::Open), [self.side, self.side])
            .neighbourhood(Neighbourhood::hexagonal(1).with_self())
            .seed(self.seed)
            .build(|_| Person::Susceptible);
        let town = match town {
            Ok(town) => net.add("town", town),
            Err(error) => return net.fail(error),
        };
        let (mode, threshold) = (Order::Open, self.threshold);
        let authority =
            net.add("authority", Authority { mode, coming: None, threshold, cases: 0, peak: 0 });

        net.connect_map(Self::exposure, town.input, |&at| (at, ()));
        net.connect(town.changes, authority.changes);
        net.connect_map(authority.order, town.new_rule, disease);
        net.connect(authority.order, Self::orders);
    }
}
