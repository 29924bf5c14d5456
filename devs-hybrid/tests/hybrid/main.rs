//! Hybrid models as their users run them.

mod cost;
mod crossings;
mod failures;
mod models;
mod properties;
mod sampling;
mod signals;
mod solvers;
mod structure;
mod transitions;
