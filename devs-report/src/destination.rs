//! The file that a writer fills.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use devs_output::Draft;

use crate::Format;

/// A draft that a sink writes, and that its owner commits once the sink is gone.
#[derive(Clone)]
pub(crate) struct SharedDraft(Arc<Mutex<Draft>>);

impl SharedDraft {
    pub(crate) fn create(file: &Path) -> io::Result<Self> {
        Ok(Self(Arc::new(Mutex::new(Draft::create(file)?))))
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        let draft = Arc::into_inner(self.0).expect("a finished pipeline has dropped its sink");
        draft.into_inner().unwrap_or_else(PoisonError::into_inner).commit()
    }

    fn draft(&self) -> MutexGuard<'_, Draft> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for SharedDraft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft().flush()
    }
}

/// Opens the file for a run. One row or line is of use without the rest, so those formats grow in
/// place, where they can be followed and outlive a crash. The others need a commit.
pub(crate) fn open(
    file: &Path,
    format: Format,
) -> io::Result<(Box<dyn Write + Send>, Option<SharedDraft>)> {
    if matches!(format, Format::JsonLines | Format::Csv) {
        return Ok((Box::new(File::create(file)?), None));
    }
    let draft = SharedDraft::create(file)?;
    Ok((Box::new(draft.clone()), Some(draft)))
}

/// Tries without changing anything. A pipe is not tried, because closing it would send its reader away.
#[cfg(feature = "clap")]
pub(crate) fn can_open(file: &Path) -> bool {
    let is_stream = file.exists() && !file.is_file() && !file.is_dir();
    let has_spool = || Format::of(file) != Some(Format::Vcd) || tempfile::tempfile().is_ok();
    (is_stream || Draft::create(file).is_ok()) && has_spool()
}
