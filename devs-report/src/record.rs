//! What a trace consists of. These types are the JSON Lines format, so a change here is a change of
//! that format.

use std::fmt;

use devs_core::Time;
use serde::{Deserialize, Serialize};

pub(crate) const FORMAT: &str = "devs-trace";
pub(crate) const VERSION: u32 = 1;

/// The first line of a trace.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) format: String,
    /// In words, each way in which the trace is only a part of the run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) filters: Vec<String>,
}

/// A component's number, which it keeps when it travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Id(pub(crate) u64);

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Something that happened to one component.
#[derive(Debug, Deserialize)]
pub(crate) struct Record {
    pub(crate) time: Time,
    pub(crate) id: Id,
    #[serde(flatten)]
    pub(crate) event: Event,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Event {
    /// The component enters the model, for the first time or after travelling.
    Add(Component),
    /// The initial structure is complete. This belongs to the top model, as does `End`.
    Start,
    Remove,
    Detach,
    Connect(Coupling),
    Disconnect(Coupling),
    Ports(Ports),
    Input {
        port: String,
        value: String,
    },
    Output {
        port: String,
        value: String,
    },
    Transition {
        kind: Kind,
        elapsed: Time,
        next: Time,
        state: String,
    },
    Guard {
        name: String,
    },
    Sample {
        name: String,
        value: Real,
    },
    Summary(Summary),
    /// The component is a grid, and all of its cells show one state.
    Grid(Grid),
    /// Each state, with the numbers of the cells that now show it.
    Cells {
        states: Vec<(String, Vec<u32>)>,
    },
    End {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        error: Option<String>,
    },
    /// A type of record that a later release added to this version of the format.
    #[serde(other)]
    Unknown,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Component {
    pub(crate) parent: Option<Id>,
    pub(crate) name: String,
    pub(crate) model: String,
    pub(crate) coupled: bool,
    #[serde(flatten)]
    pub(crate) ports: Ports,
    /// A static coupled model has neither this nor `next`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) state: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) next: Option<Time>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ports {
    pub(crate) inputs: Vec<String>,
    pub(crate) outputs: Vec<String>,
    /// Those of the ports that carry continuous signals.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) signals: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Coupling {
    pub(crate) from: (Id, String),
    pub(crate) to: (Id, String),
}

/// A component's statistics.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    /// The time up to which they go. At the start of a stretch it can be before the record's.
    pub(crate) as_of: Time,
    pub(crate) figures: Vec<(String, Real)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Grid {
    pub(crate) shape: Vec<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) hexagonal: bool,
    pub(crate) fill: String,
}

impl Grid {
    /// The number of cells, if the shape is a possible one.
    pub(crate) fn size(&self) -> Option<u32> {
        let dimensions = if self.hexagonal { 2..=2 } else { 1..=3 };
        let size = self.shape.iter().try_fold(1_u32, |size, &along| size.checked_mul(along));
        size.filter(|&size| size > 0 && dimensions.contains(&self.shape.len()))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Internal,
    External,
    Confluent,
    StateEvent,
}

/// A float that survives JSON, which has no numbers for NaN and the infinities.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "JsonReal", into = "JsonReal")]
pub(crate) struct Real(pub(crate) f64);

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = r#"a sample's value must be a number, "inf", "-inf" or "NaN""#)]
enum JsonReal {
    Finite(f64),
    Other(NotFinite),
}

#[derive(Serialize, Deserialize)]
enum NotFinite {
    #[serde(rename = "inf")]
    Above,
    #[serde(rename = "-inf")]
    Below,
    NaN,
}

impl From<Real> for JsonReal {
    fn from(Real(value): Real) -> Self {
        match value {
            f64::INFINITY => Self::Other(NotFinite::Above),
            f64::NEG_INFINITY => Self::Other(NotFinite::Below),
            _ if value.is_nan() => Self::Other(NotFinite::NaN),
            _ => Self::Finite(value),
        }
    }
}

impl From<JsonReal> for Real {
    fn from(value: JsonReal) -> Self {
        Self(match value {
            JsonReal::Finite(value) => value,
            JsonReal::Other(NotFinite::Above) => f64::INFINITY,
            JsonReal::Other(NotFinite::Below) => f64::NEG_INFINITY,
            JsonReal::Other(NotFinite::NaN) => f64::NAN,
        })
    }
}

impl Event {
    /// The word for the event in a CSV trace and on the page.
    pub(crate) fn word(&self) -> &'static str {
        match self {
            Self::Add(_) => "add",
            Self::Start => "start",
            Self::Remove => "remove",
            Self::Detach => "detach",
            Self::Connect(_) => "connect",
            Self::Disconnect(_) => "disconnect",
            Self::Ports(_) => "ports",
            Self::Input { .. } => "input",
            Self::Output { .. } => "output",
            Self::Transition { kind: Kind::Internal, .. } => "internal",
            Self::Transition { kind: Kind::External, .. } => "external",
            Self::Transition { kind: Kind::Confluent, .. } => "confluent",
            Self::Transition { kind: Kind::StateEvent, .. } => "state event",
            Self::Guard { .. } => "guard",
            Self::Sample { .. } => "sample",
            Self::Summary(_) => "summary",
            Self::Grid(_) => "grid",
            Self::Cells { .. } => "cells",
            Self::End { .. } => "end",
            Self::Unknown => "unknown",
        }
    }
}
