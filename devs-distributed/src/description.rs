//! Parts and links, of which each rank builds its own share as an ordinary network.
//!
//! A link within a rank is a coupling, through a delay line if it has a delay. Each link that comes
//! in from another rank gets an input of the network to itself. All couplings are made in the order
//! of the links, so every bag has the order that it has in one process.

use std::any::{TypeId, type_name};
use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use devs_checkpoint::{Registry, transfer};
use devs_core::{
    ComponentInput, ComponentKey, ComponentOutput, ComponentPort, Formalism, Handle, IntoTime,
    Message, Model, Network, Options, Simulation, Time, seam,
};

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Fingerprint, Hash};
use crate::link::{self, Delay, DelayLine, Destination, LinkMessage, Outlet};
use crate::ranks::{Call, Ranks};
use crate::run::{End, Link, Post, Resumed, Run, Share, Synchronisation};

/// A model in parts, each of which one rank builds and runs, and the links between their ports.
///
/// Every rank makes the same calls. What the model does never depends on the placement: it is the
/// run of a [`Network`] with the same components, and with a coupling for each link in the same order.
///
/// A mistake, such as a name used twice, is reported by [`start`](Self::start).
pub struct Partitioned {
    ranks: Ranks,
    net: Network,
    share: Share,
    post: Post,
    numbers: HashMap<ComponentKey, u32>,
    /// The compiler's names for the types of parts and messages, which no checkpoint may depend on.
    types: Hash,
    messages: Vec<(TypeId, Register)>,
    /// The kernel cannot see that two of these are the same coupling.
    instant_departures: HashSet<(End, End)>,
    options: Options,
    mistake: Option<Error>,
}

type Register = fn(Registry, usize) -> Registry;

impl Partitioned {
    /// A model without parts. The name starts every path.
    pub fn new(name: impl Display, ranks: &Ranks) -> Self {
        let (numbers, types, messages, instant_departures, options, mistake) = Default::default();
        let (net, post) = (Network::new(&name), Post::new(ranks.count()));
        let share = Share::new(Fingerprint { name: name.to_string(), ..Fingerprint::default() });
        let ranks = ranks.clone();
        Self {
            ranks,
            net,
            share,
            post,
            numbers,
            types,
            messages,
            instant_departures,
            options,
            mistake,
        }
    }

    /// Adds a part of any kind, with [`ports!`](devs_core::ports). Only its own rank calls `build`.
    ///
    /// `rank` is taken modulo the number of ranks, so one description runs on any number.
    pub fn add<K, M: Model<K>>(
        &mut self,
        name: impl Display,
        rank: usize,
        build: impl FnOnce() -> M,
    ) -> Handle<M> {
        let (name, rank, print) =
            (name.to_string(), rank % self.ranks.count(), &mut self.share.fingerprint);
        let number = print.parts;
        print.parts += 1;
        print.part_names.bytes(name.as_bytes());
        print.placement.bytes(&(rank as u64).to_le_bytes());
        self.types.bytes(type_name::<M>().as_bytes());

        let mut handle = seam::foreign_handle();
        if rank == self.ranks.rank() && self.mistake.is_none() {
            match seam::call(Time::ZERO, |_| build()) {
                Ok(model) => {
                    handle = self.net.add(&name, model);
                    self.share.own_parts.push((number, handle.key()));
                }
                Err(error) => self.refuse(format!("cannot build {name}: {}", error.message())),
            }
        }
        self.numbers.insert(handle.key(), number);
        self.post.parts.add::<M>(name, rank);
        handle
    }

    /// Links an output to an input, which gets each message in the step in which it is sent.
    ///
    /// If such a link crosses ranks, they run in [lockstep](Synchronisation::Lockstep).
    pub fn link<T: LinkMessage>(&mut self, from: ComponentOutput<T>, to: ComponentInput<T>) {
        self.join(from, to, Delay { least: Time::ZERO, function: None });
    }

    /// Links two ports with a fixed delay. Messages arrive in the first step at their time, in the
    /// order of sending. With a delay of zero it is a plain [`link`](Self::link).
    pub fn link_delayed<T: LinkMessage>(
        &mut self,
        from: ComponentOutput<T>,
        to: ComponentInput<T>,
        delay: impl IntoTime,
    ) {
        let least = self.finite(delay);
        self.join(from, to, Delay { least, function: None });
    }

    /// Links two ports with a delay that depends on the message alone, and is never less than a
    /// positive `least`. A shorter one ends the run with an error.
    pub fn link_delayed_by<T: LinkMessage>(
        &mut self,
        from: ComponentOutput<T>,
        to: ComponentInput<T>,
        least: impl IntoTime,
        delay: impl Fn(&T) -> Time + Send + Sync + 'static,
    ) {
        let least = self.finite(least);
        if least == Time::ZERO {
            self.refuse(format!(
                "the least delay of link {} must be positive",
                self.share.fingerprint.links
            ));
        }
        self.join(from, to, Delay { least, function: Some(Arc::new(delay)) });
    }

