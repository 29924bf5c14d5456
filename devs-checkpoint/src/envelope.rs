//! What surrounds the body in every version: a signature, the version, the length and a checksum.

use std::io::Read;

use crate::{Error, ErrorKind};

/// The high byte and the line ends show a transfer that treated the file as text.
const SIGNATURE: &[u8; 8] = b"\x89DEVS\r\n\n";
const VERSION: u32 = 1;
const HEAD: usize = SIGNATURE.len() + size_of::<u32>() + size_of::<u64>();
const CHECKSUM: usize = size_of::<u32>();

pub(crate) fn seal(body: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(HEAD + body.len() + CHECKSUM);
    bytes.extend(SIGNATURE);
    bytes.extend(VERSION.to_le_bytes());
    bytes.extend((body.len() as u64).to_le_bytes());
    bytes.extend(body);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Returns the body. It reads no further than the head says, so another kind of file is refused at once.
pub(crate) fn open(mut source: impl Read) -> Result<Vec<u8>, Error> {
    let mut read = |most: u64| {
        let mut bytes = Vec::new();
        source.by_ref().take(most).read_to_end(&mut bytes).map_err(Error::unreadable)?;
        Ok(bytes)
    };
    let head = read(HEAD as u64)?;
    let (version, length) = parse(&head)?;
    let mut body = read(length.saturating_add(CHECKSUM as u64 + 1))?;
    let whole = |rest: u128| HEAD as u128 + rest;
    let (found, expected) =
        (whole(body.len() as u128), whole(u128::from(length) + CHECKSUM as u128));
    if found < expected {
        return Err(Error::damaged(format!("it is cut short, at {found} of {expected} bytes")));
    }
    if found > expected {
        return Err(Error::damaged(format!("it goes on past its {expected} bytes")));
    }
    let checksum = body.split_off(body.len() - CHECKSUM);
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&head);
    hasher.update(&body);
    match (version, checksum == hasher.finalize().to_le_bytes()) {
        (VERSION, true) => Ok(body),
        (VERSION, false) => Err(Error::damaged("its checksum does not match")),
        (0, _) | (_, false) => Err(Error::damaged(format!(
            "it gives its format as version {version}, and its checksum does not bear that out"
        ))),
        (_, true) => Err(Error::new(
            ErrorKind::NewerFormat,
            format!(
                "the checkpoint has format version {version}, and this program reads up to \
                 version {VERSION}; build it with a newer devs-toolkit"
            ),
        )),
    }
}

/// The version and the body's length.
fn parse(head: &[u8]) -> Result<(u32, u64), Error> {
    if head.is_empty() {
        return Err(Error::damaged("it is empty"));
    }
    if !SIGNATURE.starts_with(&head[..head.len().min(SIGNATURE.len())]) {
        return Err(if head.windows(4).any(|letters| letters == b"DEVS") {
            Error::damaged("its signature has been changed; was it copied or saved as text?")
        } else {
            Error::new(ErrorKind::Damaged, "this is not a checkpoint")
        });
    }
    let numbers = || {
        let (version, length) = head.strip_prefix(SIGNATURE)?.split_first_chunk()?;
        Some((u32::from_le_bytes(*version), u64::from_le_bytes(length.try_into().ok()?)))
    };
    numbers().ok_or_else(|| Error::damaged(format!("it is cut short, at {} bytes", head.len())))
}
