//! How the continuous parts are integrated.

use std::fmt::{self, Display};
use std::str::FromStr;

use devs_core::{BoxError, Time};

/// An integration method. As text it is its name in lower case, such as `dopri5`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The explicit Runge-Kutta pair of Dormand and Prince, of order 5.
    #[default]
    #[doc(alias = "RK45", alias = "ode45")]
    Dopri5,
    /// An implicit Runge-Kutta method of order 3, for stiff models with many events. Needs the
    /// feature `stiff`.
    #[cfg(feature = "stiff")]
    #[doc(alias = "stiff")]
    Esdirk34,
    /// Backward differentiation of orders 1 to 5, for stiff models that are large or run long
    /// between events. Needs the feature `stiff`.
    #[cfg(feature = "stiff")]
    #[doc(alias = "stiff", alias = "ode15s", alias = "Gear")]
    Bdf,
    /// Quantized states of order 1. Like the next four, it advances each component by itself, and so
    /// suits large models that are coupled both ways and active in few places at a time.
    #[doc(alias = "QSS")]
    Qss1,
    /// Quantized states of order 2.
    Qss2,
    /// Quantized states of order 3, the best of them for models that are not stiff.
    Qss3,
    /// Linearly implicit quantized states of order 1, for states that are stiff each by itself.
    Liqss1,
    /// Linearly implicit quantized states of order 2.
    #[doc(alias = "LIQSS")]
    Liqss2,
}

const NAMES: &[(Method, &str)] = &[
    (Method::Dopri5, "dopri5"),
    #[cfg(feature = "stiff")]
    (Method::Esdirk34, "esdirk34"),
    #[cfg(feature = "stiff")]
    (Method::Bdf, "bdf"),
    (Method::Qss1, "qss1"),
    (Method::Qss2, "qss2"),
    (Method::Qss3, "qss3"),
    (Method::Liqss1, "liqss1"),
    (Method::Liqss2, "liqss2"),
];

impl Method {
    pub(crate) fn default_tolerance(self) -> Tolerance {
        let (relative, absolute) = match self {
            Self::Dopri5 => (1e-12, 1e-12),
            #[cfg(feature = "stiff")]
            Self::Esdirk34 | Self::Bdf => (1e-10, 1e-12),
            Self::Qss1 | Self::Liqss1 => (1e-3, 1e-3),
            Self::Qss2 | Self::Liqss2 => (1e-4, 1e-4),
            Self::Qss3 => (1e-6, 1e-6),
        };
        Tolerance { relative, absolute }
    }
}

impl Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES.iter().find(|(method, _)| method == self).map_or("", |(_, name)| name))
    }
}

impl FromStr for Method {
    type Err = BoxError;

    fn from_str(text: &str) -> Result<Self, BoxError> {
        let found = NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
        found.map(|(method, _)| *method).ok_or_else(|| {
            let names = Vec::from_iter(NAMES.iter().map(|(_, name)| *name)).join(", ");
            let more = match cfg!(feature = "stiff") {
                true => "",
                false => ", and with the feature `stiff` esdirk34 and bdf",
            };
            format!("{text:?} is not a method; there are {names}{more}").into()
        })
    }
}

/// The error allowed in one step: `absolute + relative * |state|`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
}

impl Tolerance {
    #[inline]
    pub(crate) fn at(self, state: f64) -> f64 {
        self.absolute + self.relative * state.abs()
    }

    /// What is wrong with it, if anything.
    pub(crate) fn mistake(self) -> Option<String> {
        let Self { relative, absolute } = self;
        if !(1e-15..1.0).contains(&relative) {
            Some(format!("the relative tolerance must be from 1e-15 to below 1, not {relative:?}"))
        } else if !(absolute > 0.0 && absolute.is_finite()) {
            Some(format!("the absolute tolerance must be positive, not {absolute:?}"))
        } else {
            None
        }
    }
}

/// What [`Ode`](crate::Ode) sets.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// Without one, each system changes its method as its stiffness changes.
    pub(crate) method: Option<Method>,
    pub(crate) tolerance: Option<Tolerance>,
    pub(crate) max_step: f64,
    pub(crate) stiffness_limit: u64,
    pub(crate) search_limit: u64,
    pub(crate) resolution: Time,
    pub(crate) sample_period: Time,
    pub(crate) sample_events: bool,
    /// The first setting that was refused.
    pub(crate) mistake: Option<String>,
}

impl Settings {
    pub(crate) fn tolerance(&self) -> Tolerance {
        self.tolerance.unwrap_or(self.method.unwrap_or_default().default_tolerance())
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: None,
            tolerance: None,
            max_step: f64::INFINITY,
            stiffness_limit: 20_000,
            search_limit: 200_000,
            resolution: Time::new(1e-9),
            sample_period: Time::INFINITY,
            sample_events: false,
            mistake: None,
        }
    }
}
