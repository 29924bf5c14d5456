//! Files as people save them.

mod encodings;
mod json;
mod tables;
