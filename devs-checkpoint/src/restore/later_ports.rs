//! Brings a checkpoint up to date with the ports that the ready-made blocks have gained since.
//!
//! A block's new ports follow its old ones, so the old keep their numbers. The helpers that couple
//! blocks also couple the new ports, and a saved static model gets those couplings from the fresh one.

use std::borrow::Cow;
use std::collections::HashMap;

use devs_core::seam::snapshot::{Fresh, Layout};

use super::comparison::views_by_id;
use crate::format::{Coupling, Direction, End, Function, Inside, Port, Run, Size};
use crate::{Registry, save};

/// By name, because this crate must not need the blocks in order to be built.
const BLOCKS: &str = "devs_experiment::blocks::";

/// Whatever else differs from the fresh model is left for the comparison to find.
pub(super) fn add<'a>(run: &'a Run, fresh: &Fresh, registry: &Registry) -> Cow<'a, Run> {
    let outdated = |index: usize| {
        let saved = &run.components[index];
        let entry = registry.models.by_name("", saved.model.as_ref()?).ok()?;
        let declared = entry.type_name.starts_with(BLOCKS).then(entry.ports)?;
        (declared.1.len() > run.interfaces[saved.ports].len()).then_some((index, declared))
    };
    let outdated: Vec<_> = (0..run.components.len()).filter_map(outdated).collect();
    if outdated.is_empty() {
        return Cow::Borrowed(run);
    }
    let (mut new, views) = (run.clone(), views_by_id(fresh.top()));
    let view_of = |index: usize| {
        let id = run.components[index].id;
        views.get(&id).copied().filter(|_| run.is_first(id))
    };
    let mut old_counts = HashMap::new();
    for (index, (owner, declarations)) in outdated {
        let saved = &run.interfaces[run.components[index].ports];
        let present = match view_of(index) {
            Some(view) => save::ports(view.interface(), registry),
            None => {
                let single = declarations.into_iter().map(|it| (it, (&Size::Single).into()));
                save::ports(&devs_core::seam::snapshot::interface(owner, 0, single), registry)
            }
        };
        new.components[index].ports = new.interfaces.len();
        new.interfaces
            .push(saved.iter().chain(present.iter().skip(saved.len())).cloned().collect());
        old_counts.insert(index, [Direction::Output, Direction::Input].map(|it| count(saved, it)));
    }

    let mut moved = HashMap::new();
    for (index, component) in new.components.iter_mut().enumerate() {
        let inside = component.inside.as_mut().filter(|inside| inside.edits.is_none());
        let layout = view_of(index).and_then(|view| view.layout().ok().flatten());
        if let (Some(id), Some(inside), Some(layout)) = (component.id, inside, layout) {
            moved.insert(id, couple(inside, &layout, &old_counts));
        }
    }
    let insides = new.components.iter_mut().filter_map(|component| component.inside.as_mut());
    for saved in insides.flat_map(|inside| &mut inside.couplings) {
        if let Some(Function::First { model, coupling: Some(position) }) = &mut saved.function {
            *position = *moved.get(model).and_then(|it| it.get(*position)).unwrap_or(position);
        }
    }
    Cow::Owned(new)
}

fn count(ports: &[Port], direction: Direction) -> usize {
    let sizes =
        ports.iter().filter(|port| port.direction == direction).map(|port| match &port.size {
            Size::Single => 1,
            Size::Numbered(size) => *size,
            Size::Named(names) => names.len(),
        });
    sizes.fold(0, usize::saturating_add)
}

/// Adds the fresh model's plain couplings of new ports, each at its place. `old_counts` holds the
/// numbers of outputs and inputs that each outdated block had. Returns the saved couplings' new positions.
fn couple(
    inside: &mut Inside,
    layout: &Layout,
    old_counts: &HashMap<usize, [usize; 2]>,
) -> Vec<usize> {
    let members = inside.members.iter();
    let by_slot: HashMap<_, _> =
        members.filter_map(|it| Some((Some(it.slot), *old_counts.get(&it.component)?))).collect();
    let is_new = |(slot, port): End, side: usize| {
        by_slot.get(&slot).is_some_and(|counts| port as usize >= counts[side])
    };
    let (mut saved, mut positions) =
        (std::mem::take(&mut inside.couplings).into_iter(), Vec::new());
    for &(from, to, ref function) in &layout.couplings {
        if function.is_none() && (is_new(from, 0) || is_new(to, 1)) {
            inside.couplings.push(Coupling { from, to, function: None });
        } else if let Some(coupling) = saved.next() {
            positions.push(inside.couplings.len());
            inside.couplings.push(coupling);
        }
    }
    inside.couplings.extend(saved);
    positions
}
