//! What every workpiece has: its ports, and the stages that it goes through.

use std::fmt::{self, Debug, Display};

use devs::prelude::*;
use serde::{Deserialize, Serialize};

/// The ports of a workpiece, which are all that the queue and the oven know of it.
#[derive(Debug, Default)]
pub(crate) struct Workpiece;

ports!(Workpiece {
    /// The temperature around it, in °C.
    in ambient: Signal,
    /// Tells it that it is in the oven, so that being hot enough counts.
    in start: (),
    /// The heat that it takes in, in W.
    out heat_flow: Signal,
    /// Sent when it has arrived, when it has entered and when it is done.
    out report: Report,
});

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Report {
    pub(crate) name: String,
    pub(crate) stage: Stage,
    pub(crate) temperature: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Stage {
    Waiting,
    Heating,
    Done,
}

/// The event that starts the stage.
impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Waiting => "arrive",
            Self::Heating => "enter",
            Self::Done => "leave",
        })
    }
}

/// How heat moves inside one kind of workpiece.
pub(crate) trait Body: Debug + Send + 'static {
    fn states(&mut self, states: &mut States);
    /// The rates of those states when `heat_flow` watts go in through the surface.
    fn rates(&self, heat_flow: f64, rates: &mut Rates);
    fn surface_temperature(&self) -> f64;
    /// The temperature that has to reach the target.
    fn temperature(&self) -> f64;
}

/// A workpiece with a body of the kind `B`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Piece<B> {
    phase: Stage,
    body: B,
    name: String,
    target: f64,
    /// k · area, in W/K.
    transfer: f64,
    has_news: bool,
}
ports!(Piece<B: Body> as Workpiece);

impl<B: Body> Piece<B> {
    pub(crate) fn new(name: &str, body: B, transfer: f64, target: f64) -> Self {
        let name = name.to_owned();
        Self { phase: Stage::Waiting, body, name, target, transfer, has_news: true }
    }

    fn heat_flow(&self, signals: &Signals<Self>) -> f64 {
        self.transfer * (signals.get(Workpiece::ambient) - self.body.surface_temperature())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct HotEnough;

impl<B: Body> Hybrid for Piece<B> {
    type Event = HotEnough;

    fn states(&mut self, states: &mut States) {
        self.body.states(states);
    }

    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        self.body.rates(self.heat_flow(signals), rates);
    }

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.compute(Workpiece::heat_flow, |signals| self.heat_flow(signals));
    }

    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<HotEnough>) {
        if self.phase == Stage::Heating {
            guards.at_least(HotEnough, self.body.temperature(), self.target);
        }
    }

    fn state_event(&mut self, _: HotEnough, _: Time, _: &Signals<Self>) {
        (self.phase, self.has_news) = (Stage::Done, true);
    }

    fn time_advance(&self) -> Time {
        if self.has_news { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>, _: &Signals<Self>) {
        let (name, temperature) = (self.name.clone(), self.body.temperature());
        out.send(Workpiece::report, Report { name, stage: self.phase, temperature });
    }

    fn internal(&mut self, _: &Signals<Self>) {
        self.has_news = false;
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &Signals<Self>) {
        (self.phase, self.has_news) = (Stage::Heating, true);
    }
}
