//! Rules, and ways to run both forms of a grid.

use std::fmt;
use std::sync::Arc;

use devs_cells::{Cell, Change, Expanded, Grid, GridBuilder, Position, Rule};
use devs_core::{Error, Simulation, Time};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Life;

impl Rule for Life {
    type State = bool;
    type Input = ();

    fn next(&self, cell: &Cell<Self>) -> Option<(bool, Time)> {
        let alive = cell.neighbours().filter(|&&alive| alive).count();
        Some((alive == 3 || alive == 2 && *cell.state(), Time::units(1)))
    }
}

/// Moves by (1, 1) in four generations.
pub(crate) const GLIDER: [[usize; 2]; 5] = [[1, 0], [2, 1], [0, 2], [1, 2], [2, 2]];

pub(crate) fn pattern(cells: &[[usize; 2]], shift: usize) -> impl Fn(Position) -> bool {
    move |at| cells.iter().any(|[x, y]| [x + shift, y + shift] == [at.x, at.y])
}

type Next = dyn Fn(&Cell<Custom>) -> Option<(u64, Time)> + Send + Sync;

/// A rule from a closure. Its input is a state and a delay.
#[derive(Clone)]
pub(crate) struct Custom(Arc<Next>);

pub(crate) fn rule(
    next: impl Fn(&Cell<Custom>) -> Option<(u64, Time)> + Send + Sync + 'static,
) -> Custom {
    Custom(Arc::new(next))
}

/// Does as its last input says.
pub(crate) fn obedient() -> Custom {
    rule(|cell| cell.inputs().next_back().copied())
}

impl Rule for Custom {
    type State = u64;
    type Input = (u64, Time);

    fn next(&self, cell: &Cell<Self>) -> Option<(u64, Time)> {
        self.0(cell)
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Custom")
    }
}

/// Depends on all that a cell can see. Few states and delays make for many ties and returns.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Scramble {
    pub(crate) salt: u64,
    pub(crate) states: u8,
}

impl Rule for Scramble {
    type State = u8;
    type Input = u8;

    fn next(&self, cell: &Cell<Self>) -> Option<(u8, Time)> {
        let Position { x, y, z } = cell.position();
        let own = [*cell.state(), *cell.published()].map(u64::from);
        let around = cell.neighbours_with_offsets().flat_map(|([x, y, z], &state)| {
            [x + 5 * y + 25 * z, state.into()].map(|word| word as u64)
        });
        let rest = [x as u64, y as u64, z as u64, cell.now().ticks() as u64];
        let words = own.into_iter().chain(around).chain(rest);
        let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 7;
        let mut hash = words.chain(cell.inputs().map(|&input| input.into())).fold(self.salt, mix);
        if hash % 3 == 0 {
            hash = mix(hash, (cell.random().uniform() * 1e9) as u64);
        }
        // Zero delays only ever lower the state, so that every instant ends.
        let state = ((hash >> 8) % u64::from(self.states)) as u8;
        let delay = match (hash >> 24) % 12 {
            0 => return None,
            1 => Time::INFINITY,
            2 if cell.inputs().len() > 0 || state < *cell.published() => Time::ZERO,
            halves => Time::new(0.5) * (1 + halves % 5),
        };
        Some((state, delay))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Stimulus<R: Rule> {
    Input(Position, R::Input),
    Broadcast(R::Input),
    NewRule(R),
}

pub(crate) type Script<R> = Vec<(Time, Stimulus<R>)>;

/// The changes of each step, and its time.
pub(crate) type Steps<S> = Vec<(Time, Vec<Change<S>>)>;

/// Both forms have ports of the same names.
macro_rules! runner {
    ($name:ident, $model:ident) => {
        pub(crate) fn $name<R: Rule>(
            model: $model<R>,
            script: Script<R>,
            horizon: u32,
        ) -> Result<Steps<R::State>, Error> {
            let mut sim = Simulation::new(model)?;
            for (time, stimulus) in script {
                match stimulus {
                    Stimulus::Input(at, input) => sim.inject(time, $model::<R>::input, (at, input)),
                    Stimulus::Broadcast(input) => sim.inject(time, $model::<R>::broadcast, input),
                    Stimulus::NewRule(rule) => sim.inject(time, $model::<R>::new_rule, rule),
                }?;
            }
            let mut steps = Vec::new();
            while let Some(time) = sim.step_until(horizon)? {
                let changes = sim.output($model::<R>::changes)?;
                steps.push((time, changes.into_iter().cloned().collect()));
            }
            Ok(steps)
        }
    };
}

runner!(run_flat, Grid);
runner!(run_expanded, Expanded);

/// The changes as `(time, position, new state)`, once both forms are seen to make the same steps.
pub(crate) fn run_both(
    grid: GridBuilder<Custom>,
    initial: impl Fn(Position) -> u64,
    script: Script<Custom>,
) -> Vec<(f64, Position, u64)> {
    let flat = run_flat(grid.clone().build(&initial).unwrap(), script.clone(), 1000).unwrap();
    assert_eq!(flat, run_expanded(grid.expand(&initial).unwrap(), script, 1000).unwrap());
    let dated = |(time, changes): (Time, Vec<Change<u64>>)| {
        changes.into_iter().map(move |change| (time.as_f64(), change.at, change.to))
    };
    flat.into_iter().flat_map(dated).collect()
}

pub(crate) fn order(
    time: u32,
    at: impl Into<Position>,
    state: u64,
    delay: f64,
) -> (Time, Stimulus<Custom>) {
    (Time::units(time), Stimulus::Input(at.into(), (state, Time::new(delay))))
}
