//! Finds a cell's neighbours, and the cells that hear it, with one byte for each cell.
//!
//! Away from the border they lie at fixed strides from the cell's number. At the border, the
//! lattice works them out.

use std::mem;

use super::prefetch::prefetch;
use crate::error::{Error, for_cells};
use crate::lattice::Lattice;
use crate::neighbourhood::Offset;
use crate::position::Position;
use crate::rule::BEYOND;

const ODD_ROW: u8 = 1;
const AT_BORDER: u8 = 2;
const AWAKE: u8 = 4;

#[derive(Clone)]
pub(super) struct Surroundings {
    marks: Vec<u8>,
    /// The strides to a cell's neighbours and to its hearers, from an even and from an odd row.
    to_neighbours: [Vec<isize>; 2],
    to_hearers: [Vec<isize>; 2],
    /// The strides of the latest cell at the border.
    scratch: Vec<isize>,
    /// It starts with so many cells that have heard a neighbour in this step.
    woken: Vec<u32>,
    listed: usize,
}

/// How to get from a cell to others: the sign of the offsets, and the stride from cell to cell.
#[derive(Clone, Copy)]
struct Way {
    sign: isize,
    spacing: isize,
}

/// Among the states, of which each cell has two.
const TO_NEIGHBOURS: Way = Way { sign: 1, spacing: 2 };
/// Among the marks.
const TO_HEARERS: Way = Way { sign: -1, spacing: 1 };

impl Way {
    fn offsets(self, lattice: &Lattice) -> impl Iterator<Item = Offset> {
        lattice.offsets.iter().map(move |offset| offset.map(|along| self.sign * along))
    }
}

impl Surroundings {
    pub(super) fn new(lattice: &Lattice) -> Result<Self, Error> {
        let mark = |at: Position| {
            (ODD_ROW * u8::from(at.y % 2 == 1)) | (AT_BORDER * u8::from(lattice.is_at_border(at)))
        };
        let strides = |way: Way| {
            [0, 1].map(|row| {
                way.offsets(lattice)
                    .map(|offset| way.spacing * lattice.stride(row, offset))
                    .collect()
            })
        };
        Ok(Self {
            marks: for_cells(lattice.shape.cells(), lattice.shape.positions().map(mark))?,
            to_neighbours: strides(TO_NEIGHBOURS),
            to_hearers: strides(TO_HEARERS),
            scratch: Vec::new(),
            woken: Vec::new(),
            listed: 0,
        })
    }

    #[inline]
    pub(super) fn prefetch(&self, number: u32) {
        prefetch(&self.marks, number as usize);
    }

    /// The strides to the first and the last neighbour of a cell away from the border.
    #[inline]
    pub(super) fn extremes(&self) -> [isize; 2] {
        let strides = &self.to_neighbours[0];
        [strides[0], strides[strides.len() - 1]]
    }

    /// If a cell is awake, puts it to sleep, and gives the stride from its published state to that
    /// of each neighbour, or [`BEYOND`].
    #[inline]
    pub(super) fn visit(&mut self, lattice: &Lattice, number: u32) -> Option<&[isize]> {
        let stored = &mut self.marks[number as usize];
        match mem::replace(stored, *stored & !AWAKE) {
            mark if mark & (AWAKE | AT_BORDER) == AWAKE => {
                Some(&self.to_neighbours[usize::from(mark & ODD_ROW)])
            }
            mark if mark & AWAKE == 0 => None,
            _ => Some(at_border(&mut self.scratch, lattice, number, TO_NEIGHBOURS)),
        }
    }

    /// Wakes a cell that is about to be visited, and so need not be listed.
    pub(super) fn wake(&mut self, number: u32) {
        self.marks[number as usize] |= AWAKE;
    }

    /// Like [`Self::wake`], for all cells.
    pub(super) fn wake_all(&mut self) {
        self.marks.iter_mut().for_each(|mark| *mark |= AWAKE);
    }

    /// Wakes and lists the cells that hear one.
    #[inline]
    pub(super) fn wake_hearers(&mut self, lattice: &Lattice, number: u32) {
        let marks = &mut self.marks[..];
        let strides = match marks[number as usize] {
            mark if mark & AT_BORDER == 0 => &self.to_hearers[usize::from(mark & ODD_ROW)],
            _ => at_border(&mut self.scratch, lattice, number, TO_HEARERS),
        };
        if self.woken.len() < self.listed + strides.len() {
            self.woken.resize(self.listed + strides.len(), 0);
        }
        // Each hearer is written down, and kept only if it slept. A branch on that is hard to predict.
        let (woken, mut listed) = (&mut self.woken[..], self.listed);
        for &stride in strides {
            let hearer = (number as usize).wrapping_add_signed(stride);
            if let Some(mark) = marks.get_mut(hearer) {
                let slept = mem::replace(mark, *mark | AWAKE) & AWAKE == 0;
                woken[listed] = hearer as u32;
                listed += usize::from(slept);
            }
        }
        self.listed = listed;
    }

    /// A buffer that starts with the listed cells, and their number.
    #[inline]
    pub(super) fn take_woken(&mut self) -> (Vec<u32>, usize) {
        (mem::take(&mut self.woken), mem::take(&mut self.listed))
    }

    #[inline]
    pub(super) fn recycle(&mut self, woken: Vec<u32>) {
        self.woken = woken;
    }
}

#[cold]
fn at_border<'a>(
    scratch: &'a mut Vec<isize>,
    lattice: &Lattice,
    number: u32,
    way: Way,
) -> &'a [isize] {
    let at = lattice.shape.position(number);
    scratch.clear();
    let stride = |other: u32| way.spacing * (other as isize - number as isize);
    scratch.extend(
        way.offsets(lattice).map(|offset| lattice.neighbour(at, offset).map_or(BEYOND, stride)),
    );
    scratch
}
