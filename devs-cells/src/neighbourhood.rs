//! Which cells a cell hears.

use crate::error::{Error, MOST_NEIGHBOURS, Problem};

/// The way from a cell to a neighbour, along x, y and z.
pub(crate) type Offset = [isize; 3];

/// The cells that a cell hears, as offsets from it.
///
/// The ready ones leave out the cell itself. They list their offsets by rising z, then y, then x.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Neighbourhood {
    pattern: Pattern,
    with_self: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Pattern {
    Ball(Metric, usize),
    Listed { dimensions: usize, offsets: Vec<Offset> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Metric {
    Moore,
    VonNeumann,
    Hexagonal,
}

impl Metric {
    fn distance(self, [x, y, z]: Offset) -> usize {
        let all = [x, y, z].map(isize::unsigned_abs);
        match self {
            Self::Moore => all[0].max(all[1]).max(all[2]),
            Self::VonNeumann => all.iter().sum(),
            Self::Hexagonal => all[0].max(all[1]).max((x + y).unsigned_abs()),
        }
    }
}

impl Neighbourhood {
    /// The cells that are at most `radius` away along every axis: 8 for radius 1 in a plane.
    pub fn moore(radius: usize) -> Self {
        Self::of(Pattern::Ball(Metric::Moore, radius))
    }

    /// The cells that are at most `radius` steps along the axes away: 4 for radius 1 in a plane.
    pub fn von_neumann(radius: usize) -> Self {
        Self::of(Pattern::Ball(Metric::VonNeumann, radius))
    }

    /// The hexagons that are at most `radius` steps away: 6 for radius 1.
    ///
    /// The grid has two dimensions, and its odd rows lie half a cell further along x. Offsets are
    /// axial, so that each means one direction in every row: `[1, 0]` is the next cell in the row,
    /// and `[0, 1]` is the one in the next row that lies half a cell further along x.
    pub fn hexagonal(radius: usize) -> Self {
        Self::of(Pattern::Ball(Metric::Hexagonal, radius))
    }

    /// The cells at these offsets, in this order. With `[[-1, 0]]`, each cell hears the one before
    /// it in its row.
    pub fn offsets<const D: usize>(offsets: impl IntoIterator<Item = [isize; D]>) -> Self {
        let offsets = offsets.into_iter().take(MOST_NEIGHBOURS + 1);
        let offsets = offsets.map(|offset| padded(&offset, 0)).collect();
        Self::of(Pattern::Listed { dimensions: D, offsets })
    }

    /// Adds the cell itself as the last neighbour, unless it is one. A cell then applies the rule
    /// after each of its own publications, and so can go through stages on its own.
    #[must_use]
    pub fn with_self(self) -> Self {
        Self { with_self: true, ..self }
    }

    fn of(pattern: Pattern) -> Self {
        Self { pattern, with_self: false }
    }

    pub(crate) fn is_hexagonal(&self) -> bool {
        matches!(self.pattern, Pattern::Ball(Metric::Hexagonal, _))
    }

    /// The offsets in a grid of one to three dimensions.
    pub(crate) fn list(&self, shape: &[usize]) -> Result<Vec<Offset>, Error> {
        let mut offsets = match self.pattern {
            Pattern::Ball(metric, radius) => ball(metric, radius, shape.len())?,
            Pattern::Listed { dimensions, .. } if dimensions != shape.len() => {
                return Err(Problem::OtherDimensions(dimensions, shape.to_vec()).into());
            }
            Pattern::Listed { ref offsets, .. } => offsets.clone(),
        };
        if self.with_self && !offsets.contains(&[0; 3]) {
            offsets.push([0; 3]);
        }
        Ok(offsets)
    }
}

fn ball(metric: Metric, radius: usize, dimensions: usize) -> Result<Vec<Offset>, Error> {
    // Every ball fills at least a sixth of the box around it.
    let side = radius.saturating_mul(2).saturating_add(1);
    if side.saturating_pow(dimensions as u32) > 6 * (MOST_NEIGHBOURS + 1) {
        return Err(Problem::TooManyNeighbours.into());
    }
    let along = |axis| {
        let reach = if axis < dimensions { radius as isize } else { 0 };
        -reach..=reach
    };
    let all = along(2).flat_map(|z| along(1).flat_map(move |y| along(0).map(move |x| [x, y, z])));
    Ok(all.filter(|&offset| (1..=radius).contains(&metric.distance(offset))).collect())
}

/// The first three coordinates, with `rest` for those that are missing.
#[inline]
pub(crate) fn padded<T: Copy>(coordinates: &[T], rest: T) -> [T; 3] {
    std::array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or(rest))
}
