//! Which side of zero a guard is on, and what counts as a crossing.

/// The crossings at which a guard fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Rising,
    Falling,
    Either,
}

/// A guard's memory. Reaching zero counts as crossing it, so zero belongs to the far side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    /// It has been zero ever since it appeared.
    Undecided,
    Below {
        on_zero: bool,
    },
    Above {
        on_zero: bool,
    },
}

impl Side {
    pub(crate) fn of(value: f64) -> Self {
        Self::Undecided.after(value)
    }

    /// Whether `value` lies on another side than this.
    pub(crate) fn is_left_by(self, value: f64) -> bool {
        match self {
            Self::Undecided => value != 0.0,
            Self::Below { on_zero } => value > 0.0 || (value == 0.0 && !on_zero),
            Self::Above { on_zero } => value < 0.0 || (value == 0.0 && !on_zero),
        }
    }

    /// Whether neither it nor `value` is on zero, and both are on one side.
    #[inline]
    pub(crate) fn is_clearly_kept_by(self, value: f64) -> bool {
        match self {
            Self::Below { on_zero: false } => value < 0.0,
            Self::Above { on_zero: false } => value > 0.0,
            _ => false,
        }
    }

    /// The side once the guard has moved to `value`.
    pub(crate) fn after(self, value: f64) -> Self {
        match self {
            _ if value > 0.0 => Self::Above { on_zero: false },
            _ if value < 0.0 => Self::Below { on_zero: false },
            Self::Below { on_zero: false } => Self::Above { on_zero: true },
            Self::Above { on_zero: false } => Self::Below { on_zero: true },
            _ => self,
        }
    }

    /// This side, for a guard that is known to be on it and whose value is `value`.
    pub(crate) fn holding(self, value: f64) -> Self {
        match self {
            Self::Undecided => self,
            Self::Below { .. } => Self::Below { on_zero: value == 0.0 },
            Self::Above { .. } => Self::Above { on_zero: value == 0.0 },
        }
    }

    /// 1 above zero and −1 below.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Undecided => 0.0,
            Self::Below { .. } => -1.0,
            Self::Above { .. } => 1.0,
        }
    }
}

impl Direction {
    pub(crate) fn fires(self, from: Side, to: Side) -> bool {
        match (from, to) {
            (Side::Below { .. }, Side::Above { .. }) => self != Self::Falling,
            (Side::Above { .. }, Side::Below { .. }) => self != Self::Rising,
            _ => false,
        }
    }
}
