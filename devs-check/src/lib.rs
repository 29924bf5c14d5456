//! Property tests for DEVS models.
