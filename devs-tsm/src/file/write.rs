//! From definitions to a model file, laid out as one would by hand: a state or coupling a line.

use std::collections::HashMap;

use devs_input::Text;

use super::{FORMAT, VERSION};
use crate::definition::Identity;
use crate::machine::{Row, Tables};
use crate::names::Unique;
use crate::network::Structure;
use crate::{Definition, Lifetime};

impl Definition {
    /// A model file with this definition as its `top`, and the parts that it uses.
    ///
    /// Different parts with one name are told apart by a number.
    pub fn to_json(&self) -> String {
        let (parts, mut unique) = (self.parts(), Unique::default());
        let name = |part: &&Self| (part.identity(), unique.name(part.name()));
        let names: HashMap<_, _> = parts.iter().rev().map(name).collect();
        let (mut machines, mut networks) = (Vec::new(), Vec::new());
        for part in parts {
            let name = &names[&part.identity()];
            let mut entries =
                vec![entry("inputs", list(part.inputs())), entry("outputs", list(part.outputs()))];
            let section = match part {
                Self::Machine(definition) => {
                    entries.extend(machine(&definition.0));
                    &mut machines
                }
                Self::Network(definition) => {
                    entries.extend(network(&definition.0, &names));
                    &mut networks
                }
            };
            section.push(entry(name, block(OBJECT, 2, entries)));
        }
        let mut file = vec![
            entry("format", string(&format!("{FORMAT}/{VERSION}"))),
            entry("top", string(&names[&self.identity()])),
            entry("machines", block(OBJECT, 1, machines)),
        ];
        if !networks.is_empty() {
            file.push(entry("networks", block(OBJECT, 1, networks)));
        }
        block(OBJECT, 0, file) + "\n"
    }
}

fn machine(machine: &Tables) -> [String; 2] {
    let states = machine.states.list.iter().zip(&machine.rows);
    let states = states.map(|(name, row)| entry(name, state(machine, row))).collect();
    [
        entry("initial", string(&machine.states[machine.initial])),
        entry("states", block(OBJECT, 3, states)),
    ]
}

fn state(machine: &Tables, row: &Row) -> String {
    let lifetime = match row.lifetime {
        Lifetime::Steady => None,
        Lifetime::Fixed(time) => Some(time.to_string()),
        Lifetime::Remaining => Some(string("remaining")),
    };
    let on = row
        .on
        .iter()
        .map(|&(input, to)| entry(&machine.inputs[input], string(&machine.states[to])));
    let entries = [
        ("lifetime", lifetime),
        ("output", row.output.map(|output| string(&machine.outputs[output]))),
        ("next", row.next.map(|next| string(&machine.states[next]))),
        ("on", (!row.on.is_empty()).then(|| inline(on))),
    ];
    inline(entries.into_iter().filter_map(|(key, value)| Some(entry(key, value?))))
}

fn network(network: &Structure, names: &HashMap<Identity, String>) -> [String; 3] {
    let components = network.names.list.iter().zip(&network.components);
    let components = components.map(|(name, part)| entry(name, string(&names[&part.identity()])));
    let couplings = network.couplings.iter().map(|&coupling| list(network.spell(coupling)));
    [
        entry("components", block(OBJECT, 3, components.collect())),
        entry("couplings", block(ARRAY, 3, couplings.collect())),
        entry("select", list(network.select.iter().map(|&component| &network.names[component]))),
    ]
}

const OBJECT: [char; 2] = ['{', '}'];
const ARRAY: [char; 2] = ['[', ']'];

/// A reader composes accents, but not escapes. So a name that it would change is written in ASCII.
fn string(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    if json.is_ascii() || Text::new("", &json).as_str() == json {
        return json;
    }
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escape).collect()
}

fn entry(key: &str, value: String) -> String {
    format!("{}: {value}", string(key))
}

fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!(
        "[{}]",
        items.into_iter().map(|item| string(item.as_ref())).collect::<Vec<_>>().join(", ")
    )
}

fn inline(entries: impl Iterator<Item = String>) -> String {
    match entries.collect::<Vec<_>>().join(", ") {
        entries if entries.is_empty() => "{}".to_owned(),
        entries => format!("{{ {entries} }}"),
    }
}

fn block([open, close]: [char; 2], depth: usize, lines: Vec<String>) -> String {
    if lines.is_empty() {
        return format!("{open}{close}");
    }
    let indent = "  ".repeat(depth);
    format!("{open}\n{indent}  {}\n{indent}{close}", lines.join(&format!(",\n{indent}  ")))
}