    /// Makes each message on a port a request to stop. The run pauses on all ranks `delay` later,
    /// after every event at that time, and returns [`Stop::ConditionMet`](devs_core::Stop::ConditionMet).
    ///
    /// The request is a link to all ranks, so no window is longer than its delay.
    pub fn stop_on<T: Message>(&mut self, from: ComponentOutput<T>, delay: impl IntoTime) {
        let delay = Delay { least: self.finite(delay), function: None };
        let Some(start) = self.end(from) else { return };
        let link = self.number(start, None, &delay);
        self.constrain(link, delay.least);
        if self.is_here(start) {
            let outlet = Outlet::<()> {
                delay,
                destination: Destination::RunControl,
                outbox: self.post.outbox.clone(),
            };
            let outlet = self.net.add(self.post.parts.name_of(link), outlet);
            self.net.connect_map(from, outlet.input, |_| ());
            self.share.coupling_links.push(link.number);
        }
    }

    /// Names what the parts are built from, such as parameters and a seed. Ranks and checkpoints
    /// with another scenario are refused, as are those with other parts or links.
    pub fn scenario(&mut self, scenario: impl Display) {
        self.share.fingerprint.scenario = scenario.to_string();
    }

    /// Names the types of components that travel between ranks, and of all that a checkpoint holds.
    /// The messages on links need no entry.
    pub fn registry(&mut self, registry: Registry) {
        self.post.registry = registry;
    }

    /// Sets the options of each rank's simulation. The formalism must be Parallel DEVS.
    pub fn options(&mut self, options: impl Into<Options>) {
        self.options = options.into();
    }

    /// Checks that all ranks have one description, and starts the model at time zero. *Collective.*
    pub fn start(self) -> Result<Run> {
        self.launch(|net, options, _, _| {
            Ok(Resumed::fresh(Simulation::with(net, options).map_err(Error::model)?))
        })
    }

    /// Takes up the run that [`Run::save`] wrote into a folder. It needs the same description, and
    /// the same number of ranks. *Collective.*
    pub fn restore(self, folder: impl AsRef<Path>) -> Result<Run> {
        let ranks = self.ranks.clone();
        self.launch(|net, options, print, registry| {
            Resumed::read(folder.as_ref(), &ranks, net, options, print, registry)
        })
    }

