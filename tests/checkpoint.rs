//! Checkpoints of models from all crates: in a second process, and from the first release.

mod checkpoint {
    mod guards;
    mod hybrids;
    mod plant;
    mod processes;
    mod sample;
}
