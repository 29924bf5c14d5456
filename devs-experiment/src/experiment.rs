//! Designs, and how often and with which random numbers each is run.

mod failure;
mod journal;
mod outcomes;
mod plan;
mod precision;
mod run;
mod selection;
mod sharing;
mod workers;

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

pub use failure::{Failure, Failures};
pub use precision::Precision;
pub use selection::Selection;
pub use sharing::Peers;

use crate::Streams;
use crate::error::{Result, find};

/// What one replication gives: its measures, such as `[("wait", 3.2), ("busy", 0.8)]`, or any error.
pub type Outcome<M> = Result<M, devs_core::BoxError>;

/// A plan: designs of type `D`, each to be replicated on all cores.
///
/// A replication is a function of a design and its [`Streams`], so the results do not depend on
/// threads or on order. Designs get common random numbers unless you ask for
/// [`independent`](Self::independent) ones.
///
/// ```
/// use devs_experiment::{Dist, Experiment};
///
/// let plan = Experiment::sweep("mean", [1.0, 2.0]).cross("parts", [1, 5]).replications(100);
/// let results = plan.run(|&(mean, parts), streams| {
///     let mut lives = streams.times("life", Dist::exponential(mean)?);
///     let first = (0..parts).map(|_| lives.draw().as_f64()).fold(f64::INFINITY, f64::min);
///     Ok([("first failure", first)])
/// })?;
/// println!("{results}");
/// assert!(results.interval("mean=2, parts=5", "first failure", 0.999)?.contains(2.0 / 5.0));
/// # Ok::<(), devs_experiment::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an experiment does nothing until it is run"]
pub struct Experiment<D> {
    factors: Vec<String>,
    designs: Vec<Design<D>>,
    settings: Settings,
    execution: Execution,
}

#[derive(Clone, Debug)]
struct Design<D> {
    name: String,
    /// The value of each factor, as text.
    levels: Vec<String>,
    value: D,
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    seed: u64,
    first: u64,
    replications: u64,
    independent: bool,
    threads: usize,
    progress: bool,
}

/// What a plan uses outside this process.
#[derive(Clone, Debug, Default)]
struct Execution {
    /// The file, and the user's words for the model.
    journal: Option<(PathBuf, String)>,
    peers: Option<Arc<dyn Peers>>,
}

impl Experiment<()> {
    /// An experiment on one design, which is named `model`.
    pub fn single() -> Self {
        Self::designs([("model", ())])
    }
}

impl<D> Experiment<D> {
    /// An experiment on named designs.
    pub fn designs(designs: impl IntoIterator<Item = (impl Into<String>, D)>) -> Self {
        let designs = designs.into_iter().map(|(name, value)| {
            let name = name.into();
            Design { levels: vec![name.clone()], name, value }
        });
        Self::new("design", designs.collect())
    }

    /// An experiment with one design for each value of a factor, named like `load=0.8`.
    pub fn sweep(factor: &str, values: impl IntoIterator<Item = D>) -> Self
    where
        D: Display,
    {
        let designs = values.into_iter().map(|value| Design {
            name: format!("{factor}={value}"),
            levels: vec![value.to_string()],
            value,
        });
        Self::new(factor, designs.collect())
    }

    /// An experiment with one design for each row of a table: its level of each factor, and its
    /// value. The designs are named like `load=0.8, servers=2`.
    ///
    /// # Panics
    ///
    /// If a row does not have one level for each factor.
    #[track_caller]
    pub fn table(
        factors: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = (impl IntoIterator<Item = impl Display>, D)>,
    ) -> Self {
        let factors: Vec<String> = factors.into_iter().map(Into::into).collect();
        let mut designs = Vec::new();
        for (levels, value) in rows {
            let levels: Vec<String> = levels.into_iter().map(|level| level.to_string()).collect();
            assert!(levels.len() == factors.len(), "{levels:?} are not levels of {factors:?}");
            let parts: Vec<_> =
                factors.iter().zip(&levels).map(|(name, at)| format!("{name}={at}")).collect();
            designs.push(Design { name: parts.join(", "), levels, value });
        }
        Self { factors, ..Self::new("", designs) }
    }

