//! Error against cost, for every integration method on three kinds of model.
//!
//! Words on the command line choose models and methods, as in `-- rooms qss3`.

#[expect(dead_code, reason = "only one shape is compared")]
#[path = "../examples/rooms/model.rs"]
mod rooms;

use std::time::Instant;

use devs::BoxError;
use devs::hybrid::Method::{self, Bdf, Dopri5, Esdirk34, Liqss1, Liqss2, Qss1, Qss2, Qss3};
use devs::prelude::*;

/// A run that is shorter than this is repeated, and its best time counts.
const SECONDS: f64 = 1.0;

struct Study {
    title: &'static str,
    model: fn() -> Network,
    horizon: u32,
    /// The values that are compared.
    result: fn(&Simulation) -> Vec<f64>,
    /// Without them, `Dopri5` at 1e-10 stands in.
    exact: Option<&'static [f64]>,
    runs: &'static [(Method, f64)],
}

fn temperatures(sim: &Simulation) -> Vec<f64> {
    sim.models::<rooms::Room>().map(|room| room.temperature).collect()
}

const STUDIES: [Study; 4] = [
    Study {
        title: "oscillator, for 100 radians",
        model: oscillator,
        horizon: 100,
        result: |sim| sim.models::<Oscillator>().map(|it| it.0[0]).collect(),
        exact: Some(&[0.862_318_872_287_683_9]), // cos 100
        runs: &[
            (Dopri5, 1e-6),
            (Bdf, 1e-6),
            (Qss1, 1e-3),
            (Qss2, 1e-4),
            (Qss3, 1e-6),
            (Liqss2, 1e-4),
        ],
    },
    Study {
        title: "rooms, 1,000 that share walls",
        model: || rooms::building(1000, rooms::Shape::Walls),
        horizon: rooms::END,
        result: temperatures,
        exact: None,
        // Every event restarts the other methods, so a finer tolerance costs them no more. The implicit
        // ones take longer still.
        runs: &[(Qss3, 1e-6), (Qss2, 1e-5), (Qss1, 1e-3), (Dopri5, 1e-3)],
    },
    Study {
        title: "many rooms, 10,000 that share walls",
        model: || rooms::building(10_000, rooms::Shape::Walls),
        horizon: rooms::END,
        result: |_| Vec::new(),
        exact: Some(&[]),
        runs: &[(Qss3, 1e-6)],
    },
    Study {
        title: "inverters, a chain of 500",
        model: inverters,
        horizon: 130,
        result: |sim| {
            sim.find::<Inverter>("500").map(|it| it.crossings.clone()).unwrap_or_default()
        },
        exact: Some(&[111.793101, 121.522821]), // SciPy's LSODA at 1e-12
        runs: &[
            (Liqss2, 1e-3),
            (Liqss2, 1e-4),
            (Liqss2, 1e-5),
            (Liqss1, 1e-2),
            (Qss3, 1e-4),
            (Dopri5, 1e-4),
            (Esdirk34, 1e-3),
            (Esdirk34, 1e-4),
            (Bdf, 1e-3),
            (Bdf, 1e-4),
            (Bdf, 1e-5),
        ],
    },
];

/// x″ = −x
#[derive(Debug)]
struct Oscillator([f64; 2]);
ports!(Oscillator {});

impl Hybrid for Oscillator {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add_all("x", &mut self.0);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([self.0[1], -self.0[0]]);
    }
}

fn oscillator() -> Network {
    let mut net = Network::new("net");
    net.add("oscillator", Oscillator([1.0, 0.0]));
    net
}

/// A MOS inverter, which notes when its output crosses 2.5 V. The first of a chain gets a pulse.
#[derive(Debug)]
struct Inverter {
    voltage: f64,
    crossings: Vec<f64>,
}
ports!(Inverter { in gate: Signal, out drain: Signal });

impl Hybrid for Inverter {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("voltage", &mut self.voltage);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        let gate = signals.all(Self::gate).first().copied().unwrap_or_else(|| {
            (signals.time() - 5.0).min(2.5 * (17.0 - signals.time())).clamp(0.0, 5.0)
        });
        let square = |z: f64| z.max(0.0).powi(2);
        let current = square(gate - 1.0) - square(gate - self.voltage - 1.0);
        rates.add(5.0 - self.voltage - 100.0 * current);
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::drain, self.voltage);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.crossing((), self.voltage, 2.5);
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        self.crossings.push(signals.time());
    }
}

fn inverters() -> Network {
    let mut chain = Network::new("chain");
    let gates = Vec::from_iter((1..=500).map(|number| {
        let voltage = if number % 2 == 1 { 5.0 } else { 0.006247 };
        chain.add(number, Inverter { voltage, crossings: Vec::new() })
    }));
    gates.windows(2).for_each(|pair| chain.connect(pair[0].drain, pair[1].gate));
    chain
}

/// The result of a run, and its time.
fn run(study: &Study, method: Method, tolerance: f64) -> Result<(Vec<f64>, f64), BoxError> {
    let (began, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let ode = Ode::new().method(method).tolerances(tolerance, tolerance);
        let mut sim = Simulation::with((study.model)(), ode)?;
        let start = Instant::now();
        sim.run_until(study.horizon)?;
        best = best.min(start.elapsed().as_secs_f64());
        if began.elapsed().as_secs_f64() > SECONDS {
            return Ok(((study.result)(&sim), best));
        }
    }
}

fn main() -> Result<(), BoxError> {
    let words = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let (methods, titles): (Vec<_>, Vec<_>) =
        words.partition(|word| word.parse::<Method>().is_ok());
    for study in &STUDIES {
        if !titles.is_empty() && !titles.iter().any(|word| study.title.starts_with(word)) {
            continue;
        }
        let exact = match study.exact {
            Some(exact) => exact.to_vec(),
            None => run(study, Dopri5, 1e-10)?.0,
        };
        println!(
            "\n{}\n  {:<10}{:>10}{:>14}{:>11}",
            study.title, "method", "tolerance", "worst error", "seconds"
        );
        for &(method, tolerance) in study.runs {
            if !methods.is_empty() && !methods.contains(&method.to_string()) {
                continue;
            }
            print!("  {method:<10}{tolerance:>10.0e}");
            match run(study, method, tolerance) {
                Ok((result, _)) if result.len() != exact.len() => {
                    println!("  it loses or invents events")
                }
                Ok((result, seconds)) => {
                    let errors = result.iter().zip(&exact).map(|(a, b)| (a - b).abs());
                    let error = errors.reduce(f64::max).map(|error| format!("{error:.1e}"));
                    println!("{:>14}{seconds:>11.4}", error.unwrap_or_default());
                }
                Err(error) => println!("  {error}"),
            }
        }
    }
    Ok(())
}
