//! JSON into serde types, with errors that say where and how to mend it.

mod deserializer;
mod fault;
mod node;
mod number;
mod syntax;

use std::fmt;

use serde::de::DeserializeOwned;

use crate::{Error, Text};
pub(crate) use fault::Fault;
use node::Node;
pub(crate) use number::{forward_numbers, is_time, visit_number};

impl Text {
    /// Reads the text as strict JSON, nested at most 64 deep.
    ///
    /// A key given twice is refused. Mark your types `#[serde(deny_unknown_fields)]`, and a misspelt
    /// key is refused too, with the nearest right one. A count may be written `3.0`, and a number
    /// `"2.5"`. A `String` takes a number as written, with all its digits, and a
    /// [`Time`](devs_core::Time) takes it to the nearest tick.
    ///
    /// ```
    /// #[derive(Debug, serde::Deserialize)]
    /// #[serde(deny_unknown_fields)]
    /// struct Oven {
    ///     power: f64,
    /// }
    ///
    /// let text = devs_input::Text::new("oven.json", r#"{ "powre": 250 }"#);
    /// assert_eq!(
    ///     text.json::<Oven>().unwrap_err().to_string(),
    ///     r#"oven.json: line 1, column 3: powre: unknown key "powre"; did you mean "power"?"#
    /// );
    /// ```
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Error> {
        if self.is_sheet() {
            return Err(self.error("the file is a workbook, but JSON is expected here"));
        }
        let root = Node::root(syntax::check(self)?);
        root.read(std::marker::PhantomData).map_err(|fault| {
            let at = fault.address.unwrap_or(root.address());
            self.locate(at, fault).in_field(&root.path_to(at))
        })
    }

    /// Makes an error about a JSON value that has the right type but makes no sense.
    ///
    /// `path` has the keys and array indices that lead to the value. Where it leads nowhere, the
    /// error is placed at the last value on the way.
    ///
    /// ```
    /// let text = devs_input::Text::new("plant.json", "{ \"masses\": [\n1,\n-2] }");
    /// let error = text.error_at(["masses", "1"], "a mass must be positive");
    /// assert_eq!((error.line(), error.field()), (Some(3), Some("masses[1]")));
    /// ```
    pub fn error_at<S: AsRef<str>>(
        &self,
        path: impl IntoIterator<Item = S>,
        message: impl fmt::Display,
    ) -> Error {
        let Ok(root) = syntax::check(self).map(Node::root) else { return self.error(message) };
        let mut node = root;
        for step in path {
            let Some(child) = node.child(step.as_ref()) else { break };
            node = child;
        }
        self.locate(node.address(), message).in_field(&root.path_to(node.address()))
    }

    fn locate(&self, address: usize, message: impl fmt::Display) -> Error {
        let offset = address - self.as_str().as_ptr().addr();
        self.error(message).after(&self.as_str()[..offset])
    }
}
