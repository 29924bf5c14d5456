//! Models of the shapes that users write, each beside the same model as a plain loop.

pub(crate) mod life;
pub(crate) mod parcels;
pub(crate) mod tandem;
