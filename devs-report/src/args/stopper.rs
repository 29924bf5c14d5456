//! The observer that stops a run on Ctrl-C.

use devs_core::{BoxError, Event, Observer, Time};
use devs_output::ctrl_c;

/// Fails between steps once Ctrl-C is pressed. It is attached last, so the writers have seen all.
#[derive(Default)]
pub(super) struct Stopper {
    in_step: bool,
    stopped: bool,
}

impl Stopper {
    fn check(&mut self) -> Result<(), BoxError> {
        if self.stopped {
            return Ok(());
        }
        Ok(ctrl_c::check().inspect_err(|_| self.stopped = true)?)
    }
}

impl Observer for Stopper {
    fn event(&mut self, _: Time, event: &Event<'_>) -> Result<(), BoxError> {
        match event {
            Event::StepEnd { .. } => self.in_step = false,
            // A continuous model may be sampled for long without a step.
            Event::Sample { .. } => {}
            _ => self.in_step = true,
        }
        if self.in_step { Ok(()) } else { self.check() }
    }

    /// A Ctrl-C that came while the files were completed must still stop the program.
    fn finish(&mut self, _: Time) -> Result<(), BoxError> {
        self.check()
    }
}
