//! What every offline page has around its data: the policy, and the shared style and script.

use std::io::{self, Write};

use serde::Serialize;

use super::escape_markup;

/// Even if text did become markup, it could load nothing.
const POLICY: &str =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";
const SHARED_STYLE: &str = include_str!("../../page/shared.css");
const SHARED_SCRIPT: &str =
    concat!(include_str!("../../page/dom.js"), include_str!("../../page/figure.js"));

/// A kind of page. Its data, as JSON, goes between [`open`](Self::open) and [`close`](Self::close).
pub struct PageShell {
    /// What follows the shared style sheet.
    pub style: &'static str,
    /// The markup, which has an `svg` element and one with the id `tip`.
    pub body: &'static str,
    /// What follows the shared script. It finds the data in the element with the id `data`.
    pub script: &'static str,
}

impl PageShell {
    /// Writes all that stands before the data.
    pub fn open(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        let (Self { style, body, .. }, title) = (self, escape_markup(title));
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{SHARED_STYLE}{style}</style>
</head>
<body>
{body}<script id="data" type="application/json">"#
        )
    }

    /// A value as JSON without a `<`, so that no text can end the script element or open a comment.
    pub fn json(value: &impl Serialize) -> io::Result<String> {
        Ok(serde_json::to_string(value)?.replace('<', r"\u003c"))
    }

    /// Writes all that follows the data, and flushes.
    pub fn close(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "</script>\n<script type=\"module\">\n{SHARED_SCRIPT}{}", self.script)?;
        out.write_all(b"</script>\n</body>\n</html>\n")?;
        out.flush()
    }
}
