//! Mistakes in input files.

use std::fmt;

/// A mistake in an input file: the file, the place, what is wrong and the likely fix.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    field: Option<String>,
    message: String,
}

impl Error {
    pub(crate) fn new(file: &str, message: impl fmt::Display) -> Self {
        let (file, message) = (file.to_owned(), message.to_string());
        Self(Box::new(Details { file, line: None, column: None, field: None, message }))
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Places the error just after `before`, which is all the text ahead of it.
    pub(crate) fn after(mut self, before: &str) -> Self {
        self.0.column = before.rsplit('\n').next().map(|line| line.chars().count() + 1);
        self.on_line(before.matches('\n').count() + 1)
    }

    pub(crate) fn in_field(mut self, field: &str) -> Self {
        self.0.field = (!field.is_empty()).then(|| field.to_owned());
        self
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, counted from 1, unless the error is about the whole file.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The path of a JSON value, such as `workpieces[2].mass`, or the name of a table's column.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// What is wrong and how to mend it, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.0.file)?;
        match (self.0.line, self.0.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            (None, _) => {}
        }
        if let Some(field) = &self.0.field {
            write!(f, "{}: ", field.escape_debug())?;
        }
        f.write_str(&self.0.message)
    }
}

/// Prints the message, since that is what a user sees when `main` returns the error.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// A piece of a user's file, fit for a message: in quotes, escaped and short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
