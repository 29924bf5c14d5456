use devs_input::{Error, Text};
use serde::Deserialize;

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Plant {
    capacity: usize,
    #[serde(default)]
    pieces: Vec<Piece>,
    label: Option<String>,
    ends: Option<(u8, u8)>,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
enum Piece {
    Plain { mass: f64 },
}

fn read(source: &str) -> Result<Plant, Error> {
    Text::new("plant.json", source).json()
}

#[track_caller]
fn assert_refused(source: &str, line: usize, field: Option<&str>, words: &str) {
    let error = read(source).unwrap_err();
    assert_eq!((error.file(), error.line(), error.field()), ("plant.json", Some(line), field));
    assert!(error.message().contains(words), "{error}");
}

#[test]
fn numbers_are_read_however_they_are_spelt() {
    for capacity in ["3", "3.0", "3e0", "\"3\""] {
        assert_eq!(read(&format!("{{\"capacity\": {capacity}}}")).unwrap().capacity, 3);
    }
    let plant = read(r#"{"capacity": 1, "label": 1234567.123456789012345}"#).unwrap();
    assert_eq!(plant.label.unwrap(), "1234567.123456789012345");
}

#[test]
fn a_wrong_key_or_value_is_named_with_its_line_and_path() {
    assert_refused("{\n\"capacty\": 1}", 2, Some("capacty"), "did you mean \"capacity\"?");
    assert_refused("{\"capacity\": 1,\n\"capacity\": 2}", 2, Some("capacity"), "duplicate key");
    assert_refused("{\"capacity\":\n-1}", 2, Some("capacity"), "whole number, 0 or more");
    assert_refused("{\"capacity\": 2.5}", 1, Some("capacity"), "but found 2.5");
    assert_refused("{\"capacity\": 1e999}", 1, Some("capacity"), "1e999");
    assert_refused("{\"capacity\": 1, \"ends\": [1, 2, 3]}", 1, Some("ends"), "a list of 2");
    assert_refused("\n{}", 2, None, "\"capacity\" is missing");
    assert_refused("[3]", 1, None, "expected an object");
}

#[test]
fn mistakes_inside_a_tagged_enum_keep_their_place() {
    let plant = |piece: &str| format!("{{\"capacity\": 1, \"pieces\": [\n{{{piece}}}]}}");
    let plain = |rest: &str| plant(&format!("\"kind\": \"plain\",\n{rest}"));
    assert_refused(&plant("\"kind\": \"plane\""), 2, Some("pieces[0].kind"), "\"plain\"");
    assert_refused(&plain("\"mas\": 1"), 3, Some("pieces[0].mas"), "did you mean \"mass\"?");
    assert_refused(&plain("\"mass\": \"x\""), 3, Some("pieces[0].mass"), "expected a number");
    assert_eq!(read(&plain("\"mass\": 2")).unwrap().pieces, [Piece::Plain { mass: 2.0 }]);
}

#[test]
fn a_syntax_error_comes_with_its_fix() {
    assert_refused("{\"capacity\": 1,\n}", 1, None, "trailing comma");
    assert_refused("{\"capacity\": 1\n\"label\": \"é\"}", 1, None, "missing comma");
    assert_refused("\n// note\n{}", 2, None, "remove the comment");
    assert_refused("{\n“capacity”: 1}", 2, None, "straight double quotes");
    assert_refused("{\"capacity\": 1,5}", 1, None, "with a point");
    assert_refused("{\"capacity\": 1\n", 1, None, "ends early");
    assert_refused("{\"label\": \"a\n}", 1, None, "close the string");
    assert_refused("```json\n{\"capacity\": x}\n```", 2, None, "double quotes");
    assert!(read(" \n").unwrap_err().message().contains("empty"));
}

#[test]
fn deep_nesting_is_refused_without_overflowing_the_stack() {
    let deep = Text::new("deep.json", &("[".repeat(20_000) + &"]".repeat(20_000)));
    assert!(deep.json::<serde_json::Value>().unwrap_err().message().contains("64 deep"));
}
