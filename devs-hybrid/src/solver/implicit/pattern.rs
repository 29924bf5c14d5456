//! Which rates depend on which states, and how to find that out with few evaluations.

use std::collections::BTreeSet;

/// Probing varies every p-th state at once, for some of these p.
const PRIMES: [usize; 10] = [31, 37, 41, 43, 47, 97, 197, 397, 797, 1597];

/// The entries of a Jacobian that may differ from zero, always with the diagonal.
pub(crate) struct Pattern {
    /// Where each column starts in `rows`, and where the last one ends.
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// Sets of columns that share no row.
    colours: Vec<Vec<usize>>,
    /// An order of elimination that adds few entries.
    order: Vec<usize>,
}

impl Pattern {
    /// Takes the columns of each row, in any order.
    pub(super) fn new(mut by_row: Vec<Vec<usize>>) -> Self {
        let mut by_column = vec![Vec::new(); by_row.len()];
        for (row, columns) in by_row.iter_mut().enumerate() {
            columns.push(row);
            columns.sort_unstable();
            columns.dedup();
            columns.iter().for_each(|&column| by_column[column].push(row));
        }
        let mut starts = vec![0];
        by_column.iter().for_each(|rows| starts.push(starts[starts.len() - 1] + rows.len()));
        let (colours, order) = (colour(&by_row, &by_column), least_degree(&by_row, &by_column));
        Self { starts, rows: by_column.concat(), colours, order }
    }

    pub(super) fn size(&self) -> usize {
        self.order.len()
    }

    pub(super) fn entries(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries() / self.size() == self.size()
    }

    pub(super) fn colours(&self) -> &[Vec<usize>] {
        &self.colours
    }

    pub(super) fn order(&self) -> &[usize] {
        &self.order
    }

    /// The number and the row of each entry in a column.
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = (usize, usize)> {
        (self.starts[column]..self.starts[column + 1]).map(|entry| (entry, self.rows[entry]))
    }

    pub(super) fn rows(&self) -> Vec<Vec<usize>> {
        let mut rows = vec![Vec::new(); self.size()];
        for column in 0..self.size() {
            self.column(column).for_each(|(_, row)| rows[row].push(column));
        }
        rows
    }
}

/// Gives each column the first colour that none of its rows has yet.
fn colour(by_row: &[Vec<usize>], by_column: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let size = by_row.len();
    if by_row.iter().any(|columns| 2 * columns.len() > size) {
        return (0..size).map(|column| vec![column]).collect();
    }
    let (mut colours, mut colour_of) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
    let mut barred_for = vec![usize::MAX; size];
    for (column, rows) in by_column.iter().enumerate() {
        for &row in rows {
            let earlier = by_row[row].iter().take_while(|&&other| other < column);
            earlier.for_each(|&other| barred_for[colour_of[other]] = column);
        }
        let free = (0..colours.len()).find(|&colour| barred_for[colour] != column);
        let colour = free.unwrap_or(colours.len());
        colours.resize_with(colours.len().max(colour + 1), Vec::new);
        colours[colour].push(column);
        colour_of.push(colour);
    }
    colours
}

/// Always eliminates the state with the fewest neighbours, until the rest is nearly full.
fn least_degree(by_row: &[Vec<usize>], by_column: &[Vec<usize>]) -> Vec<usize> {
    let mut neighbours = Vec::from_iter((0..by_row.len()).map(|state| {
        let both = by_row[state].iter().chain(&by_column[state]).copied();
        BTreeSet::from_iter(both.filter(|&other| other != state))
    }));
    let mut waiting = BTreeSet::from_iter(neighbours.iter().map(BTreeSet::len).zip(0..));
    let mut order = Vec::new();
    while let Some((degree, state)) = waiting.pop_first() {
        order.push(state);
        if 4 * degree > waiting.len() {
            break;
        }
        let around = std::mem::take(&mut neighbours[state]);
        for &other in &around {
            let own = &mut neighbours[other];
            waiting.remove(&(own.len(), other));
            own.remove(&state);
            own.extend(around.iter().filter(|&&third| third != other));
            waiting.insert((own.len(), other));
        }
    }
    order.extend(waiting.into_iter().map(|(_, state)| state));
    order
}

/// About the evaluations that probing takes.
pub(super) fn probing_cost(size: usize) -> usize {
    size.min(PRIMES[..4].iter().sum())
}

/// Finds the columns of each row. `vary(first, stride)` varies the states `first`, `first + stride`
/// and so on, and says which rates change.
///
/// A round with a prime stride gives the remainders of a row's columns. A few rounds leave hardly
/// any other column with those remainders. Where they do not, each state is varied alone.
pub(super) fn probe(
    size: usize,
    mut vary: impl FnMut(usize, usize) -> Vec<bool>,
) -> Vec<Vec<usize>> {
    let mut round = |stride: usize| {
        let mut remainders = vec![Vec::new(); size];
        for first in 0..stride {
            let changed = remainders.iter_mut().zip(vary(first, stride)).filter(|(_, it)| *it);
            changed.for_each(|(row, _)| row.push(first));
        }
        remainders
    };
    let (mut rounds, mut spent) = (Vec::<(usize, Vec<Vec<usize>>)>::new(), 0);
    for prime in PRIMES {
        spent += prime;
        if 2 * spent > size {
            break;
        }
        rounds.push((prime, round(prime)));
        let by_chance = |row: usize| {
            let shares =
                rounds.iter().map(|(prime, found)| found[row].len() as f64 / *prime as f64);
            size as f64 * shares.product::<f64>()
        };
        if rounds.len() > 1 && (0..size).all(|row| by_chance(row) < 0.1) {
            return (0..size).map(|row| columns(size, row, &rounds)).collect();
        }
    }
    round(size)
}

/// The columns that have one of the row's remainders in every round.
fn columns(size: usize, row: usize, rounds: &[(usize, Vec<Vec<usize>>)]) -> Vec<usize> {
    // The candidates below `period`, which repeat with it.
    let (mut candidates, mut period) = (vec![0], 1);
    for (prime, found) in rounds {
        let end = size.min(period * prime);
        let repeated = candidates.iter().flat_map(|&first| (first..end).step_by(period));
        candidates = repeated.filter(|column| found[row].contains(&(column % prime))).collect();
        period = end;
    }
    candidates.iter().flat_map(|&first| (first..size).step_by(period)).collect()
}
