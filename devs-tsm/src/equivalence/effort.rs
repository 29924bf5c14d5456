//! The limits of a search.

/// How much more a search may do and keep.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// In bounds of a zone read or written.
    pub(super) work: usize,
    pub(super) bytes: usize,
}

pub(super) struct Exhausted;

impl Effort {
    /// What one step of the search costs, apart from its zones.
    pub(super) const STEP: usize = 100;
    /// The default limit, in symbolic states.
    pub(super) const STATES: usize = 250_000;
    /// The default limit for quasi-equivalence of plain machines, which has an end, if a late one.
    pub(super) const PLAIN_STATES: usize = 100 * Self::STATES;
    const BYTES: usize = 512 << 20;
    /// Enough to follow plain machines of any size, with a few nodes for each of their states.
    const BYTES_PER_ROW: usize = 2 << 10;

    /// For about so many symbolic states, of machines with so many rows in all.
    pub(super) fn new(states: usize, rows: usize) -> Self {
        let bytes = rows.saturating_mul(Self::BYTES_PER_ROW).saturating_add(Self::BYTES);
        Self { work: states.saturating_mul(2 * Self::STEP), bytes }
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        let enough = work <= self.work;
        self.work = self.work.saturating_sub(work);
        if enough { Ok(()) } else { Err(Exhausted) }
    }

    /// Takes memory until the question is answered.
    pub(super) fn keep(&mut self, bytes: usize) -> Result<(), Exhausted> {
        self.bytes = self.bytes.checked_sub(bytes).ok_or(Exhausted)?;
        Ok(())
    }

    /// Checks that there is memory for something short-lived.
    pub(super) fn afford(mut self, bytes: usize) -> Result<(), Exhausted> {
        self.keep(bytes)
    }
}
