//! The smallest fraction of a resolution.
//!
//! A fraction has resolution R if no fewer than R of its columns multiply to a constant: it is a
//! linear code of distance R. Taking the first column that fits, again and again, gives the shortest
//! codes for nearly all sizes in use. An even resolution is the fold-over of the odd one below.
//! Then columns are exchanged for as long as that leaves fewer short words, and in small
//! designs this is repeated from random columns.

use devs_experiment::Streams;

use crate::aliasing::MOST_BASIC;

const RESTARTS: usize = 30;
const MOST_BASIC_TO_RESTART: usize = 6;

/// Where the first fit falls short at resolution 5: the further columns of a code with 23 factors in
/// 2⁹ runs, and of a Goppa code with 32 in 2¹⁰.
const RESOLUTION_5: [(usize, &[usize]); 2] = [
    (9, &[54, 77, 99, 120, 153, 199, 238, 279, 314, 361, 402, 412, 429, 456]),
    (
        10,
        &[
            116, 184, 213, 234, 275, 285, 410, 422, 451, 480, 493, 579, 605, 645, 654, 692, 777,
            827, 828, 881, 991, 1010,
        ],
    ),
];

/// The number of basic factors, and the bits of each factor's column.
pub(super) fn fraction(factors: usize, resolution: usize) -> Option<(usize, Vec<usize>)> {
    if resolution > factors {
        return (factors <= MOST_BASIC).then(|| (factors, basic_columns(factors)));
    }
    let fits = |basic| Some((basic, columns(factors, basic, resolution)?));
    let (basic, mut best) = (2..=MOST_BASIC).find_map(fits)?;
    let mut reached = resolution;
    while let Some(better) = columns(factors, basic, reached + 1).filter(|_| reached < factors) {
        (best, reached) = (better, reached + 1);
    }
    let mut fewest = exchange(&mut best, basic, reached);
    let mut random = Streams::new(0, 0).get("columns");
    for _ in 0..if basic <= MOST_BASIC_TO_RESTART { RESTARTS } else { 0 } {
        let mut other = basic_columns(basic);
        other.resize_with(factors, || (random.uniform() * f64::from(1 << basic)) as usize);
        let words = exchange(&mut other, basic, reached);
        if words < fewest {
            (best, fewest) = (other, words);
        }
    }
    Some((basic, best))
}

fn basic_columns(basic: usize) -> Vec<usize> {
    (0..basic).map(|factor| 1 << factor).collect()
}

/// The basic columns, and enough further ones.
fn columns(factors: usize, basic: usize, resolution: usize) -> Option<Vec<usize>> {
    if resolution > basic + 1 && factors > basic {
        return None;
    }
    if resolution.is_multiple_of(2) {
        let half = columns(factors - 1, basic - 1, resolution - 1)?;
        let last = 1 << (basic - 1);
        let odd = |bits: usize| if bits.count_ones() % 2 == 1 { bits } else { bits | last };
        let mut folded: Vec<_> = half.into_iter().map(odd).collect();
        folded.insert(basic - 1, last);
        return Some(folded);
    }
    let mut columns = basic_columns(basic);
    if let Some((_, known)) = RESOLUTION_5.iter().find(|(r, _)| resolution == 5 && *r == basic) {
        columns.extend(*known);
        return columns.get(..factors).map(Vec::from);
    }
    // The fewest columns whose product has these bits.
    let mut fewest: Vec<u32> = (0..1_usize << basic).map(usize::count_ones).collect();
    while columns.len() < factors {
        let next = fewest.iter().position(|&count| count as usize + 1 >= resolution)?;
        fewest = (0..fewest.len()).map(|bits| fewest[bits].min(fewest[bits ^ next] + 1)).collect();
        columns.push(next);
    }
    Some(columns)
}

/// How many sets of columns of each size multiply to each column: `counts[size][bits]`.
struct Products(Vec<Vec<i128>>);

impl Products {
    fn add(&mut self, column: usize) {
        (1..self.0.len()).rev().for_each(|size| self.carry(size, column, 1));
    }

    fn remove(&mut self, column: usize) {
        (1..self.0.len()).for_each(|size| self.carry(size, column, -1));
    }

    fn carry(&mut self, size: usize, column: usize, sign: i128) {
        for bits in 0..self.0[size].len() {
            self.0[size][bits] += sign * self.0[size - 1][bits ^ column];
        }
    }

    /// How many words of each length a further column would bring.
    fn words(&self, column: usize) -> impl Iterator<Item = i128> {
        self.0.iter().map(move |counts| counts[column])
    }
}

/// Lowers the counts of words, the shortest first, until no exchange does, and returns them.
fn exchange(columns: &mut [usize], basic: usize, resolution: usize) -> Vec<i128> {
    let mut products = Products(vec![vec![0; 1 << basic]; resolution + 2]);
    products.0[0][0] = 1;
    columns.iter().for_each(|&column| products.add(column));
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for column in &mut columns[basic..] {
            products.remove(*column);
            for other in 1..1 << basic {
                if products.words(other).lt(products.words(*column)) {
                    (*column, improved) = (other, true);
                }
            }
            products.add(*column);
        }
    }
    products.words(0).collect()
}
