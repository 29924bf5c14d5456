//! The own transition of a dynamic model, with its edits.

use std::convert::Infallible;
use std::mem::take;

use super::Fast;
use crate::engine::component::ComponentKind;
use crate::error::Error;
use crate::mail::Route;
use crate::model::{Changes, End, Members, OWN, Part, Rules, Transaction, Transition, Wiring};
use crate::port::{AnyMessage, PortMessage};
use crate::table::Index;

impl Fast {
    pub(super) fn own_transition(&self, host: Index) -> Transition {
        let own = self.tree.coupled(host);
        Transition::of(own.imminent, !own.mail.is_empty())
    }

    pub(super) fn execute(&mut self, host: Index) -> Result<Changes, Error> {
        let (kind, mail, now) = (self.own_transition(host), self.sorted_mail(host), self.rules.now);
        if let Some(choice) = &mut self.choice {
            choice.leave(host, true);
        }
        // The edits need the engine, so all that the transition borrows is moved out of it meanwhile.
        let store = take(&mut self.agenda.post.store);
        let own = self.tree.coupled_mut(host);
        own.mail.clear();
        own.imminent = false;
        let rules = Rules { depth: own.depth as usize + 1, ..self.rules };
        let stand_in = Wiring::fixed(own.wiring.scope, "", own.wiring.interface.clone());
        let mut wiring = std::mem::replace(&mut own.wiring, stand_in);
        let mut model = own.executive.take().expect("a dynamic model has a state");
        let (last, mut last_id) = (self.agenda.post.live[host as usize].last.get(), self.last_id);

        let content = |message| AnyMessage::Borrowed(store.any(message));
        let (input, observed) =
            mail.split_at(mail.partition_point(|it| it.watch.end.member == OWN));
        let input: Vec<_> = input
            .iter()
            .map(|it| PortMessage { port: it.watch.end.port, content: content(it.message) })
            .collect();
        let observed: Vec<_> = observed
            .iter()
            .map(|it| wiring.observed_message(it.watch, content(it.message)))
            .collect();
        let mut members = Hosted { engine: self, host, vacated: Vec::new() };
        let edits = Transaction::new(&mut wiring, &mut members, rules, Some(&mut last_id));
        let result = edits.transition(&mut *model, (kind, last), &input, &observed);
        if let Ok((_, changes)) = &result {
            members.drop_stale_routes(&wiring, changes);
        }

        (self.last_id, self.agenda.post.store) = (last_id, store);
        let own = self.tree.coupled_mut(host);
        (own.wiring, own.executive) = (wiring, Some(model));
        let (next, changes) = result.map_err(|error| self.blame(host, error))?;
        self.agenda.turn(host, |turns, row| turns.reschedule(host, row, now, next - now));
        if let Some(choice) = self.choice.as_mut().filter(|_| changes.select) {
            choice.rerank(&self.tree, host);
        }
        Ok(changes)
    }
}

/// The components of one dynamic model, while it edits them.
struct Hosted<'a> {
    engine: &'a mut Fast,
    host: Index,
    /// The members that were taken out, each with the route to its first input.
    vacated: Vec<(u32, Route)>,
}

impl Hosted<'_> {
    fn index(&self, member: u32) -> Index {
        self.engine.tree.coupled(self.host).children.at(member)
    }

    fn drop_stale_routes(mut self, wiring: &Wiring, changes: &Changes) {
        changes.log.each_changed_start(wiring, |start| self.drop_routes(wiring, start));
        // A replacement keeps the couplings, whose routes hold only if it has moved into the same place.
        for (member, entrance) in take(&mut self.vacated) {
            if wiring.has_member(member) && self.engine.entrance(self.index(member), 0) != entrance
            {
                let (first, last) = (End { member, port: 0 }, End { member, port: u32::MAX });
                wiring.starts_into(first, last).for_each(|start| self.drop_routes(wiring, start));
            }
        }
    }

    fn drop_routes(&mut self, wiring: &Wiring, End { member, port }: End) {
        let has_compiled = &self.engine.tree.coupled(self.host).has_compiled;
        if has_compiled.get(member as usize) == Some(&true)
            && wiring.has_member(member)
            && port < wiring.interface_of(member).outputs
        {
            let sender = self.index(member);
            let outlet = self.engine.rows[sender as usize].outlets + port;
            self.engine
                .agenda
                .post
                .routes
                .set(outlet, &[Route::Uncompiled { sender, port }.pack()]);
        }
    }
}

impl Members for Hosted<'_> {
    fn insert(&mut self, member: u32, part: Part) {
        self.engine.install(part, self.host, member);
    }

    fn take(&mut self, member: u32) -> Part {
        let index = self.index(member);
        let engine = &mut *self.engine;
        self.vacated.push((member, engine.entrance(index, 0)));
        let Ok(part) = Part::assemble((index, true), |(index, is_root)| {
            let is_host = engine.kinds[index as usize] == ComponentKind::Dynamic;
            let children = engine.children(index).into_iter();
            let children = children.map(|(member, child)| (member, (child, is_host))).collect();
            Ok::<_, Infallible>((engine.evict(index, is_root), children))
        });
        part
    }

    fn duplicate(&self, member: u32) -> Result<Part, Error> {
        let engine = &*self.engine;
        Part::assemble(self.index(member), |index| {
            Ok((engine.part(index).duplicate(engine.timing(index))?, engine.children(index)))
        })
    }
}
