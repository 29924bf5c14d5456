//! Finds the couplings between blocks that can only be a mistake, before a run starts.
//!
//! Some lack matters only in rare moments, such as a router that does not hear of rejected items.
//! For those the block is left the error to give when the moment comes. Ports that lead to a model
//! of the user's own, or through a function, are given the benefit of the doubt.

use std::collections::HashMap;
use std::fmt;

use devs_core::seam::Outline;
use rand::Rng;

use super::block::{Found, Kind, ServerKind, Supply};
use super::graph::{Graph, Peer, Peers};
use crate::random::warn_of_sharing;

type Checked = Result<(), String>;

pub(super) fn audit(outline: &Outline<'_>) -> Result<(), (usize, String)> {
    let graph = Graph::around_blocks(outline);
    let mut crews = HashMap::new();
    for (at, block) in graph.blocks() {
        let audit = Audit { graph: &graph, at };
        let checked = match block.kind() {
            Kind::Queue { senders, is_bounded, findings, .. } => {
                let withdrawn = audit.withdrawn();
                findings.set(Found { withdrawn, ..audit.findings_behind_a_router() });
                audit
                    .queue()
                    .and_then(|()| (0..senders).try_for_each(|it| audit.offers(it, is_bounded)))
            }
            Kind::Server(server) => {
                let supply = audit.supply();
                server.findings.set(Found { supply, ..audit.findings_behind_a_router() });
                audit.server(server).and_then(|()| audit.crew(server.crew, &mut crews))
            }
            Kind::Router { width, by_load, findings } => {
                let routes_new_items = audit.queues(&audit.sources("input"), "output").is_empty()
                    || !audit.queues(&audit.targets("output"), "input").is_empty();
                findings.set(Found { routes_new_items, ..Found::default() });
                audit.router(width, by_load)
            }
            Kind::Conveyor => audit.one_queue().and_then(|()| audit.is_accepted("convey")),
            Kind::Other => Ok(()),
        };
        checked.map_err(|message| (at, message))?;
    }
    warn_of_shared_streams(&graph);
    Ok(())
}

/// Two streams are one if they are about to give the same number.
fn warn_of_shared_streams(graph: &Graph) {
    let mut seen = HashMap::new();
    for (at, block) in graph.blocks() {
        for (stream, purpose) in block.streams().into_iter().flatten() {
            let (first, known) = match seen.insert(stream.clone().next_u64(), (at, purpose)) {
                Some(other) => other,
                None => continue,
            };
            let how = format!("is used by {} and by {}", graph.name(first), graph.name(at));
            warn_of_sharing(if purpose.is_empty() { known } else { purpose }, &how);
        }
    }
}

/// The look at one block.
struct Audit<'g, 'a> {
    graph: &'g Graph<'a>,
    at: usize,
}

