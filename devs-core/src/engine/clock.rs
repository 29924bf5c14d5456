//! The time of a run, and the watch for zero-time loops.

use foldhash::HashMap;

use crate::error::{Error, ErrorKind};
use crate::port::ComponentId;
use crate::time::Time;

/// How often the components in a suspected loop act, on average, before it is called one.
const ROUNDS: u64 = 100;

/// How many of a loop's components an error names.
const NAMED: usize = 10;

pub(crate) struct Clock {
    pub(crate) now: Time,
    /// All steps so far.
    pub(crate) steps: u64,
    /// The steps and transitions since time passed or input came.
    cascade: Cascade,
    limit: Cascade,
    /// Whether input comes from other parts of the same model, and so belongs to the cascade.
    is_shared: bool,
    /// Who acted, and how often, since the cascade passed the limit.
    suspects: HashMap<ComponentId, Suspect>,
    suspect_transitions: u64,
}

#[derive(Clone, Copy, Default)]
struct Cascade {
    steps: u64,
    transitions: u64,
}

struct Suspect {
    transitions: u64,
    /// Taken for the first few that act twice, because a component may be gone by the end.
    path: Option<String>,
}

impl Clock {
    /// Without a limit on steps from the user, a wide loop is also caught by its transitions.
    pub(crate) fn new(most_steps: Option<u64>, components: usize) -> Self {
        let limit = match most_steps {
            Some(steps) => Cascade { steps, transitions: u64::MAX },
            None => {
                Cascade { steps: 500_000, transitions: 20_000_000 + 10_000 * components as u64 }
            }
        };
        let (now, steps, cascade, suspects, suspect_transitions) = Default::default();
        Self { now, steps, cascade, limit, is_shared: false, suspects, suspect_transitions }
    }

    #[inline]
    pub(crate) fn move_to(&mut self, time: Time) {
        if time != self.now {
            self.now = time;
            self.end_cascade();
        }
    }

    #[inline]
    pub(crate) fn note_input(&mut self) {
        if !self.is_shared {
            self.end_cascade();
        }
    }

    pub(crate) fn share_instant(&mut self, steps: u64) {
        (self.is_shared, self.cascade.steps) = (true, self.cascade.steps.max(steps));
    }

    pub(crate) fn cascade_steps(&self) -> u64 {
        self.cascade.steps
    }

    #[inline]
    fn end_cascade(&mut self) {
        self.cascade = Cascade::default();
    }

    /// Like [`Self::move_to`], for a time that is known to be later.
    #[inline]
    pub(crate) fn move_on(&mut self, time: Time) {
        self.now = time;
        self.end_cascade();
    }

    #[inline]
    pub(crate) fn count(&mut self, transitions: usize) {
        self.steps += 1;
        self.cascade.steps += 1;
        self.count_transitions(transitions);
    }

    /// Adds to those of the step last counted.
    #[inline]
    pub(crate) fn count_transitions(&mut self, transitions: usize) {
        self.cascade.transitions += transitions as u64;
    }

    #[cfg(test)]
    pub(crate) fn cascade_transitions(&self) -> u64 {
        self.cascade.transitions
    }

    /// Whether the cascade has passed the limit, so that its steps have to be [watched](Self::watch).
    #[inline]
    pub(crate) fn is_suspicious(&self) -> bool {
        self.cascade.steps >= self.limit.steps || self.cascade.transitions >= self.limit.transitions
    }

    /// Forgets the suspects of a cascade that has ended.
    #[inline]
    pub(crate) fn acquit(&mut self) {
        if self.suspect_transitions > 0 {
            self.forget_suspects();
        }
    }

    #[cold]
    fn forget_suspects(&mut self) {
        (self.suspects, self.suspect_transitions) = Default::default();
    }

    /// Notes the imminent components of a step, each with its path. A long chain brings new ones all
    /// the time, and a loop the same ones again.
    pub(crate) fn watch(
        &mut self,
        imminent: impl Iterator<Item = (ComponentId, impl FnOnce() -> String)>,
    ) -> Result<(), Error> {
        for (id, path) in imminent {
            self.suspect_transitions += 1;
            let suspect = self.suspects.entry(id).or_insert(Suspect { transitions: 0, path: None });
            suspect.transitions += 1;
            if suspect.transitions == 2 {
                suspect.path = Some(path());
            }
        }
        if self.suspect_transitions <= ROUNDS * self.suspects.len() as u64 {
            return Ok(());
        }
        let mut looping: Vec<_> =
            self.suspects.iter().filter_map(|(id, s)| Some((id, s.path.as_deref()?))).collect();
        looping.sort_unstable();
        let mut names =
            looping.iter().take(NAMED).map(|(_, path)| *path).collect::<Vec<_>>().join(", ");
        if looping.len() > NAMED {
            names += &format!(" and {} more", looping.len() - NAMED);
        }
        let message = format!(
            "zero-time loop through {names}: {} steps without time passing (if this cascade does end, raise Options::cascade_limit)",
            self.cascade.steps
        );
        Err(Error::new(ErrorKind::ZeroTimeLoop, message))
    }
}
