//! Choosing where an item goes.

use std::fmt;

use devs_core::{Atomic, Context, Inputs, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Block, Count, Figure, Findings, Kind, exhibit, listed};
use super::{Job, Notice, Rule, Standard};
use crate::Stream;
use crate::error::{Result, require, require_positive};

/// Passes each item to exactly one of its outputs, in no time.
#[derive(Clone, Serialize, Deserialize)]
pub struct Router<T = Job, R = Standard> {
    width: usize,
    choice: Choice<R>,
    leaving: Vec<(usize, T)>,
    #[serde(default)]
    passed: Count,
    #[serde(skip)]
    findings: Findings,
}

#[derive(Clone, Serialize, Deserialize)]
enum Choice<R> {
    InTurn {
        next: usize,
    },
    /// Each output takes the draws below its bound that no earlier one took.
    Random {
        bounds: Vec<f64>,
        stream: Stream,
    },
    LeastLoaded {
        /// The items sent less the `ready` messages received.
        loads: Vec<i64>,
        /// The `ready` messages that are withdrawn at present.
        #[serde(default)]
        withdrawn: Vec<usize>,
    },
    By(R),
}

ports!(Router<T, R> {
    /// Items to pass on.
    in input: T,
    /// A place has come free behind this output. Only [`Router::least_loaded`] listens.
    in ready[self.width]: (),
    /// The ways out.
    out output[self.width]: T,
    /// From the server behind this output. Only [`Router::least_loaded`] listens.
    in notice[self.width]: Notice,
});

impl<T, R> Router<T, R> {
    fn choosing(width: usize, choice: Choice<R>) -> Self {
        let (passed, findings) = (Count::new(), Findings::default());
        Self { width, choice, leaving: Vec::new(), passed, findings }
    }
}

impl<T> Router<T> {
    /// Uses `width` outputs one after the other.
    #[doc(alias = "round_robin")]
    pub fn in_turn(width: usize) -> Self {
        Self::choosing(width, Choice::InTurn { next: 0 })
    }

    /// Has an output for each weight, and draws one in proportion to the weights.
    pub fn random(weights: &[f64], stream: Stream) -> Result<Self> {
        let valid = weights.iter().all(|&weight| weight >= 0.0);
        require(valid, "a router's weights", "0 or more", weights)?;
        let mut total = 0.0;
        let mut bounds = weights.to_vec();
        for bound in &mut bounds {
            total += *bound;
            *bound = total;
        }
        require_positive("the sum of a router's weights", total)?;
        bounds.iter_mut().for_each(|bound| *bound /= total);
        Ok(Self::choosing(weights.len(), Choice::Random { bounds, stream }))
    }

    /// Takes the output with the fewest items behind it, less the units there that can work, or the
    /// first such.
    ///
    /// With [`lane`](super::lane), items join the shortest of several lines. With
    /// [`share`](super::share), each item of one queue goes to a server that is free.
    #[doc(alias = "shortest_queue")]
    pub fn least_loaded(width: usize) -> Self {
        Self::choosing(width, Choice::LeastLoaded { loads: Vec::new(), withdrawn: Vec::new() })
    }
}

impl<T, R: Rule<T, usize>> Router<T, R> {
    /// Takes the output that `route` names for the item. One that does not exist stops the run.
    pub fn by(width: usize, route: R) -> Self {
        Self::choosing(width, Choice::By(route))
    }

    fn choose(&mut self, item: &T) -> usize {
        match &mut self.choice {
            Choice::InTurn { next } => std::mem::replace(next, (*next + 1) % self.width.max(1)),
            Choice::Random { bounds, stream } => {
                let draw = stream.uniform();
                bounds.partition_point(|&bound| bound <= draw)
            }
            Choice::LeastLoaded { loads, withdrawn } => {
                // If no unit is free, an item from a queue was on its way when its request was
                // withdrawn, and belongs to that server. Any other does better where work goes on.
                let from_queue = withdrawn.iter().any(|&count| count > 0)
                    && self.findings.read(|found| !found.routes_new_items);
                let key = |&way: &usize| match loads[way] + withdrawn[way] as i64 {
                    load @ ..0 => (load, 0),
                    _ if from_queue => (0, loads[way]),
                    load => (load, withdrawn[way] as i64),
                };
                (0..loads.len()).min_by_key(key).inspect(|&way| loads[way] += 1).unwrap_or(0)
            }
            Choice::By(route) => route.apply(item),
        }
    }
}

impl<T: Message + Clone, R: Rule<T, usize>> Atomic for Router<T, R> {
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        for (way, item) in &self.leaving {
            out.send(Self::output.at(*way), item.clone());
        }
    }

    fn internal(&mut self, context: &Context) {
        self.passed.add(context.now(), self.leaving.len());
        self.leaving.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        if let Choice::LeastLoaded { loads, withdrawn } = &mut self.choice {
            loads.resize(self.width, 0);
            withdrawn.resize(self.width, 0);
            input.each(Self::notice).for_each(|(way, notice)| notice.apply(&mut withdrawn[way]));
            input.each(Self::ready).for_each(|(way, ())| loads[way] -= 1);
        }
        for item in input.bag(Self::input) {
            let (way, width) = (self.choose(item), self.width);
            if way >= width {
                return input.fail(format!(
                    "{item:?} is routed to output {way}, but there are {width}, numbered from 0"
                ));
            }
            self.leaving.push((way, item.clone()));
        }
    }

    exhibit!();
}

exhibit!(Router<T, R>);

impl<T: Message, R: Rule<T, usize>> Block for Router<T, R> {
    fn figures(&self, _: Time) -> Vec<Figure> {
        vec![("passed", self.passed.get())]
    }

    fn kind(&self) -> Kind<'_> {
        let by_load = matches!(self.choice, Choice::LeastLoaded { .. });
        Kind::Router { width: self.width, by_load, findings: &self.findings }
    }

    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        match &self.choice {
            Choice::Random { stream, .. } => vec![Some((stream, ""))],
            _ => Vec::new(),
        }
    }
}

impl<T: fmt::Debug, R> fmt::Debug for Router<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Router");
        f.field("passing", &self.leaving.len()).field("items", &listed(&self.leaving));
        match &self.choice {
            Choice::InTurn { next } => f.field("next", next).finish(),
            Choice::LeastLoaded { loads, .. } => f.field("loads", &listed(loads)).finish(),
            _ => f.finish(),
        }
    }
}
