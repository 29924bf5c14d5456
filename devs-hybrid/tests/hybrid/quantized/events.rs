//! Guards, transitions, structure and pauses.

use devs_core::{
    Engine, Error, Formalism, Inputs, Network, Options, Simulation, Stop, Time, ports,
};
use devs_dynamic::{Detached, Dynamic, Structure};
use devs_hybrid::{
    Guards, Hybrid, Method, Ode, Rates, Samples, Signal, SignalOutputs, Signals, States,
};

use super::models::{Cell, METHODS, fixed};

#[derive(Debug)]
struct Ball {
    height: f64,
    velocity: f64,
    impacts: Vec<f64>,
}
ports!(Ball { out level: Signal });

impl Ball {
    fn dropped() -> Self {
        Self { height: 5.0, velocity: 0.0, impacts: Vec::new() }
    }
}

impl Hybrid for Ball {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("height", &mut self.height);
        states.add("velocity", &mut self.velocity);
    }
    fn rates(&self, _: &Signals<Self>, rates: &mut Rates) {
        rates.add_all([self.velocity, -10.0]);
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::level, self.height);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        guards.falling((), self.height, 0.0);
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        self.velocity *= -0.5;
        self.impacts.push(signals.time());
    }
}

/// Multiplies a signal by a factor that messages set.
#[derive(Debug)]
struct Gain(f64);
ports!(Gain { in input: Signal, in factor: f64, out output: Signal });

impl Hybrid for Gain {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.compute(Self::output, |signals| self.0 * signals.get(Self::input));
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>, _: &Signals<Self>) {
        self.0 = input.first(Self::factor).copied().unwrap_or(self.0);
    }
}

/// Notes when its input crosses a level.
#[derive(Debug)]
struct Alarm(f64, Vec<f64>);
ports!(Alarm { in input: Signal });

impl Hybrid for Alarm {
    type Event = ();

    fn guards(&self, signals: &Signals<Self>, guards: &mut Guards<()>) {
        guards.crossing((), signals.get(Self::input), self.0);
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        self.1.push(signals.time());
    }
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64, method: Method) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{method}: {found:?}, not {expected:?}");
}

#[test]
fn a_ball_bounces_at_its_times_under_both_formalisms_and_engines() -> Result<(), Error> {
    for method in METHODS {
        let mut runs = Vec::new();
        for formalism in [Formalism::Parallel, Formalism::Classic] {
            for engine in [Engine::Fast, Engine::Abstract] {
                let options = Options::new().formalism(formalism).engine(engine);
                let mut sim =
                    Simulation::with(Ball::dropped(), Ode::new().method(method).with(options))?;
                sim.run_until(2.8)?;
                runs.push(sim.find::<Ball>("Ball")?.impacts.clone());
            }
        }
        let tolerance = if method == Method::Qss3 { 1e-8 } else { 1e-2 };
        assert_near(&runs[0], &[1.0, 2.0, 2.5, 2.75], tolerance, method);
        assert!(runs.iter().all(|run| *run == runs[0]));
    }
    Ok(())
}

#[test]
fn a_guard_sees_through_computed_signals_and_fires_on_their_jumps() -> Result<(), Error> {
    for method in METHODS {
        let mut net = Network::new("net");
        let factor = net.input("factor");
        let decay = net.add("decay", Cell::new(1.0, |x, _| -x));
        let (gain, alarm) = (net.add("gain", Gain(1.0)), net.add("alarm", Alarm(0.5, Vec::new())));
        let area = net.add("area", Cell::new(0.0, |_, signals| signals.get(Cell::input)));
        net.connect(decay.output, gain.input);
        net.connect(gain.output, alarm.input);
        net.connect(gain.output, area.input);
        net.connect(factor, gain.factor);
        let mut sim = Simulation::with(net, fixed(method, 1e-4))?;
        sim.inject(1, factor, 4.0)?;
        sim.run_until(3)?;
        assert_near(&sim[alarm].1, &[2_f64.ln(), 1.0, 8_f64.ln()], 2e-3, method);
        assert_near(
            &[sim[area].x],
            &[1.0 + 3.0 * f64::exp(-1.0) - 4.0 * f64::exp(-3.0)],
            2e-3,
            method,
        );
    }
    Ok(())
}

