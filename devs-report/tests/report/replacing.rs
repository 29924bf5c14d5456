//! A page, a diagram or a dump replaces the old file only when it is complete.

use std::fs;

use devs_report::{TraceOptions, TraceWriter, convert};

use crate::files::SAMPLE;
use crate::models::line;

#[test]
fn the_old_file_stays_until_the_run_is_finished() {
    for (name, opening) in [("run.html", "<!"), ("run.vcd", "$version"), ("run.dot", "digraph")] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(name);
        fs::write(&file, "old").unwrap();
        let mut sim = line(false);
        sim.observe(TraceWriter::create(&file)).unwrap();
        sim.run_until(400).unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        sim.finish().unwrap();
        assert!(fs::read_to_string(&file).unwrap().starts_with(opening), "{name}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_filter_that_matches_nothing_costs_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let [trace, page] = ["run.jsonl", "run.html"].map(|name| folder.path().join(name));
    fs::write(&trace, SAMPLE).and_then(|()| fs::write(&page, "old")).unwrap();
    let options = TraceOptions::new().only("nobody");
    assert!(convert(&trace, &page, &options).is_err());
    let mut sim = line(false);
    sim.observe(TraceWriter::create(&page).options(options)).unwrap();
    assert!(sim.finish().is_err());
    assert_eq!(fs::read_to_string(&page).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
