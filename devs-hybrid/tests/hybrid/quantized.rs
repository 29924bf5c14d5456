//! The quantized-state methods, held to formulas and to published figures.

mod accuracy;
mod events;
mod models;
mod steps;
