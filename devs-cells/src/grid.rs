//! A grid as one atomic model, with flat arrays and one queue. `expanded.rs` says what it must do.
//!
//! A transition first publishes all states that are due, and wakes the cells that hear them. It
//! then applies the rule once to each cell that is awake or has input. The rule reads only
//! published states and the cell's own, so the order does not matter, and no other cell is touched.

mod agenda;
mod picture;
mod prefetch;
mod saved;
mod surroundings;

use std::cell::Cell as Counter;
use std::ops::Index;
use std::{array, fmt, iter, mem};

use devs_core::seam::{Exhibit, call, raise_within};
use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};

use self::agenda::Agenda;
use self::prefetch::{LOOK_AHEAD, prefetch};
use self::surroundings::Surroundings;
use crate::error::{Error, Problem, for_cells};
use crate::position::{Change, Position};
use crate::rule::{Cell, Rule};
use crate::settings::Settings;

/// A grid of cells that all follow one [`Rule`], as one atomic model. Start with [`Grid::builder`].
///
/// It shows the states that the cells have published, as in `grid[[x, y]]`. It is `Serialize` and
/// `Deserialize`, and so fit for checkpoints, if the rule and the state are.
#[derive(Clone)]
pub struct Grid<R: Rule> {
    rule: R,
    settings: Settings<R::State>,
    /// For each cell its published state and its own, which runs ahead. They are used together.
    pairs: Vec<[R::State; 2]>,
    /// How many random numbers each cell has drawn. It is empty without a seed.
    drawn: Vec<u64>,
    agenda: Agenda<R::State>,
    surroundings: Surroundings,
    /// Sums the elapsed times, and so stands still while the grid is detached from a model.
    clock: Time,
    started: bool,
    change_count: u64,
    /// The cells that the last transition changed.
    changed: Vec<u32>,
    /// The cell to which the rule was last applied.
    visited: u32,
    /// The publications since the clock last moved.
    cascade: u64,
    cascade_limit: u64,
}

ports!(Grid<R: Rule> {
    /// Input for one cell, which then applies the rule. A position outside the grid stops the run.
    in input: (Position, R::Input),
    /// Input for every cell.
    in broadcast: R::Input,
    /// Replaces the rule, from this step on. That wakes no cell, and what is waiting stays.
    in new_rule: R,
    /// Each published state that differs from the cell's previous one, in the order of [`Grid::cells`].
    out changes: Change<R::State>,
});

impl<R: Rule> Grid<R> {
    pub(crate) fn new(
        rule: R,
        settings: Settings<R::State>,
        pairs: Vec<[R::State; 2]>,
        cascade_limit: u64,
    ) -> Result<Self, Error> {
        let cells = pairs.len();
        Ok(Self {
            rule,
            pairs,
            drawn: for_cells(settings.seed.map_or(0, |_| cells), iter::repeat(0))?,
            agenda: Agenda::new(settings.delay, cells)?,
            surroundings: Surroundings::new(&settings.lattice)?,
            settings,
            clock: Time::ZERO,
            started: false,
            change_count: 0,
            changed: Vec::new(),
            visited: 0,
            cascade: 0,
            cascade_limit,
        })
    }

    /// The number of cells along each dimension.
    pub fn shape(&self) -> &[usize] {
        self.settings.lattice.shape.sizes()
    }

    /// The published state of a cell, unless the position is outside the grid.
    pub fn get(&self, at: impl Into<Position>) -> Option<&R::State> {
        Some(self.published(self.settings.lattice.shape.number(at.into())?))
    }

