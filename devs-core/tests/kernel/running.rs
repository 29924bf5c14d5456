use devs_core::{ErrorKind, Network, Simulation, Stop, Time};

use crate::models::{Relay, Script, Sink, bags, pipe, script};
use crate::{all_setups, engines};

fn line(times: &[u32]) -> (Network, devs_core::Handle<Sink>) {
    let mut net = Network::new("top");
    let steps: Vec<_> = times.iter().map(|&time| (time, &[0_i64][..])).collect();
    let (source, sink) = (net.add("source", script(&steps)), net.add("sink", Sink::default()));
    net.connect(source.output, sink.input);
    (net, sink)
}

#[test]
fn a_run_includes_the_events_at_its_horizon_and_resumes_after_it() {
    for options in all_setups() {
        let (net, sink) = line(&[5, 10, 11]);
        let mut sim = Simulation::with(net, options).unwrap();
        assert_eq!(sim.run_until(10).unwrap(), Stop::Horizon);
        assert_eq!(
            (sim[sink].0.len(), sim.now(), sim.next_time()),
            (2, Time::new(10), Time::new(11))
        );
        assert_eq!(sim.run_until(10.5).unwrap(), Stop::Horizon);
        assert_eq!(sim.now(), Time::new(10.5));
        assert_eq!(sim.run_until(20).unwrap(), Stop::NothingLeft);
        assert_eq!((sim[sink].0.len(), sim.now()), (3, Time::new(20)));
    }
}

#[test]
fn a_condition_that_is_never_met_is_not_reported_as_success() {
    for options in all_setups() {
        let (net, sink) = line(&[1, 2, 3]);
        let mut sim = Simulation::with(net, options).unwrap();
        let mut until = |horizon, jobs| {
            let stop = sim.run_until_condition(horizon, |sim| sim[sink].0.len() >= jobs).unwrap();
            (stop, sim.now())
        };
        assert_eq!(until(Time::INFINITY, 0), (Stop::ConditionMet, Time::ZERO));
        assert_eq!(until(Time::new(1.5), 2), (Stop::Horizon, Time::new(1.5)));
        assert_eq!(until(Time::INFINITY, 2), (Stop::ConditionMet, Time::new(2)));
        assert_eq!(until(Time::INFINITY, 5), (Stop::NothingLeft, Time::new(3)));
    }
}

#[test]
fn input_goes_in_and_output_comes_out_in_time_order() {
    for options in engines() {
        let (net, input, output) = pipe();
        let mut sim = Simulation::with(net, options).unwrap();
        let recording = sim.record(output).unwrap();
        for (time, number) in [(4, 3), (2, 1), (2, 2)] {
            sim.inject(time, input, number).unwrap();
        }
        assert_eq!(sim.step().unwrap(), Some(Time::new(2)));
        assert!(sim.outputs().is_empty());
        sim.step().unwrap();
        assert_eq!(sim.output(output).unwrap(), [&1, &2]);
        assert_eq!(sim.take_recorded(recording).len(), 2);
        sim.run().unwrap();
        assert_eq!(sim.recorded(recording), [(Time::new(4), 3)]);
    }
}

#[test]
fn a_refused_call_leaves_the_run_usable() {
    for options in engines() {
        let (net, input, _) = pipe();
        let mut sim = Simulation::with(net, options).unwrap();
        sim.run_until(5).unwrap();
        assert_eq!(
            sim.inject(4, input, 0).unwrap_err().to_string(),
            "pipe at time 5: the input at 4 lies in the past"
        );
        assert_eq!(sim.run_until(4).unwrap_err().kind(), ErrorKind::InThePast);
        assert_eq!(sim.run_until(f64::NAN).unwrap_err().kind(), ErrorKind::InvalidTime);
        assert_eq!(
            sim.inject(Time::INFINITY, input, 0).unwrap_err().kind(),
            ErrorKind::InvalidTime
        );
        assert_eq!(sim.inject(6, pipe().1, 0).unwrap_err().kind(), ErrorKind::Port);
        assert_eq!(sim.record(Relay::output).unwrap_err().kind(), ErrorKind::Port);
        sim.inject(5, input, 0).unwrap();
        assert_eq!(sim.step().unwrap(), Some(Time::new(5)));
    }
}

#[test]
fn input_given_between_the_halves_of_a_step_belongs_to_that_step() {
    for options in engines() {
        let mut net = Network::new("top");
        let (input, output) = (net.input("in"), net.output("out"));
        let (source, sink) =
            (net.add("source", script(&[(3, &[1])])), net.add("sink", Sink::default()));
        net.connect(source.output, output);
        net.connect(input, sink.input);
        net.connect(source.output, sink.input);
        let mut sim = Simulation::with(net, options).unwrap();
        assert_eq!(sim.begin_step(2).unwrap(), None);
        assert_eq!(sim.begin_step(9).unwrap(), Some(Time::new(3)));
        assert_eq!((sim.next_time(), sim[sink].0.len()), (Time::new(3), 0));
        let answer = sim.output(output).unwrap()[0] + 1;
        sim.inject(3, input, answer).unwrap();
        sim.end_step().unwrap();
        assert_eq!(sim[sink].0, bags(&[(3, &[2, 1])]));
    }
}

#[test]
fn input_between_a_look_at_the_next_time_and_that_time_is_served_first() {
    for options in engines() {
        let mut sim = Simulation::with(script(&[(100, &[1])]), options).unwrap();
        let recording = sim.record(Script::output).unwrap();
        assert_eq!(sim.next_time(), Time::new(100));
        sim.inject(7, Script::input, 0).unwrap();
        sim.run().unwrap();
        assert_eq!((sim.steps(), sim.recorded(recording)), (2, &[(Time::new(100), 1)][..]));
    }
}

#[test]
fn a_simulation_can_move_to_another_thread() {
    let (net, sink) = line(&[1]);
    let mut sim = Simulation::new(net).unwrap();
    let received = std::thread::spawn(move || sim.run().map(|_| sim[sink].0.len()));
    assert_eq!(received.join().unwrap().unwrap(), 1);
}
