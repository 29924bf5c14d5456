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

mod chebyshev;
mod root;

use std::collections::VecDeque;

use devs_core::Time;

use crate::side::{Direction, Side};
use crate::span;
use crate::trajectory::{Equations, Failure, Trajectory};
use chebyshev::{NODES, Series};

/// A window is not halved below this many ticks, where its nodes would be too coarsely rounded.
const NARROWEST: u128 = 1 << 12;
/// A guard that is still rough after so many halvings is noise, which no window resolves.
const MOST_HALVINGS: u32 = 24;

/// A guard as the search follows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Watch {
    pub(crate) direction: Direction,
    pub(crate) side: Side,
    pub(crate) value: f64,
    pub(crate) rebound: Rebound,
    /// Its greatest distance from zero so far, in units of the rounding error.
    pub(crate) clearance: f64,
    /// Whether it has come back from its last crossing, with no transition since that one.
    pub(crate) has_rebounded: bool,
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
    pub(crate) clearance: f64,
    pub(crate) has_rebounded: bool,
}

/// Why the search cannot go on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Solver(Failure),
    Undefined { guard: usize },
    LostRebound { guard: usize },
}

#[derive(Debug)]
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

/// The guards' values at one time.
struct Row {
    time: Time,
    values: Vec<f64>,
}

/// The guards as functions of time alone.
struct Probe<'a> {
    trajectory: &'a mut Trajectory,
    equations: &'a mut dyn Equations,
    states: Vec<f64>,
    guards: usize,
}

impl Probe<'_> {
    fn row(&mut self, time: Time) -> Row {
        let mut values = vec![0.0; self.guards];
        self.trajectory.states_at(self.equations, time, &mut self.states);
        self.equations.guards(time, &self.states, &mut values);
        Row { time, values }
    }

    /// What rounding in the states last evaluated can do to a guard.
    fn noise(&self) -> f64 {
        256.0 * f64::EPSILON * self.states.iter().fold(0.0, |most, state| state.abs().max(most))
    }
}

