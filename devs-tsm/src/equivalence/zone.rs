//! Sets of instants that are bounded by their differences.

/// Large enough to bound nothing, and small enough to add to itself twice.
const UNBOUNDED: i128 = i128::MAX / 4;

/// A difference-bound matrix over instants in whole ticks, always with its tightest bounds.
///
/// Time is exact, so `a < b` is `a - b <= -1`, and no bound needs to be strict.
#[derive(Clone)]
pub(super) struct Zone {
    instants: usize,
    bounds: Vec<i128>,
}

/// An instant of a zone, plus so many ticks.
pub(super) type Shifted = (usize, i128);

impl Zone {
    /// A zone of one instant.
    pub(super) fn origin() -> Self {
        Self { instants: 1, bounds: vec![0] }
    }

    fn tabulate(instants: usize, bound: impl Fn(usize, usize) -> i128) -> Self {
        let bounds = (0..instants * instants).map(|at| bound(at / instants, at % instants));
        Self { instants, bounds: bounds.collect() }
    }

    pub(super) fn instants(&self) -> usize {
        self.instants
    }

    pub(super) fn cost(&self) -> usize {
        self.bounds.len()
    }

    /// The memory that a zone of so many instants takes.
    pub(super) fn bytes(instants: usize) -> usize {
        instants.saturating_pow(2).saturating_mul(size_of::<i128>())
    }

    /// The most that `a - b` can be.
    fn most(&self, a: usize, b: usize) -> i128 {
        self.bounds[a * self.instants + b]
    }

    /// The least and, if it is bounded, the most that `a - b` can be.
    pub(super) fn range(&self, a: usize, b: usize) -> (i128, Option<i128>) {
        (-self.most(b, a), Some(self.most(a, b)).filter(|&most| most < UNBOUNDED))
    }

    /// Adds a last instant, anywhere at or after the first.
    pub(super) fn with_later_instant(&self) -> Self {
        let new = self.instants;
        Self::tabulate(new + 1, |a, b| match (a == new, b == new) {
            (true, true) => 0,
            (true, false) => UNBOUNDED,
            (false, true) => self.most(a, 0),
            (false, false) => self.most(a, b),
        })
    }

    /// Keeps the points where `a - b <= most`, if there are any.
    pub(super) fn at_most(mut self, a: usize, b: usize, most: i128) -> Option<Self> {
        if most + self.most(b, a) < 0 {
            return None;
        }
        for from in 0..self.instants {
            for to in 0..self.instants {
                let (head, tail) = (self.most(from, a), self.most(b, to));
                if head < UNBOUNDED && tail < UNBOUNDED {
                    let bound = &mut self.bounds[from * self.instants + to];
                    *bound = (*bound).min(head + most + tail);
                }
            }
        }
        Some(self)
    }

    /// Keeps the points where `a - b = difference`, if there are any.
    pub(super) fn exactly(self, a: usize, b: usize, difference: i128) -> Option<Self> {
        self.at_most(a, b, difference)?.at_most(b, a, -difference)
    }

    /// The zone of new instants, each of which is an old one shifted.
    pub(super) fn project(&self, instants: &[Shifted]) -> Self {
        Self::tabulate(instants.len(), |a, b| {
            let ((a, a_shift), (b, b_shift)) = (instants[a], instants[b]);
            self.range(a, b).1.map_or(UNBOUNDED, |most| most + a_shift - b_shift)
        })
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(outer, inner)| outer >= inner)
    }
}
