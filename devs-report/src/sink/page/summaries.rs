//! The summaries of a page. Each component's last is always kept, and the others while there is room.

use std::collections::BTreeMap;

use devs_core::Time;
use indexmap::IndexSet;
use serde::Serialize;

use crate::record::{Real, Summary};

const MOST_FIGURES: usize = 500_000;

/// The component, the moment from which it holds, its time, its list of names, and their values.
/// A summary from beyond the page's events has no moment.
type Row = (usize, Option<usize>, Time, usize, Vec<Real>);

#[derive(Default)]
pub(super) struct Summaries {
    last: BTreeMap<usize, (Option<usize>, Summary)>,
    names: IndexSet<Vec<String>>,
    rows: Vec<Row>,
    figures: usize,
}

/// The summaries as the page reads them.
#[derive(Serialize)]
pub(super) struct Listed<'a> {
    names: Vec<&'a [String]>,
    rows: &'a [Row],
}

impl Summaries {
    pub(super) fn push(&mut self, component: usize, moment: Option<usize>, summary: &Summary) {
        if let Some((moment @ Some(_), earlier)) =
            self.last.insert(component, (moment, summary.clone()))
            && self.figures < MOST_FIGURES
        {
            self.keep(component, moment, earlier);
        }
    }

    fn keep(&mut self, component: usize, moment: Option<usize>, summary: Summary) {
        self.figures += 1 + summary.figures.len();
        let (names, values) = summary.figures.into_iter().unzip();
        self.rows.push((component, moment, summary.as_of, self.names.insert_full(names).0, values));
    }

    pub(super) fn finish(&mut self) -> Listed<'_> {
        for (component, (moment, summary)) in std::mem::take(&mut self.last) {
            self.keep(component, moment, summary);
        }
        Listed { names: self.names.iter().map(Vec::as_slice).collect(), rows: &self.rows }
    }
}
