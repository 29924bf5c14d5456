use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::{Desk, assert_has};

const FILES: [&str; 3] = ["r.html", "r.vcd", "r.dot"];
const TRACED: &str = "--report r.html --trace r.vcd --trace r.dot --trace r.jsonl";

/// Starts a clock that never stops, and returns once it has printed.
fn start(desk: &Desk, arguments: &str) -> Child {
    desk.machine("clock.json", r#""s": {"lifetime": 1, "output": "x", "next": "s"}"#);
    FILES.iter().for_each(|file| desk.write(file, "old"));
    let mut command = desk.command(&format!("run clock.json --until inf {arguments}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; "time,event\n".len()]).unwrap();
    child
}

fn press(child: &Child) {
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
}

/// Presses Ctrl-C, checks that the rows are whole, and returns the time of the last.
fn stop(child: Child) -> usize {
    press(&child);
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let end = out.lines().count();
    assert_eq!(output.status.code(), Some(130), "{err}");
    assert!(out == (1..=end).map(|time| format!("{time},x\n")).collect::<String>());
    assert_has(&err, &format!("at time {end}: stopped by Ctrl-C"));
    end
}

#[test]
fn ctrl_c_ends_the_rows_at_a_step() {
    let desk = Desk::new();
    assert!(stop(start(&desk, "")) > 0);
}

#[test]
fn ctrl_c_completes_every_file_with_the_run_so_far() {
    let desk = Desk::new();
    let end = stop(start(&desk, TRACED));
    assert_has(desk.read("r.jsonl").lines().last().unwrap(), &format!(r#""time":"{end}""#));
    for file in FILES {
        assert_eq!(desk.devs(&format!("report r.jsonl -o later.{file}"), 0).err, "");
        assert!(desk.read(file) == desk.read(&format!("later.{file}")), "{file}");
    }
}

#[test]
fn a_second_ctrl_c_ends_a_run_that_cannot_stop_and_keeps_the_old_files() {
    let desk = Desk::new();
    // The first page is more than the pipe holds, and nobody reads it.
    std::os::unix::fs::symlink("/dev/stdout", desk.0.path().join("pipe.html")).unwrap();
    let mut child = start(&desk, "--trace pipe.html --trace r.vcd --report r.html");
    while child.try_wait().unwrap().is_none() {
        press(&child);
        sleep(Duration::from_millis(100));
    }
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(FILES.map(|file| desk.read(file)), ["old"; 3]);
}

#[test]
fn ctrl_c_during_a_conversion_leaves_the_old_file_and_nothing_else() {
    let desk = Desk::new();
    desk.devs("run cranes.json -i cranes.input.csv -u 500 --trace t.jsonl", 0);
    desk.write("r.jsonl", "old");
    let entries = || std::fs::read_dir(&desk.0).unwrap().count();
    let before = entries();
    let mut child =
        desk.command("report /dev/stdin -o r.jsonl").stdin(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(desk.read("t.jsonl").as_bytes()).unwrap();
    while entries() == before && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(5));
    }
    press(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!((&*desk.read("r.jsonl"), entries()), ("old", before));
}