#[test]
fn a_grazing_crossing_inside_one_polynomial_is_found() -> Result<(), Error> {
    let mut net = Network::new("net");
    let ball = net.add("ball", Ball { height: 0.0, velocity: 10.0, impacts: Vec::new() });
    let alarm = net.add("alarm", Alarm(5.0 - 5e-8, Vec::new()));
    net.connect(ball.level, alarm.input);
    let mut sim = Simulation::with(net, Ode::new().method(Method::Qss3))?;
    sim.run_until(1.5)?;
    assert_near(&sim[alarm].1, &[0.9999, 1.0001], 1e-6, Method::Qss3);
    Ok(())
}

#[test]
fn sampling_pausing_and_running_without_a_horizon_change_no_bit() -> Result<(), Error> {
    for method in METHODS {
        let start = |ode: Ode| {
            let mut net = Network::new("spring");
            let x =
                net.add("x", Cell::new(1.0, |_, signals| signals.get(Cell::input)).watching(0.3));
            let v = net
                .add("v", Cell::new(0.0, |v, signals| -0.1 * v - signals.get(Cell::input).sin()));
            net.connect(x.output, v.input);
            net.connect(v.output, x.input);
            (Simulation::with(net, ode.method(method)).unwrap(), x)
        };
        let (mut plain, x) = start(Ode::new());
        plain.run_until(8)?;
        let expected = (plain[x].x, plain[x].crossings.clone());
        assert_eq!(expected.1.len(), 3);

        let mut series = Vec::new();
        for is_stepped in [false, true] {
            let (mut sim, x) = start(Ode::new().sample_every(0.07));
            let samples = sim.observe(Samples::new())?;
            for pause in 1..=3 {
                if is_stepped {
                    sim.step()?;
                } else {
                    sim.run_until(2.1 * f64::from(pause))?;
                }
                assert!(sim[x].x.abs() < 1.0);
            }
            sim.run_until(8)?;
            assert_eq!((sim[x].x, sim[x].crossings.clone()), expected, "{method}");
            series.push(sim.observer(samples).series("spring/x", "x").unwrap());
        }
        assert_eq!(series[0], series[1], "{method}");
    }
    Ok(())
}

#[test]
fn a_search_that_finds_nothing_leaves_the_states_where_they_were() -> Result<(), Error> {
    let mut sim = Simulation::with(
        Cell::new(0.0, |_, _| 1.0).watching(-1.0),
        Ode::new().method(Method::Qss2),
    )?;
    assert_eq!(sim.run()?, Stop::NothingLeft);
    sim.run_until(2)?;
    assert_near(&[sim.find::<Cell>("Cell")?.x], &[2.0], 1e-12, Method::Qss2);
    Ok(())
}

#[test]
fn equal_crossings_are_one_step_and_close_ones_are_two() -> Result<(), Error> {
    for method in METHODS {
        let mut net = Network::new("net");
        for (name, slope, level) in [("a", 1e8, 1.0), ("b", 3e7, 0.3), ("c", 1e8, 1.005)] {
            net.add(name, Cell::new(0.0, move |_, _| slope).watching(level));
        }
        let mut sim = Simulation::with(net, Ode::new().method(method))?;
        sim.run_until(2e-8)?;
        assert_eq!(sim.steps(), 2, "{method}");
    }
    Ok(())
}

#[test]
fn a_tank_drains_to_its_guard_although_a_copy_would_go_below_zero() -> Result<(), Error> {
    for method in METHODS {
        let tank = Cell::new(1.0, |x, _| -x.sqrt()).watching(1e-6);
        let mut sim = Simulation::with(tank, Ode::new().method(method))?;
        sim.step()?;
        assert_near(&[sim.now().as_f64()], &[1.998], 0.1, method);

        let mut sim = Simulation::with(
            Cell::new(1.0, |x, _| (x - 0.5).sqrt() - 2.0),
            Ode::new().method(method),
        )?;
        assert!(sim.run_until(9).unwrap_err().to_string().contains("the rate of x is NaN"));
    }
    Ok(())
}

/// Takes its cell out from time 1 to 3.
#[derive(Debug, Default)]
struct Freezer {
    cell: Option<devs_core::Handle<Cell>>,
    frozen: Option<Detached<Cell>>,
    visits: usize,
}
ports!(Freezer { out output: Signal });

