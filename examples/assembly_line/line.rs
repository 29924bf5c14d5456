//! The line's data, its two designs and its couplings. Times are in seconds.

use devs::experiment::blocks::{Queue, Sink};
use devs::experiment::{self, Dist, Streams};
use devs::prelude::*;

use crate::operator::Operator;
use crate::station::{Equipment, Failures, Station};

pub(crate) const WARM_UP: Time = Time::units(2 * 3600);

#[derive(Clone, Copy)]
pub(crate) struct Data {
    pub(crate) automatic: bool,
    /// Seconds, and by how many they vary either way.
    pub(crate) work: (f64, f64),
    /// So many seconds after every so many units.
    pub(crate) resupply: &'static [(u32, u64)],
    /// In minutes: the mean busy time to failure, the mean repair, and by how much that varies.
    pub(crate) failures: Option<(f64, f64, f64)>,
}

#[rustfmt::skip]
pub(crate) const STATIONS: [Data; 6] = [
    Data { automatic: false, work: (40.0, 2.0), resupply: &[(10, 15), (15, 10)], failures: Some((36.0, 4.0, 1.0)) },
    Data { automatic: false, work: (38.0, 2.0), resupply: &[(20, 8), (15, 14)],  failures: Some((4.5, 0.5, 0.1)) },
    Data { automatic: false, work: (38.0, 2.0), resupply: &[(30, 25)],           failures: Some((27.0, 3.0, 1.0)) },
    Data { automatic: true,  work: (35.0, 0.0), resupply: &[],                   failures: Some((9.0, 1.0, 0.5)) },
    Data { automatic: true,  work: (35.0, 0.0), resupply: &[],                   failures: Some((18.0, 2.0, 1.0)) },
    Data { automatic: false, work: (40.0, 2.0), resupply: &[(30, 32)],           failures: None },
];

pub(crate) struct Design {
    /// The places before stations 2 to 6.
    pub(crate) racks: [usize; 5],
    /// The stations of each operator, counted from 0.
    pub(crate) crews: &'static [&'static [usize]],
}

pub(crate) const BASELINE: Design =
    Design { racks: [2, 2, 2, 1, 2], crews: &[&[0], &[1], &[2], &[3, 4], &[5]] };
pub(crate) const IMPROVED: Design =
    Design { racks: [3, 3, 2, 2, 2], crews: &[&[0], &[1], &[2], &[3], &[4], &[5]] };

/// The line, and the sink that counts its units.
pub(crate) fn build(
    data: &[Data; 6],
    design: &Design,
    streams: &Streams,
) -> Result<(Network, Handle<Sink<(), Time>>), experiment::Error> {
    let mut net = Network::new("line");
    let mut stations = Vec::new();
    for (index, data) in data.iter().enumerate() {
        let name = format!("station {}", index + 1);
        let equipment = equip(data, index, &streams.within(&name))?;
        stations.push(net.add(name, Station::new(equipment)));
    }
    for (index, places) in design.racks.into_iter().enumerate() {
        let (before, after) = (stations[index], stations[index + 1]);
        let rack = net.add(format!("rack {}", index + 2), Queue::bounded(places));
        net.connect(before.done, rack.offer.at(0));
        net.connect(rack.accepted.at(0), before.accepted);
        net.connect(after.ready, rack.request);
        net.connect(rack.output, after.unit);
    }
    for crew in design.crews {
        let operator = net.add(format!("operator {}", crew[0] + 1), Operator::new(crew.len()));
        for (place, &station) in crew.iter().enumerate() {
            net.connect(stations[station].call, operator.call.at(place));
            net.connect(operator.done.at(place), stations[station].attended);
        }
    }
    let shipped = net.add("shipped", Sink::counting().warm_up(WARM_UP));
    net.connect(stations[5].done, shipped.input);
    Ok((net, shipped))
}

/// Each source of chance has a stream of its own, so a station's n-th unit takes as long, and its
/// n-th failure comes after as much use, in both designs.
fn equip(data: &Data, index: usize, streams: &Streams) -> Result<Equipment, experiment::Error> {
    let around = |mean, spread| Dist::uniform(mean - spread, mean + spread);
    let failures = match data.failures {
        Some((busy_time, repair, spread)) => Some(Failures {
            busy_time: streams.times("failure", Dist::exponential(60.0 * busy_time)?),
            repair: streams.times("repair", around(60.0 * repair, 60.0 * spread)?),
        }),
        None => None,
    };
    Ok(Equipment {
        automatic: data.automatic,
        work: streams.times("work", around(data.work.0, data.work.1)?),
        resupply: data.resupply,
        failures,
        rack_before: index > 0,
        rack_after: index < 5,
    })
}
