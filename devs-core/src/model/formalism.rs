//! Parallel or Classic DEVS.

/// How components that are imminent at one time take turns.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum Formalism {
    /// All imminent components act in one step. One that also has input makes a confluent transition.
    #[default]
    Parallel,
    /// One imminent component acts in a step, chosen by `select`. Receivers make external transitions.
    Classic,
}
