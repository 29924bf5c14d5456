//! The `devs` command, run as a user would.

mod analysing;
#[cfg(unix)]
mod interrupting;
mod results;
mod running;
mod synthesizing;
mod tables;
mod writing;

use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// A folder with the sample models, in which the command runs.
struct Desk(TempDir);

#[derive(Debug)]
struct Answer {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for file in
            fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/tsm")).unwrap()
        {
            let file = file.unwrap();
            desk.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        desk
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Writes a machine with the input `a`, the output `x` and these states, starting in `s`.
    fn machine(&self, name: &str, states: &str) {
        let machine = format!(
            r#"{{"inputs": ["a"], "outputs": ["x"], "initial": "s", "states": {{{states}}}}}"#
        );
        self.write(
            name,
            format!(r#"{{"format": "devs-tsm/1", "top": "m", "machines": {{"m": {machine}}}}}"#),
        );
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_devs"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    fn devs(&self, arguments: &str, code: i32) -> Answer {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let answer = Answer { code: output.status.code().unwrap(), out, err };
        assert_eq!(answer.code, code, "devs {arguments}: {answer:?}");
        answer
    }
}

#[track_caller]
fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text}");
}
