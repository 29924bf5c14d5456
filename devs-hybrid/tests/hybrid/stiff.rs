//! Stiff models, on the implicit methods and with no method named.

use std::f64::consts::PI;

use devs_core::{Network, Time, ports};
use devs_hybrid::{
    Guards, Hybrid, Method, Ode, Rates, Signal, SignalOutputs, Signals, SolverStatistics, States,
};

use crate::models::Way::{Crossing, Rising};
use crate::models::{Integrator, System, assert_near, run, the};
use crate::sampling::sampled;
use crate::solvers::{robertson, van_der_pol};

fn implicit() -> [Ode; 3] {
    [Ode::new().method(Method::Esdirk34), Ode::new().method(Method::Bdf), Ode::new()]
}

/// y′ = (sin t − y)/τ from zero.
fn lag(tau: f64) -> System {
    System::new([0.0], move |t, y| [(t.sin() - y[0]) / tau])
}

/// The expected values here and in the next test are SciPy 1.17's, by Radau at a relative tolerance of 1e-12.
#[test]
fn robertsons_problem_agrees_with_scipy() {
    for ode in implicit() {
        let mut sim = run(robertson().level(Crossing, 0.5), ode, 0.0);
        for (time, expected) in [
            (0.4, [9.8517211386e-1, 3.3863953790e-5, 1.4794022185e-2]),
            (40.0, [7.1582706872e-1, 9.1855347646e-6, 2.8416374575e-1]),
            (4e5, [4.9382745210e-3, 1.9849940880e-8, 9.9506170563e-1]),
        ] {
            sim.run_until(time).unwrap();
            let ratios = the::<System>(&sim).y.iter().zip(expected).map(|(a, b)| a / b);
            assert_near(&Vec::from_iter(ratios), &[1.0; 3], 1e-6);
        }
        assert_near(&the::<System>(&sim).times(), &[268.324726], 1e-4);
    }
}

#[test]
fn van_der_pols_oscillator_agrees_with_scipy() {
    for ode in implicit() {
        let sim = run(van_der_pol().level(Crossing, 0.0), ode, 3000.0);
        assert_near(&the::<System>(&sim).y, &[-1.5106069367, 0.0011783800], 1e-6);
        assert_near(&the::<System>(&sim).times(), &[807.084741, 1614.285304, 2421.485867], 1e-4);
    }
}

#[test]
fn a_fast_lag_is_right_between_its_steps() {
    for ode in implicit() {
        let samples = sampled(lag(1e-9), ode.sample_every(0.01), 10.0);
        for (time, value) in samples.series("System", "y[0]").unwrap().into_iter().skip(1) {
            let time = time.as_f64();
            assert_near(&[value], &[time.sin() - 1e-9 * time.cos()], 2e-10);
        }
    }
}

#[test]
fn a_fast_lag_neither_invents_nor_loses_events() {
    for ode in implicit() {
        let rises =
            |level: f64, count| (0..count).map(move |k| level.asin() + 2.0 * PI * f64::from(k));
        for ode in [ode.clone(), ode.clone().max_step(0.01)] {
            let sim = run(lag(1e-9).level(Rising, 0.5), ode, 14.0);
            assert_near(&the::<System>(&sim).times(), &Vec::from_iter(rises(0.5, 3)), 2e-9);
        }
        let sim = run(lag(1e-8).level(Rising, 0.9), ode.clone().tolerances(1e-6, 1e-6), 100.0);
        assert_near(&the::<System>(&sim).times(), &Vec::from_iter(rises(0.9, 16)), 1e-5);
        let beyond = lag(1e-6).guard(Rising, |_, y| y[0].abs() - 1.001);
        assert_eq!(the::<System>(&run(beyond, ode.tolerances(1e-6, 1e-8), 100.0)).events, []);
    }
}

/// A source of 325 V and 50 Hz charges a loaded capacitor through a coil and a diode.
#[derive(Debug, Default)]
struct Rectifier {
    current: f64,
    voltage: f64,
    blocks: bool,
    switches: u32,
}
ports!(Rectifier {});

impl Hybrid for Rectifier {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add_all("state", [&mut self.current, &mut self.voltage]);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        let source = 325.0 * (100.0 * PI * signals.time()).sin();
        let drop = self.current * if self.blocks { 1e9 } else { 1e-5 };
        rates.add_all(
            [source - self.voltage - drop, self.current - self.voltage / 100.0].map(|it| it / 1e-3),
        );
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.crossing((), self.current, 0.0);
    }
    fn state_event(&mut self, (): (), _: Time, _: &Signals<Self>) {
        (self.blocks, self.switches) = (!self.blocks, self.switches + 1);
    }
}