impl<'a> Audit<'_, 'a> {
    fn sources(&self, port: &'a str) -> Peers<'a> {
        self.graph.sources(self.at, port, 0)
    }

    fn targets(&self, port: &'a str) -> Peers<'a> {
        self.graph.targets(self.at, port, 0)
    }

    /// Its own name, which is put together only if it is printed.
    fn own(&self) -> impl fmt::Display {
        fmt::from_fn(|f| f.write_str(&self.graph.name(self.at)))
    }

    fn name(&self, peer: Peer) -> String {
        self.graph.name(peer.component)
    }

    /// The peers that are such a port of such a block, with no function between.
    fn only(&self, peers: &Peers<'a>, port: &str, is: impl Fn(Kind) -> bool) -> Vec<Peer<'a>> {
        let fits = |peer: &Peer| self.graph.kind(*peer).is_some_and(&is);
        peers.iter().filter(|peer| peer.port == port && !peer.is_mapped).filter(fits).collect()
    }

    fn queues(&self, peers: &Peers<'a>, port: &str) -> Vec<Peer<'a>> {
        self.only(peers, port, |kind| matches!(kind, Kind::Queue { .. }))
    }

    /// Servers and conveyors, which ask for items and wait for them to be accepted.
    fn stations(&self, peers: &Peers<'a>, port: &str) -> Vec<Peer<'a>> {
        self.only(peers, port, |kind| matches!(kind, Kind::Server(_) | Kind::Conveyor))
    }

    fn routers_by_load(&self, peers: &Peers<'a>, port: &str) -> Vec<Peer<'a>> {
        self.only(peers, port, |kind| matches!(kind, Kind::Router { by_load: true, .. }))
    }

    fn asks(&self, station: usize, queue: usize) -> bool {
        self.graph.targets(station, "ready", 0).has(queue, "request", 0)
    }

    fn queue(&self) -> Checked {
        let own = self.own();
        let (takers, askers) = (self.targets("output"), self.sources("request"));
        if let Some(taker) = takers.iter().find(|&peer| self.graph.kind(peer).is_some())
            && askers.is_dead_end()
        {
            let taker = self.name(taker);
            return Err(format!(
                "no item would ever leave for {taker}, because nothing is coupled to \
                 {own}.request; couple a server's `ready` to it, as `feed` does"
            ));
        }
        if let Some(&asker) = self.stations(&askers, "ready").first()
            && takers.is_dead_end()
        {
            return Err(format!(
                "the items that {} asks for would vanish, because {own}.output is coupled to \
                 nothing; use `feed`, or `share` for each way from 0",
                self.name(asker)
            ));
        }
        let mut fed = self.stations(&takers, "input");
        fed.retain(|station| self.asks(station.component, self.at));
        if let [first, second, ..] = fed[..] {
            return Err(format!(
                "it feeds both {} and {}, so each would get every item; put a \
                 `Router::least_loaded` between with `share`, or use one server of several units",
                self.name(first),
                self.name(second)
            ));
        }
        Ok(())
    }

    fn offers(&self, sender: usize, is_bounded: bool) -> Checked {
        let offering = self.graph.sources(self.at, "offer", sender);
        let told = self.graph.targets(self.at, "accepted", sender);
        let (waiting, own) = (self.stations(&told, "accepted"), self.own());
        if let [first, second, ..] = waiting[..] {
            return Err(format!(
                "{} and {} both offer under the number {sender}, so one item's place would free \
                 both; give the queue `.senders(n)`, and each a number of its own",
                self.name(first),
                self.name(second)
            ));
        }
        if let Some(&station) = waiting.first().filter(|_| offering.is_dead_end()) {
            return Err(format!(
                "{} would wait for ever to be accepted, because nothing is coupled to \
                 {}.offer[{sender}]; use `offer`",
                self.name(station),
                own
            ));
        }
        let unblocked = |kind: Kind| matches!(kind, Kind::Server(server) if !server.blocking);
        match self.only(&offering, "output", unblocked).first() {
            Some(&server) if is_bounded && told.is_dead_end() => Err(format!(
                "{} does not wait for its offers to be accepted; make it `.blocking()` and use \
                 `offer`, or couple it to {}.input",
                self.name(server),
                own
            )),
            _ => Ok(()),
        }
    }

    fn is_accepted(&self, helper: &str) -> Checked {
        if !self.sources("accepted").is_dead_end() {
            return Ok(());
        }
        let next = self.targets("output").iter().next().map(|peer| self.name(peer));
        let (own, next) = (self.own(), next.unwrap_or("the next queue".into()));
        Err(format!(
            "it would be blocked for ever by its first item, because nothing is coupled to \
             {own}.accepted; couple it to {next} in both directions, as `{helper}` does"
        ))
    }

    /// The queues that answer its requests directly.
    fn feeders(&self) -> Vec<Peer<'a>> {
        let mut queues = self.queues(&self.sources("input"), "output");
        queues.retain(|queue| self.asks(self.at, queue.component));
        queues
    }

    fn one_queue(&self) -> Checked {
        let [first, second, ..] = self.feeders()[..] else { return Ok(()) };
        Err(format!(
            "both {} and {} feed it, so each request would bring two items; use one queue, which \
             can be `ranked`",
            self.name(first),
            self.name(second)
        ))
    }

    fn server(&self, server: ServerKind) -> Checked {
        self.one_queue()?;
        if server.blocking {
            self.is_accepted("offer")?;
        }
        if !server.preemptive {
            return Ok(());
        }
        let ranks = self.sources("ranks");
        if ranks.is_dead_end() || self.targets("notice").is_dead_end() {
            return Err("a pre-emptive server takes its items straight from one ranked queue, \
                        with all the couplings that `feed` makes"
                .into());
        }
        let unranked = |kind: Kind| matches!(kind, Kind::Queue { is_ranked: false, .. });
        self.only(&ranks, "ranks", unranked).first().map_or(Ok(()), |&queue| {
            Err(format!("it would never pre-empt, because {} is not `ranked`", self.name(queue)))
        })
    }

    /// `crews` holds, for each sender of repairs and each number, the first server that has it.
    fn crew(&self, number: Option<usize>, crews: &mut HashMap<(usize, usize), usize>) -> Checked {
        let (own, senders) = (self.own(), self.sources("repaired"));
        let Some(number) = number else {
            return senders.iter().next().map_or(Ok(()), |crew| {
                let crew = self.name(crew);
                Err(format!("it would never call {crew}, because its breakdowns are not `by_crew`"))
            });
        };
        if senders.is_dead_end() || self.targets("failed").is_dead_end() {
            return Err(format!(
                "a failed unit would stay down for ever; couple {own}.failed and {own}.repaired \
                 to a crew, as `maintain` does"
            ));
        }
        for crew in senders.iter().filter(|peer| !peer.is_mapped && peer.component != 0) {
            let first = *crews.entry((crew.component, number)).or_insert(self.at);
            if first != self.at {
                let (first, crew) = (self.graph.name(first), self.name(crew));
                return Err(format!(
                    "it has the number {number} with {crew}, and so has {first}; give each a \
                     number of its own in `by_crew`"
                ));
            }
        }
        Ok(())
    }

    fn router(&self, width: usize, by_load: bool) -> Checked {
        let queues = self.queues(&self.sources("input"), "output");
        for way in 0..width {
            let told = self.graph.sources(self.at, "notice", way);
            if let Some(server) = told.iter().next().filter(|_| !by_load) {
                return Err(format!(
                    "it does not look whether {} is free; `share` and `lane` need a \
                     `Router::least_loaded`",
                    self.name(server)
                ));
            }
            if !by_load || width == 1 || !self.graph.sources(self.at, "ready", way).is_dead_end() {
                continue;
            }
            let served = self.stations(&self.graph.targets(self.at, "output", way), "input");
            let asks =
                |it: &&Peer| queues.iter().any(|queue| self.asks(it.component, queue.component));
            if let Some(&server) = served.iter().find(asks) {
                return Err(format!(
                    "it cannot tell whether {0} is free; couple {0}.ready to {1}.ready[{way}], as \
                     `share` does",
                    self.name(server),
                    self.own()
                ));
            }
        }
        Ok(())
    }

    fn withdrawn(&self) -> usize {
        let of_server = |peer| match self.graph.kind(peer) {
            Some(Kind::Server(server)) => server.withdrawn,
            _ => 0,
        };
        self.sources("notice").iter().map(of_server).sum()
    }

    /// Whether all that answer a server's requests also hear when those are withdrawn.
    fn supply(&self) -> Supply {
        let (listeners, told) = (self.targets("ready"), self.targets("notice"));
        let is_foreign = |peer: Peer| self.graph.kind(peer).is_none();
        let deaf = |listener: Peer, helper: &str| {
            let (own, other) = (self.own(), self.name(listener));
            Supply::Deaf(format!(
                "an item came for a unit that cannot work, because {other} hears {own}.ready but \
                 not {own}.notice; couple that too, as `{helper}` does"
            ))
        };
        let (queues, routers) =
            (self.queues(&listeners, "request"), self.routers_by_load(&listeners, "ready"));
        let unaware = |peer: &&Peer| !told.has(peer.component, "notice", peer.element);
        if let Some(&peer) = queues.iter().chain(&routers).find(unaware) {
            let is_lane = !self.feeders().is_empty();
            let helper = if routers.is_empty() {
                "feed"
            } else if is_lane {
                "lane"
            } else {
                "share"
            };
            return deaf(peer, helper);
        }
        if !queues.is_empty() {
            return Supply::Asked;
        }
        // A model of the user's own may be a queue, unless the items come from elsewhere.
        let from_elsewhere = self.sources("input").iter().all(|peer| !is_foreign(peer));
        let from_queue = !self.queues(&self.sources("input"), "output").is_empty();
        match listeners.iter().find(|&peer| is_foreign(peer) || peer.is_mapped) {
            Some(_) if from_elsewhere && !from_queue => Supply::Unasked,
            Some(listener) if told.found.is_empty() => deaf(listener, "feed"),
            Some(_) => Supply::Asked,
            None => Supply::Unasked,
        }
    }

    /// What a router that counts this block's items would get wrong.
    fn findings_behind_a_router(&self) -> Found {
        let mut found = Found::default();
        let ways_in = ["input", "offer"].map(|port| self.sources(port));
        for router in ways_in.iter().flat_map(|peers| self.routers_by_load(peers, "output")) {
            let (at, way) = (router.component, router.element);
            let counted = self.graph.sources(at, "ready", way);
            let is_known = |peer: Peer| self.graph.kind(peer).is_some();
            if self.stations(&counted, "ready").is_empty() || !counted.iter().all(is_known) {
                continue;
            }
            let (own, router) = (self.own(), self.name(router));
            let uncounted = |port| {
                (!counted.has(self.at, port, 0)).then(|| {
                    format!(
                        "{router} would count an item that leaves by `{port}` as load for ever; \
                         couple {own}.{port} to {router}.ready[{way}] through `|_| ()`, as `lane` \
                         does"
                    )
                })
            };
            (found.on_rejecting, found.on_reneging) = (uncounted("rejected"), uncounted("reneged"));
            found.on_waiting = self.graph.sources(at, "notice", way).found.is_empty().then(|| {
                format!(
                    "an item waits for a unit that cannot work, which {router} takes to be free; \
                     couple the server's `notice` to {router}.notice[{way}], as `lane` does"
                )
            });
        }
        found
    }
}
