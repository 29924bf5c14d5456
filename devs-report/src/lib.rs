//! Trace files, diagrams and HTML reports of DEVS runs.
