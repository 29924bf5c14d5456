//! Running the replications.

use std::any::Any;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::outcomes::Measured;
use super::plan::{Plan, Study};
use super::sharing::Share;
use super::workers::Workers;
use super::{Design, Execution, Experiment, Failure, Failures, Outcome, Settings};
use crate::error::{Error, Result, require, require_distinct};
use crate::random::watched;
use crate::{Results, Streams};

/// Results are held in memory, and a plan beyond this is more likely a slip than meant.
pub(super) const MOST_RUNS: u64 = 10_000_000;
const MOST_THREADS: usize = 4096;

impl<D: Sync> Experiment<D> {
    /// Calls `replicate` for every replication of every design, and gathers the named measures.
    ///
    /// # Errors
    ///
    /// If a replication fails, the others still run, and [`Error::Failed`] holds both
    /// the failures and the remaining results. More than ten million runs in all are refused.
    pub fn run<M, N>(
        &self,
        replicate: impl Fn(&D, &Streams) -> Outcome<M> + Sync,
    ) -> Result<Results>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        self.run_with(self.settings, &replicate)
    }

    pub(super) fn run_with<M, N>(
        &self,
        settings: Settings,
        replicate: &(impl Fn(&D, &Streams) -> Outcome<M> + Sync),
    ) -> Result<Results>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        let plan = self.plan(settings)?;
        let one = |run| {
            let (design, index) = plan.place(run);
            let measures = self.attempt(&self.designs[design], index, replicate)?;
            plan.study.check(&measures).map(|()| measures)
        };
        let Execution { journal, peers } = &self.execution;
        let share = Share {
            plan: &plan,
            journal: journal.as_ref().map(|(file, _)| file.as_path()),
            peers: peers.as_deref().filter(|peers| peers.__place().1 > 1),
            progress: settings.progress,
        };
        let threads =
            NonZero::new(settings.threads).map_or_else(rayon::current_num_threads, NonZero::get);
        let outcomes =
            Workers::employ(threads.min(plan.runs()), &one, |workers| share.run(workers))?;

        let designs = self.designs.iter().map(|d| (d.name.clone(), d.levels.clone()));
        let mut completed =
            Results::new(settings.seed, !settings.independent, self.factors.clone(), designs);
        let mut failed = Vec::new();
        // In the order of the plan, because measures are listed by their first appearance.
        for run in 0..plan.runs() {
            let (design, replication) = plan.place(run);
            match outcomes.get(run).expect("every run has finished") {
                Ok(measures) => completed.push(design, replication, measures),
                Err(cause) => {
                    let (design, cause) = (self.designs[design].name.clone(), cause.into());
                    failed.push(Failure { design, seed: settings.seed, replication, cause });
                }
            }
        }
        if failed.is_empty() {
            return Ok(completed);
        }
        Err(Error::Failed(Box::new(Failures { failed, completed })))
    }

    /// The runs to make, if the settings make sense.
    fn plan(&self, settings: Settings) -> Result<Plan> {
        let Settings { first, replications, threads, .. } = settings;
        require(!self.designs.is_empty(), "the number of designs", "at least 1", 0)?;
        require(replications > 0, "the number of replications", "at least 1", 0)?;
        let runs = u128::from(replications) * self.designs.len() as u128;
        let most = format!("at most {MOST_RUNS}");
        require(runs <= MOST_RUNS.into(), "designs times replications", &most, runs)?;
        let fits = first.checked_add(replications).is_some();
        require(fits, "the first replication", "low enough to number the rest", first)?;
        let most = format!("at most {MOST_THREADS}");
        require(threads <= MOST_THREADS, "the number of threads", &most, threads)?;
        require_distinct("design", self.designs.iter().map(|design| design.name.as_str()))?;
        let study = Study {
            model: self
                .execution
                .journal
                .as_ref()
                .map(|(_, model)| model.clone())
                .unwrap_or_default(),
            seed: settings.seed,
            common_random_numbers: !settings.independent,
            factors: self.factors.clone(),
            designs: self.designs.iter().map(|design| design.name.clone()).collect(),
        };
        require_distinct("column", study.columns())?;
        Ok(Plan { study, first, replications })
    }

    fn attempt<M, N>(
        &self,
        design: &Design<D>,
        index: u64,
        replicate: &impl Fn(&D, &Streams) -> Outcome<M>,
    ) -> Measured
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        let measure = || -> Outcome<Vec<(String, f64)>> {
            let measures = watched(|| replicate(&design.value, &self.streams(design, index)))?;
            Ok(measures.into_iter().map(|(name, value)| (name.into(), value)).collect())
        };
        catch_unwind(AssertUnwindSafe(|| measure().map_err(|error| with_sources(&*error))))
            .map_err(|panic| panic_message(&*panic))?
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    match text.or_else(|| panic.downcast_ref::<&str>().copied()) {
        Some(text) => format!("it panicked: {text}"),
        None => "it panicked".into(),
    }
}

fn with_sources(error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |&error| error.source()) {
        let cause = source.to_string();
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}
