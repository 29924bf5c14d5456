//! Machines from sequence diagrams in PlantUML or Mermaid, with checks for ambiguity.
//!
//! ```
//! use devs_input::Text;
//! use devs_tsm::synthesis::Synthesis;
//! use devs_tsm::{Event, Run};
//!
//! let diagram = "sequenceDiagram
//!     actor Guest
//!     Guest->>Waiter: order
//!     Waiter->>Cook: ticket
//!     Cook->>Guest: soup {12.5}";
//! let synthesis = Synthesis::new([Text::new("lunch.mmd", diagram)])?;
//! let run = Run::new(synthesis.network()?).inputs([Event::new(0, "order")]);
//! assert_eq!(run.outputs_until(60)?, [Event::new(13.5, "soup")]);
//! # Ok::<(), devs_tsm::Error>(())
//! ```
//!
//! 1. The diagrams become one graph, whose paths are the scenarios.
//! 2. Each participant's view of that graph is made deterministic, by subsets.
//! 3. The checks search the product of these projections, without time and then with it.
//! 4. The projections of all but the actors are minimised and coupled.

mod cast;
mod checks;
mod diagram;
mod finding;
mod implied;
mod network;
mod place;
mod product;
mod projection;
mod read;
mod scenarios;
mod search;

use std::borrow::Borrow;

use devs_input::Text;

use crate::{Error, TsmNetwork};
use checks::Report;
pub use finding::{Finding, FindingKind};
pub use place::Place;
use scenarios::Scenarios;

/// What comes of some sequence diagrams: a network of machines, or the findings that forbid one.
#[derive(Clone, Debug)]
pub struct Synthesis {
    network: Result<TsmNetwork, Error>,
    report: Report,
}

impl Synthesis {
    /// How many states each search can keep, unless [`with_limit`](Self::with_limit) says otherwise.
    pub const DEFAULT_LIMIT: usize = 500_000;

    /// Reads all the diagrams in some files, and checks them.
    ///
    /// The error is of the kind [`Invalid`](crate::ErrorKind::Invalid) for a mistake in a file, and
    /// [`Limit`](crate::ErrorKind::Limit) if there is no answer within the limits. A finding is no error.
    pub fn new(files: impl IntoIterator<Item = impl Borrow<Text>>) -> Result<Self, Error> {
        Self::with_limit(files, Self::DEFAULT_LIMIT)
    }

    /// The same, with another limit on the states of each search. A large state counts as several.
    pub fn with_limit(
        files: impl IntoIterator<Item = impl Borrow<Text>>,
        limit: usize,
    ) -> Result<Self, Error> {
        let (mut diagrams, mut notes) = (Vec::new(), Vec::new());
        for file in files {
            diagrams.extend(read::diagrams(file.borrow(), &mut notes)?);
        }
        let scenarios = Scenarios::new(&diagrams)?;
        let projections = projection::project(&scenarios, limit)?;
        let report = checks::check(&scenarios, &projections, limit, notes)?;
        let network = match report.findings.first() {
            Some(finding) => Err(Error::invalid(finding)),
            None => Ok(network::build(&scenarios, &projections)?),
        };
        Ok(Self { network, report })
    }

    /// The network, or the first of the [findings](Self::findings) as an error.
    pub fn network(&self) -> Result<&TsmNetwork, Error> {
        self.network.as_ref().map_err(Error::clone)
    }

    /// The ways in which the diagrams are ambiguous.
    pub fn findings(&self) -> &[Finding] {
        &self.report.findings
    }

    /// The races that only the durations prevent, and the messages that the durations rule out.
    pub fn warnings(&self) -> &[Finding] {
        &self.report.warnings
    }

    /// What was not examined: diagrams of other kinds, and runs past the end of a search. Show
    /// them to the user.
    pub fn notes(&self) -> &[String] {
        &self.report.notes
    }
}
