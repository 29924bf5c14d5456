//! Draws the outline of a part or of a running component, and lets an audit look at it.

use foldhash::HashMap;

use super::{Part, PartRef};
use crate::error::{Error, ErrorKind};
use crate::model::behaviour::Behaviour;
use crate::model::exhibit::Exhibit;
use crate::model::outline::{
    Audit, Audited, Outline, OutlinedComponent, OutlinedCoupling, OutlinedPort,
};
use crate::model::wiring::{End, OWN};

pub(super) fn audited(model: &dyn Behaviour) -> Option<&dyn Audited> {
    match model.exhibit()? {
        Exhibit::Figures(figures) => figures.audited(),
        Exhibit::Picture(_) => None,
    }
}

/// The outline of `top`. `open` gives a component's contents, and its children with their members
/// in the order of adding.
pub(crate) fn outline<'a, C>(
    top: C,
    open: impl Fn(C) -> (PartRef<'a>, Vec<(u32, C)>),
) -> Outline<'a> {
    let (mut components, mut wirings) = (Vec::new(), Vec::new());
    let mut positions = HashMap::default();
    let mut waiting = vec![(top, "", None)];
    while let Some((component, name, place)) = waiting.pop() {
        let (position, (PartRef { behaviour, wiring, .. }, children)) =
            (components.len(), open(component));
        positions.extend(place.map(|place| (place, position)));
        components.push(OutlinedComponent {
            name,
            parent: place.map(|(parent, _)| parent),
            is_coupled: wiring.is_some(),
            is_dynamic: wiring.is_some() && behaviour.is_some(),
            audited: behaviour.and_then(audited),
        });
        let Some(wiring) = wiring else { continue };
        wirings.push((position, wiring));
        for (member, child) in children.into_iter().rev() {
            waiting.push((child, wiring.name(member), Some((position, member))));
        }
    }
    let mut couplings = Vec::new();
    for (parent, wiring) in wirings {
        let port = |End { member, port }, direction| {
            let interface = wiring.interface_of(member);
            let key = interface.key(direction, port);
            Some(OutlinedPort {
                component: if member == OWN {
                    parent
                } else {
                    *positions.get(&(parent, member))?
                },
                direction,
                name: &interface.declaration(key)?.name,
                element: key.element as usize,
            })
        };
        couplings.extend(wiring.couplings().filter_map(|coupling| {
            let [from, to] = coupling.link.directions();
            let (from, to) = (port(coupling.link.from, from)?, port(coupling.link.to, to)?);
            Some(OutlinedCoupling { from, to, has_function: coupling.mapping.is_some() })
        }));
    }
    Outline { components, couplings }
}

impl Part {
    /// An error carries the path below the part.
    #[cold]
    pub(super) fn audit(&self, audit: Audit) -> Result<(), Error> {
        let outline = outline(self, |part| (part.contents(), part.children().collect()));
        audit(&outline).map_err(|(position, message)| {
            let blamed = Some(&outline.components[position]);
            let outward = std::iter::successors(blamed, |it| Some(&outline.components[it.parent?]));
            let names = outward.filter(|it| it.parent.is_some()).map(|it| it.name);
            names.fold(Error::new(ErrorKind::Coupling, message), Error::within).anchored()
        })
    }
}
