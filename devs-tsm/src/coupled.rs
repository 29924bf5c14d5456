//! A network as a coupled model.

use devs_core::{
    ComponentInput, ComponentKey, ComponentOutput, Coupled, Input, Network, Output, PortArray,
    ports,
};

use crate::error::Within;
use crate::{Definition, Error, TsmNetwork};

/// A [`TsmNetwork`] as a coupled model. Run it as Classic DEVS, or its `select` has no effect.
///
/// Each event is a port that carries `()`; [`TsmNetwork::input`] and [`TsmNetwork::output`] find
/// them by name.
#[derive(Clone, Debug)]
pub struct CoupledTsm {
    network: TsmNetwork,
    strict: bool,
}

ports!(CoupledTsm {
    /// The input events, in the order of [`TsmNetwork::inputs`].
    in inputs[self.network.0.inputs.list]: (),
    /// The output events, in the order of [`TsmNetwork::outputs`].
    out outputs[self.network.0.outputs.list]: (),
});

impl TsmNetwork {
    /// The network as a model, with every machine in its initial state.
    pub fn start(&self) -> CoupledTsm {
        CoupledTsm { network: self.clone(), strict: false }
    }

    /// The port of an input event.
    pub fn input(&self, event: &str) -> Result<Input<(), CoupledTsm>, Error> {
        Ok(CoupledTsm::inputs.at(self.0.inputs.find(event).within(self.name())?))
    }

    /// The port of an output event.
    pub fn output(&self, event: &str) -> Result<Output<(), CoupledTsm>, Error> {
        Ok(CoupledTsm::outputs.at(self.0.outputs.find(event).within(self.name())?))
    }
}

impl CoupledTsm {
    /// Makes every machine in the network [strict](crate::Tsm::strict), or not.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }
}

/// A component of either kind, once added.
struct Member {
    key: ComponentKey,
    inputs: PortArray<ComponentInput<()>>,
    outputs: PortArray<ComponentOutput<()>>,
}

impl Coupled for CoupledTsm {
    fn build(self, net: &mut Network<Self>) {
        let add = |(name, part): (&str, &Definition)| match part {
            Definition::Machine(machine) => {
                let added = net.add(name, machine.start().strict(self.strict));
                Member { key: added.key(), inputs: added.inputs, outputs: added.outputs }
            }
            Definition::Network(network) => {
                let added = net.add(name, network.start().strict(self.strict));
                Member { key: added.key(), inputs: added.inputs, outputs: added.outputs }
            }
        };
        let members: Vec<_> = self.network.components().map(add).collect();
        for (from, to) in &self.network.0.couplings {
            let source = from.component.map(|sender| members[sender].outputs.at(from.event));
            let target = to.component.map(|receiver| members[receiver].inputs.at(to.event));
            let (input, output) = (Self::inputs.at(from.event), Self::outputs.at(to.event));
            match (source, target) {
                (Some(source), Some(target)) => net.connect(source, target),
                (Some(source), None) => net.connect(source, output),
                (None, Some(target)) => net.connect(input, target),
                (None, None) => net.connect(input, output),
            }
        }
        net.select(self.network.0.select.iter().map(|&component| members[component].key));
    }
}
