use std::collections::BTreeSet;

use devs_report::{ErrorKind, Format, TraceOptions};

use crate::files::{SAMPLE, converted, outline, records};

fn filtered(options: TraceOptions) -> String {
    let (trace, _) = converted(SAMPLE, Format::JsonLines, &options).unwrap();
    assert_eq!(
        converted(&trace, Format::Html, &TraceOptions::new()).unwrap().1,
        [],
        "a filtered trace is a whole one"
    );
    trace
}

#[test]
fn a_path_selects_a_component_and_those_inside_it() {
    let acting = |patterns: &[&str]| {
        let lines = outline(&filtered(
            patterns.iter().copied().fold(TraceOptions::new(), TraceOptions::only),
        ));
        let paths =
            lines.iter().filter(|line| line.ends_with("transition") || line.ends_with("sample"));
        paths
            .map(|line| line.split(' ').nth(1).unwrap().to_owned())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
    };
    for pattern in ["shop/kiln", "kiln", "/shop/kiln/", "k*", "*i*n"] {
        assert_eq!(acting(&[pattern]), ["shop/kiln", "shop/kiln/pot"], "{pattern}");
    }
    assert_eq!(acting(&["*/pot"]), ["shop/kiln/pot", "shop/rack/pot"]);
    assert_eq!(acting(&["kiln/pot", "rack"]), ["shop/kiln/pot", "shop/rack", "shop/rack/pot"]);
}

#[test]
fn the_models_around_a_selected_component_keep_their_place_but_not_their_state() {
    let trace = filtered(TraceOptions::new().only("kiln/burner"));
    assert_eq!(
        outline(&trace)[..4],
        ["0 shop add", "0 shop/kiln add", "0 shop/kiln/burner add", "0 shop start"]
    );
    assert!(!trace.contains("Idle") && !trace.contains("pot"));
}

#[test]
fn a_stretch_of_time_opens_with_the_model_as_it_is_then() {
    let trace = filtered(TraceOptions::new().from(3).until(7.125));
    let expected = [
        "3 shop add",
        "3 shop/rack add",
        "3 shop/kiln add",
        "3 shop/kiln/burner add",
        "3 shop/kiln/pot add",
        "3 shop connect",
        "3 shop/kiln connect",
        "3 shop/kiln connect",
        "3 shop start",
        "5 shop/kiln/pot sample",
        "7.125 shop/kiln/pot sample",
        "7.125 shop/kiln/pot guard",
        "7.125 shop/kiln/pot transition",
        "7.125 shop end",
    ];
    assert_eq!(outline(&trace), expected);
    assert_eq!(records(&trace)[2]["state"], "Kiln { phase: Firing, loads: 1 }");
    assert!(
        trace.starts_with(
            r#"{"format":"devs-trace/1","filters":["from time 3","until time 7.125"]}"#
        )
    );
}

#[test]
fn a_stretch_includes_the_events_at_its_start() {
    assert!(
        outline(&filtered(TraceOptions::new().from(2.5)))
            .contains(&"2.5 shop/rack output".to_owned())
    );
}

#[test]
fn a_filter_that_leaves_nothing_says_so() {
    let convert = |options| converted(SAMPLE, Format::Csv, &options);
    let error = convert(TraceOptions::new().only("kil")).unwrap_err();
    assert!(
        error.to_string().ends_with(
            r#"no component matches "kil"; the model has paths such as shop, shop/rack, shop/kiln"#
        ),
        "{error}"
    );
    assert_eq!(convert(TraceOptions::new().from(2).until(1)).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(
        convert(TraceOptions::new().from(99)).unwrap().1[0].to_string(),
        "The run ends at time 12, so nothing happens from time 99."
    );
}
