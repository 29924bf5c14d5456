//! Designs of experiments: which settings of the factors to run.

mod composite;
mod factorial;
mod hypercube;

pub use composite::Star;
pub use factorial::Factorial;
