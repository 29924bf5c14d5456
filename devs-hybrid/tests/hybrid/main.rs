//! Hybrid models as their users run them.

mod accuracy;
mod cost;
mod crossings;
mod delays;
mod failures;
mod gdevs;
mod locality;
mod models;
mod properties;
mod quantized;
mod sampling;
mod scales;
mod signals;
mod solvers;
#[cfg(feature = "stiff")]
mod stiff;
mod structure;
mod transitions;
