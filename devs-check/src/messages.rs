//! Strategies and their values, with the type of the message erased.

use devs_core::{Error, Message, Simulation, Time, seam};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Reason, TestRunner};

pub(crate) trait Source {
    fn draw(&self, runner: &mut TestRunner) -> Result<Box<dyn Draw>, Reason>;
}

/// One message. It is made anew for each run, and so need not be `Clone`.
pub(crate) trait Draw {
    fn inject(&self, simulation: &mut Simulation, time: Time, port: usize) -> Result<(), Error>;
    fn text(&self) -> String;

    /// As [`ValueTree::simplify`].
    fn simplify(&mut self) -> bool;

    /// As [`ValueTree::complicate`].
    fn complicate(&mut self) -> bool;
}

impl<S: Strategy<Value: Message> + 'static> Source for S {
    fn draw(&self, runner: &mut TestRunner) -> Result<Box<dyn Draw>, Reason> {
        Ok(Box::new(Drawn(self.new_tree(runner)?)))
    }
}

struct Drawn<T>(T);

impl<T: ValueTree<Value: Message>> Draw for Drawn<T> {
    fn inject(&self, simulation: &mut Simulation, time: Time, port: usize) -> Result<(), Error> {
        seam::inject_by_index(simulation, time, port, self.0.current())
    }

    fn text(&self) -> String {
        format!("{:?}", self.0.current())
    }

    fn simplify(&mut self) -> bool {
        self.0.simplify()
    }

    fn complicate(&mut self) -> bool {
        self.0.complicate()
    }
}
