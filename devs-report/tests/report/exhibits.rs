//! Summaries and grids. The tests of `devs-cells` trace real grids.

use devs_core::seam::{Exhibit, Figures};
use devs_core::{Atomic, Context, Simulation, Time, ports};
use devs_report::{Format, TraceOptions};
use serde_json::{Value, json};

use crate::files::{converted, lone_trace, records, written};
use crate::pages::data;

const SAMPLE: &str = include_str!("../../../tests/fixtures/trace-v1-cells.jsonl");

/// Ticks at 2, 4, and so on.
#[derive(Debug)]
struct Counter(u32);
ports!(Counter {});

impl Atomic for Counter {
    fn time_advance(&self) -> Time {
        Time::units(2)
    }

    fn internal(&mut self, _: &Context) {
        self.0 += 1;
    }

    fn __exhibit(&self) -> Option<Exhibit<'_>> {
        Some(Exhibit::Figures(self))
    }
}

impl Figures for Counter {
    fn figures(&self, now: Time) -> Vec<(String, f64)> {
        vec![("rate".to_owned(), f64::from(self.0) / now.as_f64())]
    }
}

fn counted(horizon: u32, format: Format, options: TraceOptions) -> String {
    written(Simulation::new(Counter(0)).unwrap(), horizon, format, options)
}

fn of_type(trace: &str, wanted: &str) -> Vec<Value> {
    records(trace).into_iter().filter(|record| record["type"] == wanted).collect()
}

#[test]
fn a_summary_follows_the_start_and_each_early_transition_and_the_last_covers_the_whole_run() {
    let summaries = of_type(&counted(5, Format::JsonLines, TraceOptions::new()), "summary");
    let rate = |summary: &Value| json!([summary["as_of"], summary["figures"][0][1]]);
    let rates: Value = summaries.iter().map(rate).collect();
    assert_eq!(rates, json!([["0", "NaN"], ["2", 0.5], ["4", 0.5], ["5", 0.4]]));
}

#[test]
fn later_summaries_are_rare_but_never_more_than_a_fiftieth_behind() {
    let summaries = of_type(&counted(20_000, Format::JsonLines, TraceOptions::new()), "summary");
    let time = |summary: &Value| summary["as_of"].as_str().unwrap().parse::<u32>().unwrap();
    let ticks: Vec<_> = summaries.iter().map(|summary| time(summary) / 2).collect();
    assert!(ticks.windows(2).all(|pair| pair[1] - pair[0] <= (pair[0] / 50).max(1)));
    assert!(ticks.len() < 400 && ticks.last() == Some(&10_000));
}

#[test]
fn a_page_that_is_cut_down_still_has_the_summary_of_the_whole_run() {
    let page = data(&counted(25, Format::Html, TraceOptions::new().max_events(1)));
    let rows = json!([[0, 1, "0", 0, ["NaN"]], [0, 2, "2", 0, [0.5]], [0, null, "25", 0, [0.48]]]);
    assert_eq!(page["summaries"], json!({"names": [["rate"]], "rows": rows}));
}

#[test]
fn only_traces_and_pages_have_them() {
    assert!(!counted(5, Format::Csv, TraceOptions::new()).contains("summary"));
    let (table, _) = converted(SAMPLE, Format::Csv, &TraceOptions::new()).unwrap();
    assert_eq!(table.lines().count(), 1 + 3 + 1 + 3 + 1, "{table}");
}

#[test]
fn the_sample_is_read_whole_and_written_again_as_it_is() {
    let (again, warnings) = converted(SAMPLE, Format::JsonLines, &TraceOptions::new()).unwrap();
    assert_eq!((again.as_str(), warnings), (SAMPLE, vec![]));
}

#[test]
fn a_stretch_opens_with_the_cells_and_the_summary_as_they_are_by_then() {
    let (part, _) = converted(SAMPLE, Format::JsonLines, &TraceOptions::new().from(2.5)).unwrap();
    assert_eq!(of_type(&part, "grid")[0]["time"], "2.5");
    let states = json!([["Ash", [0]], ["Burning { heat: 2 }", [1, 3]]]);
    assert_eq!(of_type(&part, "cells")[0]["states"], states);
    let summary = &of_type(&part, "summary")[0];
    assert_eq!(json!([summary["time"], summary["as_of"]]), json!(["2.5", "2"]));

    let options = TraceOptions::new().from(2.5).only("gate");
    let (gate, _) = converted(SAMPLE, Format::JsonLines, &options).unwrap();
    assert_eq!([of_type(&gate, "cells").len(), of_type(&gate, "summary").len()], [0, 2]);
}

#[test]
fn a_damaged_grid_is_an_error_that_names_the_line() {
    for (sound, damaged, expected) in [
        ("[3,2]", "[3,0]", "line 5: a grid has one to three dimensions"),
        ("[3,2]", "[3,2,1]", "line 5: a grid has one to three dimensions, two if it is hexagonal"),
        ("[3,2]", "[70000,70000]", "line 5: a grid has one to three dimensions"),
        ("[4]", "[6]", "line 14: there is no cell 6 in a grid of 6"),
        (r#""type":"grid""#, r#""type":"start""#, "line 6: cells come before their grid"),
    ] {
        for format in [Format::Html, Format::Csv] {
            let result = converted(SAMPLE.replace(sound, damaged), format, &TraceOptions::new());
            let error = result.unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}

#[test]
fn a_page_says_when_a_grid_is_past_its_limits() {
    let page = |side: u32, states: &[String]| {
        let grid = json!({"type": "grid", "shape": [2048, side], "fill": "0"});
        let cells = states.iter().map(|state| json!({"type": "cells", "states": [[state, [1]]]}));
        let trace = lone_trace([grid].into_iter().chain(cells));
        let (page, warnings) = converted(trace, Format::Html, &TraceOptions::new()).unwrap();
        (data(&page)["grids"][0]["cells"].clone(), format!("{warnings:?}"))
    };
    assert_eq!(page(2048, &["1".to_owned()]), (json!([1]), "[]".to_owned()));
    let (cells, warnings) = page(2049, &["1".to_owned()]);
    assert!(cells == json!([]) && warnings.contains("more than 4,194,304 cells"), "{warnings}");
    let (cells, warnings) = page(1, &["1".to_owned(), "2".repeat(16_000_000), "3".to_owned()]);
    assert!(
        cells == json!([1]) && warnings.contains("no room for the cells from time 3"),
        "{warnings}"
    );
}
