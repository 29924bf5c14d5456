//! `devs close`.

use devs_core::Time;
use devs_tsm::Definition;

use crate::console::{Stdout, tell};
use crate::output::Output;
use crate::source::Source;
use crate::status::{Outcome, Status};

#[derive(clap::Args)]
pub(crate) struct Close {
    #[command(flatten)]
    source: Source,
    /// Give up, with exit code 3, if the machine has more states than this
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    max_states: usize,
    #[command(flatten)]
    output: Output,
}

impl Close {
    pub(crate) fn execute(&self, out: &mut Stdout) -> Outcome {
        let model = self.source.load()?;
        let Definition::Network(network) = &model else {
            tell("note", format!("{} is a single machine already", model.name()));
            return self.output.write(out, &model.to_json()).map(|()| Status::Yes);
        };
        let machine = network.close(self.max_states)?;
        self.output.write(out, &Definition::from(&machine).to_json())?;
        if !network.inputs().is_empty() {
            let scope = "the machine is equivalent for slow inputs only";
            tell(
                "note",
                format!("{scope}: it ignores those that arrive while a component's timer runs"),
            );
        }
        if let Some(cycle) =
            machine.autonomous_cycles().iter().find(|cycle| cycle.period == Time::ZERO)
        {
            tell(
                "warning",
                format!("the network reaches a zero-time loop at {:?}", cycle.states[0]),
            );
        }
        Ok(Status::Yes)
    }
}
