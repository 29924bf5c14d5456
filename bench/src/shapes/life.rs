//! Conway's Life on a torus. A cell that changes tells its eight neighbours.

use devs::prelude::*;

use crate::measure::{Outcome, measure};
use crate::tokens::SplitMix;

/// A third of the cells.
fn first_generation(side: usize) -> impl Iterator<Item = bool> {
    let mut random = SplitMix(1970);
    (0..side * side).map(move |_| random.next().is_multiple_of(3))
}

fn neighbours(side: usize, cell: usize) -> [usize; 8] {
    let back = side - 1;
    [(back, back), (back, 0), (back, 1), (0, back), (0, 1), (1, back), (1, 0), (1, 1)]
        .map(|(down, right)| (cell / side + down) % side * side + (cell % side + right) % side)
}

/// A cell's own logic. It starts dead, and the first generation is its first change.
#[derive(Debug, Default)]
struct Cell {
    alive: bool,
    changing: bool,
    living_neighbours: i32,
    changes: u64,
}

impl Cell {
    fn new(changing: bool) -> Self {
        Self { changing, ..Self::default() }
    }

    fn news(&self) -> i32 {
        if self.alive { -1 } else { 1 }
    }

    fn change(&mut self) {
        self.alive = !self.alive;
        self.changes += 1;
    }

    fn decide(&mut self) {
        let lives = self.living_neighbours == 3 || self.alive && self.living_neighbours == 2;
        self.changing = lives != self.alive;
    }
}

/// The changes, and the cells alive.
fn counts<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<u64> {
    let add =
        |(changes, alive), cell: &Cell| (changes + cell.changes, alive + u64::from(cell.alive));
    <[u64; 2]>::from(cells.fold((0, 0), add)).into()
}

/// Like the DEVS model, it visits only the cells that change and their neighbours.
pub(crate) fn plain(side: usize, generations: u32) -> Outcome {
    let build = || {
        let cells: Vec<_> = first_generation(side).map(Cell::new).collect();
        let around: Vec<_> =
            (0..cells.len()).map(|cell| neighbours(side, cell).map(|it| it as u32)).collect();
        Ok((cells, around))
    };
    measure(
        build,
        |(cells, around)| {
            let mut changing: Vec<_> =
                (0..cells.len() as u32).filter(|&cell| cells[cell as usize].changing).collect();
            let (mut touched, mut is_touched) = (Vec::new(), vec![false; cells.len()]);
            for _ in 0..generations {
                for sender in changing.drain(..) {
                    let news = cells[sender as usize].news();
                    cells[sender as usize].change();
                    let mut touch = |cell: u32| {
                        if !std::mem::replace(&mut is_touched[cell as usize], true) {
                            touched.push(cell);
                        }
                    };
                    touch(sender);
                    for receiver in around[sender as usize] {
                        cells[receiver as usize].living_neighbours += news;
                        touch(receiver);
                    }
                }
                for cell in touched.drain(..) {
                    is_touched[cell as usize] = false;
                    cells[cell as usize].decide();
                    if cells[cell as usize].changing {
                        changing.push(cell);
                    }
                }
            }
            Ok(())
        },
        |(cells, _)| counts(cells.iter()),
    )
}

ports!(Cell { in heard: i32, out told: i32 });

impl Atomic for Cell {
    fn time_advance(&self) -> Time {
        if self.changing { Time::new(1) } else { Time::INFINITY }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.send(Self::told, self.news());
    }

    fn internal(&mut self, _: &Context) {
        self.change();
        self.decide();
    }

    fn external(&mut self, _: Time, input: &Inputs<Self>) {
        self.living_neighbours += input.bag(Self::heard).sum::<i32>();
        self.decide();
    }
}

pub(crate) fn ours(side: usize, generations: u32) -> Outcome {
    let build = || {
        let mut net = Network::new("life");
        let first = first_generation(side).enumerate();
        let cells: Vec<_> = first.map(|(at, alive)| net.add(at, Cell::new(alive))).collect();
        for (at, cell) in cells.iter().enumerate() {
            for neighbour in neighbours(side, at) {
                net.connect(cell.told, cells[neighbour].heard);
            }
        }
        Ok(Simulation::new(net)?)
    };
    measure(build, |sim| Ok(sim.run_until(generations).map(drop)?), |sim| counts(sim.models()))
}
