//! Finds a cell's neighbours, and the cells that hear it, with one byte for each cell.
//!
//! Away from the border they lie at fixed strides from the cell's number. At the border, the
//! lattice works them out.

use std::mem;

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
    woken: Vec<u32>,
}

fn same(offset: Offset) -> Offset {
    offset
}

fn opposite(offset: Offset) -> Offset {
    offset.map(|along| -along)
}

impl Surroundings {
    pub(super) fn new(lattice: &Lattice) -> Result<Self, Error> {
        let mark = |at: Position| {
            (ODD_ROW * u8::from(at.y % 2 == 1)) | (AT_BORDER * u8::from(lattice.is_at_border(at)))
        };
        let strides = |turn: fn(Offset) -> Offset| {
            [0, 1].map(|row| {
                lattice.offsets.iter().map(|&offset| lattice.stride(row, turn(offset))).collect()
            })
        };
        Ok(Self {
            marks: for_cells(lattice.shape.cells(), lattice.shape.positions().map(mark))?,
            to_neighbours: strides(same),
            to_hearers: strides(opposite),
            scratch: Vec::new(),
            woken: Vec::new(),
        })
    }

    /// The stride from a cell to each of its neighbours, or [`BEYOND`].
    #[inline]
    pub(super) fn strides(&mut self, lattice: &Lattice, number: u32) -> &[isize] {
        match self.marks[number as usize] {
            mark if mark & AT_BORDER == 0 => &self.to_neighbours[usize::from(mark & ODD_ROW)],
            _ => at_border(&mut self.scratch, lattice, number, same),
        }
    }

    #[inline]
    pub(super) fn wake_hearers(&mut self, lattice: &Lattice, number: u32) {
        let marks = &mut self.marks[..];
        let strides = match marks[number as usize] {
            mark if mark & AT_BORDER == 0 => &self.to_hearers[usize::from(mark & ODD_ROW)],
            _ => at_border(&mut self.scratch, lattice, number, opposite),
        };
        for &stride in strides {
            let hearer = (number as usize).wrapping_add_signed(stride);
            if let Some(mark) = marks.get_mut(hearer).filter(|mark| **mark & AWAKE == 0) {
                *mark |= AWAKE;
                self.woken.push(hearer as u32);
            }
        }
    }

    /// The cells that are awake, each once. They must be given back to [`Self::put_to_sleep`].
    #[inline]
    pub(super) fn take_woken(&mut self) -> Vec<u32> {
        mem::take(&mut self.woken)
    }

    #[inline]
    pub(super) fn put_to_sleep(&mut self, mut woken: Vec<u32>) {
        let marks = &mut self.marks[..];
        woken.drain(..).for_each(|number| marks[number as usize] &= !AWAKE);
        self.woken = woken;
    }
}

#[cold]
fn at_border<'a>(
    scratch: &'a mut Vec<isize>,
    lattice: &Lattice,
    number: u32,
    turn: impl Fn(Offset) -> Offset,
) -> &'a [isize] {
    let at = lattice.shape.position(number);
    scratch.clear();
    scratch.extend(lattice.offsets.iter().map(|&offset| {
        lattice.neighbour(at, turn(offset)).map_or(BEYOND, |other| other as isize - number as isize)
    }));
    scratch
}
