use std::fs;

use devs_report::{ErrorKind, Format, TraceOptions, convert};
use serde_json::json;

use crate::files::{SAMPLE, converted, lone_trace};

fn copy(
    trace: impl AsRef<[u8]>,
) -> Result<(String, Vec<devs_report::Warning>), devs_report::Error> {
    converted(trace, Format::JsonLines, &TraceOptions::new())
}

#[test]
fn the_sample_of_version_1_opens_and_loses_nothing() {
    assert_eq!(copy(SAMPLE).unwrap(), (SAMPLE.to_owned(), Vec::new()));
}

#[test]
fn a_trace_as_an_editor_saves_it_reads_the_same() {
    let saved = [
        SAMPLE.replace('\n', "\r\n"),
        format!("\u{feff}{SAMPLE}"),
        SAMPLE.replace('\n', "\n \n"),
        SAMPLE.trim_end().into(),
    ];
    for trace in saved {
        assert_eq!(copy(trace).unwrap(), (SAMPLE.to_owned(), Vec::new()));
    }
}

#[test]
fn a_trace_cut_anywhere_opens_up_to_its_last_whole_line() {
    let started = SAMPLE.find("\"sample\"").unwrap();
    for length in (started..SAMPLE.len() - 2).step_by(7) {
        let whole = SAMPLE[..=length].rfind('\n').unwrap() + 1;
        for padding in ["", "\n", "\0\0\0"] {
            let (trace, warnings) = copy(format!("{}{padding}", &SAMPLE[..length])).unwrap();
            assert_eq!(trace, SAMPLE[..whole]);
            assert!(warnings[0].to_string().starts_with("The trace is cut off"));
        }
    }
}

#[test]
fn a_trace_cut_within_a_letter_or_within_its_structure_opens_too() {
    let renamed = SAMPLE.replace("kiln", "Öfen");
    let (trace, warnings) = copy(&renamed.as_bytes()[..=renamed.find('Ö').unwrap()]).unwrap();
    assert_eq!(trace.matches("\"add\"").count(), 3);
    assert_eq!(
        warnings[0].to_string(),
        "The trace is cut off within line 5. It holds the run up to time 0."
    );
}

#[test]
fn damage_is_refused_with_its_line_and_cause() {
    let cases = [
        (r#""value":520.0}"#, r#""value":520.0"#, "line 20: EOF while parsing"),
        (r#""value":520.0"#, r#""value":"warm""#, "line 20: a sample's value must be a number"),
        (r#""time":"5""#, r#""time":"1""#, "line 20: time goes from 2.5 to 1"),
        (r#""time":"5""#, r#""time":"inf""#, "line 20: time goes from 2.5 to inf"),
        (
            r#""time":"5","id":3"#,
            r#""time":"5","id":9"#,
            "line 20: component 9 is not in the model",
        ),
        (
            r#""type":"detach""#,
            r#""type":"guard","name":"g""#,
            "line 17: component 3 is added while",
        ),
        (r#""parent":2"#, r#""parent":3"#, "line 4: component 3 is not in the model"),
        (r#""parent":2"#, r#""parent":null"#, "line 4: component 3 has no parent"),
        (r#""parent":4"#, r#""parent":3"#, "line 6: component 3 is atomic"),
        (r#""from":[2,"#, r#""from":[3,"#, "line 7: component 3 is coupled outside its parent"),
        (r#""type":"end""#, r#""type":"remove""#, "line 31: the top model cannot be removed"),
        (r#""type":"end"}"#, r#""type":"end"},"#, "line 31: trailing characters"),
        (r#","name":"hot""#, "", "line 22: missing field `name`"),
    ];
    for (good, bad, message) in cases {
        let error = copy(SAMPLE.replacen(good, bad, 1)).unwrap_err();
        assert!(
            error.to_string().contains(message) && error.kind() == ErrorKind::Malformed,
            "{error}"
        );
    }
}

#[test]
fn other_files_are_refused_for_what_they_are() {
    let wide: Vec<_> = SAMPLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let twice = SAMPLE.repeat(2);
    let cases: [(&[u8], &str); 7] = [
        (b"", "it is empty"),
        (b"time,event\n1,a\n", "not a JSON Lines trace"),
        (br#"{"format":"devs-tsm/1"}"#, "not a JSON Lines trace"),
        (br#"{"format":"devs-trace/1"}"#, "holds no model"),
        (br#"{"format":"devs-trace/2","filters":7}"#, "version 2 of the format"),
        (&wide, "UTF-16"),
        (twice.as_bytes(), "line 32: a record follows the end of the run"),
    ];
    for (file, message) in cases {
        let error = copy(file).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn additions_to_the_format_are_passed_over() {
    let (trace, warnings) = copy(
        SAMPLE
            .replace(r#""type":"guard""#, r#""type":"note""#)
            .replace(r#""kind""#, r#""mood":[1],"kind""#),
    )
    .unwrap();
    assert_eq!(trace.lines().count(), SAMPLE.lines().count() - 1);
    assert_eq!(
        warnings[0].to_string(),
        "Records of an unknown type were skipped, the first on line 22."
    );
}

#[test]
fn samples_keep_every_bit_and_may_be_not_finite() {
    let values = [json!(0.1 + 0.2), json!(5e-324), json!("inf"), json!("-inf"), json!("NaN")];
    let trace = lone_trace(
        values.iter().map(|value| json!({"type": "sample", "name": "x", "value": value})),
    );
    let read: Vec<_> = crate::files::records(&copy(trace).unwrap().0)
        .iter()
        .filter_map(|record| record.get("value").cloned())
        .collect();
    assert_eq!(read, values);
}

#[test]
fn a_failed_conversion_leaves_both_files_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let [trace, page] = ["run.jsonl", "run.html"].map(|name| folder.path().join(name));
    fs::write(&trace, SAMPLE).unwrap();
    convert(&trace, &page, &TraceOptions::new()).unwrap();
    let before = fs::read(&page).unwrap();
    assert!(before.starts_with(b"<!DOCTYPE html>"));
    assert!(convert(&trace, &page, &TraceOptions::new().only("nothing")).is_err());
    assert!(
        convert(&trace, folder.path().join("./run.jsonl"), &TraceOptions::new().until(1)).is_err()
    );
    let missing =
        convert(folder.path().join("gone.jsonl"), &page, &TraceOptions::new()).unwrap_err();
    assert!(missing.to_string().contains("gone.jsonl: cannot read"), "{missing}");
    assert!(fs::read(&page).unwrap() == before && fs::read(&trace).unwrap() == SAMPLE.as_bytes());
}
