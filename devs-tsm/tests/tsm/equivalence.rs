use devs_core::Time;
use devs_tsm::{
    Comparison, ErrorKind, Event, Lifetime, Machine, Matching, State, Stimuli, Tsm, Verdict,
    Witness,
};
use proptest::prelude::*;

use crate::oracle::distance;
use crate::random::{Life, Sketch, config, name, sketch, twins};
use crate::{machine, model};

fn start(machine: &Machine, state: &str, witness: &Witness) -> Tsm {
    match machine.lifetime(state) {
        Some(Lifetime::Remaining) => machine.resume(state, witness.timer.unwrap()).unwrap(),
        _ => machine.start_in(state).unwrap(),
    }
}

/// Runs a distinguishing sequence on both sides, which must do what the witness says, and differ.
#[track_caller]
fn replay(sides: [(&Machine, &str); 2], witness: &Witness, stimuli: Stimuli) {
    let strict = stimuli == Stimuli::Specified;
    let runs = sides.map(|(machine, state)| {
        let run =
            start(machine, state, witness).strict(strict).execute(&witness.inputs, witness.time);
        assert!(stimuli != Stimuli::Slow || run.iter().all(|execution| execution.is_slow()));
        run.map(|execution| execution.trace().outputs).map_err(|error| error.kind())
    });
    for (run, response) in runs.iter().zip(&witness.responses) {
        let last: Vec<_> =
            response.outputs.iter().map(|name| Event::new(witness.time, name)).collect();
        match run {
            Ok(outputs) => assert!(outputs.ends_with(&last) && !response.loops),
            Err(ErrorKind::ZeroTimeLoop) => assert!(response.loops),
            Err(_) => assert!(response.ignores),
        }
    }
    assert!(runs[0] != runs[1] || runs[0] == Err(ErrorKind::ZeroTimeLoop), "{witness:?}");
}

/// The length of the distinguishing sequence, which is replayed first.
#[track_caller]
fn shortest(sides: [(&Machine, &str); 2], stimuli: Stimuli) -> Option<usize> {
    match Comparison::of_states(sides[0], sides[1]).unwrap().stimuli(stimuli).verdict() {
        Verdict::Equivalent => None,
        Verdict::Undecided => panic!("undecided"),
        Verdict::Different(witness) => {
            replay(sides, &witness, stimuli);
            Some(witness.inputs.len())
        }
    }
}

fn pairs(sketch: &Sketch) -> impl Iterator<Item = [usize; 2]> {
    (0..sketch.rows.len()).flat_map(|second| (0..second).map(move |first| [first, second]))
}

fn covers(sides: [&Sketch; 2], stimuli: Stimuli) -> bool {
    let matches = |first, second| distance(sides, [first, second], stimuli).is_none();
    (0..sides[0].rows.len())
        .all(|first| (0..sides[1].rows.len()).any(|second| matches(first, second)))
}

fn stimuli() -> impl Strategy<Value = Stimuli> {
    prop_oneof![3 => Just(Stimuli::All), 1 => Just(Stimuli::Slow), 1 => Just(Stimuli::Specified)]
}

