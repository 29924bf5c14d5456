//! Random streams, queueing blocks, replications and statistics for DEVS models.
