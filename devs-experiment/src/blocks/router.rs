//! Choosing where an item goes.

use std::fmt;

use devs_core::{Atomic, Context, Inputs, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::{Job, Rule, Standard};
use crate::Stream;
use crate::error::{Result, require, require_positive};

/// Passes each item to exactly one of its outputs, in no time.
#[derive(Clone, Serialize, Deserialize)]
pub struct Router<T = Job, R = Standard> {
    width: usize,
    choice: Choice<R>,
    leaving: Vec<(usize, T)>,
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
        loads: Vec<i64>,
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
});

impl<T> Router<T> {
    /// Uses `width` outputs one after the other.
    #[doc(alias = "round_robin")]
    pub fn in_turn(width: usize) -> Self {
        Self { width, choice: Choice::InTurn { next: 0 }, leaving: Vec::new() }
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
        let choice = Choice::Random { bounds, stream };
        Ok(Self { width: weights.len(), choice, leaving: Vec::new() })
    }

    /// Takes the output with the fewest items sent less `ready` messages received, or the first such.
    ///
    /// Couple each server's `ready` to the router's. Before a queue for each server, items then
    /// join the shortest line. After one queue, to whose `request` the servers' `ready` ports are
    /// coupled too, each item goes to a server that is free.
    #[doc(alias = "shortest_queue")]
    pub fn least_loaded(width: usize) -> Self {
        Self { width, choice: Choice::LeastLoaded { loads: Vec::new() }, leaving: Vec::new() }
    }
}

impl<T, R: Rule<T, usize>> Router<T, R> {
    /// Takes the output that `route` names for the item. One that does not exist stops the run.
    pub fn by(width: usize, route: R) -> Self {
        Self { width, choice: Choice::By(route), leaving: Vec::new() }
    }

    fn choose(&mut self, item: &T) -> usize {
        match &mut self.choice {
            Choice::InTurn { next } => std::mem::replace(next, (*next + 1) % self.width.max(1)),
            Choice::Random { bounds, stream } => {
                let draw = stream.uniform();
                bounds.partition_point(|&bound| bound <= draw)
            }
            Choice::LeastLoaded { loads } => {
                let least = loads.iter_mut().enumerate().min_by_key(|(_, load)| **load);
                least.map_or(0, |(way, load)| {
                    *load += 1;
                    way
                })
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

    fn internal(&mut self, _: &Context) {
        self.leaving.clear();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        if let Choice::LeastLoaded { loads } = &mut self.choice {
            loads.resize(self.width, 0);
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
}

impl<T, R> fmt::Debug for Router<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Router").field("passing", &self.leaving.len()).finish()
    }
}
