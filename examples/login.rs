//! Makes the machines of a login from its sequence diagram, and runs them on timed inputs.
//!
//! ```text
//! User ──► Navigator ──► Server ──► DB
//!      ◄──           ◄──        ◄──
//! ```
//!
//! With `--trace run.puml` or `--trace run.mmd`, the run becomes a sequence diagram again.

#[path = "console/mod.rs"]
mod console;
#[path = "barrel/play.rs"]
mod play;

use devs::input::Text;
use devs::tsm::synthesis::Synthesis;

fn main() -> std::process::ExitCode {
    console::run(|_| {
        let diagram = Text::new("login.puml", include_str!("data/diagrams/login.puml"));
        let synthesis = Synthesis::new([diagram])?;
        play::play(synthesis.network()?, include_str!("data/diagrams/login.input.csv"))
    })
}
