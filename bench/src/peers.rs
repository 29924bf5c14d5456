//! The benchmark models on other engines, through their public APIs.

pub(crate) mod nexosim;
pub(crate) mod xdevs;
