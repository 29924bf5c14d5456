//! Replaces a file all at once.
//!
//! The new content goes to a temporary file beside the target, is forced to the disk, and is then
//! renamed. So a crash or a full disk at any moment leaves either the old file or the new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{self, Path, PathBuf};

use crate::unfinished::Unfinished;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// Gives a file new content. After a crash or an error it holds the old content or all of the new.
///
/// A link is followed, and the old file's permissions are kept. The folder must be writable.
pub fn replace(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> io::Result<()> {
    let target = file_behind(path.as_ref())?.ok_or_else(not_a_file)?;
    let (mut file, temporary) = create_beside(&target)?;
    file.write_all(content.as_ref())?;
    rename(&file, &temporary, &target)
}

/// The next content of a file. Until [`commit`](Self::commit) the old file stays as it is, and a
/// draft that is dropped leaves nothing behind. Writes are buffered.
///
/// It takes every path that [`File::create`] takes. A pipe or a device has no content to keep, and
/// is written directly. A file that can be written but not replaced, as in a folder that is
/// read-only, is overwritten at the commit.
#[derive(Debug)]
#[must_use = "a draft changes nothing until it is committed"]
pub struct Draft {
    target: PathBuf,
    /// Opened at the first write, so that a long run which is killed leaves no temporary file.
    open: Option<(BufWriter<File>, Way)>,
}

/// How what is written gets to the target.
#[derive(Debug)]
enum Way {
    Direct,
    Rename(Unfinished),
    Copy,
}

impl Draft {
    /// Starts a draft. It fails now, and not after a long run, if the file cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let Some(target) = file_behind(path)? else {
            let stream = BufWriter::new(File::create(path)?);
            return Ok(Self { target: path.to_owned(), open: Some((stream, Way::Direct)) });
        };
        if target.exists() {
            File::options().write(true).open(&target)?;
        }
        open(&target)?;
        Ok(Self { target, open: None })
    }

    /// Puts what was written in the place of the old file.
    pub fn commit(self) -> io::Result<()> {
        let (stream, way) = self.open.map_or_else(|| open(&self.target), Ok)?;
        let mut file = stream.into_inner()?;
        match way {
            Way::Direct => Ok(()),
            Way::Copy => overwrite(&mut file, &self.target),
            Way::Rename(temporary) => match rename(&file, &temporary, &self.target) {
                // A file that is mounted into a container is busy.
                Err(error) if error.kind() == ErrorKind::ResourceBusy || is_refusal(&error) => {
                    overwrite(&mut file, &self.target)
                }
                renamed => renamed,
            },
        }
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.open {
            Some((stream, _)) => stream.write(bytes),
            None => self.open.insert(open(&self.target)?).0.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.open.as_mut().map_or(Ok(()), |(stream, _)| stream.flush())
    }
}

fn open(target: &Path) -> io::Result<(BufWriter<File>, Way)> {
    match create_beside(target) {
        Ok((file, temporary)) => Ok((BufWriter::new(file), Way::Rename(temporary))),
        Err(error) if is_refusal(&error) && target.exists() => {
            Ok((BufWriter::new(tempfile::tempfile().map_err(|_| error)?), Way::Copy))
        }
        Err(error) => Err(error),
    }
}

fn is_refusal(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
}

fn not_a_file() -> io::Error {
    io::Error::other("that is not a regular file")
}

/// The regular file that a path leads to, which need not exist. Renaming onto a link would replace
/// the link, and leave the file behind it out of date.
fn file_behind(path: &Path) -> io::Result<Option<PathBuf>> {
    let names_folder = path.as_os_str().to_string_lossy().ends_with(path::is_separator);
    if names_folder || fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Ok(None);
    }
    let mut path = path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        // These stand for streams that are open already, as `/dev/stdout` does.
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder(&path).join(next),
            Err(error) if error.kind() == ErrorKind::InvalidFilename => return Err(error),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("the links lead in a circle"))
}

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

fn create_beside(target: &Path) -> io::Result<(File, Unfinished)> {
    let (file, temporary) = Unfinished::create_in(folder(target))?;
    if let Ok(old) = fs::metadata(target) {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(old.permissions());
    }
    Ok((file, temporary))
}

fn rename(file: &File, temporary: &Unfinished, target: &Path) -> io::Result<()> {
    file.sync_all()?;
    fs::rename(temporary.path(), target)?;
    // Not every system can sync a folder, and the file is in place already.
    let _ = File::open(folder(target)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn overwrite(file: &mut File, target: &Path) -> io::Result<()> {
    file.rewind()?;
    io::copy(file, &mut File::create(target)?).map(drop)
}
