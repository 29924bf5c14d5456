//! The file format `devs-tsm/1`.

mod read;
mod schema;
mod write;

use std::path::Path;

use devs_input::Text;

use crate::names::Names;
use crate::{Definition, Error};

const FORMAT: &str = "devs-tsm";
const VERSION: u64 = 1;

/// The machines and networks of a model file, all checked.
///
/// ```
/// use devs_input::Text;
/// use devs_tsm::ModelFile;
///
/// let source = r#"{
///   "format": "devs-tsm/1",
///   "top": "clock",
///   "machines": {
///     "clock": {
///       "outputs": ["tick"],
///       "initial": "on",
///       "states": { "on": { "lifetime": 0.1, "output": "tick", "next": "on" } }
///     }
///   }
/// }"#;
/// let file = ModelFile::parse(&Text::new("clock.json", source))?;
/// assert_eq!(file.top().outputs(), ["tick"]);
/// # Ok::<(), devs_input::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ModelFile {
    file: String,
    names: Names,
    definitions: Vec<Definition>,
    top: usize,
}

impl ModelFile {
    /// Reads a file. To learn whether its code page was a guess, [`parse`](Self::parse) its text.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, devs_input::Error> {
        Self::parse(&Text::read(path)?)
    }

    /// Reads the text of a file, in time linear in its length.
    pub fn parse(text: &Text) -> Result<Self, devs_input::Error> {
        read::read(text)
    }

    /// The machine or network that the file's `top` names.
    pub fn top(&self) -> &Definition {
        &self.definitions[self.top]
    }

    /// Any machine or network of the file.
    pub fn get(&self, name: &str) -> Result<&Definition, Error> {
        Ok(&self.definitions[self.names.find(name).map_err(|error| error.within(&self.file))?])
    }

    /// All machines, then all networks, in file order.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }
}
