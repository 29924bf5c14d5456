//! A system as the solver and the search see it.

use devs_core::seam::Place;
use devs_core::{Error, Time};

use super::{Layout, SystemId};
use crate::members::{Scene, StateSource};
use crate::scan::{Noise, Probe};
use crate::signals::MemberId;
use crate::solver::{Step, scatter};
use crate::span::{self, Moment};
use crate::trajectory::{Model, Trajectory};
use crate::wrapper::lock;

/// The couplings give the Jacobian's pattern if they leave no more entries to a state, on average.
const SPARSE: usize = 16;

/// The states of a system that is locked, or is being solved.
#[derive(Clone, Copy)]
enum Own<'a> {
    Along(&'a Trajectory),
    Given(&'a [f64]),
}

/// Takes each member's states from its system's solution.
pub(super) struct Loader<'a> {
    layout: &'a Layout,
    own: Option<(SystemId, Own<'a>)>,
    buffer: &'a mut Vec<f64>,
}

impl<'a> Loader<'a> {
    pub(super) fn new(layout: &'a Layout, buffer: &'a mut Vec<f64>) -> Self {
        Self { layout, own: None, buffer }
    }

    /// For use while the track that holds this trajectory is locked.
    pub(super) fn along(
        layout: &'a Layout,
        (system, trajectory): (SystemId, &'a Trajectory),
        buffer: &'a mut Vec<f64>,
    ) -> Self {
        Self { layout, own: Some((system, Own::Along(trajectory))), buffer }
    }
}

impl StateSource for Loader<'_> {
    #[inline]
    fn states(&mut self, member: MemberId, moment: Moment) -> &[f64] {
        let (system, range) = (self.layout.system_of(member), &self.layout.share(member).states);
        let own = self.own.filter(|(own, _)| *own == system).map(|(_, own)| own);
        if let Some(Own::Given(states)) = own {
            return &states[range.clone()];
        }
        self.buffer.resize(range.len(), 0.0);
        match own {
            _ if range.is_empty() => {}
            Some(Own::Along(trajectory)) => trajectory.states_at(moment, range.start, self.buffer),
            _ => {
                let record = lock(&self.layout[system].track.0);
                record.course.trajectory.states_at(moment, range.start, self.buffer);
            }
        }
        self.buffer
    }
}

/// States that are off by about as much as a run's errors may add up to.
pub(super) struct Blurred<'a> {
    pub(super) loader: Loader<'a>,
    /// Chooses the direction.
    pub(super) key: usize,
}

impl StateSource for Blurred<'_> {
    fn states(&mut self, member: MemberId, moment: Moment) -> &[f64] {
        self.loader.states(member, moment);
        let Loader { layout, buffer, .. } = &mut self.loader;
        let (system, first) =
            (&layout[layout.system_of(member)], layout.share(member).states.start);
        for (index, state) in (first..).zip(buffer.iter_mut()) {
            let error = 10.0 * system.tolerances[index].at(*state) + 1e-10 * state.abs();
            *state += error * scatter(self.key + 2 * index + 1009 * system.depth);
        }
        buffer
    }
}

/// A system's rates. An error is put aside, since the run may never get there.
pub(super) struct Equations<'a, 's, 'w> {
    scene: &'a mut Scene<'s, 'w>,
    layout: &'a Layout,
    system: SystemId,
    buffer: &'a mut Vec<f64>,
    fault: &'a mut Option<Error>,
    /// Its only member, if that has no sources.
    alone: Option<Place>,
}

impl<'a, 's, 'w> Equations<'a, 's, 'w> {
    pub(super) fn new(
        scene: &'a mut Scene<'s, 'w>,
        (layout, system): (&'a Layout, SystemId),
        buffer: &'a mut Vec<f64>,
        fault: &'a mut Option<Error>,
    ) -> Self {
        // With several members each has a source.
        let first = &scene.members[layout[system].members[0]];
        let alone = first.sources.is_empty().then_some(first.place);
        Self { scene, layout, system, buffer, fault, alone }
    }

    #[inline(never)]
    fn all_rates(&mut self, moment: Moment, states: &[f64], rates: &mut [f64]) -> bool {
        let (layout, own) = (self.layout, Some((self.system, Own::Given(states))));
        let mut loader = Loader { layout, own, buffer: self.buffer };
        self.scene.begin(moment);
        for &member in &layout[self.system].members {
            let range = layout.share(member).states.clone();
            if !range.is_empty()
                && let Err(error) = self.scene.rates(member, &mut loader, &mut rates[range])
            {
                *self.fault = Some(error);
                rates.fill(f64::NAN);
                break;
            }
        }
        self.scene.noise().reads_time
    }
}

impl Model for Equations<'_, '_, '_> {
    fn rates(&mut self, moment: Moment, states: &[f64], rates: &mut [f64]) -> bool {
        // Such states come of an earlier fault, which is the one to report.
        if states.iter().any(|state| !state.is_finite()) {
            rates.fill(f64::NAN);
            return false;
        }
        let alone = self.alone.and_then(|it| self.scene.rates_alone(it, moment, states, rates));
        alone.unwrap_or_else(|| self.all_rates(moment, states, rates))
    }

