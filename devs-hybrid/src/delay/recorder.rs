//! Recording the inputs of some delays.

use devs_core::Time;

use super::SignalDelay;
use crate::members::{Scene, StateSource};
use crate::scan::chebyshev::{self, Series};
use crate::settings::Tolerance;
use crate::signals::MemberId;
use crate::span::{self, Moment};
use crate::trajectory::jitter;

/// A piece is not halved below this many ticks. It then holds a jump that no event announced.
const NARROWEST: u128 = 16;

#[derive(Clone)]
pub(crate) struct Recorder {
    start: Time,
    frontier: Time,
    /// The widest piece worth trying, in ticks.
    reach: u128,
}

impl Recorder {
    pub(crate) fn new(start: Time) -> Self {
        Self { start, frontier: start, reach: Time::MAX.ticks() }
    }

    pub(crate) fn frontier(&self) -> Time {
        self.frontier
    }

    /// Adds one piece to each delay, within a solver step of this end and size.
    pub(crate) fn extend(
        &mut self,
        scene: &mut Scene,
        delays: &[MemberId],
        loader: &mut impl StateSource,
        (end, step): (Time, f64),
        tolerance: Tolerance,
    ) {
        let (start, room) = (self.frontier, end.ticks() - self.frontier.ticks());
        let mut width = self.reach.min(room);
        let fits = loop {
            let fits =
                delays.iter().map(|&delay| fit(scene, delay, loader, (start, width), tolerance));
            if let Some(fits) = fits.collect::<Option<Vec<_>>>() {
                break fits;
            }
            width /= 2;
            self.reach = width / 2;
        };
        self.frontier = span::ticks_after(start, width);
        let pace = if width == room { step } else { span::between(start, self.frontier) };
        self.reach = self.reach.max(2 * width);
        for (&delay, series) in delays.iter().zip(fits) {
            let least_jump = (start == self.start).then(|| 4.0 * tolerance.at(series.size()));
            if let Some(delay) = SignalDelay::within(scene.wrapper(delay)) {
                delay.record((start, self.frontier), series, pace, least_jump);
            }
        }
    }
}

/// A delay's input over so many ticks, unless a narrower piece would be closer.
fn fit(
    scene: &mut Scene,
    delay: MemberId,
    loader: &mut impl StateSource,
    (start, width): (Time, u128),
    tolerance: Tolerance,
) -> Option<Series> {
    let mut input = |moment: Moment| {
        scene.begin(moment);
        (scene.input(delay, loader).unwrap_or(f64::NAN), scene.noise())
    };
    let points = chebyshev::nodes().map(|x| input(chebyshev::place(start, width, x).into()));
    let (series, (first, noise)) = (Series::through(points.map(|(value, _)| value)), points[0]);
    let allowed =
        tolerance.at(series.size()) + noise.in_fit(&series, start, span::ticks_after(start, width));
    let origin = start.as_f64();
    let mut rounding = || {
        jitter(origin, 1, |time, out| out[0] = input(Moment::after(start, origin, time)).0)[0].abs()
    };
    let is_close =
        series.error() <= allowed || noise.reads_time && series.error() <= 8.0 * rounding();
    (is_close || width <= NARROWEST || !first.is_finite()).then_some(series)
}
