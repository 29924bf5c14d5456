//! Like models that are added one after another share a column. Each keeps its own place, ports and timer.

use devs_core::{Atomic, Context, Handle, Network, Outputs, Simulation, Time, ports, resultant};

use super::all_setups;
use super::models::{Sink, ticker};

/// Sends its number once, on its last output.
#[derive(Debug)]
struct Fuse {
    number: i64,
    length: Time,
    burnt: Time,
    width: usize,
}

ports!(Fuse { out outputs[self.width]: i64 });

impl Atomic for Fuse {
    fn time_advance(&self) -> Time {
        self.length
    }

    fn initial_elapsed(&self) -> Time {
        self.burnt
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::outputs.at(self.width - 1), self.number);
    }

    fn internal(&mut self, _: &Context) {
        self.length = Time::INFINITY;
    }
}

/// Every third one is passive, and the others go off at their number plus one. Their ports change
/// after stretches of all lengths.
fn fuse(number: i64) -> Fuse {
    let burnt = Time::new(number % 5);
    let length = if number % 3 == 2 { Time::INFINITY } else { burnt + number + 1 };
    Fuse { number, length, burnt, width: 1 + (number as usize + 1).ilog2() as usize % 2 }
}

/// So many fuses with a coupled model among them, and then a sink.
fn fuses(count: i64, make: impl Fn(i64) -> Fuse) -> (Network, Handle<Sink>) {
    let (mut net, mut outputs) = (Network::new("top"), Vec::new());
    for number in 0..count {
        let last = make(number).width - 1;
        outputs.push(net.add(number, make(number)).outputs.at(last));
        if number == 40 {
            let mut inner = Network::new("inner");
            (0..9).for_each(|number| _ = inner.add(number, ticker(Time::INFINITY)));
            net.add("inner", inner);
        }
    }
    let sink = net.add("sink", Sink::default());
    outputs.into_iter().for_each(|output| net.connect(output, sink.input));
    (net, sink)
}

#[test]
fn each_goes_off_at_its_own_time_and_is_numbered_in_the_order_of_adding() {
    for options in all_setups() {
        let (net, sink) = fuses(600, fuse);
        let mut sim = Simulation::with(net, options).unwrap();
        let ids: Vec<_> = sim.top().children().map(|it| it.id().get()).collect();
        assert_eq!(ids, Vec::from_iter(2..604));
        assert_eq!(sim.top().find("inner/8").unwrap().id().get(), 612);
        assert_eq!(sim.top().find("inner/8").unwrap().path(), "top/inner/8");
        assert_eq!(sim.find::<Fuse>("300").unwrap().number, 300);
        sim.run().unwrap();
        let expected = (0..600).filter(|it| it % 3 != 2).map(|it| (Time::new(it + 1), vec![it]));
        assert_eq!(sim[sink].0, Vec::from_iter(expected));
    }
}

#[test]
fn their_resultant_has_as_many_events() {
    let mut sim =
        Simulation::new(resultant(fuses(60, fuse).0, devs_core::Formalism::Parallel).unwrap())
            .unwrap();
    sim.run().unwrap();
    assert_eq!((sim.steps(), sim.now()), (40, Time::new(59)));
}

#[test]
fn an_error_at_the_start_names_the_one_that_caused_it() {
    for (options, culprit) in all_setups().flat_map(|it| [6, 21, 57].map(|at| (it.clone(), at))) {
        let burnt_out =
            |number| Fuse { burnt: Time::new(100), length: Time::new(1), ..fuse(number) };
        let (net, _) =
            fuses(70, |number| if number == culprit { burnt_out(number) } else { fuse(number) });
        let error = Simulation::with(net, options).unwrap_err().to_string();
        assert!(
            error.contains(&format!("top/{culprit}")) && error.contains("past its time"),
            "{error}"
        );
    }
}

#[test]
fn a_failure_in_the_midst_of_a_crowd_names_the_one_and_stops_the_others() {
    #[derive(Debug)]
    struct Brittle {
        breaks: bool,
        has_acted: bool,
    }
    ports!(Brittle {});
    impl Atomic for Brittle {
        fn time_advance(&self) -> Time {
            Time::new(1)
        }
        fn internal(&mut self, context: &Context) {
            self.has_acted = true;
            if self.breaks {
                context.fail("broken");
            }
        }
    }
    let mut net = Network::new("top");
    (0..5000).for_each(|it| _ = net.add(it, Brittle { breaks: it == 2500, has_acted: false }));
    let mut sim = Simulation::new(net).unwrap();
    let error = sim.run().unwrap_err().to_string();
    assert!(error.contains("top/2500") && error.contains("broken"), "{error}");
    let acted = sim.models::<Brittle>().filter(|it| it.has_acted).count();
    assert!(acted == 2500 || acted == 2501, "{acted}");
}
