//! The search for state events along a trajectory.
//!
//! A solver's step can span any number of crossings: it is sized for the states, not the guards.
//! So each step is searched in *windows*:
//!
//! 1. Evaluate the guards at nine points of the window, and fit a polynomial to each.
//! 2. If some fit is poor, halve the window and start again.
//! 3. Where a fit comes near zero, evaluate the guards at its turning points too. A guard that
//!    only grazes zero is then seen on the far side.
//! 4. Walk along the points. Between the first two at which a guard has changed sides, narrow the
//!    change down to a tick.

pub(crate) mod chebyshev;
mod resume;
mod root;

use std::collections::VecDeque;

use devs_core::Time;

use crate::side::{Direction, Side};
use crate::span;
use chebyshev::{NODES, Series};
use root::Point;

/// A window is not halved below this many ticks, where its nodes would be too coarsely rounded.
const NARROWEST: u128 = 1 << 12;
/// A guard that is still rough after so many halvings is noise, which no window resolves.
const MOST_HALVINGS: u32 = 24;

/// Some guards as functions of time alone. What cannot be evaluated is NaN.
pub(crate) trait Probe {
    fn guards(&mut self, time: Time, values: &mut [f64]) -> Noise;
    fn guard(&mut self, time: Time, guard: usize) -> f64;
}

/// What has gone into a value, and so what rounding can do to it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Noise {
    largest_state: f64,
    pub(crate) reads_time: bool,
}

impl Noise {
    #[inline]
    pub(crate) fn add_states(&mut self, states: &[f64]) {
        for state in states {
            if state.abs() > self.largest_state {
                self.largest_state = state.abs();
            }
        }
    }

    pub(crate) fn of_states(self) -> f64 {
        256.0 * f64::EPSILON * self.largest_state
    }

    /// How far the time that the value saw may be from this one.
    pub(crate) fn of_time(self, time: Time) -> f64 {
        let rounding = 4.0 * f64::EPSILON * span::between(Time::ZERO, time);
        span::TICK + if self.reads_time { rounding } else { 0.0 }
    }

    /// What rounding can do to a fit over the window between these times.
    pub(crate) fn in_fit(self, fit: &Series, start: Time, end: Time) -> f64 {
        self.of_states() + 2.0 * fit.variation() * self.of_time(end) / span::between(start, end)
    }
}

/// A guard as the search follows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Watch {
    direction: Direction,
    pub(crate) side: Side,
    value: f64,
    rebound: Rebound,
    /// Its greatest distance from zero so far, in units of the rounding error.
    clearance: f64,
    /// Whether it has come back from its last crossing, with no transition since that one.
    has_rebounded: bool,
}

impl Watch {
    pub(crate) fn new(direction: Direction, side: Side, value: f64, rebound: Rebound) -> Self {
        Self { direction, side, value, rebound, clearance: 0.0, has_rebounded: false }
    }
}

/// A guard that has just fired is a rounding error past zero. If its event sends it back, but too
/// weakly to make up that error, it would sink away unnoticed, as a ball through a floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rebound {
    No,
    Possible,
    /// Its last rebound was barely resolved, so this one may be too weak even to be seen.
    Likely,
    /// It set off toward zero from this distance.
    From(f64),
}

/// Something that the search has found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finding {
    pub(crate) time: Time,
    pub(crate) guard: usize,
    pub(crate) side: Side,
    pub(crate) fires: bool,
    /// About how fast the value changes there.
    pub(crate) slope: f64,
    pub(crate) clearance: f64,
    pub(crate) has_rebounded: bool,
}

/// Why the search cannot go on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Undefined { guard: usize },
    LostRebound { guard: usize },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scan {
    /// The guards at the frontier.
    watches: Vec<Watch>,
    /// Every change of sides up to here has been found.
    frontier: Time,
    /// The widest window worth trying, in ticks.
    reach: u128,
    /// In order of time.
    findings: VecDeque<Finding>,
    first_firing: Option<Time>,
    obstacle: Option<Obstacle>,
}

/// The guards' values at the points of one window. Any search can use the same.
#[derive(Default)]
pub(crate) struct Window {
    /// Each with the place where its values start.
    points: Vec<(Time, usize)>,
    values: Vec<f64>,
    fits: Vec<Series>,
    /// The times that they span.
    ends: (Time, Time),
    noise: Noise,
    found: Vec<Finding>,
}

