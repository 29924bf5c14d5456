//! Dynamic structure, under both formalisms and on both engines.

mod dynamic {
    mod cases;
    mod crowds;
    mod mistakes;
    mod models;
    mod operations;
    mod properties;
    mod random;
    mod routes;
    mod total_state;
}
