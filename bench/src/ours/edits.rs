//! A dynamic model that keeps exchanging its components.

use devs::prelude::*;

use super::run;
use crate::measure::Outcome;
use crate::tokens::SplitMix;

/// It has a timer, so that adding and removing it also touches the queue.
#[derive(Debug)]
struct Cell;

ports!(Cell { in input: (), out output: () });

impl Atomic for Cell {
    fn time_advance(&self) -> Time {
        Time::new(1e9)
    }
}

/// Which cell is removed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Victim {
    /// The one that the step before added.
    Newest,
    /// Any, so that in a large model all that belongs to it misses the cache.
    Random,
}

/// In each step, removes a cell, adds one, and couples that to another random one and to the output.
#[derive(Debug)]
struct Tissue {
    size: usize,
    victim: Victim,
    cells: Vec<Handle<Cell>>,
    random: SplitMix,
    made: u64,
}

ports!(Tissue { out output: () });

impl Tissue {
    fn pick(&mut self) -> usize {
        (self.random.next() % self.cells.len() as u64) as usize
    }

    fn grow(&mut self, structure: &mut Structure<Self>) {
        self.made += 1;
        let cell = structure.add(self.made, Cell);
        if !self.cells.is_empty() {
            let neighbour = self.pick();
            structure.connect(self.cells[neighbour].output, cell.input);
        }
        structure.connect(cell.output, Self::output);
        self.cells.push(cell);
    }
}

impl Dynamic for Tissue {
    fn build(&mut self, structure: &mut Structure<Self>) {
        (0..self.size).for_each(|_| self.grow(structure));
    }

    fn time_advance(&self) -> Time {
        Time::new(1)
    }

    fn internal(&mut self, structure: &mut Structure<Self>) {
        let victim = match self.victim {
            Victim::Newest => self.cells.len() - 1,
            Victim::Random => self.pick(),
        };
        structure.remove(self.cells.swap_remove(victim));
        self.grow(structure);
    }
}

pub(crate) fn edits(size: usize, victim: Victim, rounds: u64) -> Outcome {
    let build = || Tissue { size, victim, cells: Vec::new(), random: SplitMix(1), made: 0 };
    run(build, Options::new(), Time::new(rounds), |sim| {
        sim.models::<Tissue>().map(|tissue| tissue.made - size as u64).collect()
    })
}
