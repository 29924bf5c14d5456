//! Running a model in step with the wall clock.

mod clock;
mod inbox;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use devs_core::{Error, Input, IntoTime, Message, Simulation, Stop, Time};

pub use clock::{Alarm, Clock, SystemClock};
use inbox::Inbox;
pub use inbox::{Closed, Sender, Stopper};

use crate::Tally;
use crate::error::{Result, require_positive};

/// Paces a [`Simulation`]: no step is made before its time has come on the wall clock.
///
/// Every deadline counts from one starting point, so lateness does not add up. A run that falls
/// behind skips nothing, and catches up as fast as it can.
///
/// ```
/// use devs_core::{Network, Simulation};
/// use devs_experiment::blocks::{Sink, Source};
/// use devs_experiment::real_time::RealTime;
///
/// let mut net = Network::new("line");
/// let source = net.add("source", Source::new(1));
/// let sink = net.add("sink", Sink::new());
/// net.connect(source.output, sink.input);
///
/// let mut sim = Simulation::new(net)?;
/// let mut pace = RealTime::new(100.0)?; // 100 units of model time in a second
/// pace.run_until(&mut sim, 5)?;
/// assert_eq!(sim[sink].received(), 5);
/// println!("at worst {} s late", pace.lateness().max());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RealTime {
    speed: f64,
    resolution: Duration,
    inbox: Arc<Inbox>,
    /// The starting point, and the model's time when the last call returned.
    paused: Option<(Schedule, Time)>,
    lateness: Tally,
}

/// The straight line that ties model time to the clock.
#[derive(Clone, Copy)]
struct Schedule {
    wall: Duration,
    time: Time,
    speed: f64,
}

impl Schedule {
    fn deadline(&self, time: Time) -> Duration {
        let seconds = (time - self.time).as_f64() / self.speed;
        self.wall.saturating_add(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    }

    /// `from`, plus the model time that passes in `span`.
    fn after(&self, from: Time, span: Duration) -> Time {
        let span = Time::try_new(span.as_secs_f64() * self.speed).ok();
        span.and_then(|span| from.checked_add(span)).unwrap_or(Time::MAX).min(Time::MAX)
    }

    fn time_at(&self, wall: Duration) -> Time {
        self.after(self.time, wall.saturating_sub(self.wall))
    }
}

impl RealTime {
    /// Runs `speed` units of model time in each second of the [system's clock](SystemClock).
    pub fn new(speed: f64) -> Result<Self> {
        Self::with_clock(speed, SystemClock::new())
    }

    /// Like [`RealTime::new`] on another clock: that of a test, or of a test bench.
    pub fn with_clock(speed: f64, clock: impl Clock) -> Result<Self> {
        require_positive("the speed", speed)?;
        let (resolution, inbox) = (Duration::from_millis(10), Inbox::new(clock));
        Ok(Self { speed, resolution, inbox, paused: None, lateness: Tally::new() })
    }

    /// Sets how often the continuous part of a hybrid model is brought up to the clock, which is
    /// how late a state event can be. It is 10 ms otherwise, and never less than 1 µs.
    #[must_use]
    pub fn resolution(mut self, interval: Duration) -> Self {
        self.resolution = interval.max(Duration::from_micros(1));
        self
    }

    /// A way for any thread to send to an input of the top model.
    ///
    /// While a sender exists, a run with no horizon waits for it and does not end for lack of events.
    pub fn sender<T: Message, M: 'static>(&self, port: Input<T, M>) -> Sender<T> {
        self.inbox.sender(port)
    }

    /// A way for any thread to end the run.
    pub fn stopper(&self) -> Stopper {
        self.inbox.stopper()
    }

    /// How many seconds after its deadline each step began.
    pub fn lateness(&self) -> &Tally {
        &self.lateness
    }

