use std::io::{self, Write};

use devs_experiment::{Experiment, Results};

use crate::assert_refused;

const SAMPLE: &str = include_str!("../fixtures/results-1.json");

fn csv(results: &Results) -> String {
    let mut bytes = Vec::new();
    results.write_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_file_of_version_1_opens_and_prints_as_a_table_and_as_csv() {
    let results = Results::from_json(SAMPLE).unwrap();
    // With two replications the half-width is 12.706 times half their distance.
    assert_eq!(
        results.to_string(),
        "servers  runs       wait         busy\n\
         1           2    10 ± 13  0.81 ± 0.79\n\
         2           2  2.0 ± 6.4  0.41 ± 0.40\n\
         Means with 95% confidence intervals; seed 7."
    );
    assert_eq!(
        csv(&results),
        "servers,replication,wait,busy\n1,0,9,0.75\n1,1,11,0.875\n2,0,1.5,0.375\n2,1,2.5,0.4375\n"
    );
}

#[test]
fn json_gives_the_results_back_exactly_also_where_designs_differ_in_measures() {
    let plan = Experiment::sweep("servers", [1, 3]).seed(u64::MAX).independent().quiet();
    let results = plan.run(|&servers, streams| {
        let mut stream = streams.get("x");
        Ok((0..servers).rev().map(move |server| (format!("busy {server}"), stream.uniform())))
    });
    let (results, mut bytes) = (results.unwrap(), Vec::new());
    results.write_json(&mut bytes).unwrap();
    assert_eq!(Results::from_json(str::from_utf8(&bytes).unwrap()).unwrap(), results);
}

#[test]
fn damaged_and_newer_files_are_refused() {
    let edited = |from, to| Results::from_json(&SAMPLE.replacen(from, to, 1));
    assert_refused(edited("\"version\": 1", "\"version\": 2"), "use a newer");
    assert_refused(edited("devs-results", "devs-trace"), "the format is \"devs-trace\"");
    assert_refused(edited("\"index\": 1", "\"index\": 0"), "replication 0 twice");
    assert_refused(edited("[\"1\"]", "[]"), "levels of design \"servers=1\"");
    assert_refused(edited("\"busy\": 0.75", "\"idle\": 0.75"), "no measure named \"idle\"");
    assert_refused(Results::from_json(&SAMPLE[..200]), "line");
}

#[test]
fn names_stay_text() {
    let plan = Experiment::designs([("=1+1", ()), ("-0.5", ()), ("a,\n\x1b", ())]);
    let results = plan.replications(1).quiet().run(|(), _| Ok([("@sum", -1.0)])).unwrap();
    assert_eq!(
        csv(&results),
        "design,replication,'@sum\n'=1+1,0,-1\n-0.5,0,-1\n\"a,\n\x1b\",0,-1\n"
    );
    assert!(results.to_string().contains(r"a,\n\u{1b}"));
}

#[test]
fn a_closed_pipe_is_reported_as_such() {
    struct Closed;
    impl Write for Closed {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for count in [1, 5000] {
        let results =
            Experiment::single().replications(count).quiet().run(|(), _| Ok([("y", 1.0)]));
        let results = results.unwrap();
        assert_eq!(results.write_csv(Closed).unwrap_err().kind(), io::ErrorKind::BrokenPipe);
        assert_eq!(results.write_json(Closed).unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    }
}