#[test]
fn a_diode_switches_once_each_way_in_a_period() {
    let sims = implicit().map(|ode| run(Rectifier::default(), ode, 0.2));
    for rectifier in sims.iter().map(the::<Rectifier>) {
        assert_near(&[rectifier.voltage], &[306.4258], 1e-4);
        assert_eq!(rectifier.switches, the::<Rectifier>(&sims[0]).switches);
        assert!(rectifier.switches < 20, "{rectifier:?}");
    }
}

/// A blocking diode passes 0.6 µA at most, which is below most of these tolerances.
#[test]
fn a_diode_is_right_where_its_current_is_below_the_absolute_tolerance() {
    for (relative, absolute) in [(1e-3, 1e-3), (1e-3, 1e-6), (1e-4, 1e-4), (1e-6, 1e-6)] {
        for ode in implicit() {
            let sim = run(Rectifier::default(), ode.tolerances(relative, absolute), 0.2);
            assert_near(&[the::<Rectifier>(&sim).voltage], &[306.4258], 325.0 * relative + 1e-4);
        }
    }
}

/// Heat in a rod with cold ends, from its slowest mode and its third.
fn rod(size: u32) -> (System, impl Fn(f64, u32) -> f64) {
    let cells = f64::from(size + 1);
    let solution = move |time: f64, cell: u32| {
        let mode = |k: f64| {
            let rate = (2.0 * cells * (k * PI / cells / 2.0).sin()).powi(2);
            (k * PI * f64::from(cell + 1) / cells).sin() * (-rate * time).exp()
        };
        mode(1.0) + mode(3.0)
    };
    let rates = move |_, y: &[f64]| {
        let at = |cell: usize| y.get(cell).copied().unwrap_or(0.0);
        (0..y.len())
            .map(|i| cells * cells * (at(i.wrapping_sub(1)) - 2.0 * y[i] + at(i + 1)))
            .collect()
    };
    (System::of_any_size((0..size).map(|cell| solution(0.0, cell)).collect(), rates), solution)
}

#[test]
fn a_long_rod_takes_few_evaluations() {
    for (ode, size) in implicit().into_iter().zip([300, 3000, 300]) {
        let (system, solution) = rod(size);
        let sim = run(system, ode.tolerances(1e-6, 1e-6), 0.1);
        let expected = Vec::from_iter((0..size).map(|cell| solution(0.1, cell)));
        assert_near(&the::<System>(&sim).y, &expected, 1e-5);
        assert!(SolverStatistics::of(&sim).evaluations < 1500, "{:?}", SolverStatistics::of(&sim));
    }
}

#[test]
fn a_rod_whose_end_is_suddenly_hot_takes_few_evaluations_too() {
    let rates = |_, y: &[f64]| {
        let at = |cell: usize| y.get(cell).copied().unwrap_or(f64::from(cell == usize::MAX));
        (0..y.len()).map(|i| 1e6 * (at(i.wrapping_sub(1)) - 2.0 * y[i] + at(i + 1))).collect()
    };
    let ode = Ode::new().method(Method::Bdf).tolerances(1e-6, 1e-6);
    let sim = run(System::of_any_size(vec![0.0; 999], rates), ode, 1.0);
    let middle = 0.5 - 2.0 / PI * (-PI * PI).exp();
    assert_near(&[the::<System>(&sim).y[499]], &[middle], 1e-6);
    assert!(SolverStatistics::of(&sim).evaluations < 1000, "{:?}", SolverStatistics::of(&sim));
}

#[test]
fn a_rod_of_components_has_its_pattern_from_the_couplings() {
    let (size, (_, solution)) = (200, rod(200));
    let mut net = Network::new("rod");
    let cells =
        Vec::from_iter((0..size).map(|cell| net.add(cell, Integrator::new(solution(0.0, cell)))));
    for (number, cell) in cells.iter().enumerate() {
        let double = net.add(format!("loss {number}"), crate::models::Gain(-2.0));
        net.connect(cell.value, double.input);
        let neighbours =
            [number.wrapping_sub(1), number + 1].into_iter().filter_map(|it| cells.get(it));
        for source in neighbours.map(|it| it.value).chain([double.output]) {
            net.connect_map(source, cell.rate, |x| Signal(201.0 * 201.0 * x.0));
        }
    }
    let sim = run(net, Ode::new().method(Method::Bdf).tolerances(1e-6, 1e-6), 0.1);
    assert_near(&[sim[cells[70]].x], &[solution(0.1, 70)], 1e-5);
    assert!(SolverStatistics::of(&sim).evaluations < 350, "{:?}", SolverStatistics::of(&sim));
}

