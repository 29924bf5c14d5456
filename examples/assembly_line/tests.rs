use super::*;
use crate::operator::end_of_task;

#[test]
fn a_task_waits_out_each_lunch_that_it_meets() {
    let hours = |hours: f64| Time::new(3600.0 * hours);
    for (start, work, end) in
        [(3.0, 1.0, 4.0), (3.5, 1.0, 5.0), (4.25, 1.0, 5.5), (5.0, 1.0, 6.0), (11.0, 9.0, 21.0)]
    {
        assert_eq!(end_of_task(hours(start), hours(work)), hours(end));
    }
}

#[test]
fn without_chance_the_slowest_station_sets_the_pace() {
    let steady = STATIONS.map(|data| Data { work: (data.work.0, 0.0), failures: None, ..data });
    let units = units_per_shift(&steady, &IMPROVED, &Streams::new(1, 0), 3).unwrap();
    let first_station = 10.0 + 40.0 + 5.0 + 10.0 / 15.0 + 15.0 / 10.0;
    assert!((units - 7.5 * 3600.0 / first_station).abs() < 1.0, "{units}");
}

/// The same reading written in SimPy, and given the same random streams, shipped 1130 and 1088
/// units in three shifts of the baseline, and 1208 and 1154 in the improved design.
#[test]
fn both_figures_are_those_of_another_simulator() {
    let (baseline, gain) = study(plan().replications(2).quiet(), 3).unwrap();
    assert!((baseline.mean() - (1130.0 + 1088.0) / 6.0).abs() < 1e-9, "{baseline}");
    assert!((gain.mean() - (78.0 + 66.0) / 6.0).abs() < 1e-9, "{gain}");
}
