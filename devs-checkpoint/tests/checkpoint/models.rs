//! Small models for the cases.

use std::fmt::Debug;

use devs_checkpoint::Registry;
use devs_core::{Atomic, Context, Coupled, Inputs, Network, Outputs, Time, ports};
use devs_dynamic::{Dynamic, Structure};
use serde::{Deserialize, Serialize};

/// Sends 0, 1, 2, … at every multiple of its period.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ticker {
    period: Time,
    pub(crate) count: u32,
}
ports!(Ticker { out tick: u32 });

pub(crate) fn ticker(period: u32) -> Ticker {
    Ticker { period: Time::new(period), count: 0 }
}

impl Atomic for Ticker {
    fn time_advance(&self) -> Time {
        self.period
    }
    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::tick, self.count);
    }
    fn internal(&mut self, _: &Context) {
        self.count += 1;
    }
}

/// Keeps what it gets, with the elapsed times.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Log(pub(crate) Vec<(Time, u32)>);
ports!(Log { in entry: u32 });

impl Atomic for Log {
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.0.extend(input.bag(Self::entry).map(|&entry| (elapsed, entry)));
    }
}

/// Has any value as its state.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Holder<T>(pub(crate) T);
ports!(Holder<T> {});

impl<T: Debug + Send + 'static> Atomic for Holder<T> {}

/// A ticker inside so many coupled models.
pub(crate) struct Nest(pub(crate) usize);
ports!(Nest {});

impl Coupled for Nest {
    fn build(self, net: &mut Network<Self>) {
        match self.0 {
            1 => _ = net.add("ticker", ticker(2)),
            levels => _ = net.add("nest", Nest(levels - 1)),
        }
    }
}

type Edit = fn(&mut Structure<Once>);

/// Starts with some tickers, and makes one edit at time 1.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Once {
    tickers: usize,
    #[serde(skip)]
    edit: Option<Edit>,
}
ports!(Once {});

pub(crate) fn once(tickers: usize, edit: Edit) -> Once {
    Once { tickers, edit: Some(edit) }
}

impl Dynamic for Once {
    fn build(&mut self, structure: &mut Structure<Self>) {
        (0..self.tickers).for_each(|number| _ = structure.add(number, ticker(2)));
    }
    fn time_advance(&self) -> Time {
        self.edit.map_or(Time::INFINITY, |_| Time::new(1))
    }
    fn internal(&mut self, structure: &mut Structure<Self>) {
        self.edit.take().into_iter().for_each(|edit| edit(structure));
    }
}

pub(crate) fn registry() -> Registry {
    Registry::new().atomic::<Ticker>("ticker").atomic::<Log>("log").dynamic::<Once>("once")
}
