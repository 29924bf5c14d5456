//! The tokens and DEVStone models on xdevs. Its own DEVStone keeps its counts private.
//!
//! The ports of xdevs are `unsafe` to use. They are sound if a model writes only its own outputs,
//! in `lambda`, and reads only its own inputs, in `delta_ext`; these models do no more.

#![allow(unsafe_code)]

use std::sync::Mutex;

use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::RootCoordinator;

use crate::baseline::Desk;
use crate::devstone::Shape;
use crate::measure::{Outcome, measure};
use crate::tokens::wiring;

/// The models add their counts here when they are dropped.
static COUNTS: Mutex<Vec<u64>> = Mutex::new(Vec::new());

fn report(own: &[u64]) {
    let mut counts = COUNTS.lock().expect("no holder panics");
    counts.resize(own.len(), 0);
    counts.iter_mut().zip(own).for_each(|(sum, count)| *sum += count);
}

fn simulate(build: impl FnOnce() -> Coupled, horizon: f64) -> Outcome {
    let run = |root: &mut RootCoordinator<Coupled>| {
        root.simulate(horizon);
        Ok(())
    };
    measure(
        || Ok(RootCoordinator::new(build())),
        run,
        |root| {
            drop(root);
            COUNTS.lock().expect("no holder panics").clone()
        },
    )
}

macro_rules! component_and_time_advance {
    () => {
        fn get_component(&self) -> &Component {
            &self.component
        }

        fn get_component_mut(&mut self) -> &mut Component {
            &mut self.component
        }

        fn ta(&self) -> f64 {
            self.left
        }
    };
}

struct Station {
    component: Component,
    input: InPort<u8>,
    exits: [OutPort<u8>; 4],
    desk: Desk,
    left: f64,
    served: u64,
}

const EXITS: [&str; 4] = ["0", "1", "2", "3"];

fn duration(service: Option<u64>) -> f64 {
    service.map_or(f64::INFINITY, |service| service as f64)
}

impl Atomic for Station {
    component_and_time_advance!();

    fn lambda(&self) {
        unsafe { self.exits[usize::from(self.desk.exit)].add_value(0) };
    }

    fn delta_int(&mut self) {
        self.served += 1;
        self.left = duration(self.desk.finish());
    }

    fn delta_ext(&mut self, elapsed: f64) {
        self.left -= elapsed;
        for _ in unsafe { self.input.get_values() } {
            self.left = self.left.min(duration(self.desk.receive()));
        }
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        report(&[self.served]);
    }
}

pub(crate) fn tokens(n: usize, horizon: u64) -> Outcome {
    let build = || {
        let mut net = Coupled::new("tokens");
        for index in 0..n {
            let (mut component, mut desk) = (Component::new(&index.to_string()), Desk::new(index));
            let (input, exits) =
                (component.add_in_port("in"), EXITS.map(|name| component.add_out_port(name)));
            let left = duration(desk.receive());
            net.add_component(Box::new(Station { component, input, exits, desk, left, served: 0 }));
        }
        wiring(n).for_each(|(sender, exit, receiver)| {
            net.add_ic(&sender.to_string(), EXITS[exit], &receiver.to_string(), "in")
        });
        net
    };
    simulate(build, horizon as f64)
}

struct Stone {
    component: Component,
    input: InPort<u8>,
    output: OutPort<u8>,
    left: f64,
    is_seeder: bool,
    internal: u64,
    external: u64,
    messages: u64,
}

impl Atomic for Stone {
    component_and_time_advance!();

    fn lambda(&self) {
        unsafe { self.output.add_value(0) };
    }

    fn delta_int(&mut self) {
        self.internal += 1;
        self.left = f64::INFINITY;
    }

    fn delta_ext(&mut self, _: f64) {
        self.external += 1;
        self.messages += unsafe { self.input.get_values() }.len() as u64;
        self.left = 0.0;
    }
}

impl Drop for Stone {
    fn drop(&mut self) {
        if !self.is_seeder {
            report(&[self.internal, self.external, self.messages, 1]);
        }
    }
}

fn add_stone(net: &mut Coupled, name: &str, is_seeder: bool) {
    let mut component = Component::new(name);
    let (input, output) = (component.add_in_port("in"), component.add_out_port("out"));
    let left = if is_seeder { 0.0 } else { f64::INFINITY };
    net.add_component(Box::new(Stone {
        component,
        input,
        output,
        left,
        is_seeder,
        internal: 0,
        external: 0,
        messages: 0,
    }));
}

fn empty_level() -> Coupled {
    let mut net = Coupled::new("inner");
    ["in1", "in2"].into_iter().for_each(|name| _ = net.add_in_port::<u8>(name));
    ["out1", "out2"].into_iter().for_each(|name| _ = net.add_out_port::<u8>(name));
    net
}

fn level(inner: Coupled, shape: Shape, width: usize) -> Coupled {
    let mut net = empty_level();
    net.add_component(Box::new(inner));
    net.add_eic("in1", "inner", "in1");
    net.add_eoc("inner", "out1", "out1");
    match shape {
        Shape::HoMod => triangle(&mut net, width),
        _ => chain(&mut net, shape, width),
    }
    net
}

fn chain(net: &mut Coupled, shape: Shape, width: usize) {
    if shape == Shape::Ho {
        net.add_eic("in1", "inner", "in2");
    }
    for i in 1..width {
        let name = i.to_string();
        add_stone(net, &name, false);
        net.add_eic(if shape == Shape::Ho { "in2" } else { "in1" }, &name, "in");
        if shape == Shape::Ho {
            net.add_eoc(&name, "out", "out2");
        }
        if shape != Shape::Li && i > 1 {
            net.add_ic(&(i - 1).to_string(), "out", &name, "in");
        }
    }
}

fn triangle(net: &mut Coupled, width: usize) {
    let name = |row: usize, i: usize| format!("{row}.{i}");
    for row in 1..=width {
        for i in 0..width + 1 - row.max(2) {
            let own = name(row, i);
            add_stone(net, &own, false);
            if row == 1 || i == 0 {
                net.add_eic("in2", &own, "in");
            }
            match row {
                1 => net.add_ic(&own, "out", "inner", "in2"),
                2 => (0..width - 1)
                    .for_each(|target| net.add_ic(&own, "out", &name(1, target), "in")),
                _ => net.add_ic(&own, "out", &name(row - 1, i + 1), "in"),
            }
        }
    }
}

pub(crate) fn devstone(shape: Shape, width: usize, depth: usize) -> Outcome {
    let build = || {
        let mut innermost = empty_level();
        add_stone(&mut innermost, "stone", false);
        innermost.add_eic("in1", "stone", "in");
        innermost.add_eoc("stone", "out", "out1");
        let mut net = Coupled::new("devstone");
        add_stone(&mut net, "seeder", true);
        net.add_component(Box::new(
            (1..depth).fold(innermost, |inner, _| level(inner, shape, width)),
        ));
        ["in1", "in2"].into_iter().for_each(|input| net.add_ic("seeder", "out", "inner", input));
        net
    };
    simulate(build, f64::INFINITY)
}
