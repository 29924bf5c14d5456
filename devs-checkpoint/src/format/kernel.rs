//! Conversions between the kernel's plain types and the format's.

use devs_core::seam::Elements;
use devs_core::seam::snapshot::PartView;

use super::{Direction, Formalism, Kind, Size};

macro_rules! alike {
    ($($name:ident { $($variant:ident)* })*) => {$(
        impl From<devs_core::$name> for $name {
            fn from(value: devs_core::$name) -> Self {
                match value { $(devs_core::$name::$variant => Self::$variant),* }
            }
        }

        impl From<$name> for devs_core::$name {
            fn from(value: $name) -> Self {
                match value { $($name::$variant => Self::$variant),* }
            }
        }
    )*};
}

alike!(Direction { Input Output } Formalism { Parallel Classic });

impl From<&Elements> for Size {
    fn from(elements: &Elements) -> Self {
        match elements {
            Elements::Single => Self::Single,
            Elements::Numbered(length) => Self::Numbered(*length),
            Elements::Named(names) => Self::Named(names.to_vec()),
        }
    }
}

impl From<&Size> for Elements {
    fn from(size: &Size) -> Self {
        match size {
            Size::Single => Self::Single,
            Size::Numbered(length) => Self::Numbered(*length),
            Size::Named(names) => Self::Named(names[..].into()),
        }
    }
}

impl Kind {
    /// `number` gives the number of a network's tag.
    pub(crate) fn of(view: PartView, number: impl FnOnce(u32) -> u64) -> Self {
        match (view.state(), view.network_tag()) {
            (Some(_), _) if view.is_atomic() => Self::Atomic,
            (Some(_), _) => Self::Dynamic,
            (None, Some(tag)) => Self::Network(number(tag)),
            (None, None) => Self::Coupled,
        }
    }
}
