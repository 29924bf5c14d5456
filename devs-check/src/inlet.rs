//! The input ports that a check feeds.

use std::any::type_name;

use devs_core::{Component, Input, Message, Port, PortArray, seam};
use proptest::strategy::Strategy;

use crate::Failure;
use crate::messages::Source;

/// One or more inputs of the model type `M` that carry `T`.
///
/// | form | example |
/// |---|---|
/// | a port | `Line::job`, `Router::lanes.at(0)` |
/// | every port of an array | `Router::lanes` |
/// | the name of a port or a numbered array, as for a [`Network`](devs_core::Network) | `"job"` |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an input of `{M}`",
    note = "give an input of the top model, an array of them, or a name in quotes"
)]
pub trait Inlet<T, M>: sealed::Sealed + 'static {}

mod sealed {
    pub trait Sealed {
        /// The indices of the ports in the top model.
        fn indices(&self, top: devs_core::Component<'_>) -> Vec<usize>;

        fn name(&self) -> Option<&str> {
            None
        }
    }
}

impl<T: Message, M: 'static> Inlet<T, M> for Input<T, M> {}
impl<T: Message, M: 'static> Inlet<T, M> for PortArray<Input<T, M>> {}
impl<T, M> Inlet<T, M> for &'static str {}
impl<T, M> Inlet<T, M> for String {}

impl<T: Message, M> sealed::Sealed for Input<T, M> {
    fn indices(&self, top: Component<'_>) -> Vec<usize> {
        Vec::from_iter(seam::port_index(seam::interface_of(top), *self))
    }
}

impl<T: Message, M> sealed::Sealed for PortArray<Input<T, M>> {
    fn indices(&self, top: Component<'_>) -> Vec<usize> {
        (0..).map_while(|at| seam::port_index(seam::interface_of(top), self.at(at)).ok()).collect()
    }
}

impl sealed::Sealed for &str {
    fn indices(&self, top: Component<'_>) -> Vec<usize> {
        let is_named = |port: &Port| {
            let name = port.name();
            name.strip_prefix(self).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        seam::declared_inputs(top).filter(is_named).map(|port| port.index()).collect()
    }

    fn name(&self) -> Option<&str> {
        Some(self)
    }
}

impl sealed::Sealed for String {
    fn indices(&self, top: Component<'_>) -> Vec<usize> {
        self.as_str().indices(top)
    }

    fn name(&self) -> Option<&str> {
        Some(self)
    }
}

/// An inlet with the strategy for its messages.
pub(crate) struct Feed {
    inlet: Box<dyn sealed::Sealed>,
    pub(crate) source: Box<dyn Source>,
    carries: fn(&Port) -> bool,
    message_type: &'static str,
}

/// One port of a [`Feed`].
pub(crate) struct Lane<'a> {
    feed: &'a Feed,
    pub(crate) name: String,
    index: usize,
}

impl Feed {
    pub(crate) fn new<S, M>(inlet: impl Inlet<S::Value, M>, messages: S) -> Self
    where
        S: Strategy<Value: Message> + 'static,
    {
        Self {
            inlet: Box::new(inlet),
            source: Box::new(messages),
            carries: |port| port.carries::<S::Value>(),
            message_type: type_name::<S::Value>(),
        }
    }

    /// The ports that it stands for in a model; there is at least one.
    pub(crate) fn lanes(&self, top: Component<'_>) -> Result<Vec<Lane<'_>>, Failure> {
        let ports: Vec<_> = seam::declared_inputs(top).collect();
        let indices = self.inlet.indices(top);
        if indices.is_empty() {
            return Err(match self.inlet.name() {
                Some(name) => no_input(top, name),
                None => Failure::not_checked(format!(
                    "A port given to `Check::input` is not one of {top}'s. An array may be too short \
                     for it; and a `Network` has new ports each time that it is built, so give their names."
                )),
            });
        }
        let lane = |index: usize| {
            self.accept(top, ports[index])?;
            Ok(Lane { feed: self, name: ports[index].name().into_owned(), index })
        };
        indices.into_iter().map(lane).collect()
    }

    fn accept(&self, top: Component<'_>, port: Port<'_>) -> Result<usize, Failure> {
        if (self.carries)(&port) {
            return Ok(port.index());
        }
        let (carried, given) = (port.type_name(), self.message_type);
        let reason = format!("{top}.{port} carries {carried}, but its strategy gives {given}.");
        Err(Failure::not_checked(reason))
    }
}

impl Lane<'_> {
    /// The index of the input of this name, in a model that need not be the one under test.
    pub(crate) fn index_in(&self, top: Component<'_>) -> Result<usize, Failure> {
        let is_named = |port: &Port| port.name() == self.name;
        let port = seam::declared_inputs(top).nth(self.index).filter(is_named);
        let port = port.or_else(|| seam::declared_inputs(top).find(is_named));
        self.feed.accept(top, port.ok_or_else(|| no_input(top, &self.name))?)
    }
}

fn no_input(top: Component<'_>, name: &str) -> Failure {
    const NAMED: usize = 12;
    let mut names: Vec<_> = seam::declared_inputs(top).take(NAMED + 1).map(|p| p.name()).collect();
    if let Some(last) = names.get_mut(NAMED) {
        *last = "and more".into();
    }
    let others = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    Failure::not_checked(format!("{top} has no input named {name:?}. Its inputs are: {others}."))
}
