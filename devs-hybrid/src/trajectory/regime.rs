//! Which method a system is on, and the evidence for changing it or giving up.
//!
//! With no method named, a system tries BDF once its explicit steps have long been near a time
//! constant, and goes back once BDF has long gained nothing. Each vain try doubles the wait.
//!
//! Without the feature `stiff` that happens only to a system that is slow, at rest and independent
//! of the time. Every stable system ends up there, and should then cost nothing.

use std::sync::Arc;

use crate::settings::Method;
use crate::solver::implicit::{Formula, Pattern};

/// Steps that speak for the other method, before the first change.
const PATIENCE: u64 = 32;
/// BDF needs about so many steps to reach its order and size.
const WARM_UP: u64 = 80;
/// A step at rest counts this much less toward stiffness.
const REST_DISCOUNT: f64 = 100.0;
/// The discount is for steps of at least this size. With shorter ones even rest is too slow.
const RESTFUL_STEP: f64 = 0.1;

/// Why a solution ends early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    /// A rate is NaN or infinite.
    Undefined,
    /// The steps have shrunk to nothing.
    BlowUp,
    Stiff,
    /// A rate jumps back and forth within every step, or is infinitely steep.
    Rough,
}

/// What one stretch has shown.
pub(super) struct Evidence {
    pub(super) steps: u64,
    pub(super) step: f64,
    /// The step in time constants of the fastest mode, and the least for which BDF may pay.
    pub(super) length: f64,
    pub(super) telling_length: f64,
    /// What kept the steps short, if not accuracy.
    pub(super) hindrance: Option<Cause>,
    pub(super) is_at_rest: bool,
    pub(super) reads_time: bool,
}

/// What is known of a system's equations. It outlives a restart.
#[derive(Clone)]
pub(super) struct Regime {
    /// Recent steps that something other than accuracy kept short.
    pub(super) strain: f64,
    /// The last explicit step, while it is on BDF by its own choice.
    explicit_step: Option<f64>,
    /// Steps in a row that speak for the other method.
    doubt: u64,
    patience: u64,
    pub(super) reads_time: bool,
    pub(super) is_at_rest: bool,
    pub(super) spread: Option<f64>,
    pub(super) pattern: Option<Arc<Pattern>>,
}

impl Regime {
    pub(super) fn new(strain: f64) -> Self {
        Self {
            strain,
            explicit_step: None,
            doubt: 0,
            patience: PATIENCE,
            reads_time: false,
            is_at_rest: false,
            spread: None,
            pattern: None,
        }
    }

    /// An event may have changed what moves.
    pub(super) fn restart(&mut self) {
        if !cfg!(feature = "stiff") {
            self.explicit_step = None;
        }
        (self.is_at_rest, self.spread) = (false, None);
    }

    /// The implicit formula to use, if any.
    pub(super) fn formula(&self, method: Option<Method>) -> Option<Formula> {
        match method {
            None => self.explicit_step.map(|_| Formula::Bdf),
            #[cfg(feature = "stiff")]
            Some(Method::Bdf) => Some(Formula::Bdf),
            #[cfg(feature = "stiff")]
            Some(Method::Esdirk34) => Some(Formula::Esdirk34),
            Some(_) => None,
        }
    }

    /// Changes to BDF at once, if it may. Says whether it did.
    pub(super) fn give_up_explicit(&mut self, method: Option<Method>) -> bool {
        let may = cfg!(feature = "stiff") && method.is_none() && self.explicit_step.is_none();
        self.explicit_step = self.explicit_step.or(may.then_some(0.0));
        may
    }

    pub(super) fn learn(&mut self, method: Option<Method>, evidence: &Evidence) {
        let Evidence { steps, step, length, telling_length, is_at_rest, reads_time, .. } =
            *evidence;
        let is_restful = is_at_rest && step >= RESTFUL_STEP;
        self.strain = match evidence.hindrance {
            None => (self.strain - steps as f64).max(0.0),
            Some(Cause::Stiff) if is_restful => self.strain + steps as f64 / REST_DISCOUNT,
            Some(_) => self.strain + steps as f64,
        };
        (self.reads_time, self.is_at_rest) = (reads_time, is_at_rest);
        if method.is_some() {
            return;
        }

        let is_allowed = cfg!(feature = "stiff") || is_at_rest && !reads_time;
        let Some(explicit_step) = self.explicit_step else {
            let is_telling =
                length > telling_length && is_allowed && (cfg!(feature = "stiff") || is_restful);
            self.doubt =
                if is_telling { self.doubt + steps } else { self.doubt.saturating_sub(steps) };
            if self.doubt >= self.patience {
                (self.explicit_step, self.doubt) = (Some(step), 0);
            }
            return;
        };
        if step > 2.0 * explicit_step && length > telling_length && is_allowed {
            (self.doubt, self.patience) = (0, PATIENCE);
            return;
        }
        self.doubt += steps;
        if self.doubt >= WARM_UP || !is_allowed {
            (self.explicit_step, self.doubt) = (None, 0);
            self.patience = self.patience.saturating_mul(2);
        }
    }
}
