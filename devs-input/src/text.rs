//! A file's text, free of what its editor or platform added.

mod encoding;
#[cfg(feature = "workbook")]
mod workbook;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Error;
use crate::error::quoted;
use crate::time_column::TimeColumn;

/// The decoded text of a file, with the name that messages call it by.
///
/// Lines end in `\n`, accents are composed (Unicode NFC), and a byte-order mark or a Markdown fence
/// around the whole is gone. Line numbers are those of the file. A workbook's sheet is CSV with one
/// line for each row.
#[derive(Clone, Debug)]
pub struct Text {
    name: String,
    content: String,
    warning: Option<Error>,
    time_column: TimeColumn,
    is_sheet: bool,
}

impl Text {
    /// The size of the largest file that is read, 256 MiB.
    pub const MAX_BYTES: usize = 256 << 20;

    /// Reads a file and detects its encoding. A [`Decoder`] does the same with options.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Decoder::new().read(path)
    }

    /// Takes text that is in memory already.
    pub fn new(name: impl Into<String>, content: &str) -> Self {
        Self::composed(name.into(), cleaned(content.to_owned()))
    }

    fn composed(name: String, mut content: String) -> Self {
        content.shrink_to_fit();
        if !content.is_ascii() && !is_nfc(&content) {
            let mut composed = String::with_capacity(content.len());
            composed.extend(content.nfc());
            content = composed;
        }
        Self { name, content, warning: None, time_column: TimeColumn::new(), is_sheet: false }
    }

    /// Says how the times are to be read when the text is taken as a [table](Self::table), be it by
    /// your own code or by a function that you hand it to.
    #[must_use]
    pub fn with_time_column(self, time_column: TimeColumn) -> Self {
        Self { time_column, ..self }
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.content
    }

    /// Says so if the code page, or the sheet of a workbook, was a guess. Show it to the user.
    pub fn warning(&self) -> Option<&Error> {
        self.warning.as_ref()
    }

    pub(crate) fn time_column(&self) -> &TimeColumn {
        &self.time_column
    }

    pub(crate) fn is_sheet(&self) -> bool {
        self.is_sheet
    }

    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        Error::new(&self.name, message)
    }
}

/// It works in place, since a file may be large.
fn cleaned(mut content: String) -> String {
    content.truncate(content.trim_end_matches(['\0', '\u{1a}']).len());
    content.drain(..content.len() - content.trim_start_matches('\u{feff}').len());
    if content.contains('\r') {
        let (mut bytes, mut previous) = (content.into_bytes(), 0);
        bytes.retain_mut(|byte| {
            let repeats = (std::mem::replace(&mut previous, *byte), *byte) == (b'\r', b'\n');
            *byte = if *byte == b'\r' { b'\n' } else { *byte };
            !repeats
        });
        content = String::from_utf8(bytes).expect("only ASCII has changed");
    }
    let inner = content.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    if let Some(language) = inner.and_then(|inner| inner.find('\n')) {
        let start = content.len() - content.trim_start().len();
        content.truncate(content.trim_end().len() - "```".len());
        content.drain(start..start + "```".len() + language);
    }
    content
}

/// Turns bytes into [`Text`].
///
/// UTF-8 and UTF-16 are recognised for certain. A file in a legacy code page does not say which, so
/// the decoder takes the one that you [name](Self::encoding), else the one that spells the words
/// that you [expect](Self::expecting), else the likeliest, with a [warning](Text::warning).
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    encoding: Option<String>,
    expected: Vec<String>,
    #[cfg(feature = "workbook")]
    sheet: Option<String>,
}

impl Decoder {
    /// A decoder that detects the encoding.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the code page of files that are not Unicode, such as `windows-1251` or `shift_jis`.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Gives words that the file is likely to hold, such as a model's event names.
    #[must_use]
    pub fn expecting<S: AsRef<str>>(mut self, words: impl IntoIterator<Item = S>) -> Self {
        let telling = words.into_iter().filter(|word| !word.as_ref().is_ascii());
        self.expected.extend(telling.map(|word| word.as_ref().to_owned()));
        self
    }

    /// Names the sheet to read from a workbook. By default it is the first one that is neither hidden
    /// nor empty, with a [warning](Text::warning) if there are more.
    #[cfg(feature = "workbook")]
    #[must_use]
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// Reads a file.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Text, Error> {
        let name = path.as_ref().display().to_string();
        match File::open(path) {
            Ok(file) => self.read_from(&name, file),
            Err(error) => Err(Error::new(&name, format!("cannot open the file: {error}"))),
        }
    }

    /// Reads to the end of a stream or a byte slice, which messages will call `name`.
    pub fn read_from(&self, name: &str, source: impl Read) -> Result<Text, Error> {
        let named = self.encoding.as_deref().map(|label| code_page(name, label)).transpose()?;
        let mut bytes = Vec::new();
        if let Err(error) = source.take(Text::MAX_BYTES as u64 + 1).read_to_end(&mut bytes) {
            return Err(Error::new(name, format!("cannot read the file: {error}")));
        }
        if bytes.len() > Text::MAX_BYTES {
            let limit = Text::MAX_BYTES >> 20;
            return Err(Error::new(name, format!("the file is over the limit of {limit} MiB")));
        }
        bytes.shrink_to_fit();
        #[cfg(feature = "workbook")]
        if let Some(sheet) = workbook::read(&bytes, self.sheet.as_deref(), Text::MAX_BYTES)
            .map_err(|message| Error::new(name, message))?
        {
            let text = Text::composed(format!("{name}, sheet {}", quoted(&sheet.name)), sheet.csv);
            let warning = sheet.warning.map(|warning| Error::new(name, warning));
            return Ok(Text { warning, is_sheet: true, ..text });
        }
        let decoded = encoding::decode(&bytes, named, &self.expected)
            .map_err(|message| Error::new(name, message))?;
        let (content, guess) = (decoded.content.into_owned(), decoded.guess);
        drop(bytes);
        let mut text = Text::composed(name.to_owned(), cleaned(content));
        text.warning = guess.map(|guess| {
            let line = text.content.lines().position(|line| !line.is_ascii()).unwrap_or(0) + 1;
            let fix = "if names look wrong, save it as UTF-8, or give --encoding (in Rust, `Decoder::encoding`)";
            text.error(format!("the file is not UTF-8 and was read as {}; {fix}", guess.name()))
                .on_line(line)
        });
        Ok(text)
    }
}

fn code_page(file: &str, label: &str) -> Result<&'static Encoding, Error> {
    let standard = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => label,
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        let fix = "use a name such as windows-1252, windows-1251, shift_jis or gbk";
        Error::new(file, format!("unknown encoding {}; {fix}", quoted(label)))
    })
}