    /// Every cell with its published state, along x first, then y, then z.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (Position, &R::State)> {
        self.settings.lattice.shape.positions().zip(self.states())
    }

    /// The published states, in the order of [`cells`](Self::cells).
    pub fn states(&self) -> impl DoubleEndedIterator<Item = &R::State> + ExactSizeIterator + Clone {
        self.pairs.iter().map(|[published, _]| published)
    }

    /// The rule in force.
    pub fn rule(&self) -> &R {
        &self.rule
    }

    /// How many changes it has sent.
    pub fn change_count(&self) -> u64 {
        self.change_count
    }

    #[inline]
    fn published(&self, number: u32) -> &R::State {
        &self.pairs[number as usize][0]
    }

    fn pass(&mut self, time: Time) {
        self.changed.clear();
        if time > Time::ZERO {
            (self.clock, self.cascade) = (self.clock + time, 0);
        }
    }

    /// Publishes the states that are due next, and wakes the cells that hear them.
    fn publish(&mut self, context: &Context) {
        let Some((due, batch)) = self.agenda.take_next() else { return };
        self.pass(due - self.clock);
        self.cascade += batch.len() as u64;
        if self.cascade > self.cascade_limit {
            let at = self.settings.lattice.shape.position(batch[0].0);
            context.fail(Error::from(Problem::Cascade(at, self.cascade)));
        }
        batch.iter().take(LOOK_AHEAD).for_each(|&(number, _)| self.announce(number));
        for (number, state) in batch {
            let Some(state) = state else { continue };
            let [shown, _] = &mut self.pairs[number as usize];
            if state != *shown {
                self.changed.push(number);
            }
            *shown = state;
            self.surroundings.wake_hearers(&self.settings.lattice, number);
        }
        self.change_count += self.changed.len() as u64;
    }

    fn receive(&mut self, input: &Inputs<Self>) {
        if let Some(rule) = input.bag(Self::new_rule).next_back() {
            self.rule = rule.clone();
        }
        let shape = self.settings.lattice.shape;
        let mut addressed = Vec::new();
        for message in input.bag(Self::input) {
            match shape.find(message.0) {
                Ok(number) => addressed.push((number, &message.1)),
                Err(error) => return input.fail(error),
            }
        }
        addressed.sort_by_key(|&(number, _)| number);
        self.react(input, &addressed, &input.bag(Self::broadcast).collect::<Vec<_>>());
    }

    /// Like [`Self::sweep`], but a panic or an invalid time gets the cell's name, as in an expansion.
    fn react(
        &mut self,
        context: &Context,
        addressed: &[(u32, &R::Input)],
        broadcast: &[&R::Input],
    ) {
        if let Err(error) = call(context.now(), |_| self.sweep(context, addressed, broadcast)) {
            raise_within(error, &self.settings.lattice.shape.position(self.visited).to_string());
        }
    }

    /// Applies the rule to each cell that is awake or has input. `addressed` is sorted by cell.
    fn sweep(
        &mut self,
        context: &Context,
        addressed: &[(u32, &R::Input)],
        broadcast: &[&R::Input],
    ) {
        let everyone = !mem::replace(&mut self.started, true) || !broadcast.is_empty();
        if everyone {
            self.surroundings.wake_all();
        }
        let mut inputs = Vec::new();
        for own in addressed.chunk_by(|left, right| left.0 == right.0) {
            inputs.clear();
            inputs.extend(own.iter().map(|&(_, message)| message).chain(broadcast.iter().copied()));
            self.surroundings.wake(own[0].0);
            self.apply_rule(context, &[own[0].0], &inputs);
        }
        let (woken, count) = self.surroundings.take_woken();
        if everyone {
            let cells = self.pairs.len();
            for first in (0..cells).step_by(LOOK_AHEAD) {
                let some: [_; LOOK_AHEAD] = array::from_fn(|step| (first + step) as u32);
                self.apply_rule(context, &some[..LOOK_AHEAD.min(cells - first)], broadcast);
            }
        } else {
            for some in woken[..count].chunks(LOOK_AHEAD) {
                some.iter().for_each(|&number| self.prefetch(number as usize));
                self.apply_rule(context, some, &[]);
            }
        }
        self.surroundings.recycle(woken);
    }

    /// Asks for what a cell's publication touches first.
    #[inline]
    fn announce(&self, number: u32) {
        prefetch(&self.pairs, number as usize);
        self.surroundings.prefetch(number);
    }

    /// Asks for the outermost of a cell's neighbours. The others mostly came with the one it heard.
    #[inline]
    fn prefetch(&self, number: usize) {
        for stride in self.surroundings.extremes() {
            prefetch(self.pairs.as_flattened(), (2 * number).wrapping_add_signed(stride));
        }
    }

    /// Applies the rule to those of these cells that are awake, and puts them to sleep.
    #[inline(never)] // With one call of the rule, the compiler inlines that here.
    fn apply_rule(&mut self, context: &Context, cells: &[u32], inputs: &[&R::Input]) {
        let (rule, settings, unseeded) = (&self.rule, &self.settings, Counter::new(0));
        let shown = self.pairs.as_flattened_mut();
        let drawn = Counter::from_mut(&mut self.drawn[..]).as_slice_of_cells();
        for &number in cells {
            let Some(strides) = self.surroundings.visit(&settings.lattice, number) else {
                continue;
            };
            self.visited = number;
            let centre = 2 * number as usize;
            let state = &shown[centre + 1];
            let drawn = drawn.get(number as usize).unwrap_or(&unseeded);
            let cell =
                Cell { settings, context, number, state, shown, centre, strides, inputs, drawn };
            if let Some((next, delay)) = rule.next(&cell)
                && next != *state
            {
                self.agenda.schedule(number, self.clock + delay, next.clone());
                shown[centre + 1] = next;
            }
        }
    }
}

impl<R: Rule> Atomic for Grid<R> {
    fn time_advance(&self) -> Time {
        if self.started { self.agenda.next_time() - self.clock } else { Time::ZERO }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if !out.__is_heard(Self::changes) {
            return;
        }
        self.agenda.read_next(
            |number| self.announce(number),
            |number, state| {
                let shown = self.published(number);
                if state != shown {
                    let at = self.settings.lattice.shape.position(number);
                    out.send(Self::changes, Change { at, from: shown.clone(), to: state.clone() });
                }
            },
        );
    }

    fn internal(&mut self, context: &Context) {
        self.publish(context);
        self.react(context, &[], &[]);
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        self.pass(elapsed);
        self.receive(input);
    }

    /// A cell that hears a neighbour and gets input applies the rule once, to both.
    fn confluent(&mut self, input: &Inputs<Self>) {
        self.publish(input);
        self.receive(input);
    }

    fn __exhibit(&self) -> Option<Exhibit<'_>> {
        Some(Exhibit::Picture(self))
    }
}

/// The published state of a cell. It panics if the position is outside the grid.
impl<R: Rule, P: Into<Position>> Index<P> for Grid<R> {
    type Output = R::State;

    #[track_caller]
    fn index(&self, at: P) -> &R::State {
        match self.settings.lattice.shape.find(at.into()) {
            Ok(number) => self.published(number),
            Err(error) => panic!("{error}"),
        }
    }
}

/// Leaves out the cells and the rule, since a trace prints this at every step.
impl<R: Rule> fmt::Debug for Grid<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grid")
            .field("shape", &self.shape())
            .field("changes", &self.change_count)
            .finish_non_exhaustive()
    }
}
