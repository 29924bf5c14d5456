//! From the ranks' traces to the trace of one model.
//!
//! Records are ordered by step, phase and part, so the placement does not show. Components are
//! numbered in the order in which they first appear, and one that travels keeps its number. A link
//! is a coupling of the top model for as long as both its ports exist.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use devs_core::{BoxError, Time};
use serde_json::{Value, json};

use super::source::{Moment, Record, Source};

const TOP: u64 = 1;

/// How a run came to its end.
pub(crate) struct Ending {
    pub(crate) time: Time,
    /// The step that failed, and the error. Other ranks may have gone further.
    pub(crate) failure: Option<(Moment, String)>,
}

pub(super) fn merge(
    folder: &Path,
    ranks: usize,
    ending: &Ending,
    output: &Path,
) -> Result<(), BoxError> {
    let mut sources =
        (0..ranks).map(|rank| Source::open(folder, rank)).collect::<Result<Vec<_>, _>>()?;
    let mut merger = Merger::new(&mut sources, BufWriter::new(File::create(output)?));
    merger.start(&mut sources)?;

    let mut heads = sources.iter_mut().map(Source::next).collect::<Result<Vec<_>, _>>()?;
    let key = |record: &Record| Reverse((record.moment, record.rank));
    let mut queue: BinaryHeap<_> = heads.iter().flatten().map(key).collect();
    let mut step = Vec::new();
    while let Some(Reverse((moment, rank))) = queue.pop() {
        if ending.failure.as_ref().is_some_and(|(last, _)| moment > *last) {
            break;
        }
        step.extend(std::mem::replace(&mut heads[rank], sources[rank].next()?));
        queue.extend(heads[rank].as_ref().map(key));
        if queue.peek().is_none_or(|Reverse((next, _))| *next != moment) {
            step.sort_by_key(|record| (record.phase, record.part));
            merger.time = moment.time;
            step.drain(..).try_for_each(|record| merger.record(record))?;
        }
    }
    merger.time = merger.time.max(ending.time);
    let error = ending.failure.as_ref().map(|(_, error)| error);
    merger.write(json!({ "id": TOP, "type": "end", "error": error }))?;
    Ok(merger.out.flush()?)
}

/// A rank, and an id there.
type LocalId = (usize, u64);

/// A part's number, and the name of one of its ports.
type Port = (u32, String);

struct Merger {
    out: BufWriter<File>,
    time: Time,
    ids: HashMap<LocalId, u64>,
    /// What a component was before it came to a rank.
    origins: HashMap<LocalId, LocalId>,
    links: Vec<[Port; 2]>,
    parts: HashMap<u32, Part>,
}

#[derive(Default)]
struct Part {
    id: u64,
    /// The outputs and the inputs that it has at present.
    ports: [HashSet<String>; 2],
    /// Positions in [`Merger::links`].
    links: Vec<usize>,
}

impl Merger {
    fn new(sources: &mut [Source], out: BufWriter<File>) -> Self {
        let (mut origins, mut ends) = (HashMap::new(), BTreeMap::<_, [Option<Port>; 2]>::new());
        for (rank, source) in sources.iter_mut().enumerate() {
            origins.extend(
                source.layout.arrivals.iter().map(|it| ((rank, it.new), (it.rank, it.old))),
            );
            for end in source.layout.ends.drain(..) {
                ends.entry(end.link).or_default()[usize::from(end.is_finish)] =
                    Some((end.part, end.port));
            }
        }
        // A request to stop has only one end.
        let links: Vec<_> =
            ends.into_values().filter_map(|[from, to]| Some([from?, to?])).collect();
        let mut parts = HashMap::<_, Part>::new();
        for (position, [(from, _), (to, _)]) in links.iter().enumerate() {
            for part in std::iter::once(from).chain((from != to).then_some(to)) {
                parts.entry(*part).or_default().links.push(position);
            }
        }
        Self { out, time: Time::ZERO, ids: HashMap::new(), origins, links, parts }
    }

