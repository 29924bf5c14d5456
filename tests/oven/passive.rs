//! The same plant in the traditional way: workpieces are plain data in two static hybrid atomics.
//!
//! Both atomics have to carry the equations of every kind of workpiece, which is the price that the
//! example's travelling components avoid.

use devs::prelude::*;

use crate::scenario::{Kind, OvenData, PieceData, Scenario};
use crate::workpiece::{Report, Stage};

#[derive(Clone, Debug)]
struct Token {
    data: PieceData,
    /// From the surface inward.
    temperatures: Vec<f64>,
}

impl Token {
    fn new(data: &PieceData) -> Self {
        let layers = if matches!(data.kind, Kind::Plain { .. }) { 1 } else { 2 };
        Self { data: data.clone(), temperatures: vec![data.temperature; layers] }
    }

    /// Returns the heat flow into it.
    fn rates(&self, ambient: f64, rates: &mut Rates) -> f64 {
        let flow = self.data.transfer * (ambient - self.temperatures[0]);
        match self.data.kind {
            Kind::Plain { heat_capacity } => rates.add(flow / heat_capacity),
            Kind::Composite { shell, core, conductance } => {
                let inward = conductance * (self.temperatures[0] - self.temperatures[1]);
                rates.add_all([(flow - inward) / shell, inward / core]);
            }
        }
        flow
    }

    fn innermost(&self) -> f64 {
        self.temperatures[self.temperatures.len() - 1]
    }

    fn report(&self, stage: Stage) -> Report {
        Report { name: self.data.name.clone(), stage, temperature: self.innermost() }
    }
}

#[derive(Debug)]
struct Queue {
    hall: f64,
    room: usize,
    tokens: Vec<Token>,
}
ports!(Queue { in token: Token, in room: Token, out next: Token });

impl Hybrid for Queue {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add_all(
            "temperature",
            self.tokens.iter_mut().flat_map(|token| &mut token.temperatures),
        );
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        self.tokens.iter().for_each(|token| _ = token.rates(self.hall, rates));
    }
    fn time_advance(&self) -> Time {
        if self.room > 0 && !self.tokens.is_empty() { Time::ZERO } else { Time::INFINITY }
    }
    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send(Self::next, self.tokens[0].clone());
    }
    fn internal(&mut self, _: &Signals<Self>) {
        self.tokens.remove(0);
        self.room -= 1;
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.tokens.extend(input.bag(Self::token).cloned());
        self.room += input.bag(Self::room).count();
    }
}

#[derive(Debug)]
struct Oven {
    hall: f64,
    data: OvenData,
    is_on: bool,
    tokens: Vec<Token>,
    done: Vec<Token>,
}
ports!(Oven { in token: Token, out done: Token });

#[derive(Clone, Debug, PartialEq)]
enum Crossing {
    Switch(bool),
    Done(String),
}

impl Hybrid for Oven {
    type Event = Crossing;

    fn states(&mut self, states: &mut States) {
        states.add_all(
            "temperature",
            self.tokens.iter_mut().flat_map(|token| &mut token.temperatures),
        );
        states.add("chamber", &mut self.data.temperature);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        let OvenData { temperature, power, loss, heat_capacity, .. } = self.data;
        let load: f64 = self.tokens.iter().map(|token| token.rates(temperature, rates)).sum();
        let gain = power * f64::from(self.is_on) - loss * (temperature - self.hall);
        rates.add((gain - load) / heat_capacity);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Crossing>) {
        let OvenData { temperature, setpoint, band, .. } = self.data;
        guards.at_least(Crossing::Switch(false), temperature, setpoint + band);
        guards.falling(Crossing::Switch(true), temperature, setpoint - band);
        for token in &self.tokens {
            guards.at_least(
                Crossing::Done(token.data.name.clone()),
                token.innermost(),
                token.data.target,
            );
        }
    }
    fn state_event(&mut self, crossing: Crossing, _: Time, _: &Signals<Self>) {
        match crossing {
            Crossing::Switch(is_on) => self.is_on = is_on,
            Crossing::Done(name) => {
                self.done.extend(self.tokens.extract_if(.., |token| token.data.name == name))
            }
        }
    }
    fn time_advance(&self) -> Time {
        if self.done.is_empty() { Time::INFINITY } else { Time::ZERO }
    }
    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        out.send_all(Self::done, self.done.iter().cloned());
    }
    fn internal(&mut self, _: &Signals<Self>) {
        self.done.clear();
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.tokens.extend(input.bag(Self::token).cloned());
    }
}

pub(crate) fn solve(scenario: &Scenario) -> Vec<(Time, Report)> {
    let (hall, data) = (scenario.hall_temperature, scenario.oven);
    let mut plant = Network::new("plant");
    let (entrance, log) = (plant.input("entrance"), plant.output("log"));
    let queue = plant.add("queue", Queue { hall, room: data.capacity, tokens: Vec::new() });
    let oven =
        plant.add("oven", Oven { hall, data, is_on: true, tokens: Vec::new(), done: Vec::new() });
    plant.connect(entrance, queue.token);
    plant.connect(queue.next, oven.token);
    plant.connect(oven.done, queue.room);
    plant.connect_map(queue.next, log, |token| token.report(Stage::Heating));
    plant.connect_map(oven.done, log, |token| token.report(Stage::Done));

    let mut sim = Simulation::new(plant).unwrap();
    let (log, mut arrivals) = (sim.record(log).unwrap(), Vec::new());
    for piece in &scenario.workpieces {
        arrivals.push((piece.arrival, Token::new(piece).report(Stage::Waiting)));
        sim.inject(piece.arrival, entrance, Token::new(piece)).unwrap();
    }
    sim.run_until_condition(1e5, |sim| sim.recorded(log).len() == 2 * arrivals.len()).unwrap();
    [&arrivals, sim.recorded(log)].concat()
}
