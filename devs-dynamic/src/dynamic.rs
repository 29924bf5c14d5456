//! The coupled model with a state of its own.

use std::fmt::Debug;

use devs_core::seam::{Behaviour, Editor, HasComponents, Lift, Part, RawInputs, RawOutputs, State};
use devs_core::{Inputs, Outputs, Ports, Time, Transition};

use crate::Structure;

/// A coupled model that changes its own structure: DSDEVS under Classic DEVS, EDSDEVS under Parallel.
///
/// The type is the structure-related state H. It has a time advance, an output function and three
/// transitions like an [`Atomic`](devs_core::Atomic), but only the internal one can edit. To react
/// to input with an edit, note it in the state and return a time advance of zero.
///
/// A step routes all outputs over the old structure and makes the components' transitions. Only then
/// does this model make its own, and new components start at the same time.
///
/// ```
/// use devs_core::{Atomic, Inputs, Simulation, Time, ports};
/// use devs_dynamic::{Dynamic, Structure};
///
/// #[derive(Debug)]
/// struct Guest;
/// ports!(Guest {});
/// impl Atomic for Guest {}
///
/// #[derive(Debug, Default)]
/// struct Hotel { arriving: Vec<String> }
/// ports!(Hotel { in check_in: String });
///
/// impl Dynamic for Hotel {
///     fn time_advance(&self) -> Time {
///         if self.arriving.is_empty() { Time::INFINITY } else { Time::ZERO }
///     }
///     fn internal(&mut self, structure: &mut Structure<Self>) {
///         for name in self.arriving.drain(..) {
///             structure.add(name, Guest);
///         }
///     }
///     fn external(&mut self, _: Time, input: &Inputs<Self>) {
///         self.arriving.extend(input.bag(Self::check_in).cloned());
///     }
/// }
///
/// let mut sim = Simulation::new(Hotel::default())?;
/// sim.inject(1, Hotel::check_in, "room 7".to_owned())?;
/// sim.run()?;
/// assert!(sim.find::<Guest>("room 7").is_ok());
/// # Ok::<(), devs_core::Error>(())
/// ```
pub trait Dynamic: Ports + Debug {
    /// Makes the first structure, just before the model starts. By default it is empty.
    fn build(&mut self, structure: &mut Structure<Self>) {
        let _ = structure;
    }

    /// ta: the time from this model's own last transition to its next internal one.
    #[doc(alias = "ta")]
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    /// e in the total state that this model itself starts in, as for an
    /// [atomic one](devs_core::Atomic::initial_elapsed). Its components have their own.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// λ: output on the model's own ports, and [to its components](Outputs::send_to).
    #[doc(alias("λ", "lambda"))]
    fn output(&self, out: &mut Outputs<Self>) {
        let _ = out;
    }

    /// δint: the transition when the time advance has passed, and the only one that edits.
    #[doc(alias("δint", "delta_int"))]
    fn internal(&mut self, structure: &mut Structure<Self>) {
        let _ = structure;
    }

    /// δx&s: the transition on the model's own input, or on messages that it [observes](Structure::observe).
    ///
    /// Every message on an own input comes here, also one that a coupling passes to a component.
    #[doc(alias("δext", "delta_ext"))]
    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        let _ = (elapsed, input);
    }

    /// δcon: by default the internal transition, then the external one with no time elapsed.
    #[doc(alias("δcon", "delta_con"))]
    fn confluent(&mut self, input: &Inputs<Self>, structure: &mut Structure<Self>) {
        self.internal(structure);
        self.external(Time::ZERO, input);
    }
}

/// The kind of the models that implement [`Dynamic`].
#[derive(Debug)]
pub enum DynamicKind {}

impl HasComponents for DynamicKind {}

impl<D: Dynamic> Lift<DynamicKind, D> for () {
    fn lift(model: D) -> Part {
        Part::dynamic(model, |mut model, editor| {
            model.build(&mut Structure::__new(editor));
            executive(model)
        })
    }
}

/// A model that has made its structure, as the engines see it.
pub fn executive<D: Dynamic>(model: D) -> Box<dyn Behaviour> {
    Box::new(Executive(model))
}

struct Executive<D>(D);

impl<D: Dynamic> Behaviour for Executive<D> {
    fn state(&self) -> &dyn State {
        &self.0
    }

    fn time_advance(&self) -> Time {
        self.0.time_advance()
    }

    fn initial_elapsed(&self) -> Time {
        self.0.initial_elapsed()
    }

    fn output(&self, outputs: RawOutputs<'_>) {
        self.0.output(&mut outputs.typed());
    }

    fn transition<'a>(&mut self, _: Transition, elapsed: Time, inputs: &'a RawInputs<'a>) -> Time {
        self.0.external(elapsed, &inputs.typed());
        self.0.time_advance()
    }

    fn restructure<'a>(
        &mut self,
        kind: Transition,
        _: Time,
        inputs: &'a RawInputs<'a>,
        editor: Editor<'_>,
    ) -> Time {
        let structure = &mut Structure::__new(editor);
        match kind {
            Transition::Confluent => self.0.confluent(&inputs.typed(), structure),
            _ => self.0.internal(structure),
        }
        self.0.time_advance()
    }

    fn duplicate(&self) -> Option<Box<dyn Behaviour>> {
        Some(Box::new(Self(self.0.__duplicate()?)))
    }
}
