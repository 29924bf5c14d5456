//! Turns what a model shows beyond its `Debug` text into records.

use devs_core::seam::{Exhibit, Figures, Picture, exhibit_of};
use devs_core::{Component, Time};

use super::{Capture, debug_text, id_of};
use crate::error::Problem;
use crate::exhibits::cell_records;
use crate::record::{Event, Grid, Id, Real, Summary};

impl Capture {
    /// Records all that a new component, and each inside it, shows.
    pub(super) fn exhibit_new(&mut self, now: Time, whole: Component) -> Result<(), Problem> {
        whole.descendants().try_for_each(|component| match self.wanted_of(component) {
            Some(Exhibit::Figures(figures)) => self.summarise(now, id_of(component), figures),
            Some(Exhibit::Picture(picture)) => {
                let (common, others) = picture.background();
                let grid = Grid {
                    shape: picture.shape().iter().map(|&size| size as u32).collect(),
                    hexagonal: picture.is_hexagonal(),
                    fill: debug_text(picture.cell(common), self.max_text),
                };
                self.push(now, id_of(component), Event::Grid(grid))?;
                self.paint(now, id_of(component), picture, &others)
            }
            None => Ok(()),
        })
    }

    /// Records what a transition has changed.
    pub(super) fn exhibit_change(
        &mut self,
        now: Time,
        component: Component,
    ) -> Result<(), Problem> {
        let id = id_of(component);
        match self.wanted_of(component) {
            Some(Exhibit::Figures(figures)) if self.pipeline.exhibits().summary_is_due(id) => {
                self.summarise(now, id, figures)
            }
            Some(Exhibit::Picture(picture)) => self.paint(now, id, picture, picture.changed()),
            _ => Ok(()),
        }
    }

    /// Records the summaries of the whole run, unless a failure may have left a state half changed.
    pub(crate) fn last_look(&mut self, now: Time, top: Component) -> Result<(), Problem> {
        if self.failure.is_some() {
            return Ok(());
        }
        let now = now.max(self.pipeline.clock());
        top.descendants().try_for_each(|component| match self.wanted_of(component) {
            Some(Exhibit::Figures(figures)) => self.summarise(now, id_of(component), figures),
            _ => Ok(()),
        })
    }

    fn wanted_of<'a>(&mut self, component: Component<'a>) -> Option<Exhibit<'a>> {
        exhibit_of(component).filter(|_| {
            self.pipeline.exhibits().are_wanted()
                && self.pipeline.structure().is_selected(id_of(component))
        })
    }

    fn summarise(&mut self, now: Time, id: Id, model: &dyn Figures) -> Result<(), Problem> {
        let figures = model.figures(now).into_iter().map(|(name, value)| (name, Real(value)));
        self.push(now, id, Event::Summary(Summary { as_of: now, figures: figures.collect() }))
    }

    fn paint(
        &mut self,
        now: Time,
        id: Id,
        picture: &dyn Picture,
        cells: &[u32],
    ) -> Result<(), Problem> {
        let limit = self.max_text;
        let states = cells.iter().map(|&cell| (cell, debug_text(picture.cell(cell), limit)));
        cell_records(states).try_for_each(|event| self.push(now, id, event))
    }
}
