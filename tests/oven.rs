//! The oven example, against SciPy's solution, against formulas and against a static model.

#[path = "../examples/oven/kinds.rs"]
mod kinds;
#[path = "oven/passive.rs"]
mod passive;
#[path = "../examples/oven/plant.rs"]
mod plant;
#[path = "../examples/oven/rod.rs"]
mod rod;
#[path = "../examples/oven/run.rs"]
mod run;
#[path = "../examples/oven/scenario.rs"]
mod scenario;
#[path = "../examples/oven/stations.rs"]
mod stations;
#[path = "../examples/oven/table.rs"]
mod table;
#[path = "../examples/oven/workpiece.rs"]
mod workpiece;

use std::sync::mpsc;

use devs::input::Text;
use devs::prelude::*;
use devs::{Engine, Event};
use serde_json::{Value, json};

use run::Run;
use scenario::Scenario;
use workpiece::{Body, Piece, Report, Stage};

type Log = Vec<(Time, Report)>;

fn setups() -> impl Iterator<Item = Options> {
    [Formalism::Parallel, Formalism::Classic].into_iter().flat_map(|formalism| {
        [Engine::Fast, Engine::Abstract].map(|engine| Options::from(formalism).engine(engine))
    })
}

/// The built-in scenario with the values at some JSON pointers replaced or added.
fn changed(changes: &[(&str, Value)]) -> Result<Scenario, devs::input::Error> {
    let mut file: Value =
        serde_json::from_str(include_str!("../examples/data/oven/scenario.json")).unwrap();
    for (pointer, value) in changes {
        let (object, field) = pointer.rsplit_once('/').unwrap();
        file.pointer_mut(object).unwrap()[field] = value.clone();
    }
    Scenario::read(&Text::new("test.json", &format!("{file:#}")))
}

/// A piece with a time constant of 100 s.
fn piece(name: &str, arrival: f64, temperature: f64, target: f64) -> Value {
    json!({
        "name": name, "arrival": arrival, "kind": "plain", "temperature": temperature,
        "target": target, "k": 10, "area": 1, "mass": 1, "specific_heat": 1000,
    })
}

/// An oven too large for its temperature to leave 1200 °C.
fn steady_oven(capacity: usize, pieces: &[Value]) -> Scenario {
    let oven = json!({
        "capacity": capacity, "heat_capacity": 1e20, "power": 0, "loss": 0,
        "setpoint": 1200, "band": 10, "temperature": 1200,
    });
    changed(&[("/oven", oven), ("/workpieces", json!(pieces))]).unwrap()
}

fn solve(scenario: &Scenario, options: Options) -> Result<Log, String> {
    let Run { mut sim, mut progress } = Run::new(scenario, options, Ode::new()).unwrap();
    progress.finish(&mut sim).map_err(|error| error.to_string())?;
    Ok(progress.log(&sim).to_vec())
}

fn entry(time: f64, name: &str, stage: Stage, temperature: f64) -> (Time, Report) {
    (Time::new(time), Report { name: name.to_owned(), stage, temperature })
}

#[track_caller]
fn assert_same(mut found: Log, mut expected: Log) {
    assert!(found.is_sorted_by_key(|(time, _)| *time));
    assert_eq!(found.len(), expected.len());
    for log in [&mut found, &mut expected] {
        log.sort_by_key(|(_, report)| (report.name.clone(), report.stage));
    }
    for (found, expected) in found.iter().zip(&expected) {
        let is_same = (&found.1.name, found.1.stage) == (&expected.1.name, expected.1.stage)
            && (found.0.as_f64() - expected.0.as_f64()).abs() < 1e-6
            && (found.1.temperature - expected.1.temperature).abs() < 1e-6;
        assert!(is_same, "{found:?} is not {expected:?}");
    }
}

