//! Running the plant until the last workpiece has left, or never will.

use std::collections::{BTreeMap, HashMap};

use devs::output::ctrl_c;
use devs::prelude::*;
use devs::{BoxError, Recording};

use crate::plant::{Sink, plant};
use crate::scenario::{ABSOLUTE_ZERO, OvenData, PieceData, Scenario};
use crate::workpiece::{Report, Stage};

/// After so many time constants, less than 1e-13 is left of any difference in temperature.
const SETTLING: f64 = 30.0;
/// The most times that the rod may switch while no workpiece moves.
const MOST_SWITCHES: u64 = 2_000_000;
/// The steps that show how long a run is going to last.
const TRIAL_STEPS: u64 = 5_000;
/// A thin shell makes the equations stiff. Without the feature `stiff` that is slow, but still right.
const STIFFNESS_LIMIT: u64 = 10_000_000;

pub(crate) struct Run<'a> {
    pub(crate) sim: Simulation,
    pub(crate) progress: Progress<'a>,
}

/// Follows the workpieces by their reports.
pub(crate) struct Progress<'a> {
    scenario: &'a Scenario,
    log: Recording<Report>,
    /// The temperature that nothing in the plant ever exceeds.
    hottest: f64,
    not_entered: HashMap<&'a str, &'a PieceData>,
    in_oven: BTreeMap<&'a str, &'a PieceData>,
    /// It stops at the first report after so many steps.
    most_steps: u64,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        scenario: &'a Scenario,
        options: Options,
        ode: Ode,
    ) -> Result<Self, BoxError> {
        let (model, port) = plant(scenario);
        let mut sim = Simulation::with(model, ode.stiffness_limit(STIFFNESS_LIMIT).with(options))?;
        let Scenario { hall_temperature: hall, oven, workpieces } = scenario;
        let by_heating = (oven.setpoint + oven.band).min(hall + oven.power / oven.loss);
        let starts =
            workpieces.iter().map(|piece| piece.temperature).chain([*hall, oven.temperature]);
        let progress = Progress {
            scenario,
            log: sim.record(port)?,
            hottest: starts.fold(by_heating, f64::max),
            not_entered: workpieces.iter().map(|piece| (piece.name.as_str(), piece)).collect(),
            in_oven: BTreeMap::new(),
            most_steps: u64::MAX,
        };
        Ok(Self { sim, progress })
    }

    /// How long the run is going to last, judged by its beginning if it is a long one.
    pub(crate) fn expected_length(self) -> f64 {
        let Self { mut sim, mut progress } = self;
        progress.most_steps = TRIAL_STEPS;
        // The real run meets the same error, and reports it.
        if progress.finish(&mut sim).is_err() {
            return sim.now().as_f64();
        }
        let pieces = &progress.scenario.workpieces;
        let done = pieces.len() - progress.not_entered.len() - progress.in_oven.len();
        let by_pace = sim.now().as_f64() * pieces.len() as f64 / done.max(1) as f64;
        pieces.iter().map(|piece| piece.arrival.as_f64()).fold(by_pace, f64::max)
    }
}

impl Progress<'_> {
    pub(crate) fn log<'s>(&self, sim: &'s Simulation) -> &'s [(Time, Report)] {
        sim.recorded(self.log)
    }

    pub(crate) fn finish(&mut self, sim: &mut Simulation) -> Result<(), BoxError> {
        while !self.not_entered.is_empty() || !self.in_oven.is_empty() {
            if sim.steps() > self.most_steps {
                return Ok(());
            }
            let (seen, steps) = (self.log(sim).len(), sim.steps());
            let deadline = sim.now().checked_add(self.patience()).unwrap_or(Time::INFINITY);
            let has_news = |sim: &Simulation| self.log(sim).len() > seen;
            let is_restless = |sim: &Simulation| sim.steps() - steps > MOST_SWITCHES;
            sim.run_until_condition(deadline, |sim| {
                has_news(sim) || is_restless(sim) || ctrl_c::check().is_err()
            })?;
            ctrl_c::check()?;
            if is_restless(sim) {
                return Err(format!(
                    "the rod has switched {MOST_SWITCHES} times by {:.0} s while no workpiece moved; \
                     is oven.band too narrow, an arrival too late or a target too high?",
                    sim.now().as_f64()
                )
                .into());
            }
            if !has_news(sim) {
                return Err(self.stalled().into());
            }
            self.log(sim)[seen..].iter().for_each(|(_, report)| self.note(report));
        }
        let all = self.scenario.workpieces.len();
        sim.run_until_condition(sim.now(), |sim| {
            sim.models::<Sink>().all(|sink| sink.pieces.len() == all)
        })?;
        Ok(())
    }

    fn note(&mut self, report: &Report) {
        match report.stage {
            Stage::Waiting => {}
            Stage::Heating => {
                self.in_oven.extend(self.not_entered.remove_entry(report.name.as_str()))
            }
            Stage::Done => _ = self.in_oven.remove(report.name.as_str()),
        }
    }

    /// How long it can take at most until a workpiece moves, if one ever does.
    fn patience(&self) -> Time {
        if self.in_oven.len() < self.scenario.oven.capacity && !self.not_entered.is_empty() {
            Time::INFINITY
        } else if self.in_oven.values().all(|piece| piece.target >= self.hottest) {
            Time::ZERO
        } else {
            Time::try_new(self.settling_time()).unwrap_or(Time::INFINITY)
        }
    }

    /// A bound on the time after which the temperatures in the oven only repeat themselves.
    fn settling_time(&self) -> f64 {
        let OvenData { heat_capacity, power, loss, setpoint, band, .. } = self.scenario.oven;
        let (hall, pieces) = (self.scenario.hall_temperature, || self.in_oven.values());
        let all = heat_capacity + pieces().map(|piece| piece.heat_capacity()).sum::<f64>();
        let following = pieces().map(|piece| piece.time_constant()).fold(0.0, f64::max);
        let heating = |power: f64| all * (setpoint + band - ABSOLUTE_ZERO) / power;
        let surplus = power - loss * (setpoint + band - hall);
        if surplus > 0.0 && loss > 0.0 && setpoint - band > hall {
            // The thermostat cycles, and holds the chamber in its band from the first cycle on.
            let cooling = all / loss * ((self.hottest - hall) / (setpoint - band - hall)).ln();
            return SETTLING * following + 3.0 * (heating(surplus) + cooling);
        }
        let chamber = [heating(power), all / loss].into_iter().filter(|time| time.is_finite());
        SETTLING * (following + chamber.sum::<f64>())
    }

    fn stalled(&self) -> String {
        let pieces =
            self.in_oven.values().map(|piece| format!("{:?} ({} °C)", piece.name, piece.target));
        format!(
            "the target can never be reached by {}: the oven does not get hot enough",
            Vec::from_iter(pieces).join(", ")
        )
    }
}
