//! Edits that must be refused.

use devs::ErrorKind;
use devs::prelude::*;

use super::models::*;

#[derive(Debug)]
struct Unique;

ports!(Unique as Node);

impl Atomic for Unique {}

type Mistake = fn(&mut Host, &mut Structure<Host>, Handle<Node>);

/// Each gets a handle whose component has been removed.
const MISTAKES: [(Mistake, ErrorKind, &str); 14] = [
    (
        |_, s, stale| s.remove(stale),
        ErrorKind::NoSuchComponent,
        "cannot remove a component: the handle is stale",
    ),
    (|_, s, stale| _ = s.detach(stale), ErrorKind::NoSuchComponent, "cannot detach a component"),
    (
        |_, s, stale| _ = s.add_clone("x", stale),
        ErrorKind::NoSuchComponent,
        "cannot clone a component",
    ),
    (
        |_, s, stale| _ = s.replace(stale, Unique),
        ErrorKind::NoSuchComponent,
        "cannot replace a component",
    ),
    (|_, s, stale| s.observe(stale.output), ErrorKind::NoSuchComponent, "cannot observe a port"),
    (|_, s, stale| s.select([stale]), ErrorKind::Select, "not in this model"),
    (
        |_, s, stale| s.connect(Node::input, stale.input),
        ErrorKind::NoSuchComponent,
        "from Shell/inside.input to a component that is gone",
    ),
    (
        |_, s, _| _ = s.add("kept", Unique),
        ErrorKind::Name,
        "cannot add kept: there is already a component named kept",
    ),
    (
        |host, s, _| s.connect(Node::input, host.handles["kept"].input),
        ErrorKind::Coupling,
        "to Shell/inside/kept.input: the same coupling",
    ),
    (
        |_, s, _| s.connect(Node::input, Node::output),
        ErrorKind::Coupling,
        "cannot lead straight to an output",
    ),
    (
        |host, s, _| s.disconnect(host.handles["kept"].leave, Node::leave),
        ErrorKind::Coupling,
        "there is no such coupling",
    ),
    (
        |host, s, _| s.connect(Node::arrive, host.handles["kept"].arrive),
        ErrorKind::Port,
        "own port has been removed",
    ),
    (
        |_, s, _| s.add_port(Node::input),
        ErrorKind::Port,
        "cannot add port input: it exists already",
    ),
    (
        |_, s, _| {
            let original = s.add("original", shell(Unique));
            s.add_clone("copy", original);
        },
        ErrorKind::Edit,
        "cannot clone original: dynamic::dynamic::mistakes::Unique does not implement Clone",
    ),
];

#[test]
fn a_bad_edit_is_named_with_its_time_and_the_whole_transition_is_undone() {
    for (options, (mistake, kind, cause)) in
        setups().flat_map(|options| MISTAKES.map(|m| (options.clone(), m)))
    {
        let model = host(|host, structure| {
            for name in ["removed", "kept", "moved", "replaced"] {
                let handle = host.plug(structure, name, shell(alarm(9, 1)));
                structure.observe(handle.output);
            }
        });
        let model = model.at(3, move |host, structure| {
            structure.remove(host.handles["removed"]);
            host.plug(structure, "new", alarm(1, 1));
            let moved = structure.detach(host.handles["moved"]);
            structure.attach_as("renamed", &moved);
            structure.replace(host.handles["replaced"], Unique);
            structure.remove_port(Node::arrive);
            structure.select([host.handles["new"]]);
            mistake(host, structure, host.handles["removed"]);
            structure.add("later", Unique);
        });
        let mut sim = start(shell(model), options, &[]);
        let before = shape(&sim);
        let error = sim.run().unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(
            error.to_string().starts_with("Shell/inside at time 3: ")
                && error.to_string().contains(cause),
            "{error}"
        );
        assert_eq!(shape(&sim), before);
        assert_eq!(sim.top().find("inside").unwrap().ports().count(), 4);
        assert_eq!(sim.top().find("inside/moved/inside").unwrap().next_time(), Time::new(9));
    }
}

#[test]
fn a_component_can_be_attached_once() {
    for options in setups() {
        let mut net = Network::new("top");
        let arrive = net.input("arrive");
        for name in ["first", "second"] {
            let host = net.add(name, Host::default());
            net.connect(arrive, host.arrive);
        }
        let mut sim = Simulation::with(net, options).unwrap();
        sim.inject(2, arrive, Detached::new("guest", Unique)).unwrap();
        assert_eq!(
            sim.run().unwrap_err().to_string(),
            "top/second at time 2: cannot attach guest: it has been attached already"
        );
        assert!(sim.find::<Unique>("first/guest").is_ok());
    }
}

#[test]
fn a_mistake_inside_a_new_component_names_its_path() {
    for options in setups() {
        let model = Host::default().at(1, |_, structure| {
            structure.add(
                "new",
                shell(host(|_, structure| (0..2).for_each(|_| _ = structure.add("twin", Unique)))),
            );
        });
        let error = start(model, options, &[]).run().unwrap_err();
        assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::Name, "Host/new/inside"));
    }
}

#[test]
fn sending_to_a_removed_component_is_an_error() {
    for options in setups() {
        let model = host(|host, structure| _ = host.plug(structure, "a", Unique)).at(
            1,
            |host, structure| {
                structure.remove(host.handles["a"]);
                host.plug(structure, "b", Unique);
                host.telling.push((host.handles["a"], 0));
            },
        );
        let error = start(model, options, &[]).run().unwrap_err();
        assert!(
            error
                .to_string()
                .starts_with("Host at time 1: cannot send to a component: the handle is stale"),
            "{error}"
        );
    }
}

#[test]
fn under_classic_an_edit_cannot_make_a_component_feed_itself() {
    let model = Host::default().at(1, |host, structure| {
        let a = host.plug(structure, "a", Unique);
        structure.connect(a.output, a.input);
    });
    assert!(start(model.clone(), Formalism::Parallel.into(), &[]).run().is_ok());
    assert_eq!(
        start(model, Formalism::Classic.into(), &[]).run().unwrap_err().kind(),
        ErrorKind::Coupling
    );
}

#[test]
fn a_replacement_with_other_ports_is_refused() {
    let model = Host::default().at(1, |_, structure| {
        let old = structure.add("a", Network::new("old"));
        let mut new = Network::new("new");
        new.input::<i64>("extra");
        structure.replace(old, new);
    });
    let error = start(model, Options::new(), &[]).run().unwrap_err();
    assert_eq!(
        error.to_string(),
        "Host at time 1: cannot replace a: the new component has other ports"
    );
}

/// Stands for a resultant with so many levels inside, which would take long to build.
#[derive(Debug)]
struct Deep(usize);

ports!(Deep as Node);

impl Atomic for Deep {
    fn __hidden_levels(&self) -> usize {
        self.0
    }
}

#[test]
fn what_an_edit_adds_counts_toward_the_million_levels_with_the_models_around_it() {
    let run = |levels| {
        let editor =
            Host::default().at(1, move |_, structure| _ = structure.add("deep", Deep(levels)));
        let mut sim = Simulation::new(shell(shell(shell(editor)))).unwrap();
        sim.run().map(drop).map_err(|error| error.kind())
    };
    assert_eq!([run(1_000_000 - 4), run(1_000_000 - 3)], [Ok(()), Err(ErrorKind::Limit)]);
}
