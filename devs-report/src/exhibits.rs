//! Summaries and grids on their way to a writer: checked, and kept until the trace opens.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::Format;
use crate::error::Problem;
use crate::record::{Event, Grid, Id, Record, Summary};

/// So that no line of a trace grows with the grid.
const CELLS_IN_A_RECORD: usize = 4096;

/// A summary is due after each of a component's first hundred transitions, and then whenever their
/// number has grown by one part in this many.
const RARITY: u64 = 50;

pub(crate) struct Exhibits {
    wanted: bool,
    shown: HashMap<Id, Shown>,
}

#[derive(Default)]
struct Shown {
    transitions: u64,
    next_summary: u64,
    /// The number of cells, if it has a grid.
    size: Option<u32>,
    summary: Option<Summary>,
    grid: Option<Grid>,
    /// The cells that records have named since the grid's.
    cells: BTreeMap<u32, Arc<str>>,
}

impl Exhibits {
    pub(crate) fn new(format: Format) -> Self {
        Self { wanted: matches!(format, Format::JsonLines | Format::Html), shown: HashMap::new() }
    }

    /// Whether the format has a place for them.
    pub(crate) fn are_wanted(&self) -> bool {
        self.wanted
    }

    /// Counts a transition, and says whether a summary follows it.
    pub(crate) fn summary_is_due(&mut self, id: Id) -> bool {
        let shown = self.shown.entry(id).or_default();
        shown.transitions += 1;
        let due = shown.transitions >= shown.next_summary;
        if due {
            shown.next_summary = shown.transitions + shown.transitions / RARITY;
        }
        due
    }

    /// Checks a record, and says whether the format takes it. What is `early` is kept for [`Self::take`].
    pub(crate) fn admit(&mut self, record: &Record, early: bool) -> Result<bool, Problem> {
        let keep = early && self.wanted;
        match &record.event {
            Event::Summary(summary) if keep => {
                self.shown.entry(record.id).or_default().summary = Some(summary.clone());
            }
            Event::Summary(_) => {}
            Event::Grid(grid) => {
                let shown = self.shown.entry(record.id).or_default();
                shown.size = Some(grid.size().ok_or_else(|| fault(SHAPE))?);
                (shown.grid, shown.cells) = (keep.then(|| grid.clone()), BTreeMap::new());
            }
            Event::Cells { states } => {
                let shown = self.shown.entry(record.id).or_default();
                let size = shown.size.ok_or_else(|| fault("cells come before their grid"))?;
                for (state, cells) in states {
                    if let Some(cell) = cells.iter().find(|&&cell| cell >= size) {
                        return Err(fault(format!("there is no cell {cell} in a grid of {size}")));
                    }
                    if keep {
                        let state = Arc::<str>::from(&**state);
                        shown.cells.extend(cells.iter().map(|&cell| (cell, Arc::clone(&state))));
                    }
                }
            }
            _ => return Ok(true),
        }
        Ok(self.wanted)
    }

    /// The records that give what a component shows by now.
    pub(crate) fn take(&mut self, id: Id) -> impl Iterator<Item = Event> + use<> {
        let take = |shown: &mut Shown| {
            (shown.summary.take(), shown.grid.take(), std::mem::take(&mut shown.cells))
        };
        let (summary, grid, cells) = self.shown.get_mut(&id).map(take).unwrap_or_default();
        let cells = cells.into_iter().map(|(cell, state)| (cell, state.to_string()));
        let heads = [summary.map(Event::Summary), grid.map(Event::Grid)];
        heads.into_iter().flatten().chain(cell_records(cells))
    }

    pub(crate) fn forget(&mut self, gone: impl Iterator<Item = Id>) {
        if !self.shown.is_empty() {
            gone.for_each(|id| _ = self.shown.remove(&id));
        }
    }
}

const SHAPE: &str =
    "a grid has one to three dimensions, two if it is hexagonal, and 1 to 4294967295 cells";

fn fault(text: impl Into<String>) -> Problem {
    Problem::Syntax(text.into())
}

/// Packs cells and their states into records, in which each state stands once.
pub(crate) fn cell_records(
    mut cells: impl Iterator<Item = (u32, String)>,
) -> impl Iterator<Item = Event> {
    std::iter::from_fn(move || {
        let mut states = indexmap::IndexMap::<_, Vec<_>>::new();
        for (cell, state) in cells.by_ref().take(CELLS_IN_A_RECORD) {
            states.entry(state).or_default().push(cell);
        }
        (!states.is_empty()).then(|| Event::Cells { states: states.into_iter().collect() })
    })
}
