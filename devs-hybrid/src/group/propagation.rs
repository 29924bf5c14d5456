//! Working out a group's signals in the order of their dependencies.
//!
//! No model declares which inputs an output depends on. An output is simply asked for, and if it
//! reads an input that is not known yet, the outputs behind that input are asked for first. The
//! order that worked is tried first the next time.

use devs_core::seam::World;
use devs_core::{Error, Time};

use super::system::System;
use crate::signals::{Moment, Outlet, RawSignalOutputs};

/// An algebraic loop's message names so many outputs at most.
const MOST_NAMED: usize = 12;

impl System {
    pub(super) fn propagate(&mut self, world: &mut World, moment: Moment) -> Result<(), Error> {
        self.outlets.fill(Outlet::Unset);
        for position in 0..self.order.len() {
            if self.attempt(world, moment, self.order[position])?.is_some() {
                return self.reorder(world, moment, position);
            }
        }
        Ok(())
    }

    /// Tries to compute an outlet. Returns the inlet that it awaits, if any.
    fn attempt(
        &mut self,
        world: &mut World,
        moment: Moment,
        outlet: usize,
    ) -> Result<Option<usize>, Error> {
        if self.outlets[outlet].value().is_some() {
            return Ok(None);
        }
        let mut own = std::mem::take(&mut self.own_outlets);
        let (member, port) = self.owner(|member| &member.outlets, outlet);
        self.outlets[member.outlets.clone()].clone_into(&mut own);
        member.ask(world, moment, &self.outlets, |model, _, signals| {
            model.signals(RawSignalOutputs { signals, outlets: &mut own });
        })?;
        let awaited = match own[port] {
            Outlet::Known(_) => None,
            Outlet::Awaits(inlet) => Some(inlet),
            Outlet::Unset => {
                let name = &member.output_names(world)[port];
                let message = format!("`signals` gives the output {name} no value");
                return Err(member.error(world, moment.now, message));
            }
        };
        let range = member.outlets.clone();
        self.outlets[range].copy_from_slice(&own);
        self.own_outlets = own;
        Ok(awaited)
    }

    /// Computes the outlets from `position` on, depth first, and keeps the order.
    fn reorder(&mut self, world: &mut World, moment: Moment, position: usize) -> Result<(), Error> {
        let mut order = self.order[..position].to_vec();
        let mut waiting: Vec<usize> = self.order[position..].iter().rev().copied().collect();
        // The outlets that wait, each for the next.
        let mut chain = Vec::new();
        let mut is_in_chain = vec![false; self.outlets.len()];
        let mut is_listed = is_in_chain.clone();
        order.iter().for_each(|&outlet| is_listed[outlet] = true);

        while let Some(&outlet) = waiting.last() {
            let Some(inlet) = self.attempt(world, moment, outlet)? else {
                waiting.pop();
                chain.pop_if(|last| *last == outlet);
                if !std::mem::replace(&mut is_listed[outlet], true) {
                    order.push(outlet);
                }
                continue;
            };
            if !std::mem::replace(&mut is_in_chain[outlet], true) {
                chain.push(outlet);
            }
            for &source in self.sources_of(outlet, inlet) {
                match self.outlets[source] {
                    Outlet::Known(_) => {}
                    _ if is_in_chain[source] => {
                        chain.drain(..chain.iter().position(|&link| link == source).unwrap_or(0));
                        return Err(self.algebraic_loop(world, moment.now, &chain));
                    }
                    _ => waiting.push(source),
                }
            }
        }
        self.order = order;
        Ok(())
    }

    /// The outlets behind one inlet of the member that owns `outlet`.
    fn sources_of(&self, outlet: usize, inlet: usize) -> &[usize] {
        let (member, _) = self.owner(|member| &member.outlets, outlet);
        let start: usize = member.inlets.all[..inlet].iter().map(|before| before.feeds.len()).sum();
        &member.sources[start..][..member.inlets.all[inlet].feeds.len()]
    }

    #[cold]
    fn algebraic_loop(&self, world: &World, now: Time, chain: &[usize]) -> Error {
        let name = |&outlet: &usize| {
            let (member, port) = self.owner(|member| &member.outlets, outlet);
            format!("{}.{}", world.component(member.place), member.output_names(world)[port])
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
        self.owner(|member| &member.outlets, chain[0]).0.error(world, now, message)
    }
}