    fn new(factor: &str, designs: Vec<Design<D>>) -> Self {
        let settings = Settings {
            seed: 1,
            first: 0,
            replications: 10,
            independent: false,
            threads: 0,
            progress: true,
        };
        Self { factors: vec![factor.into()], designs, settings, execution: Execution::default() }
    }

    /// Pairs every design with every value of a further factor, named like `load=0.8, servers=2`.
    pub fn cross<V>(self, factor: &str, values: impl IntoIterator<Item = V>) -> Experiment<(D, V)>
    where
        D: Clone,
        V: Clone + Display,
    {
        let Self { mut factors, designs, settings, execution } = self;
        let further = Experiment::sweep(factor, values).designs;
        let pairs = designs.iter().flat_map(|a| further.iter().map(move |b| (a, b)));
        let designs = pairs.map(|(a, b)| Design {
            name: format!("{}, {}", a.name, b.name),
            levels: [&a.levels[..], &b.levels].concat(),
            value: (a.value.clone(), b.value.clone()),
        });
        factors.push(factor.into());
        Experiment { factors, designs: designs.collect(), settings, execution }
    }

    /// Sets the seed, which is 1 otherwise.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the number of replications of each design, which is 10 otherwise.
    pub fn replications(mut self, count: u64) -> Self {
        self.settings.replications = count;
        self
    }

    /// Numbers the replications from `index` and not from 0, to add to earlier results or to share
    /// the work among processes. [`Results::merge`](crate::Results::merge) joins the parts.
    pub fn starting_at(mut self, index: u64) -> Self {
        self.settings.first = index;
        self
    }

    /// Gives each design random numbers of its own, which depend on its name.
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

    /// Notes each successful run in a file, and makes only the runs that the file lacks. So a study
    /// that was killed resumes, and one that needs more replications makes only the new ones.
    ///
    /// `model` names all that the results depend on and the plan does not show, such as the model's
    /// version and the length of a run. A journal with another `model`, seed or list of designs is refused.
    ///
    /// ```
    /// # use devs_experiment::Experiment;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let file = folder.path().join("dice.jsonl");
    /// let plan = Experiment::single().replications(1000).journal(file, "one die, version 1");
    /// let first = plan.run(|(), streams| Ok([("eyes", (6.0 * streams.get("die").uniform()).ceil())]))?;
    /// let again = plan.run(|(), _| Ok([("never called", 0.0)]))?;
    /// assert_eq!(first, again);
    /// # Ok::<(), devs_experiment::Error>(())
    /// ```
    pub fn journal(mut self, file: impl Into<PathBuf>, model: impl Display) -> Self {
        self.execution.journal = Some((file.into(), model.to_string()));
        self
    }

    /// Shares the runs among the processes of an MPI job, given as a `devs::distributed::Ranks`.
    ///
    /// Every rank runs the same plan, and gets all the results. The first rank alone shows the
    /// progress bar and keeps the [journal](Self::journal). [`threads`](Self::threads) counts for each rank.
    pub fn on(mut self, ranks: &(impl Peers + Clone)) -> Self {
        self.execution.peers = Some(Arc::new(ranks.clone()));
        self
    }

    /// The design and the streams of one replication, to run it again alone: with a trace, say.
    pub fn replication(&self, design: &str, index: u64) -> Result<(&D, Streams)> {
        let names = self.designs.iter().map(|design| design.name.as_str());
        let design = &self.designs[find("design", design, names)?];
        Ok((&design.value, self.streams(design, index)))
    }

    fn streams(&self, design: &Design<D>, index: u64) -> Streams {
        let common = Streams::new(self.settings.seed, index);
        if self.settings.independent { common.within(&design.name) } else { common }
    }
}
