//! Pairs the saved components with those of a freshly built model, and names the first difference.
//!
//! The static part is paired by its structure, from the top down. What lies inside a dynamic model
//! may have moved, so it is paired by id.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::mem::discriminant;

use devs_core::seam::Interface;
use devs_core::seam::snapshot::{Fresh, Layout, PartView, port_groups};

use crate::format::{Component, Inside, Kind, Port, Run};
use crate::registry::ModelKey;
use crate::{Error, Registry, save};

/// For each saved component that the model started with, the fresh one.
pub(super) fn pair<'a>(
    run: &Run,
    fresh: &'a Fresh,
    registry: &Registry,
) -> Result<Vec<Option<PartView<'a>>>, Error> {
    let mut comparison = Comparison {
        run,
        registry,
        pairs: vec![None; run.components.len()],
        ports: HashSet::new(),
    };
    // Any other model is named after its type, which may be renamed.
    if fresh.top().network_tag().is_some() && fresh.name() != run.name {
        let reason = format!("it is named {}, and was named {}", fresh.name(), run.name);
        return Err(Error::different(reason));
    }
    comparison.static_part(0, fresh.top())?;
    let (now, then) = (fresh.origin().components, run.first_ids);
    if now != then {
        let reason = format!("it starts with {now} components in all, and started with {then}");
        return Err(Error::different(reason).at(run.path(0)));
    }
    let mut by_id = None;
    for (index, saved) in run.components.iter().enumerate() {
        if run.is_first(saved.id) && comparison.pairs[index].is_none() {
            let view = by_id.get_or_insert_with(|| views_by_id(fresh.top())).get(&saved.id);
            let view = view.ok_or_else(|| Error::different("it is missing").at(run.path(index)))?;
            comparison.static_part(index, *view)?;
        }
        if comparison.pairs[index].is_some_and(|view| view.id() != saved.id) {
            let reason = "the components before it have changed in number";
            return Err(Error::different(reason).at(run.path(index)));
        }
    }
    Ok(comparison.pairs)
}

pub(super) fn views_by_id(top: PartView) -> HashMap<Option<u64>, PartView> {
    let (mut found, mut waiting) = (HashMap::new(), vec![top]);
    while let Some(view) = waiting.pop() {
        let members = layout(view).into_iter().flat_map(|layout| layout.members);
        waiting.extend(members.filter_map(|(slot, _)| view.member(slot)));
        found.insert(view.id(), view);
    }
    found
}

/// A fresh model has been checked, so there is no mistake in it to report.
fn layout(view: PartView) -> Option<Layout> {
    view.layout().ok().flatten()
}

struct Comparison<'r, 'a> {
    run: &'r Run,
    registry: &'r Registry,
    pairs: Vec<Option<PartView<'a>>>,
    /// The saved and fresh interfaces that are known to agree.
    ports: HashSet<(usize, *const Interface)>,
}

impl<'a> Comparison<'_, 'a> {
    /// Compares a component and what is inside it, down to the dynamic models.
    fn static_part(&mut self, index: usize, view: PartView<'a>) -> Result<(), Error> {
        let run = self.run;
        let (mut waiting, mut coupled) = (vec![(index, view)], Vec::new());
        while let Some((index, view)) = waiting.pop() {
            let (saved, place) = (&run.components[index], |error: Error| error.at(run.path(index)));
            self.compare_type(saved, view).map_err(place)?;
            self.pairs[index] = Some(view);
            let Some((inside, layout)) = saved.inside.as_deref().zip(layout(view)) else {
                continue;
            };
            compare_members(inside, &layout).map_err(place)?;
            if inside.edits.is_none() {
                let pairs = inside.members.iter().zip(&layout.members).rev();
                waiting.extend(
                    pairs.filter_map(|(it, (slot, _))| Some((it.component, view.member(*slot)?))),
                );
                coupled.push((index, view, inside, layout));
            }
        }
        // Ports are numbered alike only now that all components agree.
        coupled.iter().try_for_each(|(index, view, inside, layout)| {
            compare_couplings(*view, inside, layout).map_err(|error| error.at(run.path(*index)))
        })
    }

    fn compare_type(&mut self, saved: &Component, view: PartView) -> Result<(), Error> {
        let kind = Kind::of(view, u64::from);
        if discriminant(&kind) != discriminant(&saved.kind) {
            return Err(Error::different(format!("it is {kind}, and was {}", saved.kind)));
        }
        let is_registered = self.registry.model_of(view).is_some();
        if let Some(name) = saved.model.as_ref().filter(|_| is_registered || saved.state.is_some())
        {
            if !is_registered {
                self.registry.models.by_name("model of the type", name)?;
            }
            if self.registry.models.key_of(name) != Some(ModelKey::of(view)) {
                let now = self.registry.model_of(view).map_or(view.type_name(), |(name, _)| name);
                return Err(Error::different(format!("its type is {now:?}, and was {name:?}")));
            }
        }
        if self.ports.insert((saved.ports, &raw const **view.interface())) {
            compare_ports(&self.run.interfaces[saved.ports], view.interface(), self.registry)?;
        }
        Ok(())
    }
}