impl Window {
    #[inline]
    fn add(&mut self, probe: &mut impl Probe, time: Time, guards: usize) {
        let start = self.points.len() * guards;
        if self.values.len() < start + guards {
            self.values.resize(start + guards, 0.0);
        }
        self.points.push((time, start));
        self.noise = probe.guards(time, &mut self.values[start..start + guards]);
    }
}

impl Scan {
    /// Starts afresh, as yet with no guards.
    pub(crate) fn restart(&mut self, start: Time) {
        self.watches.clear();
        self.findings.clear();
        (self.frontier, self.reach) = (start, Time::MAX.ticks());
        (self.first_firing, self.obstacle) = (None, None);
    }

    pub(crate) fn watch(&mut self, watch: Watch) {
        self.watches.push(watch);
    }

    pub(crate) fn frontier(&self) -> Time {
        self.frontier
    }

    pub(crate) fn first_firing(&self) -> Option<Time> {
        self.first_firing
    }

    /// What stands at the frontier, if the search has ended there.
    pub(crate) fn obstacle(&self) -> Option<Obstacle> {
        self.obstacle
    }

    /// The changes of sides that have not been taken, in order of time.
    pub(crate) fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter()
    }

    /// Hands over the next finding at or before `time`.
    pub(crate) fn take(&mut self, time: Time) -> Option<Finding> {
        let finding = self.findings.pop_front_if(|finding| finding.time <= time)?;
        if finding.fires {
            self.first_firing = self.findings.iter().find(|it| it.fires).map(|it| it.time);
        }
        Some(finding)
    }

    /// Moves the frontier on, by one window and to `end` at most.
    pub(crate) fn extend(&mut self, probe: &mut impl Probe, end: Time, window: &mut Window) {
        if self.watches.is_empty() {
            self.frontier = end;
        } else {
            self.survey(probe, end, window);
            self.walk(probe, window);
        }
    }

    /// Chooses a window from the frontier, and evaluates the guards wherever they might turn.
    fn survey(&mut self, probe: &mut impl Probe, end: Time, window: &mut Window) {
        let (start, guards) = (self.frontier, self.watches.len());
        let widest = self.reach.min(end.ticks() - start.ticks());
        let (mut width, mut halvings) = (widest, 0);
        loop {
            let is_last_try = halvings > MOST_HALVINGS;
            if is_last_try {
                width = widest;
            }
            window.points.clear();
            for &x in &chebyshev::nodes()[1..] {
                window.add(probe, chebyshev::place(start, width, x), guards);
            }
            window.fits.clear();
            window.fits.extend(self.watches.iter().enumerate().map(|(guard, watch)| {
                let mut values = [watch.value; NODES];
                (1..NODES)
                    .for_each(|node| values[node] = window.values[(node - 1) * guards + guard]);
                Series::through(values)
            }));
            let end = span::ticks_after(start, width);
            let is_good = |fit: &Series| {
                // Near zero a fit has to be closer, to be trusted not to hide a crossing.
                let allowed = if fit.is_clear_of_zero() { 1e-3 } else { 1e-6 } * fit.size();
                !fit.is_finite()
                    || fit.error() <= allowed
                    || fit.error() <= allowed + window.noise.in_fit(fit, start, end)
            };
            if is_last_try || width < NARROWEST || window.fits.iter().all(is_good) {
                break;
            }
            (width, halvings) = (width / 2, halvings + 1);
        }
        self.reach = if width < widest { width } else { self.reach.max(2 * width) };

        let noise = window.noise;
        for (guard, watch) in self.watches.iter_mut().enumerate() {
            let fit = &window.fits[guard];
            if matches!(watch.rebound, Rebound::Possible | Rebound::Likely) {
                let doubt = noise.of_states() + 1e-12 * fit.size() + 200.0 * fit.error();
                let least = if watch.rebound == Rebound::Likely { -doubt } else { doubt };
                let returns = -watch.side.sign() * fit.slope_at_start() > least;
                watch.rebound =
                    if returns { Rebound::From(watch.value.abs()) } else { Rebound::No };
            }
            if fit.is_finite() && !fit.is_clear_of_zero() {
                for x in fit.turning_points() {
                    window.add(probe, chebyshev::place(start, width, x), guards);
                }
            }
        }
        (window.noise, window.ends) = (noise, (start, span::ticks_after(start, width)));
        if window.points.len() >= NODES {
            window.points.sort_by_key(|(time, _)| *time);
        }
    }

    /// Moves the frontier along the points, up to the first at which a guard has fired.
    fn walk(&mut self, probe: &mut impl Probe, window: &mut Window) {
        let (per_noise, found) = (window.noise.of_states().recip(), &mut window.found);
        for &(time, start) in &window.points {
            if time <= self.frontier {
                continue;
            }
            let mut stop = None::<(Time, Obstacle)>;
            for (guard, (watch, &value)) in
                self.watches.iter_mut().zip(&window.values[start..]).enumerate()
            {
                let clearance = watch.value.abs() * per_noise;
                if clearance > watch.clearance {
                    watch.clearance = clearance;
                }
                if watch.side.is_clearly_kept_by(value) && watch.rebound == Rebound::No {
                    watch.value = value;
                    continue;
                }
                let (near, far) = ((self.frontier, watch.value), (time, value));
                let mut obstacle = None;
                if value.is_nan() || watch.side.after(value) != watch.side {
                    let (start, end) = window.ends;
                    let place = |(time, value): Point| {
                        (2.0 * span::between(start, time) / span::between(start, end) - 1.0, value)
                    };
                    let guess = window.fits[guard].root_between(place(near), place(far));
                    match watch.locate(probe, guard, (near, far), (guess, window.noise)) {
                        Ok(finding) => found.push(finding),
                        Err(time) => obstacle = Some((time, Obstacle::Undefined { guard })),
                    }
                }
                if matches!(watch.rebound, Rebound::From(depth) if value.abs() > depth) {
                    obstacle = Some((self.frontier, Obstacle::LostRebound { guard }));
                }
                if let Some(obstacle) = obstacle {
                    stop = stop.filter(|earlier| earlier.0 <= obstacle.0).or(Some(obstacle));
                }
                watch.value = value;
            }
            self.frontier = stop.map_or(time, |(time, _)| time);
            if found.is_empty() && stop.is_none() {
                continue;
            }
            self.obstacle = stop.map(|(_, obstacle)| obstacle);
            found.retain(|finding| finding.time <= self.frontier);
            found.sort_by_key(|finding| finding.time);
            let firing = found.iter().find(|finding| finding.fires).map(|finding| finding.time);
            self.first_firing = self.first_firing.or(firing);
            self.findings.extend(found.drain(..));
            if firing.is_some() || stop.is_some() {
                return;
            }
        }
    }
}

