//! Sums and multiples of curves.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::Polynomial;
use super::segment::{Segment, at_once_if, received};

/// Adds up the curves on its `inputs`, and sends the sum at each corner of any of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sum {
    terms: Vec<Segment>,
    has_news: bool,
}
ports!(Sum { in inputs[self.terms.len()]: Polynomial, out output: Polynomial });

impl Sum {
    /// A sum with so many inputs, each for one curve.
    pub fn new(inputs: usize) -> Self {
        Self { terms: vec![Segment::default(); inputs], has_news: false }
    }
}

impl Atomic for Sum {
    fn time_advance(&self) -> Time {
        at_once_if(self.has_news)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let sum = self.terms.iter().fold(Polynomial::default(), |sum, term| &sum + &term.current());
        out.send(Self::output, sum);
    }

    fn internal(&mut self, _: &Context) {
        self.has_news = false;
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        for (index, term) in self.terms.iter_mut().enumerate() {
            match received(input.bag(Self::inputs.at(index)), input) {
                Some(polynomial) => *term = Segment::new(polynomial.clone()),
                None => term.age += elapsed,
            }
        }
        self.has_news = true;
    }
}

/// Multiplies the curve on its `input` by a constant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gain {
    factor: f64,
    news: Option<Polynomial>,
}
ports!(Gain { in input: Polynomial, out output: Polynomial });

impl Gain {
    /// A gain by this factor.
    pub fn new(factor: f64) -> Self {
        Self { factor, news: None }
    }
}

impl Atomic for Gain {
    fn time_advance(&self) -> Time {
        at_once_if(self.news.is_some())
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send_all(Self::output, self.news.clone());
    }

    fn internal(&mut self, _: &Context) {
        self.news = None;
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.news = received(input.bag(Self::input), input).map(|curve| curve * self.factor);
    }
}
