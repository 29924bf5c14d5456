use crate::{Desk, assert_has};

#[test]
fn a_result_goes_to_the_file_that_is_named_and_a_model_may_replace_itself() {
    let desk = Desk::new();
    for command in
        ["dot cranes.json", "table cranes.json", "close cranes.json", "minimize barrel.json"]
    {
        assert_eq!(desk.devs(&format!("{command} -o result"), 0).out, "");
        assert_eq!(desk.read("result"), desk.devs(command, 0).out);
    }
    desk.devs("minimize barrel.json -o barrel.json", 0);
    assert_eq!(desk.read("barrel.json"), desk.read("result"));
    assert_has(&desk.devs("dot barrel.json -o ./barrel.json", 2).err, "would be lost");
    desk.devs("close cranes.json --max-states 2 -o result", 3);
    assert_eq!(desk.read("barrel.json"), desk.read("result"));
}

#[test]
fn one_file_that_cannot_be_written_costs_none_of_the_others() {
    let desk = Desk::new();
    let files = ["r.jsonl", "r.dot"];
    files.iter().for_each(|file| desk.write(file, "old"));
    let answer =
        desk.devs("run barrel.json --trace r.jsonl --trace r.dot --report absent/r.html", 2);
    assert_has(&answer.err, "absent/r.html");
    assert_eq!(files.map(|file| desk.read(file)), ["old"; 2]);
}

#[cfg(unix)]
#[test]
fn a_missing_temporary_folder_is_named_and_costs_no_file() {
    let desk = Desk::new();
    desk.devs("run cranes.json -i cranes.input.csv -u 500 --trace t.jsonl", 0);
    let run = |command| desk.command(command).env("TMPDIR", "absent-folder").output().unwrap();
    assert!(run("report t.jsonl -o r.html").status.success());
    let files = ["r.vcd", "r.dot", "t.jsonl"];
    desk.write("r.vcd", "old");
    desk.write("r.dot", "old");
    let before = files.map(|file| desk.read(file));
    for command in
        ["report t.jsonl -o r.vcd", "run barrel.json --trace t.jsonl --trace r.dot --trace r.vcd"]
    {
        assert_has(
            &String::from_utf8(run(command).stderr).unwrap(),
            "temporary files, absent-folder",
        );
        assert_eq!(files.map(|file| desk.read(file)), before);
    }
}

/// A limit on the size of files stands for a full disk.
#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_old_page() {
    let desk = Desk::new();
    desk.devs("run cranes.json -i cranes.input.csv -u 500 --trace t.jsonl", 0);
    desk.write("r.html", "old");
    let entries = || std::fs::read_dir(&desk.0).unwrap().count();
    let before = entries();
    for command in ["report t.jsonl -o r.html", "run barrel.json --report r.html"] {
        let script = format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" {command}");
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_devs")])
            .current_dir(&desk.0)
            .output()
            .unwrap();
        assert_has(&String::from_utf8(output.stderr).unwrap(), "r.html: cannot write");
        assert_eq!(
            (output.status.code(), &*desk.read("r.html"), entries()),
            (Some(2), "old", before)
        );
    }
}
