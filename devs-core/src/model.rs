//! Atomic and coupled models, typed and erased, with their wiring and its edits.
//!
//! It may use `mail`, `schedule` and the layers below those. `behaviour`, `editor` and `part` need
//! one another, because an executive edits parts, which hold executives.

mod agenda;
mod atomic;
mod behaviour;
mod coupled;
mod editor;
mod executive;
mod exhibit;
mod formalism;
mod function;
mod kind;
mod network;
mod origin;
mod outline;
mod part;
mod wiring;

pub(crate) use agenda::{Agenda, StepRow};
pub use atomic::{Atomic, AtomicKind, erase};
pub use behaviour::{AnyDriver, Behaviour, DriverFactory, State, Transition};
pub(crate) use behaviour::{Column, Sweep};
pub use coupled::{Coupled, CoupledKind};
pub(crate) use editor::{Changes, EditLog, Members, Transaction};
pub use editor::{Departure, Editor, Transit};
pub use exhibit::{Exhibit, Figures, Picture};
pub use formalism::Formalism;
pub use function::Function;
pub(crate) use function::Role;
pub use kind::{HasComponents, Lift, Model};
pub use network::{Network, NetworkKind};
pub use origin::{FunctionSite, InitialModel, Origin};
pub use outline::{Audit, Audited, Outline, OutlinedComponent, OutlinedCoupling, OutlinedPort};
pub use part::Part;
pub(crate) use part::{
    Body, Composite, LikeModels, MOST_LEVELS, MOST_RECURSIVE_LEVELS, Packing, PartRef, Parts,
    Rules, Timing, outline,
};
pub use wiring::Candidate;
pub(crate) use wiring::{
    End, Link, Member, OWN, OrderedLink, Received, Sent, Stamp, Watch, Wiring,
};