impl Watch {
    /// Finds where it has changed sides or left zero, or else where it has become NaN.
    fn locate(
        &mut self,
        probe: &mut impl Probe,
        guard: usize,
        (near, far): (Point, Point),
        (guess, noise): (f64, Noise),
    ) -> Result<Finding, Time> {
        let before = *self;
        let has_crossed = far.1.is_nan() || before.side.is_left_by(far.1);
        let is_past = |value: f64| match has_crossed {
            true => value.is_nan() || before.side.is_left_by(value),
            false => value != 0.0,
        };
        let slope = (far.1 - near.1).abs() / span::between(near.0, far.0);
        let flat = (f64::EPSILON * noise.largest_state / slope).max(noise.of_time(far.0) / 4.0);
        let (time, value) =
            root::far_side((near, far), (guess, flat), is_past, |time| probe.guard(time, guard));
        if value.is_nan() {
            return Err(time);
        }
        let side = if has_crossed { before.side.after(value) } else { before.side.holding(value) };
        if has_crossed {
            (self.has_rebounded, self.rebound) = (before.rebound != Rebound::No, Rebound::No);
        }
        self.side = side.holding(far.1);
        Ok(Finding {
            time,
            guard,
            // It is on zero for a few ticks at most, if it is off again at the next point.
            side: self.side,
            fires: before.direction.fires(before.side, side),
            slope,
            clearance: before.clearance,
            has_rebounded: before.has_rebounded,
        })
    }
}
