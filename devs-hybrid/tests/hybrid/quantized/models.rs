//! Models of one state each, given by a function.

use std::fmt::{self, Debug};

use devs_core::{Handle, Network, Time, ports};
use devs_hybrid::{Guards, Hybrid, Method, Ode, Rates, Signal, SignalOutputs, Signals, States};

pub(super) const METHODS: [Method; 5] =
    [Method::Qss1, Method::Qss2, Method::Qss3, Method::Liqss1, Method::Liqss2];

/// A method whose quantum does not depend on the state.
pub(super) fn fixed(method: Method, quantum: f64) -> Ode {
    Ode::new().method(method).tolerances(1e-15, quantum)
}

type Rate = Box<dyn Fn(f64, &Signals<Cell>) -> f64 + Send>;

/// x′ = rate(x, signals). It notes when x crosses its level, if it has one.
pub(super) struct Cell {
    pub(super) x: f64,
    rate: Rate,
    level: Option<f64>,
    pub(super) crossings: Vec<f64>,
}
ports!(Cell { in input: Signal, out output: Signal });

impl Cell {
    pub(super) fn new(x: f64, rate: impl Fn(f64, &Signals<Self>) -> f64 + Send + 'static) -> Self {
        Self { x, rate: Box::new(rate), level: None, crossings: Vec::new() }
    }

    pub(super) fn watching(self, level: f64) -> Self {
        Self { level: Some(level), ..self }
    }
}

impl Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.x.fmt(f)
    }
}

impl Hybrid for Cell {
    type Event = ();

    fn states(&mut self, states: &mut States) {
        states.add("x", &mut self.x);
    }
    fn rates(&self, signals: &Signals<Self>, rates: &mut Rates) {
        rates.add((self.rate)(self.x, signals));
    }
    fn signals(&self, out: &mut SignalOutputs<Self>) {
        out.set(Self::output, self.x);
    }
    fn guards(&self, _: &Signals<Self>, guards: &mut Guards<()>) {
        self.level.into_iter().for_each(|level| guards.crossing((), self.x, level));
    }
    fn state_event(&mut self, (): (), _: Time, signals: &Signals<Self>) {
        self.crossings.push(signals.time());
    }
}

/// x′ = A x + b, with a component for each state.
pub(super) fn linear<const N: usize>(
    a: [[f64; N]; N],
    b: [f64; N],
    start: [f64; N],
) -> (Network, [Handle<Cell>; N]) {
    let mut net = Network::new("linear");
    let cells: [_; N] = std::array::from_fn(|i| {
        let rate = move |x: f64, signals: &Signals<Cell>| {
            let others = (0..N).filter(|&j| j != i).zip(signals.all(Cell::input));
            b[i] + a[i][i] * x + others.map(|(j, x)| a[i][j] * x).sum::<f64>()
        };
        net.add(i, Cell::new(start[i], rate))
    });
    for (i, j) in (0..N * N).map(|n| (n / N, n % N)).filter(|(i, j)| i != j) {
        net.connect(cells[j].output, cells[i].input);
    }
    (net, cells)
}

/// x′ = 0.01 y and y′ = 2020 − 100 x − 100 y, from (0, 20).
pub(super) fn stiff_pair() -> (Network, [Handle<Cell>; 2]) {
    linear([[0.0, 0.01], [-100.0, -100.0]], [0.0, 2020.0], [0.0, 20.0])
}

/// Zero until 5, up to 5 at 10, level until 15, and down to zero at 17.
pub(super) fn pulse(time: f64) -> f64 {
    (time - 5.0).min(2.5 * (17.0 - time)).clamp(0.0, 5.0)
}

/// A chain of MOS inverters, of which the first gets the pulse.
pub(super) fn inverters(count: usize) -> (Network, Handle<Cell>) {
    let mut net = Network::new("chain");
    let mut last: Option<Handle<Cell>> = None;
    for gate in 1..=count {
        let rate = move |x: f64, signals: &Signals<Cell>| {
            let input = if gate == 1 { pulse(signals.time()) } else { signals.get(Cell::input) };
            let square = |z: f64| z.max(0.0).powi(2);
            5.0 - x - 100.0 * (square(input - 1.0) - square(input - x - 1.0))
        };
        let start = if gate % 2 == 1 { 5.0 } else { 0.006247 };
        let next = net.add(gate, Cell::new(start, rate).watching(2.5));
        last.replace(next).into_iter().for_each(|last| net.connect(last.output, next.input));
    }
    (net, last.unwrap())
}
