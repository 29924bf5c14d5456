//! Graphviz diagrams: a cluster for each coupled model, and a table of ports for each atomic one.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use devs_core::Time;
use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;

use super::{Out, Sink, escape_markup};
use crate::Warning;
use crate::record::{Component, Coupling, Id, Record};
use crate::structure::{Node, Structure};

const LONGEST_LABEL: usize = 80;
const OWN_PORT: &str = r##"shape=cds, height=0.3, width=0.3, margin="0.12,0.02", color="#8b95a5""##;
const PREAMBLE: &str = r##"digraph model {
  graph [rankdir=LR, fontname="Helvetica", fontsize=12, labeljust=l, nodesep=0.2, ranksep=0.5]
  node [shape=plain, fontname="Helvetica", fontsize=10]
  edge [color="#5b6575", arrowsize=0.6]"##;

pub(crate) struct Dot(pub(crate) Out);

impl Sink for Dot {
    fn write(&mut self, _: &Record, _: &Structure) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, _: Time, structure: &Structure, _: &mut Vec<Warning>) -> io::Result<()> {
        write!(self.0, "{}", Diagram(structure))?;
        self.0.flush()
    }
}

/// Displays a structure in the DOT language. Identifiers are numbers, so that users' text stands
/// in labels only.
pub(crate) struct Diagram<'a>(pub(crate) &'a Structure);

impl Display for Diagram<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{PREAMBLE}")?;
        if let Ok(top) = self.0.top() {
            self.component(f, top, 1)?;
            self.couplings(f, top)?;
        }
        writeln!(f, "}}")
    }
}

impl Diagram<'_> {
    fn component(&self, f: &mut Formatter<'_>, id: Id, depth: usize) -> fmt::Result {
        let (node, indent) = (&self.0[id], "  ".repeat(depth));
        let component = &node.component;
        if !component.coupled {
            return writeln!(f, "{indent}c{id} [label=<{}>]", table(component));
        }
        let fill = if depth.is_multiple_of(2) { "#f1f3f6" } else { "#ffffff" };
        writeln!(f, "{indent}subgraph cluster_{id} {{")?;
        writeln!(f, "{indent}  label=<{}>", heading(component, "  "))?;
        writeln!(f, r##"{indent}  style="rounded,filled"; color="#8b95a5"; fillcolor="{fill}""##)?;
        let sides =
            [('i', "source", &component.ports.inputs), ('o', "sink", &component.ports.outputs)];
        for (side, rank, ports) in sides.into_iter().filter(|(.., ports)| !ports.is_empty()) {
            writeln!(f, "{indent}  {{ rank={rank}; node [{OWN_PORT}]")?;
            for (number, port) in ports.iter().enumerate() {
                writeln!(f, "{indent}    c{id}_{side}{number} [label=<{}>]", label(port))?;
            }
            writeln!(f, "{indent}  }}")?;
        }
        // Graphviz leaves out a cluster without nodes.
        let mut children = node.children().filter(|&child| self.0.is_visible(child)).peekable();
        if children.peek().is_none() {
            writeln!(f, "{indent}  c{id} [shape=point, style=invis]")?;
        }
        children.try_for_each(|child| self.component(f, child, depth + 1))?;
        writeln!(f, "{indent}}}")
    }

    fn couplings(&self, f: &mut Formatter<'_>, top: Id) -> fmt::Result {
        let mut numbers = HashMap::new();
        for id in self.0.subtree(top) {
            let ports = &self.0[id].component.ports;
            for (side, ports) in [('i', &ports.inputs), ('o', &ports.outputs)] {
                numbers.extend(
                    ports.iter().enumerate().map(|(number, port)| ((id, side, port), number)),
                );
            }
        }
        for owner in self.0.subtree(top) {
            let finished = finishing_order(&self.0[owner]);
            let end = |(id, port): &(Id, String), [own, other]: [char; 2], compass| {
                let side = if *id == owner { own } else { other };
                let number = numbers.get(&(*id, side, port))?;
                let joint = if self.0.get(*id).ok()?.component.coupled { '_' } else { ':' };
                Some(format!("c{id}{joint}{side}{number}:{compass}"))
            };
            let couplings = self.0[owner].couplings().into_iter();
            for Coupling { from, to } in couplings.filter(|link| self.0.shows_coupling(link)) {
                let Some((tail, head)) = end(from, ['i', 'o'], 'e').zip(end(to, ['o', 'i'], 'w'))
                else {
                    continue;
                };
                let signal = self.0[from.0].component.ports.signals.contains(&from.1);
                let feedback = finished
                    .get(&from.0)
                    .zip(finished.get(&to.0))
                    .is_some_and(|(from, to)| from < to);
                let style = if signal { " [style=dashed]" } else { "" };
                writeln!(
                    f,
                    "  {tail} -> {head}{style}{}",
                    if feedback { " [constraint=false]" } else { "" }
                )?;
            }
        }
        Ok(())
    }
}

