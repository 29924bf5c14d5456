//! The properties, each as the runs that it makes of one case and what it demands of them.

use std::any::{Any, type_name};
use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::Arc;

use devs_core::seam::{self, Disorder};
use devs_core::{Candidate, Engine, Formalism, Model, Options, Simulation};

use super::Check;
use crate::compare::{same_ending, same_result, same_trace};
use crate::recorder::{Detail, read_components};
use crate::subject::Subject;
use crate::trial::{Run, Trial};
use crate::{Failure, Verdict};

impl<M> Check<'_, M> {
    /// Checks what should hold for every discrete model: [`no_zero_time_loop`](Self::no_zero_time_loop),
    /// [`determinism`](Self::determinism), [`engine_agreement`](Self::engine_agreement) and
    /// [`closure`](Self::closure), in this order.
    pub fn soundness(&self) -> Verdict {
        self.no_zero_time_loop()?;
        self.determinism()?;
        self.engine_agreement()?;
        self.closure()
    }

    /// Checks that every run reaches the horizon, with no zero-time loop and no other error.
    pub fn no_zero_time_loop(&self) -> Verdict {
        self.subject("freedom from zero-time loops")?
            .search(|trial| trial.run("the run", trial.start()).map(drop))
    }

    /// Checks that two runs on the same input give the same trace.
    ///
    /// It finds models that depend on the order of a `HashMap`, on a clock, on unseeded random numbers
    /// or on a global variable.
    pub fn determinism(&self) -> Verdict {
        self.subject("determinism")?.search(|trial| {
            let first = trial.run("the first run", trial.start())?;
            same_trace(&first, &trial.run("the second run", trial.start())?)
        })
    }

    /// Checks that the abstract simulator and the fast engine give the same trace, and that the fast
    /// engine ends in the same states when nothing observes it.
    ///
    /// It finds components that share state, and so depend on the order in which an engine calls them.
    pub fn engine_agreement(&self) -> Verdict {
        self.subject("engine agreement")?.search(|trial| {
            let start = |engine| trial.start_with(self.setup.options.clone().engine(engine));
            let textbook = trial.run("the abstract simulator", start(Engine::Abstract))?;
            same_trace(&textbook, &trial.run("the fast engine", start(Engine::Fast))?)?;
            let label = "the fast engine without an observer";
            same_ending(&textbook, &trial.run_unobserved(label, start(Engine::Fast))?)
        })
    }

    /// Checks closure under coupling: the model and its [`resultant`](devs_core::resultant()) give
    /// the same output, and their components have the same states and timers after every step.
    ///
    /// It finds output and coupling functions that depend on more than their arguments. A hybrid
    /// model has no resultant, and is [not checked](crate::FailureKind::NotChecked).
    pub fn closure(&self) -> Verdict {
        let subject = self.subject("closure under coupling")?;
        let (setup, formalism) = (&self.setup, subject.formalism());
        subject.search(|trial| {
            let model = trial.start();
            let model = trial.run_in_detail("the model", model, Detail::States(read_components))?;
            let atomic =
                (setup.start_resultant)(trial.model_seed, setup.options.clone(), formalism);
            let detail = Detail::States(setup.read_resultant);
            same_trace(&model, &trial.run_in_detail("its resultant", atomic, detail)?)
        })
    }

    /// Checks that a condition holds at the start, after every step and at the horizon.
    ///
    /// A panic in it, as from `assert_eq!`, counts as `false` and adds its message to the failure.
    #[track_caller]
    pub fn invariant(&self, holds: impl Fn(&Simulation) -> bool) -> Verdict {
        self.hold(|simulation| (!holds(simulation)).then(|| "It does not hold".to_owned()))
    }

    /// Checks an [`invariant`](Self::invariant) of every component of type `C`, at any depth.
    ///
    /// If there never is such a component, it is [not checked](crate::FailureKind::NotChecked).
    #[track_caller]
    pub fn invariant_of<C: Any>(&self, holds: impl Fn(&C) -> bool) -> Verdict {
        let met = Cell::new(false);
        let coverage = self.hold(|simulation| {
            let culprit = simulation.top().descendants().find(|component| {
                component.model().inspect(|_| met.set(true)).is_some_and(|state| !holds(state))
            })?;
            Some(format!("It does not hold for {culprit} = {:?}", culprit.state()?))
        })?;
        if met.get() {
            return Ok(coverage);
        }
        let reason = format!("No component with a state is ever a {}.", type_name::<C>());
        Err(self.subject(&invariant_here())?.blame(Failure::not_checked(reason)))
    }

    /// Checks that another model gives the same result: the same bag of messages on each output at
    /// each time, and the same [`result`](Self::result) values.
    ///
    /// It may be of any type and structure; ports are matched by name. Hybrid models are
    /// [not checked](crate::FailureKind::NotChecked), here and for independence of order, because a
    /// result leaves their signals out.
    pub fn equivalence<K, O: Model<K>>(&self, other: impl Fn() -> O) -> Verdict {
        self.stochastic_equivalence(|_| other())
    }

    /// Checks [`equivalence`](Self::equivalence) with a model that is built from the same
    /// [seed](Self::stochastic) in each case.
    pub fn stochastic_equivalence<K, O: Model<K>>(&self, other: impl Fn(u64) -> O) -> Verdict {
        self.compare_results(self.subject("equivalence")?, |trial| {
            let other = Simulation::with(other(trial.model_seed), self.setup.options.clone());
            Ok([
                trial.run_for_result("the model", trial.start())?,
                trial.run_for_result("the other model", other)?,
            ])
        })
    }

    /// Checks that the [result](Self::equivalence) stays the same when the messages in every bag, at
    /// every level, are put in another order.
    pub fn bag_order_independence(&self) -> Verdict {
        let options = self.setup.options.clone();
        self.disturbed(
            "independence of bag order",
            "the model with its bags reordered",
            options,
            |chance| {
                Disorder::Bags(Arc::new(move |time, receiver, position| match chance {
                    0 => !(position as u64),
                    _ => hash((chance, time, receiver, position)),
                }))
            },
        )
    }

    /// Checks that the [result](Self::equivalence) stays the same when every coupled model is given
    /// another `select`. It always runs under Classic DEVS.
    pub fn select_independence(&self) -> Verdict {
        let options = self.setup.options.clone().formalism(Formalism::Classic);
        self.disturbed(
            "independence of select",
            "the model with another select",
            options,
            |chance| {
                Disorder::Select(Arc::new(move |candidates| {
                    let names: Vec<_> = candidates.iter().map(Candidate::name).collect();
                    match chance {
                        0 => names.len() - 1,
                        _ => hash((chance, &names)) as usize % names.len(),
                    }
                }))
            },
        )
    }

    fn subject(&self, property: &str) -> Result<Subject<'_>, Failure> {
        Subject::new(&self.setup, property, self.setup.options.clone())
    }

    /// `breach` says what is wrong with a state, if anything is.
    #[track_caller]
    fn hold(&self, breach: impl Fn(&Simulation) -> Option<String>) -> Verdict {
        let guarded = |simulation: &Simulation| {
            panic::catch_unwind(AssertUnwindSafe(|| breach(simulation))).unwrap_or_else(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
                Some(format!("It panics with \"{}\"", text.unwrap_or("no message")))
            })
        };
        self.subject(&invariant_here())?.search(|trial| trial.uphold(trial.start(), &guarded))
    }

    /// Compares a run with one in the disorder made from the case's chance, where zero means reversal.
    fn disturbed(
        &self,
        property: &str,
        label: &'static str,
        options: Options,
        disorder: fn(u64) -> Disorder,
    ) -> Verdict {
        let options = options.engine(Engine::Abstract);
        self.compare_results(Subject::new(&self.setup, property, options)?, |trial| {
            let disturbed = trial.start().and_then(|mut simulation| {
                seam::disturb(&mut simulation, disorder(trial.chance())).map(|()| simulation)
            });
            Ok([
                trial.run_for_result("the model", trial.start())?,
                trial.run_for_result(label, disturbed)?,
            ])
        })
    }

    fn compare_results(
        &self,
        subject: Subject,
        runs: impl Fn(&Trial) -> Result<[Run; 2], Failure>,
    ) -> Verdict {
        let compared = Cell::new(false);
        let coverage = subject.search(|trial| {
            let [left, right] = runs(trial)?;
            compared.set(compared.get() || !left.result.is_empty());
            same_result(&left, &right)
        })?;
        let reason = "The model never sends output, so there is no result to compare. Couple an \
            output of the top model, or read a value from its state with `Check::result`.";
        if compared.get() { Ok(coverage) } else { Err(subject.blame(Failure::not_checked(reason))) }
    }
}

#[track_caller]
fn invariant_here() -> String {
    format!("the invariant at {}", Location::caller())
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