#[test]
fn a_dependence_that_appears_later_is_found() {
    // From time 1 on, the states pull at one another in pairs, and keep the sum of each.
    let rates = |t: f64, y: &[f64]| {
        let pull = 1e8 * (t - 1.0).max(0.0);
        (0..200).map(|i| pull * (y[(i + 100) % 200] - y[i]) + t.cos()).collect()
    };
    let system = System::of_any_size((0..200).map(f64::from).collect(), rates);
    let sim = run(system, Ode::new().method(Method::Bdf).tolerances(1e-6, 1e-6), 5.0);
    assert_near(&[the::<System>(&sim).y[7]], &[57.0 + 5.0_f64.sin()], 1e-3);
    assert!(SolverStatistics::of(&sim).evaluations < 5000, "{:?}", SolverStatistics::of(&sim));
}

#[test]
fn a_jacobian_that_has_become_far_too_large_hides_nothing() {
    // It is held at 1 until time 1, and then grows freely.
    let freed = System::new([1.0], |t, y| [if t < 1.0 { 1e12 * (1.0 - y[0]) } else { 1e-3 }]);
    for ode in implicit() {
        assert_near(&the::<System>(&run(freed.clone(), ode, 3.0)).y, &[1.002], 1e-8);
    }
}

#[test]
fn a_lag_that_has_settled_goes_on() {
    for tau in [0.01, 1e-18] {
        let sim = run(System::new([0.0], move |_, y| [(1.0 - y[0]) / tau]), Ode::new(), 1e6);
        assert_near(&the::<System>(&sim).y, &[1.0], 1e-11);
        assert!(SolverStatistics::of(&sim).evaluations < 20_000);
    }
}

#[test]
fn a_system_goes_back_to_the_explicit_method_when_its_stiffness_ends() {
    // A lag behind an oscillator, which is fast only until about time 1.
    let system =
        System::new([1.0, 0.0, 1.0], |t, y| [y[1], -y[0], 1e7 * (-20.0 * t).exp() * (y[0] - y[2])]);
    let late_steps = |system: System, ode: Ode| {
        let mut sim = run(system, ode, 10.0);
        let before = SolverStatistics::of(&sim);
        assert!(before.steps < 3000, "{before:?}");
        sim.run_until(40).unwrap();
        assert_near(&the::<System>(&sim).y[..1], &[40.0_f64.cos()], 1e-9);
        let after = SolverStatistics::of(&sim);
        (after.evaluations - before.evaluations) as f64 / (after.steps - before.steps) as f64
    };
    let explicit = late_steps(System::cosine(), Ode::new().method(Method::Dopri5));
    assert_near(&[late_steps(system, Ode::new())], &[explicit], 0.5);
}

/// A MOS inverter with an event at 2.5 V. The first of a chain gets a ramp.
#[derive(Debug)]
struct Inverter(f64);
ports!(Inverter { in gate: Signal, out drain: Signal });

impl Hybrid for Inverter {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("voltage", &mut self.0);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        let gate =
            signals.all(Self::gate).first().copied().unwrap_or_else(|| signals.time().min(5.0));
        let square = |z: f64| z.max(0.0).powi(2);
        rates.add(5.0 - self.0 - 100.0 * (square(gate - 1.0) - square(gate - self.0 - 1.0)));
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::drain, self.0);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.crossing((), self.0, 2.5);
    }
}

#[test]
fn short_steps_do_not_pile_up_along_a_chain_of_readers() {
    for ode in implicit() {
        let [short, long] = [10, 40].map(|length| {
            let mut chain = Network::new("chain");
            let inverter = |number: usize| chain.add(number, Inverter([5.0, 0.006247][number % 2]));
            let gates = Vec::from_iter((0..length).map(inverter));
            gates.windows(2).for_each(|pair| chain.connect(pair[0].drain, pair[1].gate));
            let work = SolverStatistics::of(&run(chain, ode.clone().tolerances(1e-4, 1e-4), 12.0));
            work.steps / work.starts
        });
        assert!(4 * long < 5 * short, "{ode:?}: {long} steps for each start, against {short}");
    }
}
