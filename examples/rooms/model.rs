//! Rooms whose air conditioners switch on at 20.5 °C and off at 19.5 °C.

use devs::prelude::*;

/// The run ends at this time.
pub(crate) const END: u32 = 20;

/// What the rooms have to do with one another.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Shape {
    /// Nothing: each works out the weather itself
    Alone,
    /// All read the weather from one source
    Weather,
    /// They stand in a ring, and heat passes through their walls
    Walls,
}

fn outside(time: f64) -> f64 {
    32.0 + 2.0 * (time / 7.0).sin()
}

#[derive(Debug)]
struct Weather;
ports!(Weather { out air: Signal });

impl Hybrid for Weather {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::air, outside(out.time()));
    }
}

#[derive(Debug)]
pub(crate) struct Room {
    pub(crate) temperature: f64,
    pub(crate) switches: u64,
    is_cooling: bool,
    time_constant: f64,
    shape: Shape,
}
ports!(Room { in air: Signal, in left: Signal, in right: Signal, out wall: Signal });

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Switch;

impl Hybrid for Room {
    type Event = Switch;

    fn states(&mut self, states: &mut States) {
        states.add("temperature", &mut self.temperature);
    }

    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        let surroundings = match self.shape {
            Shape::Alone => outside(signals.time()),
            Shape::Weather => signals.get(Self::air),
            Shape::Walls => {
                let neighbours = signals.get(Self::left) + signals.get(Self::right);
                outside(signals.time()) + 0.5 * (neighbours - 2.0 * self.temperature)
            }
        };
        let cooling = if self.is_cooling { 28.0 } else { 0.0 };
        rates.add((surroundings - self.temperature - cooling) / self.time_constant);
    }

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::wall, self.temperature);
    }

    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Switch>) {
        if self.is_cooling {
            guards.falling(Switch, self.temperature, 19.5);
        } else {
            guards.rising(Switch, self.temperature, 20.5);
        }
    }

    fn state_event(&mut self, _: Switch, _: Time, _: &Signals<Self>) {
        self.is_cooling = !self.is_cooling;
        self.switches += 1;
    }
}

pub(crate) fn building(count: u32, shape: Shape) -> Network {
    let mut building = Network::new("building");
    let rooms = Vec::from_iter((0..count).map(|number| {
        let room = Room {
            temperature: 19.6 + 0.8 * (0.754877666 * f64::from(number)).fract(),
            switches: 0,
            is_cooling: number % 2 == 0,
            time_constant: 15.0 + 10.0 * (0.618033989 * f64::from(number)).fract(),
            shape,
        };
        building.add(number, room)
    }));
    match shape {
        Shape::Alone => {}
        Shape::Weather => {
            let weather = building.add("weather", Weather);
            rooms.iter().for_each(|room| building.connect(weather.air, room.air));
        }
        Shape::Walls => {
            for (room, next) in rooms.iter().zip(rooms.iter().cycle().skip(1)) {
                building.connect(room.wall, next.left);
                building.connect(next.wall, room.right);
            }
        }
    }
    building
}

/// The number of switches so far, and the mean temperature.
pub(crate) fn summary(sim: &Simulation) -> (u64, f64) {
    let rooms = Vec::from_iter(sim.models::<Room>());
    let total: f64 = rooms.iter().map(|room| room.temperature).sum();
    (rooms.iter().map(|room| room.switches).sum(), total / rooms.len() as f64)
}
