use devs_report::{Format, TraceOptions};
use serde_json::json;

use crate::files::{SAMPLE, converted, lone_trace};

fn rows(trace: &str) -> Vec<csv::StringRecord> {
    let (table, _) = converted(trace, Format::Csv, &TraceOptions::new()).unwrap();
    csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(table.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn each_record_is_one_row() {
    let rows = rows(SAMPLE);
    assert_eq!(rows.len(), SAMPLE.lines().count());
    assert_eq!(rows[0], vec!["time", "id", "path", "event", "name", "value", "elapsed", "next"]);
    assert_eq!(
        rows[6],
        vec!["0", "1", "shop", "connect", "shop/rack.leave", "shop/kiln.enter", "", ""]
    );
    assert_eq!(
        rows[14],
        vec![
            "2.5",
            "4",
            "shop/kiln",
            "external",
            "",
            "Kiln { phase: Firing, loads: 1 }",
            "2.5",
            "10"
        ]
    );
    assert_eq!(
        rows[23],
        vec!["10", "3", "shop/kiln/pot", "sample", "temperature", "950.5", "", ""]
    );
}

#[test]
fn text_never_becomes_a_formula_and_numbers_stay_numbers() {
    let formulas =
        ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "  =1", "\n=1", "-inf", "＝1"];
    let plain = ["-1", "-2.5e-7", "a=b", "two\nlines, \"quoted\""];
    let trace = lone_trace(
        formulas
            .iter()
            .chain(&plain)
            .map(|text| json!({"type": "output", "port": text, "value": text})),
    );
    let rows = rows(&trace.replace(r#""name":"m""#, r#""name":"=m""#));
    let expected = formulas.iter().map(|text| format!("'{text}")).chain(plain.map(str::to_owned));
    for (position, text) in expected.enumerate() {
        let row = &rows[position + 3];
        assert_eq!([&row[2], &row[4], &row[5]], ["'=m", &text, &text]);
    }
}
