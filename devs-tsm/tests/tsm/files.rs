use devs_input::Text;
use devs_tsm::{Definition, Event, Lifetime, Machine, ModelFile, State, TsmNetwork};

use crate::{machine, model, sample};

fn parse(source: &str) -> Result<ModelFile, devs_input::Error> {
    ModelFile::parse(&Text::new("model.json", source))
}

#[test]
fn every_mistake_is_named_with_its_line_and_fix() {
    let cranes = sample("cranes.json");
    for (right, wrong, line, words) in [
        ("devs-tsm/1\",", "devs-tsm/2\", \"new\": 1,", 2, "newer"),
        ("devs-tsm/1", "tsm", 2, "expected \"devs-tsm/1\""),
        ("\"top\": \"yard\"", "\"top\": \"yrad\"", 3, "did you mean \"yard\"?"),
        ("[\"done\"]", "[\"done\", \"done\"]", 7, "duplicate output"),
        ("\"initial\": \"waiting\"", "\"initial\": \"wating\"", 8, "did you mean \"waiting\"?"),
        ("{ \"in-position\":", "{ \"inposition\":", 10, "did you mean \"in-position\"?"),
        ("\"waiting\": {", "\"waiting\": { \"next\": \"waiting\",", 10, "steady state has no next"),
        (
            "\"waiting\": {",
            "\"waiting\": { \"output\": \"done\",",
            10,
            "steady state has no output",
        ),
        ("\"working\": {", "\"waiting\": {", 11, "duplicate key"),
        ("\"lifetime\": 50", "\"lifetme\": 50", 11, "did you mean \"lifetime\"?"),
        ("\"lifetime\": 50", "\"lifetime\": -50", 11, "negative"),
        ("\"lifetime\": 50", "\"lifetime\": 1e40", 11, "largest time"),
        ("\"lifetime\": 50", "\"lifetime\": \"inf\"", 11, "leave it out"),
        ("\"lifetime\": 50", "\"lifetime\": \"rest\"", 11, "or \"remaining\""),
        ("\"output\": \"done\"", "\"output\": \"dnoe\"", 11, "did you mean \"done\"?"),
        (", \"next\": \"waiting\" }", " }", 11, "needs a \"next\""),
        ("\"initial\": \"stopped2\"", "\"initial\": \"in-stop1\"", 17, "no timer to keep"),
        ("\"start\": \"running2\"", "\"start\": \"in-stop1\"", 19, "no timer to keep"),
        ("\"next\": \"stopped1\"", "\"next\": \"in-stop2\"", 23, "no timer to keep"),
        ("\"yard\": {", "\"crane\": {", 33, "duplicate machine or network"),
        ("\"loader\": \"crane\"", "\"loader\": \"crain\"", 36, "\"crane\""),
        ("\"loader\": \"crane\"", "\"loader\": \"yard\"", 36, "contains itself (yard -> yard)"),
        ("\"wagon.start\"]", "\"wagn.start\"]", 38, "did you mean \"wagon\"?"),
        ("\"wagon.start\"]", "\"wagon.strat\"]", 38, "did you mean \"start\"?"),
        ("\"wagon.start\"]", "\"wagon\"]", 38, "add its event"),
        ("\"wagon.start\"]", "\"loaded\"]", 38, "straight to an output"),
        (", \"wagon.start\"]", "]", 38, "a list of 2"),
        ("\"start\", \"wagon.start\"", "\"wagon.start\", \"start\"", 38, "wrong way"),
        ("[\"stop\", \"wagon", "[\"start\", \"wagon", 39, "by two couplings"),
        ("\"loader.in-position\"", "\"wagon.stop\"", 40, "cannot feed itself"),
        ("[\"unloader.done\", \"unloaded", "[\"loader.done\", \"unloaded", 45, "by two couplings"),
        ("\"loader\", \"unloader\"]", "\"lodaer\"]", 47, "did you mean \"loader\"?"),
        ("\"loader\", \"unloader\"]", "\"wagon\"]", 47, "listed twice"),
    ] {
        let error = parse(&cranes.as_str().replacen(right, wrong, 1)).expect_err(wrong);
        assert_eq!((error.file(), error.line()), ("model.json", Some(line)), "{error}");
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_lifetime_keeps_all_its_digits() {
    let digits = "1234567.123456789012345";
    let file = parse(&sample("barrel.json").as_str().replace("50", digits)).unwrap();
    let lifetime = machine(file.top()).lifetime("running");
    assert_eq!(lifetime, Some(Lifetime::Fixed(digits.parse().unwrap())));
    assert!(file.top().to_json().contains(digits));
}

#[test]
fn what_is_written_reads_back_the_same() {
    for name in ["barrel", "cranes"] {
        assert_eq!(parse(&model(name).top().to_json()).unwrap().top(), model(name).top());
    }
}

#[test]
fn odd_names_survive_model_files_and_event_files() {
    let odd = ["a.b", "=1+1", "x,\"y\"\nz", "<é>\\"];
    let part = |state: &str| {
        Machine::builder("part").inputs(odd).state(state, State::steady()).build().unwrap()
    };
    let builder = TsmNetwork::builder("part")
        .inputs(odd)
        .component("c.1", part("s"))
        .component("c", part("t"));
    let network =
        odd.iter().fold(builder, |network, name| network.connect(*name, format!("c.1.{name}")));
    let file = parse(&Definition::from(network.build().unwrap()).to_json()).unwrap();
    assert_eq!((file.definitions().len(), file.top().inputs()), (3, &odd.map(String::from)[..]));

    let events = odd.map(|name| Event::new(1, name));
    let rows: String = events.iter().map(|event| format!("\n{event}")).collect();
    assert!(rows.contains("1,'=1+1"));
    let text = Text::new("in.csv", &format!("{}{rows}", Event::HEADER));
    assert_eq!(file.top().read_inputs(&text).unwrap(), events);
    assert!(file.top().diagram().to_string().contains(r#"label="x,\\\"y\\\"\\nz""#));
}

/// Each level holds `width` copies of the next.
fn tower(levels: usize, width: usize, last: &str) -> String {
    let level = |level: usize| {
        let inner = if level + 1 < levels { format!("n{}", level + 1) } else { last.to_owned() };
        let components: Vec<_> =
            (0..width).map(|copy| format!("\"c{copy}\": \"{inner}\"")).collect();
        format!("\"n{level}\": {{\"components\": {{{}}}}}", components.join(","))
    };
    let networks = (0..levels).map(level).collect::<Vec<_>>().join(",");
    let machines = r#""m": {"initial": "s", "states": {"s": {}}}"#;
    format!(
        r#"{{"format": "devs-tsm/1", "top": "n0", "machines": {{{machines}}}, "networks": {{{networks}}}}}"#
    )
}

#[test]
fn networks_past_the_limits_are_refused_without_being_expanded() {
    let message = |source: String| parse(&source).unwrap_err().message().to_owned();
    assert!(parse(&tower(TsmNetwork::MAX_DEPTH, 1, "m")).is_ok());
    assert!(message(tower(TsmNetwork::MAX_DEPTH + 1, 1, "m")).contains("200 levels"));
    assert!(message(tower(10_000, 1, "m")).contains("200 levels"));
    assert!(message(tower(10_000, 1, "n0")).contains("contains itself (n0 -> n1 -> n2"));
    assert!(message(tower(100, 10, "m")).contains("1000000 components"));
}

#[test]
fn a_name_with_a_separate_accent_survives_saving_and_can_be_an_input() {
    for name in ["e\u{301}", "a\n\u{301}", "\u{212b}😀", "=\u{338}"] {
        let states = |builder: devs_tsm::MachineBuilder| {
            let ringing = State::transitory(1, name).output(name);
            builder.state(name, State::steady().on(name, "ringing")).state("ringing", ringing)
        };
        let built = states(Machine::builder(name).inputs([name]).outputs([name])).build().unwrap();
        let model = Definition::from(built);
        assert_eq!(parse(&model.to_json()).unwrap().top(), &model);
        let event = Event::new(2, name);
        let table = Text::new("in.csv", &format!("{}\n{event}\n", Event::HEADER));
        assert_eq!(model.read_inputs(&table), Ok(vec![event]));
    }
}

#[test]
fn a_lifetime_from_a_float_is_rounded_but_never_to_zero() {
    let with = |lifetime| parse(&sample("cranes.json").as_str().replace(": 50", lifetime));
    let crane = machine(with(": 0.30000000000000004").unwrap().get("crane").unwrap());
    assert_eq!(crane.lifetime("working"), Some(Lifetime::Fixed(devs_core::Time::new(0.3))));
    assert!(with(": 1e-17").unwrap_err().message().contains("smaller unit"));
}
