//! One message as bytes for another process of the same program, with the components that travel in it.
//!
//! It is for `devs-distributed`, and exempt from the promise of compatibility. Nothing here is stored.
//!
//! A scope keeps its value, which is unique among processes, so a handle that is sent away and
//! comes back still fits. Restoring gives each process new scopes, so those that several had before
//! then travel under [`Aliases`]. A component gets a new id, because each run numbers its own.

use std::collections::HashMap;

use devs_core::seam::Transit;
use devs_core::seam::snapshot::{References, Scope};
use devs_core::{Network, Options, Simulation};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cbor::{self, Fault};
use crate::format::Run;
use crate::registry::through;
use crate::{Checkpoint, Error, ErrorKind, Registry, restore, save};

/// A message on its way.
#[derive(Debug)]
pub struct Packed<B> {
    /// The value itself.
    pub value: B,
    /// What its handles and detached components refer to. Mostly it is empty.
    pub referents: B,
}

/// What other processes call the scopes of this one, where that is not their own value.
#[derive(Default)]
pub struct Aliases {
    of_own: HashMap<Scope, Scope>,
    to_own: HashMap<Scope, Scope>,
    /// Whether any scope has been sent or received.
    is_used: bool,
}

impl Aliases {
    /// Gives a scope the alias with this number.
    pub fn insert(&mut self, own: Scope, number: u64) {
        self.of_own.insert(own, Scope::numbered(number));
        self.to_own.insert(Scope::numbered(number), own);
        self.is_used = true;
    }

    fn translate(names: &HashMap<Scope, Scope>, scopes: Vec<Scope>) -> Vec<Scope> {
        scopes.into_iter().map(|scope| *names.get(&scope).unwrap_or(&scope)).collect()
    }
}

/// Also returns the checkpoint's scopes as other processes know them, or none if they know none.
pub fn capture(
    simulation: &Simulation,
    registry: &Registry,
    aliases: &Aliases,
) -> Result<(Checkpoint, Vec<Scope>), Error> {
    let (run, scopes) = save::record(simulation, registry)?;
    let scopes = if aliases.is_used { scopes } else { Vec::new() };
    Ok((Checkpoint { run, file: None }, Aliases::translate(&aliases.of_own, scopes)))
}

/// Also returns the new scopes, in the order of [`capture`].
pub fn restore(
    checkpoint: &Checkpoint,
    net: Network,
    registry: &Registry,
    options: Options,
) -> Result<(Simulation, Vec<Scope>), Error> {
    restore::resume(&checkpoint.run, net, registry, options)
}

/// Reports the first mistake made in registering.
pub fn check(registry: &Registry) -> Result<(), Error> {
    registry.check()
}

/// Encodes a value that holds no detached component.
pub fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    cbor::encode(value).map_err(misfit)
}

/// The inverse of [`encode`].
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    cbor::decode(bytes).map_err(misfit)
}

/// Encodes a message. The components of which it took a copy are added to `travellers`.
pub fn pack(
    message: &impl Serialize,
    registry: &Registry,
    aliases: &mut Aliases,
    travellers: &mut Vec<Transit>,
) -> Result<Packed<Vec<u8>>, Error> {
    let mut references = References::default();
    let value = through(&mut references, || cbor::encode(message)).map_err(misfit)?;
    if references.scopes.is_empty() && references.transits.is_empty() {
        return Ok(Packed { value, referents: Vec::new() });
    }
    let (run, scopes, transits) = save::travellers::record(references, registry)?;
    for (transit, detached) in transits.into_iter().zip(&run.detached) {
        if transit.has_left() {
            let message = format!("{} has left for another rank already", transit.name());
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        travellers.extend(detached.component.map(|_| transit));
    }
    aliases.is_used |= !scopes.is_empty();
    Ok(Packed { value, referents: encode(&(Aliases::translate(&aliases.of_own, scopes), run))? })
}

/// The inverse of [`pack`]. `renumber` gets the old ids in rising order, and gives the new ones.
pub fn unpack<T: DeserializeOwned>(
    packed: Packed<&[u8]>,
    registry: &Registry,
    aliases: &mut Aliases,
    renumber: &mut dyn FnMut(u64) -> u64,
) -> Result<T, Error> {
    let mut references = References::default();
    if !packed.referents.is_empty() {
        let (scopes, mut run): (Vec<Scope>, Run) = decode(packed.referents)?;
        let mut ids: Vec<_> = run.components.iter_mut().filter_map(|it| it.id.as_mut()).collect();
        ids.sort_unstable();
        ids.into_iter().for_each(|id| *id = renumber(*id));
        aliases.is_used |= !scopes.is_empty();
        references =
            restore::travellers(&run, Aliases::translate(&aliases.to_own, scopes), registry)?;
    }
    through(&mut references, || cbor::decode(packed.value)).map_err(misfit)
}

fn misfit(fault: Fault) -> Error {
    Error::new(ErrorKind::Value, fault)
}