    /// Writes the header and the initial structure.
    fn start(&mut self, sources: &mut [Source]) -> Result<(), BoxError> {
        writeln!(self.out, r#"{{"format":"devs-trace/1"}}"#)?;
        let mut top = sources[0].top.clone();
        self.time = serde_json::from_value(top["time"].clone())?;
        (top["inputs"], top["outputs"]) = (json!([]), json!([]));
        self.write(top)?;

        let mut records = Vec::new();
        for source in sources {
            while let Some(record) = source.next()? {
                records.push(record);
            }
        }
        records.sort_by_key(|record| record.part);
        let (components, rest): (Vec<_>, Vec<_>) =
            records.into_iter().partition(|it| it.json["type"] == "add");
        components.into_iter().try_for_each(|record| self.record(record))?;
        self.write_links("connect", self.present(0..self.links.len()))?;
        rest.into_iter().try_for_each(|record| self.record(record))?;
        self.write(json!({ "id": TOP, "type": "start" }))
    }

    fn record(&mut self, Record { part, rank, mut json, .. }: Record) -> Result<(), BoxError> {
        for pointer in ["/id", "/parent", "/from/0", "/to/0"] {
            if let Some(id) = json.pointer_mut(pointer)
                && let Some(local) = id.as_u64()
            {
                *id = self.id((rank, local)).into();
            }
        }
        let id = json["id"].as_u64().unwrap_or(0);
        if json["type"] == "add" && json["parent"] == TOP {
            let entry = self.parts.entry(part).or_default();
            (entry.id, entry.ports) = (id, ports(&json));
        }
        if json["type"] != "ports" || self.parts[&part].id != id {
            return self.write(json);
        }
        let present = |merger: &Self| merger.present(merger.parts[&part].links.iter().copied());
        let before = present(self);
        self.parts.entry(part).or_default().ports = ports(&json);
        let after = present(self);
        let only = |these: &[usize], those: &[usize]| {
            these.iter().copied().filter(|it| those.binary_search(it).is_err()).collect()
        };
        self.write_links("disconnect", only(&before, &after))?;
        self.write(json)?;
        self.write_links("connect", only(&after, &before))
    }

    fn id(&mut self, local: LocalId) -> u64 {
        if local.1 == TOP {
            return TOP;
        }
        let mut origin = local;
        while let Some(&earlier) = self.origins.get(&origin) {
            origin = earlier;
        }
        if origin != local {
            // So the way back stays short, however often the component crosses.
            self.origins.insert(local, origin);
        }
        let next = TOP + 1 + self.ids.len() as u64;
        *self.ids.entry(origin).or_insert(next)
    }

    /// Those of the links whose ports both exist.
    fn present(&self, links: impl Iterator<Item = usize>) -> Vec<usize> {
        let exists = |link: usize, side: usize| {
            let (part, port) = &self.links[link][side];
            self.parts[part].ports[side].contains(port)
        };
        links.filter(|&link| exists(link, 0) && exists(link, 1)).collect()
    }

    fn write_links(&mut self, kind: &str, links: Vec<usize>) -> Result<(), BoxError> {
        links.into_iter().try_for_each(|link| {
            let [from, to] =
                self.links[link].each_ref().map(|(part, port)| json!([self.parts[part].id, port]));
            self.write(json!({ "id": TOP, "type": kind, "from": from, "to": to }))
        })
    }

    fn write(&mut self, mut record: Value) -> Result<(), BoxError> {
        record["time"] = self.time.to_string().into();
        serde_json::to_writer(&mut self.out, &record)?;
        Ok(self.out.write_all(b"\n")?)
    }
}

fn ports(record: &Value) -> [HashSet<String>; 2] {
    ["outputs", "inputs"].map(|side| {
        let names = record[side].as_array().into_iter().flatten();
        names.filter_map(|name| Some(name.as_str()?.to_owned())).collect()
    })
}
