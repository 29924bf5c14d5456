//! The model under test, with its ports and its horizon.

use devs_core::{Formalism, Options, Time};

use crate::failure::Failure;
use crate::inlet::Lane;
use crate::setup::Setup;

/// A model that is known to start, under test for one property.
pub(crate) struct Subject<'a> {
    pub(crate) setup: &'a Setup<'a>,
    pub(crate) options: Options,
    property: String,
    /// The top model's name and the formalism, once it has started.
    top: Option<(String, Formalism)>,
    /// Whether it has a continuous part in motion, so that something happens even without a step.
    pub(crate) moves: bool,
    pub(crate) horizon: Time,
    pub(crate) lanes: Vec<Lane<'a>>,
    /// For each feed, its positions in `lanes`.
    pub(crate) spans: Vec<std::ops::Range<usize>>,
}

impl<'a> Subject<'a> {
    /// Starts the model once, to find its ports and any mistake in it or in the setup.
    pub(crate) fn new(
        setup: &'a Setup<'a>,
        property: &str,
        options: Options,
    ) -> Result<Self, Failure> {
        let (top, moves, horizon, lanes, spans) = Default::default();
        let property = property.to_owned();
        let mut subject = Self { setup, options, property, top, moves, horizon, lanes, spans };
        match subject.prepare() {
            Ok(()) => Ok(subject),
            Err(failure) => Err(subject.blame(failure)),
        }
    }

    fn prepare(&mut self) -> Result<(), Failure> {
        let simulation = (self.setup.start)(0, self.options.clone());
        let simulation = simulation.map_err(|error| Failure::at_start("the model", error))?;
        self.top = Some((simulation.top().name().to_owned(), simulation.formalism()));
        self.moves = simulation.expects_state_events();
        self.horizon = match &self.setup.horizon {
            Some(Ok(horizon)) if horizon.is_finite() => Ok(*horizon),
            Some(Err(error)) => {
                Err(format!("The horizon given to `Check::until` is bad: {error}."))
            }
            _ => Err("Say how long to run with a finite time, as in `.until(100)`.".to_owned()),
        }
        .map_err(Failure::not_checked)?;
        for feed in &self.setup.feeds {
            let first = self.lanes.len();
            self.lanes.extend(feed.lanes(simulation.top())?);
            self.spans.push(first..self.lanes.len());
        }
        Ok(())
    }

    pub(crate) fn formalism(&self) -> Formalism {
        self.top.as_ref().map(|(_, formalism)| *formalism).unwrap_or_default()
    }

    /// Names the model and the property in a failure.
    pub(crate) fn blame(&self, failure: Failure) -> Failure {
        failure.about(&self.property, self.top.as_ref())
    }
}
