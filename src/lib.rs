//! A DEVS toolkit.

pub use devs_core::*;
