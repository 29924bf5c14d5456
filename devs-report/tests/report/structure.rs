use devs_core::Engine;
use devs_report::{Format, TraceOptions, dot};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::files::{attach, converted, outline, records, written};
use crate::models::{editor, town};

#[test]
fn a_travelling_component_keeps_its_id_state_and_timer() {
    let trace = written(town(Engine::Fast), 3, Format::JsonLines, TraceOptions::new());
    let adds: Vec<_> =
        records(&trace).into_iter().filter(|record| record["name"] == "guest").collect();
    assert_eq!(adds[0]["id"], adds[1]["id"]);
    assert_eq!([&adds[1]["state"], &adds[1]["next"]], ["Ticker { sent: 1, fragile: false }", "4"]);
}

#[test]
fn couplings_go_before_their_ends_and_come_after_them() {
    let trace = written(town(Engine::Fast), 3, Format::JsonLines, TraceOptions::new());
    let edit = |line: &String| {
        line.starts_with('3')
            && !["put", "transition", "end"].iter().any(|word| line.ends_with(word))
    };
    let expected = [
        "3 town/east disconnect",
        "3 town/east/guest detach",
        "3 town disconnect",
        "3 town/east ports",
        "3 town/west ports",
        "3 town connect",
        "3 town/west/guest add",
        "3 town/west connect",
    ];
    assert_eq!(outline(&trace).into_iter().filter(edit).collect::<Vec<_>>(), expected);
}

pub(crate) fn config() -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 48;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(8);
    }
    config
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_recorded_edits_add_up_to_the_live_structure(script in prop::collection::vec(0..5_u8, 1..20), time in 0..10_u32) {
        let sorted = |diagram: &str| {
            let mut lines: Vec<_> = diagram.lines().map(str::to_owned).collect();
            lines.sort();
            lines
        };
        let mut sim = editor(script);
        let trace = attach(&mut sim, Format::JsonLines, TraceOptions::new());
        sim.run_until(time)?;
        let live = dot(sim.top())?;
        sim.run_until(10).and_then(|_| sim.finish())?;
        let (replayed, _) = converted(trace.text(), Format::Dot, &TraceOptions::new().until(time))?;
        prop_assert_eq!(sorted(&replayed), sorted(&live));
    }
}
