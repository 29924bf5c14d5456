use std::fs;

use clap::Parser;
use devs_report::TraceArgs;

use crate::files::outline;
use crate::models::line;

/// A program.
#[derive(Debug, Parser)]
struct Program {
    #[command(flatten)]
    trace: TraceArgs,
}

#[test]
fn every_file_is_complete_after_a_failed_run() {
    let folder = tempfile::tempdir().unwrap();
    let [trace, table, page] = ["a.jsonl", "a.CSV", "a.html"]
        .map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let arguments = [
        "program",
        "--trace",
        &trace,
        "--trace",
        &table,
        "--report",
        &page,
        "--trace-only=ticker",
        "--trace-from=17",
    ];
    let mut sim = line(true);
    let error = Program::parse_from(arguments).trace.record(&mut sim, |sim| sim.run()).unwrap_err();
    assert!(error.to_string().ends_with("worn out"));
    let [trace, table, page] = [trace, table, page].map(|file| fs::read_to_string(file).unwrap());
    assert_eq!(
        outline(&trace)[..4],
        ["17 line add", "17 line/ticker add", "17 line start", "18 line/ticker output"]
    );
    assert!([trace, table, page].iter().all(|file| file.contains("worn out")));
}

#[test]
fn slips_are_refused_before_anything_runs() {
    let cases = [
        ("--trace=run.txt", "use .jsonl"),
        ("--report=model.json", "end its name in .html"),
        ("--trace-from=-1", "cannot be negative"),
        ("--trace-only=oven", "--trace <FILE>|--report <FILE>"),
    ];
    for (argument, message) in cases {
        let error = Program::try_parse_from(["program", argument]).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
