//! Running the replications.

use std::any::Any;

use std::panic::{AssertUnwindSafe, catch_unwind};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::{Design, Experiment, Failure, Failures, Outcome, Settings};
use crate::Streams;
use crate::error::{Error, Result, require, require_distinct};
use crate::results::{INDEX_COLUMN, Results};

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
        let runs = self.check(settings)?;
        let each = settings.replications as usize;
        let place = |run: usize| (run / each, settings.first + (run % each) as u64);
        let bar = if settings.progress { progress_bar(runs) } else { ProgressBar::hidden() };
        let one = |run| {
            let (design, index) = place(run);
            let outcome = self.attempt(&self.designs[design], index, replicate);
            bar.inc(1);
            outcome
        };
        // Runs can differ greatly in length, so each is a task of its own.
        let all = || (0..runs).into_par_iter().with_max_len(1).map(one).collect::<Vec<_>>();
        let outcomes = match settings.threads {
            0 => all(),
            threads => rayon::ThreadPoolBuilder::new()
                .num_threads(threads.min(runs))
                .build()
                .map_err(|error| Error::Threads(error.to_string()))?
                .install(all),
        };
        bar.finish_and_clear();

        let designs = self.designs.iter().map(|d| (d.name.clone(), d.levels.clone()));
        let mut completed =
            Results::new(settings.seed, !settings.independent, self.factors.clone(), designs);
        let mut failed = Vec::new();
        for (run, outcome) in outcomes.into_iter().enumerate() {
            let (design, replication) = place(run);
            match outcome {
                Ok(measures) => completed.push(design, replication, measures),
                Err(cause) => {
                    let design = self.designs[design].name.clone();
                    failed.push(Failure { design, seed: settings.seed, replication, cause });
                }
            }
        }
        if failed.is_empty() {
            return Ok(completed);
        }
        Err(Error::Failed(Box::new(Failures { failed, completed })))
    }

    /// The number of runs in a plan that makes sense.
    fn check(&self, settings: Settings) -> Result<usize> {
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
        require_distinct("column", self.columns())?;
        Ok(runs as usize)
    }

    fn columns(&self) -> impl Iterator<Item = &str> {
        self.factors.iter().map(String::as_str).chain([INDEX_COLUMN])
    }

    fn attempt<M, N>(
        &self,
        design: &Design<D>,
        index: u64,
        replicate: &impl Fn(&D, &Streams) -> Outcome<M>,
    ) -> Result<Vec<(String, f64)>, String>
    where
        M: IntoIterator<Item = (N, f64)>,
        N: Into<String>,
    {
        let measure = || -> Outcome<Vec<(String, f64)>> {
            let measures = replicate(&design.value, &self.streams(design, index))?;
            Ok(measures.into_iter().map(|(name, value)| (name.into(), value)).collect())
        };
        let measures = catch_unwind(AssertUnwindSafe(measure))
            .map_err(|panic| panic_message(&*panic))?
            .map_err(|error| with_sources(&*error))?;
        if let Some((name, value)) = measures.iter().find(|(_, value)| !value.is_finite()) {
            let hint =
                if value.is_nan() { "; was anything observed after the warm-up?" } else { "" };
            return Err(format!("the measure {name:?} is {value}{hint}"));
        }
        let names = measures.iter().map(|(name, _)| name.as_str());
        require_distinct("column", self.columns().chain(names)).map_err(|e| e.to_string())?;
        Ok(measures)
    }
}

fn progress_bar(runs: usize) -> ProgressBar {
    let template = "{wide_bar} {pos}/{len} replications, {eta} left";
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    let bar = ProgressBar::new(runs as u64).with_style(style);
    bar.tick();
    bar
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
