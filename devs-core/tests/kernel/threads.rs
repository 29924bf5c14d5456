//! Where the work of a step is done. `tests/closure.rs` shows that this changes no result.

use std::thread::{self, ThreadId};
use std::time::Duration;

use devs_core::{Atomic, Context, Inputs, Network, Options, Outputs, Simulation, Time, ports};

/// Each of its functions takes at least a millisecond, and notes its thread.
#[derive(Debug)]
struct Sleeper {
    period: Time,
    output_on: Option<ThreadId>,
    transition_on: Option<ThreadId>,
}

ports!(Sleeper { in input: ThreadId, out output: ThreadId });

fn work() -> ThreadId {
    thread::sleep(Duration::from_millis(1));
    thread::current().id()
}

impl Atomic for Sleeper {
    fn time_advance(&self) -> Time {
        self.period
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::output, work());
    }

    fn internal(&mut self, _: &Context) {
        self.transition_on = Some(work());
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        (self.output_on, self.transition_on) = (input.first(Self::input).copied(), Some(work()));
    }
}

/// Whether the last outputs, and the last transitions, of so many pairs left the caller's thread.
fn shared(pairs: usize, options: Options) -> [bool; 2] {
    let mut net = Network::new("top");
    let sleeper = |period| Sleeper { period, output_on: None, transition_on: None };
    let mut receiver = None;
    for pair in 0..pairs {
        let from = net.add(format_args!("from{pair}"), sleeper(Time::new(1)));
        let to = net.add(format_args!("to{pair}"), sleeper(Time::INFINITY));
        net.connect(from.output, to.input);
        receiver = Some(to);
    }
    let mut sim = Simulation::with(net, options).unwrap();
    sim.run_until(4).unwrap();
    let Sleeper { output_on, transition_on, .. } = sim[receiver.unwrap()];
    [output_on, transition_on].map(|id| id.unwrap() != thread::current().id())
}

#[test]
fn costly_functions_are_shared_if_there_are_two_to_call() {
    assert_eq!(shared(2, Options::new().threads(2)), [true, true]);
    assert_eq!(shared(1, Options::new().threads(2)), [false, true]);
}

#[test]
fn work_below_the_grain_stays_on_the_callers_thread() {
    let hour = Duration::from_secs(3600);
    assert_eq!(shared(2, Options::new().threads(2).thread_grain(hour)), [false, false]);
    assert_eq!(shared(2, Options::new().threads(1)), [false, false]);
}
