//! Finds and describes mistakes in a coupled model's structure.

use super::{End, Link, OWN, Wiring};
use crate::error::{EndName, Error, ErrorKind};
use crate::model::formalism::Formalism;
use crate::port::Address;

/// An error, with the ends of the coupling that it is about.
#[derive(Clone)]
pub(crate) struct Mistake {
    pub(crate) error: Error,
    pub(crate) ends: Option<[Address; 2]>,
}

impl From<Error> for Mistake {
    fn from(error: Error) -> Self {
        Self { error, ends: None }
    }
}

impl Wiring {
    pub(crate) fn check(&self, formalism: Formalism) -> Result<(), Mistake> {
        if let Some(mistake) = &self.mistake {
            return Err((**mistake).clone());
        }
        self.interface.check_names()?;
        if let Some(twin) = self.fixed.repeated_name() {
            return Err(Self::name_taken(twin).into());
        }
        // Couplings with a function are never the same, since functions cannot be compared.
        if let Some(link) = self.links.repeated(|at| !self.mappings.contains_key(&at)) {
            return Err(self.blame(link, Self::coupled_twice()));
        }
        if formalism == Formalism::Classic {
            for coupling in self.couplings() {
                coupling.link.check(formalism).map_err(|error| self.blame(coupling.link, error))?;
            }
        }
        Ok(())
    }

    pub(crate) fn name_taken(name: &str) -> Error {
        Error::new(ErrorKind::Name, format!("there is already a component named {name}"))
    }

    pub(crate) fn coupled_twice() -> Error {
        Error::new(ErrorKind::Coupling, "the same coupling exists already")
    }

    fn blame(&self, link: Link, error: Error) -> Mistake {
        let address = |end: End, direction| Address {
            component: (end.member != OWN).then(|| self.key(end.member)),
            key: self.interface_of(end.member).key(direction, end.port),
        };
        let [from, to] = link.directions();
        Mistake { error, ends: Some([address(link.from, from), address(link.to, to)]) }
    }

    /// What follows this model's path in the name of a port, if the port is found here.
    pub(crate) fn describe(&self, address: Address) -> Option<String> {
        let member = address.component.map_or(Ok(OWN), |key| self.resolve(key)).ok()?;
        let port =
            self.interface_of(member).declaration(address.key)?.element_name(address.key.element);
        Some(if member == OWN {
            format!(".{port}")
        } else {
            format!("/{}.{port}", self.name(member))
        })
    }

    /// Names the ends of a refused coupling. `elsewhere` finds a port of another coupled model.
    pub(crate) fn explain(
        &self,
        mistake: Mistake,
        elsewhere: impl Fn(Address) -> Option<String>,
    ) -> Error {
        let Some(ends) = mistake.ends else { return mistake.error };
        mistake.error.between(ends.map(|end| {
            let unknown = match end.component {
                Some(key) if key.scope == self.scope && self.resolve(key).is_err() => {
                    "a component that is gone"
                }
                _ => "a port of another model",
            };
            self.describe(end).map_or_else(
                || elsewhere(end).map_or(EndName::Unknown(unknown), EndName::Elsewhere),
                EndName::Inside,
            )
        }))
    }
}

impl Link {
    pub(crate) fn check(self, formalism: Formalism) -> Result<(), Error> {
        if formalism == Formalism::Classic && self.from.member == self.to.member {
            let message = "under Classic DEVS a component cannot feed itself";
            return Err(Error::new(ErrorKind::Coupling, message));
        }
        Ok(())
    }
}
