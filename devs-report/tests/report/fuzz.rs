//! Traces whose records are mixed up convert, or are refused, in every format.

use devs_report::{ErrorKind, Format, TraceOptions};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use crate::files::{SAMPLE, converted, records};
use crate::structure::config;

/// Gives a record a value that another has under the same key or an odd one, or moves, repeats or drops it.
fn edit(all: &mut Vec<Value>, kind: u8, [this, other, key]: [Index; 3]) {
    let odd = [
        json!(null),
        json!(0),
        json!(u64::MAX),
        json!(""),
        json!("inf"),
        json!([9, "x"]),
        json!(true),
    ];
    let (odd, other) = (other.get(&odd).clone(), other.get(all).clone());
    let this = this.index(all.len());
    let (key, time) = (
        key.get(&all[this].as_object().unwrap().keys().collect::<Vec<_>>()).to_string(),
        all[this]["time"].clone(),
    );
    match kind {
        0 => all[this][key] = odd,
        1 => all[this][&key] = other.get(&key).unwrap_or(&other["id"]).clone(),
        2 => all[this]["id"] = other["id"].clone(),
        3 => drop(all.remove(this)),
        _ => {
            all.insert(this, other);
            all[this]["time"] = time;
        }
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_trace_converts_to_every_format_or_to_none(
        edits in prop::collection::vec((0..6_u8, any::<[Index; 3]>()), 1..5),
        filter in select(&[(None, 0), (None, 2), (Some("*/*"), 0), (Some("*/*/*"), 1)][..]),
    ) {
        let mut all = records(SAMPLE);
        edits.into_iter().for_each(|(kind, places)| edit(&mut all, kind, places));
        let lines: String = all.iter().map(|record| format!("{record}\n")).collect();
        let trace = format!("{}\n{lines}", SAMPLE.lines().next().unwrap());
        let options = filter.0.into_iter().fold(TraceOptions::new().from(filter.1), TraceOptions::only);
        let first = converted(&trace, Format::JsonLines, &options).map_err(|error| error.kind());
        prop_assert!(!matches!(first, Err(ErrorKind::Io(_))));
        for format in [Format::Csv, Format::Vcd, Format::Dot, Format::Html] {
            let refusal = converted(&trace, format, &options).err().map(|error| error.kind());
            prop_assert_eq!(refusal.as_ref(), first.as_ref().err());
        }
        if let Ok((written, _)) = first {
            converted(written, Format::Csv, &TraceOptions::new())?;
        }
    }
}
