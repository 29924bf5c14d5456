//! Temporary files that are removed when they are dropped, and when Ctrl-C ends the program.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The path of a temporary file.
#[derive(Debug)]
pub(crate) struct Unfinished(PathBuf);

impl Unfinished {
    pub(crate) fn create_in(folder: &Path) -> io::Result<(File, Self)> {
        let mut paths = paths();
        // Creating it here gives the permissions of any new file, and errors without its name.
        let create = |path: &Path| File::create_new(path);
        let (file, path) =
            tempfile::Builder::new().prefix(".devs-").make_in(folder, create)?.keep()?;
        paths.push(path.clone());
        Ok((file, Self(path)))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut paths = paths();
        let _ = fs::remove_file(&self.0);
        paths.retain(|path| *path != self.0);
    }
}

/// Removes all temporary files and ends the process, before another one can be made.
#[cfg(feature = "ctrl-c")]
pub(crate) fn remove_all_and_exit(code: u8) -> ! {
    let paths = paths();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    std::process::exit(code.into())
}
