//! Following a member's rates along the quantized copies.
//!
//! The models give no derivatives, so a rate's polynomial goes through its values at `order`
//! moments a short way apart. That alone would let a state whose top term is near zero sleep through
//! any change. So before a wait is accepted, the rates are *probed* at its end, and it is cut until
//! they are as predicted.

use devs_core::{Error, Time};

use super::state::{Linearisation, Scheme, State};
use super::track::{Copies, Held, Task, Tracks};
use crate::members::Scene;
use crate::signals::MemberId;
use crate::span::{self, Moment};

/// The moments of a fit are this part of the span apart, and a probe is at least four times as far.
const SPACING: f64 = 1.0 / 64.0;
/// The parts of a wait with no step in sight at which it is probed as well. They are irrational, so
/// that no wave with a round period is zero at all of them.
const INNER_PROBES: [f64; 2] = [std::f64::consts::FRAC_1_PI, std::f64::consts::FRAC_2_PI];

/// Evaluates rates, and counts that.
pub(super) struct Evaluator {
    pub(super) scheme: Scheme,
    max_step: f64,
    pub(super) evaluations: u64,
    /// The number of delays in the run, whose outputs vary without reading the time.
    pub(super) delays: usize,
    /// The time of the evaluations, also as a float.
    now: (Time, f64),
    /// Whether the last evaluation has read the states of another member.
    reads_others: bool,
    /// Whether a probe has passed only because its state is stiff. The copy must then move on.
    has_forgiven: bool,
    /// The rates at the moments of a fit, and at a probe.
    rates: [Vec<f64>; 4],
    buffer: Vec<f64>,
}

impl Evaluator {
    pub(super) fn new(scheme: Scheme, max_step: f64) -> Self {
        let (evaluations, delays, now, reads_others, has_forgiven, rates, buffer) =
            Default::default();
        Self {
            scheme,
            max_step,
            evaluations,
            delays,
            now,
            reads_others,
            has_forgiven,
            rates,
            buffer,
        }
    }

    pub(super) fn move_to(&mut self, now: Time) {
        self.now = (now, now.as_f64());
    }

    /// Evaluates the rates into a row of `self.rates`, `offset` from now.
    fn evaluate(
        &mut self,
        (scene, tracks, member): (&mut Scene, &Tracks, MemberId),
        row: usize,
        offset: f64,
        held: Option<Held>,
    ) -> Result<(), Error> {
        self.evaluations += 1;
        self.rates[row].resize(tracks[member].states.len(), 0.0);
        scene.begin(Moment::after(self.now.0, self.now.1, offset));
        let mut copies =
            Copies { tracks, buffer: &mut self.buffer, member, held, reads_others: false };
        let outcome = scene.rates(member, &mut copies, &mut self.rates[row]);
        self.reads_others = copies.reads_others;
        outcome
    }

    /// The shortest span worth trying, for rates that were evaluated last.
    fn least_span(&self, scene: &Scene) -> f64 {
        let rounding = 2.0 * f64::EPSILON * self.now.1 / SPACING;
        span::TICK + if scene.noise().reads_time { rounding } else { 0.0 }
    }

    /// The time between the moments of a fit. Rates that read the time must see exactly that.
    fn spacing(&self, scene: &Scene, span: f64) -> f64 {
        let spacing = SPACING * span.max(self.least_span(scene));
        if scene.noise().reads_time { (self.now.1 + spacing) - self.now.1 } else { spacing }
    }

    /// Gives the states so many terms after their values. The present rates are in the first row.
    fn fit(
        &mut self,
        (scene, tracks, member): (&mut Scene, &mut Tracks, MemberId),
        terms: usize,
        spacing: f64,
    ) -> Result<(), Error> {
        for row in 1..terms {
            self.evaluate((scene, tracks, member), row, row as f64 * spacing, None)?;
        }
        let [now, later, last, _] = &self.rates;
        for (index, State { x, .. }) in tracks.ahead(member).states.iter_mut().enumerate() {
            let rise = if terms > 1 { later[index] - now[index] } else { 0.0 };
            let bend = if terms > 2 { (last[index] - later[index] - rise) / 2.0 } else { 0.0 };
            let (second, third) = ((rise - bend) / spacing, bend / (spacing * spacing));
            x.0 = [x.0[0], now[index], second / 2.0, third / 3.0];
        }
        Ok(())
    }

    /// Finds the first terms of states that have just started. A failure shows in [`Self::follow`].
    pub(super) fn sketch(
        &mut self,
        scene: &mut Scene,
        tracks: &mut Tracks,
        member: MemberId,
        terms: usize,
    ) {
        if self.evaluate((scene, tracks, member), 0, 0.0, None).is_ok() {
            let spacing = self.spacing(scene, tracks[member].plan.span);
            let _ = self.fit((scene, tracks, member), terms, spacing);
        }
    }

