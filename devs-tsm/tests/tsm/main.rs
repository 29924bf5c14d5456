//! Temporal Sequential Machines, against the paper's examples and a brute-force oracle.

mod closure;
mod equivalence;
mod files;
mod fuzz;
mod notions;
mod oracle;
mod random;
mod running;
mod synthesis;

use devs_input::Text;
use devs_tsm::{Definition, Machine, ModelFile};

fn sample(file: &str) -> Text {
    Text::read(format!("{}/../examples/data/tsm/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn model(name: &str) -> ModelFile {
    ModelFile::parse(&sample(&format!("{name}.json"))).unwrap()
}

fn machine(definition: &Definition) -> Machine {
    let Definition::Machine(machine) = definition else { panic!("not a machine") };
    machine.clone()
}
