//! Each kind of edit, and what a dynamic model sees and sends.

use std::sync::Arc;

use devs::prelude::*;
use devs::{Engine, ErrorKind, resultant};

use super::models::*;

#[test]
fn a_clone_has_the_state_and_timer_of_its_original_and_lives_apart() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", shell(alarm(10, 1)))).at(
            4,
            |host, structure| {
                let copy = structure.add_clone("b", host.handles["a"]);
                structure.connect_map(copy.output, Node::output, |number| number + 1);
            },
        );
        let mut sim = start(model, options, &[(1, 7), (6, 8)]);
        assert_eq!(outputs(&mut sim), [(10, 1), (10, 2)]);
        assert_eq!(
            ["a/inside", "b/inside"].map(|path| sim.find::<Alarm>(path).unwrap().heard.len()),
            [2, 1]
        );
    }
}

#[test]
fn the_first_structure_can_clone_too() {
    for options in setups() {
        let model = host(|host, structure| {
            let original = structure.add("a", shell(alarm(3, 1))).interface();
            let copy = structure.add_clone("b", original);
            host.wire(structure, "b", copy);
        });
        assert_eq!(outputs(&mut start(model, options, &[])), [(3, 1)]);
    }
}

#[test]
fn a_replacement_takes_over_name_couplings_and_rank() {
    for options in setups() {
        let model = host(|host, structure| {
            host.plug(structure, "a", alarm(5, 1));
            host.plug(structure, "b", alarm(8, 2));
        });
        let model = model.at(2, |host, structure| {
            let new = structure.replace(host.handles["a"], shell(alarm(6, 3)));
            assert_eq!(
                (structure.name(new), structure.contains(host.handles["a"])),
                (Some("a"), false)
            );
        });
        assert_eq!(outputs(&mut start(model, options, &[])), [(8, 3), (8, 2)]);
    }
}

#[test]
fn a_detached_component_is_frozen() {
    for options in setups() {
        let parked = Arc::new(std::sync::OnceLock::new());
        let park = Arc::clone(&parked);
        let model = host(|host, structure| _ = host.plug(structure, "a", alarm(10, 1)))
            .at(4, move |host, structure| park.set(structure.detach(host.handles["a"])).unwrap())
            .at(50, move |host, _| {
                let component = parked.get().unwrap();
                assert_eq!(component.inspect(|alarm: &Alarm| alarm.heard.len()), Some(0));
                host.arrived.push(component.clone());
            });
        let mut sim = start(model, options, &[(51, 0)]);
        assert_eq!(outputs(&mut sim), [(56, 1)]);
        assert_eq!(sim.find::<Alarm>("a").unwrap().heard[0].0, Time::new(5));
    }
}

#[test]
fn a_component_made_outside_starts_when_it_is_attached() {
    for options in setups() {
        let mut sim = start(Host::default(), options, &[]);
        sim.inject(7, Node::arrive, Detached::new("guest", alarm(2, 1))).unwrap();
        assert_eq!(outputs(&mut sim), [(9, 1)]);
    }
}

#[test]
fn a_coupling_carries_messages_only_while_it_exists() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", alarm(99, 1)))
            .at(2, |host, structure| structure.disconnect(Node::input, host.handles["a"].input))
            .at(4, |host, structure| {
                structure.connect_filter_map(Node::input, host.handles["a"].input, |&n| {
                    (n > 5).then_some(-n)
                })
            });
        let mut sim = start(model, options, &[(1, 1), (3, 3), (5, 5), (7, 7)]);
        sim.run().unwrap();
        assert_eq!(
            sim.find::<Alarm>("a").unwrap().heard,
            [(Time::new(1), vec![1]), (Time::new(6), vec![-7])]
        );
    }
}

#[test]
fn a_removed_port_passes_nothing_and_comes_back_without_inner_couplings() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", alarm(7, 1)))
            .at(2, |host, structure| {
                structure.remove_port(Node::input);
                structure.remove_port(Node::output);
                assert!(!structure.has_port(Node::input) && structure.has_port(Node::arrive));
                host.saying.push(2);
            })
            .at(4, |host, structure| {
                structure.add_port(Node::input);
                structure.add_port(Node::output);
                host.saying.push(4);
            });
        let mut sim = start(shell(model), options, &[(1, 1), (3, 3), (5, 5)]);
        sim.run_until(3).unwrap();
        assert_eq!(
            (sim.top().couplings().count(), sim.top().find("inside").unwrap().ports().count()),
            (0, 2)
        );
        assert_eq!(outputs(&mut sim), [(4, 4)]);
        assert_eq!(sim.find::<Host>("inside").unwrap().log, ["1: own 1", "5: own 5"]);
        assert_eq!(sim.find::<Alarm>("inside/a").unwrap().heard.len(), 1);
    }
}

#[test]
fn select_can_change_while_components_wait_for_their_turn() {
    for engine in [Engine::Fast, Engine::Abstract] {
        let model = host(|host, structure| {
            (1..=4).for_each(|n| _ = host.plug(structure, &n.to_string(), alarm(5, n)))
        })
        .at(5, |host, structure| {
            structure.select([host.handles["3"].key(), structure.itself(), host.handles["2"].key()])
        })
        .at(5, |_, structure| structure.select_with(|candidates| candidates.len() - 1));
        let mut sim = start(model, Options::from(Formalism::Classic).engine(engine), &[]);
        assert_eq!(outputs(&mut sim), [(5, 3), (5, 4), (5, 2), (5, 1)]);
    }
}