/// Without a positive lifetime, a "remaining" state gets a timer of one tick, which is off the grid.
fn has_timer(sketch: &Sketch) -> bool {
    sketch.rows.iter().any(|row| matches!(row.life, Life::Fixed(1..)))
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn verdicts_and_shortest_lengths_are_those_of_brute_force(sketch in twins(), stimuli in stimuli()) {
        let machine = sketch.machine();
        for pair in pairs(&sketch) {
            let names = pair.map(name);
            let sides = [(&machine, &*names[0]), (&machine, &*names[1])];
            let found = shortest(sides, stimuli);
            if has_timer(&sketch) {
                prop_assert_eq!(found, distance([&sketch; 2], pair, stimuli), "{:?}", pair);
            }
            for k in 0..3 {
                let verdict = Comparison::of_states(sides[0], sides[1])?.stimuli(stimuli).at_most(k).verdict();
                prop_assert_eq!(verdict == Verdict::Equivalent, found.is_none_or(|length| length > k));
            }
        }
    }

    #[test]
    fn classes_are_those_of_brute_force(sketch in twins().prop_filter("", has_timer)) {
        let machine = sketch.machine();
        let classes = machine.equivalence_classes();
        prop_assert!(classes.exact);
        let class = |state| classes.groups.iter().position(|group| group.contains(&&*name(state)));
        for [first, second] in pairs(&sketch) {
            let equivalent = distance([&sketch; 2], [first, second], Stimuli::All).is_none();
            prop_assert_eq!(class(first) == class(second), equivalent);
        }
    }

    #[test]
    fn a_minimized_machine_is_equivalent_minimal_and_valid(sketch in twins()) {
        let machine = sketch.machine();
        let small = machine.minimize().machine;
        prop_assert_eq!(shortest([(&machine, "s0"), (&small, small.initial())], Stimuli::All), None);
        prop_assert_eq!(small.equivalence_classes().is_minimal(), Some(true));
        prop_assert!(small.unreachable_states().is_empty());
        let text = devs_input::Text::new("small.json", &devs_tsm::Definition::from(&small).to_json());
        prop_assert_eq!(crate::machine(devs_tsm::ModelFile::parse(&text)?.top()), small);
    }

    #[test]
    fn machines_match_state_for_state_as_brute_force_says(
        first in sketch().prop_filter("", has_timer),
        change in sketch(),
        kept in 0..5_usize,
    ) {
        let mut second = first.clone();
        for (row, other) in second.rows.iter_mut().zip(&change.rows).skip(kept) {
            row.on[1] = row.on[1].xor(other.on[0].map(|_| 0));
        }
        let (a, b) = (first.machine(), second.machine());
        let equivalent = covers([&first, &second], Stimuli::All) && covers([&second, &first], Stimuli::All);
        prop_assert_eq!(a.equivalence(&b) == Matching::Complete, equivalent);
        let quasi = covers([&first, &second], Stimuli::Specified);
        prop_assert_eq!(a.quasi_equivalence(&b) == Matching::Complete, quasi);
    }
}

#[test]
fn the_barrel_machine_minimizes_from_ten_states_to_nine() {
    let barrel = machine(model("barrel").top());
    let classes = barrel.equivalence_classes();
    let merged: Vec<_> = classes.groups.iter().filter(|group| group.len() > 1).collect();
    assert_eq!(merged, [&["init", "waiting4"]]);
    let small = barrel.minimize();
    assert_eq!((barrel.states().len(), small.machine.states().len(), small.exact), (10, 9, true));
    assert_eq!(barrel.equivalence(&small.machine), Matching::Complete);
    // Both stop in 8; only opening the valve or starting the conveyor shows where.
    assert_eq!(shortest([(&barrel, "stopping1"), (&barrel, "stopping2")], Stimuli::All), Some(1));
}

fn chain(states: impl IntoIterator<Item = State>) -> Machine {
    let builder = Machine::builder("chain").inputs(["a"]).outputs(["x"]);
    let add =
        |builder: devs_tsm::MachineBuilder, (number, state)| builder.state(name(number), state);
    states.into_iter().enumerate().fold(builder, add).build().unwrap()
}

#[test]
fn silent_delays_add_up_and_a_remaining_state_is_like_ignoring() {
    let ring = |lifetime| State::transitory(lifetime, "s0").output("x");
    let whole = chain([ring(8)]);
    let split = chain([State::transitory(3, "s1"), ring(5)]);
    let kept = chain([ring(8).on("a", "s1"), State::remaining("s0").output("x")]);
    for other in [split, kept] {
        assert_eq!(shortest([(&whole, "s0"), (&other, "s0")], Stimuli::All), None);
    }
}

