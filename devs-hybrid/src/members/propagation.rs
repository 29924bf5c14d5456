//! Working out signals in the order of their dependencies.
//!
//! No model declares which inputs an output depends on. An output is simply asked for, and if it
//! reads an input that is not known yet, the outputs behind that input are asked for first. The
//! order that worked is tried first the next time.

use std::mem;

use devs_core::Error;
use foldhash::HashSet;

use super::scene::{Call, Inputs, Scene, StateSource};
use super::{Order, Port, Table};
use crate::signals::{MemberId, Outlet, RawSignalOutputs};

/// An algebraic loop's message names so many outputs at most.
const MOST_NAMED: usize = 12;

impl Table {
    /// An output's value, if it has been computed in this evaluation.
    #[inline]
    pub(super) fn value(&self, (id, port): Port, evaluation: u64) -> Option<f64> {
        let member = &self[id];
        member.outlets[port].value().filter(|_| member.evaluation == evaluation)
    }
}

impl Scene<'_, '_> {
    #[inline]
    fn is_known(&self, port: Port) -> bool {
        self.members.table.value(port, self.members.evaluation.number).is_some()
    }

    /// Computes every output that leads to a member.
    pub(super) fn compute_inputs(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
    ) -> Result<(), Error> {
        let (wiring, order) = &self.members[id].order;
        let (mut is_sound, steps) =
            (true, if *wiring == self.members.wiring { order.len() } else { 0 });
        for step in 0..steps {
            is_sound &= self.attempt(self.members[id].order.1[step], source)?.is_none();
        }
        if self.members[id].sources.iter().all(|&port| self.is_known(port)) {
            return Ok(());
        }
        let missing = self.members[id].sources.iter().rev().copied().collect();
        let mut order = mem::take(&mut self.members.table[id].order.1);
        order.truncate(steps);
        order.retain(|&mut port| is_sound || self.is_known(port));
        self.compute(missing, source, &mut order)?;
        self.members.table[id].order = (self.members.wiring, order);
        Ok(())
    }

    /// Computes every signal that a member puts out.
    pub(super) fn compute_outputs(
        &mut self,
        id: MemberId,
        source: &mut impl StateSource,
    ) -> Result<(), Error> {
        for output in 0..self.members[id].outputs.len() {
            let port = (id, self.members[id].outputs[output]);
            if self.attempt(port, source)?.is_some() {
                self.compute(vec![port], source, &mut Order::new())?;
            }
        }
        Ok(())
    }

    /// Tries to compute an output. Returns the inlet that it awaits, if any.
    #[inline]
    fn attempt(
        &mut self,
        (id, port): Port,
        source: &mut impl StateSource,
    ) -> Result<Option<usize>, Error> {
        if self.is_known((id, port)) {
            return Ok(None);
        }
        loop {
            // Gathering a model's inputs takes time in proportion to them, and few outputs need any.
            let inputs =
                if self.members[id].is_direct { Inputs::Gathered } else { Inputs::Withheld };
            self.call(id, source, inputs, |Call { model, signals, outlets, .. }| {
                model.signals(RawSignalOutputs { signals, outlets });
            })?;
            let member = &mut self.members.table[id];
            match member.outlets[port] {
                Outlet::Known(_) => return Ok(None),
                Outlet::Awaits(inlet) if member.is_direct => return Ok(Some(inlet)),
                Outlet::Awaits(_) => member.is_direct = true,
                Outlet::Unset => return Err(self.unset((id, port))),
            }
        }
    }

    /// Computes outputs from the last one back, depth first, and notes the order.
    fn compute(
        &mut self,
        mut waiting: Vec<Port>,
        source: &mut impl StateSource,
        order: &mut Order,
    ) -> Result<(), Error> {
        // The outputs that wait, each for the next.
        let (mut chain, mut in_chain) = (Vec::new(), HashSet::default());
        while let Some(&port) = waiting.last() {
            let was_known = self.is_known(port);
            let Some(inlet) = self.attempt(port, source)? else {
                waiting.pop();
                chain.pop_if(|last| *last == port);
                order.extend((!was_known).then_some(port));
                continue;
            };
            if in_chain.insert(port) {
                chain.push(port);
            }
            for feed in &self.members[port.0].inlets.all[inlet].feeds {
                let behind = (feed.source, feed.port);
                if self.is_known(behind) {
                    continue;
                }
                if in_chain.contains(&behind) {
                    let start = chain.iter().position(|&link| link == behind).unwrap_or(0);
                    return Err(self.algebraic_loop(&chain[start..]));
                }
                waiting.push(behind);
            }
        }
        Ok(())
    }

    #[cold]
    fn unset(&self, port: Port) -> Error {
        let name = self.output_name(port);
        self.error(port.0, self.moment(), format!("`signals` gives the output {name} no value"))
    }

    #[cold]
    fn algebraic_loop(&self, chain: &[Port]) -> Error {
        let name = |&port: &Port| {
            let component = self.world.component(self.members[port.0].place);
            format!("{component}.{}", self.output_name(port))
        };
        let mut names: Vec<_> =
            chain[..1].iter().chain(chain[1..].iter().rev()).take(MOST_NAMED).map(name).collect();
        if chain.len() > MOST_NAMED {
            names.push(format!("({} more)", chain.len() - MOST_NAMED));
        }
        let message = format!(
            "algebraic loop: {} -> {}; put a state into the loop, or solve it within one model",
            names.join(" -> "),
            names[0],
        );
        self.error(chain[0].0, self.moment(), message)
    }
}
