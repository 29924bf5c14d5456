//! A property that does not hold, or could not be checked.

use std::fmt::{self, Display, Write};

use devs_core::{Error, ErrorKind, Formalism, Time};
use proptest::test_runner::RngSeed;

use crate::recorder::{Line, TooLong};

/// How many lines of a trace are shown before a fault.
const BEFORE: usize = 10;

/// A property that does not hold, or could not be checked. It displays, and debugs, as a report.
#[derive(Clone)]
pub struct Failure(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: FailureKind,
    headline: String,
    inputs: Vec<Arrival>,
    /// How the inputs were found, if the failure took a run.
    origin: Option<String>,
    model_seed: Option<u64>,
    time: Option<Time>,
    error: Option<Error>,
    sections: Vec<Section>,
}

#[derive(Clone)]
struct Section {
    title: String,
    /// Each with its time, unless it is a remark.
    rows: Vec<(Option<Time>, String)>,
}

/// The class of a [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// Two runs differ, or an invariant is broken.
    Violation,
    /// A model could not start, or a run ended in an [error](Failure::error), such as a zero-time loop.
    Error,
    /// There is no verdict: the property does not apply to the model, there was nothing to compare,
    /// a run was too long, or the check is set up wrongly.
    NotChecked,
}

/// One message of a failing input sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrival {
    time: Time,
    port: String,
    message: String,
}

impl Arrival {
    pub(crate) fn new(time: Time, port: &str, message: String) -> Self {
        Self { time, port: port.to_owned(), message }
    }

    /// When it is injected.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The name of the port.
    pub fn port(&self) -> &str {
        &self.port
    }

    /// The message, as `Debug` prints it.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl Failure {
    /// The class of the failure.
    pub fn kind(&self) -> FailureKind {
        self.0.kind
    }

    /// The shortest input that was found to fail, in the order of injection.
    pub fn inputs(&self) -> &[Arrival] {
        &self.0.inputs
    }

    /// The seed from which a [stochastic](crate::Check::stochastic) model was built in the failing case.
    pub fn model_seed(&self) -> Option<u64> {
        self.0.model_seed
    }

    /// The time at which the runs first differ, the invariant breaks or the error arises.
    pub fn time(&self) -> Option<Time> {
        self.0.time
    }

    /// The error with which a model stopped, if one did.
    pub fn error(&self) -> Option<&Error> {
        self.0.error.as_ref()
    }

    fn new(kind: FailureKind, time: Option<Time>) -> Self {
        let (headline, inputs, origin, model_seed, error, sections) = Default::default();
        Self(Box::new(Details {
            kind,
            headline,
            inputs,
            origin,
            model_seed,
            time,
            error,
            sections,
        }))
    }

    pub(crate) fn violation(time: Time) -> Self {
        Self::new(FailureKind::Violation, Some(time))
    }

    pub(crate) fn breach(breach: &str, time: Time, trace: &[Line]) -> Self {
        Self::violation(time).history(format!("{breach} at time {time}, after:"), trace)
    }

    pub(crate) fn not_checked(reason: impl Into<String>) -> Self {
        Self::new(FailureKind::NotChecked, None).paragraph(reason.into())
    }

    pub(crate) fn at_start(label: &str, error: Error) -> Self {
        Self::caused_by(format!("An error keeps {label} from starting:"), error)
    }

    pub(crate) fn in_run(label: &str, error: Error, trace: &[Line]) -> Self {
        let failure = match (error.cause::<TooLong>(), error.time()) {
            (Some(TooLong { events, at_once }), Some(time)) if *at_once > events / 2 => {
                let sentence = format!(
                    "Time stands still at {time} for {at_once} events of {label}: is it a zero-time loop? \
                     If this cascade does end, raise `Check::max_events`."
                );
                Self::violation(time).paragraph(sentence)
            }
            (Some(cause), Some(time)) => Self::not_checked(format!(
                "There are {cause} in {label} by time {time}. Lower `Check::until`, or raise `Check::max_events`."
            )),
            _ => Self::caused_by(format!("An error ends {label}:"), error),
        };
        if trace.is_empty() {
            failure
        } else {
            failure.history("Its last events:".to_owned(), trace)
        }
    }

