use devs_core::{Engine, Formalism, Options, Simulation, Time, resultant};
use devs_tsm::{
    Comparison, Definition, ErrorKind, Event, Machine, Run, State, Stimuli, TsmNetwork, Verdict,
};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::model;
use crate::random::{config, inputs, network};

const UNTIL: u32 = 20;

fn outputs(
    model: impl Into<Definition>,
    inputs: &[Event],
    until: Time,
) -> Result<Vec<Event>, ErrorKind> {
    Run::new(model).inputs(inputs.to_vec()).outputs_until(until).map_err(|error| error.kind())
}

/// The inputs, less those that would arrive while a timer of the network runs, as the engine says.
fn slow(network: &TsmNetwork, inputs: &[Event]) -> Vec<Event> {
    let mut kept = Vec::new();
    for event in inputs {
        let mut simulation = Run::new(network).inputs(kept.clone()).simulation().unwrap();
        if simulation.run_until(event.time).is_ok() && !simulation.next_time().is_finite() {
            kept.push(event.clone());
        }
    }
    kept
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn both_engines_and_the_resultant_agree_on_all_inputs(network in network(), inputs in inputs()) {
        let run = Run::new(&network).inputs(inputs.clone());
        let fast = run.outputs_until(UNTIL);
        prop_assert_eq!(&fast, &run.engine(Engine::Abstract).outputs_until(UNTIL));

        let atomic = resultant(network.start(), Formalism::Classic)?;
        let options = Options::new().formalism(Formalism::Classic).cascade_limit(300);
        let (mut simulation, mut sent) = (Simulation::with(atomic, options)?, Vec::new());
        for event in &inputs {
            simulation.inject(event.time, network.input(&event.name)?, ())?;
        }
        let ended = simulation.run_until_condition(UNTIL, |simulation| {
            sent.extend(Event::sent_by(simulation));
            false
        });
        prop_assert_eq!(fast.ok(), ended.ok().map(|_| sent));
    }

    #[test]
    fn a_network_with_reduced_machines_behaves_the_same(network in network(), inputs in inputs()) {
        let until = Time::new(UNTIL);
        prop_assert_eq!(outputs(&network, &inputs, until), outputs(network.minimize(), &inputs, until));
    }
}

#[test]
fn the_table_behaves_like_the_network_on_slow_inputs_and_the_search_knows_when_else() {
    let mut runner = TestRunner::new(config(200));
    let seen = std::cell::RefCell::new([0; 4]);
    let note = |kind: usize, happened: bool| seen.borrow_mut()[kind] += u32::from(happened);
    let property = |(network, inputs): (TsmNetwork, Vec<Event>)| {
        let Ok(table) = network.close(500) else { return Err(TestCaseError::reject("too large")) };
        let until = Time::new(UNTIL);
        let slow = slow(&network, &inputs);
        let expected = outputs(&network, &slow, until);
        prop_assert_eq!(&outputs(&table, &slow, until), &expected);
        prop_assert_eq!(&outputs(table.minimize().machine, &slow, until), &expected);
        note(0, !slow.is_empty() && expected.as_ref().is_ok_and(|outputs| !outputs.is_empty()));
        note(1, network.depth() > 1);

        let comparison = Comparison::new(&network, &table).limit(300);
        prop_assert!(!matches!(
            comparison.clone().stimuli(Stimuli::Slow).verdict(),
            Verdict::Different(_)
        ));
        match comparison.verdict() {
            Verdict::Equivalent => {
                note(2, true);
                prop_assert_eq!(outputs(&network, &inputs, until), outputs(&table, &inputs, until));
            }
            Verdict::Different(witness) => {
                note(3, true);
                let first = outputs(&network, &witness.inputs, witness.time);
                let second = outputs(&table, &witness.inputs, witness.time);
                prop_assert!(first != second || first == Err(ErrorKind::ZeroTimeLoop));
            }
            Verdict::Undecided => {}
        }
        Ok(())
    };
    runner.run(&(network(), inputs()), property).unwrap();
    assert!(seen.borrow().iter().all(|&count| count >= runner.config().cases / 20), "{seen:?}");
}

fn clocks(periods: [f64; 2]) -> TsmNetwork {
    let clock = |period| {
        let running = State::transitory(period, "on").output("tick");
        Machine::builder("clock").outputs(["tick"]).state("on", running).build().unwrap()
    };
    let builder = TsmNetwork::builder("clocks").outputs(["a", "b"]).select(["b"]);
    let builder = builder.component("a", clock(periods[0])).component("b", clock(periods[1]));
    builder.connect("a.tick", "a").connect("b.tick", "b").build().unwrap()
}

#[test]
fn the_table_carries_the_timers_of_components_that_do_not_act() {
    let table = clocks([2.0, 3.0]).close(5).unwrap();
    let expected = [(2, "a"), (3, "b"), (4, "a"), (6, "b"), (6, "a"), (8, "a")];
    let expected = expected.map(|(time, name)| Event::new(time, name));
    assert_eq!(outputs(&table, &[], Time::new(8)).unwrap(), expected);
    assert_eq!(Comparison::new(clocks([2.0, 3.0]), table).verdict(), Verdict::Equivalent);
}

#[test]
fn a_table_past_the_limit_is_refused() {
    assert_eq!(clocks([2.0, 3.0]).close(4).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(clocks([1.0, 1.000_001]).close(1000).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn the_yard_differs_from_its_table_once_the_wagon_is_stopped_on_its_way() {
    let file = model("cranes");
    let Definition::Network(yard) = file.top() else { panic!() };
    let comparison = Comparison::new(yard, yard.close(100).unwrap());
    let Verdict::Different(witness) = comparison.verdict() else { panic!() };
    assert_eq!(witness.inputs, [Event::new(0, "start"), Event::new(1 + 50, "stop")]);
    assert_eq!(witness.time, Time::new(1 + 50 + 120 + 50));
    assert_eq!(comparison.stimuli(Stimuli::Slow).verdict(), Verdict::Equivalent);
}
