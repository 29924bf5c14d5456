//! Hybrid models with known solutions.

use devs::checkpoint::Registry;
use devs::hybrid::{Guards, Hybrid, HybridDynamic, Rates, Signal, SignalOutputs, Signals, States};
use devs::prelude::*;
use serde::{Deserialize, Serialize};

/// Falls from 5 under a gravity of 10 and keeps half its speed, so it lands at 3 − 2^(1−n).
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Ball {
    pub(super) height: f64,
    velocity: f64,
}
ports!(Ball {});

pub(super) fn ball() -> Ball {
    Ball { height: 5.0, velocity: 0.0 }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Impact;

impl Hybrid for Ball {
    type Event = Impact;

    fn states(&mut self, states: &mut States) {
        states.add("height", &mut self.height);
        states.add("velocity", &mut self.velocity);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([self.velocity, -10.0]);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Impact>) {
        guards.falling(Impact, self.height, 0.0);
    }
    fn state_event(&mut self, _: Impact, _: Time, _: &Signals<Self>) {
        self.velocity *= -0.5;
    }
}

/// Fills at a rate of one, and by one more at once on each input. It reports the marks that it reaches.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Tank {
    pub(super) level: f64,
    /// The marks heard of, with their times.
    pub(super) heard: Vec<(u8, f64)>,
    news: bool,
}
ports!(Tank { in pour: (), out reached: (), out gauge: Signal });

impl Tank {
    pub(super) fn at(level: f64) -> Self {
        Self { level, ..Self::default() }
    }
}

impl Hybrid for Tank {
    type Event = u8;

    fn states(&mut self, states: &mut States) {
        states.add("level", &mut self.level);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([1.0]);
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::gauge, self.level);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<u8>) {
        guards.at_least(0, self.level, -1.0);
        guards.at_least(1, self.level, 1.0);
        guards.rising(2, self.level, 2.25);
    }
    fn state_event(&mut self, mark: u8, _: Time, signals: &Signals<Self>) {
        self.heard.push((mark, signals.time()));
        self.news = mark == 1;
    }
    fn time_advance(&self) -> Time {
        if self.news { Time::ZERO } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send(Self::reached, ());
    }
    fn internal(&mut self, _: &Signals<Self>) {
        self.news = false;
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &Signals<Self>) {
        self.level += 1.0;
    }
}

/// Takes its tank out for 4 units of time when the gauge shows 1.5.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Cellar {
    tank: Option<Handle<Tank>>,
    stored: Option<Detached<Tank>>,
    is_full: bool,
}
ports!(Cellar {});

impl HybridDynamic for Cellar {
    type Event = ();

    fn build(&mut self, structure: &mut Structure<Self>) {
        let tank = structure.add("tank", Tank::default());
        structure.observe(tank.gauge);
        self.tank = Some(tank);
    }
    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<()>) {
        if let Some(tank) = self.tank {
            guards.at_least((), signals.observed(tank.gauge), 1.5);
        }
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        assert!(!std::mem::replace(&mut self.is_full, true), "the guard fired twice");
    }
    fn time_advance(&self) -> Time {
        match (self.tank, &self.stored) {
            (Some(_), _) if self.is_full => Time::ZERO,
            (_, Some(_)) => Time::new(4),
            _ => Time::INFINITY,
        }
    }
    fn internal(&mut self, structure: &mut Structure<Self>, _: &Signals<Self>) {
        self.stored.take().iter().for_each(|tank| _ = structure.attach(tank));
        self.stored = self.tank.take().map(|tank| structure.detach(tank));
    }
}

/// Notes when its input rises to 0.5, 1.5 and 2.5.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Alarm(pub(super) Vec<f64>);
ports!(Alarm { in level: Signal });

impl Hybrid for Alarm {
    type Event = u8;

    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<u8>) {
        (0..3)
            .for_each(|mark| guards.rising(mark, signals.get(Self::level), f64::from(mark) + 0.5));
    }
    fn state_event(&mut self, _: u8, _: Time, signals: &Signals<Self>) {
        self.0.push(signals.time());
    }
}

pub(super) fn registry() -> Registry {
    Registry::new()
        .hybrid::<Alarm>("level alarm")
        .hybrid::<devs::hybrid::SignalDelay>("signal delay")
        .hybrid::<Ball>("ball")
        .hybrid::<Tank>("tank")
        .hybrid_dynamic::<Cellar>("cellar")
}

#[track_caller]
pub(super) fn assert_heard(tank: &Tank, times: [f64; 3]) {
    assert_eq!(Vec::from_iter(tank.heard.iter().map(|(mark, _)| *mark)), [0, 1, 2]);
    let is_close = |((_, found), expected): (&(u8, f64), f64)| (found - expected).abs() < 1e-9;
    assert!(tank.heard.iter().zip(times).all(is_close), "{:?} against {times:?}", tank.heard);
}