/// When a depth-first search, in the order of adding, finishes each component. A coupling to one
/// that finishes later closes a cycle. Left to itself, Graphviz would break the cycle anywhere.
fn finishing_order(model: &Node) -> HashMap<Id, usize> {
    let mut graph = DiGraph::<Id, ()>::new();
    let nodes: HashMap<_, _> = model.children().map(|id| (id, graph.add_node(id))).collect();
    let ends = |link: &Coupling| Some((*nodes.get(&link.from.0)?, *nodes.get(&link.to.0)?));
    for (from, to) in model.couplings().into_iter().filter_map(ends) {
        graph.add_edge(from, to, ());
    }
    let (mut search, mut finished) = (DfsPostOrder::empty(&graph), HashMap::new());
    for start in graph.node_indices() {
        search.move_to(start);
        while let Some(node) = search.next(&graph) {
            finished.insert(graph[node], finished.len());
        }
    }
    finished
}

fn heading(component: &Component, separator: &str) -> String {
    let (name, model) = (label(&component.name), label(&component.model));
    format!(r##"<B>{name}</B>{separator}<FONT POINT-SIZE="9" COLOR="#5b6575">{model}</FONT>"##)
}

fn table(component: &Component) -> String {
    let (inputs, outputs) = (&component.ports.inputs, &component.ports.outputs);
    let cell = |ports: &[String], row: usize, side, align| match ports.get(row) {
        Some(port) => format!(r#"<TD PORT="{side}{row}" ALIGN="{align}">{}</TD>"#, label(port)),
        None => "<TD></TD>".to_owned(),
    };
    let row = |row| {
        format!("<TR>{}{}</TR>", cell(inputs, row, 'i', "LEFT"), cell(outputs, row, 'o', "RIGHT"))
    };
    let rows: String = (0..inputs.len().max(outputs.len())).map(row).collect();
    let style = r##"STYLE="rounded" COLOR="#5b6575" BGCOLOR="#ffffff" CELLBORDER="0" CELLSPACING="0" CELLPADDING="4""##;
    format!(
        r#"<TABLE {style}><TR><TD COLSPAN="2">{}</TD></TR>{rows}</TABLE>"#,
        heading(component, "<BR/>")
    )
}

/// Text for an HTML-like label. Graphviz refuses an empty one and control characters, and expands
/// escapes such as `\N` even there.
fn label(text: &str) -> String {
    let printable = |letter: char| match letter {
        '\n' => '↵',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if letter.is_control() => ' ',
        _ => letter,
    };
    let mut letters = text.chars().map(printable);
    let mut short: String = letters.by_ref().take(LONGEST_LABEL).collect();
    short.extend(letters.next().map(|_| '…'));
    if short.is_empty() { " ".to_owned() } else { escape_markup(&short).replace('\\', r"\\") }
}
