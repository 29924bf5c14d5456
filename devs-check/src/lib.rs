//! Property tests for DEVS models.
//!
//! Give a [`Check`] a function that builds the model, a [`Strategy`] for the messages on each input,
//! and a horizon. Each property then runs the model on many input sequences, which often land
//! exactly on its own events and on each other. A [`Failure`] holds a short sequence that shows the
//! fault, and the place where two traces first part.
//!
//! ```
//! use devs_check::Check;
//! use devs_core::{Atomic, Inputs, Time, ports};
//!
//! #[derive(Debug, Default)]
//! struct Shelf { boxes: usize }
//! ports!(Shelf { in put: () });
//!
//! impl Atomic for Shelf {
//!     fn external(&mut self, _: Time, input: &Inputs<Self>) {
//!         if self.boxes < 3 {
//!             self.boxes += input.bag(Self::put).len();
//!         }
//!     }
//! }
//!
//! let check = Check::new(Shelf::default).input(Shelf::put, devs_check::Just(())).until(10);
//! check.soundness()?;
//!
//! // Boxes that arrive together get past the test for room.
//! let failure = check.invariant_of(|shelf: &Shelf| shelf.boxes <= 3).unwrap_err();
//! assert_eq!(failure.inputs().len(), 4);
//! # Ok::<(), devs_check::Failure>(())
//! ```

mod attempt;
mod check;
mod compare;
mod coverage;
mod debug_text;
mod failure;
mod inlet;
mod messages;
mod recorder;
mod schedule;
mod search;
mod setup;
mod shrink;
mod subject;
mod trial;

pub use check::Check;
pub use coverage::Coverage;
pub use failure::{Arrival, Failure, FailureKind};
pub use inlet::Inlet;

/// The version of proptest whose strategies [`Check::input`] takes.
pub use proptest;
#[doc(no_inline)]
pub use proptest::prelude::{Just, Strategy, any, prop_oneof};

/// The outcome of checking a property. A `#[test]` function or `main` can return it.
pub type Verdict = Result<Coverage, Failure>;
