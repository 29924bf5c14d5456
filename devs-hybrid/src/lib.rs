//! Hybrid DEVS: continuous states, signals and state events.
