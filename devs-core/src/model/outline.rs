//! Components and couplings as flat lists, for ready-made models that check how they are coupled.

use std::any::Any;

use crate::port::Direction;

/// Checks all the models of one library in an outline. A mistake comes with the position of the
/// component to blame.
pub type Audit = fn(&Outline<'_>) -> Result<(), (usize, String)>;

/// An atomic model that works only if it is coupled in certain ways.
pub trait Audited: Any {
    /// What checks it. That is called once when a coupled model around it is about to start.
    fn audit(&self) -> Audit;

    /// Lets its own library get back from this trait to one of its own.
    fn caster(&self) -> Box<dyn Any>;
}

/// A model and all that is inside it.
pub struct Outline<'a> {
    /// Each before those inside it, in the order of adding. The first is the model itself.
    pub components: Vec<OutlinedComponent<'a>>,
    /// Those of every level.
    pub couplings: Vec<OutlinedCoupling<'a>>,
}

/// One component of an [`Outline`].
pub struct OutlinedComponent<'a> {
    /// Its name. The first has none.
    pub name: &'a str,
    /// The position of the coupled model around it.
    pub parent: Option<usize>,
    /// Whether it can have components.
    pub is_coupled: bool,
    /// Whether it is coupled and can edit its couplings.
    pub is_dynamic: bool,
    /// The model, if it asks for an audit.
    pub audited: Option<&'a dyn Audited>,
}

/// One coupling of an [`Outline`].
pub struct OutlinedCoupling<'a> {
    /// Where it starts.
    pub from: OutlinedPort<'a>,
    /// Where it ends.
    pub to: OutlinedPort<'a>,
    /// Whether it maps or filters its messages.
    pub has_function: bool,
}

/// One end of an [`OutlinedCoupling`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OutlinedPort<'a> {
    /// The position of its component.
    pub component: usize,
    /// Whether the component receives or sends on it.
    pub direction: Direction,
    /// The name of the port, or of its array.
    pub name: &'a str,
    /// Its index in the array, or 0.
    pub element: usize,
}
