//! Builds, checks and starts a part, so that an engine can take it in without failing halfway.

use std::sync::Arc;

use super::audit::audited;
use super::{Body, Composite, Part, Timing};
use crate::error::{Error, ErrorKind, catch_panic};
use crate::model::behaviour::{Behaviour, DriverFactory};
use crate::model::formalism::Formalism;
use crate::model::origin::Origin;
use crate::model::outline::Audit;
use crate::model::wiring::Mistake;
use crate::port::{Address, ComponentId};
use crate::time::Time;

/// How deep coupled models can nest. It stops a type that contains itself without end.
pub(crate) const MOST_LEVELS: usize = 1_000_000;

/// How deep coupled models can nest where each level takes calls on the stack. An unoptimised
/// build then needs less than half of a thread's 2 MiB.
pub(crate) const MOST_RECURSIVE_LEVELS: usize = 200;

/// What a part has to comply with in the place where it is to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) formalism: Formalism,
    pub(crate) now: Time,
    /// The number of coupled models around the part, and the most that there can be in all.
    pub(crate) depth: usize,
    pub(crate) most_levels: usize,
    /// Whether a driver can reach the part, which it cannot inside a resultant.
    pub(crate) drivable: bool,
}

/// What becomes of [like models](super::LikeModels) that share a part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    Kept,
    Undone,
}

/// What preparing found.
#[derive(Default)]
pub(crate) struct Summary {
    pub(crate) driver: Option<DriverFactory>,
    audit: Option<Audit>,
    /// The number of coupled models around the innermost component, within the part.
    pub(crate) levels: usize,
}

/// The way from a part to one inside it. Each step is its predecessor's position and a member.
#[derive(Default)]
struct Trail(Vec<(Option<usize>, u32)>);

impl Trail {
    fn members(&self, mut step: Option<usize>) -> Vec<u32> {
        let mut members = Vec::new();
        while let Some((previous, member)) = step.map(|step| self.0[step]) {
            members.push(member);
            step = previous;
        }
        members.reverse();
        members
    }
}

impl Part {
    /// Errors carry the path below the part. Components are numbered after `last_id`, if it is given.
    pub(crate) fn prepare(
        &mut self,
        rules: Rules,
        last_id: Option<&mut ComponentId>,
    ) -> Result<Summary, Error> {
        self.walk(rules, last_id, None, Packing::Undone)
    }

    /// Prepares the top model of a run, and notes what it starts with.
    pub(crate) fn prepare_top(
        &mut self,
        rules: Rules,
        last_id: &mut ComponentId,
        packing: Packing,
    ) -> Result<(Summary, Origin), Error> {
        let mut origin = Origin::default();
        let summary = self.walk(rules, Some(last_id), Some(&mut origin), packing)?;
        Ok((summary, Origin { components: last_id.0, ..origin }))
    }

    fn walk(
        &mut self,
        rules: Rules,
        last_id: Option<&mut ComponentId>,
        origin: Option<&mut Origin>,
        packing: Packing,
    ) -> Result<Summary, Error> {
        let (summary, trail, at) = Default::default();
        let mut walk = Walk { rules, last_id, origin, packing, summary, trail, at };
        match catch_panic(|| walk.run(self)).unwrap_or_else(|error| Err(error.into())) {
            Ok(()) => {
                if let Some(audit) = walk.summary.audit {
                    self.unpack();
                    self.audit(audit)?;
                }
                Ok(walk.summary)
            }
            Err(mistake) => {
                let last = walk.at.map(|at| {
                    walk.trail.0.push(at);
                    walk.trail.0.len() - 1
                });
                self.unpack();
                Err(self.explain(&walk.trail.members(last), mistake))
            }
        }
    }

    /// Makes the part's own structure, if that is still to be done.
    #[inline]
    pub(crate) fn build(&mut self, rules: Rules) -> Result<(), Error> {
        if let Body::Unbuilt(builder) = &mut self.body {
            let builder =
                builder.take().ok_or_else(|| Error::new(ErrorKind::Edit, "it failed to build"))?;
            self.body = Body::Coupled(Box::new(builder.build(Arc::clone(&self.interface), rules)?));
        }
        Ok(())
    }

    /// The part that these members lead to, and the names on the way.
    fn follow(&self, members: &[u32]) -> (&Self, Vec<&str>) {
        let (mut part, mut names) = (self, Vec::new());
        for &member in members {
            if let Body::Coupled(inside) = &part.body {
                names.push(inside.wiring.name(member));
                part = inside.parts.0[member as usize].as_ref().unwrap_or(part);
            }
        }
        (part, names)
    }

    fn explain(&self, members: &[u32], mistake: Mistake) -> Error {
        let (part, names) = self.follow(members);
        let error = match part.contents().wiring {
            Some(wiring) => wiring.explain(mistake, |address| self.find_port(address)),
            None => mistake.error,
        };
        names.iter().rev().fold(error, |error, name| error.within(name)).anchored()
    }

