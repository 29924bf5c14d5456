use super::*;
use crate::workpiece::Report;

fn log_on(count: usize, travel: f64) -> Vec<(Time, Report)> {
    let mut logs = Ranks::in_process(count, |ranks| {
        let (plant, office) =
            works::works(&ranks, &Scenario::built_in().unwrap(), Time::new(travel));
        let mut run = plant.start().unwrap();
        assert_eq!(run.run().unwrap(), Stop::ConditionMet);
        run.read(office, |office| office.log.clone()).unwrap()
    });
    logs.remove(0).unwrap()
}

#[test]
fn any_number_of_ranks_gives_the_plain_network_bit_for_bit() {
    for travel in [7.3, 400.0] {
        let (plant, office) =
            works::works(&Ranks::alone(), &Scenario::built_in().unwrap(), Time::new(travel));
        let mut plain = Simulation::new(plant.into_network().unwrap()).unwrap();
        plain.run_until(20_000).unwrap();
        assert_eq!(plain[office].log.len(), 18);
        for count in [1, 2, 4] {
            assert_eq!(format!("{:?}", log_on(count, travel)), format!("{:?}", plain[office].log));
        }
    }
}

#[test]
fn a_short_way_comes_close_to_the_reference_solution_without_one() {
    let log = log_on(2, 0.5);
    for row in include_str!("../data/oven/expected.csv").lines().skip(1) {
        let [time, name, event, temperature] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let found =
            log.iter().find(|(_, it)| it.name == name && it.stage.to_string() == event).unwrap();
        assert!(
            (found.0.as_f64() - time.parse::<f64>().unwrap()).abs() < 5.0,
            "{found:?} is not {row}"
        );
        assert!(
            (found.1.temperature - temperature.parse::<f64>().unwrap()).abs() < 1.0,
            "{found:?} is not {row}"
        );
    }
}
