use crate::{Desk, assert_has};

/// Two designs with the waits 9, 11 and 1.5, 2.5.
fn desk() -> (Desk, String) {
    let sample =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../devs-experiment/tests/fixtures/results-1.json");
    let (desk, text) = (Desk::new(), std::fs::read_to_string(sample).unwrap());
    desk.write("bank.json", &text);
    (desk, text)
}

#[test]
fn results_of_version_1_become_a_page_whatever_their_name_and_encoding() {
    let (desk, text) = desk();
    assert_has(&desk.devs("report bank.json", 0).err, "wrote bank.html");
    let page = desk.read("bank.html");
    assert_has(&page, "<title>bank</title>");
    assert_has(&page, r#""values":[9.0,11.0]"#);

    let wide: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("wide.txt", wide);
    assert_eq!(desk.devs("report wide.txt --title bank -o -", 0).out, page);
}

#[test]
fn faulty_results_and_options_are_refused_and_leave_the_old_files() {
    let (desk, text) = desk();
    desk.write("page.html", &text);
    desk.write("torn.json", &text[..300]);
    desk.write("newer.json", text.replace("\"version\": 1", "\"version\": 99"));
    for (arguments, words) in [
        ("torn.json -o page.html", "torn.json: cannot read the results"),
        ("newer.json -o page.html", "version 99"),
        ("bank.json -o page.html --until 5", "are for a trace"),
        ("bank.json -o bank.json", "must end in .html"),
        ("page.html", "overwrite its own results"),
        ("bank.json -o nowhere/page.html", "cannot write nowhere/page.html"),
    ] {
        assert_has(&desk.devs(&format!("report {arguments}"), 2).err, words);
    }
    assert_eq!([desk.read("page.html"), desk.read("bank.json")], [text.as_str(); 2]);
}
