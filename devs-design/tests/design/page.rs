//! What the page is given to draw. The browser's tests see that it draws it.

use devs_design::{ResultsPage, Star};
use devs_experiment::{Experiment, Results};
use serde_json::{Value, json};

use crate::{assert_near, lettered, measured, normal, recorded};

fn text(page: ResultsPage) -> String {
    let mut bytes = Vec::new();
    page.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn first_measure(results: &Results) -> Value {
    let page = text(ResultsPage::new(results));
    let data =
        page.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str::<Value>(data).unwrap()["measures"][0].take()
}

#[track_caller]
fn assert_all_near(found: &Value, expected: &[f64]) {
    let found = found.as_array().unwrap();
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(a, b)| assert_near(a.as_f64().unwrap(), *b, 1e-5));
}

#[test]
fn crossed_factors_are_plotted_by_their_means() {
    let rows: [(_, &[f64]); 4] =
        [("2,a", &[5.0, 7.0]), ("1,a", &[1.0, 3.0]), ("1,b", &[2.0, 2.0]), ("2,b", &[10.0, 14.0])];
    let measure = first_measure(&recorded(&["n", "rule"], true, &rows));
    assert_all_near(
        &json!([measure["rows"][0]["mean"], measure["rows"][0]["half"]]),
        &[6.0, 12.706205],
    );
    let main = &measure["profiles"]["main"][0]["lines"][0];
    assert_all_near(&main["means"], &[2.0, 9.0]);
    // The replications are 3 and 4 from their means over all designs.
    assert_all_near(&main["halves"], &[12.706205 * 0.5; 2]);
    let apart = first_measure(&recorded(&["n", "rule"], false, &rows));
    // Of the two designs at n = 1, one has a standard error of 1, and the other none.
    assert_near(
        apart["profiles"]["main"][0]["lines"][0]["halves"][0].as_f64().unwrap(),
        12.706205 / 2.0,
        1e-5,
    );
    assert_all_near(&measure["profiles"]["pairs"][0]["lines"][1]["means"], &[2.0, 12.0]);
    assert_eq!(measure["effects"]["rows"][0]["mean"], 7.0);
}

#[test]
fn factors_that_are_not_evenly_crossed_are_plotted_from_the_model() {
    let plan = lettered(2).central_composite(Star::OnFaces).unwrap().cross("unused", [1]);
    assert_eq!(first_measure(&measured(plan, |_, _| 1.0))["profiles"]["fitted"], false);

    let plan = lettered(3).central_composite(Star::OnFaces).unwrap();
    let measure =
        first_measure(&measured(plan, |p, _| p["A"] + 10.0 * p["B"].powi(2) + p["A"] * p["C"]));
    assert_eq!(measure["profiles"]["fitted"], true);
    assert_all_near(&measure["profiles"]["main"][0]["lines"][0]["means"], &[-1.0, 0.0, 1.0]);
    let strongest = &measure["profiles"]["pairs"][0];
    assert_eq!((&strongest["factor"], &strongest["by"]), (&json!("A"), &json!("C")));
}

#[test]
fn what_cannot_be_analysed_is_said_and_the_designs_are_still_shown() {
    let uneven: [(_, &[f64]); 3] = [("1", &[1.0, 2.0]), ("2", &[2.0]), ("3", &[])];
    let shares = ["1,3", "2,2", "3,1"].map(|levels| (levels, &[1.0, 2.0][..]));
    for (results, rows, words) in [
        (recorded(&["n"], true, &uneven), 2, "same replications"),
        (recorded(&["a", "b"], true, &shares), 3, "b is aliased with a"),
    ] {
        let measure = first_measure(&results);
        assert_eq!(measure["rows"].as_array().unwrap().len(), rows);
        assert!(measure["notices"][0].as_str().unwrap().contains(words), "{measure}");
    }
}

#[test]
fn many_replications_are_drawn_as_quantiles() {
    let results = measured(Experiment::single().replications(2001), |_, s| s.replication() as f64);
    let tenths: Vec<_> = (0..=200).map(|step| f64::from(10 * step)).collect();
    assert_all_near(&first_measure(&results)["rows"][0]["values"], &tenths);
}

#[test]
fn text_cannot_become_markup() {
    let hostile = "</script><img src=x><!--";
    let results = measured(Experiment::sweep(hostile, [hostile, "b"]), |_, s| normal(s, "noise"));
    assert!(!text(ResultsPage::new(&results).title(hostile)).contains("<img"));
}

#[test]
fn a_page_that_is_refused_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    std::fs::write(&path, "old").unwrap();
    let wide = Experiment::single()
        .replications(1)
        .run(|_, _| Ok((0..1001).map(|n| (format!("m{n}"), 0.0))));
    let message = ResultsPage::new(&wide.unwrap()).save(&path).unwrap_err().to_string();
    assert!(message.contains("page.html") && message.contains("1001 measures"), "{message}");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
}
