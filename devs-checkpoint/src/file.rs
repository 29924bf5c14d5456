//! Replaces a file all at once.

pub(crate) use devs_output::replace;
