//! Latin hypercubes.

use std::collections::HashSet;

use devs_experiment::{Experiment, Stream, Streams};
use rand::seq::SliceRandom;

use crate::error::{Error, Result, require};
use crate::factors::{Factor, Factors};
use crate::point::{self, Point};

const MOST_DESIGNS: usize = 100_000;
/// A level keeps this share of its slice from the borders, so that tidying cannot move it across.
const MARGIN: f64 = 1e-3;

impl Factors {
    /// So many different designs, spread so that each factor has one in each equal slice of its
    /// range. An integer factor with fewer levels than that takes each about equally often.
    ///
    /// `seed` chooses the designs. The plan's own [`seed`](Experiment::seed) is a separate one.
    pub fn latin_hypercube(&self, designs: usize, seed: u64) -> Result<Experiment<Point>> {
        let names = self.checked_names()?;
        require!(
            (2..=MOST_DESIGNS).contains(&designs),
            "a Latin hypercube must have 2 to {MOST_DESIGNS} designs, but it has {designs}"
        );
        // No replication has this index.
        let mut random = Streams::new(seed, u64::MAX).get("Latin hypercube");
        let columns: Vec<_> = self.all.iter().map(|f| column(f, designs, &mut random)).collect();
        let row = |design: usize| columns.iter().map(|column| column[design]).collect();
        let mut rows: Vec<Vec<f64>> = (0..designs).map(row).collect();
        separate(&mut rows, &mut random).ok_or_else(|| {
            Error::Invalid(format!(
                "the factors have too few levels for a Latin hypercube of {designs} different \
                 designs; ask for fewer, or cross the levels with Experiment::sweep"
            ))
        })?;
        Ok(point::plan(&names, &rows))
    }
}

fn column(factor: &Factor, designs: usize, random: &mut Stream) -> Vec<f64> {
    let count = designs as f64;
    // One offset for all slices keeps the whole numbers evenly spread.
    let offset = random.uniform();
    let level = |slice: usize| {
        let slice = slice as f64;
        if factor.integer {
            let above = ((slice + offset) / count * (factor.span() + 1.0)).floor();
            return (factor.low + above).min(factor.high);
        }
        let within = MARGIN + (1.0 - 2.0 * MARGIN) * random.uniform();
        let width = factor.span() / count;
        factor.tidy(factor.low + (slice + within) * width, width * MARGIN / 2.0)
    };
    let mut levels: Vec<f64> = (0..designs).map(level).collect();
    levels.shuffle(random);
    levels
}

/// Makes equal rows differ, by swapping levels within a column.
fn separate(rows: &mut [Vec<f64>], random: &mut Stream) -> Option<()> {
    let mut seen = HashSet::new();
    let (mut repeats, mut is_repeat) = (Vec::new(), vec![false; rows.len()]);
    for (position, row) in rows.iter().enumerate() {
        if !seen.insert(point::key(row)) {
            repeats.push(position);
            is_repeat[position] = true;
        }
    }
    for _ in 0..100_000 + 10 * rows.len() {
        let Some(&repeat) = repeats.last() else { break };
        let other = random.random_range(0..rows.len());
        let factor = random.random_range(0..rows[0].len());
        let (mut first, mut second) = (rows[repeat].clone(), rows[other].clone());
        std::mem::swap(&mut first[factor], &mut second[factor]);
        if seen.contains(&point::key(&first)) {
            continue;
        }
        seen.insert(point::key(&first));
        is_repeat[repeat] = false;
        repeats.pop();
        rows[repeat] = first;
        // The other row may become a repeat in its turn, which lets a crowded design move on.
        if !is_repeat[other] {
            seen.remove(&point::key(&rows[other]));
            if !seen.insert(point::key(&second)) {
                repeats.push(other);
                is_repeat[other] = true;
            }
        }
        rows[other] = second;
    }
    repeats.is_empty().then_some(())
}