    /// An error that refuses a model, and finds no fault in it, leaves the property unchecked.
    fn caused_by(title: String, error: Error) -> Self {
        let kind = match (error.kind(), error.time()) {
            (ErrorKind::Unsupported, _) | (ErrorKind::Limit, None) => FailureKind::NotChecked,
            _ => FailureKind::Error,
        };
        let mut failure = Self::new(kind, error.time()).paragraph(format!("{title} {error}"));
        failure.0.error = Some(error);
        failure
    }

    pub(crate) fn paragraph(mut self, title: String) -> Self {
        self.0.sections.push(Section { title, rows: Vec::new() });
        self
    }

    /// Adds these lines, or the remark if there are none.
    pub(crate) fn excerpt(mut self, title: String, lines: &[Line], remark: &str) -> Self {
        let remark = lines.is_empty().then(|| (None, format!("({remark})")));
        let rows = lines.iter().map(|line| (Some(line.time), line.text.clone())).chain(remark);
        self.0.sections.push(Section { title, rows: rows.collect() });
        self
    }

    /// Adds the last few of these lines.
    pub(crate) fn history(self, title: String, lines: &[Line]) -> Self {
        let earlier = lines.len().saturating_sub(BEFORE);
        let mut failure = self.excerpt(title, &lines[earlier..], "nothing");
        if let Some(section) = failure.0.sections.last_mut().filter(|_| earlier > 0) {
            section.rows.insert(0, (None, format!("... {earlier} earlier")));
        }
        failure
    }

    pub(crate) fn with_inputs(mut self, inputs: Vec<Arrival>) -> Self {
        self.0.inputs = inputs;
        self
    }

    pub(crate) fn found_in(
        mut self,
        case: u32,
        seed: RngSeed,
        model_seed: Option<u64>,
        drawn: usize,
    ) -> Self {
        let shrunk = if drawn > self.0.inputs.len() {
            format!(", shrunk from {drawn}")
        } else {
            String::new()
        };
        let built =
            model_seed.map(|seed| format!("; the model's seed is {seed}")).unwrap_or_default();
        self.0.origin = Some(format!("case {case} of seed {seed}{shrunk}{built}"));
        self.0.model_seed = model_seed;
        self
    }

    pub(crate) fn about(mut self, property: &str, subject: Option<&(String, Formalism)>) -> Self {
        let verdict =
            if self.kind() == FailureKind::NotChecked { "Not checked" } else { "Check failed" };
        self.0.headline = match subject {
            Some((model, formalism)) => {
                format!("{verdict} for {model} under {formalism:?} DEVS: {property}")
            }
            None => format!("{verdict}: {property}"),
        };
        self
    }

    /// Whether shrinking has kept the fault, and not slipped to another.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.kind() == other.kind()
            && self.error().map(Error::kind) == other.error().map(Error::kind)
    }

    fn input_section(&self) -> Option<Section> {
        let origin = self.0.origin.as_ref()?;
        let title = match self.0.inputs.len() {
            0 => format!("It takes no input ({origin})."),
            1 => format!("It takes 1 input ({origin}):"),
            count => format!("It takes {count} inputs ({origin}):"),
        };
        let row =
            |input: &Arrival| (Some(input.time), format!("{} ? {}", input.port, input.message));
        Some(Section { title, rows: self.0.inputs.iter().map(row).collect() })
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Plain(&self.0.headline))?;
        for Section { title, rows } in self.input_section().iter().chain(&self.0.sections) {
            write!(f, "\n\n{}", Plain(title))?;
            for (time, text) in rows {
                let time = time.map(|time| time.to_string()).unwrap_or_default();
                write!(f, "\n{time:>8}  {}", Plain(text))?;
            }
        }
        Ok(())
    }
}

/// The same as `Display`, because this is what a failed test prints.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

/// Text that neither starts a line of its own nor drives the terminal.
struct Plain<'a>(&'a str);

impl Display for Plain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character.is_control() {
            true => write!(f, "{}", character.escape_default()),
            false => f.write_char(character),
        })
    }
}
