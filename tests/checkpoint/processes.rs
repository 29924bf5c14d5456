//! Another process, with its own addresses and scopes, takes a run up.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use devs::checkpoint::Checkpoint;

use super::plant::{first_half, plant, registry, second_half};

/// Tells this test's program that it is the second process, and where the files are.
const FOLDER: &str = "DEVS_TEST_CHECKPOINT_FOLDER";

const TEST: &str =
    "checkpoint::processes::a_second_process_goes_on_with_the_trace_of_the_unbroken_run";

fn resume(folder: &Path) {
    let plant = plant();
    let checkpoint = Checkpoint::read(folder.join("run")).unwrap();
    let mut sim = checkpoint.restore(plant.net, &registry()).unwrap();
    let trace = second_half(&mut sim);
    assert!(sim[plant.sink].received() > 0);
    fs::write(folder.join("trace"), format!("{trace}{} steps", sim.steps())).unwrap();
}

#[test]
fn a_second_process_goes_on_with_the_trace_of_the_unbroken_run() {
    if let Some(folder) = env::var_os(FOLDER) {
        return resume(folder.as_ref());
    }
    let (folder, mut sim) = (tempfile::tempdir().unwrap(), first_half());
    Checkpoint::capture(&sim, &registry()).unwrap().write(folder.path().join("run")).unwrap();
    let second = Command::new(env::current_exe().unwrap())
        .args(["--exact", TEST])
        .env(FOLDER, folder.path())
        .output()
        .unwrap();
    assert!(second.status.success(), "{}", String::from_utf8_lossy(&second.stdout));

    let trace = second_half(&mut sim);
    assert!(trace.lines().count() > 500);
    let found = fs::read_to_string(folder.path().join("trace")).unwrap();
    assert_eq!(found, format!("{trace}{} steps", sim.steps()));
}