pub(super) fn compare_ports(
    saved: &[Port],
    now: &Interface,
    registry: &Registry,
) -> Result<(), Error> {
    let ports = save::ports(now, registry);
    for ((then, now), group) in saved.iter().zip(&ports).zip(port_groups(now)) {
        let message = then.message.as_ref().and_then(|name| registry.messages.key_of(name));
        let is_alike =
            (&then.name, then.direction, &then.size) == (&now.name, now.direction, &now.size);
        if !is_alike || message.is_some_and(|message| message != group.message) {
            return Err(Error::different(format!("it has the port {now} in place of {then}")));
        }
    }
    match (saved.get(ports.len()), ports.get(saved.len())) {
        (Some(port), _) => Err(Error::different(format!("it lacks the port {port}"))),
        (_, Some(port)) => Err(Error::different(format!("the port {port} is new"))),
        (None, None) => Ok(()),
    }
}

fn compare_members(inside: &Inside, layout: &Layout) -> Result<(), Error> {
    let now: Vec<_> = layout.members.iter().map(|(_, name)| name).collect();
    match inside.edits.as_ref().map(|edits| edits.first_members) {
        None => {
            let then: Vec<_> = inside.members.iter().map(|member| &member.name).collect();
            compare_lists(&then, &now, "component", |name| name.to_string())
        }
        Some(Some(then)) if then != now.len() => Err(Error::different(format!(
            "it starts with {} components, and started with {then}",
            now.len()
        ))),
        Some(_) => Ok(()),
    }
}

fn compare_couplings(view: PartView, inside: &Inside, layout: &Layout) -> Result<(), Error> {
    let then: Vec<_> =
        inside.couplings.iter().map(|it| (it.from, it.to, it.function.is_some())).collect();
    let now: Vec<_> =
        layout.couplings.iter().map(|(from, to, it)| (*from, *to, it.is_some())).collect();
    compare_lists(&then, &now, "coupling", |&(from, to, has_function)| {
        let ends = view.describe_coupling(from, to);
        format!("from {ends}{}", if has_function { " through a function" } else { "" })
    })?;
    if inside.priority != layout.priority || inside.select.is_some() != layout.select.is_some() {
        return Err(Error::different("its select has changed"));
    }
    Ok(())
}

fn compare_lists<T: Eq + Hash>(
    then: &[T],
    now: &[T],
    what: &str,
    name: impl Fn(&T) -> String,
) -> Result<(), Error> {
    if then == now {
        return Ok(());
    }
    let only_in = |list: &[T], other: &[T]| {
        let other: HashSet<_> = other.iter().collect();
        list.iter().find(|item| !other.contains(item)).map(&name)
    };
    Err(Error::different(match (only_in(then, now), only_in(now, then)) {
        (Some(old), Some(new)) => format!("it has the {what} {new}, and lacks the {what} {old}"),
        (Some(old), None) => format!("it lacks the {what} {old}"),
        (None, Some(new)) => format!("the {what} {new} is new"),
        (None, None) if then.len() == now.len() => format!("its {what}s are made in another order"),
        (None, None) => format!("it has {} {what}s, and had {}", now.len(), then.len()),
    }))
}
