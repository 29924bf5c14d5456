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

/// The same reading written in SimPy gave 373.0 ± 0.7 and 23.8 ± 0.6, in 20 replications of 5 days.
#[test]
fn both_figures_agree_with_another_simulator() {
    let (baseline, gain) = study(plan().replications(8).quiet(), 2).unwrap();
    assert!(baseline.contains(373.0) && baseline.half_width() < 10.0, "{baseline}");
    assert!(gain.contains(23.8) && gain.half_width() < 5.0, "{gain}");
}
