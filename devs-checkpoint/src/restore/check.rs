//! Makes sure that records which were read agree with one another, whatever the model.

use std::collections::HashSet;

use crate::format::{Component, Kind, Run, Scope};

/// No run counts this far, and one that starts here cannot overflow.
const MOST_COUNTED: u64 = 1 << 62;

type Checked = Result<(), &'static str>;

fn require(holds: bool, flaw: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(flaw) }
}

pub(crate) fn check(run: &Run) -> Checked {
    require(run.time.is_finite(), "its clock is at infinity")?;
    require(run.steps.max(run.last_id) < MOST_COUNTED, "a counter is out of range")?;
    require(run.first_ids <= run.last_id, "its ids are out of order")?;
    let is_ranked =
        |scope: &Scope| !matches!(*scope, Scope::Later(rank) if rank >= run.scopes.len());
    require(run.scopes.iter().all(is_ranked), "a scope is out of range")?;
    let is_to_come = |time| (run.time..devs_core::Time::INFINITY).contains(&time);
    require(run.inputs.iter().all(|input| is_to_come(input.time)), "an input would never arrive")?;
    let mut ids = HashSet::new();
    for component in &run.components {
        let is_new = |id| (1..=run.last_id).contains(&id) && ids.insert(id);
        require(component.id.is_none_or(is_new), "an id is out of range or used twice")?;
        check_component(run, component)?;
    }
    check_trees(run)
}

fn check_component(run: &Run, component: &Component) -> Checked {
    let Component { id, kind, model, ports, state, inside, .. } = component;
    require(*ports < run.interfaces.len(), "a component has no ports")?;
    let has_scope = inside.as_ref().is_none_or(|inside| inside.scope < run.scopes.len() as u64);
    require(has_scope, "a coupled model has no scope")?;
    let has_state = state.is_some() && model.is_some();
    let is_whole = match (kind, inside.as_ref().map(|inside| inside.edits.is_some())) {
        (Kind::Atomic, None) | (Kind::Dynamic, Some(true)) => has_state,
        (Kind::Dynamic, None) => has_state && id.is_none(),
        (Kind::Coupled | Kind::Network(_), Some(false)) => state.is_none(),
        _ => false,
    };
    require(is_whole, "a component lacks its state or its structure")
}

/// Every component is the top model, a detached one, or inside one that stands before it.
fn check_trees(run: &Run) -> Checked {
    const FLAW: &str = "its components do not form a hierarchy";
    // For each component that has an owner, whether it is running.
    let mut running = vec![None; run.components.len()];
    let own = |running: &mut [Option<bool>], index: usize, runs| {
        require(running.get_mut(index).is_some_and(|it| it.replace(runs).is_none()), FLAW)
    };
    own(&mut running, 0, true)?;
    for root in run.detached.iter().filter_map(|detached| detached.component) {
        own(&mut running, root, false)?;
    }
    for (index, component) in run.components.iter().enumerate() {
        let runs = running[index].ok_or(FLAW)?;
        if runs {
            let has_timer = component.timer.is_some();
            let has_started = component.id.is_some() && has_timer == component.state.is_some();
            require(has_started, "a running component lacks its id or its timer")?;
        }
        for member in component.inside.iter().flat_map(|inside| &inside.members) {
            own(&mut running, member.component, runs)?;
        }
    }
    Ok(())
}
