//! `devs table` and `devs dot`.

use devs_tsm::Definition;

use crate::console::{Stdout, plain};
use crate::source::Source;
use crate::status::{Outcome, Status};

pub(crate) fn table(source: &Source, out: &mut Stdout) -> Outcome {
    let mut gap = "";
    for part in source.load()?.parts() {
        if let Definition::Machine(machine) = part {
            write!(out, "{gap}machine {}\n{}", plain(machine.name()), machine.transition_table())?;
            gap = "\n";
        }
    }
    Ok(Status::Yes)
}

pub(crate) fn dot(source: &Source, out: &mut Stdout) -> Outcome {
    write!(out, "{}", source.load()?.diagram())?;
    Ok(Status::Yes)
}
