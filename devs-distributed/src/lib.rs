//! DEVS studies and single models on the ranks of an MPI job.
//!
//! Every rank runs the same program. It [joins](Ranks::join) the job, and then either shares an
//! experiment with [`Experiment::on`](devs_experiment::Experiment::on), or describes one
//! [`Partitioned`] model and takes part in its [`Run`]. The results are those of one process.
//!
//! ```
//! use devs_core::{Atomic, Inputs, Outputs, Time, ports};
//! use devs_distributed::{Partitioned, Ranks};
//!
//! #[derive(Debug)]
//! struct Press;
//! ports!(Press { out part: u32 });
//!
//! impl Atomic for Press {
//!     fn time_advance(&self) -> Time { Time::new(2) }
//!     fn output(&self, out: &mut Outputs<Self>) { out.send(Self::part, 1); }
//! }
//!
//! #[derive(Debug)]
//! struct Store(u32);
//! ports!(Store { in part: u32 });
//!
//! impl Atomic for Store {
//!     fn external(&mut self, _: Time, input: &Inputs<Self>) {
//!         self.0 += input.bag(Self::part).sum::<u32>();
//!     }
//! }
//!
//! let ranks = Ranks::join()?;
//! let mut works = Partitioned::new("works", &ranks);
//! let press = works.add("press", 0, || Press);
//! let store = works.add("store", 1, || Store(0));
//! works.link_delayed(press.part, store.part, 5);
//!
//! let mut run = works.start()?;
//! run.run_until(11)?;
//! assert_eq!(run.read(store, |store| store.0)?, 3);
//! # Ok::<(), devs_distributed::Error>(())
//! ```
//!
//! Only the feature `mpi` links MPI. Without it, a program is always one rank.

// From the top: `description` builds one rank's share of a model, and `run` keeps it in step with
// the others. `trace` merges what they saw, `link` holds the components hidden in links, and `ranks`
// moves bytes.
mod description;
mod error;
mod fingerprint;
mod link;
mod ranks;
mod run;
mod trace;

pub use description::Partitioned;
pub use error::{Error, ErrorKind};
pub use link::LinkMessage;
pub use ranks::Ranks;
pub use run::{Run, Synchronisation};
