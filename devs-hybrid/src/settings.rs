//! How the continuous parts are integrated.

/// An integration method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The explicit Runge-Kutta pair of Dormand and Prince, of order 5.
    #[default]
    #[doc(alias = "RK45", alias = "ode45")]
    Dopri5,
    /// An implicit Runge-Kutta method of order 3, for stiff models. Needs the feature `stiff`.
    #[cfg(feature = "stiff")]
    #[doc(alias = "stiff")]
    Esdirk34,
}

impl Method {
    pub(crate) fn default_tolerance(self) -> Tolerance {
        let relative = match self {
            Self::Dopri5 => 1e-12,
            #[cfg(feature = "stiff")]
            Self::Esdirk34 => 1e-10,
        };
        Tolerance { relative, absolute: 1e-12 }
    }
}

/// The error allowed in one step: `absolute + relative * |state|`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
}

impl Tolerance {
    pub(crate) fn at(self, state: f64) -> f64 {
        self.absolute + self.relative * state.abs()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) method: Method,
    pub(crate) tolerance: Tolerance,
    pub(crate) max_step: f64,
    pub(crate) stiffness_limit: u64,
}
