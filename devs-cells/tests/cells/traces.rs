//! What a trace and a page hold of a grid.

use devs_cells::{Border, Grid};
use devs_core::Simulation;
use devs_report::{TraceOptions, TraceWriter, convert};
use serde_json::Value;

use crate::models::{GLIDER, Life, pattern};
use crate::toolkit::Shelf;

/// The run's trace and page, once the page is seen to follow from the trace too.
fn written(mut sim: Simulation, horizon: u32, options: TraceOptions) -> (Vec<Value>, String) {
    let folder = tempfile::tempdir().unwrap();
    let [whole, trace, page, again] =
        ["whole.jsonl", "run.jsonl", "run.html", "again.html"].map(|name| folder.path().join(name));
    sim.observe(TraceWriter::create(&whole)).unwrap();
    for file in [&trace, &page] {
        sim.observe(TraceWriter::create(file).options(options.clone())).unwrap();
    }
    sim.run_until(horizon).unwrap();
    sim.finish().unwrap();
    assert_eq!(convert(&whole, &again, &options).unwrap(), []);
    let [trace, page, again] =
        [trace, page, again].map(|file| std::fs::read_to_string(file).unwrap());
    assert!(page == again);
    (trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect(), page)
}

/// The living cells after all records.
fn replayed(records: &[Value]) -> Vec<usize> {
    let mut cells = Vec::new();
    for record in records {
        if record["type"] == "grid" {
            let shape: Vec<usize> = serde_json::from_value(record["shape"].clone()).unwrap();
            cells = vec![record["fill"] == "true"; shape.iter().product()];
        } else if record["type"] == "cells" {
            let states: Vec<(String, Vec<usize>)> =
                serde_json::from_value(record["states"].clone()).unwrap();
            for (state, numbers) in states {
                numbers.into_iter().for_each(|number| cells[number] = state == "true");
            }
        }
    }
    (0..cells.len()).filter(|&number| cells[number]).collect()
}

fn glider(width: usize, shift: usize) -> Vec<usize> {
    GLIDER.map(|[x, y]| x + shift + width * (y + shift)).into()
}

#[test]
fn the_trace_of_a_large_grid_holds_only_its_changes() {
    let grid = Grid::builder(Life, [400, 300]).build(pattern(&GLIDER, 5)).unwrap();
    let (records, _) = written(Simulation::new(grid).unwrap(), 8, TraceOptions::new());
    assert_eq!(replayed(&records), glider(400, 7));
    assert!(records.iter().map(|record| record.to_string().len()).sum::<usize>() < 12_000);
}

#[test]
fn a_trace_that_starts_late_opens_with_the_grid_as_it_is_then() {
    let start = || {
        let grid = Grid::builder(Life, [8, 8]).border(Border::Wrap).build(pattern(&GLIDER, 0));
        Simulation::new(grid.unwrap()).unwrap()
    };
    let (stretch, _) = written(start(), 12, TraceOptions::new().from(4.5).until(8));
    assert_eq!(replayed(&stretch), glider(8, 2));
    let mut late = start();
    late.run_until(7).unwrap();
    assert_eq!(replayed(&written(late, 12, TraceOptions::new()).0), glider(8, 3));
}

#[test]
fn a_grid_that_comes_back_is_recorded_afresh() {
    let (records, _) = written(Simulation::new(Shelf::default()).unwrap(), 7, TraceOptions::new());
    assert_eq!(records.iter().filter(|record| record["type"] == "grid").count(), 2);
    assert_eq!(replayed(&records), glider(8, 1));
}

/// Lone cells, three apart, all die in one step.
#[test]
fn a_page_counts_the_messages_of_a_long_bag_and_keeps_all_of_its_cells() {
    let grid = Grid::builder(Life, [210, 210]).build(|at| at.x % 3 == 0 && at.y % 3 == 0).unwrap();
    let (records, page) = written(Simulation::new(grid).unwrap(), 1, TraceOptions::new());
    assert_eq!(records.iter().filter(|record| record["type"] == "output").count(), 4900);
    assert_eq!(replayed(&records), [0; 0]);
    assert_eq!(page.matches("Change { at: ").count(), 5);
    assert!(page.contains("\"and 4,895 more\""));
}
