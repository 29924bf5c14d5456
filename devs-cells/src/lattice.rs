//! The geometry of a grid: its cells, their numbers and their neighbours.

use std::collections::{HashMap, HashSet};

use crate::error::{Error, MOST_CELLS, MOST_NEIGHBOURS, Problem};
use crate::neighbourhood::{Offset, padded};
use crate::position::Position;

/// A shape of one to three dimensions, with at least one cell and not too many.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    dimensions: usize,
    /// 1 along the axes that the grid does not have.
    size: [usize; 3],
}

impl Shape {
    pub(crate) fn new(sizes: &[usize]) -> Result<Self, Error> {
        let cells = sizes.iter().fold(1_usize, |cells, &size| cells.saturating_mul(size));
        match (sizes.len(), cells) {
            (1..=3, 0) => Err(Problem::Empty(sizes.to_vec()).into()),
            (1..=3, ..=MOST_CELLS) => Ok(Self { dimensions: sizes.len(), size: padded(sizes, 1) }),
            (1..=3, _) => Err(Problem::TooLarge(sizes.to_vec()).into()),
            (dimensions, _) => Err(Problem::Dimensions(dimensions).into()),
        }
    }

    pub(crate) fn sizes(&self) -> &[usize] {
        &self.size[..self.dimensions]
    }

    pub(crate) fn cells(&self) -> usize {
        self.size.iter().product()
    }

    /// Cells are numbered along x first, then y, then z.
    #[inline]
    pub(crate) fn number(&self, Position { x, y, z }: Position) -> Option<u32> {
        let [width, height, depth] = self.size;
        (x < width && y < height && z < depth).then(|| (x + width * (y + height * z)) as u32)
    }

    /// Like [`Self::number`], for a position that a user gave.
    pub(crate) fn find(&self, at: Position) -> Result<u32, Error> {
        self.number(at).ok_or_else(|| Problem::Outside(at, self.sizes().to_vec()).into())
    }

    #[inline]
    pub(crate) fn position(&self, number: u32) -> Position {
        let [width, height, _] = self.size.map(|size| size as u32);
        let (x, row) = (number % width, number / width);
        let (y, z) = if row < height { (row, 0) } else { (row % height, row / height) };
        Position { x: x as usize, y: y as usize, z: z as usize }
    }

    /// All positions, by rising number.
    pub(crate) fn positions(&self) -> impl ExactSizeIterator<Item = Position> + use<> {
        let ([width, height, _], mut next) = (self.size, Position::default());
        (0..self.cells()).map(move |_| {
            let at = next;
            next = match at {
                Position { x, .. } if x + 1 < width => Position { x: x + 1, ..at },
                Position { y, .. } if y + 1 < height => Position { x: 0, y: y + 1, ..at },
                Position { z, .. } => Position { x: 0, y: 0, z: z + 1 },
            };
            at
        })
    }
}

/// A shape with a neighbourhood that fits it. So the neighbours of a cell are all different cells.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    pub(crate) shape: Shape,
    pub(crate) offsets: Vec<Offset>,
    pub(crate) hexagonal: bool,
    pub(crate) wraps: bool,
    /// How far the neighbourhood reaches along each axis.
    reach: [usize; 3],
}

impl Lattice {
    pub(crate) fn new(
        shape: Shape,
        offsets: Vec<Offset>,
        hexagonal: bool,
        wraps: bool,
    ) -> Result<Self, Error> {
        let reach = std::array::from_fn(|axis| {
            offsets.iter().map(|offset| offset[axis].unsigned_abs()).max().unwrap_or(0)
        });
        let lattice = Self { shape, offsets, hexagonal, wraps, reach };
        lattice.check()?;
        Ok(lattice)
    }

    fn check(&self) -> Result<(), Problem> {
        let Shape { dimensions, size } = self.shape;
        let sizes = || self.shape.sizes().to_vec();
        let short = |offset: &Offset| offset[..dimensions].to_vec();
        if self.hexagonal && dimensions != 2 {
            return Err(Problem::OtherDimensions(2, sizes()));
        }
        match self.offsets.len() {
            0 => return Err(Problem::NoNeighbours),
            1..=MOST_NEIGHBOURS => {}
            _ => return Err(Problem::TooManyNeighbours),
        }
        let mut listed = HashSet::new();
        if let Some(offset) = self.offsets.iter().find(|&offset| !listed.insert(offset)) {
            return Err(Problem::Repeated(short(offset)));
        }
        // A reach of the size itself is allowed, so that a single row can have radius 1.
        if let Some(axis) = (0..3).find(|&axis| self.reach[axis] > size[axis]) {
            return Err(Problem::Reach(sizes(), self.reach[axis], ['x', 'y', 'z'][axis]));
        }
        if !self.wraps {
            return Ok(());
        }
        if self.hexagonal && size[1] % 2 == 1 {
            return Err(Problem::OddRows(size[1]));
        }
        // A wrapped grid looks the same from every cell.
        let mut reached = HashMap::from([(Some(0), [0; 3])]);
        for &offset in self.offsets.iter().filter(|&&offset| offset != [0; 3]) {
            if let Some(first) = reached.insert(self.neighbour(Position::default(), offset), offset)
            {
                return Err(Problem::Overlap(sizes(), short(&first), short(&offset)));
            }
        }
        Ok(())
    }

    /// An offset in columns, rows and layers. Among hexagons that depends on the row it starts from.
    #[inline]
    fn straightened(&self, row: usize, [x, y, z]: Offset) -> Offset {
        if self.hexagonal { [x + (y + (row % 2) as isize).div_euclid(2), y, z] } else { [x, y, z] }
    }

    /// The number of the cell at an offset from a position, unless that is beyond the border.
    #[inline]
    pub(crate) fn neighbour(&self, from: Position, offset: Offset) -> Option<u32> {
        let (start, offset) = ([from.x, from.y, from.z], self.straightened(from.y, offset));
        let to: [usize; 3] = std::array::from_fn(|axis| {
            let (to, size) = (start[axis] as isize + offset[axis], self.shape.size[axis] as isize);
            // Below zero becomes huge, and so lies outside too.
            (if self.wraps && !(0..size).contains(&to) { to.rem_euclid(size) } else { to }) as usize
        });
        self.shape.number(to.into())
    }

    /// Whether a neighbour of the cell, or a cell that hears it, may lie across the border.
    #[inline]
    pub(crate) fn is_at_border(&self, Position { x, y, z }: Position) -> bool {
        let near = |axis: usize, at| {
            at < self.reach[axis] || at + self.reach[axis] >= self.shape.size[axis]
        };
        near(0, x) | near(1, y) | near(2, z)
    }

    /// What an offset adds to the number of a cell in this row that is not [at the border](Self::is_at_border).
    pub(crate) fn stride(&self, row: usize, offset: Offset) -> isize {
        let [x, y, z] = self.straightened(row, offset);
        let [width, height, _] = self.shape.size.map(|size| size as isize);
        x + width * (y + height * z)
    }
}
