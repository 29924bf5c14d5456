//! The file in which a study notes each successful run, so that it can resume.
//!
//! It is JSON Lines: a header, and then a line for each run in the order of finishing. Lines are
//! only appended, so a kill can damage no more than the last.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::outcomes::{Finished, Outcomes};
use super::plan::{Plan, Study};
use crate::error::{Error, Result};

const FORMAT: &str = "devs-journal";
const VERSION: u64 = 1;
const LONGEST_LINE_MIB: u64 = 256;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How long a line may wait for the disk. It is safe from a kill as soon as it is written.
const SYNC_EVERY: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
struct Header<S> {
    format: String,
    version: u64,
    #[serde(flatten)]
    study: S,
}

#[derive(Serialize, Deserialize)]
struct Entry<D, M> {
    design: D,
    replication: u64,
    measures: M,
}

/// An open journal, which no other study can open meanwhile.
pub(super) struct Journal<'a> {
    path: &'a Path,
    plan: &'a Plan,
    file: File,
    /// When the oldest line was written that may not be on the disk yet.
    unsynced: Option<Instant>,
}

impl<'a> Journal<'a> {
    /// Opens or creates the file, and puts the plan's runs that it holds into `outcomes`.
    pub(super) fn open(path: &'a Path, plan: &'a Plan, outcomes: &mut Outcomes) -> Result<Self> {
        let file = lock(path).map_err(|cause| blame(path, cause))?;
        let mut journal = Self { path, plan, file, unsynced: None };
        let header = Header { format: FORMAT.into(), version: VERSION, study: &plan.study };
        let mut first_line = Vec::new();
        append(&mut first_line, &header);

        let mut lines =
            Lines { source: BufReader::new(&journal.file), text: Vec::new(), number: 0, end: 0 };
        let sound =
            read(&mut lines, &first_line, plan, outcomes).map_err(|cause| match lines.number {
                0 | 1 => blame(path, cause),
                line => Error::Journal(format!("{}, line {line}: {cause}", path.display())),
            })?;
        journal.change(|file| {
            file.set_len(sound).and_then(|()| file.seek(SeekFrom::End(0)).map(drop))
        })?;
        if sound == 0 {
            journal.change(|file| file.write_all(&first_line))?;
        }
        Ok(journal)
    }

    /// Notes the runs that succeeded. Those that failed are tried again when the study resumes.
    pub(super) fn write(&mut self, finished: &[Finished]) -> Result<()> {
        let mut text = Vec::new();
        for (run, measured) in finished {
            let Ok(measures) = measured else { continue };
            let (design, replication) = self.plan.place(*run);
            append(
                &mut text,
                &Entry { design: &self.plan.study.designs[design], replication, measures },
            );
        }
        if !text.is_empty() {
            self.change(|file| file.write_all(&text))?;
            self.unsynced.get_or_insert_with(Instant::now);
        }
        if self.unsynced.is_some_and(|since| since.elapsed() > SYNC_EVERY) {
            self.sync()
        } else {
            Ok(())
        }
    }

    pub(super) fn sync(&mut self) -> Result<()> {
        self.unsynced.take().map_or(Ok(()), |_| self.change(|file| file.sync_data()))
    }

    fn change(&mut self, change: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        change(&mut self.file)
            .map_err(|error| blame(self.path, format!("cannot write the journal: {error}")))
    }
}

fn blame(path: &Path, cause: impl Display) -> Error {
    Error::Journal(format!("{}: {cause}", path.display()))
}

fn append(text: &mut Vec<u8>, line: &impl Serialize) {
    serde_json::to_writer(&mut *text, line).expect("a line is plain data");
    text.push(b'\n');
}

fn lock(path: &Path) -> Result<File, String> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err("a journal must be a regular file".into());
    }
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.map_err(|error| format!("cannot open the journal: {error}"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err("another study is writing this journal".into()),
        // Some file systems of clusters are mounted without locks.
        Err(TryLockError::Error(error)) if error.kind() == io::ErrorKind::Unsupported => Ok(file),
        Err(TryLockError::Error(error)) => Err(format!("cannot lock the journal: {error}")),
    }
}

