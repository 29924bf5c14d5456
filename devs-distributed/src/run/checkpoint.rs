//! A checkpoint of all ranks: a folder with a manifest, and an ordinary checkpoint for each rank.
//!
//! Between two calls that run the model, every message under way waits as input on its receiver's
//! rank or in a delay line, so the ranks' checkpoints hold it. Each save has files of its own, and
//! the manifest is replaced last. A save that is cut short thus leaves the previous one whole.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use devs_checkpoint::transfer::{self, Aliases};
use devs_checkpoint::{Checkpoint, Registry};
use devs_core::seam::snapshot::Scope;
use devs_core::{Network, Options, Simulation, Time};
use serde::{Deserialize, Serialize};

use super::Run;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Fingerprint, Hash};
use crate::ranks::{Call, Ranks};

const FORMAT: &str = "devs-partitioned-checkpoint";
const VERSION: u64 = 1;
const MANIFEST: &str = "manifest.json";

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u64,
    #[serde(flatten)]
    contents: Contents,
    /// Of `contents` as compact JSON.
    checksum: Hash,
}

#[derive(Serialize, Deserialize)]
struct Contents {
    /// Counts the saves into this folder, and names their files.
    save: u64,
    time: Time,
    stops: BTreeSet<Time>,
    description: Fingerprint,
    /// Of each rank's file.
    files: Vec<Hash>,
    /// For each scope that several ranks know: those ranks, with its position in their files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shared: Vec<Vec<(usize, usize)>>,
}

fn shared(scopes_by_rank: Vec<Vec<Scope>>) -> Vec<Vec<(usize, usize)>> {
    let mut places = HashMap::<_, Vec<_>>::new();
    for (rank, scopes) in scopes_by_rank.into_iter().enumerate() {
        (0..).zip(scopes).for_each(|(at, scope)| places.entry(scope).or_default().push((rank, at)));
    }
    let mut shared: Vec<_> = places.into_values().filter(|places| places.len() > 1).collect();
    shared.sort_unstable();
    shared
}

impl Contents {
    fn checksum(&self) -> Hash {
        Hash::of(&serde_json::to_vec(self).expect("a manifest is plain data"))
    }

    fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let refuse = |cause: String| Error::file(&path, cause);
        let file = File::open(&path)
            .map_err(|error| refuse(format!("cannot read the checkpoint: {error}")))?;
        let damaged = |error| refuse(format!("the manifest is damaged: {error}"));
        let json: serde_json::Value =
            serde_json::from_reader(BufReader::new(file)).map_err(damaged)?;
        match Header::deserialize(&json).ok().filter(|header| header.format == FORMAT) {
            None => return Err(refuse("this is not the manifest of a checkpoint".into())),
            Some(Header { version, .. }) if version > VERSION => {
                return Err(refuse(format!(
                    "the checkpoint has version {version} of the format, and this program knows up \
                     to {VERSION}; use a newer devs-toolkit"
                )));
            }
            Some(_) => {}
        }
        let Manifest { contents, checksum, .. } = Manifest::deserialize(&json).map_err(damaged)?;
        if contents.checksum() != checksum {
            return Err(refuse("the manifest is damaged: its checksum does not match".into()));
        }
        Ok(contents)
    }
}

fn file_of(folder: &Path, save: u64, rank: usize) -> PathBuf {
    folder.join(format!("save-{save}-rank-{rank}.checkpoint"))
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::file(path, format!("cannot write the checkpoint: {error}"))
}

/// Where a rank takes up a run.
pub(crate) struct Resumed {
    pub(crate) simulation: Simulation,
    pub(super) now: Time,
    pub(super) stops: BTreeSet<Time>,
    pub(super) aliases: Aliases,
}

impl Resumed {
    pub(crate) fn fresh(simulation: Simulation) -> Self {
        Self { simulation, now: Time::ZERO, stops: BTreeSet::new(), aliases: Aliases::default() }
    }

