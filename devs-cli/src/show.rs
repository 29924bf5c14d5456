//! `devs table` and `devs dot`.

use devs_tsm::Definition;

use crate::console::{Stdout, plain};
use crate::output::Output;
use crate::source::{Source, is_same_file};
use crate::status::{Outcome, Status};

pub(crate) fn table(source: &Source, output: &Output, out: &mut Stdout) -> Outcome {
    let table = |part: &Definition| match part {
        Definition::Machine(machine) => {
            Some(format!("machine {}\n{}", plain(machine.name()), machine.transition_table()))
        }
        Definition::Network(_) => None,
    };
    let tables: Vec<_> = source.load()?.parts().into_iter().filter_map(table).collect();
    show(source, output, out, &tables.join("\n"))
}

pub(crate) fn dot(source: &Source, output: &Output, out: &mut Stdout) -> Outcome {
    show(source, output, out, &source.load()?.diagram().to_string())
}

fn show(source: &Source, output: &Output, out: &mut Stdout, text: &str) -> Outcome {
    if let Some(file) = output.output.as_ref().filter(|file| is_same_file(file, &source.file)) {
        let problem = "this is the model itself, which would be lost; choose another name";
        return Err(Status::Mistake.because(format!("{}: {problem}", file.display())));
    }
    output.write(out, text).map(|()| Status::Yes)
}
