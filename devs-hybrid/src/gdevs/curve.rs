//! A source of straight lines.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, IntoTime, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::Polynomial;

/// Sends the straight lines between given points on its `output`, one at each corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Curve {
    /// The points to come.
    points: VecDeque<(Time, f64)>,
    age: Time,
}
ports!(Curve { out output: Polynomial });

impl Curve {
    /// The curve through points of time and value, in order of time from the model's start.
    ///
    /// It is level before the first and after the last. Two points with one time make a jump.
    #[track_caller]
    pub fn through(points: impl IntoIterator<Item = (impl IntoTime, f64)>) -> Self {
        let mut corners = VecDeque::new();
        for (time, value) in points {
            corners.push_back((Time::new(time), value));
        }
        if let Some(&(_, value)) = corners.front().filter(|first| first.0 > Time::ZERO) {
            corners.push_front((Time::ZERO, value));
        }
        Self { points: corners, age: Time::ZERO }
    }

    /// The position of the point from which the next line starts.
    fn corner(&self) -> usize {
        self.points.iter().skip(1).take_while(|point| point.0 == self.points[0].0).count()
    }
}

impl Atomic for Curve {
    fn time_advance(&self) -> Time {
        self.points.front().map_or(Time::INFINITY, |next| next.0 - self.age)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let (time, value) = self.points[self.corner()];
        let slope = match self.points.get(self.corner() + 1) {
            Some(&(next, _)) if next < time => {
                return out.fail(format!("its points are out of order: {next} follows {time}"));
            }
            Some(&(next, target)) => (target - value) / (next - time).as_f64(),
            None => 0.0,
        };
        out.send(Self::output, Polynomial::new([value, slope]));
    }

    fn internal(&mut self, _: &Context) {
        self.age = self.points[0].0;
        self.points.drain(..=self.corner());
    }
}