fn printed(
    print: impl Fn(&mut dyn std::io::Write, &[(Time, Report)]) -> std::io::Result<()>,
    log: &Log,
) -> String {
    let mut bytes = Vec::new();
    print(&mut bytes, log).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_built_in_scenario_gives_scipys_solution_in_every_digit() {
    let sorted =
        |text: &str| std::collections::BTreeSet::from_iter(text.lines().map(str::to_owned));
    for options in setups() {
        let log = solve(&Scenario::built_in().unwrap(), options).unwrap();
        let expected = include_str!("../examples/data/oven/expected.csv");
        assert_eq!(sorted(&printed(table::csv, &log)), sorted(expected));
        let row = "wp4 500.0 700.0 1437.6 401.9 3686.3 1000.0";
        let table = printed(table::readable, &log);
        assert!(table.lines().any(|line| line.split_whitespace().eq(row.split(' '))), "{table}");
    }
}

#[test]
fn the_length_of_a_short_run_is_known_beforehand() {
    let scenario = steady_oven(1, &[piece("a", 0.0, 200.0, 700.0)]);
    let length = Run::new(&scenario, Options::new(), Ode::new()).unwrap().expected_length();
    assert!((length - 100.0 * 2.0_f64.ln()).abs() < 1e-6);
}

#[test]
fn workpieces_as_passive_data_give_the_same_times() {
    let crowded = [("/oven/capacity", json!(2)), ("/workpieces/5/arrival", json!(100))];
    for scenario in [Scenario::built_in().unwrap(), changed(&crowded).unwrap()] {
        assert_same(solve(&scenario, Options::new()).unwrap(), passive::solve(&scenario));
    }
}

#[test]
fn each_workpiece_is_one_component_all_the_way() {
    let scenario = steady_oven(1, &[piece("a", 0.0, 200.0, 700.0), piece("b", 0.0, 200.0, 700.0)]);
    let Run { mut sim, mut progress } = Run::new(&scenario, Options::new(), Ode::new()).unwrap();
    let (sender, moves) = mpsc::channel();
    let observer = move |_: Time, event: &Event<'_>| {
        if let Event::Restructured { added, .. } = event {
            added.iter().for_each(|piece| sender.send((piece.id(), piece.path())).unwrap());
        }
    };
    sim.observe(observer).unwrap();
    progress.finish(&mut sim).unwrap();
    let (ids, paths): (Vec<_>, Vec<_>) = moves.try_iter().unzip();
    assert_eq!(paths, ["plant/queue/a", "plant/queue/b", "plant/oven/a", "plant/oven/b"]);
    assert_eq!(ids[..2], ids[2..]);
    assert_eq!(sim.find::<plant::Sink>("sink").unwrap().pieces.len(), 2);
}

#[test]
fn pieces_that_finish_at_one_instant_make_room_together() {
    let names = ["d", "c", "b", "a"];
    let scenario = steady_oven(2, &names.map(|name| piece(name, 0.0, 200.0, 700.0)));
    // The first two halve their distance to 1200 °C, while the others halve theirs to 20 °C.
    let first = 100.0 * 2.0_f64.ln();
    let second = first + 100.0 * (1090.0_f64 / 500.0).ln();
    let stays =
        [(0.0, 200.0, first), (0.0, 200.0, first), (first, 110.0, second), (first, 110.0, second)];
    let expected = names.into_iter().zip(stays).flat_map(|(name, (enter, temperature, leave))| {
        [
            entry(0.0, name, Stage::Waiting, 200.0),
            entry(enter, name, Stage::Heating, temperature),
            entry(leave, name, Stage::Done, 700.0),
        ]
    });
    for options in setups() {
        assert_same(solve(&scenario, options).unwrap(), expected.clone().collect());
    }
}

#[test]
fn being_hot_enough_counts_in_the_oven_only() {
    let pieces = [
        piece("cools", 1.0, 820.0, 700.0),
        piece("stays hot", 1.0, 820.0, 100.0),
        piece("first", 0.0, 200.0, 700.0),
    ];
    let first = 100.0 * 2.0_f64.ln();
    let cooled = |time: f64| 20.0 + 800.0 * (-(time - 1.0) / 100.0).exp();
    let second = first + 100.0 * ((1200.0 - cooled(first)) / 500.0).ln();
    let expected = vec![
        entry(0.0, "first", Stage::Waiting, 200.0),
        entry(0.0, "first", Stage::Heating, 200.0),
        entry(first, "first", Stage::Done, 700.0),
        entry(1.0, "cools", Stage::Waiting, 820.0),
        entry(first, "cools", Stage::Heating, cooled(first)),
        entry(second, "cools", Stage::Done, 700.0),
        entry(1.0, "stays hot", Stage::Waiting, 820.0),
        entry(second, "stays hot", Stage::Heating, cooled(second)),
        entry(second, "stays hot", Stage::Done, cooled(second)),
    ];
    for options in setups() {
        assert_same(solve(&steady_oven(1, &pieces), options).unwrap(), expected.clone());
    }
}

