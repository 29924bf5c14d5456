//! Edits to the set of components.

use std::fmt::Display;
use std::sync::Arc;

use compact_str::{CompactString, ToCompactString};

use super::log::{Holder, Undo};
use super::{Editor, Transit};
use crate::error::{Error, ErrorKind};
use crate::model::part::Part;
use crate::model::wiring::{Member, Stamp, Wiring};
use crate::port::{ComponentKey, Handle, Ports};

impl Editor<'_> {
    /// Adds a component, whose ports are those of `M`.
    pub fn add<M: Ports>(&mut self, name: impl Display, mut part: Part) -> Handle<M> {
        let name = name.to_compact_string();
        self.handle(|editor| {
            editor.admit(&name, &mut part, "add")?;
            Ok(editor.insert_new(name, part, None))
        })
    }

    /// Takes in a travelling component.
    pub fn attach<M: Ports>(&mut self, name: impl Display, transit: &Transit) -> Handle<M> {
        let name = name.to_compact_string();
        self.handle(|editor| {
            transit.check_here()?;
            let Some(mut part) = transit.lock().take() else {
                let message =
                    format!("cannot attach {}: it has been attached already", transit.name());
                return Err(Error::new(ErrorKind::Edit, message));
            };
            if let Err(error) = editor.admit(&name, &mut part, "attach") {
                *transit.lock() = Some(part);
                return Err(error);
            }
            Ok(editor.insert_new(name, part, Some(transit.clone())))
        })
    }

    /// Adds a copy of a component, with its state and timer but without its couplings.
    pub fn duplicate<M: Ports>(&mut self, name: impl Display, original: Handle<M>) -> Handle<M> {
        let name = name.to_compact_string();
        self.handle(|editor| {
            let member = editor.resolve(original.key(), "clone")?;
            if editor.building {
                let mut part = editor.members.take(member);
                let prepared = part.prepare(editor.rules, None);
                editor.members.insert(member, part);
                prepared.map_err(|error| error.within(editor.wiring.name(member)))?;
            }
            let copy = editor.members.duplicate(member);
            let mut copy = copy.map_err(|error| {
                error.doing(format_args!("clone {}", editor.wiring.name(member)))
            })?;
            editor.admit(&name, &mut copy, "clone as")?;
            Ok(editor.insert_new(name, copy, None))
        })
    }

    /// Puts a part in a component's place, with its name, couplings and rank.
    pub fn replace<M: Ports>(&mut self, old: ComponentKey, mut part: Part) -> Handle<M> {
        self.handle(|editor| {
            let member = editor.resolve(old, "replace")?;
            let name = CompactString::from(editor.wiring.name(member));
            if editor.wiring.interface_of(member).declarations != part.interface.declarations {
                let message = format!("cannot replace {name}: the new component has other ports");
                return Err(Error::new(ErrorKind::Edit, message));
            }
            editor.prepare(&name, &mut part)?;
            let stamp = editor.take_out(member, Holder::Log);
            let stamp = Stamp { generation: stamp.generation.wrapping_add(1), ..stamp };
            Ok(editor.insert(member, stamp, name, part, None))
        })
    }

    /// Removes a component with its couplings.
    pub fn remove(&mut self, key: ComponentKey) {
        self.attempt(|editor| {
            let member = editor.resolve(key, "remove")?;
            editor.isolate(member);
            editor.take_out(member, Holder::Log);
            Ok(())
        });
    }

    /// Removes a component's couplings, and hands the component over alive.
    pub fn detach(&mut self, key: ComponentKey) -> Transit {
        let transit = Transit::new(self.name(key).unwrap_or_default().to_owned(), None);
        self.attempt(|editor| {
            let member = editor.resolve(key, "detach")?;
            editor.isolate(member);
            editor.take_out(member, |part| {
                *transit.lock() = Some(part);
                Holder::Transit(transit.clone())
            });
            Ok(())
        });
        transit
    }

    /// After a failure the run stops, so the handle only has to exist.
    fn handle<M: Ports>(
        &mut self,
        edit: impl FnOnce(&mut Self) -> Result<ComponentKey, Error>,
    ) -> Handle<M> {
        Handle::new(self.attempt(edit).unwrap_or_else(|| self.itself()))
    }

    fn resolve(&self, key: ComponentKey, operation: &str) -> Result<u32, Error> {
        self.wiring
            .resolve(key)
            .map_err(|error| error.doing(format_args!("{operation} a component")))
    }

    fn admit(&mut self, name: &str, part: &mut Part, operation: &str) -> Result<(), Error> {
        if self.wiring.edit().names.contains_key(name) {
            return Err(Wiring::name_taken(name).doing(format_args!("{operation} {name}")));
        }
        self.prepare(name, part)
    }

    fn prepare(&mut self, name: &str, part: &mut Part) -> Result<(), Error> {
        if !self.building {
            let summary = part.prepare(self.rules, self.last_id.as_deref_mut());
            let summary = summary.map_err(|error| error.within(name))?;
            self.log.driver = self.log.driver.or(summary.driver);
        }
        Ok(())
    }

    fn insert_new(
        &mut self,
        name: CompactString,
        part: Part,
        from: Option<Transit>,
    ) -> ComponentKey {
        let (member, stamp) = self.wiring.next_stamp();
        self.insert(member, stamp, name, part, from)
    }

    fn insert(
        &mut self,
        member: u32,
        stamp: Stamp,
        name: CompactString,
        part: Part,
        from: Option<Transit>,
    ) -> ComponentKey {
        self.wiring.occupy(member, Member { name, interface: Arc::clone(&part.interface) }, stamp);
        self.members.insert(member, part);
        let key = self.wiring.key(member);
        self.log.undo.push(Undo::Added { key, from });
        key
    }

    fn take_out(&mut self, member: u32, hold: impl FnOnce(Part) -> Holder) -> Stamp {
        let key = self.wiring.key(member);
        let (entry, stamp) = self.wiring.vacate(member);
        let part = self.members.take(member);
        self.log.undo.push(Undo::Removed {
            key,
            entry,
            stamp,
            id: part.id,
            holder: Some(hold(part)),
        });
        stamp
    }
}
