//! The kernel as a user sees it, on both engines.

mod allocation;
mod bags;
mod classic;
mod crowds;
mod errors;
mod inspection;
mod layers;
mod like_models;
mod limits;
mod models;
mod running;
mod runs;
mod structure;
#[cfg(feature = "threads")]
mod threads;
mod time;
mod timers;
mod timing;

use devs_core::{Engine, Formalism, Options};

fn engines() -> [Options; 2] {
    [Engine::Fast.into(), Engine::Abstract.into()]
}

fn classic_engines() -> [Options; 2] {
    engines().map(|options| options.formalism(Formalism::Classic))
}

fn all_setups() -> impl Iterator<Item = Options> {
    engines().into_iter().chain(classic_engines())
}
