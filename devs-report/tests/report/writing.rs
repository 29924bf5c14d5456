use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use devs_core::{Engine, Network, Simulation};
use devs_report::{Error, ErrorKind, Format, TraceOptions, TraceWriter};
use serde_json::json;

use crate::files::{attach, converted, outline, records, written};
use crate::models::{Ticker, editor, line, town};

const FORMATS: [Format; 5] =
    [Format::JsonLines, Format::Csv, Format::Vcd, Format::Dot, Format::Html];

#[test]
fn a_trace_holds_the_structure_then_the_events_then_the_end() {
    let trace = written(line(false), 5, Format::JsonLines, TraceOptions::new());
    let expected = [
        "0 line add",
        "0 line/ticker add",
        "0 line/cell add",
        "0 line/cell/worker add",
        "0 line connect",
        "0 line/cell connect",
        "0 line start",
        "2 line/ticker output",
        "2 line/cell/worker input",
        "2 line/ticker transition",
        "2 line/cell/worker transition",
        "4 line/ticker output",
        "4 line/cell/worker input",
        "4 line/ticker transition",
        "4 line/cell/worker transition",
        "5 line end",
    ];
    assert_eq!(outline(&trace), expected);
    let records = records(&trace);
    let fields = |position: usize, keys: &[&str]| {
        json!(keys.iter().map(|&key| &records[position][key]).collect::<Vec<_>>())
    };
    assert_eq!(fields(1, &["model", "outputs", "next"]), json!(["Ticker", ["tick"], "2"]));
    assert_eq!(
        fields(4, &["from", "to"]),
        json!([[records[1]["id"], "tick"], [records[2]["id"], "jobs"]])
    );
    assert_eq!(fields(12, &["port", "value"]), json!(["job", "1"]));
    assert_eq!(
        fields(10, &["kind", "elapsed", "next", "state"]),
        json!(["external", "2", "4", "Busy"])
    );
    assert_eq!(fields(14, &["kind", "next"]), json!(["confluent", "6"]));
}

#[test]
fn both_engines_write_the_same_trace() {
    let [fast, textbook] = [Engine::Fast, Engine::Abstract]
        .map(|engine| written(town(engine), 20, Format::JsonLines, TraceOptions::new()));
    assert_eq!(fast, textbook);
}

#[test]
fn a_stored_trace_converts_to_what_the_run_would_have_written() {
    let whole = written(town(Engine::Fast), 20, Format::JsonLines, TraceOptions::new());
    for options in [TraceOptions::new(), TraceOptions::new().only("west").from(4).until(10)] {
        for format in FORMATS {
            let direct = written(town(Engine::Fast), 20, format, options.clone());
            assert!(
                converted(&whole, format, &options).unwrap().0 == direct,
                "{format:?} {options:?}"
            );
        }
    }
}

#[test]
fn a_writer_attached_in_the_middle_starts_from_the_model_as_it_is() {
    let mut sim = line(false);
    sim.run_until(5).unwrap();
    let ticker = &records(&written(sim, 6, Format::JsonLines, TraceOptions::new()))[1];
    assert_eq!(
        [&ticker["time"], &ticker["state"], &ticker["next"]],
        ["5", "Ticker { sent: 2, fragile: false }", "6"]
    );
}

#[test]
fn a_failed_run_ends_its_trace_with_the_error_even_without_finish() {
    let mut sim = line(true);
    let out = attach(&mut sim, Format::JsonLines, TraceOptions::new());
    let error = sim.run().unwrap_err();
    drop(sim);
    let end = records(&out.text()).pop().unwrap();
    assert_eq!([&end["type"], &end["time"], &end["error"]], ["end", "20", &error.to_string()]);
}

#[test]
fn after_a_panic_the_trace_reads_as_cut_off() {
    let mut sim = line(false);
    let out = attach(&mut sim, Format::JsonLines, TraceOptions::new());
    let crash = AssertUnwindSafe(move || {
        let mut sim = sim;
        sim.run_until(4).unwrap();
        panic!("in the user's program");
    });
    assert!(catch_unwind(crash).is_err());
    let (_, warnings) = converted(out.text(), Format::Csv, &TraceOptions::new()).unwrap();
    assert!(warnings[0].to_string().ends_with("up to time 4."), "{warnings:?}");
}

/// A pipe whose reader goes away after so many bytes.
struct Closing(usize);

impl Write for Closing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_is_reported_down_to_the_last_byte() {
    for format in FORMATS {
        let size = written(line(false), 400, format, TraceOptions::new()).len();
        for room in [0, size / 2, size - 1] {
            let mut sim = line(false);
            let attached = sim.observe(TraceWriter::new(Closing(room), format));
            let error =
                attached.and_then(|_| sim.run_until(400)).and_then(|_| sim.finish()).unwrap_err();
            assert_eq!(
                error.cause::<Error>().unwrap().kind(),
                ErrorKind::Io(io::ErrorKind::BrokenPipe),
                "{format:?} {room}"
            );
        }
    }
}

#[test]
fn a_file_that_cannot_be_made_is_named_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    for (name, cause) in [("absent/run.csv", "cannot write"), ("run.txt", "use .jsonl")] {
        let file = folder.path().join(name);
        let error = line(false).observe(TraceWriter::create(&file)).unwrap_err().to_string();
        assert!(error.contains(file.to_str().unwrap()) && error.contains(cause), "{error}");
        assert!(!file.exists());
    }
}

#[test]
fn running_on_after_finish_is_an_error_and_not_a_gap() {
    let mut sim = line(false);
    attach(&mut sim, Format::Csv, TraceOptions::new());
    sim.finish().unwrap();
    assert!(sim.run_until(2).unwrap_err().to_string().contains("call `finish` last"));
}

#[test]
fn long_states_are_cut_at_the_limit() {
    let state = |limit| {
        let trace = written(
            Simulation::new(Ticker::default()).unwrap(),
            0,
            Format::JsonLines,
            TraceOptions::new().max_text(limit),
        );
        records(&trace)[0]["state"].clone()
    };
    let whole = "Ticker { sent: 0, fragile: false }";
    assert_eq!(state(whole.len()), whole);
    assert_eq!(state(11), "Ticker { se…");
}

#[test]
fn nesting_is_refused_past_500_levels() {
    let nested = |levels| {
        let wrap = |inner, _| {
            let mut outer = Network::new("n");
            outer.add("n", inner);
            outer
        };
        Simulation::new((0..levels).fold(Network::new("n"), wrap)).unwrap()
    };
    assert_eq!(devs_report::dot(nested(500).top()).unwrap().matches("subgraph").count(), 501);
    let error = nested(501).observe(TraceWriter::new(io::sink(), Format::Csv)).unwrap_err();
    assert_eq!(error.cause::<Error>().unwrap().kind(), ErrorKind::Limit);
}

#[test]
fn memory_does_not_grow_with_the_run() {
    for format in FORMATS {
        let peak = |horizon: u32| {
            let run = || {
                // Adds a pair and removes it, over and over.
                let mut sim = editor(vec![1, 0]);
                sim.observe(
                    TraceWriter::new(io::sink(), format)
                        .options(TraceOptions::new().max_events(100)),
                )
                .unwrap();
                sim.run_until(horizon).and_then(|_| sim.finish()).unwrap();
            };
            allocation_counter::measure(run).bytes_max
        };
        let (short, long) = (peak(100), peak(1500));
        assert!(long < short + 2000, "{format:?}: {short} bytes, then {long}");
    }
}
