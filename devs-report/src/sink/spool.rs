//! Text that waits in a temporary file.

use std::env;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

/// A temporary file whose errors name its folder, since the output file is not to blame for them.
pub(super) struct Spool(BufWriter<File>);

impl Spool {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self(BufWriter::new(tempfile::tempfile().map_err(name_folder)?)))
    }

    /// Reads from the start what was written.
    pub(super) fn reread(&mut self) -> io::Result<BufReader<&File>> {
        self.0.rewind().map_err(name_folder)?;
        Ok(BufReader::new(self.0.get_ref()))
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(name_folder)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(name_folder)
    }
}

fn name_folder(error: io::Error) -> io::Error {
    let (folder, variable) = (env::temp_dir(), if cfg!(windows) { "TMP" } else { "TMPDIR" });
    let message = format!(
        "the folder for temporary files, {}, cannot be used: {error}; set {variable} to another",
        folder.display()
    );
    io::Error::new(error.kind(), message)
}
