//! The samples for a page's plots, in bounded memory.
//!
//! When there are too many, every long signal is halved by keeping the lowest and the highest of
//! each four, and takes in later samples at the same lower rate. So no peak is lost.

use indexmap::IndexMap;
use serde::Serialize;

/// Signals this short are not worth thinning.
const SHORT: usize = 32;

#[derive(Clone, Copy)]
struct Point {
    time: f64,
    value: f64,
}

#[derive(Default)]
pub(super) struct Signals {
    /// By the numbers of the component and of the name.
    series: IndexMap<(usize, usize), Series>,
    points: usize,
    most_points: usize,
    thinned: bool,
    full: bool,
}

#[derive(Default)]
struct Series {
    points: Vec<Point>,
    halvings: u32,
    /// The extremes of the samples that are not in `points` yet, and their number.
    pending: Vec<Point>,
    waiting: u64,
    last: Option<Point>,
}

/// A signal as the page reads it. Values that are not finite become `null`.
#[derive(Serialize)]
pub(super) struct Plotted {
    component: usize,
    name: usize,
    times: Vec<f64>,
    values: Vec<f64>,
}

/// The lowest and the highest point, in their order.
fn extremes(points: &[Point]) -> Vec<Point> {
    let by_value = |a: &usize, b: &usize| points[*a].value.total_cmp(&points[*b].value);
    let kept = [(0..points.len()).min_by(by_value), (0..points.len()).max_by(by_value)];
    (0..points.len())
        .filter(|position| kept.contains(&Some(*position)))
        .map(|position| points[position])
        .collect()
}

impl Series {
    fn push(&mut self, point: Point) {
        if self.halvings == 0 {
            return self.points.push(point);
        }
        self.pending.push(point);
        self.pending = extremes(&self.pending);
        self.waiting += 1;
        self.last = Some(point);
        if self.waiting >= 2 << self.halvings {
            self.points.append(&mut self.pending);
            self.waiting = 0;
        }
    }

    fn halve(&mut self) {
        if let [first, middle @ .., last] = &self.points[..]
            && middle.len() > SHORT
        {
            let thinned = middle.chunks(4).flat_map(extremes);
            self.points = [*first].into_iter().chain(thinned).chain([*last]).collect();
            self.halvings = (self.halvings + 1).min(48);
        }
    }
}

impl Signals {
    pub(super) fn new(most_points: usize) -> Self {
        Self { most_points, ..Self::default() }
    }

    pub(super) fn push(&mut self, component: usize, name: usize, time: f64, value: f64) {
        let series = self.series.entry((component, name)).or_default();
        self.points -= series.points.len();
        series.push(Point { time, value });
        self.points += series.points.len();
        if self.points > self.most_points {
            self.series.values_mut().for_each(Series::halve);
            let remaining = self.series.values().map(|series| series.points.len()).sum();
            self.thinned |= remaining < self.points;
            self.points = remaining;
            self.full = remaining > self.most_points / 8 * 7;
        }
    }

    pub(super) fn were_thinned(&self) -> bool {
        self.thinned
    }

    /// Whether there are so many signals that thinning no longer makes room.
    pub(super) fn is_full(&self) -> bool {
        self.full
    }

    pub(super) fn finish(&self) -> Vec<Plotted> {
        let plotted = |(&(component, name), series): (_, &Series)| {
            let kept = series.points.iter().chain(&series.pending);
            let last = series
                .last
                .filter(|last| kept.clone().last().is_some_and(|kept| kept.time < last.time));
            let (times, values) = kept.chain(&last).map(|point| (point.time, point.value)).unzip();
            Plotted { component, name, times, values }
        };
        self.series.iter().map(plotted).collect()
    }
}