    /// Changes the speed from the time at which the last run paused.
    pub fn set_speed(&mut self, speed: f64) -> Result<()> {
        require_positive("the speed", speed)?;
        self.speed = speed;
        if let Some((schedule, time)) = &mut self.paused {
            *schedule = Schedule { wall: schedule.deadline(*time), time: *time, speed };
        }
        Ok(())
    }

    /// Makes the next run start from the present, and not catch up on the time since the last one.
    pub fn resynchronise(&mut self) {
        self.paused = None;
    }

    /// Runs until nothing is left to happen and no [`Sender`] is left either.
    pub fn run(&mut self, sim: &mut Simulation) -> Result<Stop, Error> {
        self.run_until(sim, Time::INFINITY)
    }

    /// Like [`Simulation::run_until`], and returns when the clock has reached the horizon.
    ///
    /// A [`Stopper`] ends it sooner, with [`Stop::ConditionMet`].
    pub fn run_until(
        &mut self,
        sim: &mut Simulation,
        horizon: impl IntoTime + Copy,
    ) -> Result<Stop, Error> {
        self.run_until_condition(sim, horizon, |_, _| false)
    }

    /// Like [`run_until`](Self::run_until), but calls `condition` after each step, with that step's
    /// lateness, and pauses if it is true. This is also the place to pass on the model's output.
    pub fn run_until_condition(
        &mut self,
        sim: &mut Simulation,
        horizon: impl IntoTime + Copy,
        mut condition: impl FnMut(&Simulation, Duration) -> bool,
    ) -> Result<Stop, Error> {
        let Some(horizon) = horizon.into_time().ok().filter(|&time| time >= sim.now()) else {
            return sim.run_until(horizon); // which refuses it, and says why
        };
        // A run that has failed has no next event, and must not be waited for.
        sim.end_step()?;
        let schedule = match self.paused {
            Some((schedule, time)) if time == sim.now() => schedule,
            _ => Schedule { wall: self.inbox.now(), time: sim.now(), speed: self.speed },
        };
        let result = self.pace(sim, schedule, horizon, &mut condition);
        self.paused = Some((schedule, sim.now()));
        result
    }

    fn pace(
        &mut self,
        sim: &mut Simulation,
        schedule: Schedule,
        horizon: Time,
        condition: &mut dyn FnMut(&Simulation, Duration) -> bool,
    ) -> Result<Stop, Error> {
        loop {
            // Whatever is sent after this reading of the clock bears a later stamp, so a step that
            // is due by then overtakes no input.
            let news = self.inbox.collect(|stamp, message| {
                let time = schedule.time_at(stamp).max(sim.now());
                message(sim, time)
            })?;
            let mut target = sim.next_time().min(horizon);
            let continuous = sim.expects_state_events();
            if continuous {
                target = target.min(schedule.after(sim.now(), self.resolution));
            }
            if news.stop {
                let present = schedule.time_at(news.wall);
                if !continuous && sim.now() < present && present < target {
                    sim.run_until(present)?;
                }
                return Ok(Stop::ConditionMet);
            }
            if !target.is_finite() {
                if news.senders == 0 {
                    return Ok(Stop::NothingLeft);
                }
                self.inbox.wait(None);
            } else if news.wall < schedule.deadline(target) {
                self.inbox.wait(Some(schedule.deadline(target)));
            } else if let Some(time) = sim.step_until(target)? {
                let late = news.wall.saturating_sub(schedule.deadline(time));
                self.lateness.add(late.as_secs_f64());
                if condition(sim, late) {
                    return Ok(Stop::ConditionMet);
                }
            } else if target == horizon || target == Time::MAX {
                return sim.run_until(target);
            }
        }
    }
}

impl Drop for RealTime {
    fn drop(&mut self) {
        self.inbox.close();
    }
}

impl fmt::Debug for RealTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("RealTime");
        f.field("speed", &self.speed).field("lateness", &self.lateness).finish_non_exhaustive()
    }
}
