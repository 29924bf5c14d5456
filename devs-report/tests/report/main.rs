//! What `devs-report` writes and reads. `.ci/browser` opens the results in other programs.

#[cfg(feature = "clap")]
mod arguments;
mod diagrams;
mod exhibits;
mod files;
mod filters;
mod fuzz;
mod models;
mod pages;
mod reading;
mod replacing;
mod sequences;
mod spreadsheets;
mod structure;
mod writing;
