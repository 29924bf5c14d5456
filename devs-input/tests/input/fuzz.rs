//! Damaged tables and JSON give rows or an error that has a place, and never a panic.

use std::collections::BTreeMap;

use devs_core::Time;
use devs_input::{Decoder, Error, Text, TimeColumn, TimeUnit};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::config;

const TABLES: [&str; 6] = [
    "Log\ntime,event,size\n[s],-,kg\n0,a,1\n# remark\n\"1,200.5\",\"b \"\"c\"\"\n\",2.5\n",
    "id;Date;Time;event\n#1;30.04.2027;8:15 PM;é\n#2;1.5.2027;08:15:00,5;b\n",
    "timestamp\tevent\n2027-04-30T23:00:00.123+02:00\ta\n20270501T0030Z\tb\n",
    "\"time\" \"event\"\n\"1\" 0.30000000000000004 \"a\"\n\"2\" 1e3 \"b\"\n",
    "```csv\n| date | event |\n|---|---|\n| 4/5/2027 | a |\n| Apr 30, 2027 | b |\n```",
    "time\r\n0,5\r\n1 200\r\n",
];
const JSON: &str =
    r#"{"time": 1.5e3, "event": "e\u0301\n", "size": null, "more": [{"a": [1, -2.5, true]}, "é"]}"#;
const PIECES: [&str; 32] = [
    "",
    "\"",
    "\n",
    "\r",
    ",",
    ";",
    " ",
    "\t",
    "#",
    "# ",
    "-",
    ".",
    ":",
    "/",
    "0",
    "9",
    "99999999999",
    "e",
    "e-99",
    "T",
    "é",
    "\u{301}",
    "\u{feff}",
    "\0",
    "１",
    "time",
    "```",
    "\\",
    "\\ud800",
    "[",
    "}",
    "\u{2028}",
];

#[derive(serde::Deserialize)]
#[allow(dead_code)]
struct Job {
    time: Time,
    event: Option<String>,
    size: Option<f64>,
    more: Option<Vec<serde_json::Value>>,
}

/// A sample in which a few short stretches are replaced.
pub(crate) fn damaged(sample: impl Strategy<Value = String>) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        9 => select(&PIECES[..]).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..3_usize, piece), 1..5);
    (sample, edits).prop_map(|(sample, edits)| {
        edits.into_iter().fold(sample.into_bytes(), |mut bytes, (at, length, piece)| {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + length), piece);
            bytes
        })
    })
}

#[track_caller]
fn assert_placed(text: &Text, error: &Error) {
    let lines = text.as_str().split('\n').count();
    assert!(error.line().is_some_and(|line| (1..=lines).contains(&line)), "{error}");
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn a_table_has_its_rows_in_order_or_an_error_with_a_line(
        bytes in damaged(select(&TABLES[..]).prop_map(String::from)),
    ) {
        let Ok(text) = Decoder::new().read_from("in.csv", &*bytes) else { return Ok(()) };
        let text = text.with_time_column(TimeColumn::new().unit(TimeUnit::Seconds));
        match text.table(&[]) {
            Err(error) => assert_placed(&text, &error),
            Ok(table) => {
                prop_assert!(table.rows().is_sorted_by(|a, b| a.time() <= b.time() && a.line() < b.line()));
                for row in table.rows() {
                    prop_assert!(row.deserialize::<Job>().ok().is_none_or(|job| job.time == row.time()));
                    let errors = table.columns().filter_map(|name| row.number::<f64>(name).err());
                    let errors = errors.chain(row.deserialize::<BTreeMap<String, serde_json::Value>>().err());
                    errors.for_each(|error| assert_placed(&text, &error));
                }
            }
        }
    }

    #[test]
    fn json_is_read_only_if_serde_json_takes_it(bytes in damaged(Just(JSON.to_owned()))) {
        let Ok(text) = Decoder::new().read_from("in.json", &*bytes) else { return Ok(()) };
        match text.json::<serde_json::Value>() {
            Ok(_) => prop_assert!(serde_json::from_str::<serde_json::Value>(text.as_str()).is_ok()),
            Err(error) => assert_placed(&text, &error),
        }
        text.json::<Job>().err().inspect(|error| assert_placed(&text, error));
    }
}