impl Dynamic for Freezer {
    fn build(&mut self, structure: &mut Structure<Self>) {
        self.frozen = Some(Detached::new("cell", Cell::new(1.0, |x, _| -x).watching(0.25)));
        self.internal(structure);
    }
    fn time_advance(&self) -> Time {
        [Time::ZERO, Time::new(1), Time::new(2), Time::INFINITY][self.visits]
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.visits += 1;
        if let Some(frozen) = self.frozen.take() {
            let cell = *self.cell.insert(structure.attach(&frozen));
            structure.connect(cell.output, Self::output);
        } else {
            self.frozen = self.cell.take().map(|cell| structure.detach(cell));
        }
    }
}

#[test]
fn a_component_travels_with_its_state_and_its_readers_follow() -> Result<(), Error> {
    for method in METHODS {
        let mut net = Network::new("net");
        let freezer = net.add("freezer", Freezer::default());
        let area = net.add("area", Cell::new(0.0, |_, signals| signals.sum(Cell::input)));
        net.connect(freezer.output, area.input);
        let mut sim = Simulation::with(net, fixed(method, 1e-4))?;
        sim.run_until(4)?;
        let cell = sim.find::<Cell>("freezer/cell")?;
        assert_near(&cell.crossings, &[2.0 + 4_f64.ln()], 1e-3, method);
        assert_near(&[cell.x, sim[area].x], &[f64::exp(-2.0), 1.0 - f64::exp(-2.0)], 5e-4, method);
    }
    Ok(())
}

#[test]
fn a_ball_that_bounces_for_ever_ends_in_a_zeno_error_above_the_floor() -> Result<(), Error> {
    for method in METHODS {
        let mut sim = Simulation::with(Ball::dropped(), Ode::new().method(method))?;
        // Where the bounces sink below the quantum, the ball may also go on hopping.
        if let Err(error) = sim.run_until(4) {
            assert!(error.to_string().contains("Zeno"), "{method}: {error}");
        }
        let height = sim.find::<Ball>("Ball")?.height;
        assert!(height.abs() < 1e-2, "{method}: {height}");
    }
    Ok(())
}

/// Gives sin(100π t) from its first input on.
#[derive(Debug)]
struct Mains(bool);
ports!(Mains { in switch_on: (), out voltage: Signal });

impl Hybrid for Mains {
    type Event = ();

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        let voltage = if self.0 { (100.0 * std::f64::consts::PI * out.time()).sin() } else { 0.0 };
        out.set(Self::voltage, voltage);
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &Signals<Self>) {
        self.0 = true;
    }
}

#[test]
fn a_wave_that_starts_after_a_year_is_followed_as_well_as_at_once() -> Result<(), Error> {
    for method in METHODS {
        let mut work = Vec::new();
        for start in [0_u32, 31_536_000] {
            let mut net = Network::new("net");
            let switch_on = net.input("switch on");
            let (mains, alarm) =
                (net.add("mains", Mains(false)), net.add("alarm", Alarm(0.5, Vec::new())));
            let lag =
                net.add("lag", Cell::new(0.0, |x, signals| 100.0 * (signals.get(Cell::input) - x)));
            net.connect(switch_on, mains.switch_on);
            net.connect(mains.voltage, lag.input);
            net.connect(mains.voltage, alarm.input);
            let mut sim = Simulation::with(net, fixed(method, 1e-4))?;
            sim.inject(start, switch_on, ())?;
            sim.run_until(Time::new(start) + 0.2)?;
            let exact = -std::f64::consts::PI / (1.0 + std::f64::consts::PI.powi(2));
            assert_near(&[sim[lag].x], &[exact], 3e-4, method);
            assert_eq!(sim[alarm].1.len(), 20, "{method}");
            work.push(devs_hybrid::SolverStatistics::of(&sim).evaluations);
        }
        assert!(work[1] < 2 * work[0], "{method}: {work:?}");
    }
    Ok(())
}

#[test]
fn a_guard_on_a_wave_finds_every_crossing_beside_states_at_rest() -> Result<(), Error> {
    for method in METHODS {
        let mut net = Network::new("net");
        let (mains, alarm) =
            (net.add("mains", Mains(true)), net.add("alarm", Alarm(0.9999, Vec::new())));
        net.add("rest", Cell::new(1.0, |_, _| 0.0));
        net.connect(mains.voltage, alarm.input);
        let mut sim = Simulation::with(net, Ode::new().method(method))?;
        sim.run_until(2)?;
        assert_eq!(sim[alarm].1.len(), 200, "{method}");
    }
    Ok(())
}