    /// What the states' polynomials may be off by after `wait`, from a probe at `offset`. The unit is
    /// half a quantum, since these errors add up.
    fn probe(
        &mut self,
        (scene, tracks, member): (&mut Scene, &Tracks, MemberId),
        offset: f64,
        wait: f64,
    ) -> f64 {
        let states = &tracks[member].states;
        if self.evaluate((scene, tracks, member), 3, offset, None).is_err() {
            return f64::INFINITY;
        }
        let miss =
            |(state, rate): (&State, &f64)| (rate - state.x.slope_at(offset)).abs() / state.quantum;
        let miss = 2.0 * states.iter().zip(&self.rates[3]).map(miss).fold(0.0, f64::max);
        let error = miss * wait / (self.scheme.order + 1) as f64;

        // A stiff state forgets an error in its rate within its time constant, unless other states
        // hand that error back. Without this, a stiff lag on a function of time would take steps
        // that shrink with its time constant.
        let is_in_no_loop =
            scene.members[member].readers.is_empty() || !self.reads_others && self.delays == 0;
        let ([state], true) =
            (&states[..], error > 1.0 && self.scheme.is_implicit && is_in_no_loop)
        else {
            return error;
        };
        let (rate, held) =
            (self.rates[3][0], Held { state: 0, value: state.q.at(offset) + state.quantum });
        let outcome = self.evaluate((scene, tracks, member), 3, offset, Some(held));
        let decay = outcome.map_or(0.0, |()| (rate - self.rates[3][0]) / state.quantum);
        self.has_forgiven |= decay > 0.0 && miss <= decay;
        if decay > 0.0 { error.min(miss / decay) } else { error }
    }

    /// Gives a member's states their course from now, and plans its next task. Returns the time
    /// until its next step.
    pub(super) fn follow(
        &mut self,
        scene: &mut Scene,
        tracks: &mut Tracks,
        member: MemberId,
    ) -> Result<f64, Error> {
        self.evaluate((scene, tracks, member), 0, 0.0, None)?;
        self.has_forgiven = false;
        let (scheme, least) = (self.scheme, self.least_span(scene));
        // With constant copies, rates that do not depend on the time are constant too.
        let is_constant = scheme.order == 1 && self.delays == 0 && !scene.noise().reads_time;
        let mut span = tracks[member].plan.span.min(self.max_step).max(least);
        let schedule = |tracks: &mut Tracks, horizon| {
            let states = tracks.ahead(member).states.iter_mut();
            states.map(|state| state.schedule(scheme, horizon)).fold(f64::INFINITY, f64::min)
        };
        let (step, wait) = 'fit: loop {
            if is_constant || span <= least {
                self.fit((scene, tracks, member), 1, 1.0)?;
                let horizon = if is_constant { self.max_step } else { least };
                let step = schedule(tracks, horizon);
                span = span.max(least);
                break (step, step.min(horizon));
            }
            let spacing = self.spacing(scene, span);
            if self.fit((scene, tracks, member), scheme.order, spacing).is_err() {
                span *= SPACING;
                continue;
            }
            let step = schedule(tracks, span);
            let (mut probed, mut is_cut) =
                (step.clamp(4.0 * spacing, span.max(4.0 * spacing)), false);
            loop {
                let mut error = self.probe((scene, tracks, member), probed, probed);
                for part in INNER_PROBES {
                    if step > probed && error <= 1.0 {
                        error = self.probe((scene, tracks, member), part * probed, probed);
                    }
                }
                if error <= 1.0 {
                    span = if is_cut { probed } else { span };
                    break 'fit (step, step.min(probed));
                }
                probed *= (0.8 * error.powf(-1.0 / (scheme.order + 1) as f64)).clamp(0.1, 0.7);
                is_cut = true;
                if probed.is_nan() || probed < 4.0 * spacing {
                    span = probed.max(SPACING * span);
                    continue 'fit;
                }
            }
        };
        let plan = &mut tracks.ahead(member).plan;
        plan.next = span::after(self.now.0, wait).max(span::ticks_after(self.now.0, 1));
        plan.task = if step <= wait || self.has_forgiven { Task::Step } else { Task::Refresh };
        plan.shorten(span, self.now.0);
        (plan.span, plan.is_asleep) = (span, step > wait || step.is_infinite());
        Ok(step)
    }

    /// A state's rate near its present value, with all other copies as they are.
    pub(super) fn linearise(
        &mut self,
        scene: &mut Scene,
        tracks: &Tracks,
        (member, state): (MemberId, usize),
    ) -> Option<Linearisation> {
        let (own, span) = (&tracks[member].states[state], tracks[member].plan.span);
        let mut rate_at = |this: &mut Self, offset, value| {
            let outcome =
                this.evaluate((scene, tracks, member), 3, offset, Some(Held { state, value }));
            outcome.ok().map(|()| (this.rates[3][state], this.spacing(scene, span)))
        };
        let (rate, spacing) = rate_at(self, 0.0, own.value())?;
        // Toward where it is heading, unless the rate is undefined there.
        let feedback = [1.0, -1.0].into_iter().find_map(|sign| {
            let other = own.value() + sign * own.next_quantum().copysign(rate);
            Some((rate_at(self, 0.0, other)?.0 - rate) / (other - own.value()))
        })?;
        let drift = match self.scheme.is_implicit && self.scheme.order > 1 {
            true => (rate_at(self, spacing, own.value())?.0 - rate) / spacing,
            false => 0.0,
        };
        Some(Linearisation { rate, drift, feedback: feedback.min(0.0) })
    }
}
