//! The ODE wrapper at the root of a run.
//!
//! An [`Integrator`] computes the hybrid components' future ahead of the clock, in parts. Between
//! two steps of the kernel:
//!
//! 1. The part whose future is least known looks further ahead, until all are known up to the next
//!    time event or the earliest crossing. The samples on the way are taken.
//! 2. The components whose guards fire are woken, and act in the next step.
//!
//! After a step, what it can have influenced starts afresh. Nothing else is visited.

mod circuit;
mod sampling;

use std::collections::BTreeSet;
use std::mem;

use devs_core::seam::{Driver, Place, Rewiring, World, place_of};
use devs_core::{ComponentId, Departure, Error, ErrorKind, Time};

use crate::integrator::{GuardId, Integrator, SolverStatistics};
use crate::members::{Members, Scene};
use crate::quantized::{Quantized, Scheme};
use crate::settings::Settings;
use crate::signals::MemberId;
use crate::span;
use crate::systems::Systems;
use crate::wrapper::Wrapper;
use circuit::Circuit;
use sampling::Sampler;

/// What each system adds to [`Ode::search_limit`](crate::Ode::search_limit).
const SEARCH_PER_SYSTEM: u64 = 1_000;
/// With a horizon a search may take so many times as long, before its progress is looked at.
const HORIZON_PATIENCE: u64 = 10;
/// With less of the way covered by then, the rest would take days.
const LEAST_PROGRESS: f64 = 1e-6;

/// What a search for the next state event ends with.
#[derive(Clone, Copy)]
enum Outcome {
    Nothing,
    Firing(Time),
    Stuck(Time),
}

pub(crate) struct OdeWrapper {
    settings: Settings,
    circuit: Circuit,
    members: Members,
    integrator: Box<dyn Integrator>,
    sampler: Sampler,
    /// Components that are new, or have lost a source, in this step.
    unsettled: BTreeSet<ComponentId>,
    /// Whether a search to the end of time has found nothing since the last step.
    is_exhausted: bool,
    /// The components that are ready for this step.
    prepared: Vec<Place>,
    /// Scratch space.
    acted: Vec<MemberId>,
    fired: Vec<GuardId>,
}

impl OdeWrapper {
    pub(crate) fn new(settings: Settings) -> Self {
        let (circuit, members, unsettled, is_exhausted, prepared, acted, fired) =
            Default::default();
        let integrator: Box<dyn Integrator> = match settings.method.and_then(Scheme::of) {
            Some(scheme) => Box::new(Quantized::new(settings.clone(), scheme)),
            None => Box::new(Systems::new(settings.clone())),
        };
        let sampler = Sampler::new(&settings);
        Self {
            settings,
            circuit,
            members,
            integrator,
            sampler,
            unsettled,
            is_exhausted,
            prepared,
            acted,
            fired,
        }
    }

    pub(crate) fn statistics(&self) -> SolverStatistics {
        self.integrator.statistics()
    }

    fn admit(&mut self, world: &mut World, place: Place) -> Result<(), Error> {
        for place in self.circuit.add(world, place)? {
            self.members.admit(world, place);
            self.unsettled.insert(world.component(place).id());
        }
        Ok(())
    }

    /// Restarts what the step has influenced, after finding the sources that may have changed.
    fn restart(&mut self, world: &mut World) -> Result<(), Error> {
        let mut rewired = Vec::new();
        if !self.unsettled.is_empty() || self.circuit.has_changed() {
            let unsettled = mem::take(&mut self.unsettled);
            for component in &unsettled | &self.circuit.take_suspects() {
                let Some(member) = self.members.find(component) else { continue };
                let inlets =
                    self.circuit.trace(world, self.members[member].place, &self.members)?;
                if unsettled.contains(&component) || !inlets.same_as(&self.members[member].inlets) {
                    self.members.set_inlets(world, member, inlets);
                    rewired.push(member);
                }
            }
        }
        self.sampler.note_events(self.acted.iter().chain(&rewired), &self.members);
        self.integrator.restart(
            &mut Scene { world, members: &mut self.members },
            &self.acted,
            &rewired,
        )
    }

