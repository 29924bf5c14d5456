//! Files are replaced whole, and cells stay text.

mod cells;
mod drafts;
