//! Reads a JSON Lines trace, one line at a time.

use std::io::{BufRead, Read};

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::Problem;
use crate::record::{FORMAT, Header, Record, VERSION};

const LONGEST_LINE_MIB: u64 = 256;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(crate) struct Reader<R> {
    source: R,
    text: Vec<u8>,
    line: u64,
    torn: bool,
}

impl<R: BufRead> Reader<R> {
    pub(crate) fn new(source: R) -> Self {
        Self { source, text: Vec::new(), line: 0, torn: false }
    }

    /// The number of the line read last.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// Whether the file ended within a record.
    pub(crate) fn is_torn(&self) -> bool {
        self.torn
    }

    pub(crate) fn header(&mut self) -> Result<Header, Problem> {
        let opening = self.source.fill_buf().map_err(Problem::Read)?;
        if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] = opening {
            return Err(Problem::NotATrace("it is in UTF-16; save it as UTF-8"));
        }
        if opening.starts_with(BYTE_ORDER_MARK) {
            self.source.consume(BYTE_ORDER_MARK.len());
        }
        if !self.next_line()? {
            return Err(Problem::NotATrace("it is empty"));
        }
        let foreign =
            || Problem::NotATrace(r#"its first line should be {"format":"devs-trace/1"}"#);
        // The version comes first, because a later header may differ in every other way.
        let fields: Value = self.parse().map_err(|_| foreign())?;
        let version = fields["format"]
            .as_str()
            .and_then(|format| format.strip_prefix(FORMAT)?.strip_prefix('/')?.parse().ok());
        match version {
            None | Some(0) => Err(foreign()),
            Some(version) if version > VERSION.into() => Err(Problem::Newer(version)),
            Some(_) => self.parse(),
        }
    }

    pub(crate) fn record(&mut self) -> Result<Option<Record>, Problem> {
        if !self.next_line()? {
            return Ok(None);
        }
        self.parse().map(Some).or_else(|problem| {
            let line = self.line;
            // An editor may have ended the torn line, so what counts is that nothing follows it.
            let unfinished =
                serde_json::from_slice::<Value>(&self.text).is_err_and(|error| error.is_eof());
            self.torn = unfinished && !self.next_line()?;
            self.line = line;
            if self.torn { Ok(None) } else { Err(problem) }
        })
    }

    /// Reads the next line that is not blank, and says whether there is one.
    fn next_line(&mut self) -> Result<bool, Problem> {
        loop {
            self.text.clear();
            let mut source = self.source.by_ref().take(LONGEST_LINE_MIB << 20);
            if source.read_until(b'\n', &mut self.text).map_err(Problem::Read)? == 0 {
                return Ok(false);
            }
            self.line += 1;
            if source.limit() == 0 {
                return Err(Problem::LongLine(LONGEST_LINE_MIB));
            }
            // After a crash, a file system may fill what it had not yet written with zeros.
            while self.text.pop_if(|byte| byte.is_ascii_whitespace() || *byte == 0).is_some() {}
            if !self.text.is_empty() {
                return Ok(true);
            }
        }
    }

    fn parse<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        serde_json::from_slice(&self.text).map_err(|error| {
            if str::from_utf8(&self.text).is_err() {
                return Problem::Syntax("the text is not UTF-8; save it as UTF-8".to_owned());
            }
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            Problem::Syntax(if error.is_data() {
                cause.to_owned()
            } else {
                format!("{cause} at column {}", error.column())
            })
        })
    }
}
