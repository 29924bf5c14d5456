use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use devs_experiment::{Best, Error, Experiment, Outcome, Results, Streams};
use tempfile::TempDir;

use crate::assert_refused;

const SAMPLE: &str = include_str!("../../fixtures/journal-1.jsonl");

fn scratch() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("study.jsonl");
    (folder, file)
}

/// The measures differ in number and order, and their values span all magnitudes.
fn awkward(&shift: &i32, streams: &Streams) -> Outcome<Vec<(&'static str, f64)>> {
    let draw = streams.get("noise").uniform();
    let mut measures =
        vec![("y", f64::from(shift) + draw), ("é\"\n", (1400.0 * draw - 700.0).exp())];
    measures.extend((shift == 1).then_some(("zero", -0.0)));
    measures.rotate_left(streams.replication() as usize % 2);
    Ok(measures)
}

fn plain() -> Experiment<i32> {
    Experiment::sweep("shift", [0, 1]).seed(5).replications(2).threads(2).quiet()
}

fn plan(file: &Path) -> Experiment<i32> {
    plain().journal(file, "m")
}

fn json(results: &Results) -> String {
    let mut text = Vec::new();
    results.write_json(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// The results as JSON, and the number of runs that were made for them.
fn counted(plan: Experiment<i32>) -> (String, usize) {
    let calls = AtomicUsize::new(0);
    let results = plan.run(|shift, streams| {
        calls.fetch_add(1, Ordering::Relaxed);
        awkward(shift, streams)
    });
    (json(&results.unwrap()), calls.into_inner())
}

#[test]
fn a_journal_cut_anywhere_resumes_to_identical_results() {
    let (_folder, file) = scratch();
    let (expected, _) = counted(plain());
    assert_eq!(counted(plan(&file)), (expected.clone(), 4));
    let whole = fs::read(&file).unwrap();
    let near_an_end = |&length: &usize| {
        whole[length.saturating_sub(2)..whole.len().min(length + 2)].contains(&b'\n')
    };
    for length in (0..=whole.len()).filter(|length| length % 13 == 0 || near_an_end(length)) {
        fs::write(&file, &whole[..length]).unwrap();
        let kept = whole[..length].iter().filter(|&&byte| byte == b'\n').count().saturating_sub(1);
        assert_eq!(counted(plan(&file)), (expected.clone(), 4 - kept), "cut at {length}");
        assert_eq!(counted(plan(&file)), (expected.clone(), 0), "cut at {length}");
    }
}

#[test]
fn a_longer_study_makes_only_the_new_runs_and_a_shorter_one_loses_none() {
    let (_folder, file) = scratch();
    assert_eq!(counted(plan(&file).replications(5)).1, 10);
    let part = |plan: Experiment<i32>| plan.starting_at(4).replications(3);
    assert_eq!(counted(part(plan(&file))), (counted(part(plain())).0, 4));
    assert_eq!(counted(plan(&file).replications(300)), (counted(plain().replications(300)).0, 586));
}

#[test]
fn failed_runs_are_tried_again() {
    let (_folder, file) = scratch();
    let flaky = plan(&file).run(|shift, streams| match (shift, streams.replication()) {
        (1, 0) => Err("the licence server was down".into()),
        _ => awkward(shift, streams),
    });
    assert!(matches!(flaky, Err(Error::Failed(_))));
    assert_eq!(counted(plan(&file)), (counted(plain()).0, 1));
}

#[test]
fn both_stages_of_a_selection_resume() {
    let (_folder, file) = scratch();
    let plan = plan(&file).independent().replications(5);
    let first = plan.select(Best::Largest, "y", 0.2, 0.95, awkward).unwrap();
    assert!(first.replications > 5);
    let again = plan.select(Best::Largest, "y", 0.2, 0.95, |_, _| Ok([("y", f64::NAN)])).unwrap();
    assert_eq!(again.results, first.results);
}

fn resume_sample(text: impl AsRef<[u8]>) -> Result<Results, Error> {
    let (_folder, file) = scratch();
    fs::write(&file, &text).unwrap();
    let plan = Experiment::sweep("speed", [1, 2]).seed(7).replications(2).quiet();
    let plan = plan.journal(&file, "lathe, version 3");
    let results = plan.run(|_, _| Ok([("wait", 9.0)]));
    match &results {
        Ok(results) => assert_eq!(&plan.run(|_, _| Ok([("wait", 0.0)])).unwrap(), results),
        Err(_) => {
            assert_eq!(fs::read(&file).unwrap(), text.as_ref(), "a refused file is left alone")
        }
    }
    results
}

#[test]
fn the_sample_of_version_1_opens_also_after_an_editor_or_a_crash() {
    for text in [
        SAMPLE.to_owned(),
        format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n\r\n")),
        format!("{SAMPLE}{}", "\0".repeat(100)),
        format!("{SAMPLE}{{\"design\":\"spe\n\n"),
        format!("{SAMPLE}{}\n", SAMPLE.lines().last().unwrap()),
    ] {
        let results = resume_sample(text).unwrap();
        assert_eq!(results.values("speed=1", "wait").unwrap(), [4.0, 2.5]);
        assert_eq!(results.values("speed=2", "wait").unwrap(), [0.1 + 0.2, 9.0]);
        assert_eq!(results.values("speed=2", "scrap").unwrap(), [1e-300]);
        assert!(results.measures().eq(["wait", "scrap"]));
    }
}

#[test]
fn another_study_a_newer_version_and_damage_are_refused_by_name() {
    for (old, new, words) in [
        ("version 3", "version 2", "the model \"lathe, version 2\", not \"lathe, version 3\""),
        ("\"seed\":7", "\"seed\":8", "the seed 8, not 7"),
        ("true", "false", "independent random numbers, not common ones"),
        ("[\"speed\"]", "[\"feed\"]", "the factors [\"feed\"]"),
        ("\"speed=2\"]", "\"speed=3\"]", "the design \"speed=3\", not \"speed=2\""),
        (",\"speed=2\"]", "]", "1 designs, not 2"),
        ("\"version\":1", "\"version\":2", "version 2 of the format"),
        ("devs-journal", "devs-results", "not a journal"),
        ("2.5]]}", "2.5", "line 3: the line is damaged"),
        ("4.0", "null", "line 4: the line is damaged"),
        (
            "\"replication\":1",
            "\"replication\":0",
            "line 4: replication 0 of design \"speed=1\" stands here twice",
        ),
        ("\"design\":\"speed=2", "\"design\":\"speed=9", "line 2: the study has no design"),
        ("scrap", "wait", "\"wait\" is used twice"),
    ] {
        assert_refused(resume_sample(SAMPLE.replace(old, new)), words);
    }
    assert_refused(resume_sample("my thesis, with no line end"), "not a journal");
    let wide: Vec<_> = SAMPLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(resume_sample(wide), "UTF-16");
}

#[test]
fn a_journal_has_one_writer_and_is_a_file() {
    let (folder, file) = scratch();
    let nested =
        plan(&file).run(|_, _| plan(&file).run(awkward).map(|_| [("y", 0.0)]).map_err(Into::into));
    assert_refused(nested, "another study is writing this journal");
    assert_refused(plan(folder.path()).run(awkward), "must be a regular file");
    assert_refused(plan(&file.join("x")).run(awkward), "cannot open the journal");
}
