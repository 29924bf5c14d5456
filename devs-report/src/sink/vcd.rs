//! The writer of value change dumps (IEEE 1364, with the string variables that viewers added).
//!
//! A dump declares its time scale and all its variables before the first change, but a run reveals
//! them as it goes. So changes wait in a temporary file, as do the declarations of components that
//! are gone, and the dump is put together at the end.

mod scope;
mod timescale;

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, Write};

use devs_core::Time;

use self::scope::{Codes, Scope, Variable, declare_all, escaped};
use self::timescale::Timescale;
use super::spool::Spool;
use super::{Out, Sink};
use crate::Warning;
use crate::record::{Component, Event, Id, Record};
use crate::structure::Structure;

/// Nothing tells when a detached component is dropped, so only this many are expected back.
const MOST_DETACHED: usize = 10_000;

pub(crate) struct Vcd {
    out: Out,
    /// Changes as in the dump, but with times in ticks.
    changes: Spool,
    retired: Spool,
    scopes: HashMap<Id, Scope>,
    /// Each with the number of the record in which it left, which tells whether it has been back since.
    detached: VecDeque<(Id, u64)>,
    codes: Codes,
    records: u64,
    started: bool,
    clock: Option<Time>,
    timescale: Timescale,
}

impl Vcd {
    pub(crate) fn new(out: Out) -> io::Result<Self> {
        let (scopes, detached, codes, timescale) = Default::default();
        let (changes, retired) = (Spool::new()?, Spool::new()?);
        Ok(Self {
            out,
            changes,
            retired,
            scopes,
            detached,
            codes,
            records: 0,
            started: false,
            clock: None,
            timescale,
        })
    }

    fn stamp(&mut self, time: Time) -> io::Result<()> {
        if self.clock.replace(time) == Some(time) {
            return Ok(());
        }
        self.timescale.admit(time);
        writeln!(self.changes, "#{}", time.ticks())
    }

    fn slot(&mut self, id: Id, variable: Variable) -> &mut scope::Slot {
        let scope =
            self.scopes.get_mut(&id).expect("a component is added before its other records");
        scope.slot(variable, &mut self.codes)
    }

    fn text(&mut self, id: Id, variable: Variable, text: &str) -> io::Result<()> {
        let code = self.slot(id, variable).code;
        writeln!(self.changes, "s{} {code}", escaped(text))
    }

    /// Counts, so that a repeated message or state shows as a change too.
    fn count(&mut self, id: Id, variable: Variable) -> io::Result<()> {
        let slot = self.slot(id, variable);
        slot.count = slot.count.wrapping_add(1);
        let (count, code) = (slot.count, slot.code);
        writeln!(self.changes, "b{count:b} {code}")
    }

    fn add(&mut self, id: Id, component: &Component, structure: &Structure) -> io::Result<()> {
        if !self.scopes.contains_key(&id) {
            let parent = component.parent.map(|parent| &self.scopes[&parent]);
            let scope = Scope::new(&component.name, parent, self.records, self.started);
            self.scopes.insert(id, scope);
        }
        self.scopes.entry(id).and_modify(|scope| scope.left = None);
        if let Some(parent) = component.parent.filter(|_| self.started) {
            self.text(id, Variable::Place, &structure[parent].path)?;
        }
        component.state.as_ref().map_or(Ok(()), |state| self.text(id, Variable::State, state))
    }

    fn leave(&mut self, id: Id, event: &Event) -> io::Result<()> {
        if matches!(event, Event::Remove) {
            self.text(id, Variable::Place, "(removed)")?;
            return self.retire(id);
        }
        self.text(id, Variable::Place, "(detached)")?;
        self.scopes.entry(id).and_modify(|scope| scope.left = Some(self.records));
        self.detached.push_back((id, self.records));
        if self.detached.len() > MOST_DETACHED
            && let Some((oldest, left)) = self.detached.pop_front()
            && self.scopes.get(&oldest).is_some_and(|scope| scope.left == Some(left))
        {
            self.retire(oldest)?;
        }
        Ok(())
    }

    fn retire(&mut self, id: Id) -> io::Result<()> {
        declare_all(&mut self.retired, self.scopes.remove(&id).iter())
    }
}

impl Sink for Vcd {
    fn write(&mut self, record: &Record, structure: &Structure) -> io::Result<()> {
        let id = record.id;
        self.records += 1;
        self.stamp(record.time)?;
        match &record.event {
            Event::Add(component) => self.add(id, component, structure)?,
            Event::Start => self.started = true,
            Event::Remove | Event::Detach => {
                let mut gone = structure.subtree(id).filter(|&id| structure.is_visible(id));
                gone.try_for_each(|id| self.leave(id, &record.event))?;
            }
            Event::Input { port, value } => {
                self.text(id, Variable::Input(port.clone()), value)?;
                self.count(id, Variable::InputCount(port.clone()))?;
            }
            Event::Output { port, value } => {
                self.text(id, Variable::Output(port.clone()), value)?;
                self.count(id, Variable::OutputCount(port.clone()))?;
            }
            Event::Transition { state, .. } => {
                self.text(id, Variable::State, state)?;
                self.count(id, Variable::Transitions)?;
            }
            Event::Guard { name } => self.count(id, Variable::Guard(name.clone()))?,
            Event::Sample { name, value } => {
                let code = self.slot(id, Variable::Signal(name.clone())).code;
                writeln!(self.changes, "r{:?} {code}", value.0)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, end: Time, _: &Structure, warnings: &mut Vec<Warning>) -> io::Result<()> {
        self.stamp(end)?;
        let scale = self.timescale.choose(end);
        writeln!(self.out, "$version devs-report {} $end", env!("CARGO_PKG_VERSION"))?;
        if !scale.exact {
            let notice = format!(
                "Times are rounded to {scale}, to fit the 63 bits that VCD readers have for them."
            );
            writeln!(self.out, "$comment {notice} $end")?;
            warnings.push(Warning(notice));
        }
        writeln!(self.out, "$timescale {scale} $end")?;
        declare_all(&mut self.out, self.scopes.values())?;
        io::copy(&mut self.retired.reread()?, &mut self.out)?;
        writeln!(self.out, "$enddefinitions $end")?;
        let mut last = None;
        for line in self.changes.reread()?.lines() {
            let line = line?;
            match line
                .strip_prefix('#')
                .and_then(|ticks| ticks.parse().ok())
                .map(|ticks| scale.steps(ticks))
            {
                None => writeln!(self.out, "{line}")?,
                Some(steps) if last.replace(steps) != Some(steps) => {
                    writeln!(self.out, "#{steps}")?
                }
                Some(_) => {}
            }
        }
        self.out.flush()
    }
}