/// Returns the length of the file without a torn last line. `first_line` is what this study writes.
fn read(
    lines: &mut Lines,
    first_line: &[u8],
    plan: &Plan,
    outcomes: &mut Outcomes,
) -> Result<u64, String> {
    if !lines.advance()? {
        return Ok(0);
    }
    // Only the start of this study's own header is known to be no one's data.
    if !lines.is_ended() && first_line.starts_with(&lines.text) {
        return Ok(0);
    }
    check_header(lines, &plan.study)?;
    if !lines.is_ended() {
        return Ok(0);
    }
    let designs: HashMap<_, _> = plan.study.designs.iter().zip(0..).collect();
    let mut sound = lines.end;
    while lines.advance()? && lines.is_ended() {
        let Entry::<String, Vec<(String, f64)>> { design, replication, measures } =
            match lines.parse() {
                Ok(entry) => entry,
                Err(error) => return lines.forgive_if_torn(&error).map(|()| sound),
            };
        let position =
            designs.get(&design).ok_or_else(|| format!("the study has no design {design:?}"))?;
        plan.study.check(&measures)?;
        if let Some(run) = plan.run(*position, replication) {
            let again = measures.iter().map(|(name, value)| (name.as_str(), *value));
            if outcomes.get(run).and_then(Result::ok).is_some_and(|known| known.ne(again)) {
                return Err(format!(
                    "replication {replication} of design {design:?} stands here twice, with different measures"
                ));
            }
            outcomes.insert((run, Ok(measures)));
        }
        sound = lines.end;
    }
    Ok(sound)
}

fn check_header(lines: &Lines, study: &Study) -> Result<(), String> {
    #[derive(Deserialize)]
    struct Anything {}

    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] = lines.text[..] {
        return Err("the file is in UTF-16; save it as UTF-8".into());
    }
    // The version comes first, because a later header may differ in every other way.
    match lines.parse::<Header<Anything>>().ok().filter(|header| header.format == FORMAT) {
        None | Some(Header { version: 0, .. }) => {
            return Err(
                "this is not a journal, and it is left as it is; choose another name".into()
            );
        }
        Some(Header { version, .. }) if version > VERSION => {
            return Err(format!(
                "the journal has version {version} of the format, and this program knows up to \
                 {VERSION}; use a newer devs-toolkit"
            ));
        }
        Some(_) => {}
    }
    let header: Header<Study> = lines.parse().map_err(|error| damaged(&error))?;
    study.difference(&header.study).map_or(Ok(()), |difference| {
        Err(format!("the journal is of another study: it has {difference}; remove it, or choose another name"))
    })
}

fn damaged(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    format!("the line is damaged: {cause}")
}

struct Lines<'a> {
    source: BufReader<&'a File>,
    /// The latest line, with its end.
    text: Vec<u8>,
    number: u64,
    /// The number of bytes read.
    end: u64,
}

impl Lines<'_> {
    /// Reads the next line that is not blank, and says whether there is one.
    fn advance(&mut self) -> Result<bool, String> {
        loop {
            self.text.clear();
            let mut source = self.source.by_ref().take(LONGEST_LINE_MIB << 20);
            let length = source.read_until(b'\n', &mut self.text);
            let length = length.map_err(|error| format!("cannot read the journal: {error}"))?;
            if length == 0 {
                return Ok(false);
            }
            (self.number, self.end) = (self.number + 1, self.end + length as u64);
            if source.limit() == 0 {
                return Err(format!("a line of a journal has at most {LONGEST_LINE_MIB} MiB"));
            }
            if self.number == 1 && self.text.starts_with(BYTE_ORDER_MARK) {
                self.text.drain(..BYTE_ORDER_MARK.len());
            }
            if !self.text.trim_ascii().is_empty() {
                return Ok(true);
            }
        }
    }

    fn is_ended(&self) -> bool {
        self.text.ends_with(b"\n")
    }

    fn parse<T: DeserializeOwned>(&self) -> serde_json::Result<T> {
        serde_json::from_slice(self.text.trim_ascii_end())
    }

    /// An editor may have ended a torn line, so what counts is that nothing follows it.
    fn forgive_if_torn(&mut self, error: &serde_json::Error) -> Result<(), String> {
        let number = self.number;
        let is_torn = error.is_eof() && !self.advance()?;
        self.number = number;
        if is_torn { Ok(()) } else { Err(damaged(error)) }
    }
}