#[test]
fn a_search_that_gives_up_says_so() {
    let late = chain([State::transitory(1000, "s0").output("x")]);
    let never = chain([State::transitory(1, "s0")]);
    assert_eq!(Comparison::new(&late, &never).limit(100).verdict(), Verdict::Undecided);
    let Verdict::Different(witness) = Comparison::new(&late, &never).verdict() else { panic!() };
    assert_eq!((witness.inputs.len(), witness.time), (0, Time::new(1000)));
}

#[test]
fn plain_machines_are_decided_whatever_their_size_and_the_limit() {
    let counter = |length: usize| {
        let counting = (0..length).map(|state| State::steady().on("a", name(state + 1)));
        chain(counting.chain([State::transitory(1, "s0").output("x")]))
    };
    let (first, second) = (counter(5000), counter(5001));
    assert_eq!(first.minimize().machine.states().len(), 5001);
    let Verdict::Different(witness) = Comparison::new(&first, &second).limit(1).verdict() else {
        panic!()
    };
    assert_eq!(witness.inputs.len(), 5000);
    replay([(&first, "s0"), (&second, "s0")], &witness, Stimuli::All);
}

/// States with scrambled moves on `a` and `b`, whose `c` leads into a chain of 40 that ends in
/// `last`. If they are `distinct`, the first one has a chain of its own, with a shorter tail.
fn maze(size: usize, seed: usize, last: &str, distinct: bool) -> Machine {
    let mut random = seed as u64;
    let mut any = || {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        name((random >> 33) as usize % size)
    };
    let mut builder = Machine::builder("maze").inputs(["a", "b", "c"]).outputs(["x", "y"]);
    for state in 0..size {
        let chain = if distinct && state == 0 { "own0" } else { "shared0" };
        builder = builder
            .state(name(state), State::steady().on("a", any()).on("b", any()).on("c", chain));
    }
    for chain in ["shared", "own"] {
        for link in 0..40 {
            let state = State::steady().on("c", format!("{chain}{}", link + 1));
            builder = builder.state(format!("{chain}{link}"), state);
        }
    }
    builder = builder.state("shared40", State::transitory(1, "tail0").output(last));
    builder = builder.state("own40", State::transitory(1, "tail1").output(last));
    for link in 0..20 {
        builder = builder
            .state(format!("tail{link}"), State::steady().on("c", format!("tail{}", link + 1)));
    }
    builder.state("tail20", State::transitory(1, "s0").output("x")).build().unwrap()
}

#[test]
fn a_late_difference_is_found_without_trying_every_pair_of_states() {
    for distinct in [false, true] {
        let (first, second) = (maze(3000, 1, "x", distinct), maze(3000, 2, "y", distinct));
        assert_eq!(first.minimize().machine.states().len() > 2000, distinct);
        for stimuli in [Stimuli::All, Stimuli::Slow] {
            let comparison = Comparison::new(&first, &second).stimuli(stimuli);
            let Verdict::Different(witness) = comparison.memory_limit(16 << 20).verdict() else {
                panic!("no difference was found")
            };
            assert_eq!(witness.inputs.len(), 41);
            replay([(&first, "s0"), (&second, "s0")], &witness, stimuli);
        }
    }
}

#[test]
fn a_search_stays_within_its_memory_whatever_its_limit_of_time() {
    let late = chain([State::transitory(1e12, "s0").output("x")]);
    let never = chain([State::transitory(1, "s0")]);
    let network = devs_tsm::TsmNetwork::builder("many");
    let add =
        |network: devs_tsm::TsmNetworkBuilder, number| network.component(name(number), &never);
    let many = (0..3000).fold(network, add).build().unwrap();
    let mazes = Comparison::new(maze(3000, 1, "x", true), maze(3000, 2, "y", true));
    for comparison in [
        Comparison::new(&late, &never),
        Comparison::new(&late, many),
        mazes.stimuli(Stimuli::Specified),
    ] {
        let comparison = comparison.limit(usize::MAX).memory_limit(8 << 20);
        let memory =
            allocation_counter::measure(|| assert_eq!(comparison.verdict(), Verdict::Undecided));
        assert!(memory.bytes_max < 9 << 20, "{} bytes", memory.bytes_max);
    }
}
