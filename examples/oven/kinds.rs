//! The kinds of workpiece. A new one is a `Body` here and a line in the scenario, and no more.

use devs::prelude::*;
use serde::{Deserialize, Serialize};

use crate::workpiece::Body;

/// One lump: m c θ′ = Q.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Plain {
    pub(crate) temperature: f64,
    /// m c, in J/K.
    pub(crate) heat_capacity: f64,
}

impl Body for Plain {
    fn states(&mut self, states: &mut States) {
        states.add("temperature", &mut self.temperature);
    }

    fn rates(&self, heat_flow: f64, rates: &mut Rates) {
        rates.add(heat_flow / self.heat_capacity);
    }

    fn surface_temperature(&self) -> f64 {
        self.temperature
    }

    fn temperature(&self) -> f64 {
        self.temperature
    }
}

/// A shell that passes heat on to a core.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Composite {
    pub(crate) shell: Plain,
    pub(crate) core: Plain,
    /// Between the two, in W/K.
    pub(crate) conductance: f64,
}

impl Body for Composite {
    fn states(&mut self, states: &mut States) {
        states.add("shell temperature", &mut self.shell.temperature);
        states.add("temperature", &mut self.core.temperature);
    }

    fn rates(&self, heat_flow: f64, rates: &mut Rates) {
        let inward = self.conductance * (self.shell.temperature - self.core.temperature);
        self.shell.rates(heat_flow - inward, rates);
        self.core.rates(inward, rates);
    }

    fn surface_temperature(&self) -> f64 {
        self.shell.temperature
    }

    fn temperature(&self) -> f64 {
        self.core.temperature
    }
}
