//! From the components that travel in one message to records.

use std::collections::HashMap;

use devs_core::Time;
use devs_core::seam::Transit;
use devs_core::seam::snapshot::{Origin, References, Scope};

use super::{Functions, Recorder};
use crate::format::{Formalism, Run};
use crate::{Error, Registry};

/// Records the detached components in `references` as a run without a model, in which all was
/// created later. Returns it with the scopes and the components that its numbers stand for.
pub(crate) fn record(
    references: References,
    registry: &Registry,
) -> Result<(Run, Vec<Scope>, Vec<Transit>), Error> {
    let (name, steps, first_ids, last_id, components, interfaces, scopes, detached, inputs) =
        Default::default();
    let (formalism, time) = (Formalism::Parallel, Time::ZERO);
    let mut recorder = Recorder {
        run: Run {
            name,
            formalism,
            time,
            steps,
            first_ids,
            last_id,
            components,
            interfaces,
            scopes,
            detached,
            inputs,
        },
        registry,
        references,
        functions: Functions::new(&Origin::default(), registry),
        founders: HashMap::new(),
        interfaces: HashMap::new(),
        port_lists: HashMap::new(),
        missing: Vec::new(),
    };
    recorder.detached()?;
    let transits = recorder.references.transits.clone();
    recorder.finish().map(|(run, scopes)| (run, scopes, transits))
}
