//! Replaces a file all at once.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Writes a temporary file beside the target, forces it to the disk and renames it, so that a
/// crash at any moment leaves either the old file or the new one.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming onto a link would replace the link, and leave the file behind it out of date.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = fs::metadata(&path).ok();
    let folder = path.parent().filter(|_| old.as_ref().is_none_or(fs::Metadata::is_file));
    let folder = folder.ok_or_else(|| io::Error::other("that is not a regular file"))?;

    // Creating it here gives the permissions of any new file, and errors without the temporary name.
    let create = |path: &Path| File::create_new(path);
    let mut temporary = tempfile::Builder::new().prefix(".checkpoint-").make_in(folder, create)?;
    let file = temporary.as_file_mut();
    if let Some(old) = old {
        file.set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    temporary.persist(&path)?;

    // Not every system can sync a folder, and the file is in place already.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
