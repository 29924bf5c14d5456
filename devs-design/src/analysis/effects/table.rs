//! Effects as a table for people.

use std::fmt;

use super::{Effect, Effects};
use crate::text::{self, number, on_one_line};

const MOST_ROWS: usize = 31;
const ROOM_FOR_ALIASES: usize = 48;

impl Effects {
    /// How the effects are judged at 95%.
    pub(crate) fn method(&self) -> String {
        match (&self.estimates, self.data.by_replication) {
            (Some(_), true) => format!(
                "95% intervals, from the effects in each of {} replications.",
                self.data.replications()
            ),
            (Some(_), false) => "95% intervals, from the spread within the designs.".into(),
            (None, _) => match self.lenth(0.95) {
                Ok(lenth) => format!(
                    "Lenth's 95% margin is {}, and {} for all effects together.",
                    number(lenth.margin),
                    number(lenth.simultaneous_margin)
                ),
                Err(error) => format!("No effect is tested: {error}."),
            },
        }
    }
}

impl fmt::Display for Effects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let measure = on_one_line(&self.data.measure);
        writeln!(f, "Effects on {measure}, whose mean is {}:", number(self.mean()))?;
        let effects = match self.largest(MOST_ROWS, 0.95) {
            Ok(effects) => effects,
            Err(error) => return write!(f, "{error}"),
        };
        let lenth = self.lenth(0.95).ok();
        let row = |effect: &Effect| {
            vec![
                effect.term.clone(),
                effect.interval.as_ref().map_or_else(|| number(effect.value), text::plus_minus),
                effect.p_value.map(text::p_value).unwrap_or_default(),
                if effect.stands_out(lenth.as_ref()) { "active" } else { "" }.into(),
                some_of(&effect.aliases),
            ]
        };
        let p = if self.estimates.is_some() { "p" } else { "" };
        let aliases = if self.resolution().is_some() { "aliases" } else { "" };
        let header = ["term", "effect", p, "", aliases].map(String::from).to_vec();
        text::table(f, &[vec![header], effects.iter().map(row).collect()].concat(), 1..3)?;
        if self.count() > MOST_ROWS {
            writeln!(f, "{} smaller effects are left out.", self.count() - MOST_ROWS)?;
        }
        for (name, variable) in self.data.names.iter().zip(&self.data.variables) {
            if let ([low, high], None) = (&variable.levels[..], &variable.numbers) {
                writeln!(f, "{}", on_one_line(&format!("{name} goes from {low} to {high}.")))?;
            }
        }
        write!(f, "{}", [vec![self.method()], self.cautions()].concat().join("\n"))
    }
}

/// The first alias, and as many more as there is room for.
fn some_of(aliases: &[String]) -> String {
    let fits = |count: &usize| aliases[..*count].join(", ").len() <= ROOM_FOR_ALIASES;
    let count = (2..=aliases.len()).take_while(fits).last().unwrap_or(aliases.len().min(1));
    let rest = (count < aliases.len()).then(|| format!(" and {} more", aliases.len() - count));
    aliases[..count].join(", ") + &rest.unwrap_or_default()
}
