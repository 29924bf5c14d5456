//! Reads text, CSV and JSON input for DEVS models as people save it.
//!
//! A file becomes a [`Text`], whatever its encoding and line ends. From there it is read as
//! [JSON](Text::json) or as a [table of timed rows](Text::table). Every [`Error`] names the file,
//! the place and, where there is one, the likely fix. With the feature `workbook`, a sheet of an
//! xlsx or ods file becomes a text too.
//!
//! ```
//! use devs_input::Text;
//!
//! let text = Text::new("jobs.csv", "Monday\r\nSize;Time\r\n3;0\r\n4;1,5\r\n");
//! let table = text.table(&["size"])?;
//! let last = table.rows().last().unwrap();
//! assert_eq!(last.time().to_string(), "1.5");
//! assert_eq!(last.number::<u32>("size")?, 4);
//! # Ok::<(), devs_input::Error>(())
//! ```

mod decimal;
mod error;
mod json;
mod suggest;
mod table;
mod text;
mod time_column;

pub use decimal::nearest_time;
pub use error::Error;
pub use suggest::did_you_mean;
pub use table::{Row, Table};
pub use text::{Decoder, Text};
pub use time_column::{DateOrder, TimeColumn, TimeUnit};
