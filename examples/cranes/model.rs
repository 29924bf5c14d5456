//! A wagon that shuttles between two cranes, as a network of Temporal Sequential Machines.
//!
//! ```text
//!                           start, stop
//!                                ▼
//!   ┌────────┐  loading-pos  ┌───────┐  unloading-pos  ┌──────────┐
//!   │ loader │ ◄──────────── │ wagon │ ──────────────► │ unloader │
//!   └────────┘ ─────┬──────► └───────┘ ◄──────┬─────── └──────────┘
//!                   ▼ loaded                  ▼ unloaded
//! ```

use devs::tsm::{Error, Machine, State, TsmNetwork};

fn crane() -> Result<Machine, Error> {
    Machine::builder("crane")
        .inputs(["in-position"])
        .outputs(["done"])
        .state("waiting", State::steady().on("in-position", "working"))
        .state("working", State::transitory(50, "waiting").output("done"))
        .build()
}

/// Told to stop on its way, the wagon first finishes the trip: that is a "remaining" state.
fn wagon() -> Result<Machine, Error> {
    let to_unloader = |time: u32| State::transitory(time, "waiting2").output("unloading-pos");
    let to_loader = |time: u32| State::transitory(time, "waiting1").output("loading-pos");
    Machine::builder("wagon")
        .inputs(["start", "stop", "loaded", "unloaded"])
        .outputs(["loading-pos", "unloading-pos"])
        .state("stopped2", State::steady().on("start", "running2"))
        .state("running2", to_loader(1))
        .state("waiting1", State::steady().on("loaded", "unloading-traject"))
        .state("unloading-traject", to_unloader(120).on("stop", "in-stop1"))
        .state("in-stop1", State::remaining("stopped1"))
        .state("stopped1", State::steady().on("start", "running1"))
        .state("running1", to_unloader(1))
        .state("waiting2", State::steady().on("unloaded", "loading-traject"))
        .state("loading-traject", to_loader(100).on("stop", "in-stop2"))
        .state("in-stop2", State::remaining("stopped2"))
        .build()
}

pub(crate) fn yard() -> Result<TsmNetwork, Error> {
    let crane = crane()?;
    TsmNetwork::builder("yard")
        .inputs(["start", "stop"])
        .outputs(["loaded", "unloaded"])
        .component("loader", &crane)
        .component("wagon", wagon()?)
        .component("unloader", &crane)
        .connect("start", "wagon.start")
        .connect("stop", "wagon.stop")
        .connect("wagon.loading-pos", "loader.in-position")
        .connect("wagon.unloading-pos", "unloader.in-position")
        .connect("loader.done", "wagon.loaded")
        .connect("unloader.done", "wagon.unloaded")
        .connect("loader.done", "loaded")
        .connect("unloader.done", "unloaded")
        .select(["wagon", "loader", "unloader"])
        .build()
}