    /// Looks ahead to `limit` at most. If that is finite, it takes the samples on the way.
    fn search(&mut self, world: &mut World, limit: Time) -> Result<Outcome, Error> {
        let integrator = &mut *self.integrator;
        let scene = &mut Scene { world, members: &mut self.members };
        // Crossings that are closer than this may be one instant, and fire at the last of them.
        let instant = self.settings.resolution.ticks() / 10;
        let (mut target, mut outcome, mut steps) = (limit.min(Time::MAX), Outcome::Nothing, 0_u64);
        loop {
            let first = integrator.first_firing();
            target = first.map_or(target, |first| target.min(span::ticks_after(first, instant)));
            let Some(frontier) = integrator.frontier().filter(|&time| time < target) else { break };
            match look_ahead(scene, integrator, limit.is_finite().then_some(&mut self.sampler))? {
                0 => (target, outcome) = (frontier, Outcome::Stuck(frontier)),
                more => steps += more,
            }
            if steps > self.settings.search_limit && first.is_none() {
                check_patience(scene, integrator, &self.settings, steps, (frontier, limit))?;
            }
        }
        Ok(integrator.instant(scene, target).map_or(outcome, Outcome::Firing))
    }

    fn fire(&mut self, world: &mut World, time: Time) -> Result<(), Error> {
        self.fired.clear();
        self.integrator.fire(
            &mut Scene { world, members: &mut self.members },
            time,
            &mut self.fired,
        )?;
        self.move_clock(world, time);
        self.fired.sort_by_key(|&(member, guard)| (self.members[member].id, guard));
        for &(member, guard) in &self.fired {
            let place = self.members[member].place;
            let is_early = time < world.component(place).next_time();
            Wrapper::at(world, place).fire(guard, is_early);
            world.wake(place, time);
            if world.is_observed() {
                let name = Wrapper::at(world, place).memory.guards()[guard].name();
                world.state_event(time, place, &name)?;
            }
        }
        Ok(())
    }

    fn move_clock(&mut self, world: &mut World, time: Time) {
        self.integrator.commit();
        self.members.move_clock(world, time);
    }
}

/// Takes the samples that no event can come before any more, and moves the earliest frontier on.
#[inline]
fn look_ahead(
    scene: &mut Scene,
    integrator: &mut dyn Integrator,
    sampler: Option<&mut Sampler>,
) -> Result<u64, Error> {
    let times = integrator.frontier().into_iter().chain(integrator.first_firing());
    let safe = times.min().unwrap_or(Time::ZERO);
    if let Some(sampler) = sampler.filter(|_| safe > scene.world.now()) {
        sampler.up_to(scene, integrator, safe)?;
    }
    Ok(integrator.look_ahead(scene, safe))
}

/// Ends a search that has taken so many steps, if it is not going to get anywhere.
fn check_patience(
    scene: &mut Scene,
    integrator: &dyn Integrator,
    settings: &Settings,
    steps: u64,
    (frontier, limit): (Time, Time),
) -> Result<(), Error> {
    let (now, systems) = (scene.world.now(), integrator.statistics().systems as u64);
    let patience = settings.search_limit.saturating_add(SEARCH_PER_SYSTEM * systems);
    let reached = frontier.as_f64();
    if let Some(guard) = integrator.any_guard().filter(|_| !limit.is_finite() && steps > patience) {
        return Err(scene.guard_error(guard, now, |name| {
            format!(
                "the guard {name} has not fired by time {reached:.6e}, and nothing else is due; run \
                 to a horizon, or raise `Ode::search_limit`"
            )
        }));
    }
    let is_hopeless = steps / HORIZON_PATIENCE > patience
        && span::between(now, frontier) < LEAST_PROGRESS * span::between(now, limit);
    integrator.hindmost().filter(|_| is_hopeless).map_or(Ok(()), |member| {
        let message = format!(
            "the solver crawls: {steps} steps have got to time {reached:.6e} on the way to {limit}; \
             run to a nearer horizon, leave out what changes so fast, or raise `Ode::search_limit`"
        );
        Err(scene.error(member, now, message))
    })
}

