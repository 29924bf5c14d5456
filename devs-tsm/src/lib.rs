//! Temporal Sequential Machines: model, file format and analysis.
