//! A signal that arrives a fixed time late.
//!
//! The integrator records the input ahead of the clock, as polynomials. The model has an event at
//! least once in each delay, so its output is needed only where that record is final.

pub(crate) mod recorder;

use std::any::Any;
use std::collections::VecDeque;
use std::fmt::{self, Debug};

use devs_core::{IntoTime, Time, ports};
use serde::{Deserialize, Serialize};

use crate::erased::Atom;
use crate::hybrid::Hybrid;
use crate::scan::chebyshev::{NODES, Series};
use crate::signals::{Signal, SignalOutputs, Signals};
use crate::span;
use crate::states::Rates;
use crate::trajectory::Bound;
use crate::wrapper::Wrapper;

/// A transport delay: `output` is what `input` was a fixed time before.
///
/// A jump that an event causes in the input arrives exactly that time later. A loop through a delay
/// is not algebraic. The model has an internal event at least once in each delay, so a run with it
/// needs a horizon.
///
/// ```
/// use devs_core::{Network, Simulation, ports};
/// use devs_hybrid::{Hybrid, Rates, Signal, SignalDelay, SignalOutputs, Signals, States};
///
/// /// x′ = −input
/// #[derive(Debug)]
/// struct Stock { x: f64 }
/// ports!(Stock { in input: Signal, out level: Signal });
///
/// impl Hybrid for Stock {
///     type Event = ();
///
///     fn states(&mut self, states: &mut States) { states.add("x", &mut self.x); }
///     fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
///         rates.add(-signals.get(Self::input));
///     }
///     fn signals(&self, out: &mut SignalOutputs<Self>) { out.set(Self::level, self.x); }
/// }
///
/// let mut net = Network::new("loop");
/// let (stock, delay) = (net.add("stock", Stock { x: 1.0 }), net.add("delay", SignalDelay::new(1, 1.0)));
/// net.connect(stock.level, delay.input);
/// net.connect(delay.output, stock.input);
///
/// let mut sim = Simulation::new(net)?;
/// sim.run_until(2)?;
/// assert!((sim[stock].x + 0.5).abs() < 1e-10);
/// # Ok::<(), devs_core::Error>(())
/// ```
// The names and meanings of the fields here and in `Piece` are part of the checkpoint format.
#[derive(Clone, Serialize, Deserialize)]
pub struct SignalDelay {
    /// Zero if it was not valid.
    delay: Time,
    /// The output from the last event on. Their times are the model's own, which start at zero and
    /// stand still while it is detached.
    pieces: VecDeque<Piece>,
    /// Its own time at its last event and at its next.
    last: Time,
    next: Time,
    /// The run's time at its next event.
    #[serde(skip)]
    next_in_run: Time,
}
ports!(SignalDelay { in input: Signal, out output: Signal });

#[derive(Clone, Serialize, Deserialize)]
struct Piece {
    start: Time,
    /// An event may have ended it before the `width` that its series spans.
    end: Time,
    width: f64,
    series: Series,
    /// The step that resolves it.
    pace: f64,
    starts_with_jump: bool,
}

impl Piece {
    fn at(&self, since_start: f64) -> f64 {
        self.series.at((2.0 * since_start / self.width - 1.0).clamp(-1.0, 1.0))
    }
}

impl SignalDelay {
    /// A delay whose output is `initial` until the input has come through.
    ///
    /// A delay that is not positive and finite is reported when the model starts.
    pub fn new(delay: impl IntoTime, initial: f64) -> Self {
        let delay = delay.into_time().ok().filter(|delay| delay.is_finite()).unwrap_or(Time::ZERO);
        let piece = Piece {
            start: Time::ZERO,
            end: delay,
            width: 1.0,
            series: Series::through([initial; NODES]),
            pace: delay.as_f64(),
            starts_with_jump: false,
        };
        Self { delay, pieces: [piece].into(), last: Time::ZERO, next: delay, next_in_run: delay }
    }

    pub(crate) fn within(wrapper: &mut Wrapper) -> Option<&mut Self> {
        let model: &mut dyn Any = wrapper.model.get_mut();
        model.downcast_mut::<Atom<Self>>().map(|atom| &mut atom.0)
    }

    /// Drops what it has recorded past `now`, and learns when its next event is.
    pub(crate) fn restart(&mut self, now: Time, next_in_run: Time) {
        self.next_in_run = next_in_run;
        let end = self.arrival(now);
        self.pieces.truncate(self.pieces.partition_point(|piece| piece.start < end).max(1));
        self.pieces.back_mut().into_iter().for_each(|last| last.end = last.end.min(end));
    }

    /// Takes in the input between two times. The first piece after a restart comes with the least
    /// difference that is a jump.
    pub(crate) fn record(
        &mut self,
        (start, end): (Time, Time),
        series: Series,
        pace: f64,
        least_jump: Option<f64>,
    ) {
        let before = self.pieces.back().map(|last| last.at(span::between(last.start, last.end)));
        let starts_with_jump = before
            .zip(least_jump)
            .is_some_and(|(before, least)| (series.at(-1.0) - before).abs() > least);
        let (width, start, end) =
            (span::between(start, end), self.arrival(start), self.arrival(end));
        self.pieces.push_back(Piece { start, end, width, series, pace, starts_with_jump });
    }

    /// What a reader must keep to from this time on.
    pub(crate) fn bound(&self, from: Time) -> Bound {
        let own = self.own(from);
        let ahead = self.pieces.range(self.pieces.partition_point(|piece| piece.end <= own)..);
        let steps = ahead.take_while(|piece| piece.start < self.next);
        Bound::following(
            from,
            self.next_in_run,
            steps.map(|it| (span::between(own, it.start), it.pace)),
        )
    }

    fn own(&self, time: Time) -> Time {
        let ticks = (time.ticks() + self.next.ticks()).saturating_sub(self.next_in_run.ticks());
        span::ticks_after(Time::ZERO, ticks)
    }

    /// Its own time at which the input of this time comes out.
    fn arrival(&self, time: Time) -> Time {
        span::ticks_after(self.own(time), self.delay.ticks())
    }
}

impl Hybrid for SignalDelay {
    type Event = ();

    fn rates(&self, signals: &Signals<Self>, _: &mut Rates) {
        if self.delay == Time::ZERO {
            signals.fail("the delay must be a time that is positive and finite");
        }
        // It needs exactly one source.
        signals.get(Self::input);
    }

    fn signals(&self, out: &mut SignalOutputs<Self>) {
        let moment = out.moment_unnoted();
        // At its next event it still has the value from before.
        let own = self.own(moment.tick());
        let index = self.pieces.partition_point(|it| it.start <= own && it.start < self.next);
        let value = self.pieces.get(index.saturating_sub(1)).map_or(f64::NAN, |piece| {
            piece.at(span::between(piece.start, own) + moment.since(moment.tick()))
        });
        out.set(Self::output, value);
    }

    fn time_advance(&self) -> Time {
        if self.delay == Time::ZERO { Time::INFINITY } else { self.next - self.last }
    }

    fn internal(&mut self, _: &Signals<Self>) {
        self.last = self.next;
        self.pieces.drain(..self.pieces.partition_point(|piece| piece.end <= self.last));
        let latest = self.last + self.delay;
        let jump = self.pieces.iter().find(|it| it.starts_with_jump && it.start > self.last);
        self.next = jump.map_or(latest, |piece| piece.start.min(latest));
    }
}

/// It leaves out the record, which runs ahead of the clock.
impl Debug for SignalDelay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SignalDelay").field("delay", &self.delay).finish_non_exhaustive()
    }
}
