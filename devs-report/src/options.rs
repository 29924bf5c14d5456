//! Which part of a run to write, and how much of it.

use devs_core::{IntoTime, Time};

use crate::error::Problem;

/// Which part of a run to write. By default, all of it.
///
/// ```
/// let options = devs_report::TraceOptions::new().only("plant/oven").from(100).until(250.5);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct TraceOptions {
    pub(crate) only: Vec<String>,
    pub(crate) from: Time,
    pub(crate) until: Time,
    pub(crate) title: Option<String>,
    pub(crate) max_events: usize,
    pub(crate) max_samples: usize,
    pub(crate) max_text: usize,
}

impl Default for TraceOptions {
    fn default() -> Self {
        Self {
            only: Vec::new(),
            from: Time::ZERO,
            until: Time::INFINITY,
            title: None,
            max_events: 250_000,
            max_samples: 300_000,
            max_text: 2_000,
        }
    }
}

impl TraceOptions {
    /// The whole run.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps only this component and those inside it. Each further call adds to what is kept.
    ///
    /// The top model's name may be left out of the path, and `*` stands for any part of one name.
    /// A path that never matches is an error at the end of the run.
    pub fn only(mut self, path: impl Into<String>) -> Self {
        self.only.push(path.into());
        self
    }

    /// Leaves out what happens before this time. The file opens with the structure and the states
    /// as they are then.
    ///
    /// # Panics
    ///
    /// Where [`Time::new`] does.
    #[track_caller]
    pub fn from(self, time: impl IntoTime) -> Self {
        Self { from: Time::new(time), ..self }
    }

    /// Leaves out what happens after this time.
    ///
    /// # Panics
    ///
    /// Where [`Time::new`] does.
    #[track_caller]
    pub fn until(self, time: impl IntoTime) -> Self {
        Self { until: Time::new(time), ..self }
    }

    /// The heading of a report, in place of the top model's name.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// The number of events after which a report stops, with a notice: 250,000 by default.
    pub fn max_events(self, events: usize) -> Self {
        Self { max_events: events, ..self }
    }

    /// The number of samples past which a report thins its plots, with a notice: 300,000 by default.
    pub fn max_samples(self, samples: usize) -> Self {
        Self { max_samples: samples, ..self }
    }

    /// The number of bytes after which a state or a message is cut and ends in `…`: 2,000 by default.
    pub fn max_text(self, bytes: usize) -> Self {
        Self { max_text: bytes, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Problem> {
        if self.from > self.until {
            Err(Problem::EmptyWindow(self.from, self.until))
        } else {
            Ok(())
        }
    }

    /// The filters in words.
    pub(crate) fn filters(&self) -> Vec<String> {
        let only = (!self.only.is_empty()).then(|| format!("only {}", self.only.join(" and ")));
        let from = (self.from > Time::ZERO).then(|| format!("from time {}", self.from));
        let until = self.until.is_finite().then(|| format!("until time {}", self.until));
        [only, from, until].into_iter().flatten().collect()
    }
}