/// A kind whose state is not a temperature, and whose surface is held at 200 °C.
#[derive(Debug)]
struct Exotic {
    enthalpy: f64,
}

impl Body for Exotic {
    fn states(&mut self, states: &mut States) {
        states.add("enthalpy", &mut self.enthalpy);
    }
    fn rates(&self, heat_flow: f64, rates: &mut Rates) {
        rates.add(heat_flow);
    }
    fn surface_temperature(&self) -> f64 {
        200.0
    }
    fn temperature(&self) -> f64 {
        1000.0 * (self.enthalpy / 1e6).ln()
    }
}

#[test]
fn a_new_kind_of_workpiece_needs_no_change_to_the_oven() {
    let scenario = steady_oven(1, &[]);
    let mut net = Network::new("plant");
    let (entrance, log) = (net.input("entrance"), net.output("log"));
    let oven = net.add("oven", stations::Oven::new(1, rod::Rod::new(scenario.oven, 20.0)));
    net.connect(entrance, oven.piece);
    net.connect(oven.report, log);
    let mut sim = Simulation::new(net).unwrap();
    let log = sim.record(log).unwrap();
    sim.inject(
        0,
        entrance,
        Detached::new("new", Piece::new("new", Exotic { enthalpy: 1e6 }, 10.0, 1000.0)),
    )
    .unwrap();
    sim.run_until(1000).unwrap();
    // It takes in 10 kW until it holds e megajoules.
    let (time, report) = sim.recorded(log).last().unwrap();
    assert_eq!(report.stage, Stage::Done);
    assert!((time.as_f64() - 100.0 * 1.0_f64.exp_m1()).abs() < 1e-6);
}

#[test]
fn a_target_that_is_never_reached_ends_with_a_message() {
    let alone = |target| ("/workpieces", json!([piece("cold", 0.0, 20.0, target)]));
    let cases = [
        vec![alone(1300.0)],
        // The rod is too weak: 20 + 30000 / 60 is only approached.
        vec![alone(520.0), ("/oven/power", json!(30_000)), ("/oven/temperature", json!(20))],
        // The oven starts hot enough, but cools down too soon.
        vec![alone(1100.0), ("/oven/power", json!(0)), ("/oven/heat_capacity", json!(2000))],
        // The oven's peaks are hot enough, but too short.
        vec![
            alone(1209.0),
            ("/oven/loss", json!(150)),
            ("/oven/heat_capacity", json!(2e4)),
            ("/oven/band", json!(100)),
            ("/oven/setpoint", json!(1110)),
        ],
    ];
    for changes in cases {
        let message = solve(&changed(&changes).unwrap(), Options::new()).unwrap_err();
        assert!(message.contains("can never be reached by \"cold\""), "{message}");
    }
}

#[test]
fn a_bad_scenario_is_told_its_field() {
    let cases = [
        ("/oven/capacity", json!(0), "oven.capacity: must be at least 1"),
        ("/oven/capacity", json!(2.5), "oven.capacity"),
        ("/oven/band", json!(0), "oven.band: must be positive"),
        ("/oven/powr", json!(1), "did you mean \"power\""),
        ("/hall_temperature", json!(-300), "hall_temperature: is below absolute zero"),
        ("/format", json!(2), "only format 1"),
        ("/workpieces/0/mass", json!(-1), "workpieces[0].mass: must be positive"),
        ("/workpieces/0/mass", json!(null), "workpieces[0]: the field \"mass\" is missing"),
        ("/workpieces/0/conductance", json!(1), "workpieces[0].conductance"),
        ("/workpieces/1/core/mass", json!(0), "workpieces[1].core.mass"),
        ("/workpieces/2/arrival", json!(-5), "workpieces[2].arrival"),
        ("/workpieces/3/kind", json!("hollow"), "workpieces[3].kind"),
        ("/workpieces/4/name", json!("wp1"), "workpieces[4].name: an earlier workpiece"),
    ];
    for (pointer, value, text) in cases {
        let message = changed(&[(pointer, value)]).unwrap_err().to_string();
        assert!(message.contains(text), "{message} does not say {text}");
    }
}

#[test]
fn names_stay_text_in_the_csv() {
    let log = vec![entry(1.0, "=SUM(A1), \"x\"", Stage::Done, 2.0)];
    let row = r#"1.000000,"'=SUM(A1), ""x""",leave,2.000000"#;
    assert_eq!(printed(table::csv, &log).lines().nth(1), Some(row));
}
