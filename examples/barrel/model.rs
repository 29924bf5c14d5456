//! A station that fills barrels, as one Temporal Sequential Machine.
//!
//! ```text
//!          run          50            stop            8            open
//! init ──────► running ──► waiting1 ──────► stopping1 ──► waiting2 ──────► filling
//!  ▲      stop │  ▲                                                           │ 35
//!  │ 8         ▼  │ run               4                     close             ▼
//!  └── stopping2  └────── waiting4 ◄───── closing-valve ◄─────────────── waiting3
//! ```

use devs::tsm::{Error, Machine, State};

pub(crate) fn filler() -> Result<Machine, Error> {
    let running = State::transitory(50, "waiting1").output("barrel-ok");
    Machine::builder("filler")
        .inputs(["run-conveyor", "stop-conveyor", "open-valve", "close-valve"])
        .outputs(["barrel-ok", "conveyor-stopped", "barrel-full", "valve-closed"])
        .state("init", State::steady().on("run-conveyor", "running"))
        .state("running", running.on("stop-conveyor", "stopping2"))
        .state("stopping2", State::transitory(8, "init").output("conveyor-stopped"))
        .state("waiting1", State::steady().on("stop-conveyor", "stopping1"))
        .state("stopping1", State::transitory(8, "waiting2").output("conveyor-stopped"))
        .state("waiting2", State::steady().on("open-valve", "filling"))
        .state("filling", State::transitory(35, "waiting3").output("barrel-full"))
        .state("waiting3", State::steady().on("close-valve", "closing-valve"))
        .state("closing-valve", State::transitory(4, "waiting4").output("valve-closed"))
        .state("waiting4", State::steady().on("run-conveyor", "running"))
        .build()
}
