//! Items at recorded times.

use std::collections::VecDeque;
use std::fmt;

use devs_core::{Atomic, Context, IntoTime, Message, Outputs, Time, ports};
use devs_input::Text;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::block::{Block, Figure, exhibit};
use crate::error::{Result, require};

/// Sends recorded items at their times, which count from its start. Items with one time leave together.
#[derive(Clone, Serialize, Deserialize)]
pub struct TraceSource<T> {
    items: VecDeque<(Time, T)>,
    clock: Time,
    sent: u64,
}

ports!(TraceSource<T> {
    /// The items.
    out output: T,
});

impl<T> TraceSource<T> {
    /// A source of the given items.
    ///
    /// # Errors
    ///
    /// If a time is not a finite [`Time`], or is before the one ahead of it.
    pub fn new(items: impl IntoIterator<Item = (impl IntoTime, T)>) -> Result<Self> {
        let (mut checked, mut last) = (VecDeque::new(), Time::ZERO);
        for (index, (time, item)) in items.into_iter().enumerate() {
            match Time::try_new(time) {
                Ok(time) if time >= last && time.is_finite() => last = time,
                wrong => {
                    let found =
                        wrong.map_or_else(|e| format!("not a time: {e}"), |t| t.to_string());
                    let what = format!("the time of the item at index {index}");
                    let expected = format!("finite and at least {last}");
                    require(false, &what, &expected, format_args!("{found}"))?;
                }
            }
            checked.push_back((last, item));
        }
        Ok(Self { items: checked, clock: Time::ZERO, sent: 0 })
    }

    /// A source with an item for each row of a CSV file that has a `time` column.
    ///
    /// The item's fields are read from the columns of their names, `time` included if it has that.
    /// If the file's code page was a guess, [`Text::warning`] says so; show that to the user.
    ///
    /// ```
    /// use devs_experiment::blocks::TraceSource;
    /// use devs_input::Text;
    ///
    /// #[derive(Clone, Debug, serde::Deserialize)]
    /// struct Order { size: f64 }
    ///
    /// let text = Text::new("orders.csv", "Time;Size\n0;2,5\n4;1\n"); // or Text::read(path)?
    /// let orders = TraceSource::<Order>::from_csv(&text)?;
    /// # Ok::<(), devs_input::Error>(())
    /// ```
    pub fn from_csv(text: &Text) -> Result<Self, devs_input::Error>
    where
        T: DeserializeOwned,
    {
        let table = text.table(&[])?;
        let items = table.rows().map(|row| Ok((row.time(), row.deserialize()?)));
        Ok(Self { items: items.collect::<Result<_, _>>()?, clock: Time::ZERO, sent: 0 })
    }

    /// The number of items sent so far.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    fn next_time(&self) -> Time {
        self.items.front().map_or(Time::INFINITY, |&(time, _)| time)
    }

    fn due(&self) -> impl Iterator<Item = &T> {
        let next = self.next_time();
        self.items.iter().take_while(move |&&(time, _)| time == next).map(|(_, item)| item)
    }
}

impl<T: Message + Clone> Atomic for TraceSource<T> {
    fn time_advance(&self) -> Time {
        self.next_time() - self.clock
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.due().cloned());
    }

    fn internal(&mut self, _: &Context) {
        let due = self.due().count();
        self.clock = self.next_time();
        self.items.drain(..due);
        self.sent += due as u64;
    }

    exhibit!();
}

exhibit!(TraceSource<T>);

impl<T: Message> Block for TraceSource<T> {
    fn figures(&self, _: Time) -> Vec<Figure> {
        vec![("sent", self.sent as f64), ("to come", self.items.len() as f64)]
    }
}

impl<T: fmt::Debug> fmt::Debug for TraceSource<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let left = self.items.len();
        let mut f = f.debug_struct("TraceSource");
        f.field("sent", &self.sent).field("left", &left).field("next", &self.items.front()).finish()
    }
}
