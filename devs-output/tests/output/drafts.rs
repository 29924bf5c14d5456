//! The old file stays until the new one is complete.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use devs_output::{Draft, replace};

fn entries(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn the_old_file_stays_until_the_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    fs::write(&path, "old").unwrap();
    for (commits, content) in [(false, "old"), (true, "new")] {
        let mut draft = Draft::create(&path).unwrap();
        assert_eq!(entries(folder.path()), 1);
        draft.write_all(b"new").and_then(|()| draft.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commits {
            draft.commit().unwrap()
        } else {
            drop(draft)
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), content);
        assert_eq!(entries(folder.path()), 1);
    }
    Draft::create(&path).unwrap().commit().unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "");
}

#[test]
fn a_path_that_cannot_be_written_fails_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let missing = Draft::create(folder.path().join("no/page.html")).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::NotFound);
    for path in
        [folder.path().to_owned(), folder.path().join("new/"), folder.path().join("x".repeat(300))]
    {
        assert!(Draft::create(&path).is_err() && replace(&path, "new").is_err());
    }
    assert_eq!(entries(folder.path()), 0);
}

#[cfg(unix)]
#[test]
fn links_are_followed_also_to_a_file_that_is_not_there() {
    use std::os::unix::fs::symlink;

    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    fs::create_dir(at("runs")).unwrap();
    symlink("runs/link", at("latest")).unwrap();
    symlink("../file", at("runs/link")).unwrap();
    replace(at("latest"), "new").unwrap();
    assert!(at("latest").is_symlink() && at("runs/link").is_symlink());
    assert_eq!(fs::read_to_string(at("file")).unwrap(), "new");

    symlink("circle", at("circle")).unwrap();
    assert!(replace(at("circle"), "new").unwrap_err().to_string().contains("circle"));
}

#[cfg(unix)]
#[test]
fn an_open_stream_is_written_and_not_replaced() {
    use std::io::Read;
    use std::os::fd::AsRawFd;

    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut draft = Draft::create(format!("/dev/fd/{}", writer.as_raw_fd())).unwrap();
    draft.write_all(b"new").and_then(|()| draft.commit()).unwrap();
    drop(writer);
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert_eq!(text, "new");
}
