//! Files are written whole, and damage is found.

use std::fs;

use devs_checkpoint::{Checkpoint, ErrorKind};
use devs_core::{Simulation, Time};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::assert_refused;
use crate::models::{registry, ticker};
use crate::yard::{self, yard};

fn at(time: u32) -> Checkpoint {
    let mut sim = Simulation::new(ticker(2)).unwrap();
    sim.run_until(time).unwrap();
    Checkpoint::capture(&sim, &registry()).unwrap()
}

fn with_new_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn every_flipped_bit_and_every_cut_is_found() {
    let bytes = at(3).to_bytes();
    for position in 0..bytes.len() {
        let words = if position == 0 { "empty" } else { "cut short" };
        assert_refused(Checkpoint::from_bytes(&bytes[..position]), ErrorKind::Damaged, &[words]);
        for bit in 0..8 {
            let mut flipped = bytes.clone();
            flipped[position] ^= 1 << bit;
            assert_refused(Checkpoint::from_bytes(&flipped), ErrorKind::Damaged, &[]);
        }
    }
    let longer = [&bytes[..], b"\n"].concat();
    assert_refused(Checkpoint::from_bytes(&longer), ErrorKind::Damaged, &["goes on past"]);
}

#[test]
fn other_files_and_newer_formats_are_told_from_damage() {
    let mut bytes = at(3).to_bytes();
    let as_text = String::from_utf8_lossy(&bytes).into_owned();
    assert_refused(Checkpoint::from_bytes(as_text.as_bytes()), ErrorKind::Damaged, &["as text"]);
    assert_refused(Checkpoint::from_bytes(b"{}"), ErrorKind::Damaged, &["not a checkpoint"]);
    bytes[8] = 2;
    let newer = Checkpoint::from_bytes(&with_new_checksum(bytes));
    assert_refused(newer, ErrorKind::NewerFormat, &["version 2", "up to version 1"]);
}

/// The checksum cannot vouch for a file from a faulty writer.
#[test]
fn wrong_records_under_a_right_checksum_cause_no_panic() {
    let mut sim = Simulation::new(yard(1).net).unwrap();
    sim.run_until(1.5).unwrap();
    let registry = yard::registry();
    let bytes = Checkpoint::capture(&sim, &registry).unwrap().to_bytes();
    let (mut restored, mut refused) = (0, 0);
    // These bytes are the small numbers: positions, slots, ports and ids.
    for position in (20..bytes.len() - 4).filter(|&position| bytes[position] < 24) {
        let mut wrong = bytes.clone();
        wrong[position] = (bytes[position] + [1, 2, 23][position % 3]) % 24;
        let checkpoint = Checkpoint::from_bytes(&with_new_checksum(wrong));
        match checkpoint.and_then(|checkpoint| checkpoint.restore(yard(1).net, &registry)) {
            Ok(mut sim) => {
                (0..5).for_each(|_| drop(sim.step()));
                restored += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(restored > 10 && refused > 10, "{restored} restored, {refused} refused");
}

fn fuzzing() -> ProptestConfig {
    let config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    match config.rng_seed {
        RngSeed::Random => ProptestConfig { rng_seed: RngSeed::Fixed(16), ..config },
        _ => config,
    }
}

/// In CBOR: small and huge numbers, null, and the starts of texts, lists and maps of vast length.
const PIECES: [&[u8]; 12] = [
    b"",
    b"\0",
    b"\x01",
    b"\x05",
    b"\x20",
    b"\xf6",
    b"\x80",
    b"\x9f",
    b"\x1a\xff\xff\xff\xff",
    b"\x1b\xff\xff\xff\xff\xff\xff\xff\xff",
    b"\x7a\xff\xff\xff\xff",
    b"\xbb\x7f\0\0\0\0\0\0\0",
];

proptest! {
    #![proptest_config(fuzzing())]

    #[test]
    fn a_fuzzed_body_is_restored_or_refused_with_a_reason(
        edits in prop::collection::vec((any::<Index>(), select(&PIECES[..]), any::<bool>()), 1..3),
    ) {
        let mut sim = Simulation::new(yard(1).net)?;
        sim.run_until(1.5)?;
        let registry = yard::registry();
        let mut bytes = Checkpoint::capture(&sim, &registry)?.to_bytes();
        for (at, piece, hits_number) in edits {
            let fits = |&at: &usize| !hits_number || bytes[at] < 24;
            let at = *at.get(&(20..bytes.len() - 4).filter(fits).collect::<Vec<_>>());
            bytes.splice(at..=at, piece.iter().copied());
        }
        let length = (bytes.len() as u64 - 24).to_le_bytes();
        bytes[12..20].copy_from_slice(&length);
        let checkpoint = Checkpoint::from_bytes(&with_new_checksum(bytes));
        match checkpoint.and_then(|checkpoint| checkpoint.restore(yard(1).net, &registry)) {
            Ok(mut sim) => {
                let times: Vec<_> = (0..20).map_while(|_| sim.step().ok().flatten()).collect();
                prop_assert!(times.is_sorted());
            }
            Err(error) => prop_assert!(!error.to_string().contains("checksum"), "{}", error),
        }
    }
}

#[test]
fn writing_replaces_the_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.checkpoint");
    assert_refused(Checkpoint::read(&path), ErrorKind::NotFound, &["run.checkpoint: cannot read"]);
    at(3).write(&path).unwrap();
    at(5).write(&path).unwrap();
    assert_eq!(Checkpoint::read(&path).unwrap().time(), Time::new(5));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    let refusal = Checkpoint::read(&path).unwrap().restore(yard(0).net, &registry());
    assert_refused(refusal, ErrorKind::DifferentModel, &["run.checkpoint: "]);
    assert_refused(at(3).write(folder.path()), ErrorKind::Io, &["not a regular file"]);
    assert_refused(at(3).write(folder.path().join("no/run")), ErrorKind::Io, &["cannot write"]);
    assert_refused(Checkpoint::read(folder.path()), ErrorKind::Io, &["cannot read"]);
}

#[test]
fn a_reader_never_sees_half_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.checkpoint");
    at(0).write(&path).unwrap();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| (1..=20).for_each(|time| at(time).write(&path).unwrap()));
        let mut seen = Time::ZERO;
        while !writer.is_finished() {
            let time = Checkpoint::read(&path).unwrap().time();
            assert!(time >= std::mem::replace(&mut seen, time));
        }
    });
}

#[cfg(unix)]
#[test]
fn writing_follows_a_link_and_keeps_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    at(3).write(&link).unwrap();
    assert!(link.is_symlink() && Checkpoint::read(&file).is_ok());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);

    fs::remove_file(&file).unwrap();
    at(5).write(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(Checkpoint::read(&file).unwrap().time(), Time::new(5));
}
