//! Names for what the records hold, for errors. None of it trusts a position to exist.

use std::fmt::{self, Display};

use super::{Direction, Kind, Port, Run, Size};

impl Run {
    /// The path of a component, which may be the next one to be recorded.
    pub(crate) fn path(&self, mut index: usize) -> String {
        const KEPT: usize = 12;
        let mut names = Vec::new();
        // A parent stands before its components, so one pass backwards meets them all.
        for (position, component) in self.components.iter().enumerate().take(index).rev() {
            let mut members = component.inside.iter().flat_map(|inside| &inside.members);
            if let Some(member) = members.find(|member| member.component == index) {
                names.push(member.name.clone());
                index = position;
            }
        }
        let detached = self.detached.iter().find(|detached| detached.component == Some(index));
        names.push(detached.map_or(self.name.clone(), |root| format!("(detached) {}", root.name)));
        names.reverse();
        if names.len() > 3 * KEPT {
            let left_out = format!("({} more)", names.len() - 2 * KEPT);
            names.splice(KEPT..names.len() - KEPT, [left_out]);
        }
        names.join("/")
    }
}

impl Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = if self.direction == Direction::Input { "in" } else { "out" };
        write!(f, "`{direction} {}", self.name)?;
        match &self.size {
            Size::Single => {}
            Size::Numbered(length) => write!(f, "[{length}]")?,
            Size::Named(names) => write!(f, "[{}]", names.join(", "))?,
        }
        self.message.iter().try_for_each(|message| write!(f, ": {message}"))?;
        f.write_str("`")
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Atomic => "an atomic model",
            Self::Coupled => "a coupled model",
            Self::Network(_) => "a network",
            Self::Dynamic => "a dynamic model",
        })
    }
}
