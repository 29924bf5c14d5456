//! What all kinds of model have in common.

use super::part::{Part, Parts};
use crate::port::Ports;

/// Any model: an [`Atomic`](crate::Atomic), a [`Coupled`](crate::Coupled), a
/// [`Network`](crate::Network), or a dynamic or hybrid one. It is never implemented by hand.
///
/// `Kind` records which of those traits the type implements. It is always inferred, so a function
/// that takes any model reads `fn run<K>(model: impl Model<K>)`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "declare its ports with `ports!`, and implement one of `Atomic`, `Coupled`, `Dynamic` or `Hybrid` for it"
)]
pub trait Model<Kind>: Ports {
    #[doc(hidden)]
    fn __into_part(self) -> Part;

    #[doc(hidden)]
    fn __add_to(self, parts: &mut Parts);
}

/// Makes every `M` that implements some trait a [`Model`].
///
/// It is implemented on `()`, with a marker of the implementing crate as `Kind`, because the orphan
/// rule forbids that crate a blanket implementation of [`Model`] itself.
pub trait Lift<Kind, M> {
    /// Erases the model's type.
    fn lift(model: M) -> Part;

    /// Makes the model the next member of a static one.
    #[doc(hidden)]
    #[inline]
    fn add(model: M, parts: &mut Parts) {
        parts.0.push(Some(Self::lift(model)));
    }
}

#[diagnostic::do_not_recommend]
impl<Kind, M: Ports> Model<Kind> for M
where
    (): Lift<Kind, M>,
{
    #[inline]
    fn __into_part(self) -> Part {
        <() as Lift<Kind, M>>::lift(self)
    }

    #[inline]
    fn __add_to(self, parts: &mut Parts) {
        <() as Lift<Kind, M>>::add(self, parts);
    }
}

/// Marks the kinds of model that have components to observe and to send to.
#[diagnostic::on_unimplemented(message = "only a dynamic coupled model can do this")]
pub trait HasComponents {}
