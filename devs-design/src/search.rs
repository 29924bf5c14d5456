//! Optimisation by simulation.
//!
//! The best of many noisy runs is partly just the luckiest. So a search spends its budget in three
//! stages, and no stage uses a replication that another has seen: 70% to find some finalists, 20% to
//! choose among them, and 10% to estimate the value of the choice.

mod goal;
mod optimum;
mod random;
mod runner;
mod space;
mod surface;

use std::cell::Cell;
use std::path::PathBuf;
use std::{fmt, fs};

use devs_experiment::{Best, Experiment, Outcome, Peers, Results, Streams};

use self::goal::{Goal, Limit, Side};
pub use self::optimum::Optimum;
use self::runner::{Runner, Settings};
use self::space::{Constraints, Space};
use crate::error::{Error, Result, require};
use crate::factors::Factors;
use crate::point::Point;

const LEAST_BUDGET: u64 = 50;
const MOST_BUDGET: u64 = 10_000_000;
const MOST_FINALISTS: u64 = 8;

/// How a [`Search`] finds its finalists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Andradóttir's random search: runs the current design and a rival drawn evenly from all
    /// others, and keeps the better. It assumes nothing, and suits up to some hundreds of designs.
    Random,
    /// The same, but four rivals in five are near the current design. For many or continuous
    /// factors, where similar settings give similar results.
    RandomNearby,
    /// Fits a quadratic in a window, moves the window to the model's best setting, and narrows it as
    /// far as the noise allows. It takes the fewest runs if the response is smooth.
    ResponseSurface,
}

/// A search for the setting of some factors at which the mean of a measure is best.
///
/// Its result depends on the seed, and not on the number of threads.
///
/// ```
/// use devs_design::{Factors, Method, Search};
/// use devs_experiment::Best;
///
/// let factors = Factors::new().continuous("x", 0.0..=10.0).integer("n", 1..=9);
/// let search = Search::new(&factors, Best::Smallest, "cost").subject_to(|point| point["n"] <= 4.0);
/// let optimum = search.budget(600).run(Method::ResponseSurface, |point, streams| {
///     let cost = (point["x"] - 3.0).powi(2) + (point["n"] - 6.0).powi(2);
///     Ok([("cost", cost + streams.get("noise").uniform())])
/// })?;
/// assert!((optimum.point["x"] - 3.0).abs() < 0.1 && optimum.point["n"] == 4.0);
/// # Ok::<(), devs_design::Error>(())
/// ```
#[must_use = "a search does nothing until it is run"]
#[doc(alias = "optimise", alias = "optimize")]
pub struct Search<'a> {
    factors: Factors,
    goal: Goal,
    constraints: Constraints<'a>,
    start: Option<Vec<(String, f64)>>,
    settings: Settings,
    /// The folder, and the name of the model.
    journal: Option<(PathBuf, String)>,
    on_ranks: Box<dyn Fn(Plan) -> Plan>,
}

type Plan = Experiment<Point>;

impl<'a> Search<'a> {
    /// A search for the smallest or largest mean of `measure`, within the factors' ranges.
    pub fn new(factors: &Factors, best: Best, measure: impl Into<String>) -> Self {
        Self {
            factors: factors.clone(),
            goal: Goal { best, measure: measure.into(), limits: Vec::new() },
            constraints: Constraints::default(),
            start: None,
            settings: Settings::default(),
            journal: None,
            on_ranks: Box::new(|plan| plan),
        }
    }

    /// Allows at most so many runs in all, and not 1,000.
    pub fn budget(mut self, runs: u64) -> Self {
        self.settings.budget = runs;
        self
    }

    /// Runs only the settings for which `allowed` is true. For an equation, use [`total`](Self::total).
    pub fn subject_to(mut self, allowed: impl Fn(&Point) -> bool + 'a) -> Self {
        self.constraints.rules.push(Box::new(allowed));
        self
    }

    /// Shares out `sum` among these factors, which are all integer or all continuous.
    pub fn total(
        mut self,
        factors: impl IntoIterator<Item = impl Into<String>>,
        sum: impl Into<f64>,
    ) -> Self {
        self.constraints.totals.push((factors.into_iter().map(Into::into).collect(), sum.into()));
        self
    }

    /// Asks that the mean of a measure is at most `bound`.
    pub fn at_most(mut self, measure: impl Into<String>, bound: f64) -> Self {
        self.goal.limits.push(Limit { measure: measure.into(), side: Side::AtMost, bound });
        self
    }

    /// Asks that the mean of a measure is at least `bound`.
    pub fn at_least(mut self, measure: impl Into<String>, bound: f64) -> Self {
        self.goal.limits.push(Limit { measure: measure.into(), side: Side::AtLeast, bound });
        self
    }

