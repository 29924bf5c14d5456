//! Grids against published figures, against formulas, and against their own expansion.

mod cost;
mod delays;
mod geometry;
mod life;
mod mistakes;
mod models;
mod random;
mod specification;
mod toolkit;
mod traces;
