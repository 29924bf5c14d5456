//! Edits to couplings, observed ports and the model's own ports.

use super::Editor;
use super::log::Undo;
use super::transaction::toggle;
use crate::error::{Error, ErrorKind};
use crate::mail::Mapping;
use crate::model::wiring::{End, Link, Mistake, OWN, Watch, Wiring};
use crate::port::{Address, AnyPort, ComponentPort, Direction};

impl Editor<'_> {
    /// Couples two ports. The caller has checked their directions and types.
    pub fn connect(&mut self, from: impl AnyPort, to: impl AnyPort) {
        self.couple([from.address(), to.address()], None);
    }

    /// Couples two ports through a function.
    pub fn connect_map<F: AnyPort, T: AnyPort>(
        &mut self,
        from: F,
        to: T,
        map: impl Fn(&F::Message) -> T::Message + Send + Sync + 'static,
    ) {
        self.couple([from.address(), to.address()], Some(Mapping::map(map)));
    }

    /// Couples two ports through a function that may drop a message.
    pub fn connect_filter_map<F: AnyPort, T: AnyPort>(
        &mut self,
        from: F,
        to: T,
        map: impl Fn(&F::Message) -> Option<T::Message> + Send + Sync + 'static,
    ) {
        self.couple([from.address(), to.address()], Some(Mapping::filter_map(map)));
    }

    /// Removes every coupling between two ports, of which there must be one.
    pub fn disconnect(&mut self, from: impl AnyPort, to: impl AnyPort) {
        self.edit_link([from.address(), to.address()], |editor, link| {
            let orders: Vec<_> =
                editor.wiring.edit().couplings.along(link).map(|coupling| coupling.order).collect();
            if orders.is_empty() {
                return Err(Error::new(
                    ErrorKind::Coupling,
                    "cannot remove it: there is no such coupling",
                ));
            }
            orders.into_iter().for_each(|order| editor.cut(link, order));
            Ok(())
        });
    }

    /// Starts to show the executive the messages on a component's port.
    pub fn observe(&mut self, port: impl ComponentPort) {
        self.watch(port.address(), true);
    }

    /// Ends [`observe`](Self::observe).
    pub fn unobserve(&mut self, port: impl ComponentPort) {
        self.watch(port.address(), false);
    }

    /// Whether one of the model's own ports exists at present.
    pub fn has_port(&self, port: impl AnyPort) -> bool {
        self.wiring
            .end(port.address())
            .is_ok_and(|(end, direction)| self.wiring.has_port(direction, end.port))
    }

    /// Brings back one of the model's own ports.
    pub fn add_port(&mut self, port: impl AnyPort) {
        self.switch_port(port.address(), true);
    }

    /// Removes one of the model's own ports, with the couplings inside that use it.
    pub fn remove_port(&mut self, port: impl AnyPort) {
        self.switch_port(port.address(), false);
    }

    fn couple(&mut self, ends: [Address; 2], mapping: Option<Mapping>) {
        self.edit_link(ends, |editor, link| {
            link.check(editor.rules.formalism)?;
            for (end, direction) in [link.from, link.to].into_iter().zip(link.directions()) {
                if end.member == OWN && !editor.wiring.has_port(direction, end.port) {
                    return Err(Error::new(
                        ErrorKind::Port,
                        "the model's own port has been removed",
                    ));
                }
            }
            let editable = editor.wiring.edit();
            if mapping.is_none()
                && editable.couplings.along(link).any(|coupling| coupling.mapping.is_none())
            {
                return Err(Wiring::coupled_twice());
            }
            let order = editable.next_number();
            editable.couplings.insert(link, order, mapping);
            editor.log.undo.push(Undo::Connected(link, order));
            Ok(())
        });
    }

    fn edit_link(
        &mut self,
        ends: [Address; 2],
        edit: impl FnOnce(&mut Self, Link) -> Result<(), Error>,
    ) {
        self.attempt(|editor| {
            let result = editor.wiring.link(ends[0], ends[1]).and_then(|link| edit(editor, link));
            result.map_err(|error| {
                editor.wiring.explain(Mistake { error, ends: Some(ends) }, |_| None)
            })
        });
    }

    fn cut(&mut self, link: Link, order: u64) {
        let mapping = self.wiring.edit().couplings.remove(link, order);
        self.log.undo.push(Undo::Disconnected(link, order, mapping));
    }

    fn cut_starting(&mut self, first: End, last: End) {
        let next = |wiring: &mut Wiring| {
            wiring.edit().couplings.starting(first, last).next().map(|c| (c.link, c.order))
        };
        while let Some((link, order)) = next(self.wiring) {
            self.cut(link, order);
        }
    }

    fn cut_ending(&mut self, first: End, last: End) {
        let next = |wiring: &mut Wiring| wiring.edit().couplings.ending(first, last).next();
        while let Some((link, order)) = next(self.wiring) {
            self.cut(link, order);
        }
    }

    /// Removes all that leads to or from a member.
    pub(super) fn isolate(&mut self, member: u32) {
        let (first, last) = (End { member, port: 0 }, End { member, port: u32::MAX });
        self.cut_starting(first, last);
        self.cut_ending(first, last);
        let watches = Watch { end: first, direction: Direction::Input }..Watch {
            end: last,
            direction: Direction::Input,
        };
        while let Some(&watch) = self.wiring.edit().observed.range(watches.clone()).next() {
            self.toggle_watch(watch);
        }
    }

    fn toggle_watch(&mut self, watch: Watch) {
        toggle(&mut self.wiring.edit().observed, watch);
        self.log.undo.push(Undo::Watched(watch));
    }

    fn watch(&mut self, address: Address, wanted: bool) {
        self.attempt(|editor| {
            let operation = if wanted { "observe a port" } else { "stop observing a port" };
            let (end, direction) =
                editor.wiring.end(address).map_err(|error| error.doing(operation))?;
            if editor.wiring.observes(Watch { end, direction }) != wanted {
                editor.toggle_watch(Watch { end, direction });
            }
            Ok(())
        });
    }

    fn switch_port(&mut self, address: Address, wanted: bool) {
        self.attempt(|editor| {
            let (end, direction) = editor.wiring.end(address)?;
            if editor.wiring.has_port(direction, end.port) == wanted {
                let name = editor.wiring.describe(address).unwrap_or_default();
                let name = name.trim_start_matches('.');
                let (verb, state) =
                    if wanted { ("add", "exists") } else { ("remove", "has been removed") };
                return Err(Error::new(
                    ErrorKind::Port,
                    format!("cannot {verb} port {name}: it {state} already"),
                ));
            }
            match direction {
                Direction::Input => editor.cut_starting(end, end),
                Direction::Output => editor.cut_ending(end, end),
            }
            toggle(&mut editor.wiring.edit().absent, (direction, end.port));
            editor.log.undo.push(Undo::Port(direction, end.port));
            Ok(())
        });
    }
}
