//! The ways in which ranks keep in step.

use std::fmt;

use devs_core::{Simulation, Time};

use crate::error::{Error, ErrorKind, Result};

/// How the ranks keep in step. It follows from the links that cross ranks, and the requests to stop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Synchronisation {
    /// No rank can get a message from another.
    Independent,
    /// Each rank runs alone through a stretch of time, and then all exchange their messages.
    #[non_exhaustive]
    Windows {
        /// The length of a window, which is the least delay.
        lookahead: Time,
        /// The first link with that delay.
        link: String,
    },
    /// All ranks make every step together. That gains memory, and rarely speed.
    #[non_exhaustive]
    Lockstep {
        /// The first link that crosses ranks without a delay.
        link: String,
    },
}

impl Synchronisation {
    /// The length of a window, or `None` in lockstep.
    pub(super) fn lookahead(&self) -> Option<Time> {
        match self {
            Self::Independent => Some(Time::INFINITY),
            Self::Windows { lookahead, .. } => Some(*lookahead),
            Self::Lockstep { .. } => None,
        }
    }

    /// Refuses a continuous part in motion where there is no window to look for its next event in.
    pub(crate) fn admit(&self, simulation: &Simulation) -> Result<()> {
        match self {
            Self::Lockstep { link } | Self::Windows { lookahead: Time::TICK, link }
                if simulation.expects_state_events() =>
            {
                let message = format!(
                    "a hybrid part cannot run beside {link}, which has no delay; give that link \
                     one, or put both its ends on one rank"
                );
                Err(Error::new(ErrorKind::Unsupported, message).at(simulation.now()))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Synchronisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Independent => f.write_str("no link crosses ranks"),
            Self::Windows { lookahead, link } => {
                write!(f, "windows of {lookahead}, the delay of {link}")
            }
            Self::Lockstep { link } => write!(f, "lockstep, because {link} has no delay"),
        }
    }
}
