//! Lenth's test for the effects of a design without replications.

use devs_experiment::Interval;

use crate::analysis::estimate::median;
use crate::error::{Error, Result, require_confidence};

/// How large an effect must be to stand out from the small ones.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lenth {
    /// The standard error of an effect, as the median of the small effects suggests it.
    #[doc(alias = "PSE")]
    pub pseudo_standard_error: f64,
    /// What one idle effect stays within.
    pub margin: f64,
    /// What all idle effects stay within together.
    pub simultaneous_margin: f64,
}

impl Lenth {
    /// `effects` and `rounding` are in multiples of `unit`.
    pub(super) fn of(effects: &[f64], unit: f64, rounding: f64, confidence: f64) -> Result<Self> {
        require_confidence(confidence)?;
        if effects.len() < 7 {
            return Err(Error::TooFewRuns(format!(
                "Lenth's test needs at least 8 designs, but there are {}; replicate them",
                effects.len() + 1
            )));
        }
        let mut sizes: Vec<_> = effects.iter().map(|effect| effect.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let rough = 1.5 * median(&sizes);
        let small = sizes.partition_point(|&size| size < 2.5 * rough);
        let error = 1.5 * median(&sizes[..small.max(1)]);
        if error <= rounding {
            return Err(Error::Unsuitable(
                "so many effects are exactly zero that Lenth's test finds no noise to judge the \
                 others by; replicate the designs"
                    .into(),
            ));
        }
        let (error, count) = (error * unit, effects.len() as f64);
        let margin = |c| Interval::around(0.0, error, count / 3.0, c).map(|i| i.half_width());
        Ok(Self {
            pseudo_standard_error: error,
            margin: margin(confidence)?,
            simultaneous_margin: margin(confidence.powf(1.0 / count))?,
        })
    }
}
