//! Small models that break simulators.

use devs::prelude::*;

use super::models::*;

fn send_away(host: &mut Host, structure: &mut Structure<Host>) {
    host.leaving.push(structure.detach(host.handles["a"]));
}

#[test]
fn a_moved_timer_fires_once_on_time_in_its_new_place() {
    for options in setups() {
        let atomic = host(|host, structure| _ = host.plug(structure, "a", alarm(10, 1)));
        let coupled = host(|host, structure| _ = host.plug(structure, "a", shell(alarm(10, 1))));
        for (left, path) in [(atomic, "right/a"), (coupled, "right/a/inside")] {
            let twins = Twins { hosts: [left.at(4, send_away), Host::default()], mark: 100 };
            let mut sim = start(twins, options.clone(), &[(1, 7), (6, 8)]);
            assert_eq!(outputs(&mut sim), [(10, 101)]);
            assert_eq!(
                sim.find::<Alarm>(path).unwrap().heard,
                [(Time::new(1), vec![7]), (Time::new(5), vec![8])]
            );
        }
    }
}

#[test]
fn a_removed_timer_never_fires() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", alarm(5, 1)))
            .at(3, |host, structure| structure.remove(host.handles["a"]));
        let mut sim = start(model, options, &[]);
        assert_eq!(outputs(&mut sim), []);
        assert_eq!((sim.now(), sim.steps()), (Time::new(3), 1));
    }
}

#[test]
fn output_in_the_step_of_removal_is_delivered() {
    for options in setups() {
        let model = host(|host, structure| {
            let alarm = host.plug(structure, "a", alarm(3, 1));
            structure.select([alarm]);
        });
        let model = model.at(3, |host, structure| structure.remove(host.handles["a"]));
        assert_eq!(outputs(&mut start(model, options, &[])), [(3, 1)]);
    }
}

#[test]
fn a_coupled_model_and_its_component_that_are_imminent_together_both_act() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", alarm(3, 1)))
            .at(3, |host, structure| _ = host.plug(structure, "b", alarm(1, 2)));
        assert_eq!(outputs(&mut start(model, options, &[])), [(3, 1), (4, 2)]);
    }
}

#[test]
fn a_new_model_under_an_old_name_inherits_no_coupling() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", shell(alarm(5, 1)))).at(
            2,
            |host, structure| {
                structure.remove(host.handles["a"]);
                structure.add("a", shell(alarm(5, 2)));
            },
        );
        let mut sim = start(model, options, &[(3, 9)]);
        assert_eq!(outputs(&mut sim), []);
        assert_eq!((sim.now(), sim.top().couplings().count()), (Time::new(7), 0));
        assert_eq!(sim.find::<Alarm>("a/inside").unwrap().heard, []);
    }
}

#[test]
fn a_parent_can_remove_a_model_in_the_step_in_which_that_edits_itself() {
    for options in setups() {
        let model = host(|outer, structure| {
            let inner = Host::default()
                .at(2, |host, structure| _ = host.plug(structure, "orphan", alarm(1, 1)));
            let inner = outer.plug(structure, "a", inner);
            structure.select([inner]);
        });
        let model = model.at(2, |host, structure| structure.remove(host.handles["a"]));
        let mut sim = start(model, options, &[]);
        assert_eq!(outputs(&mut sim), []);
        assert_eq!((sim.now(), shape(&sim)), (Time::new(2), vec!["Host".to_owned()]));
    }
}

fn nest(levels: usize) -> Host {
    host(move |host, structure| match levels {
        1 => _ = host.plug(structure, "a", alarm(5, 1)),
        _ => _ = host.plug(structure, "a", nest(levels - 1)),
    })
}

#[test]
fn dynamic_models_nest_and_travel_at_any_depth() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        let twins = Twins { hosts: [nest(20_000).at(2, send_away), Host::default()], mark: 100 };
        assert_eq!(outputs(&mut start(twins, formalism.into(), &[(3, 0)])), [(5, 101)]);
    }
}