impl Driver for OdeWrapper {
    fn start(&mut self, world: &mut World) -> Result<(), Error> {
        let (top, now) = (place_of(world.top()), world.now());
        if let Some(mistake) = &self.settings.mistake {
            return Err(world.error(top, now, ErrorKind::Continuous, mistake));
        }
        self.sampler.skip_to(now);
        self.members.move_clock(world, now);
        self.admit(world, top)?;
        self.restart(world)
    }

    fn advance(&mut self, world: &mut World, limit: Time) -> Result<Option<Time>, Error> {
        let now = world.now();
        let outcome = match self.integrator.first_firing() {
            // A guard has jumped.
            Some(time) if time == now => Outcome::Firing(now),
            _ if !limit.is_finite() && self.integrator.any_guard().is_none() => Outcome::Nothing,
            _ => self.search(world, limit)?,
        };
        let reached = match outcome {
            Outcome::Firing(time) | Outcome::Stuck(time) => time,
            Outcome::Nothing if limit.is_finite() => limit,
            Outcome::Nothing => now,
        };
        let (scene, integrator) =
            (&mut Scene { world, members: &mut self.members }, &mut *self.integrator);
        let failure = matches!(outcome, Outcome::Stuck(_)).then(|| integrator.failure(scene));
        // With no limit it was not known that the clock would move, so no sample has been taken.
        if !limit.is_finite() && (reached == now || self.sampler.is_wanted(scene.world)) {
            integrator.rewind();
            while integrator.frontier().is_some_and(|frontier| frontier < reached)
                && look_ahead(scene, integrator, Some(&mut self.sampler))? > 0
            {}
        }
        self.sampler.up_to(scene, integrator, reached)?;
        match outcome {
            Outcome::Firing(time) => self.fire(world, time).map(|()| Some(time)),
            Outcome::Stuck(_) => failure.flatten().map_or(Ok(None), Err),
            Outcome::Nothing => {
                self.is_exhausted = !limit.is_finite();
                self.move_clock(world, reached);
                Ok(None)
            }
        }
    }

    fn is_active(&self) -> bool {
        !self.is_exhausted
            && self.integrator.frontier().or(self.integrator.first_firing()).is_some()
    }

    fn prepare(&mut self, world: &mut World, places: &[Place]) -> Result<(), Error> {
        // Often those that act are just those that were imminent.
        if places == self.prepared {
            return Ok(());
        }
        places.clone_into(&mut self.prepared);
        let scene = &mut Scene { world, members: &mut self.members };
        self.sampler.before_events(scene, &mut *self.integrator, &self.circuit, places)?;
        for &place in places {
            if let Some(member) = scene.members.find(scene.world.component(place).id()) {
                self.integrator.prepare(scene, member)?;
            }
        }
        Ok(())
    }

    fn restructured(
        &mut self,
        world: &mut World,
        _: Place,
        added: &[Place],
        removed: &[Departure],
    ) -> Result<(), Error> {
        for component in removed.iter().flat_map(|departure| self.circuit.remove(departure.id())) {
            if let Some(member) = self.members.find(component) {
                self.unsettled.extend(self.members.dismiss(member));
                self.integrator.dismiss(member, world.now());
            }
        }
        added.iter().try_for_each(|&place| self.admit(world, place))
    }

    fn rewired(&mut self, world: &mut World, model: Place, edit: Rewiring) -> Result<(), Error> {
        self.circuit.edit(world, model, edit)
    }

    fn stepped(&mut self, world: &mut World, places: &[Place]) -> Result<(), Error> {
        self.is_exhausted = false;
        self.prepared.clear();
        self.acted.clear();
        let components = places.iter().map(|&place| world.component(place).id());
        self.acted.extend(components.filter_map(|component| self.members.find(component)));
        self.restart(world)
    }

    /// A model brings itself up to date when somebody looks at it.
    fn settle(&mut self, _: &mut World) -> Result<(), Error> {
        Ok(())
    }
}
