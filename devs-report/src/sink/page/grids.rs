//! The grids of a page, each as its first picture and its changes, in bounded memory.

use std::collections::HashMap;

use devs_core::Time;
use indexmap::IndexSet;
use serde::{Serialize, Serializer};

use crate::record;

pub(super) const MOST_CELLS: u32 = 2048 * 2048;
/// These two hold for all grids together.
const MOST_CHANGES: usize = 3_000_000;
const MOST_TEXT: usize = 16_000_000;

#[derive(Default)]
pub(super) struct Grids {
    /// A component has one for each time that it was added.
    all: Vec<Grid>,
    /// The position of each component's latest.
    latest: HashMap<usize, usize>,
    changes: usize,
    text_bytes: usize,
}

/// A grid as the page reads it. A moment is a number of events on the page.
#[derive(Serialize)]
pub(super) struct Grid {
    component: usize,
    moment: usize,
    shape: Vec<u32>,
    hexagonal: bool,
    /// The distinct states. All cells start in the first.
    #[serde(serialize_with = "as_list")]
    texts: IndexSet<String>,
    /// Each step's moment, and the position of its first change.
    steps: Vec<(usize, usize)>,
    cells: Vec<u32>,
    states: Vec<u32>,
    /// The moment and the time from which the page does not hold it.
    lost: Option<(usize, Time)>,
    #[serde(skip)]
    too_large: bool,
}

fn as_list<S: Serializer>(texts: &IndexSet<String>, writer: S) -> Result<S::Ok, S::Error> {
    writer.collect_seq(texts)
}

impl Grids {
    pub(super) fn add(&mut self, component: usize, moment: usize, time: Time, new: &record::Grid) {
        let too_large = new.size().is_none_or(|size| size > MOST_CELLS);
        let fits = !too_large && self.text_bytes + new.fill.len() <= MOST_TEXT;
        self.text_bytes += if fits { new.fill.len() } else { 0 };
        self.latest.insert(component, self.all.len());
        self.all.push(Grid {
            component,
            moment,
            shape: new.shape.clone(),
            hexagonal: new.hexagonal,
            texts: fits.then(|| new.fill.clone()).into_iter().collect(),
            steps: Vec::new(),
            cells: Vec::new(),
            states: Vec::new(),
            lost: (!fits).then_some((moment, time)),
            too_large,
        });
    }

    pub(super) fn change(
        &mut self,
        component: usize,
        moment: usize,
        time: Time,
        states: &[(String, Vec<u32>)],
    ) {
        let grid = self.latest.get(&component).map(|&position| &mut self.all[position]);
        let Some(grid) = grid.filter(|grid| grid.lost.is_none()) else { return };
        if grid.steps.last().is_none_or(|&(last, _)| last != moment) {
            grid.steps.push((moment, grid.cells.len()));
        }
        for (text, cells) in states {
            let known = grid.texts.get_index_of(text);
            let text_bytes = self.text_bytes + known.map_or(text.len(), |_| 0);
            if text_bytes > MOST_TEXT || self.changes + cells.len() > MOST_CHANGES {
                grid.lost = Some((moment, time));
                return;
            }
            (self.text_bytes, self.changes) = (text_bytes, self.changes + cells.len());
            let state = known.unwrap_or_else(|| grid.texts.insert_full(text.clone()).0);
            grid.cells.extend(cells);
            grid.states.resize(grid.cells.len(), state as u32);
        }
    }

    pub(super) fn all(&self) -> &[Grid] {
        &self.all
    }

    /// Whether a grid has too many cells to be shown at all.
    pub(super) fn one_is_too_large(&self) -> bool {
        self.all.iter().any(|grid| grid.too_large)
    }

    /// The first time at which there was no more room for changes.
    pub(super) fn full_since(&self) -> Option<Time> {
        self.all.iter().filter(|grid| !grid.too_large).filter_map(|grid| Some(grid.lost?.1)).min()
    }
}
