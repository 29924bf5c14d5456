use devs_check::{Check, FailureKind, Verdict};
use devs_core::{Formalism, Handle, Inputs, Outputs, Time, ports};
use devs_dynamic::{Dynamic, Structure};

use crate::models::Server;
use crate::{failure, inputs};

/// Hires a server for each job, and dismisses it when it is done.
#[derive(Debug, Default)]
struct Agency {
    arrived: Vec<u32>,
    hired: Vec<(Handle<Server>, u32)>,
    finished: Vec<Handle<Server>>,
    serial: u32,
    /// A fault: of the servers that finish together, only one is dismissed.
    forgetful: bool,
}
ports!(Agency { in job: u32, out done: u32 });

impl Dynamic for Agency {
    fn time_advance(&self) -> Time {
        let idle = self.arrived.is_empty() && self.hired.is_empty() && self.finished.is_empty();
        if idle { Time::INFINITY } else { Time::ZERO }
    }
    fn output(&self, out: &mut Outputs<Self>) {
        self.hired.iter().for_each(|(server, job)| out.send_to(server.job, *job));
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.hired.clear();
        self.finished.drain(..).for_each(|server| structure.remove(server));
        for job in self.arrived.drain(..) {
            self.serial += 1;
            let server = structure.add(self.serial, Server::default());
            structure.connect(server.done, Self::done);
            structure.observe(server.done);
            self.hired.push((server, job));
        }
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.arrived.extend(input.bag(Self::job));
        let most = if self.forgetful { 1 } else { usize::MAX };
        self.finished
            .extend(input.observed_from(Server::done).map(|(server, _)| server).take(most));
    }
}

fn agency(forgetful: bool) -> Check<'static, Agency> {
    let build = move || Agency { forgetful, ..Agency::default() };
    Check::new(build).input(Agency::job, 10..30_u32).until(20).cases(32)
}

#[test]
fn a_dynamic_model_is_sound_and_independent_of_order() -> Verdict {
    agency(false).soundness()?;
    agency(false).formalism(Formalism::Classic).soundness()?;
    agency(false).bag_order_independence()?;
    agency(false).select_independence()
}

#[test]
fn an_invariant_reaches_components_that_are_added_later() {
    let verdict = agency(false).invariant_of(|server: &Server| server.jobs.is_empty());
    assert_eq!(inputs(&failure(verdict, FailureKind::Violation, &["Agency/1"])), ["0 job 10"]);
}

#[test]
fn a_component_that_is_left_behind_is_found() {
    let no_idle_server = |sim: &devs_core::Simulation| {
        sim.top().next_time().is_finite()
            || sim.models().all(|server: &Server| !server.jobs.is_empty())
    };
    agency(false).invariant(no_idle_server).unwrap();
    let failure =
        failure(agency(true).cases(256).invariant(no_idle_server), FailureKind::Violation, &[]);
    assert_eq!(failure.inputs().len(), 2);
}

#[test]
fn the_order_of_observed_messages_is_changed_too() {
    let names =
        |sim: &devs_core::Simulation| sim.top().children().map(|c| c.path()).collect::<Vec<_>>();
    let verdict = agency(true).cases(256).result(names).bag_order_independence();
    assert_eq!(
        failure(verdict, FailureKind::Violation, &["Agency/1", "Agency/2"]).inputs().len(),
        2
    );
}

/// Its only input comes into being at time 5.
#[derive(Debug, Default)]
struct Late {
    open: bool,
    received: usize,
}
ports!(Late { in door: u32 });

impl Dynamic for Late {
    fn build(&mut self, structure: &mut Structure<Self>) {
        structure.remove_port(Self::door);
    }
    fn time_advance(&self) -> Time {
        if self.open { Time::INFINITY } else { Time::new(5) }
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.open = true;
        structure.add_port(Self::door);
    }
    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.received += input.bag(Self::door).len();
    }
}

#[test]
fn a_port_that_is_added_later_is_fed() {
    let check = Check::new(Late::default).input(Late::door, 0..9_u32).until(20).cases(32);
    check.soundness().unwrap();
    let failure =
        failure(check.invariant_of(|late: &Late| late.received == 0), FailureKind::Violation, &[]);
    assert_eq!(inputs(&failure), ["6 door 0"]);
}
