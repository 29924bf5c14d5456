//! One message as bytes for another process of the same program, with the components that travel in it.
//!
//! It is for `devs-distributed`, and exempt from the promise of compatibility. Nothing here is stored.
//!
//! A scope keeps its value, which is unique among processes, so a handle that is sent away and
//! comes back still fits. A component gets a new id, because each run numbers its own.

use devs_core::seam::Transit;
use devs_core::seam::snapshot::{References, Scope};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cbor::{self, Fault};
use crate::format::Run;
use crate::registry::through;
use crate::{Error, ErrorKind, Registry, restore, save};

/// A message on its way.
#[derive(Debug)]
pub struct Packed<B> {
    /// The value itself.
    pub value: B,
    /// What its handles and detached components refer to. Mostly it is empty.
    pub referents: B,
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
    Ok(Packed { value, referents: encode(&(scopes, run))? })
}

/// The inverse of [`pack`]. `renumber` gets the old ids in rising order, and gives the new ones.
pub fn unpack<T: DeserializeOwned>(
    packed: Packed<&[u8]>,
    registry: &Registry,
    renumber: &mut dyn FnMut(u64) -> u64,
) -> Result<T, Error> {
    let mut references = References::default();
    if !packed.referents.is_empty() {
        let (scopes, mut run): (Vec<Scope>, Run) = decode(packed.referents)?;
        let mut ids: Vec<_> = run.components.iter_mut().filter_map(|it| it.id.as_mut()).collect();
        ids.sort_unstable();
        ids.into_iter().for_each(|id| *id = renumber(*id));
        references = restore::travellers(&run, scopes, registry)?;
    }
    through(&mut references, || cbor::decode(packed.value)).map_err(misfit)
}

fn misfit(fault: Fault) -> Error {
    Error::new(ErrorKind::Value, fault)
}
