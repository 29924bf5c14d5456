//! What the results of a design say about its factors.
//!
//! With independent random numbers, the noise is pooled over all designs, as in the textbooks.
//! Common random numbers correlate the designs, which voids that. But replications stay independent
//! of one another, so each is analysed alone, and the R values of an estimate give a t interval.

pub(crate) mod effects;
pub(crate) mod estimate;
pub(crate) mod metamodel;
pub(crate) mod observations;
