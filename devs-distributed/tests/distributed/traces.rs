//! The merged trace as a file. The property tests hold its records to those of one process.

use std::fs;
use std::path::Path;

use devs_distributed::{Partitioned, Ranks, Run};
use devs_report::TraceOptions;
use serde_json::Value;

use crate::models::{Countdown, Log, Metronome, Script};
use crate::{Scratch, assert_refused, on_ranks};

/// The victim fails at time 2, within a window that goes on to 50.
fn doomed(ranks: &Ranks) -> Run {
    let mut model = Partitioned::new("top", ranks);
    let (clock, log) = (model.add("clock", 0, || Metronome), model.add("log", 1, Log::new));
    let (script, victim) = (
        model.add("script", 1, || Script::new([(2, 0)])),
        model.add("victim", 1, Countdown::default),
    );
    model.link_delayed(clock.tick, log.input, 50);
    model.link(script.output, victim.input);
    model.start().unwrap()
}

fn outline(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let records = text.lines().skip(1).map(|line| serde_json::from_str::<Value>(line).unwrap());
    let words = |record: Value| {
        ["time", "type", "path", "error"]
            .iter()
            .filter_map(|key| record[key].as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    records.map(words).collect()
}

#[test]
fn a_trace_shows_links_as_couplings_and_is_cut_at_the_error() {
    on_ranks(|ranks| {
        let folder = Scratch::new(ranks);
        let (file, mut run) = (folder.path.join("run.jsonl"), doomed(ranks));
        run.trace(&file, TraceOptions::new()).unwrap();
        run.run().unwrap_err();
        let outline = outline(&file);
        let start = [
            "0 add top",
            "0 add top/clock",
            "0 add top/log",
            "0 add top/script",
            "0 add top/victim",
            "0 connect top",
            "0 connect top",
            "0 start top",
        ];
        assert_eq!(outline[..8], start);
        let events = [
            "1 output top/clock",
            "1 transition top/clock",
            "2 output top/clock",
            "2 output top/script",
            "2 input top/victim",
        ];
        assert_eq!(outline[8..13], events);
        assert!(outline[13..].iter().all(|line| line.starts_with("2 ")));
        assert_eq!(outline.last().unwrap(), "2 end top top/victim at time 2: it has run out");
        assert_eq!(fs::read_dir(&folder.path).unwrap().count(), 1);
    });
}

#[test]
fn a_dropped_run_completes_a_selection_and_a_report() {
    on_ranks(|ranks| {
        let folder = Scratch::new(ranks);
        let [selection, report] = ["clock.jsonl", "run.html"].map(|name| folder.path.join(name));
        let mut run = doomed(ranks);
        assert_refused(
            run.trace(folder.path.join("run.txt"), TraceOptions::new()),
            "names no format",
        );
        assert_refused(
            run.trace(folder.path.join("no/run.csv"), TraceOptions::new()),
            "cannot write the trace",
        );
        run.trace(&report, TraceOptions::new()).unwrap();
        run.run_until(0.5).unwrap();
        run.trace(&selection, TraceOptions::new().only("clock")).unwrap();
        run.run_until(1.5).unwrap();
        drop(run);
        let expected = [
            "0.5 add top",
            "0.5 add top/clock",
            "0.5 start top",
            "1 output top/clock",
            "1 transition top/clock",
            "1.5 end top",
        ];
        assert_eq!(outline(&selection), expected);
        assert!(fs::read_to_string(report).unwrap().contains("victim"));
    });
}
