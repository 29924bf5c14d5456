use devs_core::{Atomic, Formalism, Inputs, Network, Simulation, Time, ports};

use crate::models::{Relay, ticker};

#[derive(Debug)]
struct Total(i64);

ports!(Total { in input: i64 });

impl Atomic for Total {
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.0 += input.bag(Self::input).sum::<i64>();
    }
}

#[test]
fn a_static_model_in_steady_state_allocates_nothing() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        let mut net = Network::new("top");
        let total = net.add("total", Total(0));
        for n in 0..100 {
            let source = net.add(n, ticker(1 + n % 5));
            let relay = net.add(format_args!("relay{n}"), Relay::default());
            net.connect(source.output, relay.input);
            net.connect_map(relay.output, total.input, |_| 1);
        }
        let mut sim = Simulation::with(net, formalism).unwrap();
        sim.run_until(600).unwrap();
        let allocations = allocation_counter::measure(|| {
            sim.run_until(900).unwrap();
            while sim.step_until(1200).unwrap().is_some() {}
        });
        assert_eq!(allocations.count_total, 0);
        assert_eq!(sim[total].0, 20 * (1200 + 600 + 400 + 300 + 240));
    }
}
