//! The heating rod with its thermostat, which owns the temperature of the oven's chamber.

use devs::prelude::*;

use crate::scenario::OvenData;

/// The rod's name among the workpieces in the oven.
pub(crate) const NAME: &str = "heating rod";

#[derive(Clone, Debug)]
pub(crate) struct Rod {
    phase: Switch,
    temperature: f64,
    data: OvenData,
    hall_temperature: f64,
}
ports!(Rod { in load: Signal, out chamber: Signal });

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Switch {
    On,
    Off,
}

impl Rod {
    pub(crate) fn new(data: OvenData, hall_temperature: f64) -> Self {
        let temperature = data.temperature;
        let phase = if temperature < data.setpoint + data.band { Switch::On } else { Switch::Off };
        Self { phase, temperature, data, hall_temperature }
    }
}

impl Hybrid for Rod {
    type Event = Switch;

    fn states(&mut self, states: &mut States) {
        states.add("temperature", &mut self.temperature);
    }

    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        let power = if self.phase == Switch::On { self.data.power } else { 0.0 };
        let loss = self.data.loss * (self.temperature - self.hall_temperature);
        rates.add((power - loss - signals.sum(Self::load)) / self.data.heat_capacity);
    }

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::chamber, self.temperature);
    }

    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<Switch>) {
        let OvenData { setpoint, band, .. } = self.data;
        match self.phase {
            Switch::On => guards.at_least(Switch::Off, self.temperature, setpoint + band),
            Switch::Off => guards.at_most(Switch::On, self.temperature, setpoint - band),
        }
    }

    fn state_event(&mut self, switch: Switch, _: Time, _: &Signals<Self>) {
        self.phase = switch;
    }
}
