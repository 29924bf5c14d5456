//! What tells one description from another. Checkpoints store it, so a change here is a change of that format.

use serde::{Deserialize, Serialize};

/// FNV-1a, which unlike the standard library's hasher is the same in every build.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hash(u64);

impl Default for Hash {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Hash {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        *Self::default().bytes(bytes)
    }

    /// The length goes first, so that ("ab", "c") and ("a", "bc") differ.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        for byte in (bytes.len() as u64).to_le_bytes().iter().chain(bytes) {
            self.0 = (self.0 ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
        }
        self
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub(crate) name: String,
    pub(crate) scenario: String,
    pub(crate) parts: u32,
    pub(crate) part_names: Hash,
    pub(crate) placement: Hash,
    pub(crate) links: u32,
    pub(crate) link_ends: Hash,
    pub(crate) delays: Hash,
}

impl Fingerprint {
    /// The first way in which `other` differs, as in `it has 3 parts, not 4`.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        Some(if other.name != self.name {
            format!("it is named {:?}, not {:?}", other.name, self.name)
        } else if other.scenario != self.scenario {
            format!("its scenario is {:?}, not {:?}", other.scenario, self.scenario)
        } else if other.parts != self.parts {
            format!("it has {} parts, not {}", other.parts, self.parts)
        } else if other.part_names != self.part_names {
            "its parts have other names, or another order".into()
        } else if other.placement != self.placement {
            "its parts are on other ranks".into()
        } else if other.links != self.links {
            format!("it has {} links, not {}", other.links, self.links)
        } else if other.link_ends != self.link_ends {
            "its links join other ports, or have another order".into()
        } else if other.delays != self.delays {
            "its links have other delays".into()
        } else {
            return None;
        })
    }
}
