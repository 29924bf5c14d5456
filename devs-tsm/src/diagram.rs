//! The state transition diagram, for Graphviz.

use std::fmt;

use crate::machine::Tables;
use crate::names::printable;
use crate::network::{End, Structure};
use crate::{Definition, Lifetime};

impl Definition {
    /// The diagram in Graphviz's DOT language.
    ///
    /// A machine has a node for each state, with its lifetime. Inputs are solid edges marked `?`,
    /// and internal transitions are dashed edges with their output marked `!`. A network has a box
    /// for each of its [parts](Self::parts), which shows that part's states or couplings.
    pub fn diagram(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            writeln!(f, "digraph {} {{", label(&[self.name()]))?;
            writeln!(f, "  graph [rankdir=LR, fontname=Helvetica];")?;
            writeln!(f, "  node [shape=box, fontname=Helvetica];")?;
            writeln!(f, "  edge [fontname=Helvetica, fontsize=11];")?;
            for (number, part) in self.parts().into_iter().enumerate() {
                writeln!(f, "  subgraph cluster_{number} {{")?;
                writeln!(f, "    graph [label={}, color=gray];", label(&[part.name()]))?;
                match part {
                    Self::Machine(machine) => states(f, &machine.0, &format!("m{number}"))?,
                    Self::Network(network) => couplings(f, &network.0, &format!("n{number}"))?,
                }
                writeln!(f, "  }}")?;
            }
            writeln!(f, "}}")
        })
    }
}

fn states(f: &mut fmt::Formatter<'_>, machine: &Tables, id: &str) -> fmt::Result {
    writeln!(f, "    {id} [shape=point, label=\"\"];")?;
    writeln!(f, "    {id} -> {id}_{};", machine.initial)?;
    for (state, row) in machine.rows.iter().enumerate() {
        let name = &machine.states[state];
        let (text, style) = match row.lifetime {
            Lifetime::Steady => (label(&[name]), "rounded,bold"),
            lifetime => (label(&[name, &format!("lifetime {lifetime}")]), "rounded"),
        };
        writeln!(f, "    {id}_{state} [label={text}, style=\"{style}\"];")?;
        for &(input, to) in &row.on {
            let text = label(&[&format!("?{}", &machine.inputs[input])]);
            writeln!(f, "    {id}_{state} -> {id}_{to} [label={text}];")?;
        }
        if let Some(next) = row.next {
            let output = row.output.map(|output| format!("!{}", &machine.outputs[output]));
            let text = label(&[&output.unwrap_or_default()]);
            writeln!(f, "    {id}_{state} -> {id}_{next} [label={text}, style=dashed];")?;
        }
    }
    Ok(())
}

fn couplings(f: &mut fmt::Formatter<'_>, network: &Structure, id: &str) -> fmt::Result {
    for (side, events) in [("in", &network.inputs), ("out", &network.outputs)] {
        for (event, name) in events.list.iter().enumerate() {
            writeln!(f, "    {id}_{side}{event} [label={}, shape=cds];", label(&[name]))?;
        }
    }
    for (number, part) in network.components.iter().enumerate() {
        let text = label(&[&network.names[number], &format!("({})", part.name())]);
        writeln!(f, "    {id}_{number} [label={text}];")?;
    }
    let node = |end: End, side: &str| match end.component {
        Some(component) => format!("{id}_{component}"),
        None => format!("{id}_{side}{}", end.event),
    };
    for &(from, to) in &network.couplings {
        let text = match network.events((from, to)) {
            [sent, received] if sent == received => label(&[sent]),
            [sent, received] => label(&[&format!("{sent} → {received}")]),
        };
        writeln!(f, "    {} -> {} [label={text}];", node(from, "in"), node(to, "out"))?;
    }
    Ok(())
}

/// Lines of text in quotes. Graphviz reads escapes and HTML entities even there.
fn label(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
