//! Classic DEVS's tie-breaking function.

use std::sync::Arc;

use foldhash::HashMap;

use super::{OWN, Wiring};
use crate::error::{Error, ErrorKind, catch_panic};
use crate::mail::Signature;
use crate::port::ComponentKey;

/// An imminent component that a `select` function may choose.
#[derive(Clone, Copy, Debug)]
pub struct Candidate<'a> {
    name: &'a str,
    key: ComponentKey,
}

impl<'a> Candidate<'a> {
    /// The component's name. It is empty for a dynamic coupled model itself.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The component's key, to compare with [`Handle::key`](crate::Handle::key).
    pub fn key(&self) -> ComponentKey {
        self.key
    }
}

pub(crate) trait Chooser: Fn(&[Candidate]) -> usize + Send + Sync {
    fn signature(&self) -> Signature;
}

impl<F: Fn(&[Candidate]) -> usize + Send + Sync + 'static> Chooser for F {
    fn signature(&self) -> Signature {
        Signature::of::<F, F>(None)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Select {
    /// Positions in the priority list, by the member's serial.
    pub(crate) priority: HashMap<u64, u64>,
    pub(crate) function: Option<Arc<dyn Chooser>>,
}

impl Select {
    pub(crate) fn function(
        function: impl Fn(&[Candidate]) -> usize + Send + Sync + 'static,
    ) -> Self {
        Self { priority: HashMap::default(), function: Some(Arc::new(function)) }
    }
}

impl Wiring {
    pub(crate) fn priority(
        &self,
        keys: impl Iterator<Item = ComponentKey>,
    ) -> Result<Select, Error> {
        let refuse = |reason| Error::new(ErrorKind::Select, format!("select lists {reason}"));
        let mut select = Select::default();
        for (position, key) in (0..).zip(keys) {
            let member = if key == self.key(OWN) { Ok(OWN) } else { self.resolve(key) };
            let member =
                member.map_err(|_| refuse("a component that is not in this model".to_owned()))?;
            if select.priority.insert(self.serial(member), position).is_some() {
                let name = if member == OWN { "the model itself" } else { self.name(member) };
                return Err(refuse(format!("{name} twice")));
            }
        }
        Ok(select)
    }

    /// Lower ranks go first: the listed members, then the others in the order of adding.
    pub(crate) fn rank(&self, member: u32) -> u64 {
        let (serial, listed) = (self.serial(member), &self.select.priority);
        listed.get(&serial).copied().unwrap_or(listed.len() as u64 + serial)
    }

    /// The one of these imminent members, of which there is at least one, that acts.
    pub(crate) fn choose(&self, mut imminent: Vec<u32>) -> Result<u32, Error> {
        imminent.sort_by_key(|&member| self.rank(member));
        let Some(function) = self.select.function.as_ref().filter(|_| imminent.len() > 1) else {
            return Ok(imminent[0]);
        };
        let candidate =
            |&member: &u32| Candidate { name: self.name(member), key: self.key(member) };
        let candidates: Vec<_> = imminent.iter().map(candidate).collect();
        let position = catch_panic(|| function(&candidates))?;
        imminent.get(position).copied().ok_or_else(|| {
            let message =
                format!("select chose position {position} among {} candidates", imminent.len());
            Error::new(ErrorKind::Select, message)
        })
    }
}
