//! Tells one coupled model's handles and ports from another's, also in a checkpoint.
//!
//! A scope exists in one process only. Serde gives a nested value no context, so the table that
//! numbers the scopes is lent to the thread.

use std::cell::RefCell;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{self, AtomicU64};
use std::thread::LocalKey;

use foldhash::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

thread_local! {
    static LENT: RefCell<Option<ScopeTable>> = const { RefCell::new(None) };
}

/// Tells one coupled model's handles from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scope(pub(crate) u64);

impl Scope {
    /// Counting starts at a random number, so that a handle from another process fits nothing here.
    #[expect(clippy::new_without_default, reason = "each one differs from all others")]
    pub fn new() -> Self {
        static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| RandomState::new().hash_one(0).into());
        Self(NEXT.fetch_add(1, atomic::Ordering::Relaxed))
    }

    /// One that [`new`](Self::new) is as unlikely to give as one of another process.
    pub fn numbered(number: u64) -> Self {
        Self(number)
    }

    pub(crate) fn tag(self) -> u32 {
        self.0 as u32
    }
}

/// Numbers the scopes that are serialised, and looks up those that are deserialised.
#[derive(Default)]
pub struct ScopeTable {
    /// The scopes, at their numbers.
    pub scopes: Vec<Scope>,
    numbers: HashMap<Scope, u64>,
    tags: HashMap<u32, Scope>,
}

impl ScopeTable {
    /// `numbered` have their numbers already, and the tags of ports may stand for the `tagged`.
    pub(crate) fn new(numbered: Vec<Scope>, tagged: impl Iterator<Item = Scope>) -> Self {
        let tags = tagged.map(|scope| (scope.tag(), scope)).collect();
        Self { scopes: numbered, numbers: HashMap::default(), tags }
    }

    pub(crate) fn lend<R>(&mut self, code: impl FnOnce() -> R) -> R {
        lend(&LENT, self, code)
    }

    /// The number of a scope.
    pub fn number_scope(&mut self, scope: Scope) -> u64 {
        *self.numbers.entry(scope).or_insert_with(|| {
            self.scopes.push(scope);
            self.scopes.len() as u64 - 1
        })
    }

    /// The scope of a number.
    pub fn scope(&self, number: u64) -> Option<Scope> {
        self.scopes.get(usize::try_from(number).ok()?).copied()
    }

    /// The number of a port's tag: zero for zero, and else one more than that of its network's scope.
    pub fn number_tag(&mut self, tag: u32) -> u64 {
        if tag == 0 {
            return 0;
        }
        // A tag is the low half of a scope, and stands for the latest such scope.
        let scope = *self.tags.entry(tag).or_insert_with(|| {
            let latest = Scope::new();
            Scope(latest.0.wrapping_sub(latest.tag().wrapping_sub(tag).into()))
        });
        self.number_scope(scope) + 1
    }

    /// The tag of a number.
    pub fn tag(&self, number: u64) -> Option<u32> {
        number.checked_sub(1).map_or(Some(0), |number| self.scope(number).map(Scope::tag))
    }
}

/// Runs code while a table is in a thread's variable.
pub(crate) fn lend<T: Default, R>(
    variable: &'static LocalKey<RefCell<Option<T>>>,
    table: &mut T,
    code: impl FnOnce() -> R,
) -> R {
    struct Loan<'a, T: Default + 'static>(
        &'static LocalKey<RefCell<Option<T>>>,
        &'a mut T,
        Option<T>,
    );
    impl<T: Default> Drop for Loan<'_, T> {
        fn drop(&mut self) {
            *self.1 = self.0.replace(self.2.take()).unwrap_or_default();
        }
    }
    let outer = variable.replace(Some(std::mem::take(table)));
    let _loan = Loan(variable, table, outer);
    code()
}

fn lent<R>(ask: impl FnOnce(&mut ScopeTable) -> R) -> Option<R> {
    LENT.with_borrow_mut(|table| table.as_mut().map(ask))
}

const UNKNOWN: &str = "a handle or a port refers to no coupled model";

impl Serialize for Scope {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(lent(|table| table.number_scope(*self)).unwrap_or(self.0))
    }
}

impl<'de> Deserialize<'de> for Scope {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = u64::deserialize(deserializer)?;
        let scope = lent(|table| table.scope(number)).unwrap_or(Some(Self(number)));
        scope.ok_or_else(|| de::Error::custom(UNKNOWN))
    }
}

/// For `#[serde(with)]` on a port's tag.
pub(crate) mod tag {
    use super::{Deserialize, Deserializer, Serializer, UNKNOWN, de, lent};

    pub(crate) fn serialize<S: Serializer>(tag: &u32, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(lent(|table| table.number_tag(*tag)).unwrap_or((*tag).into()))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
        let number = u64::deserialize(deserializer)?;
        let tag = lent(|table| table.tag(number)).unwrap_or(number.try_into().ok());
        tag.ok_or_else(|| de::Error::custom(UNKNOWN))
    }
}
