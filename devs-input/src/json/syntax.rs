//! Syntax errors, with the fix for the usual ones.

use serde_json::value::RawValue;

use crate::{Error, Text};

/// Returns the document's value, as a slice of the text, if it is well formed.
pub(super) fn check(text: &Text) -> Result<&str, Error> {
    let source = text.as_str();
    if source.trim().is_empty() {
        return Err(text.error("the file is empty; expected JSON"));
    }
    serde_json::from_str::<&RawValue>(source).map(RawValue::get).map_err(|error| {
        let lines_above = source.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = (lines_above.map(str::len).sum::<usize>() + error.column()).saturating_sub(1);
        let (before, after) = source.split_at(source.floor_char_boundary(offset));
        let complaint = error.to_string();
        let complaint = complaint.split(" at line ").next().unwrap_or_default();
        let (before, problem) = explain(complaint, before, after);
        text.error(format!("invalid JSON: {problem}")).after(before)
    })
}

/// Says what to do, and moves the place back to where the mistake was made.
fn explain<'a>(complaint: &str, before: &'a str, after: &str) -> (&'a str, String) {
    let previous = before.trim_end();
    let fix = match after.chars().next() {
        _ if complaint.starts_with("EOF") => {
            return (previous, "the file ends early; add the missing `}`, `]` or `\"`".to_owned());
        }
        _ if complaint.starts_with("control character") => {
            "close the string with `\"`, or write a line break as \\n and a tab as \\t"
        }
        _ if complaint.contains("escape") => "write a backslash as \\\\",
        Some('}' | ']') if previous.ends_with(',') => {
            return (&previous[..previous.len() - 1], "trailing comma; remove it".to_owned());
        }
        Some('/' | '#') => "remove the comment, since JSON has none",
        Some('\'' | '“' | '”' | '„' | '‘' | '’') => "use straight double quotes",
        Some('\u{a0}') => "replace the no-break space with a plain one",
        Some('0'..='9') if previous.ends_with(',') => "write a decimal with a point, not a comma",
        _ if complaint.starts_with("trailing") => "remove them, or a `}` that comes too early",
        Some('}' | ']') if complaint.starts_with("expected `,`") => "match the brackets",
        _ if complaint.starts_with("expected `,`") => {
            return (previous, format!("{complaint}; add the missing comma or bracket"));
        }
        _ if complaint.starts_with("expected `:`") => "put a colon between the key and its value",
        _ if complaint.contains("number") => "write a number like 0.5 or 1e-3",
        _ => "write text in double quotes, and numbers like 0.5",
    };
    (before, format!("{complaint}; {fix}"))
}