    pub(crate) fn read(
        folder: &Path,
        ranks: &Ranks,
        net: Network,
        options: Options,
        description: &Fingerprint,
        registry: &Registry,
    ) -> Result<Self> {
        let saved = Contents::read(folder)?;
        let (then, now) = (saved.files.len(), ranks.count());
        let count = (then != now).then(|| format!("it was saved on {then} ranks, not {now}"));
        if let Some(difference) = count.or_else(|| description.difference(&saved.description)) {
            let message =
                format!("{}: the checkpoint is of another run: {difference}", folder.display());
            return Err(Error::new(ErrorKind::Mismatch, message));
        }
        let path = file_of(folder, saved.save, ranks.rank());
        let bytes = fs::read(&path)
            .map_err(|error| Error::file(&path, format!("cannot read the checkpoint: {error}")))?;
        let checkpoint =
            Checkpoint::from_bytes(&bytes).map_err(|error| Error::file(&path, error))?;
        if Hash::of(&bytes) != saved.files[ranks.rank()] {
            return Err(Error::file(
                &path,
                "this is not the file that the manifest was written for",
            ));
        }
        drop(bytes);
        let (simulation, scopes) = transfer::restore(&checkpoint, net, registry, options)
            .map_err(|error| Error::file(&path, error))?;
        let mut aliases = Aliases::default();
        for (number, places) in (0..).zip(&saved.shared) {
            if let Some(&(_, at)) = places.iter().find(|(rank, _)| *rank == ranks.rank()) {
                let lacking = || Error::file(&path, "the manifest names a scope that it lacks");
                aliases.insert(*scopes.get(at).ok_or_else(lacking)?, number);
            }
        }
        Ok(Self { simulation, now: saved.time, stops: saved.stops, aliases })
    }
}

impl Run {
    pub(super) fn write_checkpoint(&self, folder: &Path) -> Result<()> {
        // A manifest that cannot be read may be someone else's file, so it is not replaced.
        let exists = self.ranks.is_first() && folder.join(MANIFEST).exists();
        let earlier = exists.then(|| Contents::read(folder)).transpose();
        let earlier = earlier.map(|earlier| earlier.map_or((0, 0), |it| (it.save, it.files.len())));
        let (earlier, earlier_ranks) =
            self.ranks.share(Call::Save, earlier.as_ref().map_err(Error::clone))?[0];
        let save = earlier.wrapping_add(1);

        let written = self.write_own(folder, save);
        let files = self.ranks.share(Call::Save, written.as_ref().map_err(Error::clone));
        let files =
            files.inspect_err(|_| _ = fs::remove_file(file_of(folder, save, self.ranks.rank())))?;
        let commit = || {
            let (time, stops, description) =
                (self.now, self.stops.clone(), self.share.fingerprint.clone());
            let (files, scopes) = files.into_iter().unzip();
            commit(
                folder,
                Contents { save, time, stops, description, files, shared: shared(scopes) },
            )?;
            // They only take up room now, so it is no error if they cannot be removed.
            (0..earlier_ranks).for_each(|rank| _ = fs::remove_file(file_of(folder, earlier, rank)));
            Ok(())
        };
        self.ranks.agree(Call::Save, if self.ranks.is_first() { commit() } else { Ok(()) })
    }

    fn write_own(&self, folder: &Path, save: u64) -> Result<(Hash, Vec<Scope>)> {
        let captured = transfer::capture(&self.simulation, &self.post.registry, &self.post.aliases);
        let (bytes, scopes) = captured
            .map(|(it, scopes)| (it.to_bytes(), scopes))
            .map_err(|error| Error::file(folder, error))?;
        let path = file_of(folder, save, self.ranks.rank());
        fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))?;
        devs_output::replace(&path, &bytes).map_err(|error| unwritable(&path, error))?;
        Ok((Hash::of(&bytes), scopes))
    }
}

fn commit(folder: &Path, contents: Contents) -> Result<()> {
    if let Some(rank) =
        (0..contents.files.len()).find(|&rank| !file_of(folder, contents.save, rank).exists())
    {
        let cause =
            format!("rank 0 cannot see what rank {rank} has written; all ranks need one folder");
        return Err(Error::file(folder, cause));
    }
    let manifest = Manifest {
        format: FORMAT.into(),
        version: VERSION,
        checksum: contents.checksum(),
        contents,
    };
    let text = serde_json::to_string_pretty(&manifest).expect("a manifest is plain data") + "\n";
    let path = folder.join(MANIFEST);
    devs_output::replace(&path, text.as_bytes()).map_err(|error| unwritable(&path, error))
}