impl Scan {
    pub(crate) fn new(start: Time, watches: Vec<Watch>) -> Self {
        let findings = VecDeque::new();
        let reach = Time::MAX.ticks();
        Self { watches, frontier: start, reach, findings, first_firing: None, obstacle: None }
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

    pub(crate) fn firings(&self) -> impl Iterator<Item = Time> {
        self.findings.iter().filter(|finding| finding.fires).map(|finding| finding.time)
    }

    /// Hands over the next finding at or before `time`.
    pub(crate) fn take(&mut self, time: Time) -> Option<Finding> {
        let finding = self.findings.pop_front_if(|finding| finding.time <= time)?;
        if finding.fires {
            let next = self.firings().next();
            self.first_firing = next;
        }
        Some(finding)
    }

    /// Moves the frontier on by at most one solver step. It must be before the trajectory's end.
    pub(crate) fn extend(&mut self, trajectory: &mut Trajectory, equations: &mut dyn Equations) {
        match trajectory.step_end(equations, self.frontier) {
            Err(failure) => self.obstacle = Some(Obstacle::Solver(failure)),
            Ok(end) if self.watches.is_empty() => self.frontier = end,
            Ok(end) => {
                let (states, guards) = (vec![0.0; trajectory.dimension()], self.watches.len());
                let mut probe = Probe { trajectory, equations, states, guards };
                let rows = self.survey(&mut probe, end);
                self.walk(&mut probe, rows);
            }
        }
    }

    /// Chooses a window from the frontier, and evaluates the guards wherever they might turn.
    fn survey(&mut self, probe: &mut Probe<'_>, step_end: Time) -> Vec<Row> {
        let widest = self.reach.min(step_end.ticks() - self.frontier.ticks());
        let (mut width, mut halvings) = (widest, 0);
        let (mut rows, fits) = loop {
            let is_last_try = halvings > MOST_HALVINGS;
            if is_last_try {
                width = widest;
            }
            let rows: Vec<Row> =
                chebyshev::nodes()[1..].iter().map(|&x| probe.row(self.place(x, width))).collect();
            let fits: Vec<Series> = (0..self.watches.len()).map(|i| self.fit(i, &rows)).collect();
            let noise = probe.noise();
            if is_last_try || width < NARROWEST || fits.iter().all(|fit| is_good(fit, noise)) {
                break (rows, fits);
            }
            (width, halvings) = (width / 2, halvings + 1);
        };
        self.reach = if width < widest { width } else { self.reach.max(2 * width) };

        let noise = probe.noise();
        for (watch, fit) in self.watches.iter_mut().zip(&fits) {
            if matches!(watch.rebound, Rebound::Possible | Rebound::Likely) {
                let doubt = noise + 1e-12 * fit.size() + 200.0 * fit.error();
                let least = if watch.rebound == Rebound::Likely { -doubt } else { doubt };
                let returns = -watch.side.sign() * fit.slope_at_start() > least;
                watch.rebound =
                    if returns { Rebound::From(watch.value.abs()) } else { Rebound::No };
            }
        }
        let close = fits.iter().filter(|fit| fit.is_finite() && !fit.is_clear_of_zero());
        let turns = close.flat_map(Series::turning_points);
        rows.extend(turns.map(|x| probe.row(self.place(x, width))));
        rows.sort_by_key(|row| row.time);
        rows.retain(|row| row.time > self.frontier);
        rows
    }

    fn place(&self, x: f64, width: u128) -> Time {
        let offset = if x < 1.0 { (width as f64 * (x + 1.0) / 2.0) as u128 } else { width };
        span::ticks_after(self.frontier, offset.min(width))
    }

    fn fit(&self, guard: usize, rows: &[Row]) -> Series {
        let mut values = [self.watches[guard].value; NODES];
        for (value, row) in values[1..].iter_mut().zip(rows) {
            *value = row.values[guard];
        }
        Series::through(values)
    }

    /// Moves the frontier along the rows, up to the first at which a guard has fired.
    fn walk(&mut self, probe: &mut Probe<'_>, rows: Vec<Row>) {
        let noise = probe.noise();
        for row in rows {
            let (mut found, mut stop) = (Vec::new(), None::<(Time, Obstacle)>);
            for (guard, (watch, &value)) in self.watches.iter_mut().zip(&row.values).enumerate() {
                watch.clearance = watch.clearance.max(watch.value.abs() / noise);
                let before = *watch;
                let is_past = |value: f64| value.is_nan() || before.side.is_left_by(value);
                let mut obstacle = None;
                if is_past(value) {
                    let (near, far) = ((self.frontier, before.value), (row.time, value));
                    let value_at = |time| probe.row(time).values[guard];
                    let (time, crossed) = root::far_side(near, far, is_past, value_at);
                    if crossed.is_nan() {
                        obstacle = Some((time, Obstacle::Undefined { guard }));
                    } else {
                        let side = before.side.after(crossed);
                        let fires = before.direction.fires(before.side, side);
                        found.push(Finding {
                            time,
                            guard,
                            side,
                            fires,
                            clearance: watch.clearance,
                            has_rebounded: watch.has_rebounded,
                        });
                        watch.has_rebounded = watch.rebound != Rebound::No;
                        (watch.side, watch.rebound) = (side, Rebound::No);
                    }
                } else if matches!(before.rebound, Rebound::From(depth) if value.abs() > depth) {
                    obstacle = Some((self.frontier, Obstacle::LostRebound { guard }));
                }
                stop = stop.into_iter().chain(obstacle).min_by_key(|(time, _)| *time);
                (watch.side, watch.value) = (watch.side.holding(value), value);
            }
            self.frontier = stop.map_or(row.time, |(time, _)| time);
            self.obstacle = stop.map(|(_, obstacle)| obstacle);
            found.retain(|finding| finding.time <= self.frontier);
            found.sort_by_key(|finding| finding.time);
            let firing = found.iter().find(|finding| finding.fires).map(|finding| finding.time);
            self.first_firing = self.first_firing.or(firing);
            self.findings.extend(found);
            if firing.is_some() || stop.is_some() {
                return;
            }
        }
    }
}

/// Whether a fit can be trusted not to hide a crossing. Near zero it has to be closer.
fn is_good(fit: &Series, noise: f64) -> bool {
    let allowed = if fit.is_clear_of_zero() { 1e-3 } else { 1e-6 };
    !fit.is_finite() || fit.error() <= allowed * fit.size() + noise
}