#[test]
fn one_external_transition_sees_own_input_and_all_that_is_observed() {
    for engine in [Engine::Fast, Engine::Abstract] {
        let model = host(|host, structure| {
            let [a, b, _] = [("a", 1), ("b", 2), ("c", 3)]
                .map(|(name, n)| host.plug(structure, name, shell(alarm(2, n))));
            structure.observe(b.output);
            structure.observe(a.output);
            structure.observe(b.input);
        });
        let model = model.at(3, |host, structure| structure.unobserve(host.handles["b"].input));
        let mut sim = start(model, engine.into(), &[(2, 9), (4, 8)]);
        sim.run().unwrap();
        assert_eq!(
            sim.find::<Host>("").unwrap().log,
            ["2: own 9, 9 to b, 1 from a, 2 from b", "4: own 8"]
        );
    }
}

#[test]
fn what_a_model_sends_itself_comes_first_in_a_bag() {
    for engine in [Engine::Fast, Engine::Abstract] {
        let model = host(|host, structure| {
            let a = host.plug(structure, "a", alarm(0, 1));
            structure.observe(a.input);
            host.saying.push(2);
            host.telling.push((a, 3));
        });
        let mut sim = start(model, engine.into(), &[(0, 4)]);
        assert_eq!(outputs(&mut sim), [(0, 2), (0, 1)]);
        assert_eq!(sim.find::<Alarm>("a").unwrap().heard, [(Time::ZERO, vec![3, 4])]);
        assert_eq!(sim.find::<Host>("").unwrap().log, ["0: own 4, 4 to a"]);
    }
}

#[derive(Debug)]
struct Holder(#[expect(dead_code)] Arc<()>);

ports!(Holder as Node);

impl Atomic for Holder {}

#[test]
fn removing_a_component_drops_it_and_its_handle_fits_no_successor() {
    for options in setups() {
        let token = Arc::new(());
        let weak = Arc::downgrade(&token);
        let model = host(move |host, structure| {
            _ = host.plug(structure, "a", shell(Holder(token.clone())))
        })
        .at(1, |host, structure| {
            structure.remove(host.handles["a"]);
            let b = host.plug(structure, "b", alarm(1, 1));
            assert_eq!((structure.len(), structure.components().collect()), (1, vec![b.key()]));
        });
        let mut sim = start(model, options, &[]);
        assert_eq!(weak.strong_count(), 1);
        sim.run().unwrap();
        assert_eq!(weak.strong_count(), 0);
        let handles = &sim.find::<Host>("").unwrap().handles;
        assert_eq!(sim.component(handles["a"]).unwrap_err().kind(), ErrorKind::NoSuchComponent);
        assert_eq!(sim.component(handles["b"]).unwrap().path(), "Host/b");
    }
}

#[test]
fn couplings_of_a_dynamic_model_keep_its_ports_and_its_components_ports_apart() {
    let relay_through = |inner: Host| {
        host(move |host, structure| {
            let inner = host.plug(structure, "inner", inner.clone());
            structure.connect(inner.leave, Node::leave);
        })
    };
    let sender = host(|host, structure| _ = host.plug(structure, "a", alarm(10, 1)))
        .at(4, |host, structure| host.leaving.push(structure.detach(host.handles["a"])));
    let hosts = [relay_through(sender), host(|_, _| {})];
    for options in setups() {
        let mut sim = start(Twins { hosts: hosts.clone(), mark: 100 }, options, &[]);
        assert_eq!(outputs(&mut sim), [(10, 101)]);
    }
}

#[test]
fn a_resultant_tells_its_dynamic_model_of_own_input_and_of_what_it_observes() {
    let model = host(|host, structure| {
        let a = host.plug(structure, "a", alarm(5, 1));
        structure.observe(a.output);
    });
    let mut sim = start(resultant(model, Formalism::Parallel).unwrap(), Options::new(), &[(2, 7)]);
    sim.run().unwrap();
    let state = format!("{:?}", sim.top().state().unwrap());
    assert!(state.starts_with(r#"(["2: own 7", "5: 1 from a"], e = 0)"#), "{state}");
}

#[test]
fn a_resultant_can_be_cloned() {
    for options in setups() {
        let model = host(|host, structure| {
            let atomic = resultant(shell(alarm(10, 1)), Formalism::Parallel).unwrap();
            host.plug(structure, "a", atomic);
        });
        let model = model.at(4, |host, structure| {
            let copy = structure.add_clone("b", host.handles["a"]);
            structure.connect_map(copy.output, Node::output, |number| number + 1);
        });
        assert_eq!(outputs(&mut start(model, options, &[])), [(10, 1), (10, 2)]);
    }
}

#[test]
fn what_an_edit_adds_counts_toward_the_limit_of_nesting_from_where_it_is() {
    // The added shells are inside a shell and a host.
    let model = |shells: usize| {
        shell(host(|_, _| {}).at(1, move |host, structure| {
            let nest = (1..shells).fold(shell(alarm(1, 1)), |inner, _| shell(inner));
            host.plug(structure, "nest", nest);
        }))
    };
    for (shells, refusal) in [(198, None), (199, Some(ErrorKind::Limit))] {
        let atomic = resultant(model(shells), Formalism::Parallel).unwrap();
        for mut sim in
            [start(model(shells), Engine::Abstract.into(), &[]), start(atomic, Options::new(), &[])]
        {
            assert_eq!(sim.run().err().map(|error| error.kind()), refusal);
        }
    }
}
