//! The two questions, asked of the assembly line.

use devs::design::{Error, Factorial, Factors, Point, Search};
use devs::experiment::{Best, Outcome, Streams};
use devs::prelude::*;

use crate::line::{self, BASELINE, Design, IMPROVED, STATIONS, WARM_UP};
use crate::operator::SHIFT;

pub(crate) const UNITS: &str = "units per shift";
pub(crate) const RACKS: [&str; 5] = ["rack 2", "rack 3", "rack 4", "rack 5", "rack 6"];
const SECOND_OPERATOR: &str = "second operator";
/// Factors on the repair times of stations, which are counted from 0.
const REPAIRS: [(&str, usize); 4] =
    [("repair 1", 0), ("repair 2", 1), ("repair 3", 2), ("repair 5", 4)];

fn racks(most: i64) -> Factors {
    RACKS.iter().fold(Factors::new(), |factors, &rack| factors.integer(rack, 1..=most))
}

/// Ten factors in 32 designs, with each main effect clear of the interactions of two.
pub(crate) fn screening() -> Result<Factorial, Error> {
    let factors = racks(3).integer(SECOND_OPERATOR, 0..=1);
    let factors = REPAIRS.iter().fold(factors, |all, &(name, _)| all.continuous(name, 0.8..=1.0));
    factors.fraction_of_resolution(4)
}

pub(crate) fn screened(point: &Point, streams: &Streams, shifts: u32) -> Outcome<f64> {
    let mut stations = STATIONS;
    for (name, station) in REPAIRS {
        if let Some((_, repair, spread)) = &mut stations[station].failures {
            *repair *= point[name];
            *spread *= point[name];
        }
    }
    let crews = if point[SECOND_OPERATOR] == 1.0 { IMPROVED.crews } else { BASELINE.crews };
    units_per_shift(&stations, &Design { racks: places(point), crews }, streams, shifts)
}

/// Each rack has at least one of the places.
pub(crate) fn sharing(places: u32) -> Search<'static> {
    Search::new(&racks(i64::from(places) - 4), Best::Largest, UNITS).total(RACKS, places)
}

pub(crate) fn places(point: &Point) -> [usize; 5] {
    RACKS.map(|rack| point[rack] as usize)
}

/// The line with these racks, and with the second operator.
pub(crate) fn with_racks(racks: [usize; 5], streams: &Streams, shifts: u32) -> Outcome<f64> {
    units_per_shift(&STATIONS, &Design { racks, ..IMPROVED }, streams, shifts)
}

fn units_per_shift(
    stations: &[line::Data; 6],
    design: &Design,
    streams: &Streams,
    shifts: u32,
) -> Outcome<f64> {
    let (line, shipped) = line::build(stations, design, streams)?;
    let mut sim = Simulation::new(line)?;
    sim.run_until(WARM_UP + SHIFT * shifts)?;
    Ok(sim[shipped].ages().count() as f64 / f64::from(shifts))
}
