//! Central composite designs.

use devs_experiment::Experiment;

use crate::error::{Result, require};
use crate::factors::{Factor, Factors};
use crate::point::{self, Point};

/// Where a central composite design has its star points, which move one factor from the centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Star {
    /// At the ends of the ranges, like the corners. Each factor has three levels.
    #[doc(alias = "face-centred")]
    OnFaces,
    /// At the ends of the ranges, with the corners drawn in to make the design rotatable.
    #[doc(alias = "inscribed")]
    Inside,
    /// Beyond the ranges, by as much as makes the design rotatable. The model must allow such levels.
    #[doc(alias = "circumscribed")]
    Outside,
}

impl Factors {
    /// A design for a quadratic model: corners of resolution 5, two star points for each factor, and
    /// the centre. The levels of integer factors are rounded.
    ///
    /// The centre stands once, since replications give the pure error.
    pub fn central_composite(&self, star: Star) -> Result<Experiment<Point>> {
        let names = self.checked_names()?;
        let cube = self.fraction_of_resolution(5)?;
        let rotatable = (cube.designs() as f64).sqrt().sqrt();
        let (corner, arm) = match star {
            Star::OnFaces => (1.0, 1.0),
            Star::Inside => (1.0 / rotatable, 1.0),
            Star::Outside => (1.0, rotatable),
        };
        let centre: Vec<_> = self.all.iter().map(|factor| level(factor, 0.0)).collect();
        let ends: Vec<_> = self.all.iter().map(|f| [level(f, -corner), level(f, corner)]).collect();
        let mut rows = cube.rows(&ends);
        for (position, factor) in self.all.iter().enumerate() {
            let [low, high] = ends[position];
            require!(
                low < centre[position] && centre[position] < high,
                "the factor {:?} has too few levels from {} to {} for this central composite design",
                factor.name,
                factor.low,
                factor.high
            );
            for side in [-arm, arm] {
                let mut row = centre.clone();
                row[position] = level(factor, side);
                require!(row[position].is_finite(), "the range of {:?} is too wide", factor.name);
                // With one factor, a star point can be a corner.
                if names.len() > 1 || !rows.contains(&row) {
                    rows.push(row);
                }
            }
        }
        rows.push(centre);
        Ok(point::plan(&names, &rows))
    }
}

/// The level at `coded`, where −1 and 1 are the ends of the range.
fn level(factor: &Factor, coded: f64) -> f64 {
    match coded {
        -1.0 => factor.low,
        1.0 => factor.high,
        _ => factor.tidy(factor.low + factor.span() / 2.0 * (1.0 + coded), factor.span() * 1e-7),
    }
}