    /// The whole model as an ordinary network, in which the parts' handles work. Each delayed link
    /// is a component there, and requests to stop have no effect.
    ///
    /// # Errors
    ///
    /// If the description has a mistake, or was not made for one rank, such as [`Ranks::alone`].
    pub fn into_network(self) -> Result<Network> {
        if self.ranks.count() > 1 {
            let message =
                "this rank has only its own parts; describe the model for `Ranks::alone()`";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        self.mistake.map_or(Ok(self.net), Err)
    }

    fn launch(
        mut self,
        begin: impl FnOnce(Network, Options, &Fingerprint, &Registry) -> Result<Resumed>,
    ) -> Result<Run> {
        if let Some(name) = self.post.parts.repeated_name() {
            self.refuse(format!("there is already a part named {name}"));
        }
        let Self {
            ranks,
            net,
            share,
            mut post,
            types,
            messages,
            options,
            mistake,
            numbers,
            instant_departures,
        } = self;
        drop((numbers, instant_departures));
        {
            let _watch = mistake.as_ref().map(|mistake| ranks.watch(mistake));
            let own = (share.fingerprint.clone(), types);
            compare(&ranks.share(Call::Start, mistake.map_or(Ok(&own), Err))?)?;
        }
        for (number, (_, register)) in messages.into_iter().enumerate() {
            post.registry = register(post.registry, number);
        }
        let checked =
            transfer::check(&post.registry).map_err(|error| Error::new(ErrorKind::Transfer, error));
        let resumed =
            checked.and_then(|()| begin(net, options, &share.fingerprint, &post.registry));
        let resumed = resumed.and_then(|resumed| {
            if resumed.simulation.formalism() == Formalism::Classic {
                let message = "a partitioned model runs under Parallel DEVS only, because `select` would have to ask every rank";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
            share.synchronisation.admit(&resumed.simulation).map(|()| resumed)
        });
        let _watch = resumed.as_ref().err().map(|error| ranks.watch(error));
        let resumed = ranks.agree(Call::Start, resumed)?;
        Ok(Run::new(ranks, resumed, share, post))
    }

    fn join<T: LinkMessage>(
        &mut self,
        from: ComponentOutput<T>,
        to: ComponentInput<T>,
        delay: Delay<T>,
    ) {
        let (Some(start), Some(finish)) = (self.end(from), self.end(to)) else { return };
        let link = self.number(start, Some(finish), &delay);
        let is_instant = delay.least == Time::ZERO;
        if self.post.parts.rank_of(start) != self.post.parts.rank_of(finish) {
            self.constrain(link, delay.least);
        }
        match (self.is_here(start), self.is_here(finish)) {
            (false, false) => return,
            (true, true) if is_instant => self.net.connect(from, to),
            (true, true) => {
                let line = self.net.add(self.post.parts.name_of(link), DelayLine::new(delay));
                self.net.connect(from, line.input);
                self.net.connect(line.output, to);
                self.share.coupling_links.push(link.number);
            }
            (true, false) if is_instant => {
                if !self.instant_departures.insert((start, finish)) {
                    self.refuse(format!(
                        "{}: the same link exists already",
                        self.post.parts.name_of(link)
                    ));
                }
                let output = self.net.output::<T>(format_args!("(link {})", link.number));
                self.net.connect(from, output);
                self.post.add_output::<T>(link, finish);
            }
            (true, false) => {
                let destination = Destination::Link(self.post.add_departure::<T>(link, finish));
                let outlet = Outlet { delay, destination, outbox: self.post.outbox.clone() };
                let outlet = self.net.add(self.post.parts.name_of(link), outlet);
                self.net.connect(from, outlet.input);
            }
            (false, true) => {
                let input = self.net.input::<T>(format_args!("(link {})", link.number));
                self.net.connect(input, to);
                self.post.add_input::<T>(link);
            }
        }
        self.share.coupling_links.push(link.number);
    }

    /// Gives a link the next number, and takes it into the fingerprint.
    fn number<T: LinkMessage>(&mut self, from: End, to: Option<End>, delay: &Delay<T>) -> Link {
        if self.messages.iter().all(|(known, _)| *known != TypeId::of::<T>()) {
            self.messages.push((TypeId::of::<T>(), link::register::<T>));
            self.types.bytes(type_name::<T>().as_bytes());
        }
        let print = &mut self.share.fingerprint;
        let [start, finish] = [Some(from), to]
            .map(|end| end.map_or([u32::MAX; 3], |it| [it.part, it.declaration, it.element]));
        print.link_ends.bytes(
            [start, finish].map(|end| end.map(u32::to_le_bytes)).as_flattened().as_flattened(),
        );
        print
            .delays
            .bytes(&(2 * delay.least.ticks() + u128::from(delay.function.is_some())).to_le_bytes());
        print.links += 1;
        Link { number: print.links - 1, from, to }
    }

    /// Takes in a link whose messages other ranks have to wait for.
    fn constrain(&mut self, link: Link, least: Time) {
        let name = || self.post.parts.name_of(link);
        let lookahead = least.max(Time::TICK);
        match &self.share.synchronisation {
            Synchronisation::Lockstep { .. } => {}
            _ if least == Time::ZERO && link.to.is_some() => {
                self.share.synchronisation = Synchronisation::Lockstep { link: name() };
            }
            Synchronisation::Windows { lookahead: known, .. } if *known <= lookahead => {}
            _ => self.share.synchronisation = Synchronisation::Windows { lookahead, link: name() },
        }
    }

    fn end(&mut self, port: impl ComponentPort) -> Option<End> {
        let (key, declaration, element) = seam::port_address(port);
        let part = self.numbers.get(&key).copied();
        if part.is_none() {
            self.refuse(format!(
                "link {} has a port that belongs to no part of this model",
                self.share.fingerprint.links
            ));
        }
        Some(End { part: part?, declaration, element })
    }

    fn is_here(&self, end: End) -> bool {
        self.post.parts.rank_of(end) == self.ranks.rank()
    }

    fn finite(&mut self, delay: impl IntoTime) -> Time {
        let cause = match delay.into_time() {
            Ok(delay) if delay.is_finite() => return delay,
            Ok(_) => "a message would never arrive".to_owned(),
            Err(error) => error.to_string(),
        };
        self.refuse(format!("bad delay for link {}: {cause}", self.share.fingerprint.links));
        Time::TICK
    }

    fn refuse(&mut self, message: String) {
        let message = format!("{}: {message}", self.share.fingerprint.name);
        self.mistake.get_or_insert(Error::new(ErrorKind::Model, message));
    }
}

fn compare(descriptions: &[(Fingerprint, Hash)]) -> Result<()> {
    let (first, first_types) = &descriptions[0];
    for (rank, (print, types)) in descriptions.iter().enumerate() {
        let other_types =
            || (types != first_types).then(|| "its parts or messages have other types".into());
        if let Some(difference) = first.difference(print).or_else(other_types) {
            let message =
                format!("the description on rank {rank} differs from that on rank 0: {difference}");
            return Err(Error::new(ErrorKind::Mismatch, message));
        }
    }
    Ok(())
}

impl fmt::Debug for Partitioned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fingerprint { name, parts, links, .. } = &self.share.fingerprint;
        f.debug_struct("Partitioned")
            .field("name", name)
            .field("parts", parts)
            .field("links", links)
            .finish_non_exhaustive()
    }
}