    /// Starts from this setting of all factors. Give one if chance would hardly meet the constraints.
    pub fn start(
        mut self,
        setting: impl IntoIterator<Item = (impl Into<String>, impl Into<f64>)>,
    ) -> Self {
        self.start = Some(setting.into_iter().map(|(name, at)| (name.into(), at.into())).collect());
        self
    }

    /// Runs each design so often before the search judges it. The default is the least that the
    /// method needs: once in a random search, and twice for a response surface.
    pub fn replications(mut self, count: u64) -> Self {
        self.settings.replications = count;
        self
    }

    /// Sets the seed of the search and of the replications, which is 1 otherwise.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Gives each design random numbers of its own. Otherwise those that are compared share theirs.
    pub fn independent(mut self) -> Self {
        self.settings.independent = true;
        self
    }

    /// Uses so many threads. The default, 0, is one for each core.
    pub fn threads(mut self, count: usize) -> Self {
        self.settings.threads = count;
        self
    }

    /// Leaves out the progress bar, which otherwise shows if standard error is a terminal.
    pub fn quiet(mut self) -> Self {
        self.settings.progress = false;
        self
    }

    /// Keeps a [journal](Experiment::journal) of each step in `folder`, so that a search that was
    /// killed goes on where it was. Change `model` whenever the model changes.
    pub fn journal(mut self, folder: impl Into<PathBuf>, model: impl fmt::Display) -> Self {
        self.journal = Some((folder.into(), model.to_string()));
        self
    }

    /// Shares the runs of each step among the processes of an MPI job, as [`Experiment::on`] does.
    pub fn on(mut self, ranks: &(impl Peers + Clone)) -> Self {
        let ranks = ranks.clone();
        self.settings.progress &= ranks.__place().0 == 0;
        self.on_ranks = Box::new(move |plan| plan.on(&ranks));
        self
    }

    /// Searches, with `replicate` as for [`Experiment::run`].
    ///
    /// # Errors
    ///
    /// [`Error::Infeasible`] if nothing is found that meets the constraints and limits, and
    /// [`Error::TooFewRuns`] if the budget is too small for the method. A failed replication ends
    /// the search.
    pub fn run<M, N>(
        &self,
        method: Method,
        replicate: impl Fn(&Point, &Streams) -> Outcome<M> + Sync,
    ) -> Result<Optimum>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        let steps = Cell::new(0);
        self.run_plans(method, &|plan| {
            Ok(self.placed(plan, steps.replace(steps.get() + 1))?.run(&replicate)?)
        })
    }

    /// The plan of one step, with its ranks and its journal.
    fn placed(&self, plan: Plan, step: u64) -> Result<Plan> {
        let plan = (self.on_ranks)(plan);
        let Some((folder, model)) = &self.journal else { return Ok(plan) };
        fs::create_dir_all(folder).map_err(|error| {
            Error::Invalid(format!("cannot make the folder {}: {error}", folder.display()))
        })?;
        Ok(plan.journal(folder.join(format!("step-{step}.jsonl")), model))
    }

    fn run_plans(&self, method: Method, run: &dyn Fn(Plan) -> Result<Results>) -> Result<Optimum> {
        let Settings { budget, replications, seed, .. } = self.settings;
        require!(
            budget <= MOST_BUDGET,
            "the budget must be at most {MOST_BUDGET} runs, but it is {budget}"
        );
        require!(
            (1..=MOST_BUDGET).contains(&replications),
            "the replications must be 1 to {MOST_BUDGET}, but they are {replications}"
        );
        self.goal.check()?;
        let mut space = Space::new(&self.factors, &self.constraints, seed)?;
        let round = match method {
            Method::ResponseSurface => surface::least_runs(&space, replications),
            Method::Random | Method::RandomNearby => random::least_runs(replications),
        };
        let least = (round * 10).div_ceil(7).max(LEAST_BUDGET);
        if budget < least {
            let why =
                format!("this search needs a budget of at least {least}, but it has {budget}");
            return Err(Error::TooFewRuns(why));
        }
        let start = space.start(self.start.as_deref())?;

        let (searching, choosing, confirming) = (budget * 7 / 10, budget / 5, budget / 10);
        let count = (choosing / 5).min(MOST_FINALISTS);
        let mut runner = Runner::new(self.settings, space.names.clone(), &self.goal, run);
        let found = match method {
            Method::ResponseSurface => {
                surface::search(&mut space, &mut runner, start, searching, choosing / count)
            }
            _ => random::search(
                &mut space,
                &mut runner,
                start,
                searching,
                method == Method::RandomNearby,
            ),
        };
        Optimum::choose(&mut runner, found?, count as usize, confirming)
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut search = f.debug_struct("Search");
        search.field("factors", &self.factors).field("goal", &self.goal).finish_non_exhaustive()
    }
}
