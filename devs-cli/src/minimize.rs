//! `devs minimize`.

use devs_tsm::Definition;

use crate::console::{Stdout, count, tell};
use crate::output::Output;
use crate::source::Source;
use crate::status::{Outcome, Status};

pub(crate) fn execute(source: &Source, output: &Output, out: &mut Stdout) -> Outcome {
    let model = source.load()?;
    let smaller: Definition = match &model {
        Definition::Network(network) => network.minimize().into(),
        Definition::Machine(machine) => {
            let minimized = machine.minimize();
            if !minimized.exact {
                let doubt = "silent or \"remaining\" states left some pairs undecided";
                tell(
                    "warning",
                    format!("{doubt}; the result is equivalent, but may not be minimal"),
                );
            }
            minimized.machine.into()
        }
    };
    output.write(out, &smaller.to_json())?;
    tell(
        "note",
        format!("{}: {}, from {}", model.name(), count(states(&smaller), "state"), states(&model)),
    );
    Ok(Status::Yes)
}

fn states(model: &Definition) -> usize {
    let own = |part: &Definition| match part {
        Definition::Machine(machine) => machine.states().len(),
        Definition::Network(_) => 0,
    };
    model.parts().into_iter().map(own).sum()
}