    fn guards(&mut self, time: Time, states: &[f64]) -> Vec<f64> {
        let (layout, own) = (self.layout, Some((self.system, Own::Given(states))));
        let (mut loader, mut values) = (Loader { layout, own, buffer: self.buffer }, Vec::new());
        self.scene.begin(time);
        for &member in &layout[self.system].members {
            let range = layout.share(member).guards.clone();
            values.resize(range.end, 0.0);
            // The search meets any error again, and reports it.
            if !range.is_empty()
                && self.scene.guards(member, &mut loader, &mut values[range]).is_err()
            {
                return Vec::new();
            }
        }
        values
    }

    fn couplings(&self) -> Option<Vec<Vec<usize>>> {
        let (layout, members) = (self.layout, &*self.scene.members);
        let (mut rows, mut room) = (Vec::new(), SPARSE * layout[self.system].tolerances.len());
        for &member in layout[self.system].members.iter().filter(|&&it| members[it].states > 0) {
            // Its own states, its sources', and theirs wherever an output is computed from inputs.
            let (mut reached, mut next, mut columns) = (vec![member], 0, Vec::new());
            while let Some(&source) = reached.get(next) {
                columns.extend(layout.share(source).states.clone());
                if next == 0 || members[source].is_direct {
                    for feed in members[source].inlets.feeds() {
                        room = room.checked_sub(1)?;
                        let is_inside = layout.system_of(feed.source) == self.system;
                        if is_inside && !reached.contains(&feed.source) {
                            reached.push(feed.source);
                        }
                    }
                }
                next += 1;
            }
            room = room.checked_sub(columns.len() * members[member].states)?;
            rows.extend(std::iter::repeat_n(columns, members[member].states));
        }
        Some(rows)
    }
}

/// A system's guards along its trajectory.
pub(super) struct Guards<'a, 's, 'w> {
    scene: &'a mut Scene<'s, 'w>,
    system: SystemId,
    loader: Loader<'a>,
    /// Scratch space.
    values: &'a mut Vec<f64>,
    /// Its only member, if the guards read no input, and the step that is searched.
    alone: Option<(Place, Time, Step<'a>)>,
}

impl<'a, 's, 'w> Guards<'a, 's, 'w> {
    pub(super) fn new(
        scene: &'a mut Scene<'s, 'w>,
        (system, step): (SystemId, Option<(Time, Step<'a>)>),
        loader: Loader<'a>,
        values: &'a mut Vec<f64>,
    ) -> Self {
        let alone = match loader.layout[system].members[..] {
            [only] if !scene.members[only].guards_read_inputs => {
                loader.buffer.resize(scene.members[only].states, 0.0);
                values.resize(loader.layout.share(only).guards.len(), 0.0);
                step.map(|(origin, step)| (scene.members[only].place, origin, step))
            }
            _ => None,
        };
        Self { scene, system, loader, values, alone }
    }

    /// Evaluates into `values`, or else into the scratch space. Returns whether they read the time.
    #[inline(always)]
    fn evaluate_alone(&mut self, time: Time, values: Option<&mut [f64]>) -> Option<bool> {
        let (place, origin, step) = self.alone.as_ref()?;
        let (local, states) = (span::between(*origin, time), &mut *self.loader.buffer);
        // Rounding can put the last tick into the next step, where the event is going to look.
        if local > step.interval.end {
            return None;
        }
        step.states_at(local, 0, states);
        self.scene.guards_alone(*place, time.into(), states, values.unwrap_or(self.values))
    }

    #[inline(never)]
    fn all_guards(&mut self, time: Time, values: &mut [f64]) -> Noise {
        self.alone = None;
        let layout = self.loader.layout;
        self.scene.begin(time);
        for &member in &layout[self.system].members {
            // One with none is asked too, in case it has gained one.
            let own = &mut values[layout.share(member).guards.clone()];
            if self.scene.guards(member, &mut self.loader, own).is_err() {
                values.fill(f64::NAN);
                break;
            }
        }
        self.scene.noise()
    }

    #[inline(never)]
    fn one_guard(&mut self, time: Time, guard: usize) -> f64 {
        self.alone = None;
        let layout = self.loader.layout;
        let (member, own) = layout.guard(self.system, guard);
        self.values.resize(layout.share(member).guards.len(), 0.0);
        self.scene.begin(time);
        self.scene
            .guards(member, &mut self.loader, self.values)
            .map_or(f64::NAN, |()| self.values[own])
    }
}

impl Probe for Guards<'_, '_, '_> {
    #[inline]
    fn guards(&mut self, time: Time, values: &mut [f64]) -> Noise {
        let Some(reads_time) = self.evaluate_alone(time, Some(values)) else {
            return self.all_guards(time, values);
        };
        let mut noise = Noise::default();
        noise.add_states(self.loader.buffer);
        noise.reads_time = reads_time;
        noise
    }

    #[inline]
    fn guard(&mut self, time: Time, guard: usize) -> f64 {
        match self.evaluate_alone(time, None) {
            Some(_) => self.values[guard],
            None => self.one_guard(time, guard),
        }
    }
}