    /// The path, below this part, of a port of any coupled model inside it.
    fn find_port(&self, address: Address) -> Option<String> {
        let (mut trail, mut waiting) = (Trail::default(), vec![(self, None)]);
        while let Some((part, step)) = waiting.pop() {
            if let Some(rest) = part.contents().wiring.and_then(|wiring| wiring.describe(address)) {
                let (_, names) = self.follow(&trail.members(step));
                return Some(
                    names.iter().map(|name| format!("/{name}")).collect::<String>() + &rest,
                );
            }
            for (member, child) in part.children() {
                waiting.push((child, Some(trail.0.len())));
                trail.0.push((step, member));
            }
        }
        None
    }
}

struct Walk<'a> {
    rules: Rules,
    last_id: Option<&'a mut ComponentId>,
    origin: Option<&'a mut Origin>,
    packing: Packing,
    summary: Summary,
    /// Only coupled models are entered here; `at` is the step to the part being visited.
    trail: Trail,
    at: Option<(Option<usize>, u32)>,
}

impl Walk<'_> {
    fn run(&mut self, top: &mut Part) -> Result<(), Mistake> {
        let mut waiting = Vec::from_iter(self.visit(top, 0)?.map(|inside| (inside, None, 1)));
        while let Some((inside, step, level)) = waiting.pop() {
            if self.packing == Packing::Undone {
                inside.parts.unpack();
            }
            let mut next = 0;
            for part in &mut inside.parts.0 {
                let member = next;
                next += part.as_ref().map_or(1, Part::count);
                let Some(part) = part else { continue };
                self.at = Some((step, member));
                if let Some(inside) = self.visit(part, level)? {
                    waiting.push((inside, Some(self.trail.0.len()), level + 1));
                    self.trail.0.push((step, member));
                }
            }
        }
        Ok(())
    }

    /// Prepares one part, and returns its inside if it is coupled.
    #[inline]
    fn visit<'p>(
        &mut self,
        part: &'p mut Part,
        level: usize,
    ) -> Result<Option<&'p mut Composite>, Mistake> {
        part.interface.check_size()?;
        if let Some(last) = self.last_id.as_deref_mut().filter(|_| part.id == ComponentId::UNSET) {
            part.id = last.advance();
            last.0 += u64::from(part.count()) - 1;
        }
        part.build(self.rules)?;
        match &mut part.body {
            Body::Atomic(model) => {
                self.start(&**model, &mut part.timer, level)?;
                Ok(None)
            }
            Body::Like(like) => {
                for slot in 0..like.models.len() {
                    let (model, mut timer) = (like.models.get(slot), Timing::UNSET);
                    if slot == 0 {
                        self.note_needs(model, level)?;
                    }
                    self.start_timer(model, &mut timer, level)?;
                    like.timers.set(slot, timer);
                    self.at.iter_mut().for_each(|(_, member)| *member += 1);
                }
                Ok(None)
            }
            Body::Coupled(inside) => {
                self.reach(level + 1)?;
                inside.wiring.check(self.rules.formalism)?;
                if let Some(origin) = &mut self.origin {
                    origin.add(part.id.0, &inside.wiring);
                }
                if let Some(executive) = &inside.executive {
                    self.start(&**executive, &mut part.timer, level)?;
                }
                Ok(Some(inside))
            }
            Body::Unbuilt(_) => Ok(None),
        }
    }

    fn reach(&mut self, levels: usize) -> Result<(), Error> {
        self.summary.levels = self.summary.levels.max(levels);
        let most = self.rules.most_levels;
        if self.rules.depth + levels <= most {
            return Ok(());
        }
        let limit = if most < MOST_LEVELS {
            ", the limit of the abstract simulator and of a resultant"
        } else {
            ""
        };
        Err(Error::new(
            ErrorKind::Limit,
            format!("coupled models nest more than {most} deep{limit}"),
        ))
    }

    #[inline]
    fn start(
        &mut self,
        model: &dyn Behaviour,
        timer: &mut Timing,
        level: usize,
    ) -> Result<(), Error> {
        self.note_needs(model, level)?;
        self.start_timer(model, timer, level)
    }

    /// Notes the driver and the audit that the models of a type need.
    #[inline]
    fn note_needs(&mut self, model: &dyn Behaviour, level: usize) -> Result<(), Error> {
        if let Some(driver) = model.driver() {
            if !self.rules.drivable {
                let message =
                    "a hybrid model has no resultant, which would lose its continuous part";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
            self.summary.driver = Some(driver);
        }
        if level > 0 && self.summary.audit.is_none() {
            self.summary.audit = audited(model).map(|model| model.audit());
        }
        Ok(())
    }

    #[inline(always)]
    fn start_timer(
        &mut self,
        model: &dyn Behaviour,
        timer: &mut Timing,
        level: usize,
    ) -> Result<(), Error> {
        let hidden = model.hidden_levels();
        if hidden > 0 {
            self.reach(level + hidden)?;
        }
        if *timer == Timing::UNSET {
            *timer = Timing::first(model.initial_elapsed(), model.time_advance())?;
        }
        // Times that cannot be represented raise their error here, where it gets the path.
        timer.times(self.rules.now);
        Ok(())
    }
}
