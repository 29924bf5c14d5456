//! A grid as a trace sees it.

use std::fmt::Debug;

use devs_core::seam::Picture;

use super::Grid;
use crate::rule::Rule;

impl<R: Rule> Picture for Grid<R> {
    fn shape(&self) -> &[usize] {
        self.settings.lattice.shape.sizes()
    }

    fn is_hexagonal(&self) -> bool {
        self.settings.lattice.hexagonal
    }

    fn cell(&self, number: u32) -> &dyn Debug {
        self.published(number)
    }

    /// Boyer and Moore's vote finds the state that most cells have, if there is one.
    fn background(&self) -> (u32, Vec<u32>) {
        let numbered = || (0..).zip(self.states());
        let vote = |(leader, lead): (u32, usize), (number, state)| match lead {
            0 => (number, 1),
            _ if state == self.published(leader) => (leader, lead + 1),
            _ => (leader, lead - 1),
        };
        let (common, _) = numbered().fold((0, 0), vote);
        let others = numbered().filter(|&(_, state)| state != self.published(common));
        (common, others.map(|(number, _)| number).collect())
    }

    fn changed(&self) -> &[u32] {
        &self.changed
    }
}
