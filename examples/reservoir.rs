//! A storm fills a reservoir, in generalised DEVS: each event carries a polynomial.
//!
//! ```text
//! rain ──────────▶ net flow ──▶ volume ──▶ spillway ──▶ warnings
//! pump ──▶ × −1 ──▶
//! ```
//!
//! The rain rises by 1 m³/h in each hour from hour 5 to 10, holds until 15 and ends at 17. The pump
//! takes 1 m³/h from hour 10 to 40. The volume is (t − 5)²/2 until hour 10, so it passes 8 m³ at 9.
//! By hour 17 the storm has brought 42.5 m³, so from then on it is 52.5 − t: it falls to 20 m³ at 32.5.

mod console;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use devs::hybrid::gdevs::{Crossing, Curve, Gain, Integrator, Polynomial, Sum, Threshold};
use devs::prelude::*;
use devs::report::TraceArgs;

use console::{Console, Outcome};

struct Reservoir {
    spillway: f64,
}
ports!(Reservoir { out volume: Polynomial, out warning: Crossing });

impl Coupled for Reservoir {
    fn build(self, net: &mut Network<Self>) {
        let rain = net.add("rain", Curve::through([(5, 0.0), (10, 5.0), (15, 5.0), (17, 0.0)]));
        let pump = net.add("pump", Curve::through([(10, 0.0), (10, 1.0), (40, 1.0), (40, 0.0)]));
        let outflow = net.add("outflow", Gain::new(-1.0));
        let flow = net.add("net flow", Sum::new(2));
        let volume = net.add("volume", Integrator::new(0.0));
        let spillway = net.add("spillway", Threshold::new(self.spillway));
        net.connect(rain.output, flow.inputs.at(0));
        net.connect(pump.output, outflow.input);
        net.connect(outflow.output, flow.inputs.at(1));
        net.connect(flow.output, volume.input);
        net.connect(volume.output, spillway.input);
        net.connect(volume.output, Self::volume);
        net.connect(spillway.crossed, Self::warning);
    }
}

/// Prints the volume of a reservoir as polynomials, and when it passes the spillway.
#[derive(Parser)]
#[command(name = "reservoir", allow_negative_numbers = true)]
struct Args {
    /// The volume at which it spills, in m³
    #[arg(long, default_value_t = 20.0)]
    spillway: f64,
    #[command(flatten)]
    trace: TraceArgs,
}

fn main() -> ExitCode {
    console::run(|out| storm(&Args::parse(), out))
}

fn storm(args: &Args, out: &mut Console) -> Outcome {
    let mut sim = Simulation::new(Reservoir { spillway: args.spillway })?;
    let (volumes, warnings) = (sim.record(Reservoir::volume)?, sim.record(Reservoir::warning)?);
    args.trace.record(&mut sim, |sim| sim.run())?;

    // Of several events at one time, the last holds.
    for events in sim.recorded(volumes).chunk_by(|a, b| a.0 == b.0) {
        let (time, volume) = &events[events.len() - 1];
        writeln!(
            out,
            "from hour {time}, the volume has the coefficients {:?}",
            volume.coefficients()
        )?;
    }
    for (time, crossing) in sim.recorded(warnings) {
        writeln!(out, "at hour {time}, it passes the spillway: {crossing:?}")?;
    }
    Ok(())
}

#[test]
fn the_volume_passes_the_spillway_when_its_formula_does() -> Outcome {
    // 12.5 + 4 (t − 10) = 20 on the way up, and 12.5 is left when the pump stops.
    let rising = |time: f64| (Time::new(time), Crossing::Rising);
    let cases = [
        (8.0, vec![rising(9.0)]),
        (20.0, vec![rising(11.875), (Time::new(32.5), Crossing::Falling)]),
    ];
    for (spillway, expected) in cases {
        let mut sim = Simulation::new(Reservoir { spillway })?;
        let warnings = sim.record(Reservoir::warning)?;
        sim.run()?;
        assert_eq!(sim.recorded(warnings), expected);
        assert_eq!(sim.find::<Integrator>("volume")?.integral(), Polynomial::new([12.5]));
    }
    Ok(())
}
